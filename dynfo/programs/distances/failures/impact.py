"""What one failure would do to each vertex. The pairs are counted, and never listed.

A few searches at the failure find the vertices that can lose anything, on either side of it.
"""

from collections.abc import Iterator

import numpy as np

from dynfo.programs.distances.failures import detours
from dynfo.programs.distances.failures.detours import Losses, Side
from dynfo.programs.distances.failures.network import Integers, Lengths, Mask, Network, Progress


def of_edge(before: Network, edge: int, progress: Progress, after: Network | None = None) -> Losses:
    """The edge is lost, unless `after` is given, in which it may only be longer."""
    after, losses = after or before.only(before.edges != edge), Losses.none(before)
    arc = np.flatnonzero(before.edges == edge)[0]
    a, b, weight = before.tails[arc], before.heads[arc], before.weights[arc]
    if not before.directed and after.components[a] != after.components[b]:
        _count_pieces(after, before.components == before.components[a], losses)
        return losses
    to_b, from_b = _from(before.reverse, a) + weight, _from(before, b)
    sources = Side.of(_from(after.reverse, b) > to_b, to_b)
    targets = Side.of(_from(after, a) > weight + from_b, from_b)
    detours.count(after, sources, targets, losses, progress)
    return losses


def of_vertex(before: Network, vertex: int, progress: Progress) -> Losses:
    after = before.only((before.tails != vertex) & (before.heads != vertex))
    losses = Losses.none(before)
    outward = _from(before, vertex)
    outward[vertex] = np.inf
    if before.directed:
        pairs_of_sides = _directed_sides(before, after, vertex, outward, progress)
    else:
        _count_pieces(after, outward != np.inf, losses)
        pairs_of_sides = _branches(before, after, vertex, outward, progress)
    for sources, targets in pairs_of_sides:
        detours.count(after, sources, targets, losses, progress)
    return losses


def _from(network: Network, source: int) -> Lengths:
    lengths: Lengths = network.lengths(np.array([source]))[0]
    return lengths


def _count_pieces(after: Network, were_connected: Mask, losses: Losses) -> None:
    pieces = after.components[were_connected]
    losses.cut_off[were_connected] = len(pieces) - np.bincount(pieces)[pieces]


def _directed_sides(
    before: Network, after: Network, vertex: int, outward: Lengths, progress: Progress
) -> Iterator[tuple[Side, Side]]:
    """A vertex loses a path through the failed one only if it loses the way to a neighbour."""
    inward = _from(before.reverse, vertex)
    inward[vertex] = np.inf
    sides = [inward != np.inf, outward != np.inf]
    ways = (before, after.reverse, inward), (before.reverse, after, outward)
    for side, (way, back, lengths) in enumerate(ways):
        arcs = way.only(way.tails == vertex)
        # Narrowing a side takes a search for each neighbour, which must be fewer than it saves.
        if len(arcs.heads) < min(map(np.count_nonzero, sides)):
            sides[side] = np.zeros(before.size, dtype=bool)
            for weight, found in zip(arcs.weights, _each(back, arcs.heads, progress), strict=True):
                sides[side] |= found > lengths + weight
    yield Side.of(sides[0], inward), Side.of(sides[1], outward)


def _branches(
    before: Network, after: Network, vertex: int, lengths: Lengths, progress: Progress
) -> Iterator[tuple[Side, Side]]:
    """A branch is the vertices whose shortest path to the failed one ends at the same neighbour.

    Paths within a branch do not need the failed vertex. So each branch is paired only with the
    larger branches that it is still connected to.
    """
    arcs = before.only(before.tails == vertex)
    pieces = after.components[arcs.heads]
    arcs = arcs.only(np.bincount(pieces)[pieces] > 1)
    branch, is_hit = np.zeros(before.size, dtype=np.intp), np.zeros(before.size, dtype=bool)
    for number, found in enumerate(_each(after, arcs.heads, progress)):
        is_reached, weight = found != np.inf, arcs.weights[number]
        branch[is_reached & (found + weight == lengths)] = number
        is_hit |= is_reached & (found > lengths + weight)
    sizes = np.bincount(branch[is_hit])
    for number in np.argsort(sizes)[np.count_nonzero(sizes == 0) :]:
        own = is_hit & (branch == number)
        is_hit &= ~own
        others = is_hit & (after.components == after.components[arcs.heads[number]])
        yield Side.of(own, lengths), Side.of(others, lengths)


def _each(network: Network, sources: Integers, progress: Progress) -> Iterator[Lengths]:
    progress.expect(len(sources))
    for source in sources.tolist():
        yield _from(network, source)
        progress.advance(1)
