"""The bulk rules for a statement of many edges: a search from few roots, never from all.

If the distance between v and x changes, then some changed edge has one end whose distance to v
changes and another whose distance to x does. (Follow the shorter of the old and the new path to
the first vertex whose distance from v differs.) So it is enough to search from the ends of the
changed edges, and then from the vertices that moved for one end of each.
"""

from dynfo.logic import Action, Kind, Step, fill
from dynfo.programs.distances.relations import DELTA, SWEEP

# A wave keeps the two levels behind its front, which in an undirected graph is all that it needs
# to tell a new vertex from a visited one.
SEARCH = """
    WITH RECURSIVE wave(v, x, l, front) AS (
        SELECT v, v, 0, 0
        FROM (
            {roots}
        ) AS roots
        UNION ALL
        SELECT v, x, min(l), front + 1
        FROM (
            SELECT v, x, l, front FROM wave
            UNION ALL
            SELECT v, arc.y, l + 1, front FROM wave JOIN {arc} USING (x) WHERE l = front
        ) AS seen
        GROUP BY v, x, front
        HAVING min(l) >= front
    )
    SELECT v, x, l FROM wave WHERE l = front
"""

DIFFERENCE = """
    SELECT v, x, min(old_l) AS old_l, min(l) AS l
    FROM (
        SELECT v, x, l AS old_l, NULL AS l FROM {level} SEMI JOIN roots USING (v)
        UNION ALL
        SELECT v, x, NULL, l FROM {sweep}
    ) AS both_states
    GROUP BY v, x
    HAVING min(old_l) IS DISTINCT FROM min(l)
"""
ROOTS = "roots AS (SELECT v FROM {sweep} WHERE l = 0)"

SEARCH_FROM_ENDS = Step(
    name="search_from_ends",
    means="New distances from the ends of the changed edges.",
    action=Action.INSERT,
    target=SWEEP,
    kind=Kind.BULK,
    select=fill(
        SEARCH,
        roots="""
            SELECT DISTINCT v
            FROM (SELECT unnest([link.a, link.b]) AS v FROM {link}, {latest} WHERE many) AS ends
        """,
    ),
)

SEARCH_FROM_MOVED = Step(
    name="search_from_moved",
    means="For each changed edge, new distances from the vertices that moved for its quieter end.",
    action=Action.INSERT,
    target=SWEEP,
    kind=Kind.BULK,
    select=fill(
        SEARCH,
        roots=fill(
            """
            WITH {roots},
            moved AS (
                {difference}
            ),
            load AS (SELECT v, count(*) AS vertices FROM moved GROUP BY v),
            quieter AS (
                SELECT CASE WHEN at_a.vertices <= at_b.vertices THEN a ELSE b END AS v
                FROM {link} JOIN load AS at_a ON at_a.v = a JOIN load AS at_b ON at_b.v = b
            )
            SELECT x AS v FROM moved SEMI JOIN quieter USING (v) EXCEPT SELECT v FROM roots
            """,
            roots=ROOTS,
            difference=DIFFERENCE,
        ),
    ),
)

COMPARE = Step(
    name="compare_searches",
    means="The pairs whose searched distance differs from the stored one, each once.",
    action=Action.INSERT,
    target=DELTA,
    kind=Kind.BULK,
    select=fill(
        """
        WITH {roots},
        moved AS (
            {difference}
        )
        SELECT v, x, old_l, l FROM moved WHERE v < x OR x NOT IN (SELECT v FROM roots)
        """,
        roots=ROOTS,
        difference=DIFFERENCE,
    ),
)

STEPS = (SEARCH_FROM_ENDS, SEARCH_FROM_MOVED, COMPARE)
