import gzip
import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import duckdb
import networkx as nx
import pytest

import dynfo
from dynfo.backends.duck import ddl
from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.backends.duck.installation import FORMAT_VERSION
from dynfo.backends.duck.repairing import Inspection
from dynfo.backends.duck.session import Session
from dynfo.logic import Action, Event, Layout, Step
from dynfo.programs import with_needs
from tests.engine.crashes import assert_holds_what_was_acknowledged, posix, start_writer
from tests.engine.support import assert_right, contents, pairs, slow, stock_shell, toggled

EVERYTHING = ["paths", "planar", "line_graph"]
UNSEEN_DELETES = next(
    trigger.name
    for trigger in ddl.triggers_of(DuckBlueprint("g", with_needs(EVERYTHING), Layout.TABLES))
    if trigger.event is Event.EDGE_DELETE and trigger.name.endswith("refuse_unseen")
)
STATEMENTS = {
    Event.VERTEX_INSERT: "INSERT INTO g.vertex VALUES (9)",
    Event.VERTEX_DELETE: "DELETE FROM g.vertex WHERE name = 0",
    Event.EDGE_INSERT: "INSERT INTO g.edge VALUES (0, 1)",
    Event.EDGE_DELETE: "DELETE FROM g.edge WHERE source = 0 AND target = 2",
    Event.EDGE_UPDATE: "UPDATE g.edge SET target = 1 WHERE source = 0 AND target = 2",
}


@pytest.mark.parametrize(
    "event", [event if event is Event.VERTEX_INSERT else slow(event) for event in STATEMENTS]
)
def test_an_error_after_each_step_takes_everything_back(db, event):
    g = db.create_graph("g", toggled(nx.octahedral_graph(), 0, 1), maintain=EVERYTHING)
    before = contents(db)
    failure = Step(
        "fail", "Fails.", Action.REFUSE, select="SELECT 'injected' AS message FROM {latest}"
    )
    for trigger in ddl.triggers(g._store.blueprint.plan):
        if trigger.event is event:
            injected = replace(trigger, name=trigger.name + "_then_fail", step=failure)
            g._store.write(injected.create())
            with pytest.raises(dynfo.InvalidInput, match="injected"):
                db.sql(STATEMENTS[event])
            g._store.write(f"DROP TRIGGER {injected.name} ON {{{event.table}}}")
    assert contents(db) == before
    db.sql(STATEMENTS[event])
    assert contents(db) != before
    assert_right(g)


@pytest.mark.parametrize("strategy", [None, slow("rebuild")])
def test_ctrl_c_after_each_statement_of_the_driver(db, monkeypatch, strategy):
    g = db.create_graph("g", nx.wheel_graph(5), maintain=["planar"], layout="views")
    before, run, countdown = contents(db), Session.rows, [0]

    def interrupted(session, sql, parameters=()):
        rows = run(session, sql, parameters)
        countdown[0] = -1 if "COMMIT" in sql else countdown[0] - 1  # Past that, the update stands.
        if countdown[0] == 0:
            countdown[0] = -1
            raise KeyboardInterrupt
        return rows

    monkeypatch.setattr(Session, "rows", interrupted)
    for statements in range(1, 200):
        countdown[0] = statements
        try:
            with g.batch(strategy) if strategy else db._backend.session.lock:
                g.add_edge(1, 3)
            break
        except KeyboardInterrupt:
            assert contents(db) == before
    countdown[0] = -1
    assert statements > 8
    db.sql("INSERT INTO g.edge VALUES (7, 8), (8, 1)")
    assert_right(g)


@posix
@pytest.mark.parametrize(
    ("how", "seed"),
    [("SIGKILL", 1), slow("SIGKILL", 2), slow("SIGKILL", 3), ("SIGINT", 4), slow("SIGINT", 5)],
)
def test_a_signal_at_a_random_moment(tmp_path, how, seed):
    rng, file = random.Random(seed), tmp_path / "net.duckdb"
    with start_writer(file) as writer:
        lines = [writer.stdout.readline() for _ in range(rng.randint(2, 15))]
        time.sleep(rng.random() / 5)
        writer.send_signal(getattr(signal, how))
        lines += writer.stdout.readlines()
    if how == "SIGINT":
        assert lines.pop() == "KeyboardInterrupt, and the graph checks clean\n"
    assert_holds_what_was_acknowledged(file, int(lines[-1]))


