"""Directed road networks in arrays, with random updates and SciPy's search as the reference."""

import gzip
import lzma
import random
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

KINDS = ("delete", "re-insert", "new weight", "new edge")


class Update(NamedTuple):
    kind: str
    source: int
    target: int
    weight: int | None  # afterwards


@dataclass
class Roads:
    """`changed` has the weight of each arc that an update has met, or None if it is gone."""

    arcs: NDArray[np.int64]  # rows (source, target, weight)

    def __post_init__(self) -> None:
        self.size = int(self.arcs[:, :2].max()) + 1
        self.changed: dict[tuple[int, int], int | None] = {}
        self._matrix = self._as_matrix(self.arcs)

    def _as_matrix(self, arcs: NDArray[np.int64]) -> Any:
        ends = arcs[:, :2].T.astype(np.int32)
        return csr_array((arcs[:, 2].astype(float), tuple(ends)), shape=(self.size, self.size))

    def table(self) -> pa.Table:
        return pa.table(dict(zip(("source", "target", "weight"), self.arcs.T, strict=True)))

    def search(self, sources: int | list[int]) -> Any:
        """On the network as it was loaded, in the types that SciPy works on."""
        return dijkstra(self._matrix, indices=sources)

    def random_arc(self, rng: random.Random) -> tuple[int, int, int]:
        while True:
            source, target, weight = self.arcs[rng.randrange(len(self.arcs))].tolist()
            if (source, target) not in self.changed:
                return source, target, weight

    def new_weights(self, rng: random.Random, count: int) -> list[tuple[int, int, int]]:
        """Each is from half to twice the old one."""
        rows = []
        for _ in range(count):
            source, target, weight = self.random_arc(rng)
            self.changed[source, target] = weight = max(1, round(weight * 2 ** rng.uniform(-1, 1)))
            rows.append((source, target, weight))
        return rows

    def updates(self, rng: random.Random, count: int) -> Iterator[Update]:
        """A quarter of each kind. A new edge is a short cut past five random turns."""
        for _ in range(count // 4):
            source, target, weight = self.random_arc(rng)
            self.changed[source, target] = weight
            yield Update("delete", source, target, None)
            yield Update("re-insert", source, target, weight)
            yield Update("new weight", *self.new_weights(rng, 1)[0])
            while (
                self._matrix[source, target] or source == target or (source, target) in self.changed
            ):
                source = target = self.random_arc(rng)[0]
                for _ in range(5):
                    target = rng.choice(self._matrix[[target]].indices.tolist() or [source])
            self.changed[source, target] = weight
            yield Update("new edge", source, target, weight)

    def require_distances(self, distances: Callable[[int], Mapping[Any, float]]) -> None:
        """Compare with SciPy from the sources of some of the changed arcs, and from others."""
        keys = [source * self.size + target for source, target in self.changed]
        kept = self.arcs[~np.isin(self.arcs[:, 0] * self.size + self.arcs[:, 1], keys)]
        new = [(*arc, weight) for arc, weight in self.changed.items() if weight is not None]
        matrix, rng = self._as_matrix(np.concatenate([kept, new])), random.Random(1)
        near = [source for source, _ in rng.sample(sorted(self.changed), 3)]
        for source in [*near, *rng.sample(range(self.size), 2)]:
            row = dijkstra(matrix, indices=source)
            reached = np.flatnonzero(np.isfinite(row))
            if distances(source) != dict(zip(reached.tolist(), row[reached].tolist(), strict=True)):
                raise SystemExit(f"the distances from {source} are wrong")


def _simple(arcs: NDArray[np.int64]) -> Roads:
    """Vertices are numbered from 0. Of parallel arcs the shortest stays, and no loop does."""
    arcs = arcs[arcs[:, 0] != arcs[:, 1]]
    arcs[:, :2] = np.unique(arcs[:, :2], return_inverse=True)[1].reshape(-1, 2)
    arcs = arcs[np.lexsort(arcs.T[::-1])]
    return Roads(arcs[np.r_[True, np.diff(arcs[:, :2], axis=0).any(axis=1)]])


def florida(folder: Path) -> Roads:
    """The file has no weights and no directions. Weights here are from 10 to 1,000. One edge in
    twenty is one-way, and the others have a way back of 0.8 to 1.25 times the weight.
    """
    with lzma.open(folder / "FLA.gr.xz", "rt") as text:
        edges = np.loadtxt(text, comments=["c", "p"], dtype=np.int64)
    rng = np.random.default_rng(1)
    weights, is_two_way = rng.integers(10, 1001, len(edges)), rng.random(len(edges)) >= 0.05
    back = np.rint(weights * rng.uniform(0.8, 1.25, len(edges))).astype(np.int64)
    return _simple(np.r_[np.c_[edges, weights], np.c_[edges[:, ::-1], back][is_two_way]])


def new_york(folder: Path) -> Roads:
    with gzip.open(folder / "USA-road-d.NY.gr.gz", "rt") as text:
        return _simple(np.loadtxt(text, comments=["c", "p"], usecols=(1, 2, 3), dtype=np.int64))


def helsinki(folder: Path) -> Roads:
    file = folder / "helsinki-drive.csv"
    return _simple(np.loadtxt(file, delimiter=",", skiprows=1, dtype=np.int64))
