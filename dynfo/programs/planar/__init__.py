"""Embeddings, canonical trees and isomorphism, for 3-connected planar graphs.

Mehta, Dynamic Complexity of Planar 3-connected Graph Isomorphism, sections 5 and 6.
"""

from dataclasses import replace
from math import sqrt

from dynfo.logic import Event, Layout, Macro, Shape, Step, View
from dynfo.programs.full_program import FullProgram
from dynfo.programs.limits import only_plain
from dynfo.programs.planar import (
    canonical,
    embedding,
    isomorphism,
    left_right,
    new_edge,
    old_edge,
    refreshing,
    relations,
    state,
    trees,
)
from dynfo.programs.planar.precomputing import estimate, precompute
from dynfo.programs.planar.relations import CANON, CBFS_EDGES, CPATH, EMB, FACE, STORED
from dynfo.programs.states import IS_STALE, enforce, withdraw

SCRATCH = (state.SITE, trees.PASSING, trees.SEEN, trees.REVISED, old_edge.CROSSING)
WIDE = (EMB, FACE, CBFS_EDGES, CANON, CPATH)
WITHDRAW_WIDE = withdraw("planar", *(wide.relation for wide in WIDE))


def _with_state(verdict: Step, changed: str, *updates: Step) -> tuple[Step, ...]:
    """Decide the state first, and empty the tables afterwards if the graph has left the class."""
    return (verdict, enforce("planar", changed), *updates, *withdraw("planar", *STORED))


def _one_edge(verdict: Step, *updates: Step) -> tuple[Step, ...]:
    """The updates start from the faces in `site`, so they do nothing outside the class."""
    return (state.FIND_SITE, *_with_state(verdict, "{link}", embedding.DROP_FACES, *updates))


_REWRITE_WIDE = (
    *WITHDRAW_WIDE,
    *EMB.rewrite(embedding.CHANGED_ROTATIONS),
    *FACE.rewrite(embedding.CHANGED_FACES),
    *CBFS_EDGES.rewrite(trees.CHANGED_PARENTS),
    *CANON.rewrite(trees.CHANGED_WORDS),
    *CPATH.rewrite(trees.CHANGED_PATHS),
)


def _readers(shape: Shape) -> tuple[View | Macro, ...]:
    colours = canonical.colours(shape)
    return (*relations.EMBEDDINGS, colours, *isomorphism.READERS, canonical.CANONICAL_KEY)


def _variant(shape: Shape, layout: Layout) -> FullProgram:
    plain = only_plain(lambda: PROGRAM)(shape, layout)
    return replace(plain, readers=_readers(shape)) if shape.coloured else plain


PROGRAM: FullProgram = FullProgram(
    name="planar",
    needs=("distances",),
    relations=(*STORED, *SCRATCH, *left_right.SCRATCH),
    macros=relations.MACROS,
    wide=WIDE,
    wide_rows=lambda n: 12 * n**3 * (1 + sqrt(n)),
    readers=_readers(Shape()),
    max_vertices=2_000,
    empty_status=("violated", state.TOO_SMALL),
    steps={
        Event.VERTEX_INSERT: _with_state(state.JUDGE_ARRIVAL, "{member}"),
        # The vertex's edges are deleted first, which has already emptied the tables.
        Event.VERTEX_DELETE: (state.JUDGE_DEPARTURE, enforce("planar", "{member}")),
        Event.EDGE_INSERT: _one_edge(state.JUDGE_INSERT, *new_edge.STEPS),
        Event.EDGE_DELETE: _one_edge(state.JUDGE_DELETE, *old_edge.STEPS),
        Event.EDGE_UPDATE: _with_state(state.JUDGE_UPDATE, "{link}"),
    },
    table_steps={
        Event.VERTEX_INSERT: WITHDRAW_WIDE,
        Event.EDGE_INSERT: _REWRITE_WIDE,
        Event.EDGE_DELETE: _REWRITE_WIDE,
        Event.EDGE_UPDATE: WITHDRAW_WIDE,
    },
    variant=_variant,
    reads_colours=True,
    due=IS_STALE,
    estimate=estimate,
    precompute=precompute,
    refresh_steps=refreshing.STEPS,
    seconds_per_row={"level": 4.5e-6},
)
