"""The tables, views and macros that are meant for users, and not internal to the steps."""

from collections.abc import Iterable

from dynfo import Database, Graph
from dynfo.logic import Program
from dynfo.programs import custom

_NAMES = """
    SELECT schema_name, table_name, 'table', list(column_name ORDER BY column_index)
    FROM duckdb_columns() WHERE NOT internal AND database_name IN (current_database(), 'temp')
    GROUP BY ALL
    UNION ALL
    SELECT schema_name, function_name, 'macro', parameters
    FROM duckdb_functions() WHERE NOT internal AND database_name IN (current_database(), 'temp')
    ORDER BY 1, 3 DESC, 2
"""


def public_names(graph: Graph) -> set[str]:
    """The two tables that users write, and the views and macros that are made for reading."""
    programs = graph._store.blueprint.plan.programs
    readers = {reader.name for program in programs for reader in program.readers}
    # Users wrote their own programs in order to read those relations.
    own = [relation for p in programs if custom.is_own(p) for relation in p.relations]
    names = {"edge", "vertex", *readers, *(r.name for r in own if not r.scratch)}
    return {name for name in names if not name.startswith("_")}


def programs_of(graph: Graph) -> list[str | Program]:
    """The graph's programs in the form for `maintain`: a name if built in, and else a Program."""
    own = {program.name: program for program in map(custom.loads, graph._store.blueprint.own)}
    return [own.get(name, name) for name in graph.programs]


def public_tables(database: Database, graphs: Iterable[Graph]) -> list[tuple[str, str]]:
    """Each public name of a graph, and each of the user's own, with its columns or parameters."""
    public = {graph.name: public_names(graph) for graph in graphs}
    known = set(database.graphs())
    return [
        (f"{schema}.{name}({', '.join(parts)})", "")
        if kind == "macro"
        else (f"{schema}.{name}", ", ".join(parts))
        for schema, name, kind, parts in database.sql(_NAMES).fetchall()
        if schema not in known or name in public.get(schema, ())
    ]
