"""The layout `cells`, mostly with cells so small that a small graph has many."""

import random
import signal
import sys
import time
import warnings
from decimal import Decimal

import duckdb
import networkx as nx
import pytest

import dynfo
from dynfo.backends.duck import building, explain
from dynfo.errors import GraphWarning
from dynfo.logic import Action, Event, Layout, Program, Relation, Shape, Step
from dynfo.logic.checker import check_plan
from dynfo.oracle import cells as oracle
from dynfo.programs import plan_for
from dynfo.programs.distances import sizing
from dynfo.programs.distances.cells import filling
from tests.engine.cells import WEIGHTS, assert_same_rows, create, grid, random_statement, rows
from tests.engine.crashes import assert_holds_what_was_acknowledged, posix, start_writer
from tests.engine.support import assert_right, pairs, slow, stock_shell


@pytest.fixture
def tiny_cells(monkeypatch):
    monkeypatch.setenv("DYNFO_CELL_SIZE", "4")


def interrupt(*_, **__):
    raise KeyboardInterrupt


def make_cut_due(db):
    db.sql("UPDATE g._nesting SET added_pairs = 1000000000")


@pytest.mark.parametrize(
    ("depth", "weighted", "directed"),
    [
        (3, True, True),
        *(slow(2, False, False), slow(3, False, True), slow(4, True, False), slow(4, True, True)),
    ],
)
def test_raw_sql_gives_the_rows_of_views(db, monkeypatch, depth, weighted, directed):
    monkeypatch.setenv("DYNFO_CELL_SIZE", "2")
    monkeypatch.setenv("DYNFO_CELL_DEPTH", str(depth))
    rng, graph = random.Random(depth), grid(5, 6, depth, WEIGHTS * weighted, directed=directed)
    g, twin = create(db, graph), create(db, graph, "views", "twin")
    assert rows(db, "SELECT max(depth) + 1 FROM g._cell") == [(depth,)]
    for turn in range(1, 1 + (6 if depth == 3 and weighted else 12)):
        statement = random_statement(g, rng)
        for schema in ("g", "twin"):
            db.sql(statement.format(g=schema))
        if rng.random() < 0.2:
            g.refresh()
        assert_same_rows(db, g, in_all_readers=turn % 6 == 0)
        a, b = rng.sample(list(twin), 2)
        assert g.shortest_path(a, b) == twin.shortest_path(a, b)
        assert (g.distance(a, b), g.ancestors(a)) == (twin.distance(a, b), twin.ancestors(a))
        assert g.nearest([a, b]) == twin.nearest([a, b])
    assert_right(g)


@pytest.mark.parametrize("layout", ["tables", "views", "cells"])
def test_nearest(db, tiny_cells, layout):
    edges = [("north", "a", 2), ("a", "b", 1), ("dock", "b", 3), ("dock", "c", 0.5), ("d", "a", 1)]
    edges += [("dock", "e", 1), ("north", "e", 1)]
    g = db.create_graph("g", edges, weight=True, directed=True, layout=layout)
    g.add_node("alone")
    # Of two as near, the one with fewer hops counts, and then the one that came first.
    expected = {"north": ("north", 0), "a": ("north", 2), "b": ("dock", 3), "dock": ("dock", 0)}
    expected |= {"c": ("dock", 0.5), "e": ("north", 1), "alone": ("alone", 0)}
    assert g.nearest(["dock", "north", "dock", "alone"]) == expected
    found = rows(db, "SELECT name, source, length FROM g.nearest(['dock', 'north', 'alone'])")
    assert {name: (source, length) for name, source, length in found} == expected
    assert g.nearest([]) == {} and rows(db, "FROM g.nearest([])") == []
    matrix = "FROM g.distance_matrix(['north', 'd', 'alone'], ['b', 'c', 'alone'])"
    assert rows(db, matrix) == [("alone", "alone", 0, 0), ("d", "b", 2, 2), ("north", "b", 3, 2)]
    with pytest.raises(dynfo.NotFound, match=r"'dokc'.*'dock'"):
        g.nearest(["north", "a", "dokc"])
    with pytest.raises(dynfo.InvalidInput, match="collection of names"):
        g.nearest("north")
    for call in ("nearest(['a', 'dokc'])", "distance_matrix(['a'], ['dokc'])"):
        with pytest.raises(duckdb.Error, match="no vertex is named dokc"):
            rows(db, f"FROM g.{call}")


