"""The steps of a delete. A trail that used the edge is replaced by the best one without it."""

from dynfo.logic import Action, Relation, Step, fill
from dynfo.programs.crossings import CROSSINGS, HALVES
from dynfo.programs.planar import embedding, trees
from dynfo.programs.planar.relations import TRAIL

CROSSING = Relation(
    "_crossing",
    "A new shortest path from v to x has the edge st. grown says that the old ones were shorter.",
    "v INTEGER, x INTEGER, s INTEGER, t INTEGER, grown BOOLEAN",
    scratch=True,
)

FIND_CROSSINGS = Step(
    name="find_crossings",
    means="Find the other shortest paths for the pairs that had a shortest path over the edge.",
    action=Action.INSERT,
    target=CROSSING,
    select=fill(
        """
        WITH {halves},
        pair AS MATERIALIZED (
            SELECT v, passing.x, l, goal.moved, l > start.hops + 1 + goal.hops AS grown
            FROM {passing}
            JOIN half AS start ON start.x = v
            JOIN half AS goal ON goal.x = passing.x
            WHERE onto = passing.pole
        ),
        {crossings}
        SELECT v, x, s, t, grown FROM crossing
        """,
        halves=HALVES,
        crossings=CROSSINGS,
    ),
)

FIND_PARTS = Step(
    name="find_parts",
    means="The new paths consist of the trails from v to s and from t to x, so read those too.",
    action=Action.INSERT,
    target=trees.PASSING,
    select="""
        SELECT DISTINCT unnest([v, t]) AS v, unnest([s, x]) AS x, NULL, NULL, NULL
        FROM {_crossing}
    """,
)

REVISE = Step(
    name="revise_trails",
    means="A trail is lost if it used the edge, and shifted if a turn passed over it.",
    action=Action.INSERT,
    target=trees.REVISED,
    select=fill(
        """
        WITH {approaches}
        SELECT row, v, u, mirrored, x, parent,
            CASE WHEN turns[i] > gap THEN prefix || [turns[i] - 1] || turns[i + 1:] END AS turns,
            turns[i] > gap AS shifted
        FROM {through}
        UNION ALL
        SELECT row, v, u, mirrored, x, NULL, NULL, false
        FROM {_seen}, {latest}
        WHERE v = pole AND u = a + b - v
        """,
        approaches=trees.APPROACHES,
        through=trees.THROUGH,
    ),
)

RETRACE = Step(
    name="retrace",
    means="A lost trail becomes the least path made of a trail to s, an edge st and a trail on.",
    action=Action.INSERT,
    target=TRAIL,
    select="""
        WITH
        part AS (
            SELECT v, u, mirrored, x, parent, turns FROM {_revised} WHERE shifted
            UNION ALL
            SELECT v, u, mirrored, x, parent, turns
            FROM {_seen} ANTI JOIN {_revised} USING (row)
            WHERE pole IS NULL
        ),
        -- The parent is appended to the turns, where it never decides a comparison.
        tail AS (
            SELECT s, t, mirrored, x,
                coalesce(min([{turn}(word, s, u)] || turns || [parent]), [s]) AS word
            FROM (SELECT DISTINCT s, t, t AS v, x FROM {_crossing}) AS onward
            JOIN {rotation} USING (v)
            LEFT JOIN part USING (v, mirrored, x)
            GROUP BY s, t, mirrored, x
        ),
        head AS (
            SELECT outward.v, coalesce(u, t) AS u, rotation.mirrored, s, t,
                coalesce(turns || [{turn}(word, parent, t)], []) AS word
            FROM (SELECT DISTINCT v, s, t FROM {_crossing}) AS outward
            JOIN {rotation} ON rotation.v = s
            LEFT JOIN part ON part.v = outward.v AND part.mirrored = rotation.mirrored AND x = s
        )
        SELECT v, u, mirrored, x, word[-1] AS parent, word[1:length(word) - 1] AS turns
        FROM (
            SELECT v, u, mirrored, x, min(head.word || tail.word) AS word
            FROM {_crossing}
            JOIN head USING (v, s, t)
            LEFT JOIN (SELECT * FROM {_revised} WHERE NOT shifted) AS gone
                USING (v, u, mirrored, x)
            JOIN tail USING (s, t, mirrored, x)
            WHERE grown OR row IS NOT NULL
            GROUP BY v, u, mirrored, x
        ) AS least_way
        UNION ALL
        SELECT v, u, mirrored, x, parent, turns FROM {_revised} WHERE shifted
    """,
)

_FIND = (trees.find_passing(), FIND_CROSSINGS, FIND_PARTS, trees.READ_TRAILS, REVISE)
# REVISE needs the rotations with the edge, and RETRACE needs them without it.
STEPS = (embedding.MERGE_FACES, *_FIND, trees.DROP_TRAILS, embedding.NARROW_ROTATIONS, RETRACE)