@posix
@pytest.mark.parametrize("checkpoints", [False, True])
def test_a_full_disk(tmp_path, checkpoints):
    with start_writer(tmp_path / "net.duckdb", "full disk", checkpoints) as writer:
        *acknowledged, last = writer.stdout.readlines()
    assert last.startswith("StorageError") and "too large" in last
    assert_holds_what_was_acknowledged(tmp_path / "net.duckdb", int(acknowledged[-1]))


def test_a_second_process_is_told_of_the_lock(tmp_path):
    with start_writer(tmp_path / "net.duckdb") as writer:
        writer.stdout.readline()
        try:
            with pytest.raises(dynfo.Conflict, match="another process"):
                dynfo.connect(tmp_path / "net.duckdb")
        finally:
            writer.kill()


@pytest.mark.parametrize("first", ["open", "committed", "rebuilt"])
@pytest.mark.parametrize(
    "second", ["INSERT INTO g.edge VALUES (3, 4)", "DELETE FROM g.vertex WHERE name = 5"]
)
def test_two_transactions_never_combine_though_their_rows_differ(tmp_path, first, second):
    with dynfo.connect(tmp_path / "n.duckdb") as one, dynfo.connect(tmp_path / "n.duckdb") as two:
        g = one.create_graph("g", pairs("0-1 2-3 4-5"), layout="views")
        two.sql("BEGIN")
        two.sql("FROM g.level").fetchall()
        one.sql("BEGIN")
        with g.batch("rebuild" if first == "rebuilt" else "step"):
            g.add_edge(1, 2)
        if first != "open":
            one.sql("COMMIT")
        with pytest.raises(dynfo.Conflict):
            two.sql(second)
        two.sql("ROLLBACK")
        if first == "open":
            one.sql("COMMIT")
        assert_right(g, nx.Graph(pairs("0-1 1-2 2-3 4-5")))


@pytest.mark.parametrize("share_a_connection", [False, True])
def test_two_threads_write_at_once(tmp_path, share_a_connection):
    with dynfo.connect(tmp_path / "n.duckdb") as one, dynfo.connect(tmp_path / "n.duckdb") as two:
        one.create_graph("g", nx.empty_graph(21), layout="views")
        one.sql("SET checkpoint_threshold = '4KB'")

        def link(g, starts):
            for start in starts:
                for _ in range(1000):
                    try:
                        g.add_edge(start, start + 1)
                        break
                    except dynfo.Conflict:
                        time.sleep(0.005)

        graphs = one.graph("g"), (one if share_a_connection else two).graph("g")
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(link, graphs, [range(0, 20, 2), range(1, 20, 2)]))
        assert_right(graphs[0], nx.path_graph(21))


@pytest.fixture
def saved(tmp_path, request):
    with dynfo.connect(tmp_path / "net.duckdb") as db:
        layout = getattr(request, "param", "auto")
        db.create_graph("g", nx.octahedral_graph(), maintain=EVERYTHING, layout=layout)
    return tmp_path / "net.duckdb"


@pytest.mark.parametrize("saved", ["tables", "views"], indirect=True)
def test_export_and_import_lose_the_triggers_and_opening_brings_them_back(saved, tmp_path):
    stock_shell(saved, f"EXPORT DATABASE '{tmp_path / 'dump'}';")
    copy = tmp_path / "copy.duckdb"
    unwatched = "INSERT INTO g.edge VALUES (0, 9), (9, 0);"
    stock_shell(copy, f"IMPORT DATABASE '{tmp_path / 'dump'}'; {unwatched}")
    with pytest.raises(dynfo.StorageError, match="open the database for writing"):
        dynfo.connect(copy, read_only=True)
    with dynfo.connect(copy) as db:
        db.sql("INSERT INTO g.edge VALUES (9, 1)")
        assert_right(db.graph("g"), nx.Graph([*nx.octahedral_graph().edges, (0, 9), (9, 1)]))


