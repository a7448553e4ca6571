"""The first-order rules for one edge ab. Each finds `_delta` from the old `level` alone.

Call A the vertices whose distance to b changes, and B those whose distance to a does.
Only pairs in A x B can change.
"""

from dynfo.logic import Action, Kind, Step, fill
from dynfo.programs.distances.relations import CHOICE, DELTA, REACH

SIDES_OF_INSERT = Step(
    name="sides",
    means="A vertex is on the side of one end if the new edge brings it closer to the other.",
    action=Action.INSERT,
    target=REACH,
    select="""
        SELECT x, to_a, to_b,
            CASE WHEN to_b IS NULL OR to_a < to_b THEN a WHEN to_a IS NULL OR to_b < to_a THEN b END
                AS pole,
            coalesce(to_a + 1 < to_b OR to_b + 1 < to_a, true) AS moved
        FROM (
            SELECT x, a, b,
                min(CASE WHEN v = a THEN l END) AS to_a,
                min(CASE WHEN v = b THEN l END) AS to_b
            FROM {level}
            JOIN (SELECT a, b, unnest([a, b]) AS v FROM {latest}) AS ends USING (v)
            GROUP BY x, a, b
        ) AS distances
    """,
)

# Defines `near`, the chosen side, and `far`, the other, with the hops to their own ends of ab.
_SIDES = """
    sided AS (
        SELECT x, least(to_a, to_b) AS hops, coalesce(to_a < to_b, to_b IS NULL) = from_a AS chosen,
            to_a IS NULL OR to_b IS NULL AS apart
        FROM {reach}, {choice}
        WHERE moved
    ),
    near AS (SELECT x, hops, apart FROM sided WHERE chosen),
    far AS (SELECT x, hops FROM sided WHERE NOT chosen)
"""

SHORTCUTS = Step(
    name="shortcuts",
    means="Pairs that the new edge brings closer, or joins for the first time.",
    action=Action.INSERT,
    target=DELTA,
    select=fill(
        """
        WITH {sides}
        SELECT level.v, level.x, l AS old_l, near.hops + 1 + far.hops AS l
        FROM {level} JOIN near ON near.x = level.v JOIN far ON far.x = level.x
        -- With one side's columns on each side, this is a condition of the hash join itself.
        WHERE NOT apart AND far.hops + 1 < level.l - near.hops
        UNION ALL
        SELECT near.x, far.x, NULL, near.hops + 1 + far.hops FROM near, far WHERE apart
        """,
        sides=_SIDES,
    ),
)

SIDES_OF_DELETE = Step(
    name="sides",
    means="A vertex is on the side of one end if no other neighbour of the other end is as near.",
    action=Action.INSERT,
    target=REACH,
    select="""
        WITH probe AS (
            SELECT a, b, unnest([a, b]) AS v, CAST(NULL AS INTEGER) AS beside FROM {latest}
            UNION ALL
            SELECT a, b, y, x
            FROM {arc} JOIN (SELECT a, b, unnest([a, b]) AS x FROM {latest}) AS ends USING (x)
        )
        SELECT x, to_a, to_b, CASE WHEN to_a < to_b THEN a WHEN to_b < to_a THEN b END AS pole,
            to_a < coalesce(beside_b, to_b) OR to_b < coalesce(beside_a, to_a) AS moved
        FROM (
            SELECT x, a, b,
                min(CASE WHEN v = a THEN l END) AS to_a,
                min(CASE WHEN v = b THEN l END) AS to_b,
                min(CASE WHEN beside = a THEN l END) AS beside_a,
                min(CASE WHEN beside = b THEN l END) AS beside_b
            FROM {level} JOIN probe USING (v)
            GROUP BY x, a, b
        ) AS distances
    """,
)

CHOOSE_SIDE = Step(
    name="choose_side",
    means="Either side will do. The smaller one lies in fewer tiles, and fewer edges leave it.",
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

DETOURS = Step(
    name="detours",
    means="A new shortest path leaves the near side by some edge st, and both its parts are old.",
    action=Action.INSERT,
    target=DELTA,
    select=fill(
        """
        WITH {sides},
        gate AS (
            SELECT arc.x AS s, arc.y AS t
            FROM {arc} JOIN near USING (x) ANTI JOIN near AS inside ON inside.x = arc.y
        ),
        head AS (
            SELECT near.x AS v, t, min(l) + 1 AS l
            FROM {level} JOIN gate ON level.v = s JOIN near USING (x)
            GROUP BY near.x, t
        ),
        tail AS (
            SELECT v AS t, x, l FROM {level} JOIN far USING (x) WHERE v IN (SELECT t FROM gate)
        ),
        -- Few pairs have a shortest path over ab, and only those pay for every gate. With inner
        -- joins DuckDB would expect one row here, and build its hash tables on the product below.
        over_edge AS (
            SELECT level.v, level.x, l
            FROM {level} LEFT JOIN near ON near.x = level.v LEFT JOIN far ON far.x = level.x
            WHERE level.v IN (SELECT x FROM near) AND level.x IN (SELECT x FROM far)
                AND l = coalesce(near.hops + 1 + far.hops, 0)
        )
        SELECT v, x, over_edge.l AS old_l, min(head.l + tail.l) AS l
        -- The second join is probed most, and `head`, of the near side, is the smaller table.
        FROM over_edge LEFT JOIN tail USING (x) LEFT JOIN head USING (t, v)
        GROUP BY v, x, over_edge.l
        HAVING min(head.l + tail.l) IS DISTINCT FROM over_edge.l
        """,
        sides=_SIDES,
    ),
)

INSERT_RULE = (SIDES_OF_INSERT, CHOOSE_SIDE, SHORTCUTS)
DELETE_RULE = (SIDES_OF_DELETE, CHOOSE_SIDE, DETOURS)
