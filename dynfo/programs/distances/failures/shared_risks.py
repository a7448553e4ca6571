"""For many small graphs at once: how much their roots lose with each group of arcs.

Dominators answer this for one arc, but a group may block all paths without any one arc doing so.
So each vertex gets the set of the groups that meet every path to it, with one bit for each group.
"""

import numpy as np
from numpy.typing import NDArray

from dynfo.programs.distances.failures.network import Integers, offsets, ranges

BITS_PER_WORD = 64
Sets = NDArray[np.uint64]  # one row of words for each set


def lost_with_group(
    tails: Integers, heads: Integers, groups: Integers, roots: Integers, values: Integers
) -> Integers:
    """For each group, the sum of `values` over the vertices that the roots reach only through it.

    The graphs share no vertex, each root reaches all of its arcs, and `tails` ascend. `groups`
    has the group of each arc, which is negative for an arc that is in none.

    >>> tails, heads, groups = np.array([[0, 0, 1, 2], [1, 2, 3, 3], [0, 1, -1, 0]])
    >>> lost_with_group(tails, heads, groups, np.array([0]), np.array([1, 10, 100, 1000])).tolist()
    [1010, 100]
    """
    count = int(groups.max(initial=-1)) + 1
    sets = _blocking_sets(len(values), tails, heads, groups, roots, -(-count // BITS_PER_WORD))
    places = np.flatnonzero(sets != 0)
    vertices, columns = np.divmod(places, max(sets.shape[1], 1))
    words, weights = sets.ravel()[places], values[vertices].astype(float)
    lost = np.zeros(count)
    while len(words):  # Each round counts and clears the lowest bit of each word.
        lowest = np.bitwise_count(words ^ (words - 1)) - 1
        lost += np.bincount(columns * BITS_PER_WORD + lowest, weights, count)
        words &= words - 1
        left = np.flatnonzero(words)
        words, columns, weights = words[left], columns[left], weights[left]
    return lost.astype(np.int64)


def _blocking_sets(
    size: int, tails: Integers, heads: Integers, groups: Integers, roots: Integers, words: int
) -> Sets:
    """An arc offers the set of its tail with its own group, and a head keeps what all offers share.

    A vertex whose set has shrunk makes its offers again, so cycles need no special care.
    """
    starts = offsets(np.bincount(tails, minlength=size))
    sets, is_reached = np.zeros((size, words), dtype=np.uint64), np.zeros(size, dtype=bool)
    is_reached[roots] = True
    changed = roots
    while len(arcs := ranges(starts[changed], starts[changed + 1])):
        arcs = arcs[np.argsort(heads[arcs], kind="stable")]
        offers = sets.take(tails[arcs], axis=0)
        grouped = np.flatnonzero(groups[arcs] >= 0)
        word, bit = np.divmod(groups[arcs[grouped]], BITS_PER_WORD)
        offers[grouped, word] |= np.uint64(1) << bit.astype(np.uint64)
        offered_to, shared = _intersections(heads[arcs], offers)
        is_changed = ~is_reached[offered_to]
        known = np.flatnonzero(~is_changed)
        old = sets.take(offered_to[known], axis=0)
        shared[known] &= old
        is_changed[known] = (shared[known] != old).any(axis=1)
        sets[offered_to], is_reached[offered_to] = shared, True
        changed = offered_to[is_changed]
    return sets


def _intersections(owners: Integers, sets: Sets) -> tuple[Integers, Sets]:
    """Each of the ascending owners once, with the intersection of its sets."""
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))
    counts, shared = np.diff(firsts, append=len(owners)), sets.take(firsts, axis=0)
    several, taken = np.flatnonzero(counts > 1), 1
    while len(several):  # Most owners have one set, and for those `reduceat` is slow.
        shared[several] &= sets.take(firsts[several] + taken, axis=0)
        taken += 1
        several = several[counts[several] > taken]
    return owners[firsts], shared
