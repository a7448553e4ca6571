"""How deep the cells of a graph are nested. Each level adds steps, so a small graph has few."""

import os
from bisect import bisect_left

from dynfo.errors import InvalidInput

_LEAF = 12  # vertices
_MOST_VERTICES = (64, 500, 12_000, 150_000, 600_000)  # for one level, two levels, and so on
MOST_LEVELS = len(_MOST_VERTICES) + 1


def _forced(variable: str, most: int) -> int | None:
    """Tests set the size and the depth of cells, so that a small graph has many."""
    text = os.environ.get(variable)
    if text and not (text.isdecimal() and 0 < int(text) <= most):
        raise InvalidInput(f"{variable} is a number from 1 to {most:,}, not {text!r}")
    return int(text) if text else None


def forced_leaf() -> int | None:
    return _forced("DYNFO_CELL_SIZE", 10_000_000)


def leaf_size() -> int:
    return forced_leaf() or _LEAF


def depth_for(vertices: int) -> int:
    """
    >>> depth_for(0), depth_for(5_000), depth_for(1_000_000)
    (1, 3, 6)
    """
    depth = 1 + bisect_left(_MOST_VERTICES, vertices)
    if leaf := forced_leaf():
        depth = min(max((vertices // leaf).bit_length(), 2), 4)
    return _forced("DYNFO_CELL_DEPTH", MOST_LEVELS) or depth
