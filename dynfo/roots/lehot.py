"""Lehot, "An Optimal Algorithm to Detect a Line Graph and Output Its Root Graph".

A vertex is named by the two root vertices of its edge. The algorithm names a whole clique at
a time, and its members then half-name their other neighbours. It assumes a line graph
throughout, and compares the two graphs only at the end (step 9).
"""

from collections import Counter
from itertools import chain, count

from dynfo.roots.model import Adjacency, Ends, Vertex
from dynfo.roots.verify import verify


def lehot(adjacency: Adjacency) -> Ends:
    """The root of a line graph. Any other graph raises `Obstacle`."""
    naming = _Naming(adjacency)
    for vertex in adjacency:
        if vertex not in naming.full:
            naming.name_component(vertex)
    verify(adjacency, naming.full)
    return naming.full


class _Naming:
    def __init__(self, adjacency: Adjacency) -> None:
        self.adjacency = adjacency
        self.full: Ends = {}
        self.half: dict[Vertex, int] = {}
        self.numbers = count()
        # Step 8's stack: a fully named vertex, and one that it half-named.
        self.couples: list[tuple[Vertex, Vertex]] = []

    def name_component(self, first: Vertex) -> None:
        if not self.adjacency[first]:
            self.full[first] = (next(self.numbers), next(self.numbers))
            return
        self._name_first_clique(first, next(iter(self.adjacency[first])))
        while self.couples:
            named, half_named = self.couples.pop()
            if half_named in self.half:
                self._discover_clique(named, half_named)

    def _name_first_clique(self, first: Vertex, second: Vertex) -> None:
        """Steps 1 to 7, from the basic nodes `first` and `second`."""
        common = [vertex for vertex in self.adjacency[first] if vertex in self.adjacency[second]]
        cross = _cross_nodes(self.adjacency, first, second, common)
        clique = [first, second, *(vertex for vertex in common if vertex not in cross)]
        self._name_fully(clique, next(self.numbers))
        for vertex in cross:
            self.full[vertex] = (self.full[first][1], self.full[second][1])
        self._half_name_around(clique)
        for vertex in cross:
            self._discover_clique(first, vertex)
            self._discover_clique(second, vertex)

    def _discover_clique(self, named: Vertex, partner: Vertex) -> None:
        """Step 8. The cross node of this couple is in an earlier clique, so it is named already."""
        beside_partner = self.adjacency[partner]
        clique = [
            vertex
            for vertex in self.adjacency[named]
            if vertex in self.half and (vertex in beside_partner or vertex == partner)
        ]
        self._name_fully(clique, self.full[named][1])
        self._half_name_around(clique)

    def _name_fully(self, clique: list[Vertex], number: int) -> None:
        for vertex in clique:
            self.half.pop(vertex, None)
            self.full[vertex] = (number, next(self.numbers))

    def _half_name_around(self, clique: list[Vertex]) -> None:
        """Give each member's new number to its neighbours, as their first or second end."""
        full, half = self.full, self.half
        for member in clique:
            number = full[member][1]
            for vertex in self.adjacency[member]:
                if vertex in full:
                    continue
                if vertex in half:
                    full[vertex] = (half.pop(vertex), number)
                else:
                    half[vertex] = number
                    self.couples.append((member, vertex))


def _cross_nodes(
    adjacency: Adjacency, first: Vertex, second: Vertex, common: list[Vertex]
) -> list[Vertex]:
    """Steps 3 to 5: the vertex, if any, whose edge makes a triangle with the basic nodes' edges."""
    if len(common) >= 3:
        pivot, *others = common
        strangers = [vertex for vertex in others if vertex not in adjacency[pivot]]
        # The cross node is adjacent to no other common neighbour, and the rest form a clique.
        return [pivot] if len(strangers) > 1 else strangers
    if len(common) == 2 and common[0] in adjacency[common[1]]:
        return []
    # Two even triangles occur in three graphs only, whose symmetry makes either choice right.
    return [vertex for vertex in common if not _is_odd(adjacency, first, second, vertex)][:1]


def _is_odd(adjacency: Adjacency, *triangle: Vertex) -> bool:
    """Whether some vertex is adjacent to an odd number of the triangle's corners."""
    corners_seen = Counter(chain.from_iterable(adjacency[corner] for corner in triangle))
    return any(corners % 2 for corners in corners_seen.values())
