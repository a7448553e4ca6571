"""What ties a graph to the tables that it watches, and how to tell that a tie has broken.

A followed table is found by the type of row that `_of_row_0` and its like take. So it may be
renamed, or dumped and restored, and no OID is stored.
"""

from typing import TYPE_CHECKING

from dynfo.backends.blueprint import identifier, literal
from dynfo.backends.followed import Followed, Table
from dynfo.backends.postgres import errors, following, own_tables
from dynfo.backends.postgres.blueprint import PostgresBlueprint, dollar_quoted
from dynfo.backends.postgres.functions import Trigger, function
from dynfo.errors import StorageError

if TYPE_CHECKING:
    from dynfo.backends.postgres.store import PostgresStore

NAMESPACE = "(SELECT oid FROM pg_catalog.pg_namespace WHERE nspname = {graph})"
_FAULT = """
    CREATE OR REPLACE VIEW {_fault} AS
    SELECT CASE
        WHEN {is_unbound}
        THEN 'a followed table or column was dropped: make it again, '
            || 'and run dynfo refresh, or the script again'
        WHEN count(*) FILTER (WHERE tgenabled = 'A') <> {triggers}
        THEN 'triggers are missing, or were disabled: run dynfo refresh, or the script again'
        WHEN bool_or(EXISTS (SELECT FROM pg_inherits WHERE inhparent = tgrelid))
        THEN 'another table inherits from a followed one, and fires none of its triggers'
    END AS fault
    FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid
    WHERE pronamespace = {namespace} AND starts_with(tgname, {tag})
"""
_ATTACH = """
    DECLARE
        fault text := (SELECT now.fault FROM {_fault} AS now);
        stray record;
    BEGIN
        IF {is_unbound} THEN {refuse} END IF;
        -- A trigger that has another name by now would count each row a second time.
        FOR stray IN
            SELECT tgname, CAST(tgrelid AS regclass) AS place
            FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid
            WHERE pronamespace = {namespace} AND proname IN ({handlers})
                AND tgname NOT IN ({names}, 'refuse')
        LOOP
            EXECUTE format('DROP TRIGGER %I ON %s', stray.tgname, stray.place);
        END LOOP;
        {create}
        fault := (SELECT now.fault FROM {_fault} AS now);
        IF fault IS NOT NULL THEN {refuse} END IF;
    END
"""
_TABLE = """(
    SELECT CAST(typrelid AS regclass) FROM pg_proc JOIN pg_type ON pg_type.oid = proargtypes[0]
    WHERE pronamespace = {namespace} AND proname = '_of_row_{number}'
)"""
# Its parameters are the view that holds some columns, and their table and titles as recorded.
_STANDING = """
    SELECT attrelid = pg_catalog.to_regclass($2) AND array_agg(attname) @> CAST($3 AS name[]),
        pg_catalog.row_security_active(attrelid)
    FROM pg_catalog.pg_rewrite
    JOIN pg_catalog.pg_depend ON classid = pg_rewrite.tableoid AND objid = pg_rewrite.oid
    JOIN pg_catalog.pg_attribute ON attrelid = refobjid AND attnum = refobjsubid
    WHERE ev_class = pg_catalog.to_regclass($1)
    GROUP BY attrelid
"""


def require_readable(store: "PostgresStore", *, by_name: bool = True) -> None:
    """For a call that reads all the followed rows in the caller's own session."""
    followed = store.blueprint.followed
    for number, part in enumerate(followed.parts if followed else ()):
        titles, view = following.titles(part), store.blueprint.qualified(f"_columns_{number}")
        given = view, following.quoted(part.place), titles
        for has_its_names, has_hidden_rows in store.session.rows(_STANDING, given):
            if by_name and not has_its_names:
                raise StorageError(
                    f"{part.place.title} ({', '.join(titles)}) has been renamed, or a column has. "
                    "The graph still follows it, but this call reads it by name: rename it back, "
                    "or follow it anew"
                )
            if has_hidden_rows:
                raise StorageError(
                    "this call needs every row, and a row-level security policy for table "
                    f"{identifier(part.place.title)} binds this role"
                )


def whole_views(followed: Followed) -> list[str]:
    """They read all the followed tables, and a lock on them locks those."""
    return ["_counted", "_listed"] if followed.vertices else ["_counted"]


def _holding_views(followed: Followed) -> list[str]:
    return [f"_columns_{number}" for number, _ in enumerate(followed.parts)]


def is_unbound(blueprint: PostgresBlueprint) -> str:
    """A DROP with CASCADE of a followed table or column takes these views with it."""
    if not blueprint.followed:
        return "false"
    views = whole_views(blueprint.followed) + _holding_views(blueprint.followed)
    return (
        f"(SELECT count(*) < {len(views)} FROM pg_class WHERE relnamespace = "
        f"{blueprint.sql(NAMESPACE)} AND relname IN ({', '.join(map(literal, views))}))"
    )


def unbinding(blueprint: PostgresBlueprint, followed: Followed) -> str:
    """The statements that drop what is left of the ties, before they are made anew."""
    names = [f"_of_row_{number}" for number, _ in enumerate(followed.parts)]
    names += [f"_on_table_{number}" for number, _ in enumerate(followed.tables)]
    return " ".join(
        f"DROP {kind} IF EXISTS {', '.join(map(blueprint.qualified, listed))} CASCADE;"
        for kind, listed in (("FUNCTION", names), ("VIEW", _holding_views(followed)))
    )


def _present_name(blueprint: PostgresBlueprint, followed: Followed, table: Table) -> str:
    number = [part.place for part in followed.parts].index(table)
    return blueprint.sql(_TABLE, namespace=blueprint.sql(NAMESPACE), number=number)


def _creating(blueprint: PostgresBlueprint, trigger: Trigger, table: str) -> str:
    """`table` is SQL for the name of the table."""
    return "\n".join(
        f"EXECUTE {dollar_quoted(before, 'sql')} || {table} || {dollar_quoted(after, 'sql')};"
        for before, after in trigger.around_table(blueprint)
    )


def statements(blueprint: PostgresBlueprint) -> list[str]:
    """The view `_fault`, and the function `_attach`, which creates all triggers anew."""
    followed = blueprint.followed
    triggers = own_tables.triggers(blueprint)
    tables = {trigger.table: literal(trigger.table) for trigger in triggers}
    if followed:
        triggers += following.triggers(blueprint, followed)
        for table in followed.tables:
            tables[following.quoted(table)] = _present_name(blueprint, followed, table)
    unbound = is_unbound(blueprint)
    return [
        blueprint.sql(
            _FAULT,
            is_unbound=unbound,
            triggers=len(triggers),
            namespace=blueprint.sql(NAMESPACE),
            tag=literal(blueprint.tag),
        ),
        function(
            blueprint,
            "{_attach}() RETURNS void",
            _ATTACH,
            is_unbound=unbound,
            namespace=blueprint.sql(NAMESPACE),
            handlers=", ".join(sorted({literal(trigger.function) for trigger in triggers})),
            names=", ".join(sorted({literal(trigger.name) for trigger in triggers})),
            create="\n".join(_creating(blueprint, t, tables[t.table]) for t in triggers),
            refuse=errors.raising(StorageError, "fault"),
        ),
    ]
