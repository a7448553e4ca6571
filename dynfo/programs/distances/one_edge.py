"""The first-order rules for one undirected edge ab. Each finds `_delta` from the old `level` alone.

The side of a is the set of vertices whose distance to b changes, and the side of b is the reverse.
Only a pair with one vertex on each side can change. An edge that gets shorter follows the rule of
an insert. One that gets longer follows that of a delete, and is then one of the possible detours.
"""

from dynfo.logic import Action, Kind, Shape, Step, fill
from dynfo.programs import lengths
from dynfo.programs.distances.relations import CHOICE, DELTA, REACH


def shrinking(shape: Shape) -> str:
    """The statement's one edge with its new length w, if it comes or gets shorter."""
    if not shape.updates_one_edge:
        return "SELECT a, b, 1 AS w FROM {latest}"
    return "SELECT a, b, w FROM {latest} WHERE old_w IS NULL OR w < old_w"


def growing(shape: Shape) -> str:
    """The statement's one edge with its old length w, if it goes or gets longer."""
    if not shape.updates_one_edge:
        return shrinking(shape)
    return "SELECT a, b, old_w AS w FROM {latest} WHERE latest.w IS NULL OR latest.w > old_w"


_FIND_SIDES = """
    WITH probe AS (
        SELECT a, b, w, unnest([a, b]) AS v, CAST(NULL AS INTEGER) AS beside, w AS step
        FROM ({edge}) AS edge
        {neighbours}
    )
    SELECT x, to_a, to_b,
        CASE WHEN to_b IS NULL OR to_a < to_b THEN a WHEN to_a IS NULL OR to_b < to_a THEN b END
            AS pole,
        coalesce(to_a + w < other_b OR to_b + w < other_a, true) AS moved, w, {grows} AS grows
    FROM (
        SELECT x, a, b, w,
            min(CASE WHEN v = a THEN l END) AS to_a,
            min(CASE WHEN v = b THEN l END) AS to_b,
            min({other_a}) AS other_a,
            min({other_b}) AS other_b
        FROM {level} JOIN probe USING (v)
        GROUP BY x, a, b, w
    ) AS distances
"""
_NEIGHBOURS = """
    UNION ALL
    SELECT a, b, ends.w, y, x, {w}
    FROM {arc}
    JOIN (SELECT a, b, w, unnest([a, b]) AS x FROM ({edge}) AS edge) AS ends USING (x)
"""


def _find_sides(shape: Shape, *, grows: bool) -> Step:
    """`other_b` is the distance to b by its other edges. Before an insert, `level` has it already.
    Before a delete, it is the least distance through a neighbour of b.
    """
    other = "CASE WHEN v = {end} THEN l END"
    if grows:
        other = "CASE WHEN beside = {end} THEN l + step WHEN x = {end} THEN 0 END"
    select = fill(
        fill(_FIND_SIDES, neighbours=_NEIGHBOURS if grows else ""),
        edge=growing(shape) if grows else shrinking(shape),
        w=lengths.of_arc(shape),
        other_a=fill(other, end="a"),
        other_b=fill(other, end="b"),
        grows="true" if grows else "false",
    )
    means = "A vertex is on the side of one end if the edge is its only best way to the other end."
    return Step("sides", means, Action.INSERT, REACH, select)


# Defines `near`, the smaller side, and `far`, the other. `up` is the distance to the near end of
# ab, and `down` that from there over the edge. `apart` says that a and b had no path between them.
_SIDES = """
    sided AS (
        SELECT x, least(to_a, to_b) AS l, w, coalesce(to_a < to_b, to_b IS NULL) = from_a AS chosen,
            to_a IS NULL OR to_b IS NULL AS apart
        FROM {reach}, {choice}
        WHERE moved{rule}
    ),
    near AS (SELECT x, l AS up, apart FROM sided WHERE chosen),
    far AS (SELECT x, w + l AS down FROM sided WHERE NOT chosen)
"""


def _sides(shape: Shape, grows: str) -> str:
    return fill(_SIDES, rule=f" AND {grows}" if shape.updates_one_edge else "")


