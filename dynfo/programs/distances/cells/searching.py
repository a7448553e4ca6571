"""The stored pairs of a cut, from the deepest cells up, on weights that are whole numbers."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from dynfo.programs.distances.bfs import Ids
from dynfo.programs.distances.cells.cutting import Cut
from dynfo.progress import progress

Lengths = NDArray[np.float64]  # with infinity for no path
Rows = dict[str, NDArray[Any]]  # the columns of `_pair`, with -1 for NULL
Ways = tuple[Ids, Ids, Ids, Lengths]  # the cell, tail, head and length of edges of overlays

_PAIRS_AT_ONCE = 1_000_000
_FITS_IN_CACHE = 30_000  # lengths
_LARGEST_DENSE_CELL = 400  # members


def stored_pairs(
    cut: Cut, arcs: Ids, weights: Lengths, as_integers: Callable[[Lengths], NDArray[np.int64]]
) -> Iterator[Rows]:
    """Each depth in order of cell. Within a cell the pairs to its rim lie together, and so do those
    from its rim, as a climb reads no others.
    """
    cells, ids = (part.astype(np.int32) for part in np.divmod(cut.members, max(len(cut.home), 1)))
    on_rim, firsts = cut.home[ids] != cells, np.r_[0, np.cumsum(cut.sizes)]
    owner = cut.owner(arcs)
    handed_up: list[Ways] = []
    for depth in progress("levels of cells", range(cut.depth.max(), -1, -1)):
        own = cut.depth[owner] == depth
        parts = zip((owner[own], arcs[own, 0], arcs[own, 1], weights[own]), *handed_up, strict=True)
        cell, tail, head, length = map(np.concatenate, parts)
        order, handed_up = np.argsort(cell, kind="stable"), []
        cell, length = cell[order], length[order]
        # From here on, the ends of an edge are places among the members of its cell.
        tail, head = (
            np.searchsorted(cut.members, cut.key(cell, end[order])) - firsts[cell]
            for end in (tail, head)
        )
        for first, stop in _batches(cut, depth):
            here, sizes = slice(*np.searchsorted(cell, [first, stop])), cut.sizes[first:stop]
            found = _distances(sizes, (cell[here] - first, tail[here], head[here], length[here]))
            for piece in _pairs(sizes, firsts[first:stop], found):
                v, x, lengths = piece
                kinds = 4 * cells[v] + np.where(on_rim[x], on_rim[v], 3 - on_rim[v])
                order = np.argsort(kinds, kind="stable")
                v, x, lengths, parent = v[order], x[order], lengths[order], cut.parent[cells[v]]
                up = on_rim[v] & on_rim[x] & (v != x) & np.isfinite(lengths)
                handed_up.append((parent[up], ids[v[up]], ids[x[up]], lengths[up]))
                yield {
                    "depth": cut.depth[cells[v]],
                    "parent": parent,
                    "cell": cells[v],
                    "v": ids[v],
                    "x": ids[x],
                    "v_on_rim": on_rim[v],
                    "x_on_rim": on_rim[x],
                    "l": as_integers(lengths),
                }


def _batches(cut: Cut, depth: int) -> Iterator[tuple[int, int]]:
    """Ranges of the cells at one depth."""
    first, stop = np.searchsorted(cut.depth, [depth, depth + 1]).tolist()
    batch = np.cumsum(np.square(cut.sizes[first:stop])) // _PAIRS_AT_ONCE
    return pairwise([first, *(first + 1 + np.flatnonzero(np.diff(batch))).tolist(), stop])


def _distances(sizes: NDArray[Any], ways: Ways) -> Lengths:
    """The matrices of some cells, one after another. Small cells of one size are searched
    together, by the algorithm of Floyd and Warshall.
    """
    cell, tail, head, length = ways
    starts = np.r_[0, np.cumsum(np.square(sizes))]
    found = np.full(starts[-1], np.inf)
    np.minimum.at(found, starts[cell] + tail * sizes[cell] + head, length)
    for size in np.unique(sizes[sizes > 0]).tolist():
        alike = starts[:-1][sizes == size]
        if size > _LARGEST_DENSE_CELL:
            for start in alike.tolist():
                _search_sparsely(found[start : start + size**2].reshape(size, size))
            continue
        for some in np.array_split(
            alike, min(len(alike), 1 + len(alike) * size**2 // _FITS_IN_CACHE)
        ):
            places = np.arange(size**2).reshape(size, size, 1) + some
            matrices = found[places]
            matrices[np.arange(size), np.arange(size)] = 0
            for middle in range(size):
                np.minimum(matrices, matrices[:, [middle]] + matrices[middle], out=matrices)
            found[places] = matrices
    return found


def _search_sparsely(matrix: Lengths) -> None:
    tails, heads = (end.astype(np.int32) for end in np.nonzero(np.isfinite(matrix)))
    graph = csr_array((matrix[tails, heads], (tails, heads)), shape=matrix.shape)
    for roots in np.array_split(np.arange(len(matrix)), 1 + matrix.size // _PAIRS_AT_ONCE):
        matrix[roots] = dijkstra(graph, indices=roots)


def _pairs(
    sizes: NDArray[Any], firsts: NDArray[Any], found: Lengths
) -> Iterator[tuple[NDArray[Any], NDArray[Any], Lengths]]:
    """The entries of those matrices in pieces, with their ends as places among all members."""
    widths, lefts = sizes.repeat(sizes), firsts.repeat(sizes)
    rows, starts = firsts[0] + np.arange(len(widths)), np.r_[0, np.cumsum(widths)]
    for piece in np.array_split(np.arange(len(rows)), 1 + len(found) // (2 * _PAIRS_AT_ONCE)):
        if len(piece):
            entries = np.arange(starts[piece[0]], starts[piece[-1] + 1])
            x = entries + (lefts - starts[:-1])[piece].repeat(widths[piece])
            yield rows[piece].repeat(widths[piece]), x, found[entries]
