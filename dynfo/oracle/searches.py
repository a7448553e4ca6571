"""Exact shortest paths from one root at a time, in time proportional to what it reaches."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from heapq import heappop, heappush
from math import gcd
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dynfo.oracle.audit import stack_columns
from dynfo.oracle.decimals import Exact, exact_array, exact_product, whole_and_fraction
from dynfo.oracle.graph import Graph
from dynfo.oracle.reading import Integers

# Up to this many arcs, a search in Python is over before SciPy has checked its arguments.
PLAIN_SEARCH_ARCS = 600
# In the time that Python takes for one arc, SciPy prepares this many vertices or arcs.
_COMPILED_SPEED = 50
_EXACT_FLOATS = 2.0**53

# The cost of each vertex that is reached, or that of every id with infinity for the others.
Costs = dict[int, int] | NDArray[np.float64]


@dataclass(frozen=True)
class Pairs:
    """Each root v with each x that it reaches, in order of root."""

    v: Integers
    x: Integers
    hops: Integers
    lengths: Exact | None  # in millionths, or None without weights

    def level(self) -> Integers:
        """As rows of `level`."""
        if self.lengths is None:
            return stack_columns(self.v, self.x, self.hops)
        return stack_columns(self.v, self.x, *whole_and_fraction(self.lengths, self.hops))


class Searches:
    """The cost of a path is one integer that orders it by length, and then by hops."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._offsets: list[int] = graph.offsets.tolist()
        self._heads: list[int] = graph.heads.tolist()
        weights = [0] * len(self._heads) if graph.weights is None else graph.weights.tolist()
        self._unit = gcd(*weights) or 1
        self._costs = [weight // self._unit * graph.size + 1 for weight in weights]
        self._budget = PLAIN_SEARCH_ARCS + (graph.size + len(weights)) // _COMPILED_SPEED
        self._reached_far = False  # If one root passed the budget, the next probably does too.

    def costs(self, root: int) -> Costs:
        """A removed vertex reaches nothing, not even itself."""
        if root not in self._graph.vertices:
            return {}
        search = self._breadth_first if self._graph.weights is None else self._dijkstra
        if not self._reached_far and (found := search(root, self._budget)):
            return found
        from scipy.sparse.csgraph import dijkstra

        costs: NDArray[np.float64] = dijkstra(self._matrix, indices=root)
        reached = np.isfinite(costs)
        self._reached_far = bool(np.count_nonzero(reached) > self._budget)
        # A sum that was rounded is at least this large, so all smaller ones are exact.
        if costs.max(where=reached, initial=0) < _EXACT_FLOATS:
            return costs
        return search(root, len(self._heads))

    def pairs(self, roots: Iterable[int]) -> Pairs:
        return next(self.batches(roots, rows=None))[1]

    def batches(self, roots: Iterable[int], rows: int | None) -> Iterator[tuple[int | None, Pairs]]:
        """Batches of about `rows` pairs, each with the first root of the next batch, if any."""
        batch = _Batch()
        for root in roots:
            if rows is not None and batch.rows >= rows:
                yield root, self._pairs(batch)
                batch = _Batch()
            batch.add(root, self.costs(root))
        yield None, self._pairs(batch)

    def parents(self, root: int) -> dict[int, int]:
        """A parent is the least vertex from which one more arc completes a best path."""
        costs = self.costs(root)
        if not isinstance(costs, dict):
            tails, heads = self._graph.tails, self._graph.heads
            tight = np.isfinite(costs[tails]) & (costs[tails] + self._matrix.data == costs[heads])
            # A dict keeps the last value of a repeated key, which here is the least parent.
            return dict(zip(heads[tight][::-1].tolist(), tails[tight][::-1].tolist(), strict=True))
        return {
            self._heads[arc]: x
            for x in sorted(costs, reverse=True)
            for arc in range(self._offsets[x], self._offsets[x + 1])
            if costs[x] + self._costs[arc] == costs[self._heads[arc]]
        }

    def _breadth_first(self, root: int, budget: int) -> dict[int, int]:
        """This search and `_dijkstra` give up, and return nothing, after `budget` arcs."""
        offsets, heads = self._offsets, self._heads
        costs, queue = {root: 0}, [root]
        for x in queue:
            around, cost = heads[offsets[x] : offsets[x + 1]], costs[x] + 1
            if (budget := budget - len(around)) < 0:
                return {}
            for y in around:
                if y not in costs:
                    costs[y] = cost
                    queue.append(y)
        return costs

    def _dijkstra(self, root: int, budget: int) -> dict[int, int]:
        offsets, heads, steps = self._offsets, self._heads, self._costs
        costs, heap = {root: 0}, [(0, root)]
        while heap:
            cost, x = heappop(heap)
            if cost > costs[x]:
                continue
            arcs = range(offsets[x], offsets[x + 1])
            if (budget := budget - len(arcs)) < 0:
                return {}
            for arc in arcs:
                y, offer = heads[arc], cost + steps[arc]
                if y not in costs or offer < costs[y]:
                    costs[y] = offer
                    heappush(heap, (offer, y))
        return costs

    def _pairs(self, batch: "_Batch") -> Pairs:
        v, x, costs = batch.columns()
        if self._graph.weights is None:
            return Pairs(v, x, costs, None)
        size = max(self._graph.size, 1)
        return Pairs(
            v, x, (costs % size).astype(np.int64), exact_product(costs // size, self._unit)
        )

    @cached_property
    def _matrix(self) -> Any:
        return self._graph.to_matrix(self._costs)


class _Batch:
    """Gathers small results in lists, as an array for each would cost more than its search."""

    def __init__(self) -> None:
        self.rows = 0
        self._counts: dict[int, int] = {}
        self._x: list[int] = []
        self._costs: list[int] = []
        self._parts: list[tuple[Integers, Exact]] = []

    def add(self, root: int, costs: Costs) -> None:
        if isinstance(costs, dict):
            self._x += costs
            self._costs += costs.values()
            self._counts[root] = len(costs)
        else:
            if self._x:
                self._flush()
            x = np.flatnonzero(np.isfinite(costs))
            self._parts.append((x, costs[x].astype(np.int64)))
            self._counts[root] = len(x)
        self.rows += self._counts[root]

    def columns(self) -> tuple[Integers, Integers, Exact]:
        self._flush()
        x, costs = map(np.concatenate, zip(*self._parts, strict=True))
        return exact_array([*self._counts]).repeat(exact_array([*self._counts.values()])), x, costs

    def _flush(self) -> None:
        self._parts.append((exact_array(self._x), exact_array(self._costs)))
        self._x, self._costs = [], []
