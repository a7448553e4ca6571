"""Finding the changed rows of a followed table by sums of hashes."""

from dataclasses import replace

import pytest

import dynfo
from dynfo import Links
from dynfo.backends.duck import bucketing, catalog, comparing
from dynfo.logic import Event, Kind, Relation
from dynfo.logic.checker import check_plan
from tests.engine.support import assert_right

UUID = "'00000000-0000-000{0}-8000-00000000000{0}'"
TWO_TABLES = """
    CREATE TABLE near (source INTEGER, target INTEGER, km INTEGER);
    INSERT INTO near VALUES (1, 2, 5), (2, 3, 5);
    CREATE TABLE distant AS SELECT 3 AS source, 4 AS target, 5 AS km;
    CREATE TABLE log (n INTEGER)
"""


@pytest.fixture
def g(db):
    db.sql(TWO_TABLES)
    links = [Links(table, weight="km") for table in ("near", "distant")]
    return db.follow("g", links, vertices=("near", "source"), layout="views")


def same_hash(db):
    """Two names that differ in their eighth and sixteenth bytes."""
    return db.sql(
        "SELECT quote || min(name) || quote, quote || max(name) || quote FROM ("
        "SELECT 'station' || chr(a::INT) || '-track-' || chr(b::INT) AS name, '''' AS quote "
        "FROM range(97, 123) AS t(a), range(97, 123) AS u(b)) "
        "GROUP BY quote, hash(name) ORDER BY count(*) DESC, 1 LIMIT 1"
    ).fetchall()[0]


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("TEXT COLLATE nocase", lambda db: ("'a'", "'A'")),
        ("HUGEINT", lambda db: (0, -1)),
        ("UUID", lambda db: (UUID.format(1), UUID.format(2))),
        ("TEXT", same_hash),
    ],
)
def test_a_new_name_is_seen_though_duckdb_hashes_it_like_the_old(db, kind, names):
    old, new = names(db)
    db.sql(f"CREATE TABLE l (source {kind}, target INTEGER); INSERT INTO l VALUES ({old}, 7)")
    g = db.follow("g", "l", names="text", directed=True, layout="views")
    db.sql(f"UPDATE l SET source = {new}")
    assert list(g.edges) == [(str(new).strip("'"), "7")] and old != new


def test_a_negative_weight_is_seen_though_duckdb_hashes_it_like_zero(db):
    db.sql("CREATE TABLE l AS SELECT 1 AS source, 2 AS target, 0::DECIMAL(30, 6) AS km")
    db.follow("g", "l", weight="km", layout="views")
    with pytest.raises(dynfo.InvalidInput, match=r"-0\.000001.*bad weight"):
        db.sql("UPDATE l SET km = -0.000001")


def test_rows_that_swap_values_or_come_twice(db, g):
    for statement, length in [
        ("UPDATE near SET km = source", 3),
        ("UPDATE near SET km = 3 - km", 3),
        ("INSERT INTO near VALUES (1, 3, 1), (1, 3, 1), (3, 1, 1)", 1),
        ("DELETE FROM near WHERE rowid = (SELECT max(rowid) FROM near WHERE source = 1)", 1),
        ("DELETE FROM near WHERE source = 3", 1),
        ("DELETE FROM near WHERE source = 1 AND target = 3", 3),
    ]:
        db.sql(statement)
        assert g.distance(1, 3) == length, statement
        assert_right(g)


def test_a_write_reads_no_other_followed_table(db, g):
    [(_, plan)] = db.sql("EXPLAIN (FORMAT json) DELETE FROM near WHERE source = 1").fetchall()
    assert "main.near" in plan and "distant" not in plan.replace("near, distant", "")


def test_refresh_finds_a_missed_row_that_changed_no_edge(db, g):
    with catalog.lifted(db._backend.session, catalog.all_of_dynfo(db._backend.session)):
        db.sql("INSERT INTO distant VALUES (2, 1, 8)")
    g.refresh()
    db.sql("DELETE FROM near WHERE source = 1")
    assert g.distance(1, 2) == 8


@pytest.mark.parametrize(
    ("table", "write"),
    [
        ("edge", "DELETE FROM g.edge WHERE source = 1"),
        ("edge", "DELETE FROM near WHERE source = 1"),
        ("edge", "DELETE FROM distant"),
        ("vertex", "DELETE FROM g.vertex WHERE name = 9"),
    ],
)
def test_a_trigger_on_the_graph_cannot_write_between_the_steps(db, g, table, write):
    with pytest.raises(dynfo.DynfoError, match=r"(?i)trigger"):
        db.sql(
            f"CREATE TRIGGER note AFTER INSERT ON g.{table} INSERT INTO log VALUES (1);"
            f"CREATE TRIGGER back AFTER INSERT ON log {write};"
            "INSERT INTO near VALUES (9, NULL, 1), (4, 5, 1)"
        )
    assert sorted(g.nodes) == [1, 2, 3, 4]
    assert_right(g)


def test_all_steps_but_those_that_hash_are_first_order(g):
    blueprint = g._store.blueprint
    steps = comparing.with_changed_vertices(
        comparing.on_table(blueprint.shape, blueprint.followed, 0), blueprint.followed
    )
    others = {step.name for step in steps if step.kind is not Kind.FIRST_ORDER}
    assert others == {"sum_buckets", "refuse_bad_rows", "refuse_unseen"}
    relations = (*blueprint.relations, Relation("bucketed_0", "", bucketing.COPY.columns))
    checked = tuple(step for step in steps if step.name not in others)
    check_plan(replace(blueprint.plan, relations=relations, steps={Event.EDGE_INSERT: checked}))
