"""What every graph keeps: ids, order, arithmetic and the edge relation over ids.

Mehta, Dynamic Complexity of Planar 3-connected Graph Isomorphism, sections 3 and 4.1.
The steps here also describe the statement to the other programs, in `member`, `link` and `latest`.
"""

from dynfo.logic import Event, Layout, Shape, Step
from dynfo.logic.model import EDGE_EVENTS, PLAIN
from dynfo.logic.tables import Edges, Tables
from dynfo.programs.full_program import FullProgram
from dynfo.programs.universe import edges, guards, naming, relations
from dynfo.programs.universe.relations import PATH_ENDS, VERTICES, id_of

__all__ = ["PATH_ENDS", "PROGRAM", "VERTICES", "id_of", "live_ids", "size_of", "undirected_edges"]


def size_of(store: Tables) -> int:
    """All ids are less than this. They have gaps where writers take them from a sequence."""
    return int(store.value("SELECT coalesce(max(id) + 1, 0) FROM {universe}"))


def live_ids(store: Tables) -> Edges:
    return store.pairs(f"SELECT id FROM {VERTICES} ORDER BY id")[:, 0]


def undirected_edges(store: Tables) -> Edges:
    return store.pairs("SELECT x, y FROM {arc} WHERE x < y ORDER BY x, y")


def _precompute(store: Tables) -> None:
    store.write(f"INSERT INTO {{_live}} SELECT id FROM {VERTICES} ORDER BY id")
    store.write(f"INSERT INTO {{arc}} FROM ({edges.all_arcs(store.shape)}) ORDER BY x, y")


def _edge_steps(shape: Shape, event: Event) -> tuple[Step, ...]:
    return (
        *guards.of_edges(shape, event),
        *(() if event is Event.EDGE_DELETE else naming.NAME_ENDS),
        edges.find_links(shape, event),
        edges.describe(shape),
        *edges.write_arcs(shape, event),
    )


def _program(shape: Shape, layout: Layout) -> FullProgram:
    r = relations
    return FullProgram(
        name="universe",
        relations=(
            *(r.vertex(shape), r.edge(shape), r.UNIVERSE, r.LIVE, r.arc(shape), r.STATE),
            *(r.latest(shape), r.MENTION, r.MEMBER, r.LINK),
        ),
        wide=(r.ORDER, r.SUM),
        wide_rows=lambda n: n * (n + 1),
        readers=(r.STATUS, r.line_edge(shape), r.VERTEX_ID),
        max_vertices=10_000_000,
        steps={
            Event.VERTEX_INSERT: (
                guards.BAD_VERTICES,
                edges.take_turn(shape),
                *naming.NUMBER_VERTICES,
                naming.find_members("{inserted}"),
                naming.ARRIVE,
            ),
            Event.VERTEX_DELETE: (
                edges.remove_edges(shape),
                naming.find_members("{deleted}"),
                naming.DEPART,
            ),
            Event.VERTEX_UPDATE: (guards.RENAMING,),
            **{event: _edge_steps(shape, event) for event in EDGE_EVENTS},
        },
        table_steps={
            Event.VERTEX_INSERT: (
                *r.ORDER.rewrite("SELECT id AS y FROM {member}"),
                *r.SUM.rewrite("SELECT id AS t FROM {member}"),
            )
        },
        variant=_program,
        runs_on_row_stores=True,
        has_general_update=shape.updates_one_edge,
        estimate=lambda size, edges, shape: 100 * size,
        precompute=_precompute,
        seconds_per_row={"vertex": 2.5e-6, "edge": 2.5e-6},
    )


PROGRAM = _program(PLAIN, Layout.VIEWS)
