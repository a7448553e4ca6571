"""The view `bridge`: the edges without which their ends have no path."""

from random import Random

import networkx as nx

from dynfo.oracle.audit import SAMPLE_KEYS, Audit
from dynfo.oracle.difference import row_difference
from dynfo.oracle.graph import Graph

# Each directed edge takes a search. If those could visit more arcs than this, edges are sampled.
SEARCHED_ARCS = 4_000_000


def check_bridges(audit: Audit, graph: Graph) -> None:
    """A file of an earlier release lacks the view until it is opened for writing."""
    if (
        not audit.reader.has("bridge")
        or not audit.has_passed("edge")
        or not audit.has_passed("arc")
    ):
        return
    ids = {name: id_ for id_, name in enumerate(graph.names)}
    network = graph.to_networkx()
    with audit.reading("bridge"):
        edges = sorted(audit.reader.rows("edge", ("source", "target")))
        found = list(audit.reader.rows("bridge", ("source", "target")))
        if not graph.directed:
            bridges = set(map(frozenset, nx.bridges(network)))
            wanted = [(a, b) for a, b in edges if {ids[a], ids[b]} in bridges]
        else:
            if len(edges) ** 2 > SEARCHED_ARCS:
                audit.sampled.append("bridge")
                Random(len(edges)).shuffle(edges)
                count = max(SAMPLE_KEYS, SEARCHED_ARCS // len(edges))
                edges, skipped = edges[:count], set(edges[count:])
                found = [row for row in found if row not in skipped]
            wanted = [(a, b) for a, b in edges if not _has_detour(network, ids[a], ids[b])]
        audit.record(row_difference("bridge", wanted, found))


def _has_detour(network: nx.Graph, source: int, target: int) -> bool:
    network.remove_edge(source, target)
    found: bool = nx.has_path(network, source, target)
    network.add_edge(source, target)
    return found
