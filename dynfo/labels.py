"""Morgan's labels as Python values."""

from typing import NamedTuple


class LineLabel(NamedTuple):
    """A prelabel, and for each end of the root edge: its number, its degree and the next edge."""

    pre: int
    ep0: int
    ep1: int
    nn0: int
    nn1: int
    nx0: int
    nx1: int


def labels_adjacent(one: LineLabel, other: LineLabel) -> bool:
    """Whether two vertices of one line graph are adjacent, from their labels alone.

    >>> labels_adjacent(LineLabel(0, 0, 1, 1, 2, 0, 1), LineLabel(1, 1, 2, 2, 1, 0, 1))
    True
    """
    return one.pre != other.pre and not {one.ep0, one.ep1}.isdisjoint((other.ep0, other.ep1))
