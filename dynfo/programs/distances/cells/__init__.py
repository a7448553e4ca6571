"""`distances` in the layout `cells`: the same rules, on the few pairs that give all others."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from dynfo.errors import InvalidInput
from dynfo.logic import Action, Event, Shape, Step, fill
from dynfo.logic.tables import Tables
from dynfo.programs.distances import reading
from dynfo.programs.distances.cells import filling, growing, many_edges, one_edge, readers
from dynfo.programs.distances.cells.relations import (
    ACROSS,
    BEFORE,
    CELL,
    CHANGE,
    PAIR,
    RIM,
    both_ways,
)
from dynfo.programs.distances.filling import number
from dynfo.programs.distances.relations import CHOICE
from dynfo.programs.full_program import FullProgram

FORGET = Step(
    "forget_edges", "Forget the edges that the previous statement changed.", Action.CLEAR, BEFORE
)
REMEMBER = Step(
    "keep_edges", "Keep the changed edges.", Action.INSERT, BEFORE, "SELECT a, b, old_w FROM {link}"
)


def _move(name: str, pairs: str, kinds: str) -> Step:
    """A join on several columns filters the scan by their ranges only, and IN by its values."""
    others = """
        (
            {pairs}
        ) AS moved
        WHERE kept.kind {kinds} AND kept.kind = moved.kind AND kept.v = moved.v AND kept.x = moved.x
            AND kept.v IN (SELECT DISTINCT v FROM ({pairs}) AS moved)
            AND kept.x IN (SELECT DISTINCT x FROM ({pairs}) AS moved)
    """
    return Step.rewrite(
        f"move_{name}",
        "Write the distances that changed.",
        PAIR,
        on=("kind", "v", "x"),
        column="l",
        value="moved.l",
        others=fill(others, pairs=f"{pairs} WHERE _change.kind {kinds}", kinds=kinds),
    )


# The hubs of one side lie in few tiles, and those of the other in all. The cells are few.
MOVE = (
    _move("forward", "SELECT kind, v, x, l FROM {_change}", f"= {ACROSS}"),
    _move("backward", "SELECT kind, x AS v, v AS x, l FROM {_change}", f"= {ACROSS}"),
    _move("in_cells", both_ways("{_change}"), f"> {ACROSS}"),
)


def _run(store: Tables, statements: Sequence[Callable[[], None]]) -> None:
    """The changed pairs may be billions. Keep the edges of all statements for `last_change`."""
    if len(statements) == 1:
        statements[0]()
    elif statements:
        store.write("CREATE TEMP TABLE dynfo_edges AS FROM {_before} LIMIT 0")
        for statement in statements:
            statement()
            store.write("INSERT INTO temp.dynfo_edges FROM {_before}")
        store.write(
            "DELETE FROM {_before}; INSERT INTO {_before} SELECT DISTINCT * FROM temp.dynfo_edges; "
            "DROP TABLE temp.dynfo_edges"
        )


def program(shape: Shape) -> FullProgram:
    if shape.directed:
        raise InvalidInput("the layout cells cannot be combined with directions")

    def statement(shrinks: bool, grows: bool, *first: Step) -> tuple[Step, ...]:
        rule = one_edge.rules(shape, shrinks=shrinks, grows=grows) if shrinks or grows else ()
        move = (replace(step, routine=grows) for step in MOVE)
        return (FORGET, *first, *rule, *many_edges.steps(shape), *move, REMEMBER)

    either = shape.updates_one_edge
    return FullProgram(
        name="distances",
        relations=(
            *(CELL, RIM, PAIR, BEFORE, CHANGE),
            *(one_edge.REACH, CHOICE, one_edge.SIDE, *many_edges.SCRATCH),
        ),
        readers=readers.readers(shape),
        max_vertices=10_000_000,
        steps={
            Event.VERTEX_INSERT: (FORGET, *growing.VERTEX_STEPS),
            Event.EDGE_INSERT: statement(True, False, *growing.EDGE_STEPS),
            Event.EDGE_DELETE: statement(False, True),
            Event.EDGE_UPDATE: statement(either, either, *growing.EDGE_STEPS),
        },
        has_general_update=either,
        number=number,
        estimate=filling.estimate,
        recommend=filling.suggestion,
        precompute=filling.precompute,
        seconds_per_row={"_pair": 6e-7 if shape.weighted else 3e-7},
        tidy=filling.cut_again,
        changes=_run,
        reads={**reading.queries(shape), **readers.queries(shape)},
    )
