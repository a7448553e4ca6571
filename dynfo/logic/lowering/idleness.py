"""When a query can have no row, because a relation that it needs is empty."""

from collections.abc import Mapping

from sqlglot import exp

from dynfo.logic.lowering import ancestors

# True and False are constants. Text is a condition in SQL.
Condition = bool | str


def may_have_rows(query: exp.Expr, has_rows: Mapping[str, Condition]) -> Condition:
    """`has_rows` tells that for some of the relations of a qualified tree.

    >>> from dynfo.logic.lowering import parse
    >>> query = parse("", "SELECT 1 FROM {a} LEFT JOIN {b} ON true, (FROM {c} UNION FROM {d}) AS u")
    >>> may_have_rows(query, {"a": "has_a", "b": "has_b", "c": False, "d": "has_d"})
    '(has_a AND has_d)'
    """
    if isinstance(query, exp.Subquery | exp.Paren):
        return may_have_rows(query.this, has_rows)
    if isinstance(query, exp.Table):
        if query.db:
            return has_rows.get(query.name, True)
        cte = _cte_of(query)
        if cte is None:
            return True
        is_within = any(ancestor is cte for ancestor in ancestors(query))
        # A recursion adds no row to an empty seed, if its later term needs its own rows.
        return False if is_within else may_have_rows(cte.this, has_rows)
    if isinstance(query, exp.SetOperation):
        left, right = (may_have_rows(side, has_rows) for side in (query.this, query.expression))
        if isinstance(query, exp.Union):
            return _joined("OR", [left, right])
        return left if isinstance(query, exp.Except) else _joined("AND", [left, right])
    if not isinstance(query, exp.Select) or _has_one_row_anyway(query):
        return True
    return _joined("AND", [may_have_rows(needed, has_rows) for needed in _needs(query)])


def _cte_of(table: exp.Table) -> exp.CTE | None:
    """The nearest CTE of that name. In a plain WITH, a CTE's own name is an outer one."""
    above = ancestors(table)
    for clause in filter(None, (ancestor.args.get("with_") for ancestor in above)):
        for cte in clause.expressions:
            if any(cte is ancestor for ancestor in above) and not clause.args.get("recursive"):
                break
            if cte.alias == table.name:
                found: exp.CTE = cte
                return found
    return None


def _has_one_row_anyway(select: exp.Select) -> bool:
    aggregates = (found for column in select.expressions for found in column.find_all(exp.AggFunc))
    is_aggregate = any(found.parent_select is select for found in aggregates)
    group = select.args.get("group")
    return (is_aggregate or bool(select.args.get("having"))) and not (group and group.expressions)


def _needs(select: exp.Select) -> list[exp.Expr]:
    joins = select.args.get("joins") or []
    if any(join.side in ("RIGHT", "FULL") for join in joins):
        return []
    first = [clause.this] if (clause := select.args.get("from_")) else []
    needs = first + [join.this for join in joins if not join.side and join.kind != "ANTI"]
    where = select.args.get("where")
    tests = (
        []
        if not where
        else where.this.flatten()
        if isinstance(where.this, exp.And)
        else [where.this]
    )
    for test in tests:
        if isinstance(test, exp.Exists):
            needs.append(test.this)
        elif isinstance(test, exp.In) and test.args.get("query"):
            needs.append(test.args["query"])
    return needs


def _joined(word: str, conditions: list[Condition]) -> Condition:
    decides = word == "OR"
    if any(condition is decides for condition in conditions):
        return decides
    texts = list(dict.fromkeys(c for c in conditions if isinstance(c, str)))
    if not texts:
        return not decides
    return texts[0] if len(texts) == 1 else f"({f' {word} '.join(texts)})"
