"""The oracle's own deciders of the two graph classes, against published counts."""

from collections import Counter
from random import Random

import networkx as nx
import numpy as np
import pytest

from dynfo.oracle.graph import Graph
from dynfo.oracle.line_graphs import flaw_in_violation, is_line_graph
from dynfo.oracle.polyhedra import polyhedral_rotations


@pytest.fixture(scope="module")
def atlas():
    """Every graph of 1 to 7 vertices."""
    return nx.graph_atlas_g()[1:]


def over_ids(network):
    arcs = np.array(sorted(network.to_directed().edges), dtype=np.int64).reshape(-1, 2)
    return Graph(len(network), frozenset(network), *arcs.T)


def shuffled(network, random):
    """The same graph, with its vertices and their neighbours in another order."""
    order = random.sample(list(network), len(network))
    return {v: random.sample(list(network[v]), network.degree(v)) for v in order}


@pytest.mark.parametrize("seed", range(3))
def test_line_graphs_are_as_many_as_published(atlas, seed):
    random = Random(seed)
    found = Counter(len(graph) for graph in atlas if is_line_graph(shuffled(graph, random)))
    assert [found[order] for order in range(1, 8)] == [1, 2, 4, 10, 24, 63, 166]


def test_the_line_graph_of_every_small_root_is_one(atlas):
    random = Random(0)
    assert all(is_line_graph(shuffled(nx.line_graph(root), random)) for root in atlas)


def test_just_nine_graphs_are_witnesses(atlas):
    nine = [graph for graph in atlas if not flaw_in_violation(over_ids(graph), list(graph))]
    assert Counter(map(len, nine)) == {4: 1, 5: 2, 6: 6}


def test_polyhedra_are_as_many_as_published(atlas):
    found = Counter(len(graph) for graph in atlas if polyhedral_rotations(over_ids(graph)))
    assert found == {4: 1, 5: 2, 6: 7, 7: 34}


@pytest.mark.long
def test_both_classes_on_eight_vertices(real_graphs):
    graphs = nx.read_graph6(real_graphs / "n8.mALL.g6")
    assert sum(is_line_graph(graph.adj) for graph in graphs) == 471
    assert sum(bool(polyhedral_rotations(over_ids(graph))) for graph in graphs) == 257
