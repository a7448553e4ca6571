"""An embedding in SQL, by de Fraysseix and Rosenstiehl's left-right criterion.

The terms are those of Brandes, The Left-Right Planarity Test. A depth-first search directs each
edge: a tree edge away from the root, and a back edge towards it. A back edge is a return edge of
itself, and of each tree edge on its cycle but the first. The graph is planar exactly if the back
edges can be put on two sides so that the constraints below are met.

These steps give a rotation for any connected graph. It is an embedding if the graph is planar.
"""

from dynfo.logic import Action, Kind, Relation, Step, fill
from dynfo.programs.distances.search import keyed
from dynfo.programs.planar.relations import ROTATION
from dynfo.programs.states import is_stale

DIRECTED = Relation(
    "_directed",
    "Edge number e leads from the vertex x to y, which the search found as numbers s and t. "
    "For a tree edge, the numbers from t to last are its subtree.",
    "e INTEGER, x INTEGER, y INTEGER, s INTEGER, t INTEGER, last INTEGER",
    scratch=True,
    weight=100,
)
RETURN = Relation(
    "_return",
    "b is a return edge of e, which starts at number s. b ends at the number height.",
    "e INTEGER, s INTEGER, b INTEGER, height INTEGER",
    scratch=True,
    weight=1000,
)
NESTING = Relation(
    "_nesting",
    "The edges that leave a vertex go round it in order of depth, which is negative on the left.",
    "e INTEGER, depth INTEGER",
    scratch=True,
    weight=100,
)

SEARCH = Step(
    name="search_depth_first",
    means="Number the vertices as a depth-first search finds them, and direct each edge.",
    action=Action.INSERT,
    target=DIRECTED,
    kind=Kind.BULK,
    select=f"""
        WITH RECURSIVE
        adjacency AS MATERIALIZED (
            SELECT x AS v, list(y ORDER BY y ASC) AS around FROM {{arc}}
            WHERE {is_stale("planar")}
            GROUP BY x
        ),
        -- waiting is the stack of the search. It holds no vertex that has been seen.
        search(v, seen, waiting) AS (
            SELECT v, [v], around FROM adjacency WHERE v = (SELECT min(v) FROM adjacency)
            UNION ALL
            SELECT next.v, seen || [next.v],
                list_filter(around, lambda y: NOT list_contains(seen, y))
                    || list_filter(waiting, lambda y: y <> next.v)
            FROM search JOIN adjacency AS next ON next.v = waiting[1]
        ),
        found AS MATERIALIZED (SELECT v, length(seen) AS number FROM search),
        -- Of the neighbours that were found before a vertex, the last is its parent.
        upward AS MATERIALIZED (
            SELECT x, y, later.number AS s, earlier.number AS t,
                t = max(t) OVER (PARTITION BY x) AS is_tree
            FROM {{arc}}
            JOIN found AS later ON later.v = x
            JOIN found AS earlier ON earlier.v = y
            WHERE t < s
        ),
        tree AS (SELECT y AS x, x AS y, t AS s, s AS t FROM upward WHERE is_tree)
        SELECT row_number() OVER (ORDER BY s ASC, t ASC) AS e, *
        FROM (
            SELECT x, y, s, t, NULL AS last FROM upward WHERE NOT is_tree
            UNION ALL
            SELECT tree.*, coalesce(min(after.t) - 1, (SELECT max(number) FROM found))
            FROM tree LEFT JOIN tree AS after ON after.t > tree.t AND after.s < tree.t
            GROUP BY tree.x, tree.y, tree.s, tree.t
        ) AS edges
    """,
)

FIND_RETURNS = Step(
    name="find_returns",
    means="A return edge of a tree edge starts in its subtree, and ends before its start.",
    action=Action.INSERT,
    target=RETURN,
    kind=Kind.BULK,
    select="""
        WITH back AS (SELECT * FROM {_directed} WHERE last IS NULL)
        SELECT e, s, e AS b, t AS height FROM back
        UNION ALL
        SELECT tree.e, tree.s, back.e, back.t
        FROM {_directed} AS tree
        JOIN back ON back.s BETWEEN tree.t AND tree.last AND back.t < tree.s
    """,
)

