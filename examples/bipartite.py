"""Whether an undirected graph is bipartite: a program whose rows depend on the order of updates.

Patnaik and Immerman, Dyn-FO: A Parallel, Dynamic Complexity Class. Keep a spanning forest, and the
pairs whose path in the forest has odd length. The graph is bipartite if every edge is such a pair.

A new edge enters the forest only if it joins two trees, so the same graph can have many forests.
No query defines `forest`, and invariants say what must hold of it instead.
"""

from dynfo.logic import Action, Event, Program, Relation, Step, View
from examples.spanning_forest import (
    ARRIVE,
    CUT,
    DEPART,
    ENTERING,
    FOREST,
    LEAVING,
    LOSE,
    MEND,
    SPANNING_FOREST,
    VIA,
)

ODD = Relation("odd", "The forest's path from x to y has odd length.", "x INTEGER, y INTEGER")

IS_BIPARTITE = View(
    "is_bipartite",
    "An edge whose ends are an even path apart closes an odd cycle.",
    "SELECT NOT EXISTS (FROM {arc} ANTI JOIN {odd} USING (x, y)) AS answer",
)

CUT_ODD = Step(
    name="cut_odd",
    means="A pair that has lost its path is not odd.",
    action=Action.DELETE,
    target=ODD,
    on=("x", "y"),
    select="SELECT x, y FROM {odd} ANTI JOIN {via} USING (x, y)",
)

ADD_ODD = Step(
    name="add_odd",
    means="A path across the entering edge is odd if its two old parts have the same parity.",
    action=Action.INSERT,
    target=ODD,
    select="""
        WITH half AS (
            SELECT
                via.x AS far,
                via.y = entering.x AS is_first,
                (via.x, via.y) IN (SELECT x, y FROM {odd}) AS is_odd
            FROM {via} JOIN {entering} ON via.y IN (entering.x, entering.y)
            WHERE via.z = via.x
        )
        SELECT own.far, other.far
        FROM half AS own
        JOIN half AS other ON own.is_first <> other.is_first AND own.is_odd = other.is_odd
    """,
)

# ADD_ODD reads the paths of the two trees as they are before they join.
CHOOSE_EDGE, ADD_EDGE, ADD_PATHS = MEND
JOIN_TREES = (CHOOSE_EDGE, ADD_ODD, ADD_EDGE, ADD_PATHS)

BIPARTITE = Program(
    "bipartite",
    (FOREST, VIA, ODD, LEAVING, ENTERING),
    {
        Event.VERTEX_INSERT: (ARRIVE,),
        Event.VERTEX_DELETE: (DEPART,),
        Event.EDGE_INSERT: JOIN_TREES,
        Event.EDGE_DELETE: (LOSE, *CUT, CUT_ODD, *JOIN_TREES),
        Event.EDGE_UPDATE: (),  # A new weight changes nothing here.
    },
    max_vertices=500,
    readers=(IS_BIPARTITE,),
    # Whichever forest the updates have left, these two follow from it.
    definitions={
        "via": SPANNING_FOREST.definitions["via"],
        "odd": "SELECT x, y FROM {via} GROUP BY x, y HAVING count(*) % 2 = 0",
    },
    invariants={
        "forest_has_only_edges": "FROM {forest} EXCEPT ALL SELECT x, y FROM {arc} WHERE x < y",
        "forest_spans": "SELECT x, y FROM {arc} ANTI JOIN {via} USING (x, y)",
        "forest_has_no_cycle": "FROM {forest} JOIN {via} USING (x, y) WHERE z NOT IN (x, y)",
        # The graph is bipartite if no walk of odd length returns to its start.
        "answer_is_right": """
            WITH RECURSIVE walk(x, y, is_odd) AS (
                SELECT x, y, true FROM {arc}
                UNION
                SELECT walk.x, step.y, NOT is_odd FROM walk JOIN {arc} AS step ON step.x = walk.y
            )
            FROM {is_bipartite} WHERE answer = EXISTS (FROM walk WHERE x = y AND is_odd)
        """,
    },
)
