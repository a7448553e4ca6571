"""A graph as SciPy's sparse matrix, and breadth-first distances from many roots in it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

Ids = NDArray[np.int32]


def matrix(starts: NDArray[Any], heads: NDArray[Any], weights: NDArray[Any] | None = None) -> Any:
    """The graph in which the arcs of v lead to `heads[starts[v] : starts[v + 1]]`.

    It has the types that SciPy's searches work on. They read a stored zero as an arc.
    """
    values = np.ones(len(heads)) if weights is None else weights
    arrays = values, heads.astype(np.int32, copy=False), starts.astype(np.int32, copy=False)
    return csr_array(arrays, shape=(len(starts) - 1,) * 2)


def adjacency(
    size: int, edges: NDArray[Any], weights: NDArray[Any] | None = None, *, directed: bool = False
) -> Any:
    """The `matrix` of edges that are given in any order, one to a row."""
    tails, heads = (edges if directed else np.concatenate([edges, edges[:, ::-1]])).T
    order = np.argsort(tails, kind="stable")
    starts = np.searchsorted(tails[order], np.arange(size + 1))
    graph = matrix(starts, heads[order], None if weights is None else weights[order % len(edges)])
    graph.sum_duplicates()  # This also sorts each row, so no search depends on the edges' order.
    return graph


def levels(graph: Any, roots: Sequence[int] | Ids) -> Ids:
    """One row of distances for each root, with -1 for no path.

    >>> levels(adjacency(4, np.array([[0, 1], [1, 2]])), [2]).tolist()
    [[2, 1, 0, -1]]
    """
    size, count = graph.shape[0], len(roots)
    # The search gives an order and parents. A level ends where the children of the one before do.
    orders, children_end = [], np.full((count, size + 1), size, dtype=np.int32)
    for row, root in enumerate(roots):
        order, parents = breadth_first_order(graph, root)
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