@pytest.mark.parametrize("directed", [slow(False), slow(True)])
def test_last_change_where_many_vertices_move_on_both_sides(db, directed):
    graph = nx.cycle_graph(200, nx.DiGraph if directed else nx.Graph)
    graph.add_edges_from([(0, 150), (150, 0), (100, 40)])
    g, twin = create(db, graph), create(db, graph, "views", "twin")
    for edge in ((149, 150), (39, 40), (0, 1)):
        for each in (g, twin):
            each.remove_edge(*edge)
        assert rows(db, "FROM g.last_change") == rows(db, "FROM twin.last_change") != []


@pytest.mark.parametrize("weighted", [False, slow(True)])
def test_the_driver_grows_a_graph_from_nothing_and_cuts_it_again(db, tiny_cells, weighted):
    rng, weight = random.Random(1), {"weight": Decimal("0.5")} if weighted else {}
    g = db.create_graph("g", layout="cells", weight=weighted or None)
    model = nx.Graph()
    for a, b in rng.sample(list(nx.cycle_graph(14).edges), 14):
        assert g.add_edge(a, b, **weight) is None
        model.add_edge(a, b)
        hops = nx.shortest_path_length(model, a)
        assert g.distances(a) == {x: n / (1 + weighted) for x, n in hops.items()}
    assert rows(db, "SELECT count(DISTINCT cell) > 1 FROM g._home") == [(True,)]
    assert_right(g)


def test_last_change_shows_a_whole_verb_and_outlives_a_new_cut(db, tiny_cells):
    g, twin = create(db, grid(4, 5)), create(db, grid(4, 5), "views", "twin")
    for verb in (lambda h: h.remove_node(7), lambda h: h.add_node(7, [0, 19, 30])):
        assert verb(g) is None and len(verb(twin)) > 0
        make_cut_due(db)
        g.refresh()
        assert rows(db, "SELECT added_pairs FROM g._nesting") == [(0,)]
        assert rows(db, "FROM g.last_change") == rows(db, "FROM twin.last_change")
    with g.batch():
        g.remove_edge(0, 7)
    assert rows(db, "FROM g.last_change") == []
    assert_right(g)


def test_only_an_edge_between_cells_adds_rows(db, tiny_cells):
    g = create(db, nx.path_graph(40))
    stored = rows(db, "SELECT cell, v, x FROM g._pair")
    g.remove_edge(20, 21)
    assert not g.has_path(0, 39) and g.distance(0, 39) is None
    g.add_edge(20, 21)
    assert rows(db, "SELECT cell, v, x FROM g._pair") == stored
    g.add_edge(0, 39)
    added = set(rows(db, "SELECT cell, v, x FROM g._pair")) - set(stored)
    assert (0, 0, 39) in added and all({v, x} & {0, 39} for _, v, x in added)
    assert_right(g)


def test_the_pairs_of_a_table(db, tiny_cells):
    graph = nx.relabel_nodes(grid(4, 5, weights=WEIGHTS), str)
    graph.add_edge("a", "A", weight=7)
    create(db, graph), create(db, graph, "views", "twin")
    # Columns that are named like those inside the macro must not be captured.
    db.sql("CREATE TABLE t AS SELECT p.name AS v, q.name AS l FROM g.vertex AS p, g.vertex AS q")
    db.sql("INSERT INTO t VALUES (NULL, 'a')")
    query = "SELECT v, l, {}.distance_between(l, v) FROM t"
    assert rows(db, query.format("g")) == rows(db, query.format("twin"))
    with pytest.raises(duckdb.Error, match="no vertex is named nowhere"):
        db.sql("SELECT g.distance_between('a', 'nowhere')").fetchall()
    db.sql("SET default_collation = 'nocase'")
    for view in ("distance", "eccentricity", "component"):
        assert sorted(rows(db, f"FROM g.{view}")) == sorted(rows(db, f"FROM twin.{view}"))


