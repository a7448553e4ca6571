"""Breadth-first trees from every root: the relations of `distances` and `paths`."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import chain
from random import Random
from typing import Any

import numpy as np

from dynfo.oracle.audit import Audit, Constants, Expected, block
from dynfo.oracle.graph import Graph
from dynfo.oracle.reading import Integers
from dynfo.oracle.report import Row

# Up to this many arcs, a search in Python is over before SciPy has checked its arguments.
PLAIN_SEARCH_ARCS = 600
UNREACHED = -2  # Not one less than any level.


class Trees:
    """The tree of each root, computed when asked for, so that memory stays linear."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph

    def levels(self, root: int) -> Integers:
        """Each id's distance from the root. A removed vertex reaches nothing, not even itself."""
        graph = self._graph
        if root not in graph.vertices:
            return np.full(graph.size, UNREACHED)
        if len(graph.heads) > PLAIN_SEARCH_ARCS:
            from scipy.sparse.csgraph import dijkstra  # Slow to import, and small graphs skip it.

            hops = dijkstra(self._matrix, indices=root)
            return np.where(np.isfinite(hops), hops, UNREACHED).astype(np.int64)
        levels = [UNREACHED] * graph.size
        levels[root] = 0
        queue = [root]
        for x in queue:
            for y in graph.neighbours[x]:
                if levels[y] == UNREACHED:
                    levels[y] = levels[x] + 1
                    queue.append(y)
        return np.array(levels)

    def edges(self, root: int) -> tuple[Integers, Integers]:
        """Parents and their children. A parent is the least neighbour one level nearer."""
        levels, tails, heads = self.levels(root), self._graph.tails, self._graph.heads
        upward = levels[heads] + 1 == levels[tails]
        children, parents = tails[upward], heads[upward]
        first = np.ones(len(children), dtype=bool)
        first[1:] = children[1:] != children[:-1]
        return parents[first], children[first]

    def parents(self, root: int) -> dict[int, int]:
        parents, children = self.edges(root)
        return dict(zip(children.tolist(), parents.tolist(), strict=True))

    @cached_property
    def _matrix(self) -> Any:
        from scipy.sparse import csr_array

        graph = self._graph
        heads, offsets = graph.heads.astype(np.int32), graph.offsets.astype(np.int32)
        return csr_array((np.ones(len(heads)), heads, offsets), shape=(graph.size, graph.size))


def tree_paths(
    parents: Mapping[int, int], starts: Iterable[int]
) -> tuple[Integers, Integers, Integers]:
    """The columns x, y, z: z is on the tree's path from x, one of `starts`, to y."""
    around: dict[int, list[int]] = {}
    for child, parent in parents.items():
        around.setdefault(child, []).append(parent)
        around.setdefault(parent, []).append(child)
    walks: list[list[int]] = []
    for x in starts:
        grown = [[x]]
        for walk in grown:
            behind = walk[-2] if len(walk) > 1 else None
            grown.extend([[*walk, y] for y in around.get(walk[-1], ()) if y != behind])
        walks += grown
    return walk_columns(walks)


def walk_columns(walks: list[list[int]]) -> tuple[Integers, Integers, Integers]:
    """The columns x, y, z: z is on one of the walks, which runs from x to y."""
    lengths = np.fromiter(map(len, walks), dtype=np.int64)
    z = np.fromiter(chain.from_iterable(walks), dtype=np.int64)
    ends = np.cumsum(lengths)
    return z[ends - lengths].repeat(lengths), z[ends - 1].repeat(lengths), z


def check_distances(audit: Audit, graph: Graph) -> None:
    """Check `level` and `bfs_edge`."""
    trees, roots, size = Trees(graph), range(graph.size), len(graph.vertices) ** 2

    def level(v: int) -> Integers:
        levels = trees.levels(v)
        reached = np.flatnonzero(levels != UNREACHED)
        return block(v, reached, levels[reached])

    def bfs_edge(v: int) -> Integers:
        return block(v, *trees.edges(v))

    audit.expect(Expected("level", ("v", "x", "l"), "v", roots, level, size))
    audit.expect(Expected("bfs_edge", ("v", "x", "y"), "v", roots, bfs_edge, size))


def check_paths(audit: Audit, graph: Graph) -> None:
    """Check `route` and `path`."""
    trees, roots, order = Trees(graph), sorted(graph.vertices), len(graph.vertices)

    def route(v: int) -> list[Row]:
        parents = trees.parents(v)
        words: dict[int, Row] = {v: (v,)}
        for x in sorted(parents, key=trees.levels(v).tolist().__getitem__):
            words[x] = (x, *words[parents[x]])
        return [(v, x, word) for x, word in words.items()]

    def path(v: int) -> Integers:
        parents = trees.parents(v)
        return block(v, *tree_paths(parents, [v, *parents]))

    def path_from_one(v: int, random: Random) -> tuple[Constants, Integers]:
        parents = trees.parents(v)
        x = random.choice([v, *parents])
        return {"x": x}, block(v, *tree_paths(parents, [x]))

    audit.expect(Expected("route", ("v", "x", "word"), "v", roots, route, order**2))
    size = order**3 * path_length(graph)
    audit.expect(Expected("path", ("v", "x", "y", "z"), "v", roots, path, size, path_from_one))


def path_length(graph: Graph) -> int:
    """A guess at the number of vertices on a tree path: the depth of a busiest vertex's tree."""
    if not len(graph.heads):
        return 1
    return int(Trees(graph).levels(int(np.diff(graph.offsets).argmax())).max()) + 1
