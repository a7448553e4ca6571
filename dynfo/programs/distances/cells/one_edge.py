"""The first-order rules for one edge ab, on the stored pairs. They read old rows alone.

They are the rules of the other layouts. A are the vertices whose distance to b changes, and B those
whose distance to a does. `{lesser}` is the lesser of the edge's old and new weight.
"""

from dataclasses import replace

from dynfo.logic import Action, Kind, Relation, Shape, Step, fill
from dynfo.programs import lengths
from dynfo.programs.distances.cells.relations import CHANGE, PAIR, between, with_kinds
from dynfo.programs.distances.one_edge import DETOUR_MEANS, growing, shrinking
from dynfo.programs.distances.relations import CHOICE

REACH = Relation(
    "_reach",
    "Ways to a and to b without the edge ab: the shortest from each hub, and those within a cell.",
    "x INTEGER, is_local BOOLEAN, to_a {length_type}, to_b {length_type}, w {length_type}",
    scratch=True,
)
SIDE = Relation(
    "_side",
    "The chosen side, and those of the other that may have a stored pair with it. "
    "is_met says that x's cell may contain a vertex of the chosen side. "
    "The values of l on the two sides add up to the length of the path over ab.",
    "x INTEGER, is_near BOOLEAN, is_met BOOLEAN, l {length_type}",
    scratch=True,
)

# A vertex is on the side of one end if ab is its one best way to the other.
_AT_A = "coalesce(to_a + w < to_b, to_a IS NOT NULL)"
_AT_B = "coalesce(to_b + w < to_a, to_b IS NOT NULL)"
_IS_NEAR = f"CASE WHEN from_a THEN {_AT_A} ELSE {_AT_B} END"

REACH_HUBS = Step(
    name="reach_hubs",
    means="How far each hub is from the two ends, by their other edges.",
    action=Action.INSERT,
    target=REACH,
    select=with_kinds(
        """
        WITH own AS MATERIALIZED (
            SELECT kind, _pair.x,
                min(CASE WHEN arc.x = a THEN l + {w} END) AS to_a,
                min(CASE WHEN arc.x = b THEN l + {w} END) AS to_b
            FROM {_pair}
            JOIN {arc} ON y = v
            JOIN (SELECT a, b, unnest([a, b]) AS x FROM {latest}) AS ends ON ends.x = arc.x
            WHERE kind >= {ENTRY} AND y <> a AND y <> b
            GROUP BY kind, _pair.x
        )
        SELECT x, is_local, to_a, to_b, {lesser} AS w
        FROM {latest}, (
            SELECT across.x, false AS is_local, min(l + to_a) AS to_a, min(l + to_b) AS to_b
            FROM {_pair} AS across JOIN own ON own.x = v
            WHERE across.kind = {ACROSS} AND own.kind = {ENTRY}
            GROUP BY across.x
            UNION ALL
            SELECT x, true, to_a, to_b FROM own WHERE kind = {INSIDE}
            UNION ALL
            SELECT unnest([a, b]), true, unnest([0, NULL]), unnest([NULL, 0]) FROM {latest}
        ) AS ways
        WHERE a IS NOT NULL
        """
    ),
)

CHOOSE_SIDE = Step(
    name="choose_side",
    means="The rules hold from either side. From the smaller one they read fewer rows.",
    action=Action.INSERT,
    target=CHOICE,
    kind=Kind.HINT,
    select=f"""
        SELECT [
            count(CASE WHEN NOT is_local AND {_AT_A} THEN x END),
            count(CASE WHEN {_AT_A} THEN x END)
        ] <= [
            count(CASE WHEN NOT is_local AND {_AT_B} THEN x END),
            count(CASE WHEN {_AT_B} THEN x END)
        ] AS from_a
        FROM {{_reach}}
    """,
)

