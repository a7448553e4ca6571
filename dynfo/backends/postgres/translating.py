"""Templates in the dialect of the steps, as PostgreSQL's SQL on one graph's tables."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

from sqlglot import exp

from dynfo.backends.blueprint import identifier, literal
from dynfo.backends.postgres.blueprint import PostgresBlueprint
from dynfo.logic import Relation, lowering, parsing
from dynfo.logic.lowering import Columns
from dynfo.logic.lowering.expanding import Scope, expanded
from dynfo.logic.lowering.idleness import Condition, may_have_rows
from dynfo.logic.lowering.postgres import postgres, type_name

_FAULT = Relation("_fault", "Why writes may have been missed, or NULL.", "fault VARCHAR")
PLACE = Relation(
    "_place",
    "Where the loaded file put each vertex.",
    "name VARCHAR, x DOUBLE, y DOUBLE",
    key=("name",),
)


class Source(NamedTuple):
    """Stands in for a relation: `sql` follows FROM, and has rows only if `has_rows`."""

    relation: Relation
    sql: str
    has_rows: Condition = True


Sources = Mapping[str, Source]


class Query(NamedTuple):
    sql: str
    may_have_rows: Condition
    columns: tuple[tuple[str, exp.DataType | None], ...]
    reads_tables: bool  # and not only what stands in for relations


@cache
def _columns(text: str, name_type: str, length_type: str) -> Columns:
    columns = parsing.column_definitions(text, name_type, length_type)
    return {column.name.lower(): column.args["kind"] for column in columns}


def columns_of(blueprint: PostgresBlueprint, relation: Relation) -> Columns:
    return _columns(relation.columns, blueprint.types["name_type"], blueprint.types["length_type"])


def types_of(blueprint: PostgresBlueprint, relation: Relation) -> dict[str, str]:
    """Each quoted column with its type in PostgreSQL."""
    return {identifier(n): type_name(kind) for n, kind in columns_of(blueprint, relation).items()}


def column_list(blueprint: PostgresBlueprint, relation: Relation) -> str:
    return ", ".join(map(" ".join, types_of(blueprint, relation).items()))


def tree_of(
    blueprint: PostgresBlueprint,
    subject: str,
    template: str,
    sources: Sources,
    arguments: Mapping[str, exp.Expr] | None = None,
) -> exp.Expr:
    relations = {r.name: r for r in (*blueprint.plan.relations, _FAULT, PLACE)}
    relations |= {name: source.relation for name, source in sources.items()}
    columns = {name: columns_of(blueprint, relation) for name, relation in relations.items()}
    if "rowid" in template:
        for name in columns.keys() - sources.keys():
            columns[name] = {**columns[name], "rowid": exp.DataType.build("BIGINT")}
    texts = {
        **blueprint.texts,
        "installation_fault": f'SELECT fault FROM {lowering.STORED}."_fault"',
    }
    readers = {reader.name: reader for reader in blueprint.plan.readers}
    for ids in blueprint.lasting_ids:
        sequence = f"{ids.counter.name}_sequence"
        texts[sequence] = literal(blueprint.sequence_of(ids))
        drawn = f"CAST(nextval({{{sequence}}}) AS BIGINT)"
        readers[ids.fresh_id.name] = replace(ids.fresh_id, body=drawn)
    return expanded(subject, template, Scope(columns, readers, texts), arguments)


def lowered(blueprint: PostgresBlueprint, subject: str, tree: exp.Expr, sources: Sources) -> Query:
    """It changes the tree."""
    has_rows = may_have_rows(tree, {name: source.has_rows for name, source in sources.items()})
    assert isinstance(tree, exp.Query)
    columns = tuple((column.alias_or_name, column.type) for column in tree.selects)
    uses_row_ids = any(column.name == "rowid" for column in tree.find_all(exp.Column))
    tables = [table for table in tree.find_all(exp.Table) if table.db == lowering.STORED]
    reads_tables = any(table.name not in sources for table in tables)
    for table in tables:
        text = blueprint.qualified(table.name)
        if table.name in sources:
            text = sources[table.name].sql
        elif uses_row_ids:
            text = f'(SELECT *, ctid AS "rowid" FROM {text})'
        table.set("this", exp.Var(this=text))
        table.set("db", None)
    sql = lowering.lower(subject, tree, postgres(blueprint.qualified("_fail")))
    return Query(sql, has_rows, columns, reads_tables)


def cte_by_cte(
    blueprint: PostgresBlueprint,
    subject: str,
    template: str,
    sources: Sources,
    *,
    without_loops: bool = False,
) -> Query:
    """Each CTE that reads a table is computed once. Where the planner expects few rows, as of a
    variable, it would merge the CTE into a loop, and look rows up by half a key. At the root of a
    hierarchy that finds every vertex.
    """
    tree = tree_of(blueprint, subject, template, sources)
    for cte in tree.find_all(exp.CTE):
        tables = (table for table in cte.find_all(exp.Table) if table.db == lowering.STORED)
        if cte.args.get("materialized") is None and any(t.name not in sources for t in tables):
            cte.set("materialized", True)
    for test in tree.find_all(exp.In) if without_loops else ():
        if test.args.get("query") and _reads_a_table(test.parent_select, sources):
            test.meta["by_array"] = True
    return lowered(blueprint, subject, tree, sources)


def _reads_a_table(select: exp.Select | None, sources: Sources) -> bool:
    first = clause.this if select and (clause := select.args.get("from_")) else None
    return (
        isinstance(first, exp.Table) and first.db == lowering.STORED and first.name not in sources
    )


def translate(
    blueprint: PostgresBlueprint, subject: str, template: str, sources: Sources | None = None
) -> Query:
    sources = sources or {}
    return lowered(blueprint, subject, tree_of(blueprint, subject, template, sources), sources)


@lru_cache(maxsize=512)
def query(blueprint: PostgresBlueprint, template: str) -> str:
    """One of the driver's reads."""
    return translate(blueprint, "a query", template).sql
