"""What updates mean, on a plain networkx graph."""

from collections import Counter
from collections.abc import Iterable

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import shortest_path

from dynfo.formats import Name
from dynfo.harness.case import Op

Edge = tuple[Name, Name]
Shift = tuple[Name, Name, int | None, int | None]


def is_possible(graph: nx.Graph, op: Op) -> bool:
    """A stream, or a shrunk case, may remove what is not there."""
    if op.verb == "remove_edge":
        return bool(graph.has_edge(*op.names))
    return op.verb != "remove_node" or op.names[0] in graph


def apply(graph: nx.Graph, op: Op) -> None:
    if op.verb in ("add_edge", "add_node"):
        nx.add_star(graph, op.names)
    elif op.verb != "refresh" and is_possible(graph, op):
        getattr(graph, op.verb)(*op.names)


def applied(graph: nx.Graph, ops: Iterable[Op]) -> nx.Graph:
    result = graph.copy()
    for op in ops:
        apply(result, op)
    return result


def edges_only_in(graph: nx.Graph, other: nx.Graph) -> list[Edge]:
    return [edge for edge in graph.edges if not other.has_edge(*edge)]


def vertices_only_in(graph: nx.Graph, other: nx.Graph) -> list[Name]:
    return [name for name in graph if name not in other]


def distance_changes(before: nx.Graph, after: nx.Graph) -> Counter[Shift]:
    """Each pair whose distance differs, in both directions.

    >>> sorted(distance_changes(nx.path_graph(3), nx.cycle_graph(3)))
    [(0, 2, 2, 1), (2, 0, 2, 1)]
    """
    names = [*before, *vertices_only_in(after, before)]
    if not names:
        return Counter()
    old, new = _hops(before, names), _hops(after, names)

    def hops(value: float) -> int | None:
        return None if np.isinf(value) else int(value)

    return Counter(
        (names[v], names[x], hops(old[v, x]), hops(new[v, x])) for v, x in np.argwhere(old != new)
    )


def _hops(graph: nx.Graph, names: list[Name]) -> NDArray[np.float32]:
    padded = graph.copy()
    padded.add_nodes_from(names)
    matrix = nx.to_scipy_sparse_array(padded, names)
    return np.asarray(shortest_path(matrix, "D", unweighted=True), dtype=np.float32)