@pytest.mark.parametrize("layout", ["cells", slow("views")])
def test_an_argument_reads_the_users_table_whatever_its_name(db, layout):
    create(db, nx.path_graph(4), layout)
    for table in ("departure", "arrival", "sources", "targets"):
        db.sql(f"CREATE TABLE {table} AS SELECT 3 AS id, 3 AS y")
        assert rows(db, f"SELECT g.distance_between(0, (SELECT y FROM {table}))") == [(3,)]
        matrix = f"FROM g.distance_matrix([0], (SELECT list(id) FROM {table}))"
        assert rows(db, matrix) == [(0, 3, 3)]


@pytest.mark.parametrize(
    "weights",
    [
        [Decimal("0.000001"), Decimal("4000000.000001")],  # few bits are left for the hops
        [Decimal("0.000001")] * 9 + [Decimal("30000000.000001")],  # too few
        [Decimal("0.000001"), 10**12],  # the lengths alone are too long for a float
        [0],
    ],
)
def test_a_load_is_exact_whatever_the_weights(db, tiny_cells, weights):
    assert_right(create(db, grid(3, 14, weights=weights, directed=len(weights) > 2)))


def test_the_depth_follows_the_size_when_the_graph_is_cut_again(tmp_path):
    with dynfo.connect(tmp_path / "net.duckdb") as db:
        g = create(db, nx.path_graph(10))
        assert rows(db, "SELECT depth FROM g._nesting") == [(1,)]
        db.sql("INSERT INTO g.edge SELECT i, i + 1 FROM range(9, 260) AS path(i)")
        g.refresh()
        assert rows(db, "SELECT depth, cut_pairs < 10000 FROM g._nesting") == [(2, True)]
    with dynfo.connect(tmp_path / "net.duckdb") as db:
        db.graph("g").add_edge(0, 260)
        assert db.graph("g").distance(1, 259) == 3


def assert_reads_a_path(g, size):
    for _ in range(5):  # The later ones run by a kept plan.
        assert [g.distance(a, size - 1) for a in (0, 5)] == [size - 1, size - 6]
    assert g.distances(0) == {n: n for n in range(size)}


def test_reads_follow_a_depth_that_another_connection_has_changed(tmp_path, monkeypatch):
    with dynfo.connect(tmp_path / "net.duckdb") as db, dynfo.connect(tmp_path / "net.duckdb") as b:
        g, other = create(db, nx.path_graph(30)), b.graph("g")
        assert_reads_a_path(other, 30)
        monkeypatch.setenv("DYNFO_CELL_DEPTH", "2")
        g.repair()
        assert rows(b, "SELECT max(depth) FROM g._home") == [(1,)]
        assert_reads_a_path(other, 30)


@pytest.mark.slow
@pytest.mark.parametrize("is_interrupted", [False, True])
def test_reads_follow_a_depth_that_was_taken_back(db, monkeypatch, is_interrupted):
    g = create(db, nx.path_graph(70))
    monkeypatch.setenv("DYNFO_CELL_DEPTH", "1")
    if is_interrupted:
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(filling, "_store_pairs", interrupt)
            g.repair()
    else:
        with g.what_if():
            g.repair()
    assert_reads_a_path(g, 70)
    g.add_edge(69, 70)
    assert_right(g)


@pytest.mark.slow
@pytest.mark.parametrize("graph", [nx.barabasi_albert_graph(4000, 3, 1), nx.complete_graph(420)])
def test_a_graph_with_no_small_cut_loads(db, graph):
    g = create(db, graph)
    assert rows(db, f"SELECT count(*) <= {len(graph) ** 2} FROM g._pair") == [(True,)]
    edge = next(iter(graph.edges))
    g.remove_edge(*edge)
    after = nx.restricted_view(graph, [], [edge])
    assert g.distances(edge[0]) == nx.shortest_path_length(after, edge[0])


def test_a_larger_graph_has_the_ids_and_paths_of_views_in_far_fewer_rows(db):
    graph = grid(30, 30)
    g, twin = create(db, graph), create(db, graph, "views", "twin")
    assert rows(db, "SELECT count(*) * 5 < 900 * 900 FROM g._pair") == [(True,)]
    for each in (g, twin):
        each.add_edge(31, 868)
    assert rows(db, "FROM g.bfs_edge WHERE v = 5") == rows(db, "FROM twin.bfs_edge WHERE v = 5")
    assert g.shortest_path(40, 800) == twin.shortest_path(40, 800) is not None


