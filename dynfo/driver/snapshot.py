"""A graph read into arrays, on which failures are tried. Nothing in the database changes."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dynfo.backends.interface import Engine
from dynfo.driver.demand import read_traffic
from dynfo.driver.failures import CriticalEdge, CriticalKey, FailedEdge, Impact, Ranking, Scale
from dynfo.driver.link_rows import GroupedRows, rows_by, rows_where
from dynfo.errors import InvalidInput, NotFound, StorageError
from dynfo.programs.distances.failures import comparing, impact, ranking
from dynfo.programs.distances.failures.demand import Demand
from dynfo.programs.distances.failures.detours import Losses
from dynfo.programs.distances.failures.network import Integers, Network
from dynfo.programs.distances.failures.outage import GONE, NO_GROUP, LinkRows, Outages
from dynfo.programs.universe import reading
from dynfo.progress import Bar


@dataclass(frozen=True)
class Snapshot:
    """Weights are whole numbers of the scale's unit. `outages` is there if rows were read."""

    graph: str
    directed: bool
    names: NDArray[Any]  # by id
    ends: Integers
    weights: Integers
    scale: Scale
    by: str | None
    keys: list[Any]
    outages: Outages | None

    @classmethod
    def read(
        cls, engine: Engine, *, demand: str | None, by: str | None = None, where: str | None = None
    ) -> "Snapshot":
        """Call it inside a transaction, so that its queries agree."""
        store = engine.store
        names = reading.names_by_id(store)
        a, b, weights = reading.edges_by_id(store).values()
        weights = weights.astype(np.int64)  # Without weights, an engine may give 32 bits.
        ends, unit = np.column_stack([a, b]), int(np.gcd.reduce(weights))
        grouped, keys, outages = None, [], None
        if by is not None:
            grouped = rows_by(engine, by)
        elif where is not None:
            grouped = rows_where(engine, where)
        if grouped is not None:
            rows = _with_edges(engine, grouped, names[ends].tolist(), weights)
            unit = int(np.gcd.reduce(rows.weights, initial=unit))
            keys = grouped.keys
            outages = LinkRows(rows.edges, rows.weights // (unit or 1), rows.groups).outages()
        traffic = None if demand is None else read_traffic(engine, demand, names)
        scale = Scale(store.shape.weighted, unit or 1, traffic)
        directed, weights = store.shape.directed, weights // scale.unit
        return cls(store.name, directed, names, ends, weights, scale, by, keys, outages)

    @cached_property
    def _network(self) -> Network:
        return Network.of(len(self.names), self.ends, self.weights, self.directed)

    @cached_property
    def _demand(self) -> Demand | None:
        traffic = self.scale.traffic
        if traffic is None:
            return None
        return Demand(len(self.names), traffic.sources, traffic.targets, traffic.volumes)

    def impact(self, *ids: int) -> Impact:
        """Of one vertex, of the edge between two, or without ids of the rows that were chosen."""
        with Bar("Trying the failure", " vertices") as bar:
            if len(ids) != 1:
                outage = self.outages or self._loss_of_edge(*ids)
                losses, failed = self._losses(outage, bar), self._failed_edges(outage)
            elif self._demand:
                losses, failed = comparing.of_vertex(self._network, ids[0], self._demand, bar), []
            else:
                losses, failed = impact.of_vertex(self._network, ids[0], bar), []
        return Impact(self.names, losses, self.scale, failed, directed=self.directed)

    def _loss_of_edge(self, a: int, b: int) -> Outages:
        network = self._network
        found = network.edges[(network.tails == a) & (network.heads == b)]
        if not len(found):
            source, target = self.names[[a, b]].tolist()
            link = f"{source!r} {'->' if self.directed else '-'} {target!r}"
            raise NotFound(f"there is no edge {link} in the graph {self.graph!r}")
        return Outages(np.array([0]), found, np.array([GONE]))

    def _losses(self, outage: Outages, bar: Bar) -> Losses:
        is_one_edge = len(outage.edges) == 1 and not self._demand
        if is_one_edge and outage.weights[0] == GONE:
            return impact.of_edge(self._network, outage.edges[0], bar)
        weights = self.weights.copy()
        weights[outage.edges] = outage.weights
        stays = weights != GONE
        rest = Network.of(len(self.names), self.ends[stays], weights[stays], self.directed)
        before, after = comparing.with_same_type(self._network, rest)
        if is_one_edge:
            return impact.of_edge(before, outage.edges[0], bar, after)
        return comparing.of_edges(before, after, outage.edges, self._demand, bar)

    def _failed_edges(self, outages: Outages) -> list[FailedEdge]:
        ends, weights = self.names[self.ends[outages.edges]].tolist(), outages.weights.tolist()
        return [
            (a, b, None if weight == GONE else self.scale.length(weight))
            for (a, b), weight in zip(ends, weights, strict=True)
        ]

    def ranking(self, limit: int | None) -> Ranking:
        is_count = isinstance(limit, Integral) and not isinstance(limit, bool)
        if limit is not None and not (is_count and limit >= 0):
            raise InvalidInput(f"limit is a number of edges, or None for all, not {limit!r}")
        network, outages, demand = self._network, self.outages, self._demand
        with Bar("Ranking", " vertices") as bar:
            if outages is None:
                cut_off, longer = ranking.rank(network, bar, demand)
            else:
                cut_off, longer = ranking.rank_groups(network, outages, len(self.keys), bar, demand)
        order = np.lexsort((-longer, -cut_off))[:limit]
        amounts = self.scale.amounts(cut_off[order]), self.scale.amounts(longer[order])
        if outages is None:
            ranked = Ranking(map(CriticalEdge, *self.names[self.ends[order].T].tolist(), *amounts))
        else:
            ranked = Ranking(map(CriticalKey, [self.keys[group] for group in order], *amounts))
            failed = self._failed_edges(outages)
            starts = np.searchsorted(outages.groups, np.arange(len(self.keys) + 1))
            ranked.columns, ranked._by = CriticalKey._fields, self.by
            ranked._failed_edges = [failed[starts[group] : starts[group + 1]] for group in order]
        ranked._has_volumes = demand is not None
        return ranked


def _with_edges(
    engine: Engine, grouped: GroupedRows, edges: list[list[Any]], weights: Integers
) -> LinkRows:
    """Find the edge of each row.

    Within `what_if` the edges may have been updated. Then a new edge has no row and never fails,
    the rows of a removed edge are left out, and the lightest rows of an edge take its new weight.
    """
    store = engine.store
    edge_of = {(a, b): number for number, (a, b) in enumerate(edges)}
    if not store.shape.directed:
        edge_of |= {(b, a): number for (a, b), number in edge_of.items()}
    group_of = {key: number for number, key in enumerate(grouped.keys)}
    known = [
        (edge_of[a, b], weight, group_of.get(key, NO_GROUP))
        for a, b, weight, key in grouped.rows
        if (a, b) in edge_of and weight is not None
    ]
    numbers, given, groups = np.array(known, dtype=np.int64).reshape(-1, 3).T
    least = np.full(len(edges), GONE)
    np.minimum.at(least, numbers, given)
    if not store.is_in_what_if and (len(known) < len(grouped.rows) or (least != weights).any()):
        raise StorageError(f"the graph {store.name!r} is behind its table; refresh it first")
    current = weights[numbers]
    is_lightest = given == least[numbers]
    return LinkRows(numbers, np.where(is_lightest, current, np.maximum(given, current)), groups)
