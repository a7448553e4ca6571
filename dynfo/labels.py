"""Morgan's adjacency labels for line graphs, as Python values."""

from typing import NamedTuple


class LineLabel(NamedTuple):
    """The label of a vertex, which is an edge of the root graph.

    `pre` is the vertex's own number, its prelabel. For each end of the root edge, `ep` is the
    end's number, `nn` is its degree, and `nx` is the prelabel of the next edge at that end.
    """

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
