"""Three stored tables, and the relations of Mehta's paper as queries over them.

A word is a list of integers, and its items are letters. A path's turn at a vertex is how many
places the edge that leaves comes after the edge that enters, in the order of edges around that
vertex. `mirrored` says whether that order is reversed.

A start (v, ve, mirrored) is a root v, one of its neighbours ve, and an orientation. Its canonical
tree is the breadth-first tree that visits ve first, and otherwise prefers the smallest turn. A
canonical path is a path from the root of such a tree. `{touched}` marks the place where `Derived`
restricts a query to the keys that an update has changed.
"""

from dynfo.logic import Derived, Macro, Relation, View, fill

ROTATION = Relation(
    "rotation",
    "The neighbours of v in their order around it, for each orientation.",
    "v INTEGER, mirrored BOOLEAN, word INTEGER[]",
)
BOUNDARY = Relation("boundary", "The walk around face f.", "f INTEGER, word INTEGER[]")
# All trees from v whose path to x leaves by u agree on that path, so it is kept once.
TRAIL = Relation(
    "trail",
    "The canonical path from v to x that begins with vu: its turns after u, and x's parent.",
    "v INTEGER, u INTEGER, mirrored BOOLEAN, x INTEGER, parent INTEGER, turns INTEGER[]",
)
STORED = (ROTATION, BOUNDARY, TRAIL)

MACROS = (
    Macro(
        "turn",
        "How many places after one letter another comes, in a cyclic word.",
        ("cycle", "came", "goes"),
        """
        CAST(list_position(cycle, goes) - list_position(cycle, came) + CASE
            WHEN list_position(cycle, goes) < list_position(cycle, came) THEN length(cycle) ELSE 0
        END AS INTEGER)
        """,
    ),
    Macro(
        "starting_at",
        "A cyclic word, read from one of its letters.",
        ("cycle", "letter"),
        "cycle[list_position(cycle, letter):] || cycle[1:list_position(cycle, letter) - 1]",
    ),
)

EMB = Derived(
    Relation("emb", "x is neighbour number n around v.", "v INTEGER, x INTEGER, n INTEGER"),
    key={"v": "rotation.v"},
    select="""
        SELECT rotation.v, unnest(word) AS x, generate_subscripts(word, 1) - 1 AS n
        FROM {rotation}
        {touched}
        WHERE NOT mirrored
    """,
)

FACE = Derived(
    Relation(
        "face",
        "z is on the walk from x to y around face f.",
        "f INTEGER, x INTEGER, y INTEGER, z INTEGER",
    ),
    key={"f": "boundary.f"},
    select="""
        SELECT f, x, y, unnest(word[1:list_position(word, y)]) AS z
        FROM (
            SELECT f, x, {starting_at}(word, x) AS word, unnest(word) AS y
            FROM (
                SELECT boundary.f, word, unnest(word) AS x
                FROM {boundary}
                {touched}
            ) AS corner
        ) AS walk
    """,
)

# The tree from v that starts along (v, ve) takes the first edge towards x, counting from ve.
# `ways` has a row for each edge vu that leads towards x, and `columns` aggregates over those rows.
_FIRST_WAY = """
    SELECT way.v, arc.y AS ve, way.mirrored, {columns}
    FROM {ways} AS way
    {touched}
    JOIN {rotation} ON rotation.v = way.v AND rotation.mirrored = way.mirrored
    JOIN {arc} ON arc.x = way.v
    GROUP BY way.v, arc.y, way.mirrored, way.x
"""
_TREE = "v INTEGER, ve INTEGER, mirrored BOOLEAN"

CBFS_EDGES = Derived(
    Relation(
        "cbfs_edges",
        "s is t's parent in the canonical tree that starts along (v, ve).",
        f"{_TREE}, s INTEGER, t INTEGER",
    ),
    key={"v": "way.v", "t": "way.x"},
    select=fill(
        _FIRST_WAY,
        columns="arg_min(parent, {turn}(rotation.word, arc.y, u)) AS s, way.x AS t",
        ways="{trail}",
    ),
)

CANON = Derived(
    Relation(
        "canon",
        "The normalised embedding numbers along the tree path to x.",
        f"{_TREE}, x INTEGER, word INTEGER[]",
    ),
    key={"v": "way.v", "x": "way.x"},
    select=fill(
        _FIRST_WAY,
        columns="""
            way.x,
                coalesce(min([{turn}(rotation.word, arc.y, u)] || turns), []) AS word
        """,
        ways="""
            (
                SELECT v, u, mirrored, x, turns FROM {trail}
                UNION ALL
                SELECT v, NULL, mirrored, v, NULL FROM {rotation}
            )
        """,
    ),
)


def canon_for(starts: str) -> str:
    """The rows of canon for some starts alone, given as a relation arc(x, y)."""
    return fill(CANON.select, touched="", arc=starts)


CPATH = Derived(
    Relation(
        "cpath",
        "z is on the path from x to y in that tree.",
        f"{_TREE}, x INTEGER, y INTEGER, z INTEGER",
    ),
    key={"v": "up.v", "x": "up.x", "y": "down.x"},
    select="""
        -- An ancestor's word is a prefix. Of those that x and y share, only the longest counts.
        SELECT v, ve, mirrored, prefix.x, y, canon.x AS z
        FROM (
            SELECT v, ve, mirrored, x, y, CASE
                WHEN i <= length(down) THEN down[1:i]
                ELSE up[1:i - length(down) - 1]
            END AS word
            FROM (
                SELECT up.v, up.ve, up.mirrored, up.x, down.x AS y,
                    up.word AS up, down.word AS down,
                    generate_subscripts(down.word || [0] || up.word, 1) AS i
                FROM {canon} AS up
                JOIN {canon} AS down USING (v, ve, mirrored)
                {touched}
            ) AS place
            WHERE CASE
                WHEN i <= length(down) THEN down[1:i] <> up[1:i]
                WHEN i > length(down) + length(up) THEN true
                ELSE up[1:i - length(down)] <> down[1:i - length(down)]
            END
        ) AS prefix
        JOIN {canon} USING (v, ve, mirrored, word)
    """,
)

EMBEDDINGS = (
    View(
        "emb_flipped",
        "The mirror image of emb.",
        """
        SELECT v, unnest(word) AS x, length(word) - generate_subscripts(word, 1) AS n
        FROM {rotation}
        WHERE NOT mirrored
        """,
    ),
    View(
        "emb_normalised",
        "x is neighbour number n around t, counted from t's parent, or at the root from ve.",
        """
        SELECT tree.v, ve, tree.mirrored, t,
            unnest({starting_at}(word, s)) AS x, generate_subscripts(word, 1) - 1 AS n
        FROM (
            SELECT v, ve, mirrored, s, t FROM {cbfs_edges}
            UNION ALL
            SELECT v, y, mirrored, y, v FROM {rotation} JOIN {arc} ON x = v
        ) AS tree
        JOIN {rotation} ON rotation.v = t AND rotation.mirrored = tree.mirrored
        """,
    ),
)