@pytest.mark.slow
def test_a_large_directed_graph_gets_cells_and_takes_a_filter_on_either_name(db):
    size = 60_000
    g = db.create_graph("g", nx.cycle_graph(size, nx.DiGraph), directed=True)
    assert g.layout == "cells"
    db.sql("SET memory_limit = '500MB'; SET max_temp_directory_size = '1MB'")
    g.remove_edge(99, 100)
    count = "SELECT count(*), max(hops) FROM g.distance WHERE {} = 7"
    assert rows(db, count.format("source")) == [(93, 92)]
    assert rows(db, count.format("target")) == [(size - 92, size - 93)]
    assert rows(db, "SELECT count(DISTINCT component) FROM g.strong_component") == [(size,)]


@pytest.mark.slow
def test_a_filter_on_a_name_does_not_work_out_all_pairs(tmp_path):
    size = 60_000  # All its pairs would take a hundred times the memory that is allowed here.
    with dynfo.connect(tmp_path / "net.duckdb") as db:
        g = db.create_graph("g", nx.cycle_graph(size))
        assert g.layout == "cells"
        db.sql("SET memory_limit = '500MB'; SET max_temp_directory_size = '1MB'")
        db.sql("DELETE FROM g.edge WHERE source = 5 AND target = 6")
        assert len(rows(db, "FROM g.last_change WHERE source = 7 AND target = 4")) == 1
        g.add_edge(5, 6)
        for column in ("source", "target"):
            query = f"SELECT count(*), max(hops) FROM g.distance WHERE {column} = 7"
            assert rows(db, query) == [(size, size // 2)]
        assert rows(db, "FROM g.eccentricity WHERE name = 7") == [(7, size // 2)]
        assert rows(db, "SELECT closeness > 0 FROM g.closeness WHERE name = 7") == [(True,)]
        assert rows(db, "SELECT count(*), count(DISTINCT component) FROM g.component") == [
            (size, 1)
        ]
        assert g.shortest_path(3, 9) == [*range(3, 10)]


@pytest.mark.parametrize(
    "shape", [Shape(depth=2), Shape(True, False, True, 3), Shape(True, True, False, 2)], ids=str
)
def test_one_edge_takes_first_order_steps_and_the_pairs_are_first_order_views(shape):
    plan = plan_for(("distances",), Layout.CELLS, shape)
    check_plan(plan)
    kinds = {reader.name: reader.kind for reader in plan.readers}
    assert {kinds[name] for name in ("level", "distance", "bfs_edge")} == {"first-order"}
    events = [Event.EDGE_INSERT] if shape.directed else Event
    routine = {step.kind for event in events for step in plan.steps[event] if step.routine}
    assert routine == {"first-order", "hint"}


def test_a_shorter_directed_edge_needs_no_search(db, tiny_cells):
    g = create(db, nx.DiGraph([(n, (n + 1) % 12, {"weight": 5}) for n in range(12)]))
    for weight, searches in ((1, False), (9, True)):
        reports = explain.explain(g._engine.store, Event.EDGE_UPDATE, [(3, 4)], weight * 10**6)
        assert any(r.kind == "bulk" and r.rows for r in reports) == searches
        assert any(r.step.startswith("shorten") and r.rows for r in reports) != searches


def test_the_stock_shell_updates_and_an_export_comes_back(tmp_path, tiny_cells):
    with dynfo.connect(tmp_path / "net.duckdb") as db:
        create(db, nx.cycle_graph(20))
    script = f"""
        DELETE FROM g.edge WHERE source = 0;
        INSERT INTO g.edge VALUES (0, 10);
        SELECT g.distance_between(0, 1);
        EXPORT DATABASE '{tmp_path / "dump"}';
    """
    assert stock_shell(tmp_path / "net.duckdb", script) == ["10"]
    with dynfo.connect(tmp_path / "back.duckdb") as db:
        db.sql(f"IMPORT DATABASE '{tmp_path / 'dump'}'")
    with dynfo.connect(tmp_path / "back.duckdb") as db:
        db.graph("g").remove_edge(9, 10)
        assert db.graph("g").distance(0, 19) == 10
        assert_right(db.graph("g"))


def test_a_followed_table(db, tiny_cells):
    db.sql("CREATE TABLE links AS SELECT i AS a, (i + 1) % 20 AS b, 2 AS km FROM range(20) AS r(i)")
    g = db.follow("g", "links", source="a", target="b", weight="km", where="km < 9", layout="cells")
    for statement, length in [
        ("UPDATE links SET km = 1 WHERE a = 3", 9),
        ("UPDATE links SET km = 9 WHERE a = 4", 30),
        ("INSERT INTO links VALUES (0, 10, 1), (10, 5, 5)", 6),
        ("DELETE FROM links WHERE b = 5", 11),
    ]:
        db.sql(statement)
        assert g.distance(0, 5) == length
    assert_right(g)


@pytest.mark.parametrize(
    ("damage", "relation"),
    [
        ("UPDATE g._pair SET l = l + 1 WHERE rowid = (SELECT max(rowid) FROM g._pair)", "_pair"),
        ("DELETE FROM g._pair WHERE l IS NULL", "_pair"),
        ("INSERT INTO g._pair VALUES (0, NULL, 0, NULL, 0, false, false, NULL)", "_pair"),
        ("UPDATE g._pair SET x_on_rim = false", "_pair"),
        ("UPDATE g._cell_arc SET w = NULL WHERE x = 3", "_cell_arc"),
        ("UPDATE g._cell_arc SET cell = 0, depth = 0", "_cell_arc"),
        ("DELETE FROM g._home WHERE id = 5", "_home"),
        ("DELETE FROM g._cell WHERE ancestor = 0 AND cell = 1", "_cell"),
    ],
)
def test_the_check_finds_damage_and_repair_mends_it(db, tiny_cells, damage, relation):
    g = create(db, nx.disjoint_union(nx.cycle_graph(12), nx.cycle_graph(9)))
    g.remove_node(20)
    db.sql(damage)
    assert relation in [fault.relation for fault in g.check().faults]
    if relation == "_cell":
        g.repair()
        assert_right(g)


def test_the_check_says_when_it_samples_the_pairs(db, tiny_cells, monkeypatch):
    g = create(db, grid(4, 5))
    assert "_pair" in g.check().checked and "_pair" not in g.check().sampled
    monkeypatch.setattr(oracle, "FULL_ROWS", 10)
    monkeypatch.setattr(oracle, "SAMPLED_MEMBERS", 2)
    assert g.check().ok and "on a sample: _pair" in str(g.check())
    db.sql("UPDATE g._pair SET l = 99 WHERE depth = 0")
    assert "_pair" in [fault.relation for fault in g.check().faults]


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"directed": True, "maintain": ["acyclic"]}, "acyclic"),
        ({"maintain": ["paths"]}, "paths"),
        ({"maintain": ["planar"]}, "planar"),
        ({"maintain": ["line_graph"]}, "line_graph"),
    ],
)
def test_what_does_not_combine_is_refused_by_name(db, options, named):
    with pytest.raises(dynfo.InvalidInput, match=named):
        db.create_graph("g", pairs("0-1 1-2"), layout="cells", **options)
    assert db.graphs() == []


