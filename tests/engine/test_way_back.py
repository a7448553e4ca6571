"""`INSERT INTO refresh` decides `planar` and `line_graph`, and fills their relations, in SQL."""

import csv
import json
import random
from contextlib import contextmanager

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import ConvexHull

import dynfo
from dynfo.beineke import BEINEKE_NAMES
from tests.engine.support import (
    ROOT,
    assert_right,
    both_layouts,
    contents,
    is_line_graph,
    is_polyhedral,
    long,
    numbered,
    pairs,
    shuffled,
    slow,
    stock_shell,
)

REFRESH = "INSERT INTO g.refresh DEFAULT VALUES"
K4 = pairs("0-1 0-2 0-3 1-2 1-3 2-3")
ATLAS = nx.graph_atlas_g()
# The atlas's numbers of Beineke's graphs, in dynfo's order.
BEINEKE = (13, 48, 51, 115, 153, 160, 167, 187, 195)


def inserts(graph):
    lone = ", ".join(f"({v})" for v in nx.isolates(graph))
    edges = ", ".join(map(str, graph.edges))
    rows = (("vertex", lone), ("edge", edges))
    return "".join(f"INSERT INTO g.{table} VALUES {values};" for table, values in rows if values)


def empty(db, program, layout="views"):
    return db.create_graph("g", maintain=[program], layout=layout, names="integer")


@contextmanager
def refreshed(g, db, graph):
    with g.what_if():
        db.connection.execute(inserts(graph) + REFRESH)
        yield
        assert_right(g)


def in_shell(program, graphs, key="NULL"):
    """For each graph its state, its witness and a key, by a shipped script and the stock shell."""
    answer = (
        "SELECT state, to_json(CAST(witness AS INTEGER[])), "
        f"CASE state WHEN 'holds' THEN {key} END FROM g.status WHERE program = '{program}'"
    )
    script = [(ROOT / "sql" / f"{program}.sql").read_text("utf-8"), "SET threads = 1;"]
    script += [f"BEGIN; {inserts(graph)} {REFRESH}; {answer}; ROLLBACK;" for graph in graphs]
    rows = csv.reader(stock_shell(":memory:", "\n".join(script)))
    return [(state, json.loads(witness.lower()), key) for state, witness, key in rows]


def judge_in_shell(graphs):
    """Hold both verdicts and their witnesses to networkx, and return the keys of the polyhedra."""
    keys = []
    found = in_shell("planar", graphs, "g.canonical_key()")
    for graph, (state, witness, key) in zip(graphs, found, strict=True):
        assert state == ("holds" if is_polyhedral(graph) else "violated"), graph.edges
        if state == "holds":
            keys.append(key)
        elif len(graph) >= 4 and (witness or nx.is_planar(graph)):
            assert len(witness or ()) <= 2, graph.edges
            assert not nx.is_connected(graph.subgraph(set(graph) - {*(witness or ())})), graph.edges
    for graph, (state, witness, _) in zip(graphs, in_shell("line_graph", graphs), strict=True):
        assert state == ("holds" if is_line_graph(graph) else "violated"), graph.edges
        if state == "violated":
            assert any(nx.is_isomorphic(graph.subgraph(witness), ATLAS[n]) for n in BEINEKE)
    return keys


