"""A search among the suspects: the pairs that had a shortest path over an edge that grows or goes.

All other pairs have their new distance already, in `level` or in `_delta`. So the search from v
starts at the edges that lead from those to its suspects, and never leaves the suspects.
"""

from dataclasses import replace

from dynfo.logic import Action, Kind, Relation, Shape, Step, fill
from dynfo.programs import budget, lengths
from dynfo.programs.distances import search
from dynfo.programs.distances.relations import DELTA, LEVEL, changed_pairs

SUSPECT = Relation(
    "_suspect",
    "The pairs whose distance may grow, with the old one. In an undirected graph a pair is listed "
    "from each of its ends that is the v of any row.",
    LEVEL.columns,
    scratch=True,
)

# Outer joins keep DuckDB from multiplying the sides out before it reads level.
_OVER_EDGE = """
    SELECT level.v, level.x, l
    FROM {level}
    LEFT JOIN start ON start.v = level.v
    LEFT JOIN goal ON goal.x = level.x{same_edge}
    WHERE level.v IN (SELECT v FROM start) AND level.x IN (SELECT x FROM goal)
        AND l = coalesce(up + down, -1)
"""


def of_one_edge(sides: str) -> Step:
    """`sides` defines start(v, up) and goal(x, down), which add up to the old path."""
    select = fill("WITH\n{sides}\n{pairs}", sides=sides, pairs=fill(_OVER_EDGE, same_edge=""))
    means = "If the edge was on a cycle, list the pairs that had a shortest path over it."
    return Step("find_suspects", means, Action.INSERT, SUSPECT, select)


def of_many_edges(shape: Shape, sides: str) -> Step:
    """Here `start` and `goal` also have the column e, which tells the edges apart."""
    select = """
        WITH
        {sides},
        pair AS (
            SELECT DISTINCT v, x, over_edge.l
            FROM (
                {over_edge}
            ) AS over_edge
            ANTI JOIN ({changed}) AS changed USING (v, x)
        )
        SELECT v, x, l FROM pair
        {turned}
    """
    select = fill(
        select,
        sides=sides,
        over_edge=fill(_OVER_EDGE, same_edge=" AND goal.e = start.e"),
        changed=changed_pairs(shape, "{_delta}"),
        turned="" if shape.directed else _REVERSED_PAIRS,
    )
    means = "The other pairs that had a shortest path over one of the edges."
    return Step("find_suspects_of_many", means, Action.INSERT, SUSPECT, select, kind=Kind.BULK)


_REVERSED_PAIRS = """
    UNION ALL
    -- A search from v needs all the suspects of v, on whichever side of an edge it is.
    SELECT x, v, l FROM pair
    WHERE x IN (SELECT v FROM pair)
        AND NOT EXISTS (SELECT 1 FROM pair AS other WHERE other.v = pair.x AND other.x = pair.v)
"""

# The pairs just outside the suspects start at -1. Nothing improves that, so the search stops there.
_SEED = """
    SELECT v, y AS x, CAST(-1 AS {length_type}) AS l FROM rim WHERE leads_out
    UNION ALL
    SELECT v, x, CAST(l + w AS {length_type})
    FROM (
        SELECT rim.v, rim.x, w, CASE WHEN changed.v IS NULL THEN level.l ELSE changed.l END AS l
        FROM {level}
        JOIN rim ON rim.v = level.v AND rim.y = level.x AND leads_in
        LEFT JOIN ({changed}) AS changed ON changed.v = level.v AND changed.x = level.x
        UNION ALL
        SELECT rim.v, rim.x, w, l
        FROM ({changed}) AS changed
        JOIN rim ON rim.v = changed.v AND rim.y = changed.x AND leads_in
        WHERE old_l IS NULL
    ) AS entry
    WHERE l IS NOT NULL
"""
_ROUND = """
    SELECT v, arc.y, CAST(l + {w} AS {length_type})
    FROM {frontier} AS frontier JOIN {arc} USING (x)
    WHERE l >= 0
"""
_SEARCH = """
    WITH suspect AS (SELECT * FROM {_suspect} WHERE {within_budget}),
    -- The edges between a suspect (v, x) and a pair (v, y) that is no suspect.
    rim AS MATERIALIZED (
        SELECT suspect.v, suspect.x, arc.y, {w} AS w, {inward} AS leads_in, {outward} AS leads_out
        FROM suspect
        JOIN {arcs} AS arc ON arc.x = suspect.x
        ANTI JOIN suspect AS inside ON inside.v = suspect.v AND inside.x = arc.y
    ),
    found AS (
        {search}
    )
    SELECT v, x, suspect.l AS old_l, found.l
    FROM suspect LEFT JOIN found USING (v, x)
    WHERE found.l IS DISTINCT FROM suspect.l{once}
"""


def searching(shape: Shape) -> tuple[Step, ...]:
    """The steps that follow those that fill `_suspect`."""
    kind, w = lengths.length_type(shape), lengths.of_arc(shape)
    seed = fill(_SEED, length_type=kind, changed=changed_pairs(shape, "{_delta}", ", old_l, l"))
    found = search.keyed(seed, fill(_ROUND, length_type=kind, w=w), ("v", "x"))
    if shape.directed:
        arcs, inward, outward, once = search.arcs_both_ways(shape), "back", "NOT back", ""
    else:
        arcs, inward, outward = "{arc}", "true", "true"
        once = " AND (v < x OR x NOT IN (SELECT v FROM suspect))"
    select = fill(_SEARCH, arcs=arcs, inward=inward, outward=outward, once=once, w=w)
    select = fill(select, within_budget=budget.IS_KEPT, search=found)
    means = "The new distances of the suspects."
    steps = (
        # Seeding the search and writing its result take as long again as the search itself.
        budget.spend("weigh_suspects", "SELECT 2 * count(*) AS pairs FROM {_suspect}"),
        Step("search_suspects", means, Action.INSERT, DELTA, select, kind=Kind.BULK),
    )
    return tuple(replace(step, for_one_edge=shape.directed) for step in steps)