@pytest.mark.parametrize(
    "damage",
    [
        "DROP TRIGGER dynfo_delete_001_find_links ON g.edge",
        "DROP TRIGGER dynfo_delete_001_find_links ON g.edge; "
        f"DROP TRIGGER {UNSEEN_DELETES} ON g.edge; "
        "DELETE FROM g.edge WHERE source = 4",
        "DROP VIEW g.distance",
        "DROP MACRO TABLE g.shortest_path",
        "UPDATE g.dynfo_graph SET revision = 'of another release'; DELETE FROM g.level",
    ],
)
def test_opening_repairs(saved, damage):
    stock_shell(saved, damage + ";")
    with dynfo.connect(saved) as db:
        db.graph("g").remove_edge(0, 1)
        assert len(db.graph("g").shortest_path(0, 1)) == 3
        assert db.sql("SELECT max(hops) FROM g.distance").fetchall() == [(2,)]
        assert_right(db.graph("g"))


def test_a_loop_written_past_the_triggers_is_named_not_dropped(saved):
    with dynfo.connect(saved) as db:
        db.graph("g")._store.drop_triggers()
        db.sql("INSERT INTO g.edge VALUES (3, 3)")
    with dynfo.connect(saved) as db, pytest.raises(dynfo.StorageError, match=r"\(3, 3\) is a loop"):
        db.graph("g")


def test_a_newer_format_is_refused_and_left_alone(saved):
    stock_shell(saved, f"UPDATE g.dynfo_graph SET format = {FORMAT_VERSION + 1};")
    before = saved.read_bytes()
    with pytest.raises(dynfo.StorageError, match=f"format {FORMAT_VERSION + 1}.*upgrade"):
        dynfo.connect(saved)
    assert saved.read_bytes() == before


def test_what_is_no_database_for_dynfo_is_refused(tmp_path):
    (tmp_path / "notes.duckdb").write_text("no database " * 1000)
    with pytest.raises(dynfo.StorageError, match="not a valid DuckDB"):
        dynfo.connect(tmp_path / "notes.duckdb")
    (tmp_path / "edges.csv").write_text("source,target\n1,2\n")
    with pytest.raises(dynfo.StorageError, match="not a valid DuckDB"):
        dynfo.connect(tmp_path / "edges.csv")
    with pytest.raises(dynfo.InvalidInput, match="UTF-8"):
        dynfo.connect(tmp_path / "\udcff.duckdb")
    old = duckdb.connect(
        tmp_path / "old.duckdb", config={"storage_compatibility_version": "v1.0.0"}
    )
    with pytest.raises(dynfo.StorageError, match="storage version"):
        dynfo.connect(old).create_graph("g")


@pytest.mark.parametrize(
    "edit",
    [
        "UPDATE g.level SET l = 7 WHERE v = 0 AND x = 1",
        "DELETE FROM g.universe WHERE id = 2",
        "INSERT INTO g.universe VALUES (2, 4)",
        "DELETE FROM g.line_label WHERE id = 0",
        "UPDATE g.program SET state = 'violated', reason = 'not planar'",
    ],
)
@pytest.mark.slow
def test_a_hand_edit_is_found_and_repaired(saved, edit):
    with dynfo.connect(saved) as db:
        db.sql(edit)
        assert not db.graph("g").check().ok
        db.graph("g").repair()
        db.graph("g").add_edge(0, 9)
        assert_right(db.graph("g"), nx.Graph([*nx.octahedral_graph().edges, (0, 9)]))


ONE_FILE, *OTHER_FILES = sorted(Path(__file__).parent.glob("format-1*.gz"))


