"""Morgan's labels, and what users read from them.

Each vertex is an edge of the root graph, or core. Its prelabel is a number for that edge.
"""

from dynfo.logic import Kind, Macro, Relation, View, fill
from dynfo.programs.universe import id_of

LINE_LABEL = Relation(
    "line_label",
    "Vertex id has prelabel pre and is the core edge (ep0, ep1). End i has degree nn_i, "
    "and nx_i is the next prelabel, in ascending order, in the circular list of its edges.",
    "id INTEGER, pre INTEGER, ep0 INTEGER, ep1 INTEGER, "
    "nn0 INTEGER, nn1 INTEGER, nx0 INTEGER, nx1 INTEGER",
)
SPARE = Relation("spare", "Free core numbers and prelabels.", "core BOOLEAN, number INTEGER")

INCIDENCE = View(
    "_incidence",
    "Each label, seen from each end c of its core edge.",
    """
    SELECT ep0 AS c, nn0 AS nn, ep1 AS far, nn1 AS far_nn, * FROM {line_label}
    UNION ALL
    SELECT ep1, nn1, ep0, nn0, * FROM {line_label}
    """,
)


def _labelled_id(name: str) -> str:
    """SQL for the id of a named vertex, which raises if the graph has no labels."""
    return fill(
        """
        (
            SELECT CASE dynfo_state
                WHEN 'holds' THEN {id}
                ELSE error('dynfo NotInClass: there are no labels: ' || dynfo_reason)
            END
            FROM (SELECT state, reason FROM {program} WHERE name = 'line_graph')
                AS dynfo_status(dynfo_state, dynfo_reason)
        )
        """,
        id=id_of(name),
    )


READERS = (
    INCIDENCE,
    View(
        "root_edge",
        "The root graph: each vertex with the two root vertices that it joins.",
        "SELECT name, ep0 AS source, ep1 AS target FROM {line_label} JOIN {universe} USING (id)",
    ),
    View(
        "clique",
        "The cliques that partition the edges, each named by its root vertex.",
        """
        SELECT root_vertex, name
        FROM (SELECT id, unnest([ep0, ep1]) AS root_vertex, unnest([nn0, nn1]) AS nn
            FROM {line_label})
        JOIN {universe} USING (id)
        WHERE nn > 1
        """,
    ),
    Macro(
        "labels_adjacent",
        "Whether two rows of line_label stand for adjacent vertices.",
        ("one", "two"),
        """
        one['pre'] <> two['pre']
        AND (one['ep0'] IN (two['ep0'], two['ep1']) OR one['ep1'] IN (two['ep0'], two['ep1']))
        """,
    ),
    Macro(
        "adjacent",
        "Whether two vertices are adjacent, from their labels alone.",
        ("one_name", "other_name"),
        fill(
            """
            (
                SELECT p.id <> q.id AND (p.ep0 IN (q.ep0, q.ep1) OR p.ep1 IN (q.ep0, q.ep1))
                FROM (
                    SELECT {one},
                    {two}
                ) AS ids(one, two)
                JOIN {line_label} AS p ON p.id = ids.one
                JOIN {line_label} AS q ON q.id = ids.two
            )
            """,
            one=_labelled_id("one_name"),
            two=_labelled_id("other_name"),
        ),
    ),
    Macro(
        "neighbors",
        "The neighbours of a vertex, by walking its two circular lists.",
        ("vertex_name",),
        kind=Kind.BULK,
        body=fill(
            """
            WITH RECURSIVE
            half AS NOT MATERIALIZED (
                SELECT ep0 AS c, pre, nx0 AS nx, id FROM {line_label}
                UNION ALL
                SELECT ep1, pre, nx1, id FROM {line_label}
            ),
            own AS MATERIALIZED (
                SELECT half.*
                FROM (
                    SELECT {id}
                ) AS given(id)
                JOIN half USING (id)
            ),
            listed AS MATERIALIZED (SELECT * FROM half SEMI JOIN own USING (c)),
            walk(c, start, nx, id) AS (
                SELECT c, pre, nx, CAST(NULL AS INTEGER) FROM own
                UNION ALL
                SELECT walk.c, start, listed.nx, listed.id
                FROM walk JOIN listed ON listed.c = walk.c AND listed.pre = walk.nx
                WHERE walk.nx <> start
            )
            SELECT name FROM walk JOIN {universe} USING (id) ORDER BY id ASC
            """,
            id=_labelled_id("vertex_name"),
        ),
    ),
)
