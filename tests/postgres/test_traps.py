"""What is done to a database in production gives right rows, a refusal by name, or `stale`."""

import os
import re
import shutil
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import dynfo
from dynfo.harness.server import Server
from tests.postgres.operating import (
    REFRESH,
    ROWS,
    TABLE,
    WRITES,
    assert_right,
    follow,
    one,
    removal_of,
    run,
    script_of,
    states,
    stored,
    write_and_compare,
)

psycopg = pytest.importorskip("psycopg")


def wait_until(is_done):
    for _ in range(3000):
        if is_done():
            return
        time.sleep(0.02)
    pytest.fail("it never happened")


@pytest.fixture
def restored_url(server, url, client):
    name = f"{one(client(), 'SELECT current_database()')}_restored"
    client().execute(f"CREATE DATABASE {name}")
    yield server.url(name)
    client().execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.mark.slow
@pytest.mark.parametrize("form", ["plain", "parallel"])
def test_a_restored_graph_goes_on(form, binaries, url, restored_url, db, client, tmp_path):
    script = script_of(follow(db))
    db.create_graph("own", [("a", "b"), ("b", "c")])
    db.sql("CREATE TABLE roads (a text, b text, km real); INSERT INTO roads VALUES ('x', 'y', 1)")
    db.follow("map", "roads", weight="km", where="roads.km < 9", vertices=("roads", "a"))
    db.sql("ALTER TABLE links DROP note; ALTER TABLE links ADD added text")
    db.sql("ALTER TABLE roads RENAME km TO miles; ALTER TABLE roads RENAME TO ways")
    if form == "plain":
        dump = run(binaries / "pg_dump", url)
        run(binaries / "psql", "-Xq", "-v", "ON_ERROR_STOP=1", restored_url, text=dump)
    else:
        run(binaries / "pg_dump", "-Fd", "-j3", "-f", tmp_path / "dump", url)
        run(binaries / "pg_restore", "-j3", "-d", restored_url, tmp_path / "dump")
    copy = client(restored_url)
    assert_right(copy)
    assert not one(copy, "SELECT count(*) FROM g.last_change")
    assert not one(copy, "SELECT has_function_privilege('public', 'g._rebuild()', 'EXECUTE')")
    write_and_compare(copy)
    copy.execute("INSERT INTO own.edge VALUES ('c', 'd')")
    with pytest.raises(psycopg.errors.CheckViolation):
        copy.execute("INSERT INTO links (child, parent) VALUES (4, 8)")
    copy.execute(script)
    copy.execute("INSERT INTO ways VALUES ('y', 'z', 2), ('x', 'z', 9)")
    copy.execute("ALTER TABLE ways RENAME miles TO km; ALTER TABLE ways RENAME TO roads")
    with dynfo.connect(restored_url) as restored:
        for graph in map(restored.graph, ("g", "own", "map")):
            assert graph.check().ok and graph.refresh() == []
        assert restored.graph("own").distance("a", "d") == 3
        assert restored.graph("map").distance("x", "z") == 3


@pytest.mark.slow
@pytest.mark.parametrize("mend", ["driver", "script", "sql"])
@pytest.mark.parametrize("harm", ["disabled", "enabled again", "dropped", "renamed"])
def test_missed_writes_are_stale_until_a_refresh(db, client, harm, mend):
    graph, sql = follow(db), client()
    if harm == "dropped":
        sql.execute(f"DROP TRIGGER {graph._store.blueprint.tag}_insert ON links")
    elif harm == "renamed":
        sql.execute(f"ALTER TRIGGER {graph._store.blueprint.tag}_insert ON links RENAME TO mine")
    else:
        sql.execute("ALTER TABLE links DISABLE TRIGGER USER")
    sql.execute("INSERT INTO links (child, parent) VALUES (10, 1), (11, 10)")
    if harm == "enabled again":
        sql.execute("ALTER TABLE links ENABLE TRIGGER USER")
    sql.execute("DELETE FROM links WHERE child = 11")
    assert states(sql) == {"stale"}
    if mend == "driver":
        assert graph.refresh()
    else:
        sql.execute(script_of(graph) if mend == "script" else REFRESH)
    assert_right(sql)
    write_and_compare(sql)
    assert graph.refresh() == []


