"""Whether a graph is 3-connected and planar, decided by the definitions."""

import networkx as nx

from dynfo.oracle.graph import Graph
from dynfo.oracle.status import Status

Rotations = dict[int, list[int]]  # each vertex's neighbours, in their order around it


def polyhedral_rotations(graph: Graph) -> Rotations | None:
    """One of the two embeddings of a 3-connected planar graph. None for any other graph."""
    if len(graph.vertices) < 4 or min(map(len, graph.neighbours.values())) < 3:
        return None
    network = graph.to_networkx()
    planar, embedding = nx.check_planarity(network)
    if not planar:
        return None
    for v, around in graph.neighbours.items():
        network.remove_node(v)
        if not nx.is_biconnected(network):
            return None
        network.add_edges_from((v, x) for x in around)
    return {v: list(embedding.neighbors_cw_order(v)) for v in graph.neighbours}


def flaw_in_violation(graph: Graph, status: Status) -> str | None:
    """What is untrue in a claim that the graph is outside the class, if anything."""
    if status.reason.startswith("not planar"):
        return "the graph is planar" if nx.is_planar(graph.to_networkx()) else None
    if status.reason.startswith("not 3-connected") and len(graph.vertices) >= 4:
        if len(status.witness) > 2 or not graph.vertices.issuperset(status.witness):
            return "the witness is not a set of at most two vertices"
        rest = graph.to_networkx().subgraph(graph.vertices.difference(status.witness))
        return "the witness separates nothing" if nx.is_connected(rest) else None
    return "the graph is 3-connected and planar" if polyhedral_rotations(graph) else None
