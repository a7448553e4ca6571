"""Where PostgreSQL lacks something that a step uses, or reads it differently.

The tree must have its types. `error(text)` becomes a call of the function that is given.
"""

from functools import partial

from sqlglot import exp

from dynfo.logic.lowering import CORE, CannotLower, Dialect, ancestors, recursion
from dynfo.logic.lowering.expanding import is_known
from dynfo.logic.lowering.recursion import as_sql

_NODES = CORE | {
    *(exp.Order, exp.Ordered, exp.Var, exp.Limit, exp.Values, exp.Tuple, exp.Filter, exp.Between),
    *(exp.All, exp.Any, exp.LogicalOr, exp.LogicalAnd, exp.Mod, exp.Abs, exp.Placeholder),
    *(exp.DPipe, exp.Length, exp.Slice, exp.ArrayContains, exp.ArrayPosition, exp.CountIf),
    *(exp.Window, exp.RowNumber, exp.Sum, exp.ArrayAgg, exp.Div, exp.Nullif),
}
_BY_ORDER = (exp.LT, exp.LTE, exp.GT, exp.GTE, exp.Between, exp.Least, exp.Greatest)
_EXTREMES = (exp.Min, exp.Max, exp.ArgMin, exp.ArgMax)


def postgres(fail: str) -> Dialect:
    functions = frozenset({"list_position", "generate_subscripts", "nextval"})
    return Dialect("PostgreSQL", "postgres", _NODES, partial(_rewrite, fail=fail), functions)


def type_name(kind: exp.DataType) -> str:
    return "NUMERIC" if kind.is_type("int128") else kind.sql("postgres").replace("VARCHAR", "TEXT")


def _rewrite(tree: exp.Expr, fail: str) -> exp.Expr:
    for select in tree.find_all(exp.Select):
        _spell_out_clauses(select)
    for union in tree.find_all(exp.SetOperation):
        _type_nulls(union)
    for node in reversed(list(tree.walk())):  # Children come before their parents.
        if (text := _restated(node, fail)) is not None:
            node.replace(exp.Var(this=text)).type = node.type
        elif isinstance(node, exp.Collate):
            node.replace(node.this)
        elif isinstance(node, exp.CTE):
            recursion.restate(node, type_name)
        elif isinstance(node, (*_BY_ORDER, exp.Ordered)):
            node.set("this", _in_byte_order(node.this))
    return tree


def _spell_out_clauses(select: exp.Select) -> None:
    places = list(enumerate(select.expressions, 1))
    if (group := select.args.get("group")) and group.args.get("all"):
        keys = [exp.Literal.number(n) for n, column in places if not column.find(exp.AggFunc)]
        select.set("group", exp.Group(expressions=keys) if keys else None)
    if order := select.args.get("order"):
        first = order.expressions[0]
        if first.name.upper() == "ALL":
            descending = first.args.get("desc")
            every = [exp.Ordered(this=c.unalias().copy(), desc=descending) for _, c in places]
            order.set("expressions", every)
        # The name of a result's column cannot take a collation, and its expression can.
        named = {column.alias_or_name: column.unalias() for _, column in places}
        for key in (ordered.this for ordered in order.expressions):
            is_alias = isinstance(key, exp.Column) and not key.table and key.name in named
            if is_alias and not select.args.get("distinct") and _is_text(named[key.name]):
                key.replace(named[key.name].copy())
    joins = select.args.get("joins") or []
    for join in joins:
        if not (join.kind or join.side or join.args.get("on")):
            join.set("kind", "CROSS")  # A comma would hide the tables before it from a later ON.
    # sqlglot moves a semi or anti join to WHERE, which a later right or full join would notice.
    if any(j.kind in ("SEMI", "ANTI") for j in joins) and {"RIGHT", "FULL"} & {
        j.side for j in joins
    }:
        raise CannotLower("a semi or anti join cannot stand beside a right or full join")


def _branches(query: exp.Expr) -> list[exp.Expr]:
    query = query.unnest()
    if isinstance(query, exp.SetOperation):
        return [*_branches(query.this), *_branches(query.expression)]
    return [query]


def _type_nulls(union: exp.Expr) -> None:
    """PostgreSQL takes two branches at a time, and makes text of two NULLs."""
    for columns in zip(*(branch.expressions for branch in _branches(union)), strict=False):
        kind = next((column.type for column in columns if is_known(column.type)), None)
        for value in (column.unalias() for column in columns):
            if kind and isinstance(value, exp.Null):
                value.replace(exp.Var(this=f"CAST(NULL AS {type_name(kind)})")).type = kind


