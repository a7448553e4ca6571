"""Checks that a query uses only what its kind allows. Syntax that is not listed here is refused.

>>> check("SELECT v, min(l) + 1 FROM level GROUP BY v", Kind.FIRST_ORDER, tables={"level"})
>>> check("SELECT count(*) FROM level", Kind.FIRST_ORDER, tables={"level"})
Traceback (most recent call last):
dynfo.logic.checker.NotFirstOrder: COUNT(*) is not allowed in a first-order query
"""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

import sqlglot
from sqlglot import exp

from dynfo.errors import DynfoError
from dynfo.logic import parsing, row_ids
from dynfo.logic.model import Action, Kind, Macro, Relation, Step, View
from dynfo.logic.program import Plan, Program
from dynfo.logic.templates import fill, render


class NotFirstOrder(DynfoError):
    """A query uses more than its kind allows."""


_QUERIES = (
    *(exp.Select, exp.From, exp.Join, exp.Where, exp.Group, exp.Having, exp.Distinct),
    *(exp.Union, exp.Except, exp.Intersect, exp.Subquery, exp.With, exp.CTE, exp.Exists),
    *(exp.Table, exp.TableAlias, exp.Alias, exp.Column, exp.Identifier, exp.Star),
    *(exp.Order, exp.Ordered, exp.Var, exp.Limit, exp.Values, exp.Tuple, exp.Filter),
)
_LOGIC = (
    *(exp.And, exp.Or, exp.Not, exp.Paren, exp.Case, exp.If, exp.Coalesce, exp.Is, exp.In),
    *(exp.EQ, exp.NEQ, exp.LT, exp.LTE, exp.GT, exp.GTE, exp.NullSafeEQ, exp.NullSafeNEQ),
    *(exp.Literal, exp.Boolean, exp.Null, exp.Cast, exp.DataType, exp.DataTypeParam),
    *(exp.Collate, exp.Between, exp.All, exp.Any, exp.LogicalOr, exp.LogicalAnd),
)
_ARITHMETIC = (
    *(exp.Add, exp.Sub, exp.Neg, exp.Mul, exp.Mod, exp.Abs),
    *(exp.Min, exp.Max, exp.ArgMin, exp.ArgMax, exp.Least, exp.Greatest),
)
# A word (a list) stands for a relation from positions to letters, so these are queries on that.
_WORDS = (
    *(exp.Array, exp.DPipe, exp.Length, exp.Bracket, exp.Slice, exp.Explode),
    *(exp.ArrayContains, exp.ArrayPosition),
)
_FIRST_ORDER = frozenset((*_QUERIES, *_LOGIC, *_ARITHMETIC, *_WORDS))
_HINT = _FIRST_ORDER | {exp.Count}
_BULK = _HINT | {exp.Window, exp.RowNumber, exp.Sum, exp.ArrayAgg, exp.Div}
_ALLOWED = {Kind.FIRST_ORDER: _FIRST_ORDER, Kind.HINT: _HINT, Kind.BULK: _BULK}
_UNPARSED_FUNCTIONS = {"generate_subscripts", "list_position", "error"}
# Other types bring arithmetic of their own: that of the calendar, or of bits.
_TYPES = {*exp.DataType.NUMERIC_TYPES, *exp.DataType.TEXT_TYPES} - {exp.DataType.Type.BIT}
_TYPES |= {exp.DataType.Type.BOOLEAN, exp.DataType.Type.ARRAY}


@dataclass
class _Schema:
    """What a query may name, and what is known of it."""

    tables: Collection[str]
    views: Mapping[str, str]
    macros: Mapping[str, str]
    catalog: Collection[str] = ()  # the readers that look outside the graph
    with_words: Collection[str] = ()  # the tables that have a column of lists
    ids: dict[str, dict[int, str]] = field(default_factory=dict)  # the columns that hold row ids


