"""The statements that install a graph, and the record by which its file shows it to be whole."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from functools import cache
from hashlib import sha256

from dynfo.backends.blueprint import identifier, literal
from dynfo.backends.duck import ddl, guards, refreshing
from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.backends.record import Part, editions
from dynfo.logic import Macro, Relation, View
from dynfo.programs import custom

FORMAT_VERSION = 3  # the newest

SETTINGS = Relation(
    "dynfo_graph",
    "Marks this schema as a graph. revision identifies the text of its steps, "
    "and tiled_rows says how much of level lies in tiles.",
    "format INTEGER, revision VARCHAR, layout VARCHAR, auto BOOLEAN, names VARCHAR, "
    "tiled_rows BIGINT",
)
PARTS = Relation(
    "_parts",
    "What was installed, and each program's edition. While it is all there, the rows are right.",
    "kind VARCHAR, name VARCHAR, schema_name VARCHAR, table_name VARCHAR",
)
OPTIONS = Relation(
    "_options",
    "The kind of graph. followed describes the user's table, as JSON.",
    "weighted BOOLEAN, directed BOOLEAN, followed VARCHAR",
)
COLOURED_OPTIONS = replace(OPTIONS, columns=f"{OPTIONS.columns}, coloured BOOLEAN")
OWN = Relation("_program", "The user's programs, in order, as JSON.", "place INTEGER, body VARCHAR")
DEFINITIONS = Relation(
    "_definition",
    "The query that check() holds each relation of those programs to, or NULL for none.",
    "program VARCHAR, relation VARCHAR, query VARCHAR",
)
INVARIANTS = Relation(
    "_invariant",
    "The queries of those programs that must give no row. It exists only if there are some.",
    "program VARCHAR, name VARCHAR, query VARCHAR",
)

# Every step relies on those before it, so a DuckDB that fires them otherwise must install none.
_PROBE = (
    "CREATE TABLE {_probe} (word VARCHAR)",
    "CREATE TABLE {_probed} AS SELECT '' AS word",
    *(
        f"CREATE TRIGGER dynfo_probe_{letter} AFTER INSERT ON {{_probe}} "
        f"UPDATE {{_probed}} SET word = word || '{letter}'"
        for letter in "abc"
    ),
    "INSERT INTO {_probe} VALUES ('')",
    """INSERT INTO {refusal}
