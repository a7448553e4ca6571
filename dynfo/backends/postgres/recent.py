"""What the latest statement changed, for each session apart, so that writers share no row.

One statement may fire several triggers. Each stores a part, and a view gives their net effect.
"""

from enum import StrEnum

from dynfo.backends.blueprint import identifier, literal
from dynfo.backends.postgres import stepping, translating
from dynfo.backends.postgres.blueprint import PostgresBlueprint
from dynfo.backends.postgres.functions import function
from dynfo.logic import Relation

_TABLE = """
    CREATE UNLOGGED TABLE IF NOT EXISTS {_recent} (
        pid integer, part integer, last_part integer, statements bigint, began timestamptz,
        writer xid8{arrays},
        PRIMARY KEY (pid, part)
    ) WITH (fillfactor = 30)
"""
# The settings decide no more than which writes of one transaction count as one statement.
_BEGIN = """
    BEGIN
        IF {hold} OPERATOR(pg_catalog.=) '' THEN
            PERFORM pg_catalog.set_config({setting}, 'new', true);
        END IF;
        RETURN NULL;
    END
"""
_RECORD = """
    DECLARE
        is_new boolean := coalesce(current_setting({setting}, true) = 'new', false);
        is_held boolean := {hold} <> '';
        this_part integer;
        is_first boolean;
    BEGIN
        INSERT INTO {_recent} AS kept
        VALUES (pg_backend_pid(), 0, 0, 1, statement_timestamp(), pg_current_xact_id(){values})
        ON CONFLICT (pid, part) DO UPDATE SET
            statements = kept.statements + 1, began = excluded.began, writer = excluded.writer,
            last_part = CASE WHEN {is_next} THEN 0 ELSE kept.last_part + 1 END{first_arrays}
        RETURNING last_part, statements = 1 INTO this_part, is_first;
        IF this_part > 0 THEN
            INSERT INTO {_recent}
            VALUES (pg_backend_pid(), this_part, NULL, NULL, NULL, NULL{values})
            ON CONFLICT (pid, part) DO UPDATE SET last_part = NULL{later_arrays};
        END IF;
        IF is_new THEN PERFORM set_config({setting}, '', true); END IF;
        IF is_first AND current_setting('transaction_isolation') = 'read committed' THEN
            PERFORM pg_stat_clear_snapshot();
            DELETE FROM {_recent} WHERE (pid, part) IN (
                SELECT ended.pid, ended.part FROM {_recent} AS ended
                WHERE ended.pid NOT IN (SELECT pid FROM pg_stat_activity) FOR UPDATE SKIP LOCKED
            );
        END IF;
    END
"""
# A session may have the process id of one that has ended.
_OWN = """
    {_recent} AS own
    WHERE own.pid = pg_backend_pid() AND own.part = 0 AND own.began >= coalesce(
        (SELECT min(backend_start) FROM pg_stat_get_activity(pg_backend_pid())), '-infinity'
    )
"""
_NET = """
    CREATE OR REPLACE VIEW {view} AS
    SELECT * FROM (
        SELECT {columns}
        FROM {_recent} AS kept, unnest(kept.{array}) WITH ORDINALITY AS change
        WHERE kept.pid = pg_backend_pid() AND kept.part <= (SELECT own.last_part FROM {own})
        GROUP BY {key}
    ) AS net
    WHERE {differs}
"""


class Hold(StrEnum):
    """While the driver holds, its statements count as one. A last, empty one ends that."""

    ON = "on"
    ENDS_UPDATE = "ends update"
    ENDS_BATCH = "ends batch"  # Of a batch, only the journals of ids are kept.
    OFF = ""


def hold(blueprint: PostgresBlueprint, state: Hold) -> str:
    """The query that sets it, for the rest of the transaction."""
    settings = [f"pg_catalog.set_config({_setting(blueprint, '_hold')}, '{state}', true)"]
    if state is Hold.ON:
        settings.append(f"pg_catalog.set_config({_setting(blueprint)}, 'new', true)")
    return f"SELECT {', '.join(settings)}"