def check(
    sql: str, kind: Kind, tables: Collection[str], definitions: Mapping[str, str] | None = None
) -> None:
    """Raise unless `sql`, and every view and macro in `definitions` that it uses, is of `kind`."""
    _check(_parse(sql), kind, _Schema(tables, definitions or {}, definitions or {}))


def _parse(sql: str) -> exp.Expr:
    try:
        statements = parsing.parse(sql)
    except sqlglot.errors.SqlglotError as error:
        raise NotFirstOrder(f"cannot be parsed: {error}") from error
    if len(statements) != 1 or statements[0] is None:
        raise NotFirstOrder("a query is one statement")
    return statements[0]


def _refusal(node: exp.Expr, why: str) -> NotFirstOrder:
    text = node.sql("duckdb", unsupported_level=sqlglot.ErrorLevel.IGNORE)
    return NotFirstOrder(f"{text[:80]} {why}")


def _check(query: exp.Expr, kind: Kind, schema: _Schema) -> None:
    if kind not in _ALLOWED:
        raise NotFirstOrder(f"a step cannot be of the kind {kind}")
    trees = list(_with_definitions(query, kind, schema, ()))
    # The length of a list as text is a sum over its elements, and so would let a query count.
    if kind is not Kind.BULK and any(_tables(tree) & {*schema.with_words} for tree in trees):
        for node in (
            node for tree in trees for node in tree.walk() if _may_cast_a_list_to_text(node)
        ):
            raise _refusal(node, f"is not allowed in a {kind} query that reads words")


def _with_definitions(
    tree: exp.Expr, kind: Kind, schema: _Schema, within: tuple[str, ...]
) -> Iterator[exp.Expr]:
    """Check a query and each definition that it reaches, and give their trees."""
    for node in tree.walk():
        is_listed = type(node) in _ALLOWED[kind] or type(node) is exp.Anonymous
        if not is_listed or _is_misused(node, kind):
            raise _refusal(node, f"is not allowed in a {kind} query")
    for node in row_ids.misuses(tree, _id_names(tree, schema)):
        raise _refusal(node, "is not allowed where a query has row ids, as it could count by them")
    if within:
        _refuse_returned_ids(tree, schema)
    yield tree
    called = {call.name.lower() for call in tree.find_all(exp.Anonymous)} - _UNPARSED_FUNCTIONS
    uses = [(name, schema.views) for name in sorted(_tables(tree) - {*schema.tables})]
    for name, definitions in uses + [(name, schema.macros) for name in sorted(called)]:
        if name in within:
            raise NotFirstOrder(f"{name} is defined by itself")
        if name in schema.catalog:
            raise NotFirstOrder(f"{name} reads the catalog, which is no part of the graph")
        if name not in definitions:
            raise NotFirstOrder(f"{name} is no known relation or function")
        try:
            yield from _with_definitions(_parse(definitions[name]), kind, schema, (*within, name))
        except NotFirstOrder as error:
            raise NotFirstOrder(f"in {name}: {error}") from None


def _tables(tree: exp.Expr) -> set[str]:
    """The relations that a query names and does not define."""
    named = (table for table in tree.find_all(exp.Table) if isinstance(table.this, exp.Identifier))
    return {table.name.lower() for table in named if not _names_a_cte(table)}


