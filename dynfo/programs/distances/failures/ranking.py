"""What the failure of each edge, or each group of rows, would do, in one pass over the sources.

An arc is tight for a source s if it is on a shortest path from s. The distance from s to x grows
exactly if the failure meets all paths of tight arcs from s to x. For one edge, that is if the edge
dominates x. The pair is cut off if the edges that are gone meet all paths of any arcs.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, connected_components

from dynfo.errors import TooLarge
from dynfo.programs.distances.failures.demand import Demand
from dynfo.programs.distances.failures.dominators import lost_with_arc, preorder
from dynfo.programs.distances.failures.network import (
    Band,
    Integers,
    Mask,
    Network,
    Progress,
    matrix,
    offsets,
)
from dynfo.programs.distances.failures.outage import GONE, NO_GROUP, Outages
from dynfo.programs.distances.failures.shared_risks import lost_with_group

# A visit is one source's look at a vertex or an arc that it reaches.
MOST_VISITS = 10**10
_SECONDS_PER_VISIT = 1.5e-7
_VISITS_PER_BAND = 12_000_000
_VISITS_IN_CACHE = 100_000
_GROUPS_PER_VISIT = 512  # Carrying this many groups along an arc costs as much as a visit.
_SAMPLED_SOURCES = 100
_SMALL_PART = 256  # Components with fewer vertices are taken together.


def rank(
    network: Network, progress: Progress, demand: Demand | None = None
) -> tuple[Integers, Integers]:
    """For each edge, the pairs cut off and the pairs made longer, or their volumes."""
    edges = np.arange(network.edges.max(initial=-1) + 1)
    outages = Outages(edges, edges, np.full(len(edges), GONE))
    return rank_groups(network, outages, len(edges), progress, demand)


def rank_groups(
    network: Network, outages: Outages, count: int, progress: Progress, demand: Demand | None
) -> tuple[Integers, Integers]:
    """The same for each of `count` groups. An edge changes with at most one of them."""
    changed = _Tally(network, outages, count)
    cut_off = _Tally(network, outages.only(np.flatnonzero(outages.weights == GONE)), count)
    sends = np.full(network.size, demand is None)
    if demand:
        sends[demand.sources] = True
    _refuse_if_too_large(network, np.flatnonzero(sends), len(changed.spread))
    progress.expect(int(sends.sum()))
    room = _VISITS_PER_BAND // (1 + len(changed.spread) // _GROUPS_PER_VISIT)
    for vertices, part in _parts(network):
        for band in part.bands(np.flatnonzero(sends[vertices]), room):
            ids = vertices[band.vertices]
            volumes = demand.between(ids[band.sources], ids).ravel() if demand else None
            tight, reached = _arcs_of_sources(band)
            changed.add(_Paths.of(band, tight, volumes))
            if network.directed:
                cut_off.add(_Paths.of(band, reached, volumes))
            progress.advance(len(band.sources))
    if not network.directed:
        if demand is None:  # Each pair was seen from both of its ends.
            changed.by_edge //= 2
            changed.by_spread_group //= 2
        # Only a bridge cuts off a pair by itself, and it cuts off each pair that it changes.
        bridges = _bridges(network)
        cut_off.by_edge[bridges] = changed.by_edge[bridges]
        for number in range(len(cut_off.spread)):
            rest = network.only(cut_off.spread_group_of[network.edges] != number)
            cut_off.by_spread_group[number] = _connected(network, demand) - _connected(rest, demand)
    return cut_off.totals(), changed.totals() - cut_off.totals()


class _Paths(NamedTuple):
    """A copy of the band's part for each source, with only the arcs that the source may use."""

    size: int
    tails: Integers
    heads: Integers
    edges: Integers
    roots: Integers
    volumes: Integers | None  # for each vertex; None counts each as one

    @classmethod
    def of(cls, band: Band, usable: Mask, volumes: Integers | None) -> "_Paths":
        part = band.part
        rows, arcs = np.divmod(np.flatnonzero(usable).astype(np.int32), max(len(part.heads), 1))
        rows *= part.size
        roots = np.arange(len(band.sources)) * part.size + band.sources
        tails, heads = rows + part.tails[arcs], rows + part.heads[arcs]
        return cls(len(roots) * part.size, tails, heads, part.edges[arcs], roots, volumes)


