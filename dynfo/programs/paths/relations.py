"""What `paths` keeps, and what users read from it."""

from dynfo.logic import Derived, Macro, Relation, fill
from dynfo.programs.universe import PATH_ENDS

ROUTE = Relation(
    "route", "The vertices from x up to the root v.", "v INTEGER, x INTEGER, word INTEGER[]"
)
REROUTE = Relation("reroute", "The words that change; NULL for no path.", ROUTE.columns, True)

PATH = Derived(
    Relation(
        "path",
        "z is on the path from x to y in the tree of v.",
        "v INTEGER, x INTEGER, y INTEGER, z INTEGER",
    ),
    key={"v": "up.v", "x": "up.x", "y": "down.x"},
    select="""
        -- Both words end in a part that they share, of which only the first vertex is on the path.
        SELECT v, x, y, z
        FROM (
            SELECT up.v, up.x, down.x AS y, up.word AS up, down.word AS down,
                unnest(up.word || down.word) AS z,
                generate_subscripts(up.word || down.word, 1) AS i
            FROM {route} AS up
            JOIN {route} AS down ON down.v = up.v
            {touched}
        ) AS letter
        WHERE CASE
            WHEN i > length(up) THEN NOT list_contains(up, z)
            ELSE i = 1 OR NOT list_contains(down, up[i - 1])
        END
    """,
)

SHORTEST_PATH = Macro(
    "shortest_path",
    "A shortest path, as the start's breadth-first tree has it.",
    ("start_name", "end_name"),
    fill(
        """
        SELECT hop, name
        FROM (
            SELECT unnest(word) AS id, length(word) - generate_subscripts(word, 1) AS hop
            FROM (
                {ends}
            )
            JOIN {route} USING (v, x)
        )
        JOIN {universe} USING (id)
        ORDER BY hop ASC
        """,
        ends=PATH_ENDS,
    ),
)
