"""What ties a graph to the tables that it watches, and how to tell that a tie has broken.

A followed table is found by the type of row that `_of_row_0` and its like take. So it may be
renamed, or dumped and restored, and no OID is stored.
"""

from dynfo.backends.blueprint import literal
from dynfo.backends.followed import Followed, Table
from dynfo.backends.postgres import errors, following, own_tables
from dynfo.backends.postgres.blueprint import PostgresBlueprint, dollar_quoted
from dynfo.backends.postgres.functions import Trigger, function
from dynfo.errors import StorageError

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
    BEGIN
        IF {is_unbound} THEN {refuse} END IF;
        {create}
        fault := (SELECT now.fault FROM {_fault} AS now);
        IF fault IS NOT NULL THEN {refuse} END IF;
    END
"""
_TABLE = """(
    SELECT CAST(typrelid AS regclass) FROM pg_proc JOIN pg_type ON pg_type.oid = proargtypes[0]
    WHERE pronamespace = {namespace} AND proname = '_of_row_{number}'
)"""
# Its parameters are the graph, the function of a row, and the table and the columns as recorded.
HAS_ITS_NAMES = """
    SELECT typrelid = pg_catalog.to_regclass($3) AND coalesce(CAST($4 AS name[]) <@ (
        SELECT array_agg(attname) FROM pg_catalog.pg_depend JOIN pg_catalog.pg_attribute
            ON attrelid = refobjid AND attnum = refobjsubid
        WHERE classid = pg_proc.tableoid AND objid = pg_proc.oid AND refobjid = typrelid
    ), true)
    FROM pg_catalog.pg_proc JOIN pg_catalog.pg_type ON pg_type.oid = proargtypes[0]
    JOIN pg_catalog.pg_namespace ON pg_namespace.oid = pronamespace
    WHERE nspname = $1 AND proname = $2
"""


def whole_views(followed: Followed) -> list[str]:
    """They read all the followed tables, and a lock on them locks those."""
    return ["_counted", "_listed"] if followed.vertices else ["_counted"]


def is_unbound(blueprint: PostgresBlueprint) -> str:
    """A DROP with CASCADE of a followed table or column takes these views with it."""
    if not blueprint.followed:
        return "false"
    views = whole_views(blueprint.followed)
    return (
        f"(SELECT count(*) < {len(views)} FROM pg_class WHERE relnamespace = "
        f"{blueprint.sql(NAMESPACE)} AND relname IN ({', '.join(map(literal, views))}))"
    )


def unbinding(blueprint: PostgresBlueprint, followed: Followed) -> str:
    """The statement that drops what is left of the ties, before they are made anew."""
    names = [f"_of_row_{number}" for number, _ in enumerate(followed.parts)]
    names += [f"_on_table_{number}" for number, _ in enumerate(followed.tables)]
    return f"DROP FUNCTION IF EXISTS {', '.join(map(blueprint.qualified, names))} CASCADE;"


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
    made = [_creating(blueprint, t, literal(t.table)) for t in own_tables.triggers(blueprint)]
    if followed:
        tables = {
            following.quoted(t): _present_name(blueprint, followed, t) for t in followed.tables
        }
        triggers = following.triggers(blueprint, followed)
        made += [_creating(blueprint, trigger, tables[trigger.table]) for trigger in triggers]
    unbound = is_unbound(blueprint)
    return [
        blueprint.sql(
            _FAULT,
            is_unbound=unbound,
            triggers=len(made),
            namespace=blueprint.sql(NAMESPACE),
            tag=literal(blueprint.tag),
        ),
        function(
            blueprint,
            "{_attach}() RETURNS void",
            _ATTACH,
            is_unbound=unbound,
            create="\n".join(made),
            refuse=errors.raising(StorageError, "fault"),
        ),
    ]