def _is_misused(node: exp.Expr, kind: Kind) -> bool:
    if isinstance(node, exp.Min | exp.Max | exp.ArgMin | exp.ArgMax):
        return not _are_small_constants(
            [*node.expressions, *filter(None, [node.args.get("count")])]
        )
    if isinstance(node, exp.Distinct):
        return not _are_small_constants(
            node.expressions[1:]
        )  # sqlglot puts an aggregate's arguments here
    if isinstance(node, exp.Limit):  # Without ORDER BY, it picks rows by their place in storage.
        is_ordered = node.parent is not None and node.parent.args.get("order")
        is_percentage = bool(node.args.get("limit_options"))
        return not is_ordered or is_percentage or not _are_small_constants([node.expression])
    if isinstance(node, exp.Var):
        return not isinstance(node.parent, exp.Ordered)  # It is the ALL of ORDER BY ALL.
    if isinstance(node, exp.Tuple):  # sqlglot also keeps the columns of DISTINCT ON in a tuple.
        return not isinstance(node.parent, exp.In | exp.Values)
    if isinstance(node, exp.Mod):  # A remainder by a column would give divisibility.
        divisor = node.expression.unnest()
        return not (isinstance(divisor, exp.Literal) and divisor.is_int and int(divisor.name) > 0)
    if isinstance(node, exp.Slice):
        return bool(node.args.get("step"))  # every other letter would give parity
    if isinstance(node, exp.Table):
        # A plan has one schema. A recursion with a key reads what it has so far as `recurring`.
        is_own = not node.db or (
            kind is Kind.BULK and node.db == "recurring" and _names_a_cte(node)
        )
        return not is_own or bool(node.args.get("ordinality"))
    if isinstance(node, exp.Except | exp.Intersect):
        return not node.args.get("distinct")  # with ALL, they subtract multiplicities
    if isinstance(node, exp.Join):
        return node.method not in ("", "NATURAL")  # POSITIONAL numbers the rows
    if isinstance(node, exp.Collate):
        return bool(node.expression != exp.to_identifier("binary", quoted=True))
    if isinstance(node, exp.DataType):
        return node.this not in _TYPES
    return kind is not Kind.BULK and _is_bulk(node)


def _is_bulk(node: exp.Expr) -> bool:
    if isinstance(node, exp.With):
        return bool(node.args.get("recursive"))
    if isinstance(node, exp.Mul):  # by a fixed number, it is repeated addition
        return not (_is_number(node.this) or _is_number(node.expression))
    if isinstance(node, exp.Array):  # ARRAY(SELECT ...) places each row by its rank
        collects = len(node.expressions) == 1 and isinstance(
            node.expressions[0].unnest(), exp.Query
        )
        return collects and not node.args.get("value_constructor")
    if isinstance(node, exp.Cast) and node.to.is_type("array"):  # from text, it counts the commas
        return not isinstance(node.this, exp.Array | exp.Null)
    if isinstance(node, exp.Cast) and node.to.this in exp.DataType.TEXT_TYPES:
        return isinstance(node.this.unnest(), exp.Array)  # Its length would sum over the letters.
    return False


def _are_small_constants(counts: list[exp.Expr]) -> bool:
    """The k least, for a fixed k, are k nested minima. For any other k they would count."""
    return all(isinstance(k, exp.Literal) and k.is_int and int(k.name) < 9 for k in counts)


def _is_number(node: exp.Expr) -> bool:
    while isinstance(node, exp.Paren | exp.Neg):
        node = node.this
    return isinstance(node, exp.Literal) and node.is_number


def _may_cast_a_list_to_text(node: exp.Expr) -> bool:
    """A cast to text that is not just tested for equality, or a whole row joined to text."""
    if isinstance(node, exp.Cast) and node.to.this in exp.DataType.TEXT_TYPES:
        use = node.parent.parent if isinstance(node.parent, exp.Collate) else node.parent
        return not isinstance(use, exp.EQ) and not isinstance(node.this, exp.Literal | exp.Null)
    if isinstance(node, exp.Column) and isinstance(node.parent, exp.DPipe) and not node.table:
        sources = node.root().find_all(exp.Table, exp.Subquery)
        return node.name.lower() in {s.alias_or_name.lower().strip("{}") for s in sources}
    return False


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


def _id_names(tree: exp.Expr, schema: _Schema) -> set[str]:
    stored = [name for table in _tables(tree) for name in schema.ids.get(table, {}).values()]
    return row_ids.id_names(tree, stored)


def _returned_ids(tree: exp.Expr, schema: _Schema) -> dict[int, str]:
    names = _id_names(tree, schema)
    return row_ids.id_places(tree, names) if names else {}


