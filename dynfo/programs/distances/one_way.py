"""The rules for one directed edge, from a to b.

A start is a vertex whose distance to b changes, and a goal one whose distance from a does. Only a
pair of a start and a goal can change. After a delete its path leaves the starts by some edge, or
else, read backwards, enters the goals by one: Dong and Su's rule, with distances. The part inside
is an old distance unless some vertex is on both sides, which takes a cycle through the edge. Then
the rule only lists the suspect pairs, and the bulk step of `suspects` searches among them.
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

# `probe` lists for each side the vertices u whose distances matter, each with its part.
_SIDES = """
    WITH edge AS ({edge}),
    probe AS (
        SELECT unnest([a, b, b, a]) AS u, unnest([true, true, false, false]) AS is_start,
            unnest([0, 1, 0, 1]) AS part, w, w AS step
        FROM edge
        {others}
    )
    SELECT x, is_start, own AS l, w, {grows} AS grows
    FROM (
        SELECT x, is_start, w,
            min(CASE WHEN part = 0 THEN l END) AS own,
            min(CASE WHEN part = 1 THEN l END) AS across,
            min(CASE WHEN part = 2 THEN l + step END) AS beside
        FROM (
            SELECT v AS x, l, probe.* FROM {level} JOIN probe ON x = u WHERE is_start
            UNION ALL
            SELECT x, l, probe.* FROM {level} JOIN probe ON v = u WHERE NOT is_start
        ) AS probed
        GROUP BY x, is_start, w
    ) AS distances
    WHERE {moved}
"""


def _sides_of_insert(shape: Shape) -> Step:
    moved = "across IS NULL OR own + w < across"
    select = fill(_SIDES, edge=one_edge.shrinking(shape), others="", grows="false", moved=moved)
    means = "The vertices that the edge now brings closer to b, and those closer from a."
    return Step("sides", means, Action.INSERT, SIDE, select)


def _sides_of_delete(shape: Shape) -> Step:
    w = lengths.of_arc(shape)
    others = f"""
        UNION ALL
        SELECT x, true, 2, edge.w, {w} FROM {{arc}} JOIN edge ON y = b
        UNION ALL
        SELECT y, false, 2, edge.w, {w} FROM {{arc}} JOIN edge ON x = a
    """
    moved = "own + w = across AND beside IS DISTINCT FROM across"
    select = fill(_SIDES, edge=one_edge.growing(shape), others=others, grows="true", moved=moved)
    means = "The vertices for which no other edge into b, or none out of a, is as good."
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
    means="Either side will do. Fewer edges cross the rim of the smaller one.",
    action=Action.INSERT,
    target=CHOICE,
    kind=Kind.HINT,
    select=f"SELECT {' <= '.join(_COUNTS)} AS from_a\nFROM {{_side}}",
)

# Some vertex is on both sides.
_TANGLED = """
    EXISTS (SELECT x FROM {_side} WHERE grows GROUP BY x HAVING min(is_start) < max(is_start))
"""


_FIND_SUSPECTS = suspects.of_one_edge(
    fill(
        """
        start AS (SELECT x AS v, l + w AS up FROM {_side} WHERE is_start AND {tangled}),
        goal AS (SELECT x, l AS down FROM {_side} WHERE NOT is_start)
        """,
        tangled=_TANGLED,
    )
)


def _detours(shape: Shape, *, from_a: bool) -> Step:
    """From the side of b it is the same rule, with every edge and distance turned round."""
    sides = """
        near AS (
            SELECT x, l AS up FROM {_side}, {choice}
            WHERE grows AND {chosen} AND {own} AND NOT {tangled}
        ),
        far AS (SELECT x, w + l AS down FROM {_side}, {choice} WHERE grows AND {chosen} AND {other})
    """
    start, goal = "is_start", "NOT is_start"
    along, against = "{level}", "(SELECT x AS v, v AS x, l FROM {level})"
    turned = f"(SELECT y AS x, x AS y{', w' * shape.weighted} FROM {{arc}})"
    rule = fill(
        one_edge.DETOURS,
        w=lengths.of_arc(shape),
        arcs="{arc}" if from_a else turned,
        onward=along if from_a else against,
        backward=against if from_a else along,
        pair="over_edge.v, over_edge.x" if from_a else "over_edge.x AS v, over_edge.v AS x",
    )
    sides = fill(
        sides,
        tangled=_TANGLED,
        chosen="from_a" if from_a else "NOT from_a",
        own=start if from_a else goal,
        other=goal if from_a else start,
    )
    name = f"detours_{'forward' if from_a else 'backward'}"
    select = fill("WITH\n{sides},\n{rule}", sides=sides, rule=rule)
    return Step(name, one_edge.DETOUR_MEANS, Action.INSERT, DELTA, select)


def rules(shape: Shape, *, shrinks: bool, grows: bool) -> tuple[Step, ...]:
    """For an edge that may come or get shorter, and one that may go or get longer."""
    insert = (_sides_of_insert(shape), _REFUSE_PAIRS, _SHORTCUTS)
    delete = (
        *(_sides_of_delete(shape), _CHOOSE_SIDE, _FIND_SUSPECTS),
        *(_detours(shape, from_a=True), _detours(shape, from_a=False)),
    )
    return insert * shrinks + delete * grows