@pytest.mark.parametrize("count", [2, slow(10)])
def test_the_stock_shell_judges_graphs_of_the_atlas(count):
    rng = random.Random(count)
    dense = [graph for graph in ATLAS[1:] if min(d for _, d in graph.degree) >= 3]
    polyhedra = rng.sample([graph for graph in dense if nx.is_planar(graph)], count)
    polyhedra = [graph for graph in polyhedra if is_polyhedral(graph)]
    others = [*rng.sample(ATLAS, count), *rng.sample(dense, count // 2)]
    keys = judge_in_shell([*polyhedra, shuffled(polyhedra[0], rng), *others])
    assert len(set(keys[: len(polyhedra)])) == len(polyhedra) and keys[len(polyhedra)] == keys[0]


@pytest.mark.parametrize("count", [long(500), long(12_346)])
def test_the_stock_shell_judges_the_graphs_on_eight_vertices(real_graphs, count):
    graphs = nx.read_graph6(real_graphs / "n8.mALL.g6")
    chosen = {*random.Random(8).sample(graphs, count), *filter(is_polyhedral, graphs)}
    keys = judge_in_shell([graph for graph in graphs if graph in chosen])
    assert len(keys) == len(set(keys)) == 257


@both_layouts
def test_k4_and_an_edge_that_comes_back(db, layout):
    g = empty(db, "planar", layout)
    db.sql(inserts(nx.Graph(K4)))
    assert g.status("planar").reason.endswith('INSERT INTO "g".refresh DEFAULT VALUES')
    db.sql(REFRESH)
    db.sql("DELETE FROM g.edge WHERE source = 0 AND target = 1; INSERT INTO g.edge VALUES (1, 0)")
    assert g.status("planar").state == "stale"
    db.sql(REFRESH)
    assert len(g.faces()) == 4
    assert_right(g)
    before = contents(db)
    db.sql(REFRESH)
    assert contents(db) == before


def test_statements_of_many_edges_keep_the_distances_that_a_refresh_reads(db):
    """With `planar` they always search from the smaller sides, which a long ring needs."""
    g = db.create_graph("g", nx.cycle_graph(16), maintain=["planar"], layout="views")
    for statement in (
        "DELETE FROM g.edge WHERE source IN (2, 9)",
        "INSERT INTO g.edge VALUES (2, 3), (0, 7)",
    ):
        db.sql(statement)
        assert_right(g)


def glued(one, other, shared):
    """The two graphs, with their first vertices in common."""
    apart = {v: v + len(one) for v in other if v >= shared}
    return nx.compose(one, nx.relabel_nodes(other, apart))


WHEEL = nx.wheel_graph(5)


@pytest.mark.parametrize(
    ("graph", "reason", "witness"),
    [
        (nx.cycle_graph(3), "fewer than four vertices", None),
        (nx.diamond_graph(), "fewer than three neighbours", {1, 2}),
        (nx.complete_graph(5), "more than 3n - 6 edges", None),
        (nx.complete_bipartite_graph(3, 3), "Kuratowski", None),
        (glued(WHEEL, WHEEL, 0), "removing the witness", None),
        (glued(WHEEL, WHEEL, 1), "removing the witness", {0}),
        (glued(WHEEL, WHEEL, 2), "removing the witness", {0, 1}),
    ],
    ids=["small", "degree", "dense", "k33", "apart", "vertex", "edge"],
)
def test_each_reason_to_be_no_polyhedron(planar, graph, reason, witness):
    g, db = planar
    with refreshed(g, db, graph):
        status = g.status("planar")
        assert (status.state, status.witness) == ("violated", witness) and reason in status.reason


@pytest.fixture(scope="module")
def planar():
    with dynfo.connect() as db:
        db.sql("SET threads = 1")
        yield empty(db, "planar"), db


def damaged_mesh(rng, size):
    """A triangulation of the sphere that has lost some edges, and perhaps gained one."""
    points = np.random.default_rng(rng.randrange(1000)).normal(size=(size, 3))
    graph = nx.Graph()
    for triangle in ConvexHull(points / np.linalg.norm(points, axis=1)[:, None]).simplices:
        nx.add_cycle(graph, triangle.tolist())
    for a, b in rng.sample(list(graph.edges), rng.randint(1, size)):
        if min(graph.degree(a), graph.degree(b)) > 3:
            graph.remove_edge(a, b)
    graph.add_edges_from(rng.sample(list(nx.non_edges(graph)), rng.random() < 0.3))
    return shuffled(graph, rng)


@pytest.mark.parametrize("count", [2, slow(10), long(100)])
def test_larger_graphs_get_the_drivers_verdict(planar, count):
    (g, db), rng = planar, random.Random(count)
    for _ in range(count):
        graph = damaged_mesh(rng, rng.randint(9, 24))
        with refreshed(g, db, graph):
            assert g.status("planar").holds == is_polyhedral(graph), graph.edges


def test_every_small_line_graph_is_labelled_in_several_orders(db):
    """Those with two roots are among them. As components of one graph, they take one refresh."""
    rng = random.Random(1)
    roots = [g for g in ATLAS[3:] if nx.is_connected(g) and g.number_of_edges() <= 8]
    parts = [numbered(nx.line_graph(root)) for root in roots]
    parts += [part for part in parts if len(part) <= 6] * 5
    g = empty(db, "line_graph")
    with refreshed(g, db, shuffled(nx.disjoint_union_all(parts), rng)):
        assert g.status("line_graph").holds


def test_each_of_beinekes_graphs_is_its_own_witness(db):
    g, ring = empty(db, "line_graph"), nx.cycle_graph(5)
    for number, place in enumerate(BEINEKE, 1):
        with refreshed(g, db, nx.disjoint_union(ring, ATLAS[place])):
            status = g.status("line_graph")
            assert status.witness == set(range(5, 5 + len(ATLAS[place])))
            assert status.beineke == number and status.reason.endswith(BEINEKE_NAMES[number])


def test_a_claw_gets_its_witness_and_is_mended(db):
    g = db.create_graph("g", pairs("0-1 0-2 2-7"), maintain=["line_graph"])
    db.sql("INSERT INTO g.edge VALUES (0, 3)")
    assert (g.status("line_graph").state, g.status("line_graph").witness) == ("violated", None)
    db.sql(REFRESH)
    assert g.status("line_graph").witness == {0, 1, 2, 3}
    db.sql(f"INSERT INTO g.edge VALUES (1, 3); {REFRESH}; INSERT INTO g.edge VALUES (7, 8)")
    assert g.cliques().count({0, 1, 3}) == 1
    assert_right(g)


@pytest.mark.slow
def test_a_followed_table_under_other_settings_and_from_a_trigger(db):
    db.sql("CREATE TABLE links (source INTEGER, target INTEGER)")
    g = db.follow("g", "links", maintain=["planar", "line_graph"], layout="views")
    db.sql(f"CREATE TRIGGER then_refresh AFTER INSERT ON links {REFRESH}")
    db.sql("SET default_order = 'DESC'; SET default_null_order = 'NULLS FIRST'")
    db.sql(f"INSERT INTO links VALUES {', '.join(map(str, nx.octahedral_graph().edges))}")
    assert db.sql("SELECT DISTINCT state FROM g.status").fetchall() == [("holds",)]
    db.sql("RESET default_order; RESET default_null_order")
    assert_right(g)


def test_a_refresh_and_an_update_do_not_both_commit(db):
    empty(db, "line_graph")
    db.sql(inserts(nx.Graph(K4)))
    other = db.connection.cursor()
    other.execute(f"BEGIN; {REFRESH}")
    with pytest.raises(dynfo.Conflict):
        db.sql("DELETE FROM g.edge WHERE source = 0")
    other.execute("COMMIT")
    assert_right(db.graph("g"))