def _is_text(node: exp.Expr) -> bool:
    return node.is_type(*exp.DataType.TEXT_TYPES) and not isinstance(node, exp.Literal)


def _in_byte_order(node: exp.Expr) -> exp.Expr:
    """Text is ordered as in DuckDB, whatever the database's collation."""
    is_alias = isinstance(node, exp.Column) and not node.table
    return (
        exp.Var(this=f'({as_sql(node)}) COLLATE "C"') if _is_text(node) and not is_alias else node
    )


def _restated(node: exp.Expr, fail: str) -> str | None:
    """PostgreSQL's text for a node that sqlglot would get wrong."""
    if node.meta.get("is_error"):
        around = next((a.type for a in ancestors(node) if is_known(a.type)), None)
        message = as_sql(node.args["ifs"][0].this.this)
        return f"CAST({fail}({message}) AS {type_name(around) if around else 'TEXT'})"
    if node.meta.get("by_array"):  # An index answers this test without a nested loop.
        return f"{as_sql(node.this)} = ANY (ARRAY{as_sql(node.args['query'])})"
    if isinstance(node, exp.Filter) and isinstance(node.this, _EXTREMES):
        return _extreme(node.this, as_sql(node.expression.this))
    if isinstance(node, _EXTREMES) and not isinstance(node.parent, exp.Filter | exp.Window):
        return _extreme(node, "")
    if isinstance(node, exp.Placeholder):
        return f"${node.name}"
    if isinstance(node, exp.Cast):
        return f"CAST({as_sql(node.this)} AS {type_name(node.to)})"
    if isinstance(node, exp.Bracket):
        return _letters(f"({as_sql(node.this)})", node.expressions[0], _is_text(node.this))
    if isinstance(node, exp.Length) and node.this.is_type("array"):
        return f"cardinality({as_sql(node.this)})"
    if isinstance(node, exp.ArrayContains):
        word = as_sql(node.this)
        return f"({as_sql(node.expression)} = ANY (array_remove({word}, NULL)))"
    if isinstance(node, exp.Anonymous) and node.name.lower() == "list_position":
        return f"array_position({', '.join(map(as_sql, node.expressions))})"
    if isinstance(node, exp.Mod | exp.Div):  # DuckDB raises no error for a division by zero.
        one, other = as_sql(node.this), f"nullif({as_sql(node.expression)}, 0)"
        is_remainder = isinstance(node, exp.Mod)
        return f"mod({one}, {other})" if is_remainder else f"CAST({one} AS FLOAT8) / {other}"
    return None


def _extreme(node: exp.Expr, condition: str) -> str:
    """There is no min of booleans or of UUIDs, no arg_min, and no list of the k least."""
    is_least, has_key = (
        isinstance(node, exp.Min | exp.ArgMin),
        not isinstance(node, exp.Min | exp.Max),
    )
    key = node.expression if has_key else node.this
    count = node.args.get("count") if has_key else next(iter(node.expressions), None)
    value, order = as_sql(node.this), as_sql(_in_byte_order(key))
    tests = [condition] if condition else []
    if has_key or count or key.is_type("uuid"):
        tests += [f"({value}) IS NOT NULL", f"({as_sql(key)}) IS NOT NULL"]
        listed = f"array_agg({value} ORDER BY {order} {'ASC' if is_least else 'DESC'})"
        part = f"1:{as_sql(count)}" if count else "1"
        return f"({listed} FILTER (WHERE {' AND '.join(f'({test})' for test in tests)}))[{part}]"
    names = ("bool_and", "bool_or") if key.is_type("boolean") else ("min", "max")
    call = f"{names[0] if is_least else names[1]}({order})"
    return f"{call} FILTER (WHERE {condition})" if condition else call


def _letters(word: str, index: exp.Expr, is_text: bool) -> str:
    """In DuckDB a negative index counts from the end, and a text can be indexed too."""
    size = f"length{word}" if is_text else f"cardinality{word}"

    def place(given: exp.Expr | None, otherwise: str = "") -> str:
        if given is None:
            return otherwise
        text = as_sql(given)
        if isinstance(given, exp.Literal):
            return text
        return f"CAST(CASE WHEN {text} < 0 THEN {size} + 1 + ({text}) ELSE {text} END AS INTEGER)"

    if not isinstance(index, exp.Slice):
        return f"substr({word}, {place(index)}, 1)" if is_text else f"{word}[{place(index)}]"
    first, last = place(index.this, "1"), place(index.expression, size)
    if is_text:
        return f"substr({word}, {first}, greatest({last} - {first} + 1, 0))"
    return f"{word}[{first}:{last}]"