class _Tally:
    """What is lost with each group. A group is spread if it joins several pairs of vertices.

    Any other group is one edge, or the two ways of one link. No path takes both ways, and a pair
    that can avoid each way can avoid both. So such a group loses the sum of what its edges lose.
    """

    def __init__(self, network: Network, outages: Outages, count: int) -> None:
        self._count, size = count, network.edges.max(initial=-1) + 1
        pair_of = np.zeros(size, dtype=np.int64)
        lesser = np.minimum(network.tails, network.heads).astype(np.int64)
        pair_of[network.edges] = lesser * network.size + np.maximum(network.tails, network.heads)
        groups, pairs = outages.groups, pair_of[outages.edges]
        self.spread = np.unique(groups[1:][(np.diff(groups) == 0) & (np.diff(pairs) != 0)])
        is_spread = np.isin(groups, self.spread)
        self._not_spread = outages.only(np.flatnonzero(~is_spread))
        self.spread_group_of = np.full(size, NO_GROUP)  # for each edge, a place in `spread`
        places = np.searchsorted(self.spread, groups[is_spread])
        self.spread_group_of[outages.edges[is_spread]] = places
        self.by_edge = np.zeros(size, dtype=np.int64)
        self.by_spread_group = np.zeros(len(self.spread), dtype=np.int64)

    def add(self, paths: _Paths) -> None:
        size, tails, heads, edges, roots, volumes = paths
        # A spread group may remove just one edge, so the losses of all edges are kept.
        lost = lost_with_arc(size, tails, heads, roots, volumes)
        np.add.at(self.by_edge, edges, lost.astype(np.int64, copy=False))
        if len(self.spread):
            values = np.ones(size, dtype=np.int64) if volumes is None else volumes
            lost = lost_with_group(tails, heads, self.spread_group_of[edges], roots, values)
            self.by_spread_group[: len(lost)] += lost

    def totals(self) -> Integers:
        totals = np.zeros(self._count, dtype=np.int64)
        np.add.at(totals, self._not_spread.groups, self.by_edge[self._not_spread.edges])
        totals[self.spread] = self.by_spread_group
        return totals


def _connected(network: Network, demand: Demand | None) -> int:
    """The pairs of an undirected network that have a path, or their volume."""
    components = network.components
    if demand:
        return int(demand.volumes[components[demand.sources] == components[demand.targets]].sum())
    sizes = np.bincount(components)
    return int((sizes * (sizes - 1)).sum()) // 2


def _refuse_if_too_large(network: Network, sources: Integers, spread_groups: int) -> None:
    cost = (1 + np.diff(network.starts)) * (1 + spread_groups / _GROUPS_PER_VISIT)
    if len(sources) * cost.sum() <= MOST_VISITS:
        return
    sample = sources[np.random.default_rng(0).integers(len(sources), size=_SAMPLED_SOURCES)]
    pairs, visits = 0.0, 0.0
    for source in sample:
        reached = breadth_first_order(network.matrix, source, return_predecessors=False)
        pairs += len(reached) * len(sources) / len(sample)
        visits += cost[reached].sum() * len(sources) / len(sample)
    if visits > MOST_VISITS:
        raise TooLarge(
            f"a graph of {network.size:,} vertices is too large to rank all its edges: about "
            f"{pairs / 1e6:,.0f} million pairs have a path, which would take some "
            f"{visits * _SECONDS_PER_VISIT / 60:,.0f} minutes or more; ask for the impact of one "
            "edge or vertex, or read the view bridge"
        )


def _parts(network: Network) -> Iterator[tuple[Integers, Network]]:
    """Whole components with their vertices, so that a band does not pay for the whole graph."""
    order = np.argsort(network.components, kind="stable")
    starts = offsets(np.bincount(network.components))[:-1]
    cuts = starts[np.flatnonzero(np.diff(starts // _SMALL_PART)) + 1]
    for vertices in map(np.sort, np.split(order, cuts)):
        yield vertices, network.part(vertices)


def _arcs_of_sources(band: Band) -> tuple[Mask, Mask]:
    """For each source and arc: whether the arc is tight, and whether the source reaches it."""
    part = band.part
    tight, reached = np.empty((2, len(band.sources), len(part.heads)), dtype=bool)
    step = 1 + _VISITS_IN_CACHE // (part.size + len(part.heads))
    for start in range(0, len(band.sources), step):
        rows = slice(start, start + step)
        lengths = part.lengths(band.sources[rows])
        to_tail = lengths.take(part.tails, axis=1)
        reached[rows] = to_tail != np.inf
        tight[rows] = reached[rows] & (to_tail + part.weights == lengths.take(part.heads, axis=1))
    return tight, reached


def _bridges(network: Network) -> Integers:
    """Point a depth-first forest's edges down and all others up: only a bridge is on no cycle."""
    roots = np.unique(network.components, return_index=True)[1]
    number, parent = preorder(network.size, network.tails, network.heads, roots)
    tails, heads = number[network.tails], number[network.heads]
    one_way = network.only((parent[heads] == tails) | (heads < tails) & (parent[tails] != heads))
    strong = connected_components(matrix(one_way.starts, one_way.heads), connection="strong")[1]
    bridges: Integers = one_way.edges[strong[one_way.tails] != strong[one_way.heads]]
    return bridges
