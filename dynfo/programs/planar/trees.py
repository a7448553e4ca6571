"""The canonical trees under one edge.

The canonical path is the shortest one whose turns are least as a word. So each of its parts is a
canonical path too, and one rule serves for both insert and delete.
"""

from dynfo.logic import Action, Relation, Step, fill
from dynfo.programs.crossings import CROSSINGS, HALVES
from dynfo.programs.planar.relations import TRAIL

PASSING = Relation(
    "passing",
    "Pairs with a shortest path through a or b, and whether one crosses the edge ab.",
    "v INTEGER, x INTEGER, crosses BOOLEAN",
    scratch=True,
)
RENUMBERED = Relation("renumbered", "Trails whose turn at a or b shifts.", TRAIL.columns, True)

FIND_PASSING = Step(
    name="find_passing",
    means="Only the trails of these pairs can change.",
    action=Action.INSERT,
    target=PASSING,
    select="""
        WITH near AS (SELECT x, to_a, to_b FROM {reach} WHERE EXISTS (SELECT 1 FROM {site}))
        SELECT level.v, level.x,
            l > least(start.to_a + goal.to_b, start.to_b + goal.to_a) AS crosses
        FROM {level}
        JOIN near AS start ON start.x = level.v
        JOIN near AS goal ON goal.x = level.x
        WHERE l > least(start.to_a + goal.to_b, start.to_b + goal.to_a)
            OR l = least(start.to_a + goal.to_a, start.to_b + goal.to_b)
    """,
)


def renumber(sign: str) -> tuple[Step, ...]:
    """Shift the turns that pass over the edge. The rotations must hold the edge at this point."""
    select = """
        WITH hub AS (
            SELECT trail.v, u, trail.mirrored, turns AS prefix, {turn}(word, parent, other) AS gap
            FROM {trail}
            JOIN (
                SELECT v AS x, mirrored, word, a + b - v AS other
                FROM {rotation}, {latest}
                WHERE v = a OR v = b
            ) AS ends USING (x, mirrored)
        )
        SELECT v, u, mirrored, x, parent,
            prefix || [turns[length(prefix) + 1] {sign} 1] || turns[length(prefix) + 2:] AS turns
        FROM {trail}
        JOIN {passing} USING (v, x)
        JOIN hub USING (v, u, mirrored)
        WHERE NOT crosses AND turns[length(prefix) + 1] >= gap AND turns[1:length(prefix)] = prefix
    """
    return (
        Step(
            name="renumber_turns",
            means="A trail goes through an end if it continues the trail to that end.",
            action=Action.INSERT,
            target=RENUMBERED,
            select=fill(select, sign=sign),
        ),
        Step(
            name="drop_trails",
            means="Those trails, and all of the pairs that cross.",
            action=Action.DELETE,
            target=TRAIL,
            on=("v", "u", "mirrored", "x"),
            select="""
                SELECT v, u, mirrored, x FROM {renumbered}
                UNION ALL
                SELECT v, u, mirrored, x FROM {trail} JOIN {passing} USING (v, x) WHERE crosses
            """,
        ),
        Step(
            name="add_renumbered",
            means="The same paths with their new turns.",
            action=Action.INSERT,
            target=TRAIL,
            select="SELECT * FROM {renumbered}",
        ),
    )


RETRACE = Step(
    name="retrace",
    means="The least of: a trail to s, the edge st of the cut, and on as in the tree [t, s].",
    action=Action.INSERT,
    target=TRAIL,
    select=fill(
        """
        WITH {halves},
        pair AS (SELECT v, x FROM {passing} WHERE crosses),
        {crossings},
        onward AS (SELECT DISTINCT s, t, x FROM crossing),
        tail AS (
            SELECT s, t, trail.mirrored, trail.x,
                arg_min(parent, {turn}(word, s, u)) AS parent,
                min([{turn}(word, s, u)] || turns) AS turns
            FROM onward
            JOIN {trail} ON trail.v = t AND trail.x = onward.x
            JOIN {rotation} ON rotation.v = t AND rotation.mirrored = trail.mirrored
            GROUP BY s, t, trail.mirrored, trail.x
            UNION ALL
            SELECT s, t, unnest([false, true]), x, s, [] FROM onward WHERE t = x
        ),
        head AS (
            SELECT trail.v, u, trail.mirrored, s, t, turns || [{turn}(word, parent, t)] AS turns
            FROM (SELECT DISTINCT v, s, t FROM crossing) AS outward
            JOIN {trail} ON trail.v = outward.v AND trail.x = s
            JOIN {rotation} ON rotation.v = s AND rotation.mirrored = trail.mirrored
            UNION ALL
            SELECT s, t, unnest([false, true]), s, t, [] FROM gate
        )
        SELECT v, u, mirrored, x,
            arg_min(parent, head.turns || tail.turns) AS parent,
            min(head.turns || tail.turns) AS turns
        FROM crossing JOIN head USING (v, s, t) JOIN tail USING (s, t, mirrored, x)
        GROUP BY v, u, mirrored, x
        """,
        halves=HALVES,
        crossings=CROSSINGS,
    ),
)

# A pair that begins at a or b passes through it, so the trees that come and go are among these.
CHANGED_WORDS = "SELECT v, x FROM {passing}"
CHANGED_PARENTS = "SELECT v, x AS t FROM {passing}"
CHANGED_PATHS = """
    SELECT v, x, id AS y FROM {passing}, {universe}
    UNION
    SELECT v, id, x FROM {passing}, {universe}
"""
