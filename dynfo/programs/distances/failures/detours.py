"""Counting the pairs between two sides of a failure whose path is lost or longer.

If a pair changes, its old path led through the failure. So its old distance is the sum of the
distances of its two ends to the failure.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dynfo.programs.distances.failures.network import Integers, Lengths, Mask, Network, Progress

_VISITS_PER_BAND = 2_000_000
_SOURCES_PER_GATE = 4  # With fewer, a search from each source is quicker than the gates.
_MOST_GATES = 300  # With more, trying each gate for each pair costs more than a search.
_MOST_GATE_LENGTHS = 50_000_000
_BYTES_IN_CACHE = 200_000


class Side(NamedTuple):
    """Vertices, ascending, and their distances to or from the failure."""

    vertices: Integers
    lengths: Lengths

    @classmethod
    def of(cls, members: Mask, lengths: Lengths) -> "Side":
        return cls(np.flatnonzero(members), lengths[members])


@dataclass(frozen=True)
class Losses:
    """For each vertex: how many others it no longer reaches, how many are further from it, and
    its longest detour. With a demand, the first two are volumes.
    """

    cut_off: Integers
    longer: Integers
    extra: Lengths

    @classmethod
    def none(cls, network: Network) -> "Losses":
        cut_off, longer = np.zeros((2, network.size), dtype=np.int64)
        return cls(cut_off, longer, np.zeros(network.size, network.weights.dtype))

    def add_longer(self, vertices: Integers, pairs: Integers, extra: Lengths) -> None:
        self.longer[vertices] += pairs
        self.extra[vertices] = np.maximum(self.extra[vertices], extra)


def count(after: Network, sources: Side, targets: Side, losses: Losses, progress: Progress) -> None:
    """Add to `losses`. Without directions, the sides must be disjoint and in one component."""
    of_sources, of_targets = losses, Losses.none(after) if after.directed else losses
    if len(sources.vertices) > len(targets.vertices):
        after, sources, targets = after.reverse, targets, sources
        of_sources, of_targets = of_targets, of_sources
    if not len(sources.vertices):
        return
    if not after.directed and after.weights.dtype != object:
        gates = min(_gates(after, sources), _gates(after, targets), key=len)
        room = _MOST_GATE_LENGTHS // (len(sources.vertices) + len(targets.vertices))
        if len(gates) <= min(_MOST_GATES, room, len(sources.vertices) // _SOURCES_PER_GATE):
            _count_by_gates(after, gates, sources, targets, losses, progress)
            return
    _count_by_searches(after, sources, targets, (of_sources, of_targets), progress)


def _count_by_searches(
    after: Network, sources: Side, targets: Side, losses: tuple[Losses, Losses], progress: Progress
) -> None:
    progress.expect(len(sources.vertices))
    losses[0].cut_off[sources.vertices] += len(targets.vertices)
    losses[1].cut_off[targets.vertices] += len(sources.vertices)
    done = 0
    for band in after.bands(sources.vertices, _VISITS_PER_BAND):
        own = slice(done, done := done + len(band.sources))
        places = np.searchsorted(band.vertices, targets.vertices).clip(max=band.part.size - 1)
        inside = band.vertices[places] == targets.vertices
        new = band.part.lengths(band.sources).take(places[inside], axis=1)
        is_left = new != np.inf
        extra = np.where(is_left, new - (sources.lengths[own, None] + targets.lengths[inside]), 0)
        ends = sources.vertices[own], targets.vertices[inside]
        for side, vertices, axis in zip(losses, ends, (1, 0), strict=True):
            side.cut_off[vertices] -= is_left.sum(axis)
            side.add_longer(vertices, (extra > 0).sum(axis), extra.max(axis, initial=0))
        progress.advance(len(band.sources))


def _gates(network: Network, side: Side) -> Integers:
    """The side's vertices with a neighbour outside it. Each path between the sides passes one."""
    arcs = network.arcs_from(side.vertices)
    return np.unique(network.tails[arcs[~np.isin(network.heads[arcs], side.vertices)]])


def _count_by_gates(
    after: Network,
    gates: Integers,
    sources: Side,
    targets: Side,
    losses: Losses,
    progress: Progress,
) -> None:
    """Search only from the gates. In a road network, sides of 50,000 vertices have some 50.

    A vertex's toll at a gate is its distance to the gate, less its old distance to the failure.
    A pair's detour is the least sum of its two tolls at one gate. Vertices that have the same
    tolls at all gates are counted together.
    """
    left, right = _tolls(after, gates, sources, targets)
    rows, row_of, row_sizes = _distinct_columns(left)
    columns, column_of, column_sizes = _distinct_columns(right)
    by_row = np.zeros((2, len(row_sizes)), dtype=np.int64)
    by_column = np.zeros((2, len(column_sizes)), dtype=np.int64)
    step = 1 + _BYTES_IN_CACHE // columns[0].nbytes
    progress.expect(len(sources.vertices))
    for start in range(0, len(row_sizes), step):
        own = slice(start, start + step)
        extra = rows[0, own, None] + columns[0]
        by_this_gate = np.empty_like(extra)
        for row, column in zip(rows[1:, own, None], columns[1:], strict=True):
            np.minimum(extra, np.add(row, column, out=by_this_gate), out=extra)
        is_longer = extra > 0
        by_row[:, own] = np.einsum("rc,c->r", is_longer, column_sizes), extra.max(axis=1)
        by_column[0] += np.einsum("rc,r->c", is_longer, row_sizes[own])
        np.maximum(by_column[1], extra.max(axis=0), out=by_column[1])
        progress.advance(int(row_sizes[own].sum()))
    losses.add_longer(sources.vertices, *by_row[:, row_of])
    losses.add_longer(targets.vertices, *by_column[:, column_of])


def _tolls(after: Network, gates: Integers, *sides: Side) -> list[Integers]:
    """For each side, a row of tolls for each gate, in the narrowest type that holds their sums."""
    tolls = [np.empty((len(gates), len(side.vertices)), dtype=np.int64) for side in sides]
    for row in range(len(gates)):
        lengths = after.lengths(gates[[row]])[0]
        for side, toll in zip(sides, tolls, strict=True):
            toll[row] = lengths[side.vertices] - side.lengths
    greatest = sum(max(int(toll.max()), -int(toll.min())) for toll in tolls)
    return [toll.astype(np.min_scalar_type(-greatest - 1)) for toll in tolls]


def _distinct_columns(table: Integers) -> tuple[Integers, Integers, Integers]:
    """The distinct columns, the place of each column among them, and how often each occurs."""
    keys = np.ascontiguousarray(table.T).view(f"V{table.itemsize * len(table)}").ravel()
    _, first, which, counts = np.unique(keys, True, True, True)
    return table.take(first, axis=1), which, counts.astype(np.int32)
