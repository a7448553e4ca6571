"""Weights and directions."""

from decimal import Decimal

import networkx as nx
import numpy as np
import pytest

import dynfo
from dynfo.backends.duck.explain import explain
from dynfo.logic import Event, Kind, Layout, Shape
from dynfo.logic.checker import check_plan
from dynfo.programs import plan_for
from dynfo.programs.distances import filling
from tests.engine.support import assert_right, both_layouts, contents, pairs

ROADS = [("a", "b", 0.1), ("b", "c", 0.2), ("a", "c", 0.3), ("c", "d", 0)]


@pytest.mark.parametrize("shape", [Shape(True), Shape(False, True), Shape(True, True, True)])
def test_the_steps_are_of_their_kind(shape):
    check_plan(plan_for(("distances", "acyclic")[: 1 + shape.directed], Layout.TABLES, shape))


@both_layouts
def test_lengths_are_exact_and_ties_go_to_the_fewest_hops(db, layout):
    g = db.create_graph("g", ROADS, weight=True, layout=layout)
    row = "SELECT length, hops FROM g.distance WHERE source = 'a' AND target = 'd'"
    assert db.sql(row).fetchall() == [(Decimal("0.3"), 2)]
    assert (g.distance("a", "d"), g.shortest_path("a", "d")) == (0.3, ["a", "c", "d"])
    assert list(g.remove_edge("c", "a")) == []  # only the hops change
    assert db.sql("FROM g.last_change").fetchall() == []
    assert db.sql(row).fetchall() == [(Decimal("0.3"), 3)]
    assert set(g.set_weight("b", "a", 1.8)) == {
        ("a", "b", 0.1, 1.8),
        ("a", "c", 0.3, 2),
        ("a", "d", 0.3, 2),
    }
    assert type(g.distance("a", "d")) is int
    db.sql("UPDATE g.edge SET weight = 0 WHERE source = 'b'")
    assert db.sql("SELECT g.distance_between('d', 'a')").fetchall() == [(Decimal("1.8"),)]
    assert g.to_networkx()["a"]["b"] == g.edges["b", "a"] == {"weight": 1.8}
    assert_right(g)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "weights",
    [(1, 2, 3), (0, 0, 0), (10**12, 10**12, 1), (10**9, 10**-6, 0), (10**12, 10**-6, 10**11)],
)
def test_a_load_is_exact_however_many_digits_it_takes(db, weights, directed):
    ring = [(v, (v + 1) % 12, weights[v % 3]) for v in range(12)]
    g = db.create_graph("g", ring, weight=True, directed=directed, layout="views")
    [(length,)] = db.sql("SELECT g.distance_between(0, 3)").fetchall()
    assert length == sum(Decimal(str(weight)) for weight in weights)
    assert_right(g)


@pytest.mark.parametrize("long", ["0.1", "99999999.000001", "1000000000.000001", "999999999999"])
def test_changes_tell_a_millionth_from_a_hop_at_any_length(db, long):
    ways = [(0, 1, Decimal(long)), (1, 2, 0), (2, 3, 0), (1, 3, 0)]
    g = db.create_graph("g", ways, weight=True)
    assert list(g.remove_edge(1, 3)) == []
    assert set(g.set_weight(2, 3, 0.000001)) == {
        (0, 3, float(long), float(Decimal(long) + Decimal("0.000001"))),
        (1, 3, 0, 0.000001),
        (2, 3, 0, 0.000001),
    }


@pytest.mark.parametrize("weight", [-1, None, float("nan"), float("inf"), 10**12 + 1, "2", True])
def test_a_bad_weight_names_its_edge_and_changes_nothing(db, weight):
    g = db.create_graph("g", ROADS, weight=True, layout="views")
    before = contents(db)
    for verb, target in ((g.add_edge, "x"), (g.set_weight, "b")):
        with pytest.raises(dynfo.InvalidInput, match=f"'a' - '{target}'"):
            verb("a", target, weight)
    if weight in (-1, None, 10**12 + 1):
        with pytest.raises(dynfo.InvalidInput, match="edge a - x"):
            db.sql("INSERT INTO g.edge VALUES ('a', 'x', ?)", [weight])
        with pytest.raises(dynfo.InvalidInput, match="edge a - b"):
            db.sql("UPDATE g.edge SET weight = ? WHERE target = 'b'", [weight])
    assert contents(db) == before


def test_a_weight_is_needed_rounded_or_out_of_place(db):
    g, plain = db.create_graph("g", weight=True), db.create_graph("plain", pairs("1-2"))
    with pytest.raises(dynfo.InvalidInput, match="1 - 2 needs a weight"):
        g.add_edge(1, 2)
    with pytest.warns(dynfo.GraphWarning, match="rounded"):
        g.add_edge(1, 2, weight=2 / 3)
    assert (len(g.add_edge(2, 1)), g.distance(1, 2)) == (0, 0.666667)
    assert len(g.add_node(3, {1: 1, 2: 5})) == 2
    with pytest.raises(dynfo.InvalidInput, match="has no weights"):
        plain.set_weight(1, 2, 3)


@pytest.mark.parametrize("strategy", ["step", "rebuild"])
def test_a_batch_nets_its_weights(db, strategy):
    g = db.create_graph("g", ROADS, weight=True, directed=True)
    with g.batch(strategy):
        g.remove_edge("a", "b")
        g.add_edge("a", "b", 7)
        g.add_edge("b", "a", 1)
        g.set_weight("b", "a", 2)
        g.set_weight("c", "d", 9)
        g.remove_node("d")
    expected = {("a", "b", 7), ("b", "a", 2), ("b", "c", 0.2), ("a", "c", 0.3)}
    assert set(g.to_networkx().edges(data="weight")) == expected
    assert_right(g)


