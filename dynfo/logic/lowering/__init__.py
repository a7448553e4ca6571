"""From a template to another engine's SQL, by way of its qualified syntax tree.

sqlglot alone would pass on what it does not understand, and some of that binds with another
meaning. So a dialect lists the nodes that it knows, and any other node is refused.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import sqlglot
from sqlglot import exp
from sqlglot.optimizer.qualify import qualify

from dynfo.errors import InvalidInput
from dynfo.logic import parsing
from dynfo.logic.templates import render

STORED = "stored"  # the schema of each relation in a tree, which tells it from a CTE
Columns = Mapping[str, exp.DataType]

# What the rules for one edge are made of. A dialect adds what else it can say.
CORE = frozenset(
    (
        *(exp.Select, exp.From, exp.Join, exp.Where, exp.Group, exp.Having, exp.Distinct),
        *(exp.Union, exp.Except, exp.Intersect, exp.Subquery, exp.With, exp.CTE, exp.Exists),
        *(exp.Table, exp.TableAlias, exp.Alias, exp.Column, exp.Identifier, exp.Star),
        *(exp.And, exp.Or, exp.Not, exp.Paren, exp.Case, exp.If, exp.Coalesce, exp.Is, exp.In),
        *(exp.EQ, exp.NEQ, exp.LT, exp.LTE, exp.GT, exp.GTE, exp.NullSafeEQ, exp.NullSafeNEQ),
        *(exp.Literal, exp.Boolean, exp.Null, exp.Cast, exp.DataType, exp.DataTypeParam),
        *(exp.Add, exp.Sub, exp.Neg, exp.Mul, exp.Min, exp.Max, exp.Least, exp.Greatest),
        *(exp.Count, exp.ArgMin, exp.ArgMax, exp.Array, exp.Bracket, exp.Explode, exp.Collate),
    )
)


class CannotLower(InvalidInput):
    """A query uses something that the other engine is not known to read in the same way."""


@dataclass(frozen=True)
class Dialect:
    """`name` is sqlglot's. `rewrite` restates what the engine would lack or read differently."""

    title: str
    name: str
    nodes: frozenset[type[exp.Expr]]
    rewrite: Callable[[exp.Expr], exp.Expr]
    functions: frozenset[str] = frozenset()  # known, though sqlglot has no node for them


def parse(subject: str, template: str, texts: Mapping[str, str] | None = None) -> exp.Expr:
    """`texts` gives the placeholders that are no relations. `subject` is what an error names."""
    given = texts or {}
    sql = render(template, lambda name: given.get(name, f'{STORED}."{name}"'))
    try:
        [tree] = parsing.parse(sql)
    except (sqlglot.errors.SqlglotError, ValueError) as error:
        raise CannotLower(f"{subject} cannot be parsed: {error}") from None
    assert tree is not None
    # In a subquery that begins with FROM, sqlglot gives the joins to the first table.
    for clause in tree.find_all(exp.From):
        if isinstance(select := clause.parent, exp.Select) and clause.this.args.get("joins"):
            select.set("joins", [*clause.this.args.pop("joins"), *(select.args.get("joins") or [])])
    return tree


def qualified(subject: str, tree: exp.Expr, relations: Mapping[str, Columns]) -> exp.Expr:
    """Each column gets its table, each * its columns, and each USING its condition."""
    schema: dict[str, object] = {STORED: {name: dict(c) for name, c in relations.items()}}
    try:
        return qualify(tree, dialect="duckdb", schema=schema, quote_identifiers=False)
    except sqlglot.errors.SqlglotError as error:
        raise CannotLower(f"{subject} cannot be lowered: {error}") from None


def check_known(subject: str, tree: exp.Expr, dialect: Dialect) -> None:
    for node in tree.walk():
        is_function = isinstance(node, exp.Anonymous) and node.name.lower() in dialect.functions
        if not (is_function or type(node) in dialect.nodes):
            text = node.sql("duckdb", unsupported_level=sqlglot.ErrorLevel.IGNORE)[:80]
            raise CannotLower(f"{subject} uses {text}, which dynfo cannot say in {dialect.title}")


def lower(subject: str, tree: exp.Expr, dialect: Dialect) -> str:
    """The text of a qualified tree.

    >>> from dynfo.logic.lowering.spark import SPARK
    >>> lower("the step tally", parse("", "SELECT median(1)"), SPARK)
    Traceback (most recent call last):
    dynfo.logic.lowering.CannotLower: the step tally uses MEDIAN(1), which dynfo cannot say in Spark
    """
    check_known(subject, tree, dialect)
    try:
        return dialect.rewrite(tree).sql(
            dialect.name, identify=True, comments=False, unsupported_level=sqlglot.ErrorLevel.RAISE
        )
    except sqlglot.errors.SqlglotError as error:
        raise CannotLower(f"{subject} cannot be said in {dialect.title}: {error}") from None


def ancestors(node: exp.Expr) -> list[exp.Expr]:
    return [node.parent, *ancestors(node.parent)] if node.parent else []
