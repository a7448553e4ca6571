"""For many small graphs at once: how many vertices the root loses with each arc.

Dominators come from Lengauer and Tarjan's semidominators, with the graphs side by side in one set
of arrays. That allows cycles, which zero weights bring even to shortest paths.
"""

import numpy as np
from scipy.sparse.csgraph import depth_first_order

from dynfo.programs.distances.failures.network import Integers, matrix, offsets, ranges

_WIDEST_ROW = 32


def lost_with_arc(
    size: int, tails: Integers, heads: Integers, roots: Integers, values: Integers | None = None
) -> Integers:
    """For each arc, the number of vertices that are lost with it, or the sum of their `values`.

    The graphs share no vertex, each root reaches all of its arcs, and `tails` ascend.

    >>> tails, heads = np.array([[0, 0, 1, 2, 3], [1, 2, 2, 3, 4]])
    >>> lost_with_arc(5, tails, heads, np.array([0])).tolist()
    [1, 0, 0, 2, 1]
    """
    number, parent = preorder(size, tails, heads, roots)
    tails, heads = number[tails], number[heads]
    in_tree = parent[heads] == tails
    bypass = _bypasses(parent, tails[~in_tree], heads[~in_tree])
    dominated: Integers = np.ones(len(parent), dtype=np.int32)
    if values is not None:
        dominated = dominated.astype(np.int64)
        dominated[number[:size]] = values  # Vertices that no root reaches all have number 0.
    _sum_subtrees(_dominators(parent, np.minimum(parent, bypass)), dominated)
    dominated[bypass < np.arange(len(parent))] = 0
    return np.where(in_tree, dominated[heads], 0)


def preorder(
    size: int, tails: Integers, heads: Integers, roots: Integers
) -> tuple[Integers, Integers]:
    """The number of each vertex in a depth-first search, and for each number that of its parent.

    Number 0 is a new vertex above the roots.
    """
    degrees = np.append(np.bincount(tails, minlength=size), len(roots))
    starts, heads = offsets(degrees), np.concatenate([heads, roots], dtype=np.int32)
    # SciPy reads a row from its start on each return to it. So a wide row keeps only a link to a
    # chain of new vertices, each of which has a few of its arcs and then a link to the next.
    owner, wide = np.arange(size + 1, dtype=np.int32), np.flatnonzero(degrees > _WIDEST_ROW)
    if len(wide):
        is_moved = (degrees > _WIDEST_ROW).repeat(degrees)
        pieces = -(-degrees[wide] // _WIDEST_ROW)
        first = offsets(pieces)
        widths, links = np.full(first[-1], _WIDEST_ROW), size + 2 + np.arange(first[-1])
        widths[first[1:] - 1] -= pieces * _WIDEST_ROW - degrees[wide]
        links[first[1:] - 1] = wide
        chains = np.insert(heads[is_moved], np.cumsum(widths), links)
        heads[starts[wide]], is_moved[starts[wide]], degrees[wide] = size + 1 + first[:-1], False, 1
        starts = offsets(np.concatenate([degrees, widths + 1]))
        heads = np.concatenate([heads[~is_moved], chains])
        owner = np.concatenate([owner, wide.repeat(pieces)], dtype=np.int32)
    order, above = depth_first_order(matrix(starts, heads), size)
    order, above[size] = order[order <= size], size
    number = np.zeros(size + 1, dtype=np.int32)
    number[order] = np.arange(len(order), dtype=np.int32)
    return number, number[owner[above[order]]]


def _bypasses(parent: Integers, tails: Integers, heads: Integers) -> Integers:
    """For each w, the least vertex with a path to w that stays above w's number in between, and
    ends with one of these arcs, which are not of the tree. It is w itself if there is none.

    Each graph takes its heads in falling order, at its own pace: from the tail of each arc, one
    walker climbs the tree while it is above the head's number, and halves the path behind it.
    """
    bypass = np.arange(len(parent), dtype=np.int32)
    forward = tails < heads
    np.minimum.at(bypass, heads[forward], tails[forward])
    packed = np.sort(heads[~forward].astype(np.int64) << 32 | tails[~forward])
    tails, heads = packed & 0xFFFFFFFF, packed >> 32
    firsts = np.flatnonzero(np.diff(heads, prepend=-1))
    turns, counts = heads[firsts], np.diff(firsts, append=len(heads))
    bounds = np.searchsorted(turns, np.append(np.flatnonzero(parent == 0)[1:], len(parent)))
    last_turn, turn = bounds[:-1], bounds[1:].copy()

    ancestor, least = parent.astype(np.intp), np.minimum(parent, bypass)
    graph = at = head = np.empty(0, dtype=np.intp)
    while True:
        is_ready = turn > last_turn
        is_ready[graph] = False
        if len(ready := is_ready.nonzero()[0]):
            turn[ready] = now = turn[ready] - 1
            arcs = ranges(firsts[now], firsts[now] + counts[now])
            graph = np.concatenate([graph, ready.repeat(counts[now])])
            at, head = np.concatenate([at, tails[arcs]]), np.concatenate([head, heads[arcs]])
        elif not len(at):
            return bypass
        up = ancestor[at]
        skipped = np.where(up > head, up, at)
        least[at] = found = np.minimum(least[at], least[skipped])
        ancestor[at] = up = ancestor[skipped]
        np.minimum.at(bypass, head, found)
        np.minimum.at(least, head, found)
        climbing = (up > head).nonzero()[0]
        graph, at, head = graph[climbing], up[climbing], head[climbing]


def _dominators(parent: Integers, semidominator: Integers) -> Integers:
    """Each vertex's nearest ancestor that no path to the vertex avoids, by pointer jumping."""
    dominator, bound = parent.copy(), semidominator.copy()
    unsure = np.flatnonzero(dominator > bound)
    while len(unsure):
        above = dominator[unsure]
        bound[unsure] = lowered = np.minimum(bound[unsure], bound[above])
        dominator[unsure] = above = dominator[above]
        unsure = unsure[above > lowered]
    return dominator


def _sum_subtrees(parent: Integers, values: Integers) -> None:
    """Add to each value those below it. Each round doubles the generations that are counted."""
    ancestor = parent.copy()
    below = np.flatnonzero(ancestor)
    while len(below):
        above = ancestor[below]
        np.add.at(values, above, values[below])
        ancestor[below] = above = ancestor[above]
        below = below[above > 0]
