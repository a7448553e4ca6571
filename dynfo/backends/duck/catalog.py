"""What a database holds, as DuckDB lists it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from dynfo.backends.blueprint import identifier
from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.backends.duck.guards import IS_OURS, LAST
from dynfo.backends.duck.installation import SETTINGS
from dynfo.backends.duck.session import Session
from dynfo.backends.record import Part

# `binary`, as two schemas may differ by no more than a collation ignores.
_HERE = 'database_name = current_database() AND schema_name COLLATE "binary" = $1'
_TRIGGERS = "(FROM duckdb_triggers() WHERE database_name = current_database())"
_NAME = f"ltrim(trigger_name, '{LAST}')"

Triggers = Mapping[Part, str]  # each with the statement that creates it


def graph_names(session: Session) -> list[str]:
    found = session.rows(
        "SELECT schema_name FROM duckdb_tables() "
        "WHERE table_name = ? AND database_name = current_database()",
        [SETTINGS.name],
    )
    return sorted(name for (name,) in found)


def objects(session: Session, schema: str, *, macros: bool) -> set[Part]:
    lists = {"table": "table", "view": "view"} | ({"macro": "function"} if macros else {})
    query = " UNION ALL ".join(
        f"SELECT '{kind}', {listed}_name FROM duckdb_{listed}s() WHERE {_HERE}"
        for kind, listed in lists.items()
    )
    return {Part(*row) for row in session.rows(query, [schema])}


def is_temporary(session: Session, name: str) -> bool:
    lists = (
        f"SELECT 1 FROM duckdb_{kind}s() WHERE database_name = 'temp' "
        f"AND lower({kind}_name) = lower($1)"
        for kind in ("table", "view")
    )
    return bool(session.rows(" UNION ALL ".join(lists), [name]))


def own_triggers(session: Session, blueprint: DuckBlueprint) -> set[Part]:
    """The graph's triggers, without those of users or of a graph that follows this one."""
    found = session.rows(
        f"SELECT 'trigger', trigger_name, schema_name, table_name FROM {_TRIGGERS} "
        f"WHERE starts_with({_NAME}, $2) OR {_HERE} AND {IS_OURS} "
        f"AND NOT starts_with({_NAME}, 'dynfo_for_')",
        [blueprint.schema, blueprint.follower],
    )
    return {Part(*row) for row in found}


def dependent_triggers(session: Session, schema: str, *, of_sources: bool = False) -> Triggers:
    """The triggers that keep DuckDB from dropping a maintained table. With `of_sources`, `vertex`
    and `edge` count too. A trigger that writes to `edge` depends on all tables that the steps use.
    """
    sources = "" if of_sources else "AND table_name NOT IN ('vertex', 'edge')"
    return _triggers(
        session,
        f"""trigger_oid IN (
            SELECT refobjid FROM duckdb_dependencies()
            WHERE objid IN (SELECT table_oid FROM duckdb_tables() WHERE {_HERE} {sources})
        ) OR {of_sources} AND {_HERE}""",
        schema,
    )


def all_of_dynfo(session: Session) -> Triggers:
    return _triggers(session, IS_OURS)


def _triggers(session: Session, condition: str, *parameters: str) -> Triggers:
    found = session.rows(
        f"SELECT trigger_name, schema_name, table_name, sql FROM {_TRIGGERS} WHERE {condition}",
        parameters,
    )
    return {Part("trigger", *row[:3]): row[3] for row in sorted(found)}


def drop(trigger: Part) -> str:
    table = ".".join(identifier(name or "") for name in (trigger.schema, trigger.table))
    return f"DROP TRIGGER {identifier(trigger.name)} ON {table}"


@contextmanager
def lifted(session: Session, triggers: Triggers) -> Iterator[None]:
    """Drop the triggers, and create them again after the block. Call it in a transaction."""
    for trigger in triggers:
        session.write(drop(trigger))
    yield
    for statement in triggers.values():
        session.write(statement)
