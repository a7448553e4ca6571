"""All-pairs distances by SciPy's compiled search, a band of roots at a time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

Ids = NDArray[np.int32]

# A tile is one row group of DuckDB, whose zone maps then skip it on either column. An update
# reads four bands of roots for each band of targets, so tiles are wider than high.
TILE_ROOTS, TILE_TARGETS = 240, 512
_SMALLEST_PART = 64
_SMOOTHING_ROUNDS = 60


def adjacency(size: int, edges: Ids) -> Any:
    """The symmetric matrix of edges that are given once each, in the types that SciPy works on."""
    rows, columns = np.concatenate([edges, edges[:, ::-1]]).astype(np.int32).T
    return csr_array((np.ones(len(rows)), (rows, columns)), shape=(size, size))


def levels(matrix: Any, roots: Sequence[int] | Ids) -> Ids:
    """One row of distances for each root, with -1 for no path.

    >>> levels(adjacency(4, np.array([[0, 1], [1, 2]])), [2]).tolist()
    [[2, 1, 0, -1]]
    """
    size, count = matrix.shape[0], len(roots)
    # The search gives an order and parents. A level ends where the children of the one before do.
    orders, children_end = [], np.full((count, size + 1), size, dtype=np.int32)
    for row, root in enumerate(roots):
        order, parents = breadth_first_order(matrix, root)
        children = np.bincount(parents[order[1:]], minlength=size)[order]
        children_end[row, 1 : len(order) + 1] = 1 + np.cumsum(children)
        orders.append(order)
    starts_level = np.zeros((count, size + 1), dtype=np.int32)
    reached = np.array([len(order) for order in orders])
    rows, ends = np.arange(count), np.ones(count, dtype=np.int32)
    while len(rows):
        starts_level[rows, ends] = 1
        ends = children_end[rows, ends]
        more = ends < reached[rows]
        rows, ends = rows[more], ends[more]
    distances = np.full((count, size), -1, dtype=np.int32)
    for row, order in enumerate(orders):
        distances[row, order] = np.cumsum(starts_level[row, : len(order)])
    return distances


def tiled_rows(roots: Ids, distances: Ids) -> dict[str, Ids]:
    """The rows (v, x, l) of a band, tile after tile."""
    parts: dict[str, list[Ids]] = {"v": [], "x": [], "l": []}
    for start in range(0, distances.shape[1], TILE_TARGETS):
        tile = distances[:, start : start + TILE_TARGETS]
        found = tile >= 0
        targets = np.arange(start, start + tile.shape[1], dtype=np.int32)
        parts["v"].append(np.repeat(roots, found.sum(axis=1)))
        parts["x"].append(np.broadcast_to(targets, tile.shape)[found])
        parts["l"].append(tile[found])
    return {column: np.concatenate(arrays) for column, arrays in parts.items()}


def local_order(size: int, edges: Ids) -> Ids:
    """The vertices in an order that keeps near ones together, by cutting the graph again and again.

    The small side of an update is a few vertices near each other, and so lies in few tiles.
    """
    matrix = adjacency(size, edges)
    pending, ordered = [np.arange(size, dtype=np.int32)], []
    while pending:
        part = pending.pop()
        if len(part) <= _SMALLEST_PART:
            ordered.append(part)
            continue
        inner = matrix[part][:, part]
        count, component = connected_components(inner, directed=False)
        if count > 1:
            order = np.argsort(component, kind="stable")
            pieces = np.split(part[order], np.flatnonzero(np.diff(component[order])) + 1)
        else:
            pieces = _halves(part, inner)
        pending += reversed(pieces)
    return np.concatenate(ordered)


def _halves(part: Ids, inner: Any) -> list[Ids]:
    """Cut a connected part where few edges cross: search from its rim, and smooth that order."""
    size = len(part)
    rim = breadth_first_order(inner, 0)[0][-1]
    place, degree = np.argsort(breadth_first_order(inner, rim)[0]), inner.sum(axis=1)
    for _ in range(_SMOOTHING_ROUNDS):
        place = (place + inner @ place / degree) / 2
    order = np.argsort(place, kind="stable")
    one, other = (np.argsort(order)[end] for end in inner.nonzero())
    crossing = np.cumsum(np.bincount(one, np.sign(other - one)))
    sizes = np.arange(size // 5, size - size // 5)
    best = sizes[np.argmin(crossing[sizes - 1] / (sizes * (size - sizes)))]
    return np.split(part[order], [best])
