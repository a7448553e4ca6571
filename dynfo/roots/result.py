"""A root graph, with the edge that each vertex of its line graph stands for."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import networkx as nx

from dynfo.errors import InvalidInput


@dataclass(frozen=True)
class RootGraph:
    """`graph` is the root, and `edge_of` maps each name in the line graph to its edge there.

    `ambiguous` lists the line graph's K3 components. Each has two roots, a triangle and a star
    of three edges, of which `graph` holds one.
    """

    graph: nx.Graph = field(compare=False)
    edge_of: dict[Hashable, tuple[int, int]]
    ambiguous: tuple[frozenset[Hashable], ...]

    @classmethod
    def from_edges(cls, edge_of: Mapping[Any, tuple[int, int]]) -> Self:
        """The root in which each name has the given edge. The edges must make a simple graph.

        >>> root = RootGraph.from_edges({"a": (0, 1), "b": (0, 2), "c": (0, 3), "d": (4, 5)})
        >>> [sorted(names) for names in root.ambiguous]
        [['a', 'b', 'c']]
        """
        edges = {name: (int(a), int(b)) for name, (a, b) in edge_of.items()}
        graph = nx.Graph()
        graph.add_edges_from(edges.values())
        rows = dict(graph.adjacency())
        # A loop adds one entry to the rows and a repeated edge none, where others add two.
        if sum(map(len, rows.values())) != 2 * len(edges):
            raise InvalidInput("a root graph can have no loop, nor two names for one edge")
        return cls(graph, edges, _triangle_components(rows, edges))

    def hamiltonian_cycle(self) -> list[Hashable] | None:
        """Every name once, each adjacent to the next and the last to the first.

        This is Lehot's application: an Euler tour of the root, edge by edge. None means that no
        root is connected and Eulerian. The line graph may still have such a cycle.
        """
        if self.ambiguous and len(self.edge_of) == 3:
            return list(self.edge_of)  # Of K3's two roots the triangle is Eulerian.
        if not self.edge_of or not nx.is_eulerian(self.graph):
            return None
        name_of = {frozenset(edge): name for name, edge in self.edge_of.items()}
        return [name_of[frozenset(edge)] for edge in nx.eulerian_circuit(self.graph)]


def _triangle_components(
    rows: Mapping[int, Mapping[int, object]], edge_of: Mapping[Hashable, tuple[int, int]]
) -> tuple[frozenset[Hashable], ...]:
    """The names in each component of the root that is a triangle or a star of three edges."""
    groups: defaultdict[int, list[Hashable]] = defaultdict(list)
    for name, (a, b) in edge_of.items():
        degrees = len(rows[a]), len(rows[b])
        if degrees == (2, 2):
            for apex in rows[a]:
                if apex in rows[b] and len(rows[apex]) == 2:
                    groups[min(a, b, apex)].append(name)
        elif degrees == (3, 1):
            groups[a].append(name)
        elif degrees == (1, 3):
            groups[b].append(name)
    return tuple(frozenset(names) for names in groups.values() if len(names) == 3)
