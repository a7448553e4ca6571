"""Following the user's tables by the rows of each statement.

`_support` counts the rows behind each edge, and `_listing` those behind each listed vertex. Counts
add up in any order, so it does not matter in which order the triggers of a statement fire.

A function for each `Links` turns a row into an edge. PostgreSQL stores its body bound to the
table's columns, so it survives their renaming, and no column that it reads can be dropped.
"""

import sqlglot

from dynfo.backends.blueprint import identifier, literal
from dynfo.backends.followed import EdgeRows, Followed, Table, VertexRows
from dynfo.backends.postgres import errors, locking, own_tables, recent
from dynfo.backends.postgres.blueprint import PostgresBlueprint, dollar_quoted
from dynfo.backends.postgres.functions import ENTRY, Trigger, function, watching
from dynfo.backends.postgres.stepping import Variables, replan_if_long
from dynfo.backends.postgres.translating import Source, translate
from dynfo.errors import InvalidInput, StorageError
from dynfo.logic import Relation
from dynfo.programs import following
from dynfo.programs.lengths import MAX_WEIGHT

COUNTED = Relation(
    "counted",
    "The rows that count: those that came with the sign 1, and those that went with -1.",
    "source {name_type}, target {name_type}, weight {weight_type}, has_ends BOOLEAN, "
    "title VARCHAR, row_text VARCHAR, sign INTEGER",
)
LISTED = Relation("listed", "The same for the names of vertices.", "name {name_type}, sign INTEGER")
SUPPORT = Relation(
    "_support",
    "How many followed rows give each edge with each weight.",
    "source {name_type}, target {name_type}, weight {weight_type}, rows BIGINT",
    key=("source", "target", "weight"),
)
LISTING = Relation(
    "_listing", "How many rows list each name.", "name {name_type}, rows BIGINT", key=("name",)
)

_CHECK_TABLE = """
    BEGIN
        IF EXISTS (SELECT FROM pg_catalog.pg_class WHERE oid = {table} AND relkind = 'p')
            OR EXISTS (SELECT FROM pg_catalog.pg_inherits WHERE {table} IN (inhrelid, inhparent))
        THEN {in_parts} END IF;
    END
"""
# An index takes only a condition that depends on the row alone.
_CHECK_CONDITION = """
    BEGIN
        CREATE SCHEMA {aside};
        CREATE TABLE {trial} (LIKE {table});
        EXECUTE {index};
        DROP TABLE {trial};
        DROP SCHEMA {aside};
    EXCEPTION WHEN invalid_object_definition OR feature_not_supported THEN {changes}
        WHEN syntax_error_or_access_rule_violation THEN {faulty}
    END
"""
_COUNT = """
    DECLARE
        pairs {_row_ends}[];
        names {name_type}[];
        emptied tid[];
        counted integer;
        {variables}
    BEGIN
        {rows} := come;
        {plan_for_come} {plan_for_gone}
        {guards}
        {rows} := come || gone;
        {list_vertices}
        WITH net AS (
            SELECT source, target, weight, sum(sign) AS rows FROM ({edges}) AS signed
            GROUP BY source, target, weight HAVING sum(sign) <> 0
        ),
        written AS (
            INSERT INTO {_support} AS kept SELECT * FROM net ORDER BY source, target, weight
            ON CONFLICT (source, target, weight) DO UPDATE SET rows = kept.rows + excluded.rows
            RETURNING ctid AS place, kept.*
        )
        SELECT count(*), array_agg(place) FILTER (WHERE written.rows = 0),
            array_agg(DISTINCT CAST(ROW(source, target) AS {_row_ends})) FILTER (WHERE {may_change})
        INTO counted, emptied, pairs
        FROM written JOIN net USING (source, target, weight);
        IF emptied IS NOT NULL THEN DELETE FROM {_support} WHERE ctid = ANY (emptied); END IF;
        IF pairs IS NOT NULL THEN
            PERFORM {_set_edges}(pairs, false);
        ELSE
            IF counted > 0 AND NOT EXISTS (SELECT FROM {_turn}) THEN {too_old} END IF;
            {record}
        END IF;
        {drop_vertices}
    END
"""
# With weights, rows of different weights share no count, so only the graph's lock can tell.
_MAY_CHANGE = """
    CASE WHEN (written.rows > 0) <> (written.rows > net.rows) THEN true ELSE NOT EXISTS (
        SELECT FROM {edge} AS edge WHERE edge.source = net.source AND edge.target = net.target
    ) END
"""
_LIST_VERTICES = """
    WITH written AS (
        INSERT INTO {_listing} AS kept
        SELECT name, sum(sign) FROM unnest(listed) GROUP BY name HAVING sum(sign) <> 0 ORDER BY name
        ON CONFLICT (name) DO UPDATE SET rows = kept.rows + excluded.rows
        RETURNING name
    )
    SELECT array_agg(name) INTO names FROM written;
    IF names IS NOT NULL THEN
        {plan_for_names}
        DELETE FROM {_listing} WHERE name = ANY (names) AND rows = 0;
        -- A vertex that another writer was still adding has no lock in the first round.
        FOR round IN 1..2 LOOP
            {lock}
            PERFORM {_add_vertices}(ARRAY(
                SELECT name FROM {_listing} WHERE name = ANY (names) AND rows > 0 ORDER BY name
            ));
        END LOOP;
    END IF;
"""
_DROP_VERTICES = """
    IF emptied IS NOT NULL OR names IS NOT NULL THEN
        names := names || ARRAY(SELECT unnest(ARRAY[source, target]) FROM unnest(pairs));
        names := ARRAY(
            SELECT known.name FROM {universe} AS known
            WHERE known.name = ANY (names)
                AND NOT EXISTS (SELECT FROM {_listing} AS listing
                    WHERE listing.name = known.name AND rows > 0)
                AND NOT EXISTS (SELECT FROM {arc} WHERE x = known.id)
                AND NOT EXISTS (SELECT FROM {arc} WHERE {other_end} = known.id)
        );
        IF cardinality(names) > 0 THEN DELETE FROM {vertex} WHERE name = ANY (names); END IF;
    END IF;
"""
_ON_TABLE = """
    DECLARE
        come {_row_counted}[] := '{{}}';
        gone {_row_counted}[] := '{{}}';
        listed {_row_listed}[] := '{{}}';
    BEGIN
        IF EXISTS (SELECT FROM pg_inherits WHERE inhparent = TG_RELID) THEN {has_heir} END IF;
        {take}
        PERFORM {_count}(come, gone, listed);
        RETURN NULL;
    END
"""


