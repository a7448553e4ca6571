import random
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from dynfo.backends.duck import ddl
from dynfo.backends.duck.explain import explain
from dynfo.backends.duck.tuning import _SHORTEN as SHORTEN
from dynfo.logic import Event, Kind
from dynfo.programs.distances import bfs
from tests.engine.support import (
    assert_right,
    both_layouts,
    numbered,
    pairs,
    replace_trigger,
    shuffled,
    slow,
    toggled,
)


@pytest.mark.parametrize(
    ("layout", "size"),
    [
        *(("views", size) for size in (2, 3)),
        *(slow("views", size) for size in (4, 5)),
        *(slow("tables", size) for size in (2, 3, 4)),
        pytest.param("tables", 5, marks=pytest.mark.long),
    ],
)
def test_every_small_graph_takes_every_insert_and_delete(db, layout, size):
    rng = random.Random(size)
    for graph in (shuffled(g, rng) for g in nx.graph_atlas_g()[:53] if len(g) == size):
        g = db.create_graph("g", graph, maintain=["paths"], layout=layout)
        for a, b in combinations(graph, 2):
            with g.what_if():
                (g.remove_edge if graph.has_edge(a, b) else g.add_edge)(a, b)
                assert_right(g, toggled(graph, a, b))
        db.drop_graph("g")


@both_layouts
def test_distances_outgrow_the_old_maximum(db, layout):
    g = db.create_graph("g", nx.cycle_graph(6), layout=layout)
    g.remove_edge(5, 0)
    assert g.distance(0, 5) == 5
    g.add_edge(5, 6)
    assert g.distance(0, 6) == 6


@both_layouts
def test_vertices_without_edges(db, layout):
    g = db.create_graph("g", maintain=["paths"], layout=layout)
    g.add_edge(1, 2)
    g.remove_edge(1, 2)
    assert (g.distance(1, 1), g.distance(1, 2)) == (0, None)
    assert (g.shortest_path(1, 1), g.shortest_path(1, 2)) == ([1], None)
    g.add_edge(1, 2)
    assert g.distance(1, 2) == 1


def test_a_new_edge_rewrites_just_the_rows_that_change(db):
    before = nx.path_graph(9)
    g = db.create_graph("g", before)
    old, new = (dict(nx.shortest_path_length(h)) for h in (before, toggled(before, 1, 7)))
    changed = sum(old[a][b] != new[a][b] for a, b in combinations(before, 2))
    reports = explain(g._store, Event.EDGE_INSERT, [(1, 7)])
    written = {r.step: r.rows for r in reports if r.step.startswith(("shorten", "move")) and r.rows}
    assert written == {"shorten_forward": changed, "shorten_backward": changed}


def test_a_rewrite_writes_the_rows_of_its_query_without_looking_them_up(db):
    g = db.create_graph("g", nx.path_graph(9), layout="views")
    for trigger in ddl.triggers(g._store.blueprint.plan):
        if trigger.step in SHORTEN:
            assert "kept.v = step.v" not in trigger.create()
            by_key = replace(trigger, step=replace(trigger.step, in_place=None))
            assert "kept.v = step.v" in by_key.create()
            replace_trigger(g, trigger, by_key)
    assert len(g.add_edge(1, 7)) == 13
    assert_right(g)


def test_a_hash_is_part_of_a_name(db, tmp_path):
    file = tmp_path / "languages.txt"
    file.write_text("C# Java\nJava F#\nF# page#top\n")
    g = db.create_graph("g", file)
    assert (g.number_of_nodes(), g.number_of_edges()) == (4, 3)
    assert g.distance("C#", "page#top") == 3


@both_layouts
@pytest.mark.parametrize("way", ["one by one", "loaded", "one statement", "rebuilt"])
def test_mehtas_example_of_order_and_sum(db, layout, way):
    edges = pairs("9-7 4-7 4-9 4-8")
    g = db.create_graph("g", edges if way == "loaded" else (), layout=layout, names="integer")
    if way == "one statement":
        db.sql("INSERT INTO g.edge VALUES (9, 7), (4, 7), (4, 9), (4, 8)")
    elif way == "one by one":
        for edge in edges:
            db.sql("INSERT INTO g.edge VALUES (?, ?)", edge)
    with g.batch("rebuild"):
        for edge in edges:
            g.add_edge(*edge)
    assert db.sql("FROM g.universe ORDER BY id").fetchall() == [(0, 9), (1, 7), (2, 4), (3, 8)]
    total = "FROM g.sum JOIN g.universe ON id = t WHERE x = g.vertex_id(7) AND y = g.vertex_id(4)"
    assert db.sql(f"SELECT name {total}").fetchall() == [(8,)]
    assert_right(g)


