"""A template as one qualified tree with types, in which views and macros are written out."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sqlglot import exp
from sqlglot.optimizer.annotate_types import annotate_types

from dynfo.logic import Macro, View, lowering
from dynfo.logic.lowering import STORED, Columns


@dataclass(frozen=True)
class Scope:
    """What a template may name. `texts` are the placeholders that are no relations."""

    relations: Mapping[str, Columns]
    definitions: Mapping[str, View | Macro] = field(default_factory=dict)
    texts: Mapping[str, str] = field(default_factory=dict)


def expanded(
    subject: str, template: str, scope: Scope, arguments: Mapping[str, exp.Expr] | None = None
) -> exp.Expr:
    """`arguments` take the place of the parameters, if the template is the body of a macro."""
    tree = _written_out(subject, template, scope, arguments or {})
    if not isinstance(tree, exp.Query):
        tree = exp.select(tree)
    for coalesce in tree.find_all(exp.Coalesce):
        coalesce.meta["is_written"] = True
    for call in [node for node in tree.find_all(exp.Anonymous) if node.name.lower() == "error"]:
        # A call that never returns must not decide the type of the expression around it.
        test = exp.Is(this=call.expressions[0], expression=exp.Null())
        call.replace(exp.Case(ifs=[exp.If(this=test, true=exp.Null())])).meta["is_error"] = True
    tree = lowering.qualified(subject, tree, scope.relations)
    _drop_needless_coalesces(tree)
    return _typed(tree, scope)


def _written_out(
    subject: str, template: str, scope: Scope, arguments: Mapping[str, exp.Expr]
) -> exp.Expr:
    root = exp.Paren(this=lowering.parse(subject, template, scope.texts))
    # The deepest come first, so that the arguments of a call are written out before it is.
    for node in reversed(list(root.walk())):
        if isinstance(node, exp.Column) and not node.table and node.name in arguments:
            is_selected = isinstance(node.parent, exp.Select)
            value = exp.paren(arguments[node.name])
            node.replace(exp.alias_(value, node.name) if is_selected else value)
        elif isinstance(node, exp.Dot) and node.this.name == STORED:
            node.replace(exp.Paren(this=_definition(subject, node.expression, scope)))
        elif isinstance(node, exp.Table) and node.db == STORED:
            name = node.this.name
            if name in scope.definitions:
                alias = node.args.get("alias") or exp.TableAlias(this=exp.to_identifier(name))
                node.replace(exp.Subquery(this=_definition(subject, node.this, scope), alias=alias))
    tree: exp.Expr = root.this.pop()
    return tree


def _definition(subject: str, use: exp.Expr, scope: Scope) -> exp.Expr:
    found = scope.definitions.get(use.name)
    if found is None:
        raise lowering.CannotLower(f"{subject} calls {use.name}, which is no macro of the graph")
    if isinstance(found, View):
        return _written_out(subject, found.select, scope, {})
    arguments = dict(zip(found.parameters, use.expressions, strict=False))
    return _written_out(subject, found.body, scope, arguments)


def _drop_needless_coalesces(tree: exp.Expr) -> None:
    """A column of USING becomes a COALESCE of both sides, which no index can answer. Without a
    right or full join, the left side has the same value.
    """
    for coalesce in list(tree.find_all(exp.Coalesce)):
        joins = coalesce.parent_select.args.get("joins") or [] if coalesce.parent_select else []
        is_outer = any(join.side in ("RIGHT", "FULL") for join in joins)
        if not (coalesce.meta.get("is_written") or is_outer):
            coalesce.replace(coalesce.this)


def _typed(tree: exp.Expr, scope: Scope) -> exp.Expr:
    """sqlglot gives some functions no type or the wrong one. A cast tells it the right one."""
    schema: dict[str, object] = {STORED: {name: dict(c) for name, c in scope.relations.items()}}
    while True:
        tree = annotate_types(tree, schema=schema, dialect="duckdb")
        found = [(node, _right_type(node)) for node in tree.walk() if not node.meta.get("is_cast")]
        if not (wrong := [(node, kind) for node, kind in found if kind]):
            return tree
        for node, kind in wrong:
            node.meta["is_cast"] = True
            cast = node.replace(exp.Cast(to=kind.copy()))
            cast.set("this", node)


def is_known(kind: exp.DataType | None) -> bool:
    return kind is not None and not any(
        part.is_type("unknown", "null") for part in kind.find_all(exp.DataType)
    )


def _right_type(node: exp.Expr) -> exp.DataType | None:
    if isinstance(node, exp.DPipe):
        kinds = [side.type for side in (node.this, node.expression) if is_known(side.type)]
        return next((kind for kind in kinds if kind.is_type("array")), None)
    if isinstance(node, exp.ArgMin | exp.ArgMax) and not isinstance(node.parent, exp.Filter):
        return node.this.type if is_known(node.this.type) and not node.args.get("count") else None
    if isinstance(node, exp.Anonymous) and node.name.lower() == "list_position":
        return exp.DataType.build("INTEGER")
    return None
