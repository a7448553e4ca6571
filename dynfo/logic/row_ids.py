"""A row id tells how many rows come before it, so a query could count with it. The checker lets a
query use one only to identify a row: select it, test it for NULL, compare it for equality with
another, or detect a repeated row. Ids are tracked by column name, so a query that has one may not
use syntax that renames columns implicitly.
"""

from collections.abc import Collection, Iterator

from sqlglot import exp

ROWID = "rowid"


def id_names(tree: exp.Expr, stored: Collection[str]) -> set[str]:
    """The names that stand for row ids in a query, given the `stored` columns that hold them."""
    names = set(stored)
    if any(identifier.name.lower() == ROWID for identifier in tree.find_all(exp.Identifier)):
        names.add(ROWID)
    aliases = list(tree.find_all(exp.Alias))
    while more := {a.alias.lower() for a in aliases if _is_id(a.this, names)} - names:
        names |= more
    return names


def misuses(tree: exp.Expr, names: Collection[str]) -> Iterator[exp.Expr]:
    """The parts of a query that could read a row id as a number, or a number as a row id."""
    if names:
        yield from (node for node in tree.walk() if _is_misused(node, names))


def id_places(query: exp.Expr, names: Collection[str]) -> dict[int, str]:
    """The position and name of each row id in a result."""
    columns = enumerate(_branches(query)[0].expressions)
    return {i: c.alias_or_name.lower() for i, c in columns if c.alias_or_name.lower() in names}


def _is_misused(node: exp.Expr, names: Collection[str]) -> bool:
    if isinstance(node, exp.Column) and _is_id(node, names):
        return not _only_identifies(node, names)
    if isinstance(node, exp.Alias):
        is_id = _is_id(node.this, names) or isinstance(node.this, exp.Null)
        return node.alias.lower() in names and not is_id
    if isinstance(node, exp.Join):
        using = [key.name.lower() for key in node.args.get("using") or ()]
        return node.method == "NATURAL" or ROWID in using
    if isinstance(node, exp.TableAlias):
        return bool(node.columns)
    if isinstance(node, exp.Star):
        select = node.parent_select
        is_read_by_name = select is not None and isinstance(_consumer(select), _READ_BY_NAME)
        return any(node.args.values()) or not (
            is_read_by_name or isinstance(node.parent, exp.Count)
        )
    if isinstance(node, exp.SetOperation):
        return any(
            id_places(b, names).keys() != id_places(node, names).keys() for b in _branches(node)
        )
    if isinstance(node, exp.Literal):  # a column of a whole row, as in t['r']
        return node.is_string and node.find_ancestor(exp.Bracket) is not None
    if isinstance(node, exp.Ordered):  # by position, or ALL
        return not isinstance(node.this, exp.Column) or node.this.name.lower() == "all"
    return False


_READ_BY_NAME = (exp.From, exp.Join, exp.CTE, exp.Exists)


def _only_identifies(column: exp.Column, names: Collection[str]) -> bool:
    use = column.parent.parent if isinstance(column.parent, exp.Alias) else column.parent
    if isinstance(use, exp.Select):
        consumer = _consumer(use)
        while isinstance(consumer, exp.SetOperation):
            consumer = _consumer(consumer)
        return consumer is None or isinstance(consumer, _READ_BY_NAME)
    if isinstance(use, exp.Is):
        return isinstance(use.expression, exp.Null)
    if isinstance(use, exp.EQ):
        return _is_id(use.this, names) and _is_id(use.expression, names)
    test = use.parent if isinstance(use, exp.Min | exp.Max) else None
    return isinstance(test, exp.LT) and test.sql().lower() == "min(rowid) < max(rowid)"


def _is_id(node: exp.Expr, names: Collection[str]) -> bool:
    return isinstance(node, exp.Column) and node.name.lower() in names


def _consumer(query: exp.Expr) -> exp.Expr | None:
    """What takes the rows of a query. A subquery in a join's condition is a value, not a table."""
    while isinstance(query.parent, exp.Subquery):
        query = query.parent
    return query if query.arg_key == "on" else query.parent


def _branches(query: exp.Expr) -> list[exp.Expr]:
    query = query.unnest()
    if isinstance(query, exp.SetOperation):
        return _branches(query.this) + _branches(query.expression)
    return [query]
