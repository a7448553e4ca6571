"""All-pairs distances and breadth-first trees, for every graph.

Mehta, Dynamic Complexity of Planar 3-connected Graph Isomorphism, section 4.
A rule puts the changed pairs into `_delta`, and the steps of `writing` bring them to `level`.
"""

from dataclasses import replace

from dynfo.logic import Action, Event, Program, Step
from dynfo.logic.program import Steps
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
from dynfo.programs.distances.writing import (
    JOIN,
    MOVE,
    MOVE_AFTER_MANY,
    SHORTEN,
    SPLIT,
    skipping_tiles,
)

FORGET = Step("forget_shift", "The change before this one is over.", Action.CLEAR, SHIFT)
REMEMBER = Step(
    "keep_shift", "This change is the latest.", Action.INSERT, SHIFT, "SELECT * FROM {_delta}"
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


def _steps(shorten: tuple[Step, ...], move: tuple[Step, ...], split: tuple[Step, ...]) -> Steps:
    def statement(rule: tuple[Step, ...], *writes: Step) -> tuple[Step, ...]:
        return (FORGET, *rule, *many_edges.STEPS, *writes, REMEMBER)

    return {
        Event.VERTEX_INSERT: (FORGET, ADD_ROOTS),
        Event.VERTEX_DELETE: (REMOVE_ROOTS,),
        Event.EDGE_INSERT: statement(one_edge.INSERT_RULE, *shorten, JOIN),
        Event.EDGE_DELETE: statement(one_edge.DELETE_RULE, *move, *split),
        Event.EDGE_UPDATE: statement((), *move, *split, JOIN),
    }


PROGRAM = Program(
    name="distances",
    relations=(LEVEL, SHIFT, DELTA, REACH, CHOICE, SWEEP),
    wide=(BFS_EDGE,),
    wide_rows=lambda n: n * n,
    readers=READERS,
    max_vertices=50_000,
    steps=_steps(
        (*SHORTEN, *skipping_tiles(MOVE_AFTER_MANY)), skipping_tiles(MOVE), skipping_tiles(SPLIT)
    ),
    table_steps=dict.fromkeys(EDGE_EVENTS, BFS_EDGE.rewrite(UNSURE_PARENTS)),
)
# Writes by key alone: for a small `level`, and for a back end that finds the tiles itself.
KEYED_PROGRAM = replace(PROGRAM, steps=_steps(MOVE, MOVE, SPLIT))
