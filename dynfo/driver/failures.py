"""What a failure would do, and which would hurt most. Both only read `edge` and `universe`."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dynfo.backends.store import Store
from dynfo.errors import InvalidInput, NotFound
from dynfo.formats import Name
from dynfo.formats.graph_data import counted
from dynfo.programs.universe import reading
from dynfo.tabular import Tabular

if TYPE_CHECKING:  # SciPy is slow to import.
    from dynfo.programs.distances.failures.detours import Losses
    from dynfo.programs.distances.failures.network import Network

_MILLION = 10**6


class Effect(NamedTuple):
    """How many vertices one no longer reaches, how many are further, and by how much at most.

    In a weighted graph the last is a length.
    """

    name: Name
    cut_off_from: int
    further_from: int
    extra_hops: float


class CriticalEdge(NamedTuple):
    source: Name
    target: Name
    cut_off: int
    longer: int


class Ranking(list[CriticalEdge], Tabular):
    """Edges as they are stored, with the greatest (cut_off, longer) first."""

    columns = CriticalEdge._fields

    def __str__(self) -> str:
        if not self:
            return "No edge is ranked."
        source, target, cut_off, longer = self[0]
        if not cut_off and not longer:
            return "No single failure cuts anyone off, or makes a route longer."
        harm = [f"cuts off {counted(cut_off, 'pair')}"] if cut_off else []
        harm += [f"gives {counted(longer, 'pair')} further to go"] if longer else []
        return f"The link from {source} to {target} matters most: its loss {' and '.join(harm)}."


@dataclass(frozen=True)
class Snapshot:
    """A graph as it was read. Weights are whole numbers of a `unit` that is given in millionths."""

    graph: str
    names: NDArray[Any]  # by id
    ends: NDArray[np.int32]
    network: "Network"
    weighted: bool
    unit: int

    @classmethod
    def read(cls, store: Store) -> "Snapshot":
        """Inside a transaction, so that its two queries agree."""
        from dynfo.programs.distances.failures.network import Network

        shape = store.shape
        names = reading.names_by_id(store)["name"]
        a, b, weights = reading.edges_by_id(store).values()
        ends, unit = np.column_stack([a, b]), int(np.gcd.reduce(weights)) or 1
        network = Network.of(len(names), ends, weights // unit, shape.directed)
        return cls(store.name, names, ends, network, shape.weighted, unit)

    def length(self, units: float) -> float:
        millionths = int(units) * self.unit
        return millionths / _MILLION if millionths % _MILLION else millionths // _MILLION

    def impact(self, a: int, b: int | None = None) -> "Impact":
        from dynfo.programs.distances.failures import impact

        with closing(_Bar("Trying the failure")) as bar:
            if b is None:
                return Impact(self, impact.of_vertex(self.network, a, bar), is_edge=False)
            return Impact(self, impact.of_edge(self.network, self._edge(a, b), bar), is_edge=True)

    def _edge(self, a: int, b: int) -> int:
        network = self.network
        found = network.edges[(network.tails == a) & (network.heads == b)]
        if not len(found):
            source, target = self.names[[a, b]].tolist()
            link = f"{source!r} {'->' if network.directed else '-'} {target!r}"
            raise NotFound(f"there is no edge {link} in the graph {self.graph!r}")
        return int(found[0])

    def ranking(self, limit: int | None) -> Ranking:
        from dynfo.programs.distances.failures.ranking import rank

        is_count = isinstance(limit, Integral) and not isinstance(limit, bool)
        if limit is not None and not (is_count and limit >= 0):
            raise InvalidInput(f"limit is a number of edges, or None for all, not {limit!r}")
        with closing(_Bar("Ranking")) as bar:
            cut_off, longer = rank(self.network, bar)
        order = np.lexsort((-longer, -cut_off))[:limit]
        columns = *self.names[self.ends[order].T], cut_off[order], longer[order]
        return Ranking(map(CriticalEdge, *(column.tolist() for column in columns)))


class Impact(Tabular):
    """`cut_off` pairs lose their path, and `longer` others get a longer one.

    Its rows are `effects`: one for each vertex that loses anything, with the worst hit first.
    """

    def __init__(self, graph: Snapshot, losses: "Losses", *, is_edge: bool) -> None:
        self._graph, self._losses = graph, losses
        ends = 1 if graph.network.directed else 2
        self.cut_off = int(losses.cut_off.sum()) // ends
        self.longer = int(losses.longer.sum()) // ends
        self._hit = np.flatnonzero(losses.cut_off + losses.longer)
        self._splits_in_two = is_edge and ends == 2 and self.cut_off > 0
        self.columns = (*Effect._fields[:3], "extra_length" if graph.weighted else "extra_hops")

    @cached_property
    def effects(self) -> list[Effect]:
        losses = self._losses
        columns = self._graph.names, losses.cut_off, losses.longer, losses.extra
        names, lost, further, extra = (column[self._hit].tolist() for column in columns)
        effects = map(Effect, names, lost, further, map(self._graph.length, extra))
        return sorted(
            effects, key=lambda e: (-e.cut_off_from, -e.further_from, -e.extra_hops, e.name)
        )

    def __iter__(self) -> Iterator[Effect]:
        return iter(self.effects)

    def __len__(self) -> int:
        return len(self._hit)

    def __repr__(self) -> str:
        return f"<Impact: {counted(self.cut_off, 'pair')} cut off, {self.longer:,} longer>"

    def __str__(self) -> str:
        if self._splits_in_two:
            many = int(self._losses.cut_off.max())
            few = self.cut_off // many
            who = "1 vertex is" if few == 1 else f"{few:,} vertices are"
            return f"{who} cut off from {counted(many, 'other')}."
        lost = "1 pair loses its" if self.cut_off == 1 else f"{self.cut_off:,} pairs lose their"
        lost = f"{lost} path" if self.cut_off else "Nobody is cut off"
        if not self.longer:
            return f"{lost}, and no route gets longer."
        pairs = "1 pair has" if self.longer == 1 else f"{self.longer:,} pairs have"
        most = self._graph.length(self._losses.extra.max())
        extra = f"{most:,}" if isinstance(most, int) else f"{most:,.6f}".rstrip("0")
        extra = extra if self._graph.weighted else counted(int(most), "hop")
        return f"{lost}; {pairs} further to go, by up to {extra}."


class _Bar:
    """On a terminal, once the work has taken a second."""

    def __init__(self, title: str) -> None:
        from tqdm import tqdm

        self._bar = tqdm(None, title, 0, leave=False, disable=None, delay=1, unit=" vertices")

    def expect(self, vertices: int) -> None:
        self._bar.total += vertices

    def advance(self, vertices: int) -> None:
        self._bar.update(vertices)

    def close(self) -> None:
        self._bar.close()
