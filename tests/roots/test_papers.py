"""What the manual says of Morgan's Theorem 3.2 and of Lehot's converse, by brute force."""

from itertools import combinations, permutations

import networkx as nx

from dynfo import root_graph
from tests.engine.support import is_line_graph

LINE_GRAPHS = [g for g in nx.graph_atlas_g()[3:] if nx.is_connected(g) and is_line_graph(g)]


def pairs_in(clique):
    return {frozenset(pair) for pair in combinations(clique, 2)}


def count_partitions(edges, cliques, used=()):
    """The ways to split the edges into cliques, with each vertex in at most two."""
    if not edges:
        return 1
    first = next(iter(edges))
    return sum(
        count_partitions(edges - pairs_in(clique), cliques, (*used, *clique))
        for clique in cliques
        if first in pairs_in(clique) <= edges and all(used.count(v) < 2 for v in clique)
    )


def test_four_graphs_have_two_labelled_roots_and_only_k3_is_ambiguous():
    found = []
    for graph in LINE_GRAPHS:
        edges = set(map(frozenset, graph.edges))
        count = count_partitions(edges, list(nx.enumerate_all_cliques(graph)))
        if count != 1 or root_graph(graph).ambiguous:
            found.append((graph, count, bool(root_graph(graph).ambiguous)))
    expected = nx.complete_graph(3), nx.diamond_graph(), nx.wheel_graph(5), nx.octahedral_graph()
    assert [row[1:] for row in found] == [(2, True), (2, False), (2, False), (2, False)]
    assert all(nx.is_isomorphic(row[0], other) for row, other in zip(found, expected, strict=True))


def is_hamiltonian(graph):
    first, *rest = graph
    return any(nx.is_path(graph, [first, *order, first]) for order in permutations(rest))


def has_cliques_apart(graph):
    cliques = [clique for clique in nx.find_cliques(graph) if len(clique) > 2]
    return not any(
        a == b or graph.has_edge(a, b)
        for one, other in combinations(cliques, 2)
        for a in one
        for b in other
    )


def test_lehots_converse_holds_once_pendant_edges_are_dropped():
    graphs = [graph for graph in LINE_GRAPHS if len(graph) > 2 and has_cliques_apart(graph)]
    against = []
    for graph in graphs:
        root, has_cycle = root_graph(graph), is_hamiltonian(graph)
        inner = root.graph.subgraph(v for v, degree in root.graph.degree if degree > 1)
        assert has_cycle == nx.is_eulerian(inner)
        if has_cycle != (root.hamiltonian_cycle() is not None):
            against.append(graph)
    assert (len(graphs), len(against)) == (45, 10)
    assert nx.is_isomorphic(against[0], nx.complete_graph(4))
    assert nx.is_isomorphic(against[1], nx.house_graph())
