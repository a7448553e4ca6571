"""How DuckDB runs the programs' steps best. Nothing here changes a row that they write."""

from dataclasses import replace
from functools import cache

from dynfo.backends.duck import nesting, walking
from dynfo.logic import Action, Event, Layout, Relation, Shape, Step, View, fill
from dynfo.programs import Stored, budget, plan_for
from dynfo.programs.distances import search
from dynfo.programs.distances.cells.relations import PAIR
from dynfo.programs.distances.many_edges import refuse_pairs
from dynfo.programs.distances.relations import LEVEL
from dynfo.programs.distances.writing import DIRECTIONS, MOVE
from dynfo.programs.full_program import FullPlan
from dynfo.programs.limits import vertex_limit
from dynfo.programs.planar.trees import SEEN
from dynfo.programs.universe.relations import LINK, MEMBER, STATUS

# Up to this many vertices, planning a join that skips tiles costs more than reading them.
_TOO_SMALL_TO_SKIP = 2_000

_TESTING_PAIRS = (
    *("weigh_sides", "shortcuts_of_many", "find_suspects_of_many"),
    *("weigh_suspects", "search_suspects", "clear__suspect"),
)

_MISSING_TRIGGERS = """
    -- A view cannot ask for its own database, so it looks for its own text in all of them.
    WITH home AS (
        SELECT database_name FROM duckdb_views()
        WHERE schema_name = {graph} AND view_name = 'status' AND contains(sql, {revision})
    )
    SELECT min('triggers are missing: open the database with the driver, or run dynfo refresh')
        AS fault
    FROM (SELECT * FROM {_parts}, home WHERE kind = 'trigger') AS part
    ANTI JOIN duckdb_triggers() AS there
        ON there.database_name = part.database_name AND trigger_name = part.name
        AND there.schema_name = part.schema_name AND there.table_name = part.table_name
"""

# Millions of pairs may lie between the sides of a new edge, and most keep their distance. Applying
# the rule to each again is faster than looking each up in `_delta`.
_SHORTEN = tuple(
    Step.rewrite(
        f"shorten_{direction}",
        "Write the distances that one new edge changed.",
        LEVEL,
        on=("v", "x"),
        column="l",
        value=f"start.to_{near} + goal.w + goal.to_{far}",
        others=f"""
            {{reach}} AS start, {{reach}} AS goal
            WHERE start.x = kept.v AND start.to_{near} + start.w < start.to_{far}
                AND goal.x = kept.x AND goal.to_{far} + goal.w < goal.to_{near}
                AND goal.to_{far} + goal.w < kept.l - start.to_{near}
        """,
    )
    for direction, (near, far) in zip(DIRECTIONS, (("a", "b"), ("b", "a")), strict=True)
)

_MOVE_AFTER_MANY = tuple(
    replace(
        step,
        name=f"{step.name}_many",
        means="Write the distances that many new edges changed.",
        select=f"{step.select}\n    AND (SELECT many FROM {{latest}})",
        routine=False,
        is_sparse=True,
    )
    for step in MOVE
)


def padding(relation: Relation) -> int:
    """The hidden rows of a scratch table, from which DuckDB estimates its size."""
    return 100 if relation == SEEN else relation.weight


def is_read_without_repeats(relation: Relation) -> bool:
    """Under a user's FOR EACH ROW trigger, a step that reads the statement's rows runs once for
    each of that trigger's rows. Such steps write only to these relations.
    """
    return relation.distinct or relation in (MEMBER, LINK)


@cache
def tuned_plan(names: tuple[str, ...], layout: Layout, shape: Shape, own: Stored) -> FullPlan:
    plan = plan_for(names, layout, shape, own)
    status = replace(STATUS, select=fill(STATUS.select, installation_fault=_MISSING_TRIGGERS))
    readers = tuple(status if isinstance(r, View) and r == STATUS else r for r in plan.readers)
    if PAIR in plan.relations and shape.depth:
        readers = tuple(walking.distance(shape) if r.name == "distance" else r for r in readers)
    is_small = vertex_limit(plan.programs, layout)[0] <= _TOO_SMALL_TO_SKIP
    precomputes = any(p.is_class and p.max_vertices <= _TOO_SMALL_TO_SKIP for p in plan.programs)
    steps = {}
    for event, listed in plan.steps.items():
        if is_small:  # Such a graph cannot have too many pairs.
            listed = tuple(step for step in listed if step.name != refuse_pairs(shape).name)
            steps[event] = _always_searching(listed, shape) if precomputes else listed
        else:
            listed = tuple(_without_idle_scan(step, shape) for step in listed)
            steps[event] = tuple(s for step in listed for s in _for_tiles(step, event, shape))
    return nesting.with_journals(replace(plan, readers=readers, steps=steps))


def _always_searching(steps: tuple[Step, ...], shape: Shape) -> tuple[Step, ...]:
    """A statement of many edges searches from its smaller sides, and never tests pairs instead.

    Planning that choice would slow every raw update of one edge. It would save little where such
    a statement leaves a far longer precomputation due.
    """
    roots = f"SELECT DISTINCT x AS v FROM {{_flank}} WHERE is_near AND {budget.IS_KEPT}"
    searching = search.around_roots(shape, roots)
    return tuple(
        replace(step, select=searching) if step.name == "search_from_moved" else step
        for step in steps
        if step.name not in _TESTING_PAIRS
    )


def _without_idle_scan(step: Step, shape: Shape) -> Step:
    """DuckDB hashes all of `arc` for this guard's search, even if it has no vertex to start from.
    A followed graph would pay for that in each statement, as any of them may add edges.
    """
    if not shape.followed or step.name != refuse_pairs(shape).name:
        return step
    arcs = "(SELECT * FROM {arc} LIMIT (SELECT CASE WHEN count(*) = 0 THEN 0 END FROM sample))"
    return replace(step, select=fill(step.select, arc=f"{arcs} AS arc"))


def _for_tiles(step: Step, event: Event, shape: Shape) -> tuple[Step, ...]:
    """Narrow a write to `level` to the tiles that it needs."""
    if step.target != LEVEL or event.table == "vertex" or step.action is Action.INSERT:
        return (step,)
    if event is Event.EDGE_INSERT and not shape.directed:
        return _SHORTEN if step == MOVE[0] else _MOVE_AFTER_MANY
    return (replace(step, is_sparse=True),)