def test_without_the_partitioner(db, tiny_cells, monkeypatch):
    g = create(db, nx.path_graph(9))
    monkeypatch.setitem(sys.modules, "pymetis", None)
    with pytest.raises(dynfo.InvalidInput, match=r"dynfo\[cells\]"):
        create(db, nx.path_graph(9), name="other")
    make_cut_due(db)
    with pytest.warns(GraphWarning, match=r"dynfo\[cells\]"):
        g.add_edge(0, 8)
    assert_right(g)


def test_auto_takes_cells_only_where_views_is_refused(db, monkeypatch):
    monkeypatch.setattr(sizing, "MOST_PAIRS", 700**2)
    monkeypatch.setattr(filling, "_ALWAYS_TAKEN", 10)
    assert db.create_graph("fits", nx.path_graph(700)).layout == "views"
    assert db.create_graph("g", nx.path_graph(701)).layout == "cells"
    with pytest.raises(dynfo.TooLarge, match=r"MiB.*no small cut"):
        db.create_graph("h", nx.barabasi_albert_graph(701, 2, seed=1))
    for options in ({"layout": "views"}, {"maintain": ["paths"]}):
        with pytest.raises(dynfo.TooLarge, match="use the layout cells"):
            db.create_graph("h", nx.path_graph(701), **options)
    monkeypatch.setitem(sys.modules, "pymetis", None)
    with pytest.raises(dynfo.TooLarge, match=r"MiB.*dynfo\[cells\]"):
        db.create_graph("h", nx.path_graph(701))
    assert db.graphs() == ["fits", "g"]


