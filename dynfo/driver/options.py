"""The arguments of a new graph, checked."""

from collections.abc import Iterable, Sequence

from dynfo.backends.duck.ddl import Blueprint
from dynfo.backends.duck.session import Session
from dynfo.driver.draft import type_of
from dynfo.errors import InvalidInput, StorageError
from dynfo.formats import GraphData, Name, ReadOptions, check_name, load
from dynfo.logic import Layout
from dynfo.programs import CLASSES, programs_for, with_needs
from dynfo.programs.limits import auto_layout

_RESERVED = ("main", "temp", "system", "memory", "information_schema", "pg_catalog")


def check_graph_name(name: object) -> None:
    if not isinstance(name, str) or not name or "\0" in name:
        raise InvalidInput(f"a graph's name is text, not empty and without NUL; got {name!r}")
    check_name(name)
    if name.lower() in _RESERVED:
        raise InvalidInput(f"a graph cannot be named {name!r}: DuckDB reserves that name")


def programs(
    maintain: Iterable[str], enforce: Iterable[str]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Those to maintain, with all that they need, and those to enforce."""
    maintained, enforced = _names("maintain", maintain), _names("enforce", enforce)
    for name in enforced:
        if name not in CLASSES:
            raise InvalidInput(f"only {' and '.join(CLASSES)} can be enforced, not {name!r}")
    return with_needs(maintained + enforced), enforced


def _names(argument: str, value: object) -> tuple[str, ...]:
    if not isinstance(value, Iterable):
        raise InvalidInput(f"{argument} is a list of programs, not {value!r}")
    return (value,) if isinstance(value, str) else tuple(value)


def graph_data(edges: object, reading: ReadOptions) -> GraphData:
    return edges if isinstance(edges, GraphData) else load(() if edges is None else edges, reading)


def blueprint(
    schema: str, maintained: tuple[str, ...], layout: str, names: str, vertices: Sequence[Name]
) -> Blueprint:
    if layout not in ("auto", *Layout):
        raise InvalidInput(f"layout is 'auto', 'tables' or 'views', not {layout!r}")
    auto = layout == "auto"
    chosen = auto_layout(programs_for(maintained), len(vertices)) if auto else Layout(layout)
    return Blueprint(schema, maintained, chosen, type_of(vertices[0]) if vertices else names, auto)


def _names_a_database(session: Session, name: str) -> bool:
    query = "SELECT 1 FROM duckdb_databases() WHERE lower(database_name) = lower(?)"
    return bool(session.rows(query, [name]))


def check_schema_is_free(session: Session, name: str) -> None:
    if _names_a_database(session, name):
        raise InvalidInput(
            f"a graph cannot be named {name!r}, like its database: DuckDB could not tell the two "
            "apart in SQL. Give the graph or the file another name."
        )
    taken = session.rows(
        "SELECT schema_name FROM duckdb_schemas() WHERE database_name = current_database()"
    )
    for (schema,) in taken:
        # DuckDB folds the case of ASCII letters only, as bytes.lower does.
        if schema.encode().lower() == name.encode().lower():
            raise InvalidInput(f"a graph or a schema named {schema!r} exists already")


def check_schema_is_reachable(session: Session, name: str) -> None:
    if _names_a_database(session, name):
        raise StorageError(
            f"the database is named like its graph {name!r}, and DuckDB cannot tell the two apart "
            "in SQL; rename the file"
        )
