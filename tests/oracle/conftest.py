import duckdb
import networkx as nx
import pytest

from tests.oracle import by_hand


@pytest.fixture(scope="session")
def prism():
    """A connection whose schema g keeps all four programs: the prism is L(K(2,3))."""
    line = nx.line_graph(nx.complete_bipartite_graph(2, 3))
    connection = duckdb.connect()
    programs = [by_hand.distances, by_hand.paths, by_hand.planar, by_hand.line_graph]
    by_hand.build(
        connection, nx.convert_node_labels_to_integers(line, label_attribute="ends"), programs
    )
    return connection