# l is twice the least back edge that constraints connect b with, plus 1 if their sides differ.
# Every back edge is tied to itself at least.
_SIDES = keyed(
    seed="SELECT DISTINCT b, 2 * b AS l FROM tie",
    round="""
        SELECT tie.b, xor(l, differs) FROM {frontier} AS known JOIN tie ON tie.other = known.b
    """,
    key=("b",),
)

CHOOSE_SIDES = Step(
    name="choose_sides",
    means="Two-colour the constraints. An edge takes the side of its highest return edge.",
    action=Action.INSERT,
    target=NESTING,
    kind=Kind.BULK,
    select=fill(
        """
        WITH
        span AS MATERIALIZED (
            SELECT e, s, min(height) AS low, max(height) AS high,
                min([height, b])[2] AS bottom, max([height, b])[2] AS top
            FROM {_return}
            GROUP BY e, s
        ),
        -- Of two edges from one vertex, one has a return edge that ends above the other's lowest.
        fork AS MATERIALIZED (
            SELECT one.e, one.top, other.top AS other_top, other.low AS other_low,
                other.high > one.low AS is_mutual
            FROM span AS one JOIN span AS other USING (s)
            WHERE one.e <> other.e AND one.high > other.low
        ),
        -- All such return edges lie on one side, and so may all of an edge's lowest.
        alike AS (
            SELECT b, CASE WHEN height = low THEN bottom ELSE top END AS other
            FROM {_return}
            JOIN span USING (e)
            LEFT JOIN (SELECT e, min(other_low) AS bound FROM fork GROUP BY e) AS rival USING (e)
            WHERE height = low OR height > bound
            UNION
            SELECT bottom, top FROM span JOIN fork USING (e, top) WHERE low > other_low
        ),
        tie AS MATERIALIZED (
            SELECT unnest([b, other]) AS b, unnest([other, b]) AS other, 0 AS differs FROM alike
            UNION
            SELECT top, other_top, 1 FROM fork WHERE is_mutual
        ),
        side AS (
            {sides}
        )
        SELECT e, CASE l % 2 WHEN 1 THEN -1 ELSE 1 END
            * (2 * coalesce(low, _directed.s) + CASE WHEN high > low THEN 1 ELSE 0 END) AS depth
        FROM {_directed} LEFT JOIN span USING (e) LEFT JOIN side ON side.b = top
        """,
        sides=_SIDES,
    ),
)

ROTATE = Step(
    name="rotate",
    means="Around a vertex come its parent and the edges that leave it. "
    "Beside each tree edge are the back edges that come home from its subtree.",
    action=Action.INSERT,
    target=ROTATION,
    kind=Kind.BULK,
    select="""
        WITH
        placed AS MATERIALIZED (
            SELECT *, row_number() OVER (ORDER BY depth ASC, e ASC) AS place
            FROM {_directed} JOIN {_nesting} USING (e)
        ),
        -- Two back edges with one end nest as their paths from there part.
        path AS (
            SELECT b, min(placed.s) AS child, list(-place ORDER BY placed.s ASC) AS turns
            FROM {_return} JOIN placed USING (e)
            GROUP BY b
        ),
        spoke AS (
            SELECT y AS v, x AS neighbour, [0] AS position FROM placed WHERE s < t
            UNION ALL
            SELECT x, y, [place, 0] FROM placed
            UNION ALL
            SELECT back.y, back.x, [tree.place, sign(back.depth)] || turns
            FROM path
            JOIN placed AS back ON back.e = b
            JOIN placed AS tree ON tree.t = child AND tree.s = back.t
        )
        SELECT v, unnest([false, true]) AS mirrored, unnest([word, list_reverse(word)]) AS word
        FROM (
            SELECT v, list(neighbour ORDER BY position ASC) AS word FROM spoke GROUP BY v
        ) AS around
    """,
)

SCRATCH = (DIRECTED, RETURN, NESTING)
STEPS = (SEARCH, FIND_RETURNS, CHOOSE_SIDES, ROTATE)