def shortcuts(shape: Shape) -> Step:
    select = """
        WITH {sides}
        SELECT level.v, level.x, l AS old_l, up + down AS l
        FROM {level} JOIN near ON near.x = level.v JOIN far ON far.x = level.x
        -- With one side's columns on each side, this is a condition of the hash join itself.
        WHERE NOT apart AND down < level.l - up
        UNION ALL
        SELECT near.x, far.x, NULL, up + down FROM near, far WHERE apart
    """
    means = "Pairs that the edge brings closer, or joins for the first time."
    select = fill(select, sides=_sides(shape, "NOT grows"))
    return Step("shortcuts", means, Action.INSERT, DELTA, select)


CHOOSE_SIDE = Step(
    name="choose_side",
    means="The rules hold from either side. From the smaller one they read fewer rows.",
    action=Action.INSERT,
    target=CHOICE,
    kind=Kind.HINT,
    select="""
        SELECT count(CASE WHEN to_a < to_b OR to_b IS NULL THEN x END)
            <= count(CASE WHEN to_b < to_a OR to_a IS NULL THEN x END) AS from_a
        FROM {reach}
        WHERE moved
    """,
)

# The rule of a delete, after CTEs `near` and `far`. A gate is an edge st that leaves the near side.
# `{onward}` holds the distances along `{arcs}`, and `{backward}` the distances against them.
DETOURS = """
    gate AS (
        SELECT arc.x AS s, arc.y AS t, {w} AS w
        FROM {arcs} AS arc JOIN near USING (x) ANTI JOIN near AS inside ON inside.x = arc.y
    ),
    head AS (
        SELECT near.x AS v, t, min(l + w) AS l
        FROM {backward} AS level JOIN gate ON level.v = s JOIN near USING (x)
        GROUP BY near.x, t
    ),
    tail AS (
        SELECT v AS t, x, l FROM {onward} AS level JOIN far USING (x)
        WHERE v IN (SELECT t FROM gate)
    ),
    -- Few pairs have a shortest path over ab, and only those try every gate. With inner
    -- joins DuckDB would expect one row here, and build its hash tables on the product below.
    over_edge AS (
        SELECT level.v, level.x, l
        FROM {onward} AS level
        LEFT JOIN near ON near.x = level.v LEFT JOIN far ON far.x = level.x
        WHERE level.v IN (SELECT x FROM near) AND level.x IN (SELECT x FROM far)
            AND l = coalesce(up + down, 0)
    )
    SELECT {pair}, over_edge.l AS old_l, min(head.l + tail.l) AS l
    -- The second join is probed most, and `head`, of the near side, is the smaller table.
    FROM over_edge LEFT JOIN tail USING (x) LEFT JOIN head USING (t, v)
    GROUP BY over_edge.v, over_edge.x, over_edge.l
    HAVING min(head.l + tail.l) IS DISTINCT FROM over_edge.l
"""
DETOUR_MEANS = (
    "A new shortest path leaves the near side by some edge st, and both its parts are old."
)


def detours(shape: Shape) -> Step:
    rule = fill(
        DETOURS,
        w=lengths.of_arc(shape),
        arcs="{arc}",
        onward="{level}",
        backward="{level}",
        pair="over_edge.v, over_edge.x",
    )
    select = fill("WITH {sides},\n{rule}", sides=_sides(shape, "grows"), rule=rule)
    return Step("detours", DETOUR_MEANS, Action.INSERT, DELTA, select)


def rules(shape: Shape, *, shrinks: bool, grows: bool) -> tuple[Step, ...]:
    """The steps for an edge that may come or get shorter (`shrinks`), or the reverse (`grows`)."""
    sides, changes = [], []
    if shrinks:
        sides.append(_find_sides(shape, grows=False))
        changes.append(shortcuts(shape))
    if grows:
        sides.append(_find_sides(shape, grows=True))
        changes.append(detours(shape))
    return (*sides, CHOOSE_SIDE, *changes)
