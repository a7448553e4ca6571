"""The rules for one directed edge, from a to b.

A start is a vertex whose distance to b changes, and a goal is one whose distance from a changes.
Only a pair of a start and a goal can change. After a delete, its new path leaves the starts by some
edge, and enters the goals by some edge: Dong and Su's rule, with distances. The parts before and
after that edge have their old distances, unless the deleted edge was on a cycle and some vertex is
on both sides. Then the rule only lists the pairs that may change, and `suspects` searches those.
"""

from dynfo.errors import TooLarge
from dynfo.logic import Action, Kind, Relation, Shape, Step, fill
from dynfo.programs import lengths
from dynfo.programs.distances import one_edge, suspects
from dynfo.programs.distances.relations import CHOICE, DELTA
from dynfo.programs.distances.sizing import MOST_CONNECTED, TOO_MANY_PAIRS

SIDE = Relation(
    "_side",
    "The starts with their distance to a, and the goals with theirs from b. "
    "w is the edge's old length if it grows or goes, and else its new one.",
    "x INTEGER, is_start BOOLEAN, l {length_type}, w {length_type}, grows BOOLEAN",
    scratch=True,
)

# `probe` lists the vertices u that a side measures from. `part` is 0 for the side's own end of the
# edge, 1 for the far end, and 2 for a vertex that another edge joins to the far end.
_FIND_SIDES = """
    WITH edge AS ({edge}),
    probe AS (
        SELECT unnest([a, b, b, a]) AS u, unnest([true, true, false, false]) AS is_start,
            unnest([0, 1, 0, 1]) AS part, w, w AS step
        FROM edge
        {neighbours}
    )
    SELECT x, is_start, own AS l, w, {grows} AS grows
    FROM (
        SELECT x, is_start, w, min(CASE WHEN part = 0 THEN l END) AS own, min({other}) AS other
        FROM (
            SELECT v AS x, l, probe.* FROM {level} JOIN probe ON x = u WHERE is_start
            UNION ALL
            SELECT x, l, probe.* FROM {level} JOIN probe ON v = u WHERE NOT is_start
        ) AS probed
        GROUP BY x, is_start, w
    ) AS distances
    WHERE other IS NULL OR own + w < other
"""
_NEIGHBOURS = """
    UNION ALL
    SELECT x, true, 2, edge.w, {w} FROM {arc} JOIN edge ON y = b
    UNION ALL
    SELECT y, false, 2, edge.w, {w} FROM {arc} JOIN edge ON x = a
"""


def _find_sides(shape: Shape, *, grows: bool) -> Step:
    """The rule of `one_edge`, with `other` for the distance to the far end by its other edges."""
    by_neighbours = "CASE WHEN part = 2 THEN l + step WHEN part = 1 AND x = u THEN 0 END"
    select = fill(
        fill(_FIND_SIDES, neighbours=_NEIGHBOURS if grows else ""),
        edge=one_edge.growing(shape) if grows else one_edge.shrinking(shape),
        w=lengths.of_arc(shape),
        other=by_neighbours if grows else "CASE WHEN part = 1 THEN l END",
        grows="true" if grows else "false",
    )
    means = "The vertices whose only best way to b is the edge, and the same for ways from a."
    return Step("sides", means, Action.INSERT, SIDE, select)


_COUNTS = "count(CASE WHEN is_start THEN x END)", "count(CASE WHEN NOT is_start THEN x END)"

_REFUSE_PAIRS = Step(
    name="refuse_pairs",
    means="One edge can join more pairs than the graph may have.",
    action=Action.REFUSE,
    kind=Kind.HINT,
    error=TooLarge,
    select=f"""
        SELECT 'the graph would be too large: {TOO_MANY_PAIRS}' AS message
        FROM {{_side}}
        WHERE NOT grows
        HAVING least({", ".join(_COUNTS)})
            > {MOST_CONNECTED}
    """,
)

_SHORTCUTS = Step(
    name="shortcuts",
    means="Pairs that the edge brings closer, or joins for the first time.",
    action=Action.INSERT,
    target=DELTA,
    select="""
        WITH
        start AS (SELECT x AS v, l + w AS up FROM {_side} WHERE is_start AND NOT grows),
        goal AS (SELECT x, l AS down FROM {_side} WHERE NOT is_start AND NOT grows),
        known AS (
            SELECT v, x, l FROM {level}
            WHERE v IN (SELECT v FROM start) AND x IN (SELECT x FROM goal)
        )
        SELECT start.v, goal.x, known.l AS old_l, up + down AS l
        FROM start CROSS JOIN goal LEFT JOIN known ON known.v = start.v AND known.x = goal.x
        WHERE known.l IS NULL OR up + down < known.l
    """,
)

_CHOOSE_SIDE = Step(
    name="choose_side",
    means="The rule holds from either side. Fewer edges leave or enter the smaller one.",
    action=Action.INSERT,
    target=CHOICE,
    kind=Kind.HINT,
    select=f"SELECT {' <= '.join(_COUNTS)} AS from_a\nFROM {{_side}}",
)

_SIDES_OVERLAP = """
    EXISTS (SELECT x FROM {_side} WHERE grows GROUP BY x HAVING min(is_start) < max(is_start))
"""


_FIND_SUSPECTS = suspects.of_one_edge(
    fill(
        """
        start AS (SELECT x AS v, l + w AS up FROM {_side} WHERE is_start AND {sides_overlap}),
        goal AS (SELECT x, l AS down FROM {_side} WHERE NOT is_start)
        """,
        sides_overlap=_SIDES_OVERLAP,
    )
)


def _detours(shape: Shape, *, from_a: bool) -> Step:
    """From the side of b it is the same rule, with every edge and distance reversed."""
    sides = """
        near AS (
            SELECT x, l AS up FROM {_side}, {choice}
            WHERE grows AND {chosen} AND {own} AND NOT {sides_overlap}
        ),
        far AS (SELECT x, w + l AS down FROM {_side}, {choice} WHERE grows AND {chosen} AND {other})
    """
    start, goal = "is_start", "NOT is_start"
    along, against = "{level}", "(SELECT x AS v, v AS x, l FROM {level})"
    reversed_arcs = f"(SELECT y AS x, x AS y{', w' if shape.weighted else ''} FROM {{arc}})"
    rule = fill(
        one_edge.DETOURS,
        w=lengths.of_arc(shape),
        arcs="{arc}" if from_a else reversed_arcs,
        onward=along if from_a else against,
        backward=against if from_a else along,
        pair="over_edge.v, over_edge.x" if from_a else "over_edge.x AS v, over_edge.v AS x",
    )
    sides = fill(
        sides,
        sides_overlap=_SIDES_OVERLAP,
        chosen="from_a" if from_a else "NOT from_a",
        own=start if from_a else goal,
        other=goal if from_a else start,
    )
    name = f"detours_{'forward' if from_a else 'backward'}"
    select = fill("WITH\n{sides},\n{rule}", sides=sides, rule=rule)
    return Step(name, one_edge.DETOUR_MEANS, Action.INSERT, DELTA, select)


def rules(shape: Shape, *, shrinks: bool, grows: bool) -> tuple[Step, ...]:
    """The steps for an edge that may come or get shorter (`shrinks`), or the reverse (`grows`)."""
    steps = []
    if shrinks:
        steps += [_find_sides(shape, grows=False), _REFUSE_PAIRS, _SHORTCUTS]
    if grows:
        steps += [_find_sides(shape, grows=True), _CHOOSE_SIDE, _FIND_SUSPECTS]
        steps += [_detours(shape, from_a=True), _detours(shape, from_a=False)]
    return tuple(steps)
