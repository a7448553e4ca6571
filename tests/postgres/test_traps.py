"""What is done to a database in production gives right rows, a refusal by name, or `stale`."""

import os
import shutil
import subprocess
import time

import pytest

import dynfo
from dynfo.harness.server import Server
from tests.postgres.operating import (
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
REFRESH = "INSERT INTO g.refresh DEFAULT VALUES"
RENAMES = {
    "table": ("ALTER TABLE links RENAME TO ties", "ties", "child"),
    "schema": ("CREATE SCHEMA moved; ALTER TABLE links SET SCHEMA moved", "moved.links", "child"),
    "column": ("ALTER TABLE links RENAME child TO kid", "links", "kid"),
    "table whose name is taken": (f"ALTER TABLE links RENAME TO ties; {TABLE}", "ties", "child"),
    "column whose name is taken": (
        "ALTER TABLE links RENAME child TO kid; ALTER TABLE links ADD child int",
        "links",
        "kid",
    ),
}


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
    db.sql("ALTER TABLE links DROP note; ALTER TABLE links ADD added text")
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
    with dynfo.connect(restored_url) as restored:
        for graph in map(restored.graph, ("g", "own")):
            assert graph.check().ok and graph.refresh() == []
        assert restored.graph("own").distance("a", "d") == 3


@pytest.mark.parametrize("table", ["whole", "part", "elder", "heir"])
def test_a_table_in_parts_is_refused_by_name(db, table):
    db.sql("""
        CREATE TABLE whole (source int, target int) PARTITION BY RANGE (source);
        CREATE TABLE part PARTITION OF whole DEFAULT;
        CREATE TABLE elder (source int, target int);
        CREATE TABLE heir () INHERITS (elder)
    """)
    db.sql(f"ALTER TABLE {table} RENAME TO links")
    with pytest.raises(dynfo.InvalidInput, match="links is partitioned, is a partition, or inh"):
        db.follow("g", "links", maintain=[])
    assert db.graphs() == []


@pytest.mark.parametrize(
    "joining",
    [
        "CREATE TABLE whole (LIKE links) PARTITION BY RANGE (id); "
        "ALTER TABLE whole ATTACH PARTITION links DEFAULT",
        "CREATE TABLE elder (LIKE links); ALTER TABLE links INHERIT elder",
    ],
    ids=["partition", "heir"],
)
def test_a_followed_table_cannot_become_a_part(db, client, joining):
    follow(db)
    with pytest.raises(psycopg.errors.FeatureNotSupported, match='prevents table "links" from'):
        client().execute(joining)


def test_a_later_heir_is_refused_until_it_has_left(db, client):
    graph, sql = follow(db), client()
    sql.execute("CREATE TABLE heir () INHERITS (links); INSERT INTO heir VALUES (9, 1, 2)")
    assert states(sql) == {"stale"}
    for statement in ("DELETE FROM links WHERE id = 9", REFRESH, script_of(graph)):
        with pytest.raises(psycopg.Error, match="inherits from"):
            sql.execute(statement)
    with pytest.raises(dynfo.StorageError, match="inherits from"):
        graph.refresh()
    sql.execute("ALTER TABLE heir NO INHERIT links")
    assert_right(sql)
    write_and_compare(sql)


@pytest.mark.parametrize("mend", ["driver", "script", "sql"])
@pytest.mark.parametrize("harm", ["disabled", "enabled again", "dropped"])
def test_missed_writes_are_stale_until_a_refresh(db, client, harm, mend):
    graph, sql = follow(db), client()
    if harm == "dropped":
        sql.execute(f"DROP TRIGGER {graph._store.blueprint.tag}_insert ON links")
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


@pytest.mark.parametrize("rename", RENAMES)
def test_the_graph_stays_with_what_was_renamed(url, db, client, rename):
    graph, sql = follow(db), client()
    statement, table, child = RENAMES[rename]
    edges, script = f"SELECT {child}, parent FROM {table}", script_of(graph)
    sql.execute(statement)
    for number, due in enumerate(
        [
            "SELECT",
            "UPDATE g.dynfo_graph SET revision = ''",
            f"ALTER TABLE {table} DISABLE TRIGGER USER",
        ]
    ):
        sql.execute(due)
        sql.execute(f"INSERT INTO {table} ({child}, parent) VALUES ({10 + number}, 1)")
        sql.execute(script)
        assert_right(sql, edges)
    with dynfo.connect(url) as other:
        again = other.graph("g")
        assert again.refresh() == [] and again.distance(12, 4) == 4
        assert again.following() == ("links", "child", "parent", None, None, 0, 0)
        for reading_by_name in (again.check, lambda: again.impact(where="id = 1")):
            with pytest.raises(dynfo.StorageError, match=r"links.* renamed"):
                reading_by_name()
    sql.execute(removal_of(graph))
    assert not one(sql, "SELECT count(*) FROM pg_trigger")


def test_other_columns_may_change_and_followed_ones_are_held(db, client):
    graph, sql = follow(db), client()
    sql.execute(WRITES[-1])
    for change in ("ALTER note TYPE varchar(9)", "RENAME note TO n", "DROP n", "ADD m int"):
        sql.execute(f"ALTER TABLE links {change}")
        sql.execute("UPDATE links SET child = child + 10, parent = parent + 10")
        assert_right(sql)
    for change in ("ALTER TABLE links DROP child", "DROP TABLE links"):
        with pytest.raises(psycopg.errors.DependentObjectsStillExist, match=r"g\._"):
            sql.execute(change)
    with pytest.raises(psycopg.Error):
        sql.execute("ALTER TABLE links ALTER child TYPE numeric USING child + 1")
    assert graph.check().ok


@pytest.mark.parametrize(
    ("dropping", "making"),
    [
        ("DROP TABLE links CASCADE", f"{TABLE}; {ROWS}"),
        ("ALTER TABLE links DROP child CASCADE", "ALTER TABLE links ADD child int DEFAULT 9"),
    ],
    ids=["table", "column"],
)
def test_what_was_dropped_and_made_again_is_followed_again(db, client, dropping, making):
    graph, sql = follow(db), client()
    sql.execute(dropping)
    assert states(sql) == {"stale"}
    with pytest.raises(dynfo.StorageError, match=r"links|child"):
        graph.refresh()
    sql.execute(making)
    with pytest.raises(psycopg.Error, match="was dropped"):
        sql.execute(REFRESH)
    assert graph.refresh()
    write_and_compare(sql)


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


def test_a_followed_table_may_have_the_name_of_one_of_ours(db):
    db.sql("CREATE TABLE vertex (source int, target int); INSERT INTO vertex VALUES (1, 2), (2, 3)")
    assert db.follow("g", "vertex", where="vertex.source > 1", maintain=[]).check().ok
