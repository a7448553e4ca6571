"""Roots and witnesses for networkx graphs."""

from collections.abc import Callable, Hashable

import networkx as nx

from dynfo.errors import InvalidInput, NotALineGraph
from dynfo.roots.beineke import witness_error
from dynfo.roots.iligra import iligra
from dynfo.roots.lehot import lehot
from dynfo.roots.marinlinga import marinlinga
from dynfo.roots.model import Adjacency, Ends, Obstacle
from dynfo.roots.result import RootGraph

ALGORITHMS: dict[str, Callable[[Adjacency], Ends]] = {
    "iligra": iligra,
    "lehot": lehot,
    "marinlinga": marinlinga,
}


def root_graph(graph: nx.Graph, algorithm: str = "iligra", *, check: bool = True) -> RootGraph:
    """The graph whose line graph is `graph`, by "iligra", "lehot" or "marinlinga".

    Raises `NotALineGraph`, with a witness, if there is none. `check=False` is for ILIGRA alone
    and skips the test: if `graph` is not a line graph, the answer may be a wrong root.

    >>> root = root_graph(nx.Graph([("a", "b"), ("b", "c")]))
    >>> root.edge_of
    {'a': (0, 1), 'b': (0, 2), 'c': (2, 3)}
    >>> root_graph(nx.star_graph(3))
    Traceback (most recent call last):
    dynfo.errors.NotALineGraph: not a line graph: the vertices 0, 1, 2, 3 induce \
Beineke's graph 1, the claw K1,3
    """
    if not isinstance(algorithm, str) or algorithm not in ALGORITHMS:
        raise InvalidInput(f"unknown algorithm {algorithm!r}: choose from {', '.join(ALGORITHMS)}")
    if not check and algorithm != "iligra":
        raise InvalidInput(f"check=False is for iligra alone: {algorithm} always checks its root")
    adjacency = _adjacency_of(graph)
    if check:
        return RootGraph.from_edges(_verified_ends(adjacency, algorithm))
    try:
        return RootGraph.from_edges(iligra(adjacency, check=False))
    except InvalidInput:
        pass  # The root has parallel edges. Run again with the checks, to get a witness.
    return root_graph(graph)


def beineke_witness(graph: nx.Graph) -> tuple[frozenset[Hashable], int] | None:
    """Names that induce one of Beineke's nine graphs, and its number. None for a line graph."""
    try:
        _verified_ends(_adjacency_of(graph), "iligra")
    except NotALineGraph as error:
        return error.witness, error.beineke
    return None


def _verified_ends(adjacency: Adjacency, algorithm: str) -> Ends:
    try:
        return ALGORITHMS[algorithm](adjacency)
    except Obstacle as obstacle:
        raise witness_error(adjacency, obstacle.near) from None


def _adjacency_of(graph: nx.Graph) -> Adjacency:
    """The graph's adjacency, without copying it. The graph must be simple and undirected."""
    if not isinstance(graph, nx.Graph):
        raise InvalidInput(f"expected a networkx graph, not {type(graph).__name__}")
    if graph.is_directed():
        raise InvalidInput("the graph is directed, and a line graph is undirected")
    if graph.is_multigraph():
        raise InvalidInput("the graph is a multigraph, and a line graph is simple")
    adjacency = {}
    for vertex, row in graph.adjacency():
        if vertex in row:
            raise InvalidInput(f"the graph has a loop at {vertex!r}, and a line graph has none")
        # A subgraph view filters its rows anew on every reading.
        adjacency[vertex] = row if isinstance(row, dict) else dict.fromkeys(row)
    return adjacency