def hold_now(blueprint: PostgresBlueprint) -> str:
    return f"coalesce(pg_catalog.current_setting({_setting(blueprint, '_hold')}, true), '')"


def _setting(blueprint: PostgresBlueprint, ending: str = "") -> str:
    return literal(f"dynfo.{blueprint.tag}{ending}")


def start_anew(blueprint: PostgresBlueprint) -> str:
    """The statement after which the next part is the first."""
    return f"PERFORM set_config({_setting(blueprint)}, 'new', true);"


def record(blueprint: PostgresBlueprint, arrays: list[str] | None = None) -> str:
    arguments = ["'{}'" for _ in blueprint.recent] if arrays is None else arrays
    return f"PERFORM {blueprint.qualified('_record')}({', '.join(arguments)});"


def statements(blueprint: PostgresBlueprint) -> list[str]:
    columns = [identifier(relation.name) for relation in blueprint.recent]
    types = [f"{stepping.row_type(blueprint, relation)}[]" for relation in blueprint.recent]
    is_next = (
        "is_new OR kept.writer <> excluded.writer OR kept.began <> excluded.began AND NOT is_held"
    )
    settings = {"setting": _setting(blueprint), "hold": hold_now(blueprint)}
    made = [
        blueprint.sql(
            _TABLE, arrays="".join(f", {c} {t}" for c, t in zip(columns, types, strict=True))
        ),
        # Compressing rows that are soon overwritten would cost more than writing them.
        *(
            blueprint.sql("ALTER TABLE {_recent} ALTER {c} SET STORAGE EXTERNAL", c=c)
            for c in columns
        ),
        function(blueprint, "{_begin}() RETURNS trigger", _BEGIN, **settings),
        function(
            blueprint,
            "{_record}({parameters}) RETURNS void",
            _RECORD,
            parameters=", ".join(types),
            **settings,
            values="".join(f", ${number}" for number, _ in enumerate(columns, 1)),
            is_next=is_next,
            first_arrays="".join(
                f", {c} = CASE WHEN {is_next} THEN excluded.{c} ELSE kept.{c} END" for c in columns
            ),
            later_arrays="".join(f", {c} = excluded.{c}" for c in columns),
        ),
        blueprint.sql(
            "CREATE OR REPLACE VIEW {latest} AS SELECT coalesce(max(statements), 0) AS statements "
            "FROM {_recent} WHERE pid = pg_backend_pid()"
        ),
    ]
    return made + [_net_view(blueprint, relation) for relation in blueprint.recent]


def _net_view(blueprint: PostgresBlueprint, relation: Relation) -> str:
    """A relation with a key has one old value for each. In any other, the last two columns are an
    old and a new value, and the others say of what.
    """
    types = translating.types_of(blueprint, relation)
    width = len(relation.key) or len(types) - 2
    key, states = [*types][:width], [*types][width:]
    values = {column: f"change.{column}" for column in key}
    if relation.size == "pairs" and not blueprint.directed:
        pair = ", ".join(values.values())
        values = dict(zip(key, (f"least({pair})", f"greatest({pair})"), strict=True))
    grouped = ", ".join(values.values())
    for column, order in zip(states, ("ASC", "DESC"), strict=False):
        listed = f"array_agg(change.{column} ORDER BY kept.part {order}, change.ordinality {order})"
        values[column] = f"({listed})[1]"
    return blueprint.sql(
        _NET,
        view=blueprint.qualified(relation.name),
        columns=", ".join(f"CAST({value} AS {types[c]}) AS {c}" for c, value in values.items()),
        array=identifier(relation.name),
        own=blueprint.sql(_OWN),
        key=grouped,
        differs="true" if relation.key else " IS DISTINCT FROM ".join(states),
    )