def test_directions(db):
    g = db.create_graph("g", pairs("1-2 2-1 2-3 4-3"), directed=True)
    assert (g.descendants(1), g.ancestors(3), g.ancestors(4)) == ({2, 3}, {1, 2, 4}, set())
    assert (g.has_path(1, 3), g.has_path(3, 1), g.has_edge(3, 2)) == (True, False, False)
    assert sorted(db.sql("FROM g.strong_component").fetchall()) == [(1, 1), (2, 1), (3, 3), (4, 4)]
    assert set(g.add_edge(3, 4)) == {(3, 4, None, 1), (2, 4, None, 2), (1, 4, None, 3)}
    closeness = dict(db.sql("FROM g.closeness").fetchall())
    assert closeness == pytest.approx(nx.closeness_centrality(g.to_networkx()))
    assert_right(g)


@pytest.mark.parametrize(("edge", "searches"), [((0, 1), True), ((3, 4), False), ((4, 6), False)])
def test_only_an_edge_on_a_cycle_takes_a_bulk_step(db, edge, searches):
    g = db.create_graph("g", pairs("0-1 1-2 2-3 3-0 3-4 4-5 5-6 4-6"), directed=True)
    reports = explain(g._store, Event.EDGE_DELETE, [edge])
    assert any(report.rows for report in reports if report.kind is Kind.BULK) == searches


def test_the_driver_lists_a_cycle_in_its_order(db):
    g = db.create_graph("g", pairs("9-2 2-7 7-1"), directed=True, enforce=["acyclic"])
    cycle = pairs("9-2 2-7 7-1 1-9")
    for refused in (
        lambda: g.add_edge(1, 9),
        lambda: db.create_graph("h", cycle, directed=True, enforce=["acyclic"]),
    ):
        with pytest.raises(dynfo.NotInClass) as error:
            refused()
        listed = map(int, str(error.value).split("witness: ")[1].split(", "))
        assert set(nx.utils.pairwise(listed, cyclic=True)) == set(cycle)


def test_acyclic_refuses_a_cycle_with_its_vertices_from_any_client(db):
    g = db.create_graph("g", pairs("1-2 2-3 3-4 1-5 5-3 0-1"), directed=True, enforce=["acyclic"])
    before = contents(db)
    for write in (
        lambda: g.add_edge(4, 1),
        lambda: db.sql("INSERT INTO g.edge VALUES (4, 1), (8, 9)"),
        lambda: db.sql("UPDATE g.edge SET source = 4 WHERE source = 0"),
    ):
        with pytest.raises(dynfo.NotInClass) as refusal:
            write()
        assert refusal.value.witness == {1, 2, 3, 4}
        assert contents(db) == before
    with pytest.raises(dynfo.NotInClass, match="cycle"):
        db.create_graph("h", pairs("1-2 2-1"), directed=True, enforce=["acyclic"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"maintain": ["paths"], "weight": True}, "paths cannot be combined with weights"),
        ({"maintain": ["planar"], "directed": True}, "planar cannot be combined with directions"),
        ({"enforce": ["line_graph"], "directed": True}, "line_graph cannot be combined"),
        ({"enforce": ["acyclic"]}, "acyclic is for directed graphs"),
    ],
)
def test_what_cannot_be_combined_is_refused_by_name(db, options, cause):
    with pytest.raises(dynfo.InvalidInput, match=cause):
        db.create_graph("g", **options)


@pytest.mark.parametrize(
    ("graph", "option"),
    [
        (nx.DiGraph([(1, 2)]), "directed"),
        (nx.Graph([(1, 2, {"weight": 3})]), "weight"),
        (nx.MultiGraph([(1, 2), (1, 2)]), "(?i)merged"),
    ],
)
def test_what_a_load_ignores_is_a_warning_on_the_callers_line(db, graph, option):
    with pytest.warns(dynfo.GraphWarning, match=option) as caught:
        db.create_graph("g", graph)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("directed", [False, True])
def test_limits_count_pairs_and_no_search_costs_by_the_whole_graph(db, monkeypatch, directed):
    """A hierarchy, or small components, past the limit of one connected graph."""
    child = np.arange(1, 60_000)
    edges = np.column_stack([child, child // 30 if directed else child // 3 * 3])
    monkeypatch.setattr("dynfo.backends.duck.tiles.tiled_rows", None)
    g = db.create_graph("g", edges[edges[:, 0] != edges[:, 1]], directed=directed)
    changes = g.add_edge(59_999, 1)
    assert len(changes._names) < 10
    assert g.distance(59_999, 0) == 2


def test_large_components_beside_many_small_ones(db, monkeypatch):
    monkeypatch.setattr(filling, "MANY_VERTICES", 200)
    graph = nx.disjoint_union_all(
        [nx.cycle_graph(250), *[nx.path_graph(3)] * 70, nx.cycle_graph(9)]
    )
    triples = [(a, b, (a * b) % 4) for a, b in graph.edges]
    assert_right(db.create_graph("g", triples, weight=True, layout="views"))


@pytest.mark.slow
def test_a_statement_that_would_make_too_many_pairs_is_refused(db):
    db.create_graph("g", layout="views", names="integer")
    with pytest.raises(dynfo.TooLarge, match="50,000 connected vertices"):
        db.sql("INSERT INTO g.edge SELECT n, n // 2 FROM range(1, 60000) t(n)")
