"""Cut a graph into nested cells. No answer depends on the cut, but the number of stored pairs does.

METIS orders the vertices by nested dissection, so that each separator comes after the pieces that
it separates. A vertex then belongs to a level by the size of the piece that it completes.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from dynfo.errors import InvalidInput
from dynfo.programs.distances.bfs import Ids, adjacency

SMALL_CUT = 0.1  # of the vertices are members of one cell, at most
_FEW_PAIRS = 200  # for each vertex; with more, fewer levels may store less
_RUN = 256  # vertices


@dataclass(frozen=True)
class Cut:
    """Cells are numbered by depth, and then by parent. The root is 0, and its parent is -1."""

    home: Ids  # of each vertex
    parent: Ids  # of each cell
    depth: Ids
    edges: Ids

    def owner(self, ends: Ids) -> Ids:
        """An edge belongs to the home of its deeper end."""
        cells: Ids = self.home[ends].max(axis=1)
        return cells

    def key(self, cells: NDArray[Any], ids: NDArray[Any]) -> NDArray[np.int64]:
        keys: NDArray[np.int64] = cells.astype(np.int64) * len(self.home) + ids
        return keys

    @cached_property
    def members(self) -> NDArray[np.int64]:
        """The ascending keys of each cell with each of its members."""
        found = [self.key(self.home, np.arange(len(self.home)))]
        cells, ids = self.owner(self.edges).repeat(2), self.edges.ravel()
        while len(ids):
            on_rim = self.home[ids] != cells
            found.append(distinct(self.key(cells[on_rim], ids[on_rim])))
            cells, ids = np.divmod(found[-1], len(self.home))
            cells = self.parent[cells]
        return distinct(np.concatenate(found))

    @cached_property
    def sizes(self) -> NDArray[np.intp]:
        """How many members each cell has."""
        return np.bincount(self.members // max(len(self.home), 1), minlength=len(self.parent))

    @property
    def pairs(self) -> int:
        return int(self.sizes @ self.sizes)


def distinct(keys: NDArray[np.int64]) -> NDArray[np.int64]:
    """For millions of keys, sorting is ten times faster than the hashing of `np.unique`."""
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) > 0]


def partitioner() -> Any:
    try:
        import pymetis
    except ImportError:
        raise InvalidInput(
            "the layout cells needs pymetis to cut the graph: pip install 'dynfo[cells]'"
        ) from None
    return pymetis


def cut(size: int, edges: Ids, depth: int, leaf: int) -> Cut:
    """Into at most `depth` levels. Pieces of up to `leaf` vertices are not cut further."""
    if depth == 1 or size <= leaf:
        return of_levels(np.zeros(size, dtype=np.int32), edges)
    pieces, cuts = _piece_sizes(size, edges), []
    for levels in range(depth, 0, -1):
        bounds = leaf * (size / leaf) ** (np.arange(levels - 1) / max(levels - 1, 1))
        cuts.append(of_levels(levels - 1 - np.searchsorted(bounds, pieces), edges))
        if cuts[0].pairs <= _FEW_PAIRS * size:
            break
    return min(cuts, key=lambda each: each.pairs)


def _piece_sizes(size: int, edges: Ids) -> NDArray[np.intp]:
    """How many vertices hang together with each one, among those up to it in METIS's order."""
    metis, place = partitioner(), np.arange(size)
    if len(edges):
        matrix = adjacency(size, edges)
        place = np.array(
            metis.nested_dissection(metis.CSRAdjacency(matrix.indptr, matrix.indices))[1]
        )
    ends = np.sort(place[edges], axis=1)
    leader, sizes = list(range(size)), [1] * size
    for early, late in zip(*ends[np.argsort(ends[:, 1])].T.tolist(), strict=True):
        piece = early
        while (above := leader[piece]) != piece:
            leader[piece], piece = late, above
        if piece != late:
            leader[piece] = late
            sizes[late] += sizes[piece]
    found: NDArray[np.intp] = np.array(sizes)[place]
    return found


def of_levels(level: NDArray[Any], edges: Ids) -> Cut:
    """The cells of each level are what hangs together without the vertices of the levels above."""
    size = len(level)
    home = np.zeros(size, dtype=np.int32)  # So far, it is the deepest cell that holds each vertex.
    parent, depth = np.array([-1]), np.array([0])
    for number in range(1, level.max(initial=0) + 1):
        inner = adjacency(size, edges[(level[edges] >= number).all(axis=1)], directed=True)
        piece = connected_components(inner, directed=False)[1]
        own = np.flatnonzero(level == number)
        pieces, first = np.unique(piece[own], return_index=True)
        cell_of_piece = np.zeros(size, dtype=np.int32)
        cell_of_piece[pieces] = len(parent) + np.arange(len(pieces))
        above = home[own[first]]
        parent, depth = np.r_[parent, above], np.r_[depth, depth[above] + 1]
        home = np.maximum(home, cell_of_piece[piece])
    number_of = np.zeros(len(parent), dtype=np.int32)
    for number in range(1, depth.max() + 1):
        cells = np.flatnonzero(depth == number)
        cells = cells[np.argsort(number_of[parent[cells]], kind="stable")]
        number_of[cells] = np.count_nonzero(depth < number) + np.arange(len(cells))
    order = np.argsort(number_of)
    parents = np.r_[-1, number_of[parent[order[1:]]]]
    return Cut(number_of[home], parents.astype(np.int32), depth[order].astype(np.int32), edges)


def seems_small(size: int, edges: Ids, order: Ids) -> bool:
    """Without the partitioner: whether few vertices separate the runs of a local order."""
    run = np.argsort(order)[edges] // _RUN
    across = edges[run[:, 0] != run[:, 1]]
    busier = np.bincount(across.ravel(), minlength=size)[across].argmax(axis=1)
    return len(np.unique(across[np.arange(len(across)), busier])) <= SMALL_CUT * size