def test_a_large_load_suggests_cells_where_the_cut_is_small(db, monkeypatch):
    monkeypatch.setattr(building, "_LARGE", 600)
    monkeypatch.setattr(filling, "_MANY_PAIRS", 100_000)
    with pytest.warns(GraphWarning, match="layout cells"):
        assert db.create_graph("g", nx.path_graph(600)).layout == "views"
    with warnings.catch_warnings(action="error"):
        db.create_graph("scale-free", nx.barabasi_albert_graph(600, 3, seed=1))
        db.create_graph("apart", [(2 * i, 2 * i + 1) for i in range(300)])
        db.create_graph("chosen", nx.path_graph(600), layout="views")


@posix
@pytest.mark.slow
@pytest.mark.parametrize(("how", "seed"), [("SIGKILL", 1), ("SIGKILL", 2), ("SIGINT", 3)])
def test_a_signal_at_a_random_moment(tmp_path, tiny_cells, how, seed):
    rng, file = random.Random(seed), tmp_path / "net.duckdb"
    with start_writer(file) as writer:
        lines = [writer.stdout.readline() for _ in range(rng.randint(2, 25))]
        time.sleep(rng.random() / 5)
        writer.send_signal(getattr(signal, how))
        lines += writer.stdout.readlines()
    if how == "SIGINT":
        assert lines.pop() == "KeyboardInterrupt, and the graph checks clean\n"
    assert_holds_what_was_acknowledged(file, int(lines[-1]))
    with dynfo.connect(file) as db:
        assert db.graph("g").layout == "cells"


@posix
@pytest.mark.slow
@pytest.mark.parametrize("checkpoints", [False, True])
def test_a_full_disk(tmp_path, tiny_cells, checkpoints):
    with start_writer(tmp_path / "net.duckdb", "full disk", checkpoints) as writer:
        *acknowledged, last = writer.stdout.readlines()
    assert last.startswith("StorageError") and "too large" in last
    assert_holds_what_was_acknowledged(tmp_path / "net.duckdb", int(acknowledged[-1]))


def test_an_interrupted_cut_leaves_the_old_one(db, tiny_cells, monkeypatch):
    g = create(db, nx.path_graph(20))
    make_cut_due(db)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(filling, "_store_pairs", interrupt)
        g.add_edge(0, 19)
    db.sql("DELETE FROM g.edge WHERE source = 9")
    assert g.distance(9, 10) == 19
    assert_right(g)


def test_a_large_graph_in_one_statement_is_refused(db):
    g = db.create_graph("g", [(0, 1)], layout="cells")
    with pytest.raises(dynfo.TooLarge, match="load it with the driver"):
        db.sql("INSERT INTO g.edge SELECT i, i + 1 FROM range(1, 50010) AS path(i)")
    assert g.number_of_edges() == 1


def test_a_program_of_the_users_reads_level(db, tiny_cells):
    far = Relation("far", "", "v INTEGER, l INTEGER")

    def program(query):
        steps = (Step("old", "", Action.CLEAR, far), Step("new", "", Action.INSERT, far, query))
        on_all = dict.fromkeys(Event, steps)
        return Program("far", (far,), on_all, 99, ("distances",), definitions={"far": query})

    farthest = program("SELECT v, max(l) FROM {level} GROUP BY v")
    g = db.create_graph("g", nx.path_graph(12), layout="cells", maintain=[farthest])
    g.add_edge(0, 11)
    assert rows(db, "SELECT DISTINCT l FROM g.far") == [(6,)]
    with pytest.raises(dynfo.InvalidInput, match="_delta"):
        db.create_graph("h", layout="cells", maintain=[program("SELECT v, l FROM {_delta}")])
