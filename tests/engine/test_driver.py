import duckdb
import networkx as nx
import numpy as np
import pytest

import dynfo
from dynfo.backends.duck import building, writing
from tests.engine.support import assert_right, contents, pairs

AWKWARD = ["O'Neil", 'say "hi"', "{level}", "}{", "a; DROP TABLE x; --", "Köln", "東京", "a.b\n?$1"]


@pytest.mark.parametrize(
    ("verb", "arguments", "error", "cause"),
    [
        ("add_edge", (2, 2), dynfo.InvalidInput, "loop at 2"),
        ("add_edge", (1, None), dynfo.InvalidInput, "None"),
        ("add_edge", (9, "a"), dynfo.InvalidInput, "mixed name types: 'a'"),
        ("add_edge", (1, 2**63), dynfo.InvalidInput, "64"),
        ("add_edge", (1, 2.5), dynfo.InvalidInput, "2.5"),
        ("add_node", (9, [1, 9]), dynfo.InvalidInput, "loop at 9"),
        ("add_node", (9, "12"), dynfo.InvalidInput, "collection"),
        ("remove_edge", (1, 3), dynfo.NotFound, "no edge 1 - 3"),
        ("remove_edge", (1, 99), dynfo.NotFound, "99"),
        ("remove_node", ("1",), dynfo.NotFound, "'1'.*integer"),
        ("distance", (99, 1), dynfo.NotFound, "99"),
        ("distance", (1, "1"), dynfo.NotFound, "'1'"),
        ("shortest_path", (1, 99), dynfo.NotFound, "99"),
        ("status", ("planar",), dynfo.NotFound, "does not maintain planar"),
        ("root_graph", (), dynfo.NotFound, "does not maintain line_graph"),
    ],
)
def test_bad_input_names_its_cause_and_changes_nothing(db, verb, arguments, error, cause):
    g = db.create_graph("g", pairs("1-2 2-3"))
    before = contents(db)
    with pytest.raises(error, match=cause):
        getattr(g, verb)(*arguments)
    assert contents(db) == before


@pytest.mark.parametrize(
    ("name", "options", "error", "cause"),
    [
        ("g", {"edges": [(1, 2), (2, "a")]}, dynfo.InvalidInput, "(?i)mix"),
        ("g", {"edges": [(1, 1)]}, dynfo.InvalidInput, "loop"),
        ("g", {"maintain": ["distance"]}, dynfo.InvalidInput, "unknown program"),
        ("g", {"enforce": ["paths"]}, dynfo.InvalidInput, "enforced"),
        ("g", {"layout": "wide"}, dynfo.InvalidInput, "layout"),
        ("g", {"names": "float"}, dynfo.InvalidInput, "names"),
        ("main", {}, dynfo.InvalidInput, "reserves"),
        ("", {}, dynfo.InvalidInput, "not empty"),
        (
            "g",
            {"edges": nx.path_graph(50_001), "layout": "views"},
            dynfo.TooLarge,
            r"GiB.*distances takes 50,000",
        ),
        (
            "g",
            {"edges": nx.path_graph(500), "maintain": ["paths"], "layout": "tables"},
            dynfo.TooLarge,
            "use the layout views",
        ),
        # No layout takes these, so the error may not suggest one.
        (
            "g",
            {"edges": nx.path_graph(2001), "maintain": ["planar"], "layout": "tables"},
            dynfo.TooLarge,
            "planar takes 2,000 vertices; leave it out",
        ),
        (
            "g",
            {"edges": nx.path_graph(50_001), "maintain": ["paths"]},
            dynfo.TooLarge,
            "paths takes 5,000 vertices; leave it out",
        ),
    ],
)
def test_a_bad_graph_stores_nothing(db, name, options, error, cause):
    with pytest.raises(error, match=cause):
        db.create_graph(name, **options)
    assert db.graphs() == []


def test_a_program_is_suggested_only_for_a_graph_that_can_take_it(db):
    with pytest.raises(dynfo.NotFound, match=r"create it with maintain=\['planar'\]"):
        db.create_graph("plain", [(1, 2)]).faces()
    with pytest.raises(dynfo.NotFound, match="planar cannot be combined with weights"):
        db.create_graph("weighted", [(1, 2, 3)], weight=True).faces()


def test_a_graph_past_the_memory_is_refused_with_an_estimate(db):
    db.sql("SET memory_limit = '200MB'")
    with pytest.raises(dynfo.TooLarge, match=r"about 1\.1 GiB.*use a database file"):
        db.create_graph("g", nx.path_graph(10_000), layout="views")


def test_a_graph_cannot_grow_past_its_limit(db):
    g = db.create_graph("g", nx.empty_graph(70), maintain=["planar"], layout="tables")
    with pytest.raises(dynfo.TooLarge, match="tables takes"):
        db.sql("INSERT INTO g.vertex SELECT * FROM range(100, 110)")
    with pytest.raises(dynfo.TooLarge, match="tables takes"), g.batch("rebuild"):
        g.add_node(100, neighbors=range(101, 110))
    assert g.number_of_nodes() == 70


