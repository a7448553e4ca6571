"""What the failure of some rows does to the edges, where several rows may give one edge."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dynfo.programs.distances.failures.network import Integers

GONE = np.iinfo(np.int64).max  # the new weight of an edge that has no row left
NO_GROUP = -1


class Outages(NamedTuple):
    """If `groups[i]` fails, `edges[i]` gets the greater weight `weights[i]`, or is `GONE`.

    The entries are in order of group. A group that changes no edge has none.
    """

    groups: Integers
    edges: Integers
    weights: Integers

    def only(self, entries: Integers) -> "Outages":
        return Outages(*(column[entries] for column in self))


@dataclass(frozen=True)
class LinkRows:
    """For each row: its edge, its weight, and the group that it fails with, or `NO_GROUP`."""

    edges: Integers
    weights: Integers
    groups: Integers

    def outages(self) -> Outages:
        """Only the group of an edge's lightest row can change that edge.

        >>> rows = LinkRows(*np.array([[0, 0, 1, 1], [5, 7, 2, 2], [0, 1, 0, 1]]))
        >>> [column.tolist() for column in rows.outages()]
        [[0], [0], [7]]
        """
        order = np.lexsort((self.weights, self.edges))
        edges, first, edge_of_row = np.unique(self.edges[order], True, True)
        weights, groups = self.weights[order], self.groups[order]
        stays = groups != groups[first][edge_of_row]
        remaining = np.full(len(edges), GONE)
        np.minimum.at(remaining, edge_of_row[stays], weights[stays])
        changed = np.flatnonzero((groups[first] != NO_GROUP) & (remaining > weights[first]))
        in_order = changed[np.argsort(groups[first][changed], kind="stable")]
        return Outages(groups[first], edges, remaining).only(in_order)
