"""Holds a query to its kind. Whatever is not on a list here is rejected.

>>> check("SELECT v, min(l) + 1 FROM level GROUP BY v", Kind.FIRST_ORDER, tables={"level"})
>>> check("SELECT count(*) FROM level", Kind.FIRST_ORDER, tables={"level"})
Traceback (most recent call last):
dynfo.logic.checker.NotFirstOrder: COUNT(*) is not allowed in a first-order query
"""

from collections.abc import Collection, Iterator, Mapping

import sqlglot
from sqlglot import exp

from dynfo.errors import DynfoError
from dynfo.logic.model import Kind, Macro, View
from dynfo.logic.program import Plan
from dynfo.logic.templates import fill, render


class NotFirstOrder(DynfoError):
    """A query uses more than its kind allows."""


_QUERIES = (
    *(exp.Select, exp.From, exp.Join, exp.Where, exp.Group, exp.Having, exp.Distinct),
    *(exp.Union, exp.Except, exp.Intersect, exp.Subquery, exp.With, exp.CTE, exp.Exists),
    *(exp.Table, exp.TableAlias, exp.Alias, exp.Column, exp.Identifier, exp.Star),
    *(exp.Order, exp.Ordered),  # the order of rows says nothing, as there is no LIMIT
)
_LOGIC = (
    *(exp.And, exp.Or, exp.Not, exp.Paren, exp.Case, exp.If, exp.Coalesce, exp.Is, exp.In),
    *(exp.EQ, exp.NEQ, exp.LT, exp.LTE, exp.GT, exp.GTE, exp.NullSafeEQ, exp.NullSafeNEQ),
    *(exp.Literal, exp.Boolean, exp.Null, exp.Cast, exp.DataType),
)
_ARITHMETIC = (
    *(exp.Add, exp.Sub, exp.Neg),
    *(exp.Min, exp.Max, exp.ArgMin, exp.ArgMax, exp.Least, exp.Greatest),
)
# A word stands for a relation from positions to letters. Looking for a letter is a query on that.
_WORDS = (
    *(exp.Array, exp.DPipe, exp.Length, exp.Bracket, exp.Slice, exp.Explode),
    *(exp.ArrayContains, exp.ArrayPosition),
)
_FIRST_ORDER = frozenset((*_QUERIES, *_LOGIC, *_ARITHMETIC, *_WORDS))
_HINT = _FIRST_ORDER | {exp.Count}
_BULK = _HINT | {exp.Window, exp.RowNumber, exp.Sum, exp.ArrayAgg, exp.Mul, exp.Div}
_ALLOWED = {Kind.FIRST_ORDER: _FIRST_ORDER, Kind.HINT: _HINT, Kind.BULK: _BULK}
_UNPARSED_FUNCTIONS = {"generate_subscripts", "list_position", "error"}


def check(
    sql: str, kind: Kind, tables: Collection[str], definitions: Mapping[str, str] | None = None
) -> None:
    """Raise unless `sql`, and every view and macro in `definitions` that it uses, is of `kind`."""
    _check(sql, kind, tables, definitions or {}, ())


def _check(
    sql: str,
    kind: Kind,
    tables: Collection[str],
    definitions: Mapping[str, str],
    within: tuple[str, ...],
) -> None:
    try:
        statements = sqlglot.parse(sql, dialect="duckdb")
    except sqlglot.errors.SqlglotError as error:
        raise NotFirstOrder(f"cannot be parsed: {error}") from error
    if len(statements) != 1 or statements[0] is None:
        raise NotFirstOrder("a query is one statement")
    for name in dict.fromkeys(_references(statements[0], kind)):
        if name in within:
            raise NotFirstOrder(f"{name} is defined by itself")
        if name in definitions:
            try:
                _check(definitions[name], kind, tables, definitions, (*within, name))
            except NotFirstOrder as error:
                raise NotFirstOrder(f"in {name}: {error}") from None
        elif name not in tables:
            raise NotFirstOrder(f"{name} is no known relation or function")


def _references(tree: exp.Expr, kind: Kind) -> Iterator[str]:
    """Check each node, and give the names that are defined outside the query."""
    for node in tree.walk():
        if isinstance(node, exp.Anonymous):
            if node.name.lower() not in _UNPARSED_FUNCTIONS:
                yield node.name.lower()
        elif type(node) not in _ALLOWED[kind] or _is_misused(node, kind):
            raise NotFirstOrder(f"{node.sql('duckdb')[:80]} is not allowed in a {kind} query")
        elif isinstance(node, exp.Table) and node.name and not _names_a_cte(node):
            yield node.name.lower()


def _is_misused(node: exp.Expr, kind: Kind) -> bool:
    if isinstance(node, exp.With):
        return bool(node.args.get("recursive")) and kind is not Kind.BULK
    if isinstance(node, exp.Min | exp.Max | exp.ArgMin | exp.ArgMax):
        # The k least, for a fixed k, are k nested minima. For any other k they would count.
        counts = [*node.expressions, *filter(None, [node.args.get("count")])]
        if isinstance(node.this, exp.Distinct):
            counts += node.this.expressions[1:]
        return not all(isinstance(k, exp.Literal) and k.is_int and int(k.name) < 9 for k in counts)
    if isinstance(node, exp.Column) and node.name.lower() == "rowid":
        return not _tells_rows_apart(node)
    if isinstance(node, exp.Slice):
        return bool(node.args.get("step"))  # every other letter would give parity
    if isinstance(node, exp.Table):
        return bool(node.db)  # a plan has one schema
    if isinstance(node, exp.Except | exp.Intersect):
        return not node.args.get("distinct")  # with ALL, they subtract multiplicities
    if isinstance(node, exp.Join):
        return node.method not in ("", "NATURAL")  # POSITIONAL numbers the rows
    return isinstance(node, exp.Select) and bool(node.args.get("qualify"))


def _tells_rows_apart(rowid: exp.Column) -> bool:
    """A row id counts the rows before it. It may serve as a result's key, or show a repeat."""
    use = rowid.parent
    if isinstance(use, exp.Alias):
        return use.parent is rowid.root()
    test = use.parent if isinstance(use, exp.Min | exp.Max) else None
    return test is not None and test.sql().lower() == "min(rowid) < max(rowid)"


def _names_a_cte(table: exp.Table) -> bool:
    inner: exp.Expr = table
    while inner.parent:
        outer = inner.parent
        if isinstance(outer, exp.With):
            visible = outer.expressions[: None if outer.args.get("recursive") else inner.index]
        else:
            clause = outer.args.get("with_")
            visible = clause.expressions if clause and clause is not inner else []
        if any(cte.alias.lower() == table.name.lower() for cte in visible):
            return True
        inner = outer
    return False


def check_plan(plan: Plan) -> None:
    """Check every step, view and macro of a plan against the kind that it declares."""

    def plain(template: str) -> str:
        text = fill(template, name_type="VARCHAR")
        return render(text, lambda name: f'"{name.removeprefix("other.")}"')

    def text(reader: View | Macro) -> str:
        return plain(reader.select if isinstance(reader, View) else reader.body)

    tables = {"inserted", "deleted", *(relation.name for relation in plan.relations)}
    definitions = {reader.name: text(reader) for reader in plan.readers}
    queries = {(reader.name, text(reader), reader.kind) for reader in plan.readers}
    for steps in plan.steps.values():
        queries |= {(step.name, plain(step.select), step.kind) for step in steps if step.select}
    for name, sql, kind in sorted(queries):
        try:
            check(sql, kind, tables, definitions)
        except NotFirstOrder as error:
            raise NotFirstOrder(f"{name}: {error}") from None
