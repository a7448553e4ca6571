"""The scripts for a migration. They are written without a database, and need no psycopg."""

from dataclasses import replace

from dynfo.backends.blueprint import Blueprint, literal
from dynfo.backends.followed import EdgeRows, Followed, Request, Table, VertexRows, has_weight
from dynfo.backends.postgres import errors, following, installation
from dynfo.backends.postgres.blueprint import PostgresBlueprint
from dynfo.errors import InvalidInput, NotFound
from dynfo.logic import Layout

# A domain counts as the type that it is based on.
_CHOOSE = """
    DECLARE
        given record;
        kinds text[] := '{{}}';
    BEGIN
        IF pg_catalog.to_regclass({settings}) IS NOT NULL THEN
            kinds := ARRAY(SELECT names FROM {dynfo_graph});
        ELSE
            FOR given IN
                SELECT asked.*, CASE
                    WHEN base.typname IN ('int2', 'int4', 'int8') THEN 'integer'
                    WHEN base.typname IN ('numeric', 'float4', 'float8') THEN 'number'
                    WHEN base.typcategory IN ('S', 'E') THEN 'text'
                    WHEN base.typname = 'uuid' THEN 'uuid'
                END AS kind, pg_catalog.format_type(atttypid, NULL) AS type
                FROM (VALUES {columns}) AS asked(place, title, is_name, allowed)
                LEFT JOIN pg_catalog.pg_attribute
                    ON attrelid = pg_catalog.to_regclass(place) AND attname = title
                LEFT JOIN pg_catalog.pg_type AS own ON own.oid = atttypid
                LEFT JOIN pg_catalog.pg_type AS base
                    ON base.oid = coalesce(nullif(own.typbasetype, 0), own.oid)
            LOOP
                IF given.type IS NULL THEN {missing} END IF;
                IF NOT coalesce(given.kind = ANY (given.allowed), false) THEN {unfit} END IF;
                IF given.is_name THEN kinds := kinds || given.kind; END IF;
            END LOOP;
        END IF;
        {install}
    END
"""


def down(schema: str) -> str:
    return installation.removal(PostgresBlueprint(schema, (), Layout.VIEWS))


def up(blueprint: Blueprint, enforced: tuple[str, ...], asked: Request | None) -> str:
    """With names `auto` it holds the graph for each type of name, and the columns choose one."""
    made = PostgresBlueprint.of(blueprint, enforced)
    if made.layout is Layout.CELLS:
        raise InvalidInput(
            "a script cannot cut a graph into cells: give the URL of the database to dynfo load or "
            "dynfo follow, with --layout cells"
        )
    if asked is None:
        return installation.script(made)
    made = replace(made, followed=_described(asked, made.refuses_loops(enforced)))

    def install(names: str) -> str:
        return f"\n{installation.installing_block(made.named(names))};\n"

    if blueprint.names == "auto":
        exact = (f"'{kind}' = ALL (kinds) THEN {install(kind)}" for kind in ("integer", "uuid"))
        chosen = f"IF {' ELSIF '.join(exact)} ELSE {install('text')} END IF;"
    else:
        chosen = install(blueprint.names)
    column = "'the column ' || quote_ident(given.title) || ' of ' || given.place"
    gives = "CASE WHEN given.is_name THEN 'such names' ELSE 'weights' END"
    block = made.sql(
        _CHOOSE,
        settings=literal(made.qualified(installation.SETTINGS.name)),
        columns=", ".join(_columns(made, blueprint.names)),
        missing=errors.raising(NotFound, f"{column} || ' does not exist'"),
        unfit=errors.raising(
            InvalidInput,
            f"{column} || ' is of type ' || given.type || ', and gives no ' || {gives}",
        ),
        install=chosen,
    )
    return installation.statement(made, block)


def _table(given: str) -> Table:
    schema, dot, name = given.partition(".")
    return Table(schema, name) if dot else Table("public", given)


def _title(given: str | int | bool | None, otherwise: str) -> str:
    if given is None or given is True:
        return otherwise
    if str(given).isdigit():
        raise InvalidInput(f"a script cannot see the table: give the column {given} by its title")
    return str(given)


def _described(asked: Request, refuses_loops: bool) -> Followed:
    links = [
        EdgeRows(
            *_table(each.table),
            _title(each.source, "source"),
            _title(each.target, "target"),
            _title(each.weight, "weight") if has_weight(each) else None,
            each.where,
        )
        for each in asked.links
    ]
    vertices = [VertexRows(*_table(table), _title(title, "")) for table, title, _ in asked.vertices]
    return Followed(tuple(links), tuple(vertices), refuses_loops)


def _columns(blueprint: PostgresBlueprint, names: str) -> list[str]:
    """A row of VALUES for each column that is read, with the kinds of type that it may have."""
    assert blueprint.followed is not None
    allowed = names if names in ("integer", "uuid") else "integer,text,uuid"
    rows = []
    for part in blueprint.followed.parts:
        needs = [(title, True, allowed) for title, _ in part.ends]
        needs += [(part.weight, False, "integer,number")] if part.weight else []
        place = literal(following.quoted(part.place))
        rows += [
            f"({place}, {literal(title)}, {is_name}, CAST('{{{kinds}}}' AS text[]))"
            for title, is_name, kinds in needs
        ]
    return rows
