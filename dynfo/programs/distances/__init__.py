"""All-pairs distances and breadth-first trees, for every graph.

Mehta, Dynamic Complexity of Planar 3-connected Graph Isomorphism, section 4.
A rule puts the changed pairs into `_delta`, and the steps here write them to `level`.
"""

from dynfo.logic import Action, Event, Program, Step
from dynfo.programs.distances import many_edges, one_edge
from dynfo.programs.distances.relations import (
    BFS_EDGE,
    CHOICE,
    DELTA,
    LEVEL,
    REACH,
    READERS,
    SHIFT,
    SWEEP,
)

FORGET = Step("forget_shift", "The change before this one is over.", Action.CLEAR, SHIFT)
REMEMBER = Step(
    "keep_shift", "This change is the latest.", Action.INSERT, SHIFT, "SELECT * FROM {_delta}"
)

# Each direction is a step of its own: the rows of one lie in a narrow band of tiles,
# whereas the range that covers both is the whole table.
DIRECTIONS = {"forward": "v, x", "backward": "x AS v, v AS x"}

MOVE = tuple(
    Step(
        name=f"move_{direction}",
        means="Write the distances that changed.",
        action=Action.UPDATE,
        target=LEVEL,
        on=("v", "x"),
        sets=("l",),
        is_sparse=True,
        select=f"SELECT {pair}, l FROM {{_delta}} WHERE old_l IS NOT NULL AND l IS NOT NULL",
    )
    for direction, pair in DIRECTIONS.items()
)

SPLIT = tuple(
    Step(
        name=f"split_{direction}",
        means="A pair with no path has no row.",
        action=Action.DELETE,
        target=LEVEL,
        on=("v", "x"),
        is_sparse=True,
        select=f"SELECT {pair} FROM {{_delta}} WHERE l IS NULL",
    )
    for direction, pair in DIRECTIONS.items()
)

JOIN = Step(
    name="join_components",
    means="A pair that had no path gets its two rows.",
    action=Action.INSERT,
    target=LEVEL,
    select="""
        SELECT v, x, l FROM {_delta} WHERE old_l IS NULL
        UNION ALL
        SELECT x, v, l FROM {_delta} WHERE old_l IS NULL
    """,
)

ADD_ROOTS = Step(
    name="add_roots",
    means="A new vertex is no hops from itself.",
    action=Action.INSERT,
    target=LEVEL,
    select="SELECT id, id, 0 FROM {member}",
)

REMOVE_ROOTS = Step(
    name="remove_roots",
    means="Its edges are gone by now, so one row is left of a removed vertex.",
    action=Action.DELETE,
    target=LEVEL,
    on=("v", "x"),
    select="SELECT id AS v, id AS x FROM {member}",
)

# A parent depends on the level of the child, on its edges, and on the levels of its neighbours.
UNSURE_PARENTS = """
    WITH moved AS (SELECT v, x FROM {_delta} UNION ALL SELECT x, v FROM {_delta})
    SELECT v, x AS y FROM moved
    UNION
    SELECT v, y FROM moved JOIN {arc} USING (x)
    UNION
    SELECT v, x FROM {level} WHERE x IN (SELECT unnest([a, b]) FROM {link})
"""

EDGE_EVENTS = (Event.EDGE_INSERT, Event.EDGE_DELETE, Event.EDGE_UPDATE)

PROGRAM = Program(
    name="distances",
    relations=(LEVEL, SHIFT, DELTA, REACH, CHOICE, SWEEP),
    wide=(BFS_EDGE,),
    wide_rows=lambda n: n * n,
    readers=READERS,
    max_vertices=50_000,
    steps={
        Event.VERTEX_INSERT: (FORGET, ADD_ROOTS),
        Event.VERTEX_DELETE: (REMOVE_ROOTS,),
        Event.EDGE_INSERT: (
            FORGET,
            one_edge.SIDES_OF_INSERT,
            one_edge.CHOOSE_SIDE,
            one_edge.SHORTCUTS,
            *many_edges.STEPS,
            *MOVE,
            JOIN,
            REMEMBER,
        ),
        Event.EDGE_DELETE: (
            FORGET,
            one_edge.SIDES_OF_DELETE,
            one_edge.CHOOSE_SIDE,
            one_edge.DETOURS,
            *many_edges.STEPS,
            *MOVE,
            *SPLIT,
            REMEMBER,
        ),
        Event.EDGE_UPDATE: (FORGET, *many_edges.STEPS, *MOVE, *SPLIT, JOIN, REMEMBER),
    },
    table_steps=dict.fromkeys(EDGE_EVENTS, BFS_EDGE.rewrite(UNSURE_PARENTS)),
)
