"""Canonical breadth-first trees, by the queue search of Mehta's appendix C.1."""

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

import numpy as np

from dynfo.oracle.audit import Constants, stack_columns
from dynfo.oracle.distances import tree_paths
from dynfo.oracle.polyhedra import Rotations
from dynfo.oracle.reading import Integers
from dynfo.oracle.report import Row


@dataclass(frozen=True)
class Tree:
    """The tree from v whose first edge leads to ve. A vertex's word is the turns on its path."""

    key: tuple[int, int, bool]
    parents: dict[int, int]
    words: dict[int, Row]


class CanonicalTrees:
    """Each method named for a relation gives its rows for the trees with the root v."""

    def __init__(self, rotations: Rotations) -> None:
        self._rotations = {False: rotations, True: {v: xs[::-1] for v, xs in rotations.items()}}

    def search(self, v: int, ve: int, mirrored: bool) -> Tree:
        rotations = self._rotations[mirrored]
        parents: dict[int, int] = {}
        words: dict[int, Row] = {v: ()}
        queue = [v]
        for u in queue:
            around = rotations[u]
            # The root numbers its neighbours from ve, so ve is queued. The paper omits that.
            zero = around.index(parents.get(u, ve))
            for number, x in enumerate(around[zero:] + around[:zero]):
                if x not in words:
                    parents[x], words[x] = u, (*words[u], number)
                    queue.append(x)
        return Tree((v, ve, mirrored), parents, words)

    def _trees(self, v: int) -> Iterator[Tree]:
        for mirrored, rotations in self._rotations.items():
            for ve in rotations[v]:
                yield self.search(v, ve, mirrored)

    def trail(self, v: int) -> list[Row]:
        return [
            (*tree.key, x, tree.parents[x], word[1:])
            for tree in self._trees(v)
            for x, word in tree.words.items()
            if word and word[0] == 0
        ]

    def canon(self, v: int) -> list[Row]:
        return [(*tree.key, x, word) for tree in self._trees(v) for x, word in tree.words.items()]

    def cbfs_edges(self, v: int) -> Integers:
        blocks = [
            stack_columns(*t.key, list(t.parents.values()), list(t.parents)) for t in self._trees(v)
        ]
        return np.concatenate(blocks, axis=1)

    def cpath(self, v: int) -> Integers:
        blocks = [stack_columns(*t.key, *tree_paths(t.parents, t.words)) for t in self._trees(v)]
        return np.concatenate(blocks, axis=1)

    def cpath_from_one(self, v: int, random: Random) -> tuple[Constants, Integers]:
        """The paths from one vertex in one of the root's trees."""
        ve, mirrored = random.choice(self._rotations[False][v]), random.choice((False, True))
        tree = self.search(v, ve, mirrored)
        x = random.choice(list(tree.words))
        rows = stack_columns(*tree.key, *tree_paths(tree.parents, [x]))
        return {"ve": ve, "mirrored": mirrored, "x": x}, rows
