"""What any failure would do to each vertex, by comparing searches before it and after it.

This serves several edges that fail together, and pairs that count by their volume. The searches
start from few vertices, chosen so that each pair that changes has an end among them.
"""

from dataclasses import replace

import numpy as np

from dynfo.programs.distances.failures.demand import Demand
from dynfo.programs.distances.failures.detours import Losses
from dynfo.programs.distances.failures.network import Integers, Mask, Network, Progress

_LENGTHS_PER_BAND = 1_000_000
_SEARCHES_PER_EDGE = 2  # what it costs to find the vertices on either side of one failed edge


def with_same_type(before: Network, after: Network) -> tuple[Network, Network]:
    """If either network needs Python's integers for exact lengths, both get them."""
    if before.weights.dtype == after.weights.dtype:
        return before, after

    def exact(network: Network) -> Network:
        return replace(network, weights=network.weights.astype(np.int64).astype(object))

    return exact(before), exact(after)


def of_edges(
    before: Network, after: Network, edges: Integers, demand: Demand | None, progress: Progress
) -> Losses:
    """`edges` are those of `before` that are longer in `after`, or missing from it."""
    losses = Losses.none(before)
    if demand and not before.directed:
        demand = demand.both_ways()
    sources, targets = _ends_to_search(before, after, edges, demand, progress)
    if before.directed:
        searches = _Searches(before, after, demand, progress)
        searches.count(sources, np.ones_like(sources), losses, Losses.none(before))
        searches = _Searches(before.reverse, after.reverse, demand and demand.reverse, progress)
        searches.count(targets, ~sources, Losses.none(before), losses)
    else:
        # A pair of two searched vertices is seen from both, so only the others gain as targets.
        searched, as_targets = sources | targets, Losses.none(before)
        searches = _Searches(before, after, demand, progress)
        searches.count(searched, np.ones_like(searched), losses, as_targets)
        others = np.flatnonzero(~searched)
        losses.cut_off[others] += as_targets.cut_off[others]
        losses.add_longer(others, as_targets.longer[others], as_targets.extra[others])
    return losses


def of_vertex(before: Network, vertex: int, demand: Demand, progress: Progress) -> Losses:
    """The demand to and from the failed vertex is not counted."""
    is_lost = (before.tails == vertex) | (before.heads == vertex)
    stays = (demand.sources != vertex) & (demand.targets != vertex)
    rest = Demand(demand.size, demand.sources[stays], demand.targets[stays], demand.volumes[stays])
    return of_edges(before, before.only(~is_lost), np.unique(before.edges[is_lost]), rest, progress)


def _ends_to_search(
    before: Network, after: Network, edges: Integers, demand: Demand | None, progress: Progress
) -> tuple[Mask, Mask]:
    """Each pair that changes has its source in the first set, or its target in the second.

    On an old shortest path of such a pair s, x, take the first failed arc ab that leaves b further
    from s. Then a is as near to s as it was, so x must be further from a. For each arc it is
    enough to search from all such s, or from all such x, whichever are fewer.
    """
    sends, receives = np.full((2, before.size), demand is None)
    if demand:
        sends[demand.sources], receives[demand.targets] = True, True
    sources, targets = np.zeros((2, before.size), dtype=bool)
    if _SEARCHES_PER_EDGE * len(edges) > np.count_nonzero(sends):
        return sends, targets
    numbers, first_arcs = np.unique(before.edges, return_index=True)
    progress.expect(len(edges))
    for arc in first_arcs[np.isin(numbers, edges)]:
        a, b, weight = before.tails[[arc]], before.heads[[arc]], before.weights[arc]
        near = sends & (after.reverse.lengths(b)[0] > before.reverse.lengths(a)[0] + weight)
        far = receives & (after.lengths(a)[0] > weight + before.lengths(b)[0])
        if np.count_nonzero(near) <= np.count_nonzero(far):
            sources |= near
        else:
            targets |= far
        progress.advance(1)
    return sources, targets


class _Searches:
    def __init__(
        self, before: Network, after: Network, demand: Demand | None, progress: Progress
    ) -> None:
        self._before, self._after, self._demand, self._progress = before, after, demand, progress

    def count(self, sources: Mask, targets: Mask, of_sources: Losses, of_targets: Losses) -> None:
        """Add each changed pair to the losses of its source, and to those of its target."""
        starts = np.flatnonzero(sources)
        self._progress.expect(len(starts))
        for band in self._before.bands(starts, _LENGTHS_PER_BAND):
            columns = np.flatnonzero(targets[band.vertices])
            ends = band.vertices[band.sources], band.vertices[columns]
            old = band.part.lengths(band.sources).take(columns, axis=1)
            new = self._after.part(band.vertices).lengths(band.sources).take(columns, axis=1)
            changed = (new > old) * (self._demand.between(*ends) if self._demand else 1)
            longer = np.where(new != np.inf, changed, 0)
            extra = np.subtract(new, old, out=np.zeros_like(old), where=longer > 0)
            for losses, vertices, axis in zip((of_sources, of_targets), ends, (1, 0), strict=True):
                losses.cut_off[vertices] += (changed - longer).sum(axis)
                losses.add_longer(vertices, longer.sum(axis), extra.max(axis, initial=0))
            self._progress.advance(len(band.sources))
