"""A step's SELECT as Spark SQL, and the queries that say which tiles it can need."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from sqlglot import exp

from dynfo.logic import Action, Event, Kind, Layout, Relation, Shape, Step, lowering, parsing
from dynfo.logic.lowering.spark import SPARK
from dynfo.logic.model import PLAIN
from dynfo.programs import lengths, plan_for
from dynfo.programs.universe.relations import LIVE


@dataclass(frozen=True)
class Scan:
    """One reference to `level` in a query. A row matters only if its key is within every bound."""

    view: str
    bounds: tuple[tuple[str, str], ...]  # a key column, and a template over small relations


@dataclass(frozen=True)
class Query:
    """`sql` reads each of `relations` as `view_of` it, and the tiles through the scans' views."""

    sql: str
    relations: tuple[str, ...]
    scans: tuple[Scan, ...]
    parts: dict[str, str]  # other views, each with a template over small relations


def view_of(relation: str) -> str:
    return f"dynfo_{relation}"


def steps_for(programs: tuple[str, ...], event: Event, shape: Shape = PLAIN) -> Iterator[Step]:
    """The steps for one valid row. The driver has checked it, and added an edge's ends."""
    for step in plan_for(programs, Layout.VIEWS, shape).steps[event]:
        needed = (step.routine or event.table == "vertex") and step.target != LIVE
        if needed and step.action is not Action.REFUSE and step.kind is not Kind.BULK:
            yield step


def _types(relation: Relation, shape: Shape) -> dict[str, exp.DataType]:
    """Names of vertices count as text."""
    columns = parsing.column_definitions(relation.columns, "TEXT", lengths.length_type(shape))
    return {column.name: column.args["kind"] for column in columns}


@cache
def columns_of(relation: Relation, shape: Shape) -> dict[str, str]:
    return {name: kind.sql("spark") for name, kind in _types(relation, shape).items()}


@cache
def transpile(step: Step, event: Event, programs: tuple[str, ...], shape: Shape = PLAIN) -> Query:
    """The SELECT of a step that follows `event`. A relation of pairs with a key lies in tiles.

    >>> step = Step("find", "", Action.INSERT, select="SELECT l FROM {level} JOIN {link} ON v = a")
    >>> transpile(step, Event.EDGE_INSERT, ("distances",)).scans[0].bounds
    (('v', 'SELECT link.a FROM {link} AS link'),)
    """
    relations = {r.name: r for r in plan_for(programs, Layout.VIEWS, shape).relations}
    relations |= dict.fromkeys(("inserted", "deleted"), relations[event.table])
    subject, types = f"the step {step.name}", {n: _types(r, shape) for n, r in relations.items()}
    tree = lowering.qualified(subject, lowering.parse(subject, step.select), types)
    for table in _stored_tables(tree):
        table.meta.update(size=relations[table.name].size, key=relations[table.name].key)
    tiled = [t for t in _stored_tables(tree) if t.meta["size"] == "pairs" and t.meta["key"]]
    scans = [Scan(f"{view_of(t.name)}_{n}", tuple(_bounds(t))) for n, t in enumerate(tiled)]
    for query in list(tree.find_all(exp.Select)):
        _hint_broadcasts(query)
    parts = _detach_small_ctes(tree) if scans else {}
    for table, scan in zip(tiled, scans, strict=True):
        _rename(table, exp.to_identifier(scan.view))
    others = {table.name for table in _stored_tables(tree)}
    for table in _stored_tables(tree):
        _rename(table, exp.to_identifier(view_of(table.name)))
    sql = lowering.lower(subject, tree, SPARK)
    return Query(sql, tuple(sorted(others)), tuple(scans), parts)


def _detach_small_ctes(tree: exp.Expr) -> dict[str, str]:
    """Let the driver evaluate the small CTEs. Spark would run each again for every reference."""
    small = [cte for cte in getattr(tree, "ctes", ()) if _is_small(cte.this)]
    templates = {
        cte.alias: _template(exp.select("*").from_(cte.this.subquery()), cte) for cte in small
    }
    for cte in small:
        cte.set("this", exp.select("*").from_(view_of(f"cte_{cte.alias}")))
    return {view_of(f"cte_{name}"): template for name, template in templates.items()}


def _hint_broadcasts(select: exp.Select) -> None:
    """A broadcast passes through the driver, so it is chosen here and never by file size."""
    joins, sources = select.args.get("joins") or [], _sources(select)
    if not joins:
        # Spark turns IN into a semi join, which takes the hint from the subquery.
        if select.find_ancestor(exp.In) and _is_small(select):
            _hint(select, sources)
        return
    # Spark cannot broadcast the left side of a semi, anti or outer join.
    left_can = not joins[0].side and joins[0].kind not in ("SEMI", "ANTI")
    _hint(select, [source for source in sources[0 if left_can else 1 :] if _is_small(source)])


