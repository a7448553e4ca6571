"""One graph over several tables."""

import pytest

import dynfo
from dynfo import Links
from tests.engine.support import assert_right, slow

TABLES = """
    CREATE TABLE person (id INTEGER); INSERT INTO person VALUES (1), (2);
    CREATE TABLE membership (user_id INTEGER, team_id INTEGER, since TEXT);
    INSERT INTO membership VALUES (1, 1, 'May');
    CREATE TABLE team (id INTEGER, parent_id INTEGER); INSERT INTO team VALUES (1, 2), (2, NULL)
"""
MEMBERS = Links("membership", source="user_id", target="team_id", prefixes=("user:", "team:"))
TEAMS = Links("team", source="id", target="parent_id", prefixes=("team:", "team:"))


@pytest.mark.parametrize("layout", ["views", pytest.param("cells", marks=pytest.mark.slow)])
def test_a_write_to_any_of_the_tables_keeps_the_graph_true(db, layout):
    db.sql(TABLES)
    vertices = [("person", "id", "user:"), ("team", "id", "team:")]
    g = db.follow("g", [MEMBERS, TEAMS], vertices=vertices, layout=layout)
    reaches = "SELECT g.reaches('user:1', 'team:2'), g.reaches('user:2', 'nobody')"
    assert db.sql(reaches).fetchall() == [(True, False)]
    for statement, names in [
        ("INSERT INTO person VALUES (3)", "t1 t2 u1 u2 u3"),
        ("DELETE FROM person", "t1 t2 u1"),
        ("UPDATE membership SET user_id = 4", "t1 t2 u4"),
        ("DELETE FROM team", "t1 u4"),
        ("TRUNCATE membership", ""),
    ]:
        db.sql(statement)
        assert " ".join(sorted(name[0] + name[-1] for name in g.nodes)) == names
        assert_right(g)
    assert db.sql(reaches).fetchall() == [(False, False)]
    assert db.sql("SELECT format FROM g.dynfo_graph").fetchall() == [(3,)]


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (
            [Links("membership", source="user_id", target="since")],
            {},
            "two types.*since is VARCHAR",
        ),
        ([MEMBERS, Links("team", source="id", target="boss")], {}, "boss"),
        ([MEMBERS, Links("team", source=1, target=2, weight="id")], {}, "have no weight"),
        ([MEMBERS], {"where": "true"}, "give where to each"),
        ([MEMBERS], {"names": "integer"}, "prefixes are text"),
        ([MEMBERS], {"vertices": ("person", "name")}, "name"),
        ([MEMBERS], {"vertices": "person"}, r"\(table, column\)"),
        ([Links("team", prefixes="t:")], {}, "two texts"),
        ([], {}, "list of Links"),
    ],
)
def test_what_cannot_be_followed_is_refused(db, table, options, cause):
    db.sql(TABLES)
    with pytest.raises(dynfo.InvalidInput, match=cause):
        db.follow("g", table, **options)
    assert db.graphs() == []


ROADS = """
    CREATE TABLE ways (id INTEGER PRIMARY KEY, a INTEGER, z INTEGER, cost DOUBLE, back DOUBLE);
    INSERT INTO ways VALUES (1, 1, 2, 5, 6), (2, 2, 3, 5, -1);
    CREATE TABLE ferry AS SELECT 2 AS port, 3 AS quay, 9 AS minutes, 'old' AS note;
    CREATE TABLE town AS SELECT 7 AS id
"""


def roads(db, *, weighted=True, **options):
    def links(table, source, target, weight):
        where = f"{weight} >= 0" if table == "ways" else None
        return Links(table, source=source, target=target, weight=weighted and weight, where=where)

    parts = [("ways", "a", "z", "cost"), ("ways", "z", "a", "back"), ("ferry", 1, 2, "minutes")]
    options = {"layout": "views", "directed": True, "vertices": ("town", "id")} | options
    return db.follow("g", [links(*part) for part in parts], **options)


@pytest.fixture
def g(db):
    db.sql(ROADS)
    return roads(db)


@pytest.mark.parametrize(
    "options",
    [
        {},
        slow({"weighted": False, "layout": "tables", "names": "text"}),
        slow({"directed": False, "layout": "cells"}),
        slow({"maintain": ["acyclic"], "vertices": None}),
        slow({"weighted": False, "directed": False, "maintain": ["planar", "line_graph"]}),
    ],
    ids=str,
)
def test_parallel_rows_across_tables_in_each_shape(db, options):
    db.sql(ROADS)
    g = roads(db, **options)
    ends = ("2", "3") if "names" in options else (2, 3)
    for statement, stays in [
        ("DELETE FROM ways WHERE id = 2", True),
        ("INSERT OR REPLACE INTO ways VALUES (1, 3, 2, -1, 4), (5, 7, 1, 1, 1)", True),
        ("UPDATE town SET id = 2", True),
        ("TRUNCATE ferry", True),
        ("UPDATE ways SET back = -1", False),
    ]:
        db.sql(statement)
        assert g.has_edge(*ends) == stays, statement
        assert_right(g)


