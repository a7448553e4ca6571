"""Partitions, inheritance, renames and drops give right rows, a refusal by name, or `stale`."""

import pytest

import dynfo
from tests.postgres.operating import (
    REFRESH,
    ROWS,
    TABLE,
    WRITES,
    assert_right,
    follow,
    one,
    removal_of,
    script_of,
    states,
    write_and_compare,
)

psycopg = pytest.importorskip("psycopg")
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


@pytest.mark.slow
def test_a_renamed_graph_refuses_writes_until_it_is_opened(db, client):
    follow(db)
    sql = client()
    sql.execute("ALTER SCHEMA g RENAME TO h")
    assert one(sql, "SELECT min(state) FROM h.status") == "stale"
    with pytest.raises(psycopg.Error, match='schema "g" does not exist'):
        sql.execute(WRITES[0])
    graph = db.graph("h")
    for statement in WRITES:
        sql.execute(statement)
    assert graph.check().ok and graph.refresh() == []


@pytest.mark.slow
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


def test_a_followed_table_may_have_the_name_of_one_of_ours(db):
    db.sql("CREATE TABLE vertex (source int, target int); INSERT INTO vertex VALUES (1, 2), (2, 3)")
    assert db.follow("g", "vertex", where="vertex.source > 1", maintain=[]).check().ok