def _hint(select: exp.Select, sources: list[exp.Expr]) -> None:
    if names := [exp.column(source.alias_or_name) for source in sources]:
        select.set(
            "hint", exp.Hint(expressions=[exp.Anonymous(this="BROADCAST", expressions=names)])
        )


def _bounds(tiled: exp.Table) -> Iterator[tuple[str, str]]:
    """Wherever a key column must be among the values of a small source, those values."""
    select = tiled.parent_select
    assert select is not None
    small = {source.alias_or_name: source for source in _sources(select) if _is_small(source)}
    keys = [exp.column(key, tiled.alias_or_name) for key in tiled.meta["key"]]
    for test in _required_tests(select, tiled):
        if isinstance(test, exp.EQ):
            for own, other in ((test.left, test.right), (test.right, test.left)):
                if own in keys and isinstance(other, exp.Column) and other.table in small:
                    source = small[other.table]
                    yield own.name, _template(exp.select(other.copy()).from_(source.copy()), source)
        elif isinstance(test, exp.In) and test.this in keys:
            query = test.args.get("query")
            if query and _is_small(query) and not _is_correlated(query):
                yield test.this.name, _template(exp.select("*").from_(query.copy()), query)


def _required_tests(select: exp.Select, tiled: exp.Table) -> Iterator[exp.Expr]:
    """Conditions without which a row of the tiles has no effect on the result."""
    conditions = [where.this] if (where := select.args.get("where")) else []
    for join in select.args.get("joins") or []:
        filters_left = not join.side and join.kind != "ANTI"
        filters_right = join.this is tiled and join.side not in ("RIGHT", "FULL")
        if join.args.get("on") and (filters_left or filters_right):
            conditions.append(join.args["on"])
    for condition in conditions:
        yield from condition.flatten() if isinstance(condition, exp.And) else [condition]


def _is_correlated(query: exp.Expr) -> bool:
    own = {source.alias_or_name for source in query.find_all(exp.Table, exp.Subquery)}
    return any(column.table not in own for column in query.find_all(exp.Column))


def _template(query: exp.Select, place: exp.Expr) -> str:
    """A query of its own, for DuckDB, with the CTEs that it could use at `place`."""
    if ctes := [cte.copy() for cte in _visible_ctes(place).values() if _is_small(cte.this)]:
        query.set("with_", exp.With(expressions=ctes))
    for hint in list(query.find_all(exp.Hint)):
        hint.pop()
    for table in _stored_tables(query):
        _rename(table, exp.Var(this=f"{{{table.name}}}"))
    return query.sql("duckdb", comments=False)


def _stored_tables(query: exp.Expr) -> list[exp.Table]:
    return [table for table in query.find_all(exp.Table) if table.db]


def _rename(table: exp.Table, name: exp.Expr) -> None:
    table.set("this", name)
    table.set("db", None)


def _sources(select: exp.Select) -> list[exp.Expr]:
    clauses = [select.args.get("from_"), *(select.args.get("joins") or [])]
    return [clause.this for clause in clauses if clause]


def _visible_ctes(node: exp.Expr) -> dict[str, exp.CTE]:
    """The CTEs that a node can refer to, in order of definition."""
    parent = node.parent
    if parent is None:
        return {}
    if isinstance(parent, exp.With):
        near = parent.expressions[: node.index]
    else:
        near = parent.ctes if isinstance(parent, exp.Query) and node.arg_key != "with_" else []
    return _visible_ctes(parent) | {cte.alias: cte for cte in near}


def _is_small(node: exp.Expr) -> bool:
    """Whether it reads no large relation, and forms no product that could be as large."""
    for table in node.find_all(exp.Table):
        if table.db and table.meta["size"] == "pairs":
            return False
        if not table.db and not _is_small(_visible_ctes(table)[table.name].this):
            return False
    return not any(map(_is_product, node.find_all(exp.Select)))


def _is_product(select: exp.Select) -> bool:
    first, joins = _sources(select)[:1], select.args.get("joins") or []
    factors = first + [join.this for join in joins if not _has_equality(join)]
    return sum(not _is_one_row(factor) for factor in factors) > 1


def _has_equality(join: exp.Join) -> bool:
    return join.kind in ("SEMI", "ANTI") or bool((on := join.args.get("on")) and on.find(exp.EQ))


def _is_one_row(source: exp.Expr) -> bool:
    if isinstance(source, exp.Table) and source.db:
        return bool(source.meta["size"] == "one")
    query = (_visible_ctes(source)[source.name] if isinstance(source, exp.Table) else source).this
    if not isinstance(query, exp.Select) or query.args.get("group"):
        return False
    return all(column.unalias().find(exp.AggFunc) for column in query.expressions)