def relations(followed: Followed) -> list[Relation]:
    return [SUPPORT, LISTING] if followed.vertices else [SUPPORT]


def quoted(table: Table) -> str:
    return ".".join(map(identifier, table))


def titles(rows: EdgeRows | VertexRows) -> list[str]:
    return [title for title, _ in rows.ends] + ([rows.weight] if rows.weight else [])


def check_condition(where: str) -> None:
    """It must stay between the brackets that it is put in."""
    depth = 0
    try:
        tokens = sqlglot.tokenize(where, "postgres")
    except sqlglot.errors.SqlglotError as error:
        raise InvalidInput(f"where is no condition in SQL: {error}") from None
    for kind in (token.token_type for token in tokens):
        depth += (kind is sqlglot.TokenType.L_PAREN) - (kind is sqlglot.TokenType.R_PAREN)
        if depth < 0 or kind is sqlglot.TokenType.SEMICOLON:
            raise InvalidInput(f"where is one condition, and {where!r} is more than that")


def checks(blueprint: PostgresBlueprint, followed: Followed) -> list[str]:
    """Statements that refuse what cannot be followed rightly."""
    blocks = []
    for table in followed.tables:
        message = literal(
            f"{table.title} is partitioned, is a partition, or inherits or is inherited from. A "
            "write to one part fires no trigger of another, so dynfo cannot follow it"
        )
        regclass = f"CAST({literal(quoted(table))} AS regclass)"
        blocks.append(
            blueprint.sql(
                _CHECK_TABLE, table=regclass, in_parts=errors.raising(InvalidInput, message)
            )
        )
    for rows in followed.links:
        if rows.where is not None:
            check_condition(rows.where)
            # The copy has the table's name, as the condition may use that.
            trial = quoted(Table(blueprint.tag, rows.table))
            index = f"CREATE INDEX ON {trial} ((1)) WHERE ({rows.where}\n)"
            changes = "'where may depend on its row alone, or else it changes without a write: '"
            faulty = literal(f"where cannot be evaluated on {rows.place.title}: ")
            blocks.append(
                blueprint.sql(
                    _CHECK_CONDITION,
                    aside=blueprint.tag,
                    trial=trial,
                    table=quoted(rows.place),
                    index=dollar_quoted(index, "where"),
                    changes=errors.raising(InvalidInput, f"{changes} || SQLERRM"),
                    faulty=errors.raising(
                        InvalidInput,
                        f"{faulty} || SQLERRM",
                    ),
                )
            )
    return [f"DO {dollar_quoted(block, 'check')}" for block in blocks]


