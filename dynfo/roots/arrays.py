"""Finds the root of a graph that is given as an array of edges, as bulk loads need."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from dynfo.errors import InvalidInput
from dynfo.roots.beineke import witness_error
from dynfo.roots.iligra import iligra

Integers: TypeAlias = NDArray[np.integer[Any]]


def root_edges(n: int, edges: Integers) -> NDArray[np.int64]:
    """Row v is the root edge of vertex v, for the graph on 0..n-1 that lists each edge once.

    Root vertices are numbered from 0 without gaps. This is ILIGRA, with one comparison of arrays
    at the end in place of its clique tests. Raises `NotALineGraph` with a witness of ids.

    >>> root_edges(4, np.array([[0, 1], [1, 2]])).tolist()
    [[0, 1], [0, 2], [2, 3], [4, 5]]
    """
    edges = _checked_edges(n, edges)
    rows = _SparseAdjacency(n, edges)
    ends = iligra(rows, check=False)
    root = np.empty((n, 2), np.int64)
    pairs = np.fromiter(chain.from_iterable(ends.values()), np.int64, 2 * n)
    root[np.fromiter(ends, np.int64, n)] = pairs.reshape(n, 2)
    wrong = _wrong_vertices(root, edges, rows.degrees)
    if wrong.size:
        # Root vertices are numbered as they are found, and the first fault is near the cause.
        raise witness_error(rows, int(wrong[root[wrong].max(axis=1).argmin()]))
    return root


def _checked_edges(n: int, edges: Integers) -> Integers:
    if not isinstance(n, int | np.integer) or n < 0:
        raise InvalidInput(f"the number of vertices must be an integer from 0 up, not {n!r}")
    edges = np.asarray(edges)
    if not edges.size:
        return np.empty((0, 2), np.int64)
    if edges.ndim != 2 or edges.shape[1] != 2 or edges.dtype.kind not in "iu":
        found = f"{edges.shape} {edges.dtype}"
        raise InvalidInput(f"edges must be an (m, 2) integer array, not {found}")
    for extreme in (edges.min(), edges.max()):
        if not 0 <= extreme < n:
            raise InvalidInput(f"an edge ends at {extreme}, outside the {n} vertices")
    loops = edges[edges[:, 0] == edges[:, 1], 0]
    if loops.size:
        raise InvalidInput(f"the graph has a loop at {loops[0]}, and a line graph has none")
    return edges


class _SparseAdjacency(Mapping[int, list[int]]):
    """CSR rows, made into lists on demand, since ILIGRA reads about one per root vertex."""

    def __init__(self, n: int, edges: Integers) -> None:
        sources, targets = edges.T.astype(np.int32 if n < 2**31 else np.int64, order="C")
        one_way = csr_array((np.ones(len(edges), np.bool_), (sources, targets)), shape=(n, n))
        matrix = one_way + one_way.T
        if matrix.nnz != 2 * len(edges):
            raise InvalidInput("an edge is listed more than once")
        self.degrees: Integers = np.diff(matrix.indptr)
        self._starts: list[int] = matrix.indptr.tolist()
        self._neighbours = memoryview(matrix.indices)

    def __getitem__(self, vertex: int) -> list[int]:
        return self._neighbours[self._starts[vertex] : self._starts[vertex + 1]].tolist()

    def __iter__(self) -> Iterator[int]:
        return iter(range(len(self)))

    def __len__(self) -> int:
        return len(self.degrees)


def _wrong_vertices(root: Integers, edges: Integers, degrees: Integers) -> Integers:
    """The vertices at which the root is not simple, or its line graph is not the given graph."""
    low, high = root.min(axis=1), root.max(axis=1)
    sizes = np.bincount(root.ravel())
    # If every given edge is in the root's line graph, equal degrees show that it has no others.
    wrong = (degrees != sizes[low] + sizes[high] - 2) | (low == high)
    _, pair, uses = np.unique(low * len(sizes) + high, return_inverse=True, return_counts=True)
    wrong |= uses[pair] > 1
    a, b, c, d = (end[edges[:, side]] for side in (0, 1) for end in (low, high))
    wrong[edges[(a != c) & (a != d) & (b != c) & (b != d)]] = True
    return np.flatnonzero(wrong)