def test_a_refresh_finds_what_status_cannot_know(db, client):
    graph, sql = follow(db), client()
    trigger = f"TRIGGER {graph._store.blueprint.tag}_delete"
    sql.execute(f"ALTER TABLE links DISABLE {trigger}; DELETE FROM links WHERE child = 2")
    sql.execute(f"ALTER TABLE links ENABLE ALWAYS {trigger}")
    assert not graph.check().ok
    assert [one(sql, f"{REFRESH} RETURNING rebuilds") for _ in range(2)] == [True, False]
    assert_right(sql)


@pytest.mark.slow
def test_missed_writes_to_a_graphs_own_tables_are_stale_until_a_refresh(db, client):
    graph, sql = db.create_graph("g", [(1, 2), (2, 3)], directed=True), client()
    sql.execute("ALTER TABLE g.edge DISABLE TRIGGER USER")
    sql.execute("INSERT INTO g.edge VALUES (3, 4); DELETE FROM g.edge WHERE source = 1")
    assert states(sql) == {"stale"}
    sql.execute(REFRESH)
    sql.execute("SET session_replication_role = replica")
    sql.execute("INSERT INTO g.edge VALUES (4, 5), (5, 6); DELETE FROM g.vertex WHERE name = 3")
    assert_right(sql, "SELECT source, target FROM g.edge")
    assert graph.check().ok


def test_the_role_of_a_replica_misses_nothing(db, client):
    graph, sql = follow(db), client()
    sql.execute(removal_of(graph))
    sql.execute("SET session_replication_role = replica")
    sql.execute(script_of(graph))
    assert_right(sql)
    write_and_compare(sql)
    with pytest.raises(psycopg.errors.CheckViolation):
        sql.execute("INSERT INTO links (child, parent) VALUES (4, 8)")
    sql.execute("ALTER TABLE links DISABLE TRIGGER USER; DELETE FROM links WHERE child = 8")
    sql.execute(REFRESH)
    assert_right(sql)
    sql.execute("TRUNCATE links")
    assert_right(sql)


def test_no_write_falls_between_the_load_and_the_triggers(db, client):
    graph, sql, writer = follow(db), client(), client(autocommit=False)
    sql.execute(removal_of(graph))
    writer.execute(WRITES[-1])
    with ThreadPoolExecutor() as pool:
        installing = pool.submit(client().execute, script_of(graph))
        try:
            wait_until(lambda: one(sql, "SELECT count(*) FROM pg_locks WHERE NOT granted"))
        finally:
            writer.commit()
        installing.result()
    assert (8, 4, 1) in stored(sql)
    assert_right(sql)


def test_a_row_may_change_several_times_in_one_statement(db, client):
    follow(db)
    sql = client()
    sql.execute("""
        INSERT INTO links (child) VALUES (4);
        ALTER TABLE links ADD UNIQUE (child),
            ADD FOREIGN KEY (parent) REFERENCES links (child) ON UPDATE CASCADE ON DELETE CASCADE;
        CREATE FUNCTION adopt() RETURNS trigger LANGUAGE plpgsql AS
            'BEGIN UPDATE links SET parent = 13 WHERE id = NEW.id; RETURN NULL; END';
        CREATE TRIGGER adopt AFTER INSERT ON links FOR EACH ROW EXECUTE FUNCTION adopt()
    """)
    for statement in (
        "UPDATE links SET child = child + 10",
        "INSERT INTO links (child, parent) VALUES (20, 11), (11, 14) "
        "ON CONFLICT (child) DO UPDATE SET parent = excluded.parent",
        "DELETE FROM links WHERE child = 13",
    ):
        sql.execute(statement)
        assert_right(sql)
    assert stored(sql) == {(11, 14, 1)}


def test_no_statement_lacks_a_where_or_takes_an_advisory_lock(db):
    script = script_of(follow(db))
    writes = re.findall(r'(?:DELETE FROM|UPDATE) "g"\.[^;]*', script)
    assert len(writes) > 10 and [write for write in writes if "WHERE" not in write] == []
    assert "advisory" not in script


