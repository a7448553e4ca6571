"""`distances` in the layout `cells`: distances within nested cells, which give all others."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from dynfo.logic import Action, Event, Shape, Step, fill
from dynfo.logic.model import EDGE_EVENTS
from dynfo.logic.tables import Tables
from dynfo.programs import lengths
from dynfo.programs.distances.cells import filling, growing, one_edge, readers, search_in_cells
from dynfo.programs.distances.cells.relations import (
    ARC_CHANGE,
    BEFORE,
    CELL,
    CELL_ARC,
    CHANGE,
    HOME,
    PAIR,
    nesting,
)
from dynfo.programs.full_program import FullProgram
from dynfo.programs.universe.relations import LINK

FORGET = Step(
    "forget_edges", "Forget the edges that the previous statement changed.", Action.CLEAR, BEFORE
)
WEIGH_ARCS = Step(
    name="weigh_cell_arcs",
    means="Write the lengths that changed.",
    action=Action.UPDATE,
    target=CELL_ARC,
    select="SELECT cell, x, y, w FROM {_arc_change}",
    on=("cell", "x", "y"),
    sets=("w",),
)


def _remember(shape: Shape) -> Step:
    ends = "a, b" if shape.directed else "least(a, b), greatest(a, b)"
    select = f"SELECT {ends}, old_w FROM {{link}}"
    return Step("keep_edges", "Keep the changed edges.", Action.INSERT, BEFORE, select)


def _run(store: Tables, statements: Sequence[Callable[[], None]]) -> None:
    """Run the statements of one verb, and keep all their edges for `last_change`.

    The verb returns no changed pairs, as those may be billions.
    """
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


def _steps(shape: Shape, event: Event) -> tuple[Step, ...]:
    is_update = event is Event.EDGE_UPDATE
    has_rule = shape.updates_one_edge or not is_update
    shrinks = has_rule and event is not Event.EDGE_DELETE
    grows = has_rule and event is not Event.EDGE_INSERT
    placing = () if event is Event.EDGE_DELETE else growing.steps(shape)
    if is_update and not shape.followed:  # The driver's UPDATE only gives an edge a new weight.
        placing = tuple(replace(step, routine=False) for step in placing)
    return (
        *(FORGET, growing.find_arcs(shape), *placing),
        *search_in_cells.steps(shape, grows=grows),
        *one_edge.rules(shape, shrinks=shrinks, grows=grows),
        *(search_in_cells.WRITE, WEIGH_ARCS, _remember(shape)),
    )


def _catch_up(shape: Shape) -> tuple[Step, ...]:
    """The edges in which `arc` differs from `_cell_arc` are taken as one statement of many."""
    differences = f"""
        SELECT x, y, min(old_w), min(w)
        FROM (
            SELECT x, y, w AS old_w, NULL AS w FROM {{_cell_arc}}
            UNION ALL
            SELECT x, y, NULL, {lengths.of_arc(shape)} FROM {{arc}}
        ) AS states
        WHERE {"true" if shape.directed else "x < y"}
        GROUP BY x, y
        HAVING min(old_w) IS DISTINCT FROM min(w)
    """
    many = "(SELECT CAST(NULL AS INTEGER) AS a, true AS many) AS latest"
    steps = (
        Step("find_links", "", Action.INSERT, LINK, differences),
        *(growing.find_arcs(shape), *growing.steps(shape)),
        *(*search_in_cells.steps(shape, grows=False), search_in_cells.WRITE, WEIGH_ARCS),
    )
    return tuple(replace(step, select=fill(step.select, latest=many)) for step in steps)


def program(shape: Shape) -> FullProgram:
    if not shape.depth:  # A file of format 2 has flat cells until it is opened for writing.
        nested = program(replace(shape, depth=1))
        return replace(nested, reads=readers.queries_of_flat_cells(shape))
    return FullProgram(
        name="distances",
        runs_on_row_stores=True,
        catch_up=_catch_up(shape),
        prefers_bulk="SELECT 1 FROM {link}",
        relations=(
            *(nesting(shape.depth), CELL, HOME, CELL_ARC, PAIR, BEFORE),
            *(ARC_CHANGE, growing.JOINING, CHANGE),
        ),
        readers=readers.readers(shape),
        max_vertices=10_000_000,
        steps={
            Event.VERTEX_INSERT: (FORGET, growing.ADD_HOMES),
            **{event: _steps(shape, event) for event in EDGE_EVENTS},
        },
        has_general_update=shape.updates_one_edge,
        number=filling.number,
        estimate=filling.estimate,
        recommend=filling.suggestion,
        precompute=filling.precompute,
        seconds_per_row={"_pair": 8e-7 if shape.weighted else 6e-7},
        tidy=filling.cut_again,
        changes=_run,
        reads=readers.queries(shape),
    )