def _name(blueprint: PostgresBlueprint, table: str, column: str, prefix: str) -> str:
    kind = blueprint.types["name_type"]
    name = f"CAST({identifier(table)}.{identifier(column)} AS {kind})"
    if kind != "TEXT":
        return name
    return (
        f'({literal(prefix)} || {name} COLLATE "C") COLLATE "default"'
        if prefix
        else f'{name} COLLATE "default"'
    )


def edge_columns(blueprint: PostgresBlueprint, rows: EdgeRows) -> tuple[str, str, str]:
    """The source, target and weight of a row. A float stands for the decimal that it prints as."""
    one, other = (_name(blueprint, rows.table, *end) for end in rows.ends)
    if rows.weight is None:
        return one, other, "1"
    number = f"CAST(CAST({identifier(rows.table)}.{identifier(rows.weight)} AS TEXT) AS NUMERIC)"
    return one, other, f"CASE WHEN {number} BETWEEN 0 AND {MAX_WEIGHT} THEN round({number}, 6) END"


def _row_function(blueprint: PostgresBlueprint, number: int, rows: EdgeRows | VertexRows) -> str:
    if isinstance(rows, EdgeRows):
        one, other, weight = edge_columns(blueprint, rows)
        result = "source {name_type}, target {name_type}, weight NUMERIC"
        select, where = f"{one}, {other}, CAST({weight} AS NUMERIC)", f"({rows.where or 'true'}\n)"
    else:
        result, select = "name {name_type}", _name(blueprint, rows.table, rows.column, rows.prefix)
        where = f"{identifier(rows.table)}.{identifier(rows.column)} IS NOT NULL"
    return (
        f"CREATE OR REPLACE FUNCTION {blueprint.qualified(f'_of_row_{number}')}"
        f"(dynfo_row {quoted(rows.place)}) "  # pg_dump cannot write it without a name
        f"RETURNS TABLE ({blueprint.sql(result)}) STABLE BEGIN ATOMIC "
        f"SELECT {select} FROM coalesce($1) AS {identifier(rows.table)} WHERE {where}; END"
    )


def _holding(blueprint: PostgresBlueprint, number: int, rows: EdgeRows | VertexRows) -> str:
    """An empty view that holds the columns in place. On PostgreSQL 14 the function does not."""
    columns = ", ".join(map(identifier, titles(rows)))
    return (
        f"CREATE VIEW {blueprint.qualified(f'_columns_{number}')} AS SELECT "
        f"FROM {quoted(rows.place)} WHERE false AND ROW({columns}) IS NULL "
        f"AND ({rows.where or 'true'}\n)"
    )


def _selects(
    blueprint: PostgresBlueprint, table: Table, rows: str, row: str, sign: int
) -> tuple[list[str], list[str]]:
    """The queries for `{counted}` and for `{listed}`, over some `rows` of one table."""
    assert blueprint.followed is not None
    counted, listed = [], []
    for number, part in enumerate(blueprint.followed.parts):
        if part.place != table:
            continue
        source = f"{rows}{blueprint.qualified(f'_of_row_{number}')}({row}) AS made"
        if isinstance(part, VertexRows):
            listed.append(f"SELECT made.name, {sign} AS sign FROM {source}")
            continue
        has_ends = "made.source IS NOT NULL AND made.target IS NOT NULL"
        text = f"CASE WHEN made.weight IS NULL THEN CAST({row} AS TEXT) END"
        counted.append(
            f"SELECT made.source, made.target, made.weight, {has_ends} AS has_ends, "
            f"CAST({literal(table.title)} AS TEXT) AS title, {text} AS row_text, {sign} AS sign "
            f"FROM {source}"
        )
    return counted, listed


def bindings(blueprint: PostgresBlueprint, followed: Followed) -> list[str]:
    """All that names the user's tables and columns, but for the triggers."""
    made = [_row_function(blueprint, *numbered) for numbered in enumerate(followed.parts)]
    made += [_holding(blueprint, *numbered) for numbered in enumerate(followed.parts)]
    counted: list[str] = []
    listed: list[str] = []
    for number, table in enumerate(followed.tables):
        found = _selects(blueprint, table, f"{quoted(table)} AS dynfo_row, ", "dynfo_row.*", 1)
        for name, selects, views in zip(
            ("counted", "listed"), found, (counted, listed), strict=True
        ):
            if selects:
                view = blueprint.qualified(f"_{name}_{number}")
                made.append(f"CREATE OR REPLACE VIEW {view} AS {' UNION ALL '.join(selects)}")
                views.append(f"SELECT * FROM {view}")
    for name, views in (("_counted", counted), ("_listed", listed)):
        if views:
            made.append(
                f"CREATE OR REPLACE VIEW {blueprint.qualified(name)} AS {' UNION ALL '.join(views)}"
            )
    return made


