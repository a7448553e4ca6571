"""Where Spark SQL reads a step differently."""

from sqlglot import exp

from dynfo.logic.lowering import CORE, Dialect


def _rewrite(tree: exp.Expr) -> exp.Expr:
    for query in list(tree.find_all(exp.Select)):
        _zip_unnests(query)
    # sqlglot shifts an index only if it knows the type. This counts from 1, as DuckDB does.
    for index in list(tree.find_all(exp.Bracket)):
        index.replace(
            exp.Anonymous(this="TRY_ELEMENT_AT", expressions=[index.this, *index.expressions])
        )
    return tree


def _zip_unnests(select: exp.Select) -> None:
    """DuckDB runs the unnests of one select list side by side. Spark would multiply them."""
    unnests = [
        node
        for column in select.expressions
        for node in column.find_all(exp.Explode)
        if node.parent_select is select
    ]
    if not unnests:
        return
    names = [f"item_{n}" for n in range(len(unnests))]
    zipped = exp.Anonymous(this="ARRAYS_ZIP", expressions=[node.this for node in unnests])
    alias = exp.TableAlias(
        this=exp.to_identifier("zipped"), columns=[*map(exp.to_identifier, names)]
    )
    select.append("laterals", exp.Lateral(this=exp.Inline(this=zipped), view=True, alias=alias))
    for node, name in zip(unnests, names, strict=True):
        node.replace(exp.column(name, "zipped"))


SPARK = Dialect("Spark", "spark", CORE | {exp.Hint}, _rewrite, frozenset({"broadcast"}))
