import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

from dynfo.backends.blueprint import identifier

ROOT = Path(__file__).resolve().parents[2]


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def long(*values):
    return pytest.param(*values, marks=pytest.mark.long)


# A small graph takes `tables` by default, so the quick run meets that layout in other tests.
both_layouts = pytest.mark.parametrize("layout", [slow("tables"), "views"])


def pairs(text):
    return [tuple(map(int, edge.split("-"))) for edge in text.split()]


def numbered(graph):
    return nx.convert_node_labels_to_integers(graph)


def shuffled(graph, rng):
    """The same graph under other names, with its vertices and edges in another order."""
    nodes = list(graph)
    image = dict(zip(nodes, rng.sample(nodes, len(nodes)), strict=True))
    copy = nx.empty_graph(rng.sample(nodes, len(nodes)))
    edges = [(image[a], image[b]) for a, b in graph.edges]
    copy.add_edges_from(rng.sample(edges, len(edges)))
    return copy


def is_polyhedral(graph):
    return len(graph) >= 4 and nx.is_planar(graph) and nx.node_connectivity(graph) >= 3


def is_line_graph(graph):
    try:
        for part in nx.connected_components(graph):
            nx.inverse_line_graph(graph.subgraph(part))
    except nx.NetworkXError:
        return False
    return True


def assert_right(g, model=None):
    report = g.check()
    assert report.ok, str(report)
    if model is not None:
        assert nx.utils.graphs_equal(g.to_networkx(), _bare(model))


def _bare(graph):
    bare = nx.empty_graph(list(graph))
    bare.add_edges_from(graph.edges)
    return bare


def toggled(graph, a, b):
    copy = graph.copy()
    (copy.remove_edge if graph.has_edge(a, b) else copy.add_edge)(a, b)
    return copy


def toggle_in_sql(db, graph, a, b):
    """One raw statement, after which no precomputation runs."""
    if graph.has_edge(a, b):
        db.sql(f"DELETE FROM g.edge WHERE source IN ({a}, {b}) AND target IN ({a}, {b})")
    else:
        db.sql(f"INSERT INTO g.edge VALUES ({a}, {b})")


def contents(db, schema="g"):
    """Every row of every base table of a graph."""
    tables = db.sql(
        "SELECT table_name FROM duckdb_tables() WHERE schema_name = ? ORDER BY 1", [schema]
    ).fetchall()
    quoted = identifier(schema)
    return {t: db.sql(f'FROM {quoted}."{t}" ORDER BY ALL').fetchall() for (t,) in tables}


def replace_trigger(g, old, new):
    """`old` and `new` are `ddl.Trigger`s on one table."""
    g._store.write(f"DROP TRIGGER IF EXISTS {old.name} ON {{{old.event.table}}}")
    g._store.write(new.create())


def stock_shell(database, script):
    """Run SQL in DuckDB's own shell, and return its output as lines of CSV."""
    shell = shutil.which("duckdb", path=Path(sys.executable).parent) or "duckdb"
    done = subprocess.run(
        [shell, "-bail", "-csv", "-noheader", database],
        input=script,
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()