SIDES = Step(
    name="sides",
    means="Away from the edge, a cell has vertices of the chosen side only if its rim has.",
    action=Action.INSERT,
    target=SIDE,
    select=with_kinds(
        """
        WITH member AS MATERIALIZED (
            SELECT id AS x
            FROM {_cell}
            JOIN (
                SELECT cell FROM {_rim} JOIN {_reach} ON x = id, {choice}
                WHERE is_local OR {is_near}
                UNION
                SELECT cell FROM {_cell} JOIN {_reach} ON x = id WHERE is_local
            ) AS met USING (cell)
        ),
        exit AS MATERIALIZED (
            SELECT v, x, l FROM {_pair} JOIN member USING (x) WHERE kind = {EXIT}
        ),
        reach AS (
            SELECT x, min(to_a) AS to_a, min(to_b) AS to_b, min(w) AS w,
                max(is_met) AS is_met
            FROM (
                SELECT exit.x, l + to_a AS to_a, l + to_b AS to_b, w, true AS is_met
                FROM exit JOIN {_reach} AS hub ON hub.x = v
                WHERE NOT is_local
                UNION ALL
                SELECT x, to_a, to_b, w, is_local FROM {_reach}
            ) AS ways
            GROUP BY x
        )
        SELECT x, {is_near} AS is_near, is_met,
            least(to_a, to_b) + CASE WHEN {is_near} THEN w ELSE 0 END AS l
        FROM reach, {choice}
        WHERE {at_a} OR {at_b}
        """,
        is_near=_IS_NEAR,
        at_a=_AT_A,
        at_b=_AT_B,
    ),
)


def _shorten(name: str, near: str, far: str, rows: str, **fragments: str) -> Step:
    """Applying the rule to the rows at hand is faster than looking each up in `_change`."""
    others = """
        {_side} AS near, {_side} AS far
        WHERE near.is_near AND near.x = kept.{near} AND NOT far.is_near AND far.x = kept.{far}
            -- With one side's columns on each side, this is a condition of the hash join itself.
            AND far.l < coalesce(kept.l - near.l, {no_path})
            {rows}
            {applies}
    """
    return Step.rewrite(
        f"shorten_{name}",
        "Stored pairs that the edge brings closer, or joins for the first time.",
        PAIR,
        on=("kind", "v", "x"),
        column="l",
        value="near.l + far.l",
        others=with_kinds(others, near=near, far=far, rows=rows, **fragments),
    )


# The far side has hubs everywhere. Taken with its members, they would make a scan read all cells.
_DIRECTIONS = (
    ("forward", "v", "x", ""),
    ("back_from_hubs", "x", "v", "AND kept.kind <= {EXIT}"),
    ("back_in_cells", "x", "v", "AND kept.kind >= {ENTRY} AND far.is_met"),
)

DETOURS = Step(
    name="detours",
    means=DETOUR_MEANS,
    action=Action.INSERT,
    target=CHANGE,
    select=fill(
        """
        WITH near AS (
            SELECT x AS v, l AS up
            FROM {_side}
            WHERE is_near
                {applies}
        ),
        far AS (SELECT x, l AS down FROM {_side} WHERE NOT is_near),
        gate AS MATERIALIZED (
            SELECT x AS s, y AS t, {w} AS w
            FROM {arc} JOIN near ON near.v = x ANTI JOIN near AS inside ON inside.v = y
        ),
        over_edge AS MATERIALIZED (
            SELECT kind, v, x, l
            FROM {_pair} JOIN near USING (v) JOIN far USING (x)
            WHERE down = l - up
        ),
        head AS MATERIALIZED (
            {head}
        ),
        tail AS MATERIALIZED (
            {tail}
        )
        SELECT kind, v, x, min(head.l + tail.l) AS l
        FROM over_edge
        LEFT JOIN tail ON tail.goal = x
        LEFT JOIN head ON head.root = tail.root AND head.goal = v
        GROUP BY kind, v, x, over_edge.l
        HAVING min(head.l + tail.l) IS DISTINCT FROM over_edge.l
        """,
        head=between("SELECT t AS root, s AS v, w AS l FROM gate", "SELECT v FROM over_edge"),
        tail=between(
            "SELECT DISTINCT t AS root, t AS v, 0 AS l FROM gate", "SELECT x FROM over_edge"
        ),
    ),
)


def rules(shape: Shape, *, shrinks: bool, grows: bool) -> tuple[Step, ...]:
    """For an edge that may come or get shorter, and one that may go or get longer."""

    w, lesser = lengths.of_arc(shape), "least(old_w, w)" if shape.updates_one_edge else "1"
    if_lower, if_higher = (
        f"AND EXISTS ({edge(shape)})" if shrinks and grows else "" for edge in (shrinking, growing)
    )
    no_path = "9" * (20 if shape.weighted else 9)  # longer than any path
    detours = [replace(DETOURS, select=fill(DETOURS.select, w=w, applies=if_higher))]
    return (
        replace(REACH_HUBS, select=fill(REACH_HUBS.select, w=w, lesser=lesser)),
        CHOOSE_SIDE,
        SIDES,
        *(_shorten(*way, applies=if_lower, no_path=no_path) for way in _DIRECTIONS if shrinks),
        *(detours if grows else ()),
    )
