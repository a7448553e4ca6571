"""The first-order rules for one edge ab, from its own cell up. They read old pairs alone.

They are the rules of the other layouts, on a cell's overlay. There the edge shows as some changed
edges of the overlay, of which a shortest path takes at most one. The change stops at the first cell
in which no two vertices of the rim move. One edge has one cell above it at each depth, so the joins
here need not compare cells.
"""

from dynfo.logic import Action, Shape, Step, fill
from dynfo.programs.distances.cells.relations import (
    CHANGE,
    changed_ways,
    no_path,
    overlay,
    pairs_in,
)
from dynfo.programs.distances.one_edge import DETOUR_MEANS

_BOTH_WAYS = "unnest([v, x]), unnest([x, v]), old_l, l, unnest([true, false])"

_SHORTEN = """
    WITH shorter AS MATERIALIZED (
        SELECT cell, v, x, l
        FROM (
            {changed}
        ) AS changed
        WHERE is_along AND l < coalesce(old_l, {no_path})
    ),
    own AS MATERIALIZED (
        {own}
    ),
    over_edge AS MATERIALIZED (
        SELECT v, x, offer.l
        FROM (
            SELECT own.v, shorter.x, min(own.l + shorter.l) AS l
            FROM own JOIN shorter ON shorter.v = own.x
            GROUP BY own.v, shorter.x
        ) AS offer
        JOIN own USING (v, x)
        WHERE offer.l < coalesce(own.l, {no_path})
    )
    SELECT {depth}, parent, cell, {columns}
    FROM (
        SELECT over_edge.v, own.x, min(over_edge.l + own.l) AS l
        FROM own JOIN over_edge ON over_edge.x = own.v
        GROUP BY over_edge.v, own.x
    ) AS offer
    JOIN (SELECT parent, cell, v, x, l AS old_l FROM own) AS stored USING (v, x)
    WHERE l < coalesce(old_l, {no_path})
"""

# The near side is the members that had a shortest path over the edge from a to b. A new shortest
# path leaves that side by an edge of the overlay, a gate, and both its other parts are old.
_DETOURS = """
    WITH changed AS MATERIALIZED (
        {changed}
    ),
    longer AS MATERIALIZED (
        SELECT cell, v, x, old_l FROM changed WHERE is_along AND coalesce(old_l < l, l IS NULL)
    ),
    own AS MATERIALIZED (
        {own}
    ),
    near AS MATERIALIZED (
        SELECT v, x, l
        FROM (
            SELECT own.v, longer.x, min(own.l + old_l) AS over_edge
            FROM own JOIN longer ON longer.v = own.x
            GROUP BY own.v, longer.x
        ) AS ways
        JOIN own USING (v, x)
        WHERE over_edge = l
    ),
    suspect AS MATERIALIZED (
        SELECT parent, cell, v, x, l
        FROM (
            SELECT near.v, own.x, min(near.l + own.l) AS over_edge
            FROM own JOIN near ON near.x = own.v
            GROUP BY near.v, own.x
        ) AS ways
        JOIN own USING (v, x)
        WHERE over_edge = l
    ),
    gate AS MATERIALIZED (
        SELECT v, x, l
        FROM (
            {overlay}
        ) AS overlay
        SEMI JOIN near USING (v)
        ANTI JOIN (SELECT v AS x FROM near) AS inside USING (x)
    ),
    way_out AS (
        SELECT own.v, gate.x, min(own.l + gate.l) AS l
        FROM own JOIN gate ON gate.v = own.x
        WHERE own.v IN (SELECT v FROM near)
        GROUP BY own.v, gate.x
    )
    SELECT {depth}, parent, cell, {columns}
    FROM (
        SELECT suspect.parent, suspect.cell, suspect.v, suspect.x, suspect.l AS old_l,
            min(way_out.l + own.l) AS l
        FROM suspect
        LEFT JOIN way_out ON way_out.v = suspect.v
        LEFT JOIN own ON own.v = way_out.x AND own.x = suspect.x
        GROUP BY suspect.parent, suspect.cell, suspect.v, suspect.x, suspect.l
    ) AS found
    WHERE old_l IS DISTINCT FROM l
"""


def _step(name: str, means: str, template: str, depth: int, shape: Shape, ways: str) -> Step:
    """`ways` is the template's CTE of the changed edges that it works on."""
    select = fill(
        template,
        changed=changed_ways(depth, shape, "{_arc_change}"),
        own=pairs_in(ways, depth),
        overlay=overlay(ways, depth, shape),
        columns="v, x, old_l, l, true" if shape.directed else _BOTH_WAYS,
        no_path=no_path(shape),
        depth=str(depth),
    )
    return Step(f"{name}_{depth}", means, Action.INSERT, CHANGE, select, joins_in_memory=True)


def rules(shape: Shape, *, shrinks: bool, grows: bool) -> list[Step]:
    """For an edge that may come or get shorter, and an undirected one that may go or get longer."""
    steps, depths = [], range(shape.depth - 1, -1, -1)
    if grows and not shape.directed:
        steps += [_step("detours", DETOUR_MEANS, _DETOURS, d, shape, "longer") for d in depths]
    if shrinks:
        means = "Stored pairs that the edge brings closer, or joins for the first time."
        steps += [_step("shorten", means, _SHORTEN, d, shape, "shorter") for d in depths]
    return steps
