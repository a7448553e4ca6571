"""The cycles of a directed graph: `strong_component`, and the state of `acyclic`."""

from collections.abc import Sequence
from itertools import pairwise

import networkx as nx

from dynfo.oracle.answers import expect_by_name
from dynfo.oracle.audit import Audit
from dynfo.oracle.graph import Graph
from dynfo.oracle.status import Status, refute


def _least_in_component(graph: Graph) -> dict[int, int]:
    """For each vertex, the least id in its strong component."""
    from scipy.sparse.csgraph import connected_components

    matrix = graph.to_matrix([1] * len(graph.heads))
    labels = connected_components(matrix, connection="strong")[1].tolist()
    least: dict[int, int] = {}
    return {v: least.setdefault(labels[v], v) for v in sorted(graph.vertices)}


def check_strong_components(audit: Audit, graph: Graph) -> None:
    named = {v: graph.names[least] for v, least in _least_in_component(graph).items()}
    expect_by_name(audit, graph, "strong_component", "component", named)


def check_acyclic(audit: Audit, graph: Graph, status: Status) -> None:
    if not graph.directed:
        refute(audit, status, "the graph is not directed")
    elif status.state == "violated":
        if not _is_cycle(graph, status.witness):
            refute(audit, status, "the witness is not the vertices of a cycle")
    elif status.state == "stale":
        refute(audit, status, "the distances always decide it")
    elif any(v != least for v, least in _least_in_component(graph).items()):
        refute(audit, status, "the graph has a cycle")


def _is_cycle(graph: Graph, witness: Sequence[int]) -> bool:
    """Whether a cycle has just these vertices, in any order."""
    members = set(witness)
    if not members or len(members) < len(witness) or not members <= graph.vertices:
        return False
    if all(y in graph.neighbours[x] for x, y in pairwise([*witness, witness[0]])):
        return True
    induced = nx.DiGraph(graph.induced(members))
    return any(len(cycle) == len(members) for cycle in nx.simple_cycles(induced))