def _refuse_returned_ids(tree: exp.Expr, schema: _Schema) -> None:
    if _returned_ids(tree, schema):
        raise NotFirstOrder("only a step may return row ids")


def _check_returned_ids(step: Step, tree: exp.Expr, schema: _Schema) -> None:
    """A step may find its rows by their ids, or leave ids in scratch for a later step."""
    ids = _returned_ids(tree, schema)
    kept = schema.ids.get(_placeholder(step.target.name), {}) if step.target else {}
    if step.action is Action.INSERT:
        is_sound = ids.keys() == kept.keys()
    else:
        keys = {row_ids.ROWID, *kept.values()} & {*step.on}
        is_sound = keys == {*ids.values()} and not {*kept.values(), *keys} & {*step.sets}
    if not is_sound:
        raise NotFirstOrder(
            "row ids may only be a step's key, or have a scratch column of their own"
        )


def _find_stored_ids(steps: Mapping[Step, exp.Expr], schema: _Schema) -> None:
    """Note each scratch column that some step fills with row ids."""
    before = None
    while before != (before := sum(map(len, schema.ids.values()))):
        for step, tree in steps.items():
            if step.action is Action.INSERT and step.target and step.target.scratch:
                ids = _returned_ids(tree, schema)
                columns = parsing.column_definitions(step.target.columns) if ids else ()
                for place, column in enumerate(columns):
                    if place in ids:
                        stored = schema.ids.setdefault(_placeholder(step.target.name), {})
                        stored[place] = column.name.lower()


def _check_columns(relation: Relation) -> None:
    """A generated column or a default would compute what no step may."""
    for column in parsing.column_definitions(relation.columns):
        for constraint in column.constraints:
            if constraint.find(exp.Func, exp.Column, exp.Query):
                raise _refusal(column, "computes a value, which is for steps to do")


def _placeholder(name: str) -> str:
    """A placeholder keeps its braces: without them a name is a CTE, or is not the graph's own."""
    return "{" + name.lower() + "}"


def _as_sql(template: str) -> str:
    special = {"name_type": "VARCHAR", "length_type": "INTEGER", "graph": "'g'"}
    special["exact"] = ' COLLATE "binary"'

    def resolve(name: str) -> str:
        return special.get(name) or f'"{_placeholder(name.removeprefix("other."))}"'

    return render(fill(template), resolve)


@contextmanager
def _errors_named(name: str) -> Iterator[None]:
    try:
        yield
    except NotFirstOrder as error:
        raise NotFirstOrder(f"{name}: {error}") from None


def check_plan(plan: Plan[Program]) -> None:
    """Check every step, view and macro of a plan against the kind that it declares."""
    readers = [reader for reader in plan.readers if reader.kind in _ALLOWED]
    schema = _Schema(
        tables={*map(_placeholder, ("inserted", "deleted", *(r.name for r in plan.relations)))},
        views={_placeholder(r.name): _as_sql(r.select) for r in readers if isinstance(r, View)},
        macros={_placeholder(r.name): _as_sql(r.body) for r in readers if isinstance(r, Macro)},
        catalog={_placeholder(r.name) for r in plan.readers if r.kind not in _ALLOWED},
        with_words={
            _placeholder(r.name) for r in plan.relations if re.search(r"\[|(?i:array)", r.columns)
        },
    )
    for relation in plan.relations:
        with _errors_named(relation.name):
            _check_columns(relation)
    steps = {}
    for step in dict.fromkeys(s for listed in plan.steps.values() for s in listed if s.select):
        with _errors_named(step.name):
            steps[step] = _parse(_as_sql(step.select))
    _find_stored_ids(steps, schema)
    for reader in readers:
        with _errors_named(reader.name):
            tree = _parse(_as_sql(reader.select if isinstance(reader, View) else reader.body))
            _check(tree, reader.kind, schema)
            _refuse_returned_ids(tree, schema)
    for step, tree in steps.items():
        with _errors_named(step.name):
            _check(tree, step.kind, schema)
            _check_returned_ids(step, tree, schema)
