"""All-pairs distances and breadth-first trees, for every graph, weighted or directed too.

Mehta, Dynamic Complexity of Planar 3-connected Graph Isomorphism, section 4.
A rule puts the changed pairs into `_delta`, and the steps of `writing` copy them to `level`.
"""

from functools import cache

from dynfo.logic import Action, Event, Layout, Shape, Step
from dynfo.logic.model import EDGE_EVENTS, PLAIN
from dynfo.logic.program import Steps
from dynfo.programs.distances import (
    cells,
    changes,
    filling,
    many_edges,
    one_edge,
    one_way,
    readers,
    reading,
    sizing,
    writing,
)
from dynfo.programs.distances.relations import (
    CHOICE,
    DELTA,
    LEVEL,
    REACH,
    SHIFT,
    bfs_edge,
    unsure_parents,
)
from dynfo.programs.full_program import FullProgram

FORGET = Step(
    "forget_shift", "Forget the pairs that the previous statement changed.", Action.CLEAR, SHIFT
)
REMEMBER = Step(
    "keep_shift",
    "Keep this statement's changed pairs.",
    Action.INSERT,
    SHIFT,
    "SELECT * FROM {_delta}",
)

ADD_ROOTS = Step(
    name="add_roots",
    means="A new vertex is at distance 0 from itself.",
    action=Action.INSERT,
    target=LEVEL,
    select="SELECT id, id, 0 FROM {member}",
)

REMOVE_ROOTS = Step(
    name="remove_roots",
    means="A removed vertex has lost its edges by now, so only its distance to itself is left.",
    action=Action.DELETE,
    target=LEVEL,
    on=("v", "x"),
    select="SELECT id AS v, id AS x FROM {member}",
)


def _steps(shape: Shape) -> Steps:
    directions = 1 if shape.directed else 2
    move, split, join = writing.MOVE[:directions], writing.SPLIT[:directions], writing.join(shape)

    def statement(shrinks: bool, grows: bool, *writes: Step) -> tuple[Step, ...]:
        rules = one_way.rules if shape.directed else one_edge.rules
        rule = rules(shape, shrinks=shrinks, grows=grows) if shrinks or grows else ()
        guard = (many_edges.refuse_pairs(shape),) if shrinks else ()
        # Where an UPDATE has no rule for one edge, it may still delete and insert many.
        bulk = many_edges.steps(shape, shrinks=shrinks or not grows, grows=grows or not shrinks)
        return (FORGET, *guard, *rule, *bulk, *writes, REMEMBER)

    has_rule = shape.updates_one_edge
    return {
        Event.VERTEX_INSERT: (FORGET, ADD_ROOTS),
        Event.VERTEX_DELETE: (REMOVE_ROOTS,),
        Event.EDGE_INSERT: statement(True, False, *move, join),
        Event.EDGE_DELETE: statement(False, True, *move, *split),
        Event.EDGE_UPDATE: statement(has_rule, has_rule, *move, *split, join),
    }


@cache
def _program(shape: Shape, layout: Layout) -> FullProgram:
    if layout is Layout.CELLS:
        return cells.program(shape)
    sides = one_way.SIDE if shape.directed else REACH
    tree = bfs_edge(shape)
    return FullProgram(
        name="distances",
        runs_on_row_stores=True,
        relations=(LEVEL, SHIFT, DELTA, sides, CHOICE, *many_edges.relations(shape)),
        wide=(tree,),
        wide_rows=lambda n: n * n,
        readers=readers.readers(shape),
        max_vertices=10_000_000,
        steps=_steps(shape),
        table_steps=dict.fromkeys(EDGE_EVENTS, tree.rewrite(unsure_parents(shape))),
        variant=_program,
        has_general_update=shape.updates_one_edge,
        number=filling.number,
        estimate=sizing.estimate,
        precompute=filling.precompute,
        seconds_per_row={"level": 2e-7 if shape.weighted else 1.1e-7},
        changes=changes.of_statements,
        reads=reading.queries(shape),
    )


PROGRAM = _program(PLAIN, Layout.VIEWS)
