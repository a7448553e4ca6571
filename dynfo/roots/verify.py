"""Checks that a graph is the line graph of a proposed root."""

from collections import Counter, defaultdict
from itertools import chain

from dynfo.roots.model import Adjacency, Ends, Obstacle, Vertex


def verify(adjacency: Adjacency, ends: Ends) -> None:
    """Raise `Obstacle` unless `ends` is a simple graph whose line graph is `adjacency`."""
    cliques: defaultdict[int, list[Vertex]] = defaultdict(list)
    for vertex, (a, b) in ends.items():
        cliques[a].append(vertex)
        cliques[b].append(vertex)
    for clique in cliques.values():
        require_clique(adjacency, clique)
    require_no_other_edges(adjacency, ends)


def require_clique(adjacency: Adjacency, vertices: list[Vertex]) -> None:
    """Check that no edge is missing: vertices that share a root vertex must be adjacent."""
    if len(vertices) < 2:
        return
    members = set(vertices)
    for vertex in vertices:
        if len(members.difference(adjacency[vertex])) != 1:
            raise Obstacle(vertex)


def require_no_other_edges(adjacency: Adjacency, ends: Ends) -> None:
    """Check that there is no extra edge. Once all cliques are present, the degrees show this."""
    size = Counter(chain.from_iterable(ends.values()))
    taken = set()
    for vertex, (a, b) in ends.items():
        pair = (a, b) if a < b else (b, a)
        if a == b or pair in taken or len(adjacency[vertex]) != size[a] + size[b] - 2:
            raise Obstacle(vertex)
        taken.add(pair)
