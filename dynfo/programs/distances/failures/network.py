"""A graph in arrays, and exact searches on it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra

from dynfo.programs.distances.bfs import matrix as matrix
from dynfo.programs.distances.dijkstra import FLOAT_BITS

Integers = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Lengths = NDArray[Any]  # floats where they are exact, and else Python's integers; inf for no path

_SOURCES_AT_ONCE = 512
_EXACT_BELOW = 2 ** (FLOAT_BITS - 2)  # so that a sum of two lengths and a weight is exact too


class Progress(Protocol):
    """Hears of the vertices that there are to work through, and of those that are done."""

    def expect(self, vertices: int) -> None: ...
    def advance(self, vertices: int) -> None: ...


@dataclass(frozen=True)
class Network:
    """Arcs in order of their tails. An undirected edge is two arcs with one number in `edges`."""

    size: int
    tails: Integers
    heads: Integers
    weights: Lengths
    edges: Integers
    directed: bool

    @classmethod
    def of(cls, size: int, ends: Integers, weights: Integers, directed: bool) -> "Network":
        """`ends` has a row for each edge."""
        fits = weights.sum(dtype=float) < _EXACT_BELOW
        lengths, edges = weights.astype(float if fits else object), np.arange(len(ends))
        if not directed:
            ends = np.concatenate([ends, ends[:, ::-1]])
            lengths, edges = np.tile(lengths, 2), np.tile(edges, 2)
        tails, heads = ends.astype(np.int32).T
        return cls(size, tails, heads, lengths, edges, directed).only(np.lexsort((heads, tails)))

    def only(self, arcs: Integers | Mask) -> "Network":
        tails, heads = self.tails[arcs], self.heads[arcs]
        return Network(self.size, tails, heads, self.weights[arcs], self.edges[arcs], self.directed)

    @cached_property
    def reverse(self) -> "Network":
        if not self.directed:
            return self
        turned = replace(self, tails=self.heads, heads=self.tails)
        return turned.only(np.argsort(self.heads, kind="stable"))

    @cached_property
    def starts(self) -> Integers:
        """Where the arcs of each vertex begin, and where the last end."""
        return offsets(np.bincount(self.tails, minlength=self.size))

    def arcs_from(self, vertices: Integers) -> Integers:
        return ranges(self.starts[vertices], self.starts[vertices + 1])

    @cached_property
    def matrix(self) -> Any:
        return matrix(self.starts, self.heads, self.weights.astype(float))

    @cached_property
    def components(self) -> Integers:
        """A number for each vertex, shared by those that are connected, whatever the directions."""
        numbers: Integers = connected_components(self.matrix, self.directed, "weak")[1]
        return numbers

    def lengths(self, sources: Integers) -> Lengths:
        """One row of distances for each source."""
        if self.weights.dtype != object:
            found: Lengths = dijkstra(self.matrix, indices=sources)
            return found
        found = np.full((len(sources), self.size), np.inf, dtype=object)
        for row, source in zip(found, sources.tolist(), strict=True):
            reached = nx.single_source_dijkstra_path_length(self._with_long_weights, source)
            row[list(reached)] = np.array(list(reached.values()), dtype=object)
        return found

    @cached_property
    def _with_long_weights(self) -> nx.DiGraph:
        graph = nx.empty_graph(self.size, nx.DiGraph)
        arcs = zip(self.tails.tolist(), self.heads.tolist(), self.weights, strict=True)
        graph.add_weighted_edges_from(arcs)
        return graph

    def part(self, vertices: Integers) -> "Network":
        """Ascending vertices that no arc leaves, numbered from 0."""
        if len(vertices) == self.size:
            return self
        own = self.only(self.arcs_from(vertices))
        tails, heads = np.searchsorted(vertices, [own.tails, own.heads]).astype(np.int32)
        return replace(own, size=len(vertices), tails=tails, heads=heads)

    def reached(self, sources: Integers) -> Integers:
        """All that any of the sources reaches, ascending."""
        starts = np.append(self.starts, len(self.heads) + len(sources))
        rooted = matrix(starts, np.concatenate([self.heads, sources]))
        return np.sort(breadth_first_order(rooted, self.size, return_predecessors=False)[1:])

    def bands(self, sources: Integers, room: int) -> Iterator["Band"]:
        """Bands whose rows, of a value for each vertex and arc that they reach, fit in `room`."""
        for start in range(0, len(sources), _SOURCES_AT_ONCE):
            some = sources[start : start + _SOURCES_AT_ONCE]
            vertices = self.reached(some)
            part = self.part(vertices)
            count = -(-len(some) * (part.size + len(part.heads)) // room)
            for band in np.array_split(np.searchsorted(vertices, some), min(count, len(some))):
                yield Band(part, vertices, band)


@dataclass(frozen=True)
class Band:
    """Some `sources` in a `part` that holds all they reach. `vertices` are its former numbers."""

    part: Network
    vertices: Integers
    sources: Integers


def offsets(counts: Integers) -> Integers:
    return np.concatenate([[0], np.cumsum(counts)])


def ranges(starts: Integers, stops: Integers) -> Integers:
    """
    >>> ranges(np.array([5, 0]), np.array([7, 3])).tolist()
    [5, 6, 0, 1, 2]
    """
    counts = stops - starts
    shifts: Integers = (stops - counts.cumsum()).repeat(counts)
    return np.arange(len(shifts)) + shifts