def test_a_transaction_older_than_the_graph_cannot_write(db, client):
    old = client(autocommit=False)
    old.isolation_level = psycopg.IsolationLevel.REPEATABLE_READ
    old.execute("SELECT")
    follow(db)
    with pytest.raises(psycopg.errors.SerializationFailure):
        old.execute(WRITES[0])


def test_all_tables_may_be_published(db, client):
    graph, sql = follow(db), client()
    sql.execute("CREATE PUBLICATION everything FOR ALL TABLES")
    write_and_compare(sql)
    graph.repair()
    sql.execute(REFRESH)
    assert_right(sql)


@pytest.mark.slow
def test_a_logical_subscriber_keeps_a_graph(binaries, client):
    with (
        Server(fsync="off", wal_level="logical") as publisher,
        Server(fsync="off", wal_retrieve_retry_interval="50ms") as subscriber,
        dynfo.connect(subscriber.url()) as db,
    ):
        there, here = client(publisher.url()), client(subscriber.url())
        there.execute(f"{TABLE}; {ROWS}; CREATE PUBLICATION links FOR TABLE links")
        db.sql(TABLE)
        graph = db.follow("g", "links", source="child", target="parent", directed=True)
        here.execute(f"CREATE SUBSCRIPTION s CONNECTION '{publisher.url()}' PUBLICATION links")
        wait_until(lambda: one(here, "SELECT bool_and(srsubstate = 'r') FROM pg_subscription_rel"))
        rows = "SELECT array_agg(links ORDER BY id)::text FROM links"
        for statement in ("SELECT", *WRITES, "TRUNCATE links", ROWS):
            there.execute(statement)
            wait_until(lambda: one(here, rows) == one(there, rows))
            assert_right(here)
        assert stored(here) and graph.check().ok and graph.refresh() == []


@pytest.fixture
def pooled_url(server, url, client):
    """Each transaction gets the next of three sessions."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if program is None:
        (pytest.fail if os.environ.get("DYNFO_REQUIRE_POSTGRES") else pytest.skip)("no pgbouncer")
    settings = server.folder / "pgbouncer.ini"
    settings.write_text(
        f"[databases]\n* = host={server.folder} user=postgres\n[pgbouncer]\n"
        f"unix_socket_dir = {server.folder}\nlisten_port = 6432\nauth_type = any\n"
        "pool_mode = transaction\nserver_round_robin = 1\n"
    )
    settings.chmod(0o644)
    with subprocess.Popen([program, "-q", settings], **server.as_owner) as pooler:
        try:
            wait_until((server.folder / ".s.PGSQL.6432").exists)
            held = [client(f"{url}&port=6432", autocommit=False) for _ in range(3)]
            for opened in held:
                opened.execute("SELECT")
            for opened in held:
                opened.commit()
            yield f"{url}&port=6432"
        finally:
            pooler.kill()
            (server.folder / ".s.PGSQL.6432").unlink(missing_ok=True)


@pytest.mark.slow
def test_a_pooler_in_transaction_mode_changes_nothing(pooled_url, client):
    sql = client(pooled_url, prepare_threshold=None)
    assert len({one(sql, "SELECT pg_backend_pid()") for _ in range(6)}) == 3
    with dynfo.connect(pooled_url) as db:
        graph = follow(db)
        write_and_compare(sql)
        for name in range(20, 26):
            with sql.transaction():
                sql.execute(f"INSERT INTO links (child, parent) VALUES ({name}, {name + 10})")
                changed = sql.execute("SELECT source, target FROM g.last_change").fetchall()
                assert changed == [(name, name + 10)]
        assert graph.check().ok and graph.refresh() == []
        own = db.create_graph("own", [("a", "b"), ("b", "c")])
        for name in "defg":
            own.add_edge("c", name)
            with own.batch():
                own.add_edge(name, name * 2)
                own.remove_edge("c", name)
                own.add_edge("a", name)
            with own.what_if():
                own.remove_edge("a", name)
                assert not own.has_path("a", name)
            assert own.distance("c", name * 2) == 4
        assert own.check().ok