SELECT error('dynfo StorageError: this DuckDB does not fire triggers in order of name')
FROM {_probed} WHERE word <> 'abc'""",
    "DROP TABLE {_probe}",
    "DROP TABLE {_probed}",
)
# With these, what is installed would have other names, or could not be rebuilt.
UNFIT_SETTINGS = {
    "preserve_identifier_case": "uppercase",
    "enable_view_dependencies": "true",
    "enable_macro_dependencies": "true",
}


def _values(relation: str, rows: Iterable[Iterable[object]]) -> list[str]:
    """An INSERT of the rows, if there are any. It is no template, as values may hold braces."""

    def value(item: object) -> str:
        return literal(item) if isinstance(item, str | None) else str(item).lower()

    lines = [f"    ({', '.join(map(value, row))})" for row in rows]
    return [f"INSERT INTO {relation} VALUES\n" + ",\n".join(lines)] if lines else []


def revision(blueprint: DuckBlueprint) -> str:
    return _revision(replace(blueprint, schema="", names="text"))


@cache
def _revision(blueprint: DuckBlueprint) -> str:
    texts = [repr(blueprint.followed), *blueprint.own]
    texts += [*map(ddl.create_table, blueprint.relations)]
    texts += [*map(ddl.create_reader, blueprint.plan.readers)]
    texts += [trigger.create() for trigger in ddl.triggers_of(blueprint)]
    texts += [part.name for part in editions(blueprint)]
    return sha256("\n".join(texts).encode()).hexdigest()[:16]


def reader_part(reader: View | Macro) -> Part:
    return Part("view" if isinstance(reader, View) else "macro", reader.name)


def _parts(blueprint: DuckBlueprint, triggers: Iterable[ddl.Trigger]) -> Iterator[Part]:
    yield Part("revision", revision(blueprint))
    yield from editions(blueprint)
    for relation in blueprint.relations:
        yield Part("table", ddl.table_name(relation))
        if relation.scratch:
            yield Part("view", relation.name)
    yield from map(reader_part, blueprint.plan.readers)
    for trigger in triggers:
        place: tuple[str, str] = blueprint.schema, trigger.table
        if blueprint.followed and trigger.table.startswith(ddl.FOLLOWED):
            place = blueprint.followed.tables[int(trigger.table.removeprefix(ddl.FOLLOWED))]
        yield Part("trigger", trigger.name, *place)


def record(
    blueprint: DuckBlueprint, triggers: Iterable[ddl.Trigger], left_out: Collection[Part] = ()
) -> list[str]:
    parts = [part for part in _parts(blueprint, triggers) if part not in left_out]
    return _values(blueprint.sql("{_parts}"), parts)


def create_relation(blueprint: DuckBlueprint, relation: Relation) -> list[str]:
    """The statements that create the relation, with the rows that it has in the empty graph."""
    initial = [f"INSERT INTO {{{relation.name}}} {relation.initial}"] if relation.initial else []
    return [*map(blueprint.sql, (ddl.create_table(relation), *initial))]


def create_tables(blueprint: DuckBlueprint, enforced: tuple[str, ...] = ()) -> list[str]:
    programs = blueprint.plan.programs[1:]
    head = blueprint.format, revision(blueprint), str(blueprint.layout), blueprint.auto
    rows: dict[Relation, list[Iterable[object]]] = {
        SETTINGS: [(*head, blueprint.names, 0)],
        PARTS: [],
    }
    if blueprint.format > 1:
        followed = blueprint.followed and blueprint.followed.to_json()
        options = blueprint.weighted, blueprint.directed, followed
        if blueprint.coloured:  # The release of format 2 expects just three columns.
            rows[COLOURED_OPTIONS] = [(*options, True)]
        else:
            rows[OPTIONS] = [options]
        rows[OWN] = [*enumerate(blueprint.own)]
        rows[DEFINITIONS] = [*_definitions(blueprint)]
        if invariants := [*_invariants(blueprint)]:
            rows[INVARIANTS] = [*invariants]
    statements = [f"CREATE SCHEMA {identifier(blueprint.schema)}"]
    for relation in (*rows, *blueprint.relations):
        statements += create_relation(blueprint, relation)
        statements += _values(blueprint.sql(f"{{{relation.name}}}"), rows.get(relation, ()))
    states = [(p.name, *p.empty_status, None, p.name in enforced) for p in programs]
    return statements + _values(blueprint.sql("{program}"), states)


def _definitions(blueprint: DuckBlueprint) -> Iterator[tuple[str, str, str | None]]:
    for program in map(custom.loads, blueprint.own):
        queries = custom.definitions(program)
        yield from ((program.name, name, blueprint.sql(query)) for name, query in queries.items())
        for name in (*custom.unchecked(program), *(reader.name for reader in program.readers)):
            yield program.name, name, None


def _invariants(blueprint: DuckBlueprint) -> Iterator[tuple[str, str, str]]:
    for program in map(custom.loads, blueprint.own):
        for name, query in custom.invariants(program).items():
            yield program.name, name, blueprint.sql(query)


def probe(blueprint: DuckBlueprint) -> list[str]:
    return [*map(blueprint.sql, _PROBE)]


def create_reader(blueprint: DuckBlueprint, reader: View | Macro) -> str:
    return blueprint.sql(ddl.create_reader(reader), revision=literal(revision(blueprint)))


def script(blueprint: DuckBlueprint, enforced: tuple[str, ...] = ()) -> str:
    """A script for any DuckDB client that installs an empty, working graph."""
    kinds = [kind for kind in ("weighted", "directed", "coloured") if getattr(blueprint, kind)]
    title = (
        f"-- dynfo, format {blueprint.format}: {', '.join([*blueprint.programs, *kinds])}; "
        f"layout {blueprint.layout}. Written by `dynfo sql`; do not edit.\n"
        "-- Write to the tables vertex and edge. The triggers below keep all else true.\n"
        f"-- The variable {guards.ROUTINE} is the driver's: it lets DuckDB drop idle steps."
    )
    unfit = UNFIT_SETTINGS | ({"integer_division": "true"} if divides(blueprint) else {})
    guard = f"""INSERT INTO {{refusal}}
SELECT error('dynfo InvalidInput: run RESET ' || name || ' first') FROM duckdb_settings()
WHERE (name, value) IN ({", ".join(map(repr, unfit.items()))})"""
    defined = [
        f"DELETE FROM {{{name}}};\nINSERT INTO {{{name}}} {custom.definitions(program)[name]}"
        for program in map(custom.loads, blueprint.own)
        for name in program.definitions
    ]
    has_refresh = not refreshing.has_name_taken(blueprint.plan)
    triggers = list(ddl.triggers_of(blueprint, has_refresh=has_refresh))
    statements = [
        "BEGIN",
        *create_tables(blueprint, enforced),
        *([blueprint.sql(refreshing.CREATE)] if has_refresh else []),
        blueprint.sql(guard),
        *probe(blueprint),
        *(create_reader(blueprint, reader) for reader in blueprint.plan.readers),
        *map(blueprint.sql, defined),
        *(blueprint.sql(trigger.create()) for trigger in triggers),
        *record(blueprint, triggers),
        "COMMIT",
    ]
    return title + "\n\n" + ";\n\n".join(statements) + ";\n"


def divides(blueprint: DuckBlueprint) -> bool:
    """Whether SQL of the user's has a /, which DuckDB reads by the setting integer_division."""
    conditions = (
        [rows.where or "" for rows in blueprint.followed.links] if blueprint.followed else []
    )
    return any("/" in text for text in (*blueprint.own, *conditions))
