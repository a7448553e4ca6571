"""Known races, step by step, and who waits for whom."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from time import sleep

import pytest

import dynfo
from dynfo.harness.contests import LEVELS
from dynfo.harness.statements import values

psycopg = pytest.importorskip("psycopg")

SERIALIZATION, DEADLOCK, CYCLE = "40001", "40P01", "23514"
TREES = [(1, 2), (2, 3), (11, 12), (12, 13)]
ENFORCED = {"maintain": ["acyclic"], "enforce": ["acyclic"], "directed": True}
both_locks = pytest.mark.parametrize("directed", [True, False], ids=["claims", "one lock"])


def follow(db, rows, **options):
    db.sql("CREATE TABLE IF NOT EXISTS link (source integer, target integer, note text)")
    db.sql(f"INSERT INTO link VALUES {values(rows)}")
    return db.follow("g", "link", **options)


def reset(db, rows):
    db.sql(f"DELETE FROM link; INSERT INTO link VALUES {values(rows)}")


def begun(connection, level="read committed"):
    """With its snapshot taken."""
    connection.execute(f"BEGIN ISOLATION LEVEL {level}; SELECT 1")
    return connection


def impatient(connection):
    """It fails where another would wait. The timeout runs only while it waits for a lock."""
    connection.execute("SET lock_timeout = '1ms'")
    return connection


def ending(connection, sql):
    """Sends the statement and commits. Returns the SQLSTATE if that fails."""
    try:
        connection.execute(sql)
        connection.commit()
    except psycopg.Error as error:
        connection.rollback()
        return error.sqlstate
    return None


@contextmanager
def waiting(db, connection, work, *arguments):
    """The block runs while `work` waits for a lock, and must release it."""
    blockers = f"SELECT pg_blocking_pids({connection.info.backend_pid})"
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work, *arguments)
        while db.sql(blockers).fetchone() == ([],):
            assert not future.done(), f"it did not wait, and gave {future.result()}"
            sleep(0.002)
        try:
            yield future
        except BaseException:
            connection.cancel()
            raise


def race(db, first, second, one, other):
    """The second statement waits until the first has committed. Returns its SQLSTATE."""
    first.execute(one)
    with waiting(db, second, ending, second, other) as future:
        first.commit()
    return future.result()


@pytest.mark.parametrize("more", [[], [(1, 5), (1, 6)]], ids=["claiming roots", "its mirror"])
def test_two_edges_do_not_close_a_cycle_together(db, client, more):
    rows, clients = [(1, 2), (3, 4), *more], (client(), client())
    g = follow(db, rows, **ENFORCED)
    assert db.sql("SELECT by_roots FROM g._turn").fetchone() == (not more,)
    for level in LEVELS:
        reset(db, rows)
        first, second = (begun(each, level) for each in clients)
        inserts = "INSERT INTO link VALUES (2, 3)", "INSERT INTO link VALUES (4, 1)"
        state = race(db, first, second, *inserts)
        assert state == (CYCLE if level == "read committed" else SERIALIZATION)
        assert g.check().ok and g.has_edge(2, 3) and not g.has_edge(4, 1)


def test_a_cycle_that_two_writers_close_is_reported_where_it_is_allowed(db, client):
    g = follow(db, [(1, 2), (3, 4)], maintain=["acyclic"], directed=True)
    inserts = "INSERT INTO link VALUES (2, 3)", "INSERT INTO link VALUES (4, 1)"
    assert race(db, begun(client()), begun(client()), *inserts) is None
    assert g.status("acyclic").state == "violated" and g.check().ok


@both_locks
def test_two_deletes_of_each_others_detour(db, client, directed):
    diamond, clients = [(1, 2), (2, 4), (1, 3), (3, 4)], (client(), client())
    g = follow(db, diamond, directed=directed)
    for level in LEVELS:
        reset(db, diamond)
        first, second = (begun(each, level) for each in clients)
        deletes = (f"DELETE FROM link WHERE source = {n}" for n in (2, 3))
        state = race(db, first, second, *deletes)
        assert state == (None if level == "read committed" else SERIALIZATION)
        assert g.has_path(1, 4) == bool(state) and g.check().ok


@both_locks
def test_a_transaction_that_is_older_than_the_install(db, client, directed):
    db.sql("CREATE TABLE link (source integer, target integer); INSERT INTO link VALUES (1, 2)")
    statements = ["INSERT INTO link VALUES (2, 3)", "INSERT INTO link VALUES (1, 2)"]
    statements += ["DELETE FROM link WHERE source = 1"]
    old = [(begun(client(), level), sql) for level in LEVELS[1:] for sql in statements]
    late, early = begun(client()), begun(client())
    early.execute("INSERT INTO link VALUES (7, 8)")
    installer = dynfo.connect(client())
    install = lambda: installer.follow("g", "link", directed=directed)  # noqa: E731
    with waiting(db, installer.connection, install) as future:
        early.commit()
    g = future.result()
    assert [ending(*each) for each in old] == [SERIALIZATION] * len(old)
    assert ending(late, statements[0]) is None
    assert g.has_edge(7, 8) and g.distance(1, 3) == 2 and g.check().ok


def test_writers_on_unrelated_parts_do_not_wait(db, client):
    g = follow(db, TREES, **ENFORCED)
    clients = [impatient(client()), impatient(client())]
    for step, level in enumerate(LEVELS[:2], 1):
        writers = [(begun(each, level), 10 * place) for place, each in enumerate(clients)]
        for sql in (
            "INSERT INTO link VALUES ({0} + 1, {0} + 3)",
            "INSERT INTO link VALUES ({0} + {1}00, {0} + 3), ({0} + {1}01, {0} + {1}02)",
            "DELETE FROM link WHERE source = {0} + 1 AND target = {0} + 3",
        ):
            for writer, tree in writers:
                writer.execute(sql.format(tree, step))
        for writer, _ in writers:
            writer.commit()
        assert g.check().ok and g.has_edge(10 + 100 * step, 13)


@both_locks
def test_readers_and_statements_that_change_no_edge_never_wait(db, client, directed):
    g = follow(db, [*TREES, (1, 2)], directed=directed)
    holder, other = begun(client()), impatient(client())
    holder.execute("INSERT INTO link VALUES (3, 11); SELECT g._take_turn()")
    for query in ("distance", "status", "last_change", "edge", "vertex"):
        other.execute(f"SELECT * FROM g.{query}")
    seen = dynfo.connect(other).graph("g")
    assert seen.check().ok and not seen.has_path(1, 13)
    for sql in (
        "UPDATE link SET note = 'seen'",
        "INSERT INTO link VALUES (5, 5), (NULL, 1)",
        "INSERT INTO link VALUES (2, 3)",
        "DELETE FROM link WHERE ctid = (SELECT min(ctid) FROM link WHERE source = 1)",
        "DELETE FROM link WHERE false",
    ):
        other.execute(sql)
    with pytest.raises(psycopg.errors.LockNotAvailable):
        other.execute("INSERT INTO link VALUES (1, 3)")
    holder.commit()
    assert g.has_path(1, 13) and g.check().ok


def test_a_deadlock_and_a_serialization_failure_are_conflicts(db, client):
    g = db.create_graph("g", TREES, directed=True)
    old = dynfo.connect(begun(client(), "repeatable read"))
    g.add_edge(1, 3)
    with pytest.raises(dynfo.Conflict, match=SERIALIZATION) as caught:
        old.graph("g").add_edge(3, 1)
    assert caught.value.__cause__.sqlstate == SERIALIZATION
    old.connection.rollback()

    first, second = begun(client()), begun(client())
    first.execute("SET deadlock_timeout = '1h'; INSERT INTO g.edge VALUES (3, 1)")
    second.execute("INSERT INTO g.edge VALUES (13, 11)")
    with waiting(db, first, ending, first, "INSERT INTO g.edge VALUES (11, 13)") as future:
        with pytest.raises(dynfo.Conflict, match=DEADLOCK) as caught:
            dynfo.connect(second).graph("g").add_edge(2, 1)
        second.rollback()
    assert caught.value.__cause__.sqlstate == DEADLOCK
    assert future.result() is None and g.check().ok


def test_a_vertex_takes_an_edge_with_it_that_another_writer_turned_round(db, client):
    g = db.create_graph("g", TREES)
    turn = "UPDATE g.edge SET source = target, target = source"
    delete = "DELETE FROM g.vertex WHERE name = 2"
    assert race(db, begun(client()), begun(client()), turn, delete) is None
    assert not g.has_node(2) and g.check().ok


@both_locks
def test_an_old_snapshot_cannot_bring_back_what_went(db, client, directed):
    g, old = db.create_graph("g", TREES, directed=directed), client()
    for meanwhile, sql in [
        ("DELETE FROM g.edge WHERE source = 1", "INSERT INTO g.edge VALUES (1, 2)"),
        ("DELETE FROM g.vertex WHERE name = 3", "INSERT INTO g.vertex VALUES (3)"),
        (
            "INSERT INTO g.vertex VALUES (7); DELETE FROM g.vertex WHERE name = 7",
            "INSERT INTO g.vertex VALUES (7)",
        ),
    ]:
        begun(old, "repeatable read")
        db.sql(meanwhile)
        assert ending(old, sql) == SERIALIZATION
    assert g.check().ok


def test_a_vertex_that_is_listed_while_it_arrives_is_not_dropped(db, client):
    db.sql("CREATE TABLE site (name integer)")
    g = follow(db, TREES, directed=True, vertices=("site", "name"))
    linking, listing = begun(client()), begun(client())
    linking.execute("INSERT INTO link VALUES (7, 8)")
    with waiting(db, listing, listing.execute, "INSERT INTO site VALUES (7)"):
        linking.commit()
    with waiting(db, linking, ending, linking, "DELETE FROM link WHERE source = 7"):
        listing.commit()
    assert g.has_node(7) and not g.has_node(8) and g.check().ok


def test_a_writer_that_waited_for_a_rebuild_claims_the_new_side(db, client):
    g = db.create_graph("g", [(1, 2), (3, 4), (4, 5)], directed=True)
    rebuilding, writer = begun(client()), begun(client())
    rebuilding.execute("INSERT INTO g.edge VALUES (6, 7), (6, 8), (6, 9)")
    rebuilding.execute("INSERT INTO g.refresh VALUES (true)")
    with waiting(db, writer, writer.execute, "INSERT INTO g.edge VALUES (2, 3)"):
        rebuilding.commit()
    with pytest.raises(psycopg.errors.LockNotAvailable):
        impatient(client()).execute("DELETE FROM g.edge WHERE source = 4")
    writer.commit()
    assert g.check().ok


@pytest.mark.parametrize("table", ["link", "g.edge", "g.vertex"])
def test_an_old_snapshot_cannot_truncate_rows_that_it_does_not_see(db, client, table):
    db.sql("CREATE TABLE link (source integer, target integer)")
    g = db.follow("g", "link") if table == "link" else db.create_graph("g", names="integer")
    old = begun(client(), "repeatable read")
    db.sql(f"INSERT INTO {table.replace('vertex', 'edge')} VALUES (1, 2)")
    with pytest.raises(psycopg.Error, match="TRUNCATE needs the isolation level READ COMMITTED"):
        old.execute(f"TRUNCATE {table}")
    old.rollback()
    assert g.has_edge(1, 2) and g.check().ok


@pytest.mark.parametrize(
    ("sql", "name"),
    [("INSERT INTO g.edge VALUES (11, 13)", 13), ("DELETE FROM g.vertex WHERE name = 20", 20)],
)
def test_a_writer_that_waited_for_new_ids_claims_those(db, client, sql, name):
    g = db.create_graph("g", TREES, directed=True)
    db.sql("INSERT INTO g.vertex VALUES (20); DELETE FROM g.vertex WHERE name < 10")
    repairing, writer = dynfo.connect(begun(client())), begun(client())
    repairing.graph("g").compact()
    with waiting(db, writer, writer.execute, sql):
        repairing.connection.commit()
    with pytest.raises(psycopg.errors.LockNotAvailable):
        claim = f"g._claim JOIN g.universe USING (id) WHERE name = {name}"
        impatient(client()).execute(f"SELECT FROM {claim} FOR UPDATE OF _claim")
    writer.commit()
    assert g.check().ok
