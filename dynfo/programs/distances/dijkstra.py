"""Exact weighted distances from SciPy's compiled search, which computes in floats."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components, dijkstra

from dynfo.formats.weights import ONE, as_text
from dynfo.logic.tables import Tables
from dynfo.programs import lengths, universe
from dynfo.programs.distances.bfs import Ids, adjacency

FLOAT_BITS = 53  # A float holds every whole number of this many bits exactly.


class Inexact(Exception):
    """Some distance has too many digits for a float. The caller then searches in SQL."""


class Packing:
    """Writes a path as one whole number: its length in the high bits, and its hops in the low ones.

    Lengths count in the greatest common divisor of the weights. The hops get the bits that the
    longest distance leaves, and each search checks that those were enough.
    """

    def __init__(self, store: Tables, *, within_parts: bool = False) -> None:
        """A search `within_parts` of the graph may find longer paths than one in the whole."""
        size, self._has_detours = universe.size_of(store), within_parts or store.shape.directed
        weight = f"CAST({lengths.length(store.shape, 'w')} * {ONE} AS BIGINT) AS weight"
        x, y, millionths = store.columns(f"SELECT x, y, {weight} FROM {{arc}}").values()
        self._unit = int(np.gcd.reduce(millionths)) or 1
        # Each arc also counts one hop, so no weight is a zero that SciPy could drop.
        arcs, units = np.column_stack([x, y]), millionths // self._unit
        longest = _diameter_bound(adjacency(size, arcs, units + 1.0, directed=True))
        if self._has_detours:  # The bound does not know of them, so leave room for longer paths.
            longest *= 8
        self._hop_bits = max(0, min((2 * size).bit_length(), FLOAT_BITS - longest.bit_length()))
        self.matrix = adjacency(size, arcs, units * 2.0**self._hop_bits + 1, directed=True)

    def search(self, matrix: Any, roots: Sequence[int] | Ids) -> NDArray[np.int64]:
        """One row of packed paths for each root, with -1 for no path, in a part of `matrix`."""
        return self.as_integers(dijkstra(matrix, indices=roots))

    def as_integers(self, found: NDArray[np.float64]) -> NDArray[np.int64]:
        """The lengths that a search has found, if they are exact. It overwrites `found`."""
        if self._hop_bits < 2:
            raise Inexact
        # Without detours, a path that is too long for a float is no shortest path.
        too_far = found >= 2.0**FLOAT_BITS
        if self._has_detours and np.isfinite(found[too_far]).any():
            raise Inexact
        found[too_far] = 0
        packed: NDArray[np.int64] = found.astype(np.int64)
        # While the top bit of the hops stays clear, no sum of two paths carries into the length.
        if np.bitwise_or.reduce(packed, axis=None) >> (self._hop_bits - 1) & 1:
            raise Inexact
        packed[too_far] = -1
        return packed

    def sql(self, packed: str) -> str:
        """SQL that turns the column `packed` into the number that `level` stores."""
        units = f"CAST({packed} >> {self._hop_bits} AS DECIMAL(19, 0))"
        hops = f"CAST({packed} & {2**self._hop_bits - 1} AS DECIMAL(9, 0))"
        unit = f"CAST('{as_text(self._unit)}' AS DECIMAL(19, 6))"
        return f"{units} * {unit} + {hops} * {lengths.HOP}"


def _diameter_bound(matrix: Any) -> int:
    """No two vertices are further apart than twice the distance of the furthest from a third."""
    firsts = np.unique(connected_components(matrix, directed=False)[1], return_index=True)[1]
    return 2 * int(dijkstra(matrix, directed=False, indices=firsts, min_only=True).max()) + 1
