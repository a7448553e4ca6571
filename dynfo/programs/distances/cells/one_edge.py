"""The first-order rules for one edge ab, in each cell above it. They read old pairs alone.

They are the rules of the other layouts, on a cell's overlay. The starts are the members that have a
shortest way to b over the edge, and the goals those to which a has one. Only a start and a goal can
change their distance. The edge counts here with the lesser of its old and its new length.
"""

from dataclasses import replace

from dynfo.logic import Action, Kind, Relation, Shape, Step, fill
from dynfo.programs.distances.cells.climbing import Walk
from dynfo.programs.distances.cells.relations import (
    CHANGE,
    changed_ways,
    no_path,
    overlay,
    pairs_in,
)
from dynfo.programs.distances.one_edge import DETOUR_MEANS
from dynfo.programs.distances.relations import CHOICE

SIDE = Relation(
    "_side",
    "The starts and the goals in each cell above the edge, and whether the edge grows or goes. "
    "The values of l of a start and a goal add up to the length of the path over the edge.",
    "depth INTEGER, cell INTEGER, id INTEGER, is_start BOOLEAN, l {length_type}, grows BOOLEAN",
    scratch=True,
)

_SIDES = """
    WITH one AS MATERIALIZED (
        SELECT depth, cell, a, b, least(changed.old_w, changed.w) AS w,
            coalesce(changed.old_w < changed.w, changed.w IS NULL) AS grows
        FROM {_arc_change} AS changed JOIN {latest} ON x = a AND y = b
        {only_shorter}
    ),
    ends AS MATERIALIZED (
        SELECT depth, cell, unnest([a, b]) AS y,
            CAST(unnest([0, NULL]) AS {length_type}) AS at_a,
            CAST(unnest([NULL, 0]) AS {length_type}) AS at_b
        FROM one
    ),
    {climbs}
    SELECT back.depth, back.cell, y, true, at_a + w, grows
    FROM {back} AS back, one
    WHERE at_a + w <= coalesce(at_b, {no_path})
    UNION ALL
    SELECT onward.depth, onward.cell, y, false, at_b, grows
    FROM onward, one
    WHERE w + at_b <= coalesce(at_a, {no_path})
"""

CHOOSE_SIDE = Step(
    name="choose_side",
    means="The rule of detours holds from either side. From the smaller one it reads fewer rows.",
    action=Action.INSERT,
    target=CHOICE,
    kind=Kind.HINT,
    select="""
        SELECT 2 * count(CASE WHEN is_start THEN id END) <= count(*) AS from_a FROM {_side}
    """,
)

_SHORTEN = """
    WITH side AS MATERIALIZED (SELECT cell, id, is_start, l FROM {_side} WHERE NOT grows)
    SELECT depth, CASE WHEN v_on_rim AND x_on_rim THEN parent END, pair.cell, {ends},
        pair.l, start.l + goal.l
    FROM {_pair} AS pair
    JOIN side AS start ON start.cell = pair.cell AND start.id = v AND start.is_start
    JOIN side AS goal ON goal.cell = pair.cell AND goal.id = x AND NOT goal.is_start
    WHERE pair.cell IN (SELECT cell FROM side)
        AND start.l + goal.l < coalesce(pair.l, {no_path})
"""

# A new shortest path leaves the near side by an edge of the overlay, and both its parts are old.
_DETOURS = """
    WITH changed AS MATERIALIZED (
        {changed}
    ),
    side AS MATERIALIZED (
        SELECT cell, id, is_start = from_a AS is_near, l
        FROM {_side}, {choice}
        WHERE grows AND depth = {depth} AND cell IN (SELECT cell FROM changed)
    ),
    own AS MATERIALIZED (
        {own}
    ),
    suspect AS MATERIALIZED (
        SELECT parent, own.cell, v, x, own.l
        FROM own
        JOIN side AS near ON near.cell = own.cell AND near.id = v AND near.is_near
        JOIN side AS far ON far.cell = own.cell AND far.id = x AND NOT far.is_near
        WHERE own.l = near.l + far.l
    ),
    gate AS MATERIALIZED (
        SELECT v, x, l
        FROM (
            {overlay}
        ) AS overlay
        SEMI JOIN (SELECT id FROM side WHERE is_near) AS tail ON tail.id = v
        ANTI JOIN (SELECT id FROM side WHERE is_near) AS head ON head.id = x
    ),
    way_out AS MATERIALIZED (
        SELECT own.v, gate.x, min(own.l + gate.l) AS l
        FROM own JOIN gate ON gate.v = own.x
        WHERE own.v IN (SELECT v FROM suspect)
        GROUP BY own.v, gate.x
    ),
    onward AS MATERIALIZED (
        SELECT v, x, l FROM own
        WHERE v IN (SELECT x FROM gate) AND x IN (SELECT x FROM suspect)
    )
    SELECT {depth}, parent, cell, unnest([v, x]), unnest([x, v]), old_l, l
    FROM (
        SELECT parent, cell, suspect.v, suspect.x, suspect.l AS old_l,
            min(way_out.l + onward.l) AS l
        FROM suspect
        LEFT JOIN way_out ON way_out.v = suspect.v
        LEFT JOIN onward ON onward.v = way_out.x AND onward.x = suspect.x
        GROUP BY parent, cell, suspect.v, suspect.x, suspect.l
    ) AS found
    WHERE old_l IS DISTINCT FROM l
"""


def _sides(shape: Shape) -> Step:
    walk = Walk(shape, lengths=("at_a", "at_b"))
    climbs = [walk.in_each_cell("onward", "ends")]
    if shape.directed:
        climbs.append(replace(walk, backwards=True).in_each_cell("back", "ends"))
    is_shorter = f"WHERE changed.w < coalesce(changed.old_w, {no_path(shape)})"
    select = fill(
        _SIDES,
        climbs=",\n".join(climbs),
        back="back" if shape.directed else "onward",
        only_shorter=is_shorter if shape.directed else "",
        no_path=no_path(shape),
    )
    return Step("sides", "Climb from both ends of the edge.", Action.INSERT, SIDE, select)


def _shorten(shape: Shape) -> Step:
    ends = "v, x" if shape.directed else "unnest([v, x]), unnest([x, v])"
    select = fill(_SHORTEN, ends=ends, no_path=no_path(shape))
    means = "Stored pairs that the edge brings closer, or joins for the first time."
    return Step("shorten", means, Action.INSERT, CHANGE, select)


def _detours(shape: Shape, depth: int) -> Step:
    """One edge has one cell above it at each depth, so these joins need not compare cells."""
    select = fill(
        _DETOURS,
        changed=changed_ways(depth, shape, "{_arc_change}"),
        own=pairs_in("side", depth),
        overlay=overlay("suspect", depth, shape),
        depth=str(depth),
    )
    return Step(f"detours_{depth}", DETOUR_MEANS, Action.INSERT, CHANGE, select)


def rules(shape: Shape, *, shrinks: bool, grows: bool) -> list[Step]:
    """For an edge that may come or get shorter, and an undirected one that may go or get longer."""
    steps = []
    if grows and not shape.directed:
        steps += [CHOOSE_SIDE, *(_detours(shape, d) for d in reversed(range(shape.depth)))]
    if shrinks:
        steps.append(_shorten(shape))
    return [_sides(shape), *steps] if steps else []
