"""An order of the vertices that keeps near ones together, so that updates touch few pages."""

from typing import Any

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, connected_components

from dynfo.programs.distances.bfs import Ids, adjacency

BAND = 240  # A load searches from this many roots at once.
_SMALLEST_PART = 64
_SMOOTHING_ROUNDS = 60


def local_order(size: int, edges: Ids) -> Ids:
    """The vertices in an order that keeps near ones together, by cutting the graph again and again.

    An update mostly changes the rows of a few nearby vertices, and those then have nearby ids.
    """
    matrix = adjacency(size, edges)
    pending, ordered = [np.arange(size, dtype=np.int32)], []
    while pending:
        part = pending.pop()
        if len(part) <= _SMALLEST_PART:
            ordered.append(part)
            continue
        inner = matrix[part][:, part]
        count, component = connected_components(inner, directed=False)
        if count > 1:
            order = np.argsort(component, kind="stable")
            pieces = np.split(part[order], np.flatnonzero(np.diff(component[order])) + 1)
        else:
            pieces = _halves(part, inner)
        pending += reversed(pieces)
    return np.concatenate(ordered)


def _halves(part: Ids, inner: Any) -> list[Ids]:
    """Cut a connected part where few edges cross: order it by a search from an outlying vertex,
    smooth that order by averaging over neighbours, and split it at its best point.
    """
    size = len(part)
    outlying = breadth_first_order(inner, 0)[0][-1]
    place, degree = np.argsort(breadth_first_order(inner, outlying)[0]), inner.sum(axis=1)
    for _ in range(_SMOOTHING_ROUNDS):
        place = (place + inner @ place / degree) / 2
    order = np.argsort(place, kind="stable")
    one, other = (np.argsort(order)[end] for end in inner.nonzero())
    crossing = np.cumsum(np.bincount(one, np.sign(other - one)))
    sizes = np.arange(size // 5, size - size // 5)
    best = sizes[np.argmin(crossing[sizes - 1] / (sizes * (size - sizes)))]
    return np.split(part[order], [best])