def _on_table(blueprint: PostgresBlueprint, number: int, table: Table) -> str:
    def take(array: str, selects: tuple[list[str], list[str]]) -> str:
        targets = ((array, "counted", selects[0]), ("listed", "listed", selects[1]))
        return " ".join(
            f"{variable} := {variable} || ARRAY(SELECT CAST(ROW(found.*) AS "
            f"{blueprint.qualified(f'_row_{kind}')}) "
            f"FROM ({' UNION ALL '.join(queries)}) AS found);"
            for variable, kind, queries in targets
            if queries
        )

    has_edges, has_names = map(bool, _selects(blueprint, table, "", "", 1))
    columns = "source, target, weight, has_ends, title, row_text"
    whole_counted = f"SELECT {columns}, -1 FROM {blueprint.qualified(f'_counted_{number}')}"
    whole_listed = f"SELECT name, -1 FROM {blueprint.qualified(f'_listed_{number}')}"
    rows = own_tables.take_rows(
        blueprint,
        all_rows=take(
            "gone", ([whole_counted] if has_edges else [], [whole_listed] if has_names else [])
        ),
        new_row=take("come", _selects(blueprint, table, "", "NEW", 1)),
        old_row=take("gone", _selects(blueprint, table, "", "OLD", -1)),
        new_rows=take("come", _selects(blueprint, table, "dynfo_new, ", "ROW(dynfo_new.*)", 1)),
        old_rows=take("gone", _selects(blueprint, table, "dynfo_old, ", "ROW(dynfo_old.*)", -1)),
    )
    # The rows of a statement would include the heir's, which were never counted.
    has_heir = errors.raising(
        StorageError, "'another table inherits from the followed table ' || TG_TABLE_NAME"
    )
    head = f"{{_on_table_{number}}}() RETURNS trigger"
    return function(blueprint, head, _ON_TABLE, ENTRY, take=rows, has_heir=has_heir)


def functions(blueprint: PostgresBlueprint, followed: Followed) -> list[str]:
    shape, variables = blueprint.shape, Variables(blueprint)
    variables.declare("counted", COUNTED)
    rows, list_vertices, drop_vertices = variables.fill("counted"), "", ""
    if followed.vertices:
        lock = locking.of_names(blueprint, "names")
        list_vertices = blueprint.sql(
            _LIST_VERTICES, lock=lock, plan_for_names=replan_if_long("names")
        )
        drop_vertices = blueprint.sql(_DROP_VERTICES, other_end="y" if shape.directed else "x")
    count = function(
        blueprint,
        "{_count}(come {_row_counted}[], gone {_row_counted}[], listed {_row_listed}[]) "
        "RETURNS void",
        _COUNT,
        rows=rows,
        plan_for_come=replan_if_long("come"),
        plan_for_gone=replan_if_long("gone"),
        guards=variables.steps(
            following.guards_of_rows(shape, refuses_loops=followed.refuses_loops)
        ),
        edges=variables.query("the followed rows", following.edge_of_each_row(shape, ", sign")).sql,
        may_change="true" if shape.weighted else blueprint.sql(_MAY_CHANGE),
        list_vertices=list_vertices,
        drop_vertices=drop_vertices,
        too_old=locking.TOO_OLD,
        record=recent.record(blueprint),
        variables=variables.declarations(),
    )
    return [count, *(_on_table(blueprint, *numbered) for numbered in enumerate(followed.tables))]


def over_whole_tables(blueprint: PostgresBlueprint, template: str) -> str:
    """A query of `programs/following.py` on all the rows of the user's tables."""
    sources = {"counted": Source(COUNTED, blueprint.qualified("_counted"))}
    return translate(blueprint, "the followed rows", template, sources).sql


def triggers(blueprint: PostgresBlueprint, followed: Followed) -> list[Trigger]:
    return [
        trigger
        for number, table in enumerate(followed.tables)
        for trigger in watching(blueprint, quoted(table), f"_on_table_{number}")
    ]
