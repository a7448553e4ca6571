"""Shortest-path trees from every root: the relations of `distances` and `paths`."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from random import Random

import numpy as np

from dynfo.oracle.answers import Summary, check_distance, check_summaries
from dynfo.oracle.audit import Audit, Constants, Expected, stack_columns
from dynfo.oracle.bridges import check_bridges
from dynfo.oracle.cycles import check_strong_components
from dynfo.oracle.graph import Graph
from dynfo.oracle.reading import Integers
from dynfo.oracle.report import Row
from dynfo.oracle.searches import Searches


class Trees(Searches):
    """The tree of each root, computed when asked for, so that memory stays linear."""

    def level(self, root: int) -> Integers:
        """The root's rows of `level`."""
        return self.pairs([root]).level()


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
    """Check `level` and `bfs_edge`, and if `level` is right, the views that are built on it."""
    trees, roots, summary = Trees(graph), range(graph.size), Summary(graph)

    def levels(rows: int) -> Iterator[tuple[int | None, Integers]]:
        for stop, pairs in trees.batches(roots, rows):
            summary.add(pairs)
            yield stop, pairs.level()

    def bfs_edge(v: int) -> Integers:
        parents = trees.parents(v)
        return stack_columns(v, [*parents.values()], [*parents])

    size = len(graph.vertices) ** 2
    audit.expect(Expected("level", ("v", "x", "l"), "v", roots, trees.level, size, batches=levels))
    size = summary.rows or size
    audit.expect(Expected("bfs_edge", ("v", "x", "y"), "v", roots, bfs_edge, size))
    if not audit.has_passed("level") or not audit.has_passed("vertex"):
        return
    check_distance(audit, graph, trees, size)
    check_bridges(audit, graph)
    if "level" in audit.sampled:  # These views would compute every pair.
        audit.unchecked += ["eccentricity", "closeness", "component"]
        return
    check_summaries(audit, graph, summary)
    if graph.directed:
        check_strong_components(audit, graph)


def check_paths(audit: Audit, graph: Graph) -> None:
    """Check `route` and `path`."""
    trees, roots, order = Trees(graph), sorted(graph.vertices), len(graph.vertices)

    def route(v: int) -> list[Row]:
        parents, pairs = trees.parents(v), trees.pairs([v])
        words: dict[int, Row] = {v: (v,)}
        for x in pairs.x[np.argsort(pairs.hops)][1:].tolist():  # Parents come before children.
            words[x] = (x, *words[parents[x]])
        return [(v, x, word) for x, word in words.items()]

    def path(v: int) -> Integers:
        parents = trees.parents(v)
        return stack_columns(v, *tree_paths(parents, [v, *parents]))

    def path_from_one(v: int, random: Random) -> tuple[Constants, Integers]:
        parents = trees.parents(v)
        x = random.choice([v, *parents])
        return {"x": x}, stack_columns(v, *tree_paths(parents, [x]))

    audit.expect(Expected("route", ("v", "x", "word"), "v", roots, route, order**2))
    size = order**3 * path_length(graph)
    audit.expect(Expected("path", ("v", "x", "y", "z"), "v", roots, path, size, path_from_one))


def path_length(graph: Graph) -> int:
    """A guess at the number of vertices on a tree path: the depth of one vertex's tree."""
    if not len(graph.heads):
        return 1
    return int(Trees(graph).pairs([int(np.diff(graph.offsets).argmax())]).hops.max()) + 1
