"""The canonical trees under one edge.

The canonical path is the shortest one whose turns are least as a word. So each of its parts is a
canonical path too, and one rule serves for both insert and delete.
"""

from dynfo.logic import Action, Relation, Step, fill
from dynfo.programs.crossings import CROSSINGS, HALVES
from dynfo.programs.planar.relations import TRAIL

PASSING = Relation(
    "passing",
    "Pairs with a shortest path across ab (pole is NULL), or else through its end pole.",
    "v INTEGER, x INTEGER, l INTEGER, pole INTEGER",
    scratch=True,
)
OUTDATED = Relation(
    "outdated",
    "Rows of trail that go, with new turns where the path itself stays.",
    f"row BIGINT, {TRAIL.columns}",
    scratch=True,
)

FIND_PASSING = Step(
    name="find_passing",
    means="Only the trails of these pairs can change.",
    action=Action.INSERT,
    target=PASSING,
    select="""
        WITH near AS (SELECT x, to_a, to_b FROM {reach} WHERE EXISTS (SELECT 1 FROM {site}))
        SELECT unnest([v, x]) AS v, unnest([x, v]) AS x, l, pole
        FROM (
            SELECT v, x, l, unnest(CASE
                WHEN crosses THEN [NULL] WHEN NOT via_b THEN [a] WHEN NOT via_a THEN [b] ELSE [a, b]
            END) AS pole
            FROM (
                SELECT level.v, level.x, l,
                    l = start.to_a + goal.to_a AS via_a,
                    l = start.to_b + goal.to_b AS via_b,
                    l > start.to_a + goal.to_b OR l > start.to_b + goal.to_a AS crosses
                FROM {level}
                JOIN near AS start ON start.x = level.v
                JOIN near AS goal ON goal.x = level.x
                WHERE level.v <= level.x
            ) AS pairs, {latest}
            WHERE via_a OR via_b OR crosses
        ) AS one_way
    """,
)


def renumber(sign: str) -> tuple[Step, ...]:
    """Shift the turns that pass over the edge. The rotations must hold the edge at this point."""
    select = """
        WITH hub AS (
            SELECT trail.v, u, trail.mirrored, x AS pole, turns AS prefix, length(turns) + 1 AS i,
                {turn}(word, parent, other) AS gap
            FROM {trail}
            JOIN (
                SELECT v AS x, mirrored, word, a + b - v AS other
                FROM {rotation}, {latest}
                WHERE v = a OR v = b
            ) AS ends USING (x, mirrored)
        )
        SELECT trail.rowid AS row, v, u, mirrored, x, parent,
            prefix || [turns[i] {sign} 1] || turns[i + 1:] AS turns
        FROM {trail}
        JOIN {passing} USING (v, x)
        LEFT JOIN hub USING (v, u, mirrored, pole)
        WHERE CASE WHEN turns[i] >= gap THEN turns[1:i - 1] = prefix ELSE pole IS NULL END
    """
    return (
        Step(
            name="find_outdated",
            means="A trail goes through an end if it continues the trail to that end.",
            action=Action.INSERT,
            target=OUTDATED,
            select=fill(select, sign=sign),
        ),
        Step(
            name="drop_trails",
            means="Those trails, and all of the pairs that cross.",
            action=Action.DELETE,
            target=TRAIL,
            on=("rowid",),
            select="SELECT row AS rowid FROM {outdated}",
        ),
        Step(
            name="add_renumbered",
            means="The same paths with their new turns.",
            action=Action.INSERT,
            target=TRAIL,
            select="SELECT v, u, mirrored, x, parent, turns FROM {outdated} WHERE turns NOTNULL",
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
        pair AS (SELECT v, x, l FROM {passing} WHERE pole IS NULL),
        {crossings},
        -- The parent rides along as a last letter, which never decides a comparison.
        tail AS (
            SELECT s, t, trail.mirrored, trail.x,
                min([{turn}(word, s, u)] || turns || [parent]) AS word
            FROM (SELECT DISTINCT s, t, x FROM crossing) AS onward
            JOIN {trail} ON trail.v = t AND trail.x = onward.x
            JOIN {rotation} ON rotation.v = t AND rotation.mirrored = trail.mirrored
            -- For speed alone: DuckDB lets the scan skip by a set that comes out of a filter.
            WHERE trail.v IN (SELECT t FROM crossing WHERE s <> t)
            GROUP BY s, t, trail.mirrored, trail.x
            UNION ALL
            SELECT s, t, unnest([false, true]), t, [s] FROM gate
        ),
        head AS (
            SELECT trail.v, u, trail.mirrored, s, t, turns || [{turn}(word, parent, t)] AS word
            FROM (SELECT DISTINCT v, s, t FROM crossing) AS outward
            JOIN {trail} ON trail.v = outward.v AND trail.x = s
            JOIN {rotation} ON rotation.v = s AND rotation.mirrored = trail.mirrored
            WHERE trail.x IN (SELECT s FROM crossing WHERE s <> t)
            UNION ALL
            SELECT s, t, unnest([false, true]), s, t, [] FROM gate
        )
        SELECT v, u, mirrored, x, word[-1] AS parent, word[1:length(word) - 1] AS turns
        FROM (
            SELECT v, u, mirrored, x, min(head.word || tail.word) AS word
            FROM crossing JOIN head USING (v, s, t) JOIN tail USING (s, t, mirrored, x)
            GROUP BY v, u, mirrored, x
        ) AS least_way
        """,
        halves=HALVES,
        crossings=CROSSINGS,
    ),
)

# A pair that begins at a or b passes through it, so the trees that come and go are among these.
CHANGED_WORDS = "SELECT DISTINCT v, x FROM {passing}"
CHANGED_PARENTS = "SELECT DISTINCT v, x AS t FROM {passing}"
CHANGED_PATHS = """
    SELECT v, x, id AS y FROM {passing}, {universe}
    UNION
    SELECT v, id, x FROM {passing}, {universe}
"""