def test_an_id_is_never_given_to_another_name(db):
    g = db.create_graph("g", pairs("1-2"))
    g.remove_node(1)
    g.add_node(3)
    g.add_node(1)
    assert db.sql("FROM g.universe ORDER BY id").fetchall() == [(0, 1), (1, 2), (2, 3)]


@pytest.mark.parametrize("from_a", ["true", "false"])
def test_either_choice_of_side_is_right(db, from_a):
    graph = numbered(nx.disjoint_union(nx.lollipop_graph(4, 3), nx.ladder_graph(4)))
    g = db.create_graph("g", graph, layout="views")
    hints = [t for t in ddl.triggers(g._store.blueprint.plan) if t.step.kind is Kind.HINT]
    assert len(hints) == 2
    for hint in hints:
        forced = replace(hint.step, select=f"SELECT {from_a}")
        replace_trigger(g, hint, replace(hint, step=forced))
    for a, b in [*graph.edges, *pairs("0-6 6-7 7-14 8-13")]:
        with g.what_if():
            (g.remove_edge if graph.has_edge(a, b) else g.add_edge)(a, b)
            assert_right(g)


@pytest.mark.parametrize(
    ("event", "edge"),
    [(Event.EDGE_INSERT, (0, 5)), (Event.EDGE_INSERT, (98, 99)), (Event.EDGE_DELETE, (0, 1))],
)
def test_bulk_steps_get_no_rows_from_one_edge(db, event, edge):
    g = db.create_graph("g", nx.cycle_graph(9), maintain=["paths"])
    bulk = [report for report in explain(g._store, event, [edge]) if report.kind is Kind.BULK]
    assert len(bulk) >= 4
    assert {report.rows for report in bulk} == {0}


def test_bulk_steps_search_from_few_roots(db):
    g = db.create_graph("g", numbered(nx.balanced_tree(2, 6)), layout="views")
    reports = explain(g._store, Event.EDGE_INSERT, pairs("63-64 125-126"))
    assert sum(report.rows for report in reports if report.step.startswith("search")) == 4 * 127


def test_tables_change_by_their_delta(db):
    g = db.create_graph("g", nx.star_graph(19), maintain=["paths"], layout="tables")
    names = ["order", "sum", "level", "bfs_edge", "path"]

    def stored(name):
        return set(db.sql(f'SELECT rowid, * FROM g."{name}"').fetchall())

    before = {name: stored(name) for name in names}
    g.add_edge(1, 2)
    g.add_edge(3, 20)
    for name in names:
        assert len(before[name] & stored(name)) > 0.7 * len(before[name]), name
    assert_right(g)


def test_auto_moves_to_views_as_the_graph_grows(db):
    g = db.create_graph("g", nx.path_graph(24), maintain=["paths"])
    assert g.layout == "tables"
    for n in range(24, 28):
        g.add_edge(n - 1, n)
    assert g.layout == "views"
    assert_right(g, nx.path_graph(28))


@pytest.mark.parametrize("maintain", ["distances", "paths"])
def test_paths_follow_the_least_parent(db, maintain):
    graph = numbered(nx.grid_2d_graph(3, 3))
    g = db.create_graph("g", graph, maintain=[maintain])
    assert g.shortest_path(0, 8) == [0, 1, 2, 5, 8]
    assert g.shortest_path(8, 0) == [8, 5, 2, 1, 0]


def test_views_agree_with_networkx(db):
    graph = nx.disjoint_union(nx.lollipop_graph(4, 3), nx.path_graph(3))
    graph.add_node(99)
    g = db.create_graph("g", graph)
    parts = [graph.subgraph(part) for part in nx.connected_components(graph)]

    def read(view):
        return dict(db.sql(f"FROM g.{view}").fetchall())

    assert read("component") == {v: min(part) for part in parts for v in part}
    assert read("eccentricity") == {v: e for p in parts for v, e in nx.eccentricity(p).items()}
    assert read("closeness") == pytest.approx(nx.closeness_centrality(graph))
    lengths = dict(nx.shortest_path_length(graph))
    assert g.distances(5) == lengths[5]
    expected = [(a, b, hops) for a in graph for b, hops in lengths[a].items()]
    assert sorted(db.sql("FROM g.distance").fetchall()) == sorted(expected)


@pytest.mark.parametrize("seed", range(4))
def test_the_compiled_search_agrees_with_networkx(seed):
    graph = nx.gnm_random_graph(300, 150 * (seed + 1), seed)
    edges = np.array(graph.edges)
    for root, row in enumerate(bfs.levels(bfs.adjacency(300, edges), range(300))):
        assert {x: d for x, d in enumerate(row) if d >= 0} == nx.shortest_path_length(graph, root)