def test_graph_names_that_clash(tmp_path):
    with dynfo.connect(tmp_path / "roads.duckdb") as db:
        db.create_graph("rail")
        with pytest.raises(dynfo.InvalidInput, match="like its database"):
            db.create_graph("roads")
        with pytest.raises(dynfo.InvalidInput, match="exists already"):
            db.create_graph("Rail")
        with pytest.raises(dynfo.NotFound, match="has 'rail'"):
            db.graph("air")
    with pytest.raises(dynfo.StorageError, match="rename the file"):
        dynfo.connect((tmp_path / "roads.duckdb").rename(tmp_path / "rail.duckdb"))


@pytest.mark.parametrize("name", [" ".join(AWKWARD), "edge", "step", "select"])
def test_names_stay_text(tmp_path, name):
    wheel = nx.relabel_nodes(nx.wheel_graph(10), dict(enumerate([*AWKWARD, "", "nul\0"])))
    with dynfo.connect(tmp_path / "net.duckdb") as db:
        db.create_graph(name, wheel, maintain=["paths", "planar", "line_graph"])
    with dynfo.connect(tmp_path / "net.duckdb") as db:
        g = db.graph(name)
        g.remove_edge(AWKWARD[0], AWKWARD[2])
        g.add_node("007", neighbors=["nul\0"])
        g.remove_node("007")
        g.add_edge(AWKWARD[2], AWKWARD[0])
        assert g.shortest_path("", AWKWARD[4]) == ["", AWKWARD[0], AWKWARD[4]]
        assert g.is_isomorphic(g)
        assert_right(g, wheel)


@pytest.mark.parametrize("names", [("7", "007"), (2**63 - 1, -(2**63)), (np.int8(1), np.int64(2))])
def test_an_empty_graph_takes_the_type_of_its_first_vertex(db, names):
    g = db.create_graph("g")
    with g.what_if():
        g.add_node("text" if not isinstance(names[0], str) else 1)
    g.add_edge(*names)
    assert g.shortest_path(*names) == list(names)
    with pytest.raises(dynfo.InvalidInput, match="mixed"):
        g.add_node(1 if isinstance(names[0], str) else "1")


def test_adding_what_is_there_changes_nothing(db):
    g = db.create_graph("g", pairs("1-2"))
    before = contents(db)
    assert [len(g.add_edge(1, 2)), len(g.add_edge(2, 1)), len(g.add_node(1))] == [0, 0, 0]
    assert contents(db) == before


def test_a_graph_from_a_query_on_an_open_connection():
    connection = duckdb.connect()
    connection.execute("BEGIN; CREATE TABLE links AS SELECT 'a' AS source, 'b' AS target")
    with dynfo.connect(connection) as db:
        g = db.create_graph("g", db.sql("FROM links"))
        g.add_edge("b", "c")
        with pytest.raises(dynfo.NotFound):
            g.remove_edge("a", "c")
        assert g.distance("a", "c") == 2
    connection.execute("ROLLBACK")
    assert dynfo.connect(connection).graphs() == []


def test_updates_in_the_transaction_that_built_the_graph(db):
    db.sql("BEGIN")
    g = db.create_graph("g", nx.wheel_graph(5), maintain=["paths", "planar", "line_graph"])
    g.add_edge(1, 3)
    g.repair()
    g.remove_edge(0, 1)
    db.sql("COMMIT")
    assert g.distance(0, 1) == 2
    assert_right(g)


@pytest.mark.parametrize(
    ("verb", "arguments"),
    [
        ("remove_edge", (0, 1)),
        ("remove_edge", (5, 6)),
        ("add_edge", (0, 3)),
        ("add_edge", (6, 9)),
        ("remove_node", (5,)),
        ("add_node", (9, [6, 2])),
    ],
)
def test_an_update_tells_which_distances_changed(db, verb, arguments):
    g = db.create_graph("g", pairs("0-1 1-2 2-3 3-4 4-5 5-0 5-6"))

    def distances():
        return {(a, b): hops for a, b, hops in db.sql("FROM g.distance WHERE hops > 0").fetchall()}

    old = distances()
    changes = getattr(g, verb)(*arguments)
    new = distances()
    expected = {(*p, old.get(p), new.get(p)) for p in old | new if old.get(p) != new.get(p)}
    assert 2 * len(changes) == len(expected) > 0
    assert {*changes, *((b, a, was, now) for a, b, was, now in changes)} == expected
    assert set(db.sql("FROM g.last_change").fetchall()) == expected


def test_what_if_leaves_the_database_as_it_was(db):
    g = db.create_graph("g", nx.path_graph(4))
    before = contents(db)
    with g.what_if():
        changes = g.remove_edge(2, 3)
        with g.batch():
            g.add_edge(0, 9)
        assert (g.distance(0, 3), g.distance(9, 2)) == (None, 3)
        with pytest.raises(dynfo.InvalidInput, match="savepoints"), g.what_if():
            pass
    assert contents(db) == before
    assert sorted(change.old for change in changes if change.new is None) == [1, 2, 3]