@pytest.fixture(params=[ONE_FILE, *map(slow, OTHER_FILES)], ids=lambda p: p.name)
def file_of_format_1(request, tmp_path):
    """Each release wrote one with scripts/write_fixture.py. None may be written again."""
    file = tmp_path / "old.duckdb"
    file.write_bytes(gzip.decompress(request.param.read_bytes()))
    return file


def test_a_database_of_format_1_is_read_as_it_is(file_of_format_1):
    before = file_of_format_1.read_bytes()
    with dynfo.connect(file_of_format_1, read_only=True) as db:
        assert db.graph("roads").distance("Bonn", "Trier") == 2
        assert db.graph("mesh").is_isomorphic(db.graph("mesh"))
        assert all(db.graph(name).check().ok for name in db.graphs())
    assert file_of_format_1.read_bytes() == before


def test_new_steps_leave_the_rows_of_an_earlier_release_alone(file_of_format_1):
    """A rebuild would lose the last change, and give other labels."""
    queries = ["FROM roads.last_change", "FROM labels.line_label", "FROM mesh.emb"]
    with duckdb.connect(file_of_format_1) as old:
        old.execute("INSERT INTO roads.edge VALUES ('Bonn', 'Trier')")
        old.execute("INSERT INTO labels.edge VALUES (3, 0)")
        before = [sorted(old.sql(query).fetchall()) for query in queries]
    with dynfo.connect(file_of_format_1) as db:
        assert all(before)
        assert [sorted(db.sql(query).fetchall()) for query in queries] == before
        found = [Inspection(db.graph(name)._store, macros=True) for name in db.graphs()]
        assert all(each.is_right and each.is_current for each in found)
        new = db.create_graph("new", maintain=["planar"], layout="views")
        assert db.graph("mesh")._store.present() == new._store.present()


def test_new_steps_take_no_name_that_a_user_may_have_taken(file_of_format_1):
    theirs = ["roads.bridge", "roads.outdated", "mesh.seen", "mesh.revised", "mesh.crossing"]
    with duckdb.connect(file_of_format_1) as old:
        for view in theirs:
            old.execute(f"CREATE VIEW {view} AS SELECT 'mine'")
    with dynfo.connect(file_of_format_1) as db:
        assert [db.sql(f"FROM {view}").fetchall() for view in theirs] == [[("mine",)]] * 5


def test_an_earlier_release_that_lost_a_trigger_is_rebuilt(file_of_format_1):
    with duckdb.connect(file_of_format_1) as old:
        old.execute("DROP TRIGGER dynfo_delete_001_find_links ON roads.edge")
        old.execute("DELETE FROM roads.edge WHERE source = 'Bonn'")
    with dynfo.connect(file_of_format_1, read_only=True) as db:
        assert db.graph("mesh").number_of_nodes() == 6
        with pytest.raises(dynfo.StorageError, match="open the database for writing"):
            db.graph("roads")
    with dynfo.connect(file_of_format_1) as db:
        assert db.graph("roads").distance("Bonn", "Trier") is None


def test_a_database_of_format_1_opens_whole(file_of_format_1):
    with dynfo.connect(file_of_format_1) as db:
        assert db.graphs() == ["empty", "labels", "mesh", "roads"]
        empty, labels, mesh, roads = map(db.graph, db.graphs())
        assert db.sql("SELECT list(name ORDER BY id) FROM roads.universe").fetchall() == [
            (["Bonn", "Köln", "Trier", "Ulm"],)
        ]
        assert roads.shortest_path("Bonn", "Trier") == ["Bonn", "Köln", "Trier"]
        assert (roads.layout, roads.has_node("Ulm")) == ("tables", False)
        assert len(mesh.automorphisms()) == 48
        with pytest.raises(dynfo.NotALineGraph):
            labels.add_edge(1, 9)
        empty.add_edge(1, 2)
        labels.add_edge(0, 9)
        mesh.remove_edge(0, 1)
        roads.add_edge("Trier", "Ulm")
        for g in (empty, labels, mesh, roads):
            assert_right(g)
