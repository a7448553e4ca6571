"""The oracle on schemas that the engine had no part in."""

import duckdb
import networkx as nx
import pytest

from dynfo.oracle import check
from tests.oracle.by_hand import build, distances, line_graph, paths, planar

# The line graph of K(2,3) is the prism, which all four programs hold for.
PRISM = nx.convert_node_labels_to_integers(
    nx.line_graph(nx.complete_bipartite_graph(2, 3)), label_attribute="ends"
)
RELATIONS = """vertex edge universe arc order sum level bfs_edge route path emb rotation boundary
    face trail canon cbfs_edges cpath line_label spare""".split()  # noqa: SIM905


@pytest.fixture(scope="module")
def prism():
    connection = duckdb.connect()
    build(connection, PRISM, [distances, paths, planar, line_graph])
    return connection


def test_sound_tables_pass(prism):
    report = check(prism, "g")
    assert report.ok, str(report)
    assert set(report.checked) == {*RELATIONS, "status"}


@pytest.mark.parametrize("graph", [nx.Graph(), nx.empty_graph(1), nx.Graph([(0, 1), (2, 3)])])
def test_small_graphs_pass(graph):
    connection = duckdb.connect()
    build(connection, graph, [distances, paths])
    assert check(connection, "g").faults == ()


@pytest.mark.parametrize("relation", RELATIONS)
def test_a_duplicate_is_named(prism, relation):
    prism.begin()
    prism.execute(f'INSERT INTO g."{relation}" FROM g."{relation}" LIMIT 1')
    report = check(prism, "g")
    prism.rollback()
    assert [(f.relation, f.missing, f.extra) for f in report.faults] == [(relation, 0, 1)]