@pytest.mark.parametrize("strategy", ["auto", "step", "rebuild"])
def test_a_batch_is_one_transaction(db, strategy):
    g = db.create_graph("g", nx.path_graph(4), maintain=["paths", "line_graph"])
    before = contents(db)
    with pytest.raises(dynfo.NotFound), g.batch(strategy):
        g.add_edge(0, 3)
        assert g.distance(0, 3) == 1
        g.remove_node(1)
        assert db.sql("SELECT count(*) FROM g.vertex").fetchall() == [(3,)]
        g.remove_edge(0, 1)
    assert contents(db) == before
    with g.batch(strategy):
        g.add_node(7, neighbors=[0, 8])
        g.remove_node(1)
        with g.batch():
            g.add_edge(1, 3)
        g.remove_edge(8, 7)
    assert_right(g, nx.compose(nx.Graph(pairs("0-7 2-3 1-3")), nx.empty_graph([8])))


def test_an_error_that_is_swallowed_in_a_batch_is_not_taken_for_success(db):
    g = db.create_graph("g", pairs("1-2"))
    with pytest.raises(dynfo.SqlError, match="earlier error"), g.batch():
        g.add_edge(2, 3)
        with pytest.raises(dynfo.InvalidInput):
            db.sql("INSERT INTO g.edge VALUES (5, 5)")
    assert_right(g, nx.Graph(pairs("1-2")))


def test_a_batch_does_not_write_over_what_it_has_not_seen(db):
    g = db.create_graph("g")
    with pytest.raises(dynfo.Conflict, match="directly on the connection"), g.batch():
        g.add_edge("a", "b")
        db.connection.execute("INSERT INTO g.edge VALUES ('b', 'a')")
    with g.batch():
        db.sql("INSERT INTO g.edge VALUES ('x', 'y')")
        with pytest.raises(dynfo.InvalidInput, match="mixed"):
            g.add_edge(1, 2)
    assert_right(g, nx.Graph([("x", "y")]))


def test_a_generator_of_neighbours_may_read_the_graph_in_a_batch(db):
    g = db.create_graph("g", nx.path_graph(4))
    with g.batch():
        g.add_edge(0, 2)
        g.add_node(9, neighbors=(v for v in range(4) if g.distance(0, v) <= 1))
    assert g.neighbors(9) == [0, 1, 2]


def test_bad_input_leaves_a_batch_usable(db):
    g = db.create_graph("g", nx.path_graph(4), maintain=["planar"])
    with g.what_if():
        db.drop_graph("g")
    with g.batch():
        g.add_edge(0, 2)
        with pytest.raises(dynfo.InvalidInput, match="exists"):
            db.create_graph("g")
        g.add_edge(0, 3)
        with pytest.raises(dynfo.InvalidInput, match="loop"), g.batch():
            g.add_edge(1, 1)
        with pytest.raises(dynfo.NotInClass):
            g.is_isomorphic(g)
        g.add_edge(1, 3)
        assert db.sql("SELECT count(*) FROM g.edge").fetchall() == [(6,)]
    assert_right(g, nx.complete_graph(4))


def test_updates_that_undo_each_other_never_run(db):
    g = db.create_graph("g", nx.path_graph(4))
    before = contents(db)
    with g.batch():
        g.add_edge(0, 9)
        g.remove_node(1)
        g.add_node(1, neighbors=[2, 0])
        g.remove_node(9)
    assert contents(db) == before


@pytest.mark.parametrize(("updates", "rebuilds"), [(1, 0), (500, 1)])
def test_a_batch_steps_when_small_and_rebuilds_when_large(db, monkeypatch, updates, rebuilds):
    g = db.create_graph("g", nx.path_graph(600))
    seen = []
    rebuild = building.rebuild
    monkeypatch.setattr(writing.building, "rebuild", lambda store: seen.append(rebuild(store)))
    with g.batch():
        for v in range(updates):
            g.add_edge(v, v + 2)
    assert len(seen) == rebuilds
    assert_right(g)


def test_checkpoints_are_spaced_out_unless_someone_has_chosen(tmp_path):
    def threshold(db):
        return db.sql("SELECT current_setting('checkpoint_threshold')").fetchall()[0][0]

    file = tmp_path / "net.duckdb"
    with dynfo.connect(file) as db:
        assert threshold(db) == "128.0 MiB"
        db.sql("SET checkpoint_threshold = '1 MiB'")
        with dynfo.connect(file) as second:
            assert threshold(second) == "1.0 MiB"
    with duckdb.connect(file) as own:
        assert threshold(dynfo.connect(own)) == "16.0 MiB"


def test_distances_are_plain_python_values(db):
    for name, edges in (("text", [("a", "b")]), ("numbers", [(2**62, -1)])):
        [(a, b)] = edges
        found = db.create_graph(name, edges).distances(a)
        assert found == {a: 0, b: 1}
        assert {(type(key), type(hops)) for key, hops in found.items()} == {(type(a), int)}
