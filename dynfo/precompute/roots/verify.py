"""The comparison of a graph with the line graph of its supposed root."""

from collections import defaultdict

from dynfo.precompute.roots.model import Adjacency, Ends, Obstacle, Vertex


def verify(adjacency: Adjacency, ends: Ends) -> None:
    """Raise `Obstacle` unless `ends` is a simple graph whose line graph is `adjacency`."""
    cliques: defaultdict[int, set[Vertex]] = defaultdict(set)
    for vertex, (a, b) in ends.items():
        cliques[a].add(vertex)
        cliques[b].add(vertex)
    taken = set()
    for vertex, (a, b) in ends.items():
        pair = (a, b) if a < b else (b, a)
        row, left, right = adjacency[vertex], cliques[a], cliques[b]
        if (
            a == b
            or pair in taken
            # The root promises no edge that is missing: each clique lacks only the vertex itself.
            or len(left.difference(row)) != 1
            or len(right.difference(row)) != 1
            # And the graph has no edge beyond those.
            or len(row) != len(left) + len(right) - 2
        ):
            raise Obstacle(vertex)
        taken.add(pair)
