"""What `distances` keeps, and what users read from it."""

from dynfo.logic import Derived, Kind, Macro, Relation, View, fill
from dynfo.programs.universe import PATH_ENDS

LEVEL = Relation("level", "x is l hops from v.", "v INTEGER, x INTEGER, l INTEGER")
SHIFT = Relation(
    "shift",
    "Each pair whose distance the latest statement changed, once. NULL stands for no path.",
    "v INTEGER, x INTEGER, old_l INTEGER, l INTEGER",
)
# The steps do not read `shift`: DuckDB counts its deleted rows, and would plan for that many.
DELTA = Relation("_delta", "The same, while the statement runs.", SHIFT.columns, scratch=True)
REACH = Relation(
    "reach",
    "Old distances to the ends of the edge ab, and pole, the end that is nearer x if one is. "
    "x has moved if its distance to the other end changes.",
    "x INTEGER, to_a INTEGER, to_b INTEGER, pole INTEGER, moved BOOLEAN",
    scratch=True,
)
CHOICE = Relation("choice", "Whether the rule works from a's side.", "from_a BOOLEAN", scratch=True)
SWEEP = Relation(
    "sweep", "New distances from the roots that a bulk step searched.", LEVEL.columns, scratch=True
)

BFS_EDGE = Derived(
    Relation(
        "bfs_edge",
        "x is y's parent in the tree of v: its least neighbour one level nearer v.",
        "v INTEGER, x INTEGER, y INTEGER",
    ),
    key={"v": "child.v", "y": "child.x"},
    select="""
        SELECT child.v, min(parent.x) AS x, child.x AS y
        FROM {level} AS child
        {touched}
        JOIN {arc} ON arc.y = child.x
        JOIN {level} AS parent ON parent.v = child.v AND parent.x = arc.x
        WHERE parent.l + 1 = child.l
        GROUP BY child.v, child.x
    """,
)

READERS = (
    View(
        "distance",
        "The number of hops between two vertices, for each pair with a path.",
        """
        SELECT source.name AS source, target.name AS target, l AS hops
        FROM {level}
        JOIN {universe} AS source ON source.id = v
        JOIN {universe} AS target ON target.id = x
        """,
    ),
    View(
        "last_change",
        "The distances that the latest statement changed, in both directions.",
        """
        SELECT source.name AS source, target.name AS target, old_l AS old_hops, l AS new_hops
        FROM (SELECT v, x, old_l, l FROM {shift} UNION ALL SELECT x, v, old_l, l FROM {shift})
        JOIN {universe} AS source ON source.id = v
        JOIN {universe} AS target ON target.id = x
        """,
    ),
    View(
        "component",
        "Each vertex with the first vertex of its component.",
        """
        SELECT own.name, leader.name AS component
        FROM (SELECT v, min(x) AS x FROM {level} GROUP BY v)
        JOIN {universe} AS own ON own.id = v
        JOIN {universe} AS leader ON leader.id = x
        """,
    ),
    View(
        "eccentricity",
        "The greatest distance from each vertex, within its component.",
        """
        SELECT name, eccentricity
        FROM (SELECT v, max(l) AS eccentricity FROM {level} GROUP BY v)
        JOIN {universe} ON id = v
        """,
    ),
    View(
        "closeness",
        "Closeness centrality, scaled by the share of the graph that the vertex reaches.",
        kind=Kind.BULK,
        select="""
            SELECT name, CASE
                WHEN others = 0 THEN 0
                ELSE others / total * others / (SELECT count(*) - 1 FROM {vertex})
            END AS closeness
            FROM (SELECT v, count(*) - 1 AS others, sum(l) AS total FROM {level} GROUP BY v)
            JOIN {universe} ON id = v
        """,
    ),
    Macro(
        "shortest_path",
        "The path in the tree of the start, found by walking parents.",
        ("start_name", "end_name"),
        kind=Kind.BULK,
        body=fill(
            """
            WITH RECURSIVE
            ends AS (
                {ends}
            ),
            tree AS MATERIALIZED (
                SELECT level.x, l, ends.x AS goal FROM {level} JOIN ends USING (v)
            ),
            parent AS MATERIALIZED (
                SELECT child.x AS child, min(above.x) AS x
                FROM tree AS child
                JOIN {arc} ON arc.y = child.x
                JOIN tree AS above ON above.x = arc.x AND above.l + 1 = child.l
                GROUP BY child.x
            ),
            walk AS (
                SELECT x, l FROM tree WHERE x = goal
                UNION ALL
                SELECT parent.x, l - 1 FROM walk JOIN parent ON parent.child = walk.x
            )
            SELECT l AS hop, name FROM walk JOIN {universe} ON id = x ORDER BY hop ASC
            """,
            ends=PATH_ENDS,
        ),
    ),
)