@pytest.mark.parametrize(
    "move",
    [
        "WITH d AS (DELETE FROM ways WHERE id = 2 RETURNING *), "
        "i AS (INSERT INTO ferry SELECT a, z, 7, '' FROM d RETURNING *) FROM i",
        "CREATE TRIGGER a_move AFTER INSERT ON ferry DELETE FROM ways WHERE id = 2; {insert}",
        "CREATE TRIGGER move AFTER INSERT ON ferry DELETE FROM ways WHERE id = 2; {insert}",
        "CREATE TABLE gone (id INTEGER); CREATE TRIGGER move AFTER INSERT ON gone FOR EACH ROW "
        "DELETE FROM ways WHERE id = NEW.id; INSERT INTO gone VALUES (2), (8), (9); {insert}",
    ],
    ids=["cte", "early trigger", "late trigger", "row trigger"],
)
def test_one_statement_writes_to_two_tables(db, g, move):
    db.connection.execute(move.format(insert="INSERT INTO ferry VALUES (2, 3, 7, '')")).fetchall()
    assert g.distance(1, 3) == 12
    assert_right(g)


def test_what_if_takes_writes_to_each_table_back(db, g):
    with g.what_if():
        db.sql("DELETE FROM ways WHERE id = 2; UPDATE town SET id = 8")
        assert (g.distance(1, 3), sorted(g.nodes)) == (14, [1, 2, 3, 8])
        db.sql("UPDATE ferry SET quay = 4")
        g.add_edge(4, 8, weight=1)
        assert (g.distance(1, 8), sorted(g.nodes)) == (15, [1, 2, 4, 8])
    with pytest.raises(dynfo.InvalidInput, match="would undo"), g.what_if():
        g.remove_node(7)
        db.sql("DELETE FROM ferry")
    db.sql("DELETE FROM ways WHERE id = 2")
    assert (g.distance(1, 3), sorted(g.nodes)) == (14, [1, 2, 3, 7])
    assert_right(g)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("INSERT INTO ferry VALUES (1, 3, -2, 'typo')", "'note': typo.* of ferry has a bad weight"),
        ("UPDATE ways SET back = 1e13", "of ways has a bad weight"),
        ("INSERT INTO g.vertex VALUES (5)", "write to that instead"),
        ("DELETE FROM g.vertex WHERE name = 7", "write to that instead"),
        ("ALTER TABLE ferry DROP minutes", "a graph needs"),
        ("ALTER TABLE town RENAME id TO code", "a graph needs"),
    ],
)
def test_a_bad_write_is_refused_and_changes_nothing(db, g, statement, cause):
    with pytest.raises(dynfo.DynfoError, match=cause):
        db.sql(statement)
    assert g.distance(1, 3) == 10
    assert_right(g)


@pytest.mark.parametrize(
    "upkeep",
    [
        lambda db, g: g.repair(),
        lambda db, g: roads(db, replace=True),
        lambda db, g: db.sql("ALTER TABLE ferry DROP note"),
        lambda db, g: db.sql("ALTER TABLE ferry ALTER minutes TYPE DECIMAL(20, 2)"),
        lambda db, g: db.sql("ALTER TABLE town ALTER id TYPE BIGINT USING id + 1"),
    ],
    ids=["repair", "replace", "drop a column", "retype a weight", "retype the vertices"],
)
def test_writes_are_followed_after_upkeep(db, g, upkeep):
    upkeep(db, g)
    g = db.graph("g")
    for statement, length in (("DELETE FROM ways WHERE id = 2", 14), ("DELETE FROM ferry", None)):
        db.sql(statement)
        assert db.sql(
            "SELECT min(length) FROM g.distance WHERE source = 1 AND target = 3"
        ).fetchall() == [(length,)]
        assert_right(g)


def test_one_replaced_table_makes_the_graph_stale_until_a_refresh(db, g):
    db.sql("CREATE OR REPLACE TABLE ferry AS SELECT 2 AS port, 3 AS quay, 8 AS minutes")
    db.sql("DELETE FROM ways WHERE id = 2")
    assert db.sql("SELECT state FROM g.status").fetchall() == [("stale",)]
    g.refresh()
    assert g.distance(1, 3) == 13
    db.sql("DELETE FROM ferry")
    assert sorted(g.nodes) == [1, 2, 7]
    assert_right(g)


def test_acyclic_is_enforced_on_names_with_prefixes(db):
    db.sql(TABLES)
    g = db.follow("g", [MEMBERS, TEAMS], directed=True, enforce=["acyclic"], layout="views")
    with pytest.raises(dynfo.NotInClass):
        db.sql("UPDATE team SET parent_id = 1 WHERE id = 2")
    with pytest.raises(dynfo.NotInClass, match="a row of team leads from team:2 to itself"):
        db.sql("UPDATE team SET parent_id = 2")
    assert g.has_path("user:1", "team:2")
