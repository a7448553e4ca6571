"""Connected components in linear space, with ids that last. Directions and weights are ignored.

A rule says in `_piece` which parts of the old tours go where, and the steps of `writing` move them.
"""

from functools import partial

from dynfo.logic import Event, Layout, Shape, Step, fill
from dynfo.logic.model import PLAIN
from dynfo.programs.clusters import filling, ids, many_edges, one_edge, relations, writing
from dynfo.programs.clusters.readers import readers
from dynfo.programs.full_program import FullProgram

# A vertex that an edge brings has no id to defend, which the rule for that edge does not know.
_HAS_ARRIVALS = "EXISTS (SELECT 1 FROM {_cluster_move} WHERE old_id IS NULL)"

# One edge in a large cluster costs about as much as writing this many rows of tours anew.
_ROWS_PER_EDGE = 300
_PREFERS_BULK = fill(
    f"""
    WITH relinked AS MATERIALIZED (
        {{relinked}}
    )
    SELECT 1 AS is_cheaper
    FROM (
        SELECT DISTINCT cluster_id, total FROM {{_block}} JOIN relinked USING (cluster_id)
    ) AS tours
    HAVING coalesce(sum(total), 0) < {_ROWS_PER_EDGE} * (SELECT count(*) - 2 FROM {{link}})
    """,
    relinked=many_edges.RELINKED_CLUSTERS,
)

# The least block of a cluster is named after one of its vertices, whose claim stands for them all.
_CLAIMS = f"""
    WITH found AS MATERIALIZED (
        SELECT DISTINCT cluster_id
        FROM (SELECT unnest([a, b]) AS id FROM {{link}}) AS ends
        JOIN {{_tour}} ON x = id AND y = id
        JOIN {{_block}} USING (block)
    )
    SELECT min(block) % {relations.MAX_VERTICES} AS id
    FROM {{_block}} JOIN found USING (cluster_id)
    GROUP BY cluster_id
"""


def _edge_steps(shape: Shape, event: Event, block_rows: int) -> tuple[Step, ...]:
    links, cuts = event is not Event.EDGE_DELETE, event is not Event.EDGE_INSERT
    steps = [*many_edges.steps(shape)]
    if event is not Event.EDGE_UPDATE or shape.updates_one_edge:
        steps += one_edge.rules(shape, links=links, cuts=cuts)
        steps += [writing.count_ids("new_id", "_piece")] if cuts else []
    steps += [*writing.move_pieces(block_rows), writing.MOVE_BLOCKS, *writing.DISSOLVE]
    steps += writing.add_placed(block_rows)
    return (*steps, *(ids.settle(_HAS_ARRIVALS) if links else ()))


def _refill(shape: Shape, block_rows: int) -> tuple[Step, ...]:
    _, place_rows = writing.move_pieces(block_rows)
    return (*many_edges.from_scratch(shape), place_rows, *writing.add_placed(block_rows))


def _program(shape: Shape, layout: Layout) -> FullProgram:
    block_rows = relations.BLOCK_ROWS
    return FullProgram(
        name="clusters",
        relations=(*relations.STORED, *relations.SCRATCH),
        macros=(relations.FRESH_ID,),
        readers=readers(shape),
        max_vertices=relations.MAX_VERTICES,
        steps={
            Event.VERTEX_INSERT: writing.ARRIVE,
            Event.VERTEX_DELETE: (*writing.DEPART, *ids.settle()),
            **{
                event: _edge_steps(shape, event, block_rows)
                for event in (Event.EDGE_INSERT, Event.EDGE_DELETE, Event.EDGE_UPDATE)
            },
        },
        variant=_program,
        has_general_update=shape.updates_one_edge,
        runs_on_row_stores=True,
        refill=_refill(shape, block_rows),
        prefers_bulk=_PREFERS_BULK,
        claims=_CLAIMS,
        lasting_ids=ids.LASTING_IDS,
        number=filling.number,
        estimate=lambda size, edges, shape: 90 * size,
        precompute=partial(filling.precompute, block_rows=block_rows),
        seconds_per_row={"_tour": 6e-7},
    )


PROGRAM = _program(PLAIN, Layout.VIEWS)
