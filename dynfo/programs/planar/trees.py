"""The steps on `trail` that the insert and the delete of an edge ab share.

A trail is the shortest path whose list of turns is least, so each of its parts is a trail too.
It is lost if it used a deleted edge, or if a new edge gives a better path. It is shifted if it only
passes through an end of the edge (its `pole`), where its turn gets another number.
"""

from dynfo.logic import Action, Relation, Step, fill
from dynfo.programs.planar.relations import TRAIL

PASSING = Relation(
    "passing",
    "The pairs whose trails the update reads: each has a shortest path through pole, an end of ab. "
    "If it has one over ab, onto is the end at which that enters the edge. l is the new distance.",
    "v INTEGER, x INTEGER, l INTEGER, pole INTEGER, onto INTEGER",
    scratch=True,
)
SEEN = Relation(
    "_seen",
    "The rows of trail for the pairs in passing, each with the columns of its pair.",
    f"row BIGINT, {TRAIL.columns}, l INTEGER, pole INTEGER, onto INTEGER",
    scratch=True,
)
REVISED = Relation(
    "_revised",
    "Rows of trail that are lost or shifted, and what takes their place where that is known.",
    f"row BIGINT, {TRAIL.columns}, shifted BOOLEAN",
    scratch=True,
)


def find_passing(exception: str = "") -> Step:
    """`exception` is a WHEN clause that leaves out an end of the edge for some pairs."""
    select = """
        WITH near AS NOT MATERIALIZED (
            -- The distances in the graph that has the edge.
            SELECT x, least(to_a, to_b + 1) AS to_a, least(to_b, to_a + 1) AS to_b, pole
            FROM {reach}
        ),
        pair AS (
            SELECT level.v, level.x, l, start.pole AS first, goal.pole AS last,
                l >= start.to_a + goal.to_a AS via_a,
                l >= start.to_b + goal.to_b AS via_b,
                l > least(start.to_a + goal.to_b, start.to_b + goal.to_a) AS crosses
            FROM {level}
            JOIN (SELECT * FROM near WHERE EXISTS (SELECT 1 FROM {site})) AS start
                ON start.x = level.v
            JOIN near AS goal ON goal.x = level.x
            WHERE level.v <= level.x
        )
        SELECT v, x, l, unnest(CASE
            {exception}
            WHEN NOT via_b THEN [a]
            WHEN NOT via_a THEN [b]
            ELSE [a, b]
        END) AS pole, onto
        FROM (
            SELECT unnest([v, x]) AS v, unnest([x, v]) AS x, l, via_a, via_b,
                CASE WHEN crosses THEN unnest([first, last]) END AS onto
            FROM pair
            WHERE via_a OR via_b
        ) AS both_ways, {latest}
    """
    return Step(
        name="find_passing",
        means="Only a pair with a shortest path through an end of the edge can change its trail.",
        action=Action.INSERT,
        target=PASSING,
        select=fill(select, exception=exception),
    )


READ_TRAILS = Step(
    name="read_trails",
    means="Copy those pairs' trails once, as each read of trail scans the whole table.",
    action=Action.INSERT,
    target=SEEN,
    select="""
        SELECT trail.rowid AS row, v, u, mirrored, x, parent, turns, l, pole, onto
        FROM {trail} JOIN {passing} USING (v, x)
    """,
)

# A trail goes through an end if it continues its `approach`, the trail to that end. There `gap`
# is the turn onto ab, and i its index in `turns`. The rotations must hold the edge at this point.
APPROACHES = """
    ends AS (
        SELECT v AS pole, mirrored, word, a + b - v AS other
        FROM {rotation}, {latest}
        WHERE v = a OR v = b
    ),
    approach AS (
        SELECT v, u, mirrored, pole, turns AS prefix, length(turns) + 1 AS i,
            {turn}(word, parent, other) AS gap
        FROM {_seen} JOIN ends USING (pole, mirrored)
        WHERE x = pole AND parent <> other
    )
"""
THROUGH = """
    {_seen} JOIN approach USING (v, u, mirrored, pole)
    WHERE CASE WHEN turns[i] >= gap THEN turns[1:i - 1] = prefix END
"""

DROP_TRAILS = Step(
    name="drop_trails",
    means="Delete the trails that are lost or shifted.",
    action=Action.DELETE,
    target=TRAIL,
    on=("rowid",),
    select="SELECT row AS rowid FROM {_revised}",
)

# The keys to rewrite in the layout `tables`. They cover the trees that start at a or b too.
CHANGED_WORDS = "SELECT DISTINCT v, x FROM {passing}"
CHANGED_PARENTS = "SELECT DISTINCT v, x AS t FROM {passing}"
CHANGED_PATHS = """
    SELECT v, x, id AS y FROM {passing}, {universe}
    UNION
    SELECT v, id, x FROM {passing}, {universe}
"""
