"""Writes and names that could get past the triggers. Each gives right rows, or is refused."""

import duckdb
import pytest

import dynfo
from dynfo.backends.duck import catalog
from dynfo.harness import difftest
from tests.engine.support import assert_right, stock_shell

TABLE = """
    CREATE TABLE l (id INTEGER PRIMARY KEY, source TEXT, target TEXT, up BOOLEAN);
    INSERT INTO l VALUES (1, 'a', 'b', true), (2, 'b', 'c', true)
"""
CUT = "DELETE FROM l WHERE id = 2"


@pytest.fixture
def g(db):
    db.sql(TABLE)
    return db.follow("g", "l", where="up")


@pytest.mark.parametrize(("before", "after"), [(CUT, "SELECT 1"), ("FROM l", CUT)])
@pytest.mark.parametrize("is_replaced", [False, True])
def test_a_write_that_overlaps_the_new_triggers_cannot_commit(db, before, after, is_replaced):
    db.sql(TABLE)
    if is_replaced:
        g = db.follow("g", "l")
        db.sql("CREATE OR REPLACE TABLE l AS FROM l")
    db.sql("CREATE INDEX ends ON l (source); COMMENT ON TABLE l IS 'it''s ours'")
    other = db.connection.cursor()
    other.execute(f"BEGIN; {before}")
    g.refresh() if is_replaced else db.follow("g", "l")
    with pytest.raises(duckdb.TransactionException):
        other.execute(f"{after}; COMMIT")
    assert db.graph("g").distance("a", "c") == 2
    assert_right(db.graph("g"))
    comment = "SELECT comment FROM duckdb_tables() WHERE table_name = 'l'"
    assert db.sql(comment).fetchall() == [("it's ours",)]


def test_follow_fails_if_a_write_committed_after_its_transaction_began(db):
    db.sql(f"{TABLE}; BEGIN; INSERT INTO l VALUES (3, 'c', 'd', true)")
    db.connection.cursor().execute(CUT).close()
    with pytest.raises(dynfo.Conflict, match="another transaction"):
        db.follow("g", "l")
    db.sql("ROLLBACK")
    assert db.follow("g", "l").number_of_edges() == 1


def test_follow_takes_the_writes_of_its_own_transaction(db):
    db.sql(f"{TABLE}; BEGIN; INSERT INTO l VALUES (3, 'c', 'd', true)")
    graphs = [db.follow(name, "l") for name in "gh"]
    db.sql("COMMIT")
    assert [g.distance("a", "d") for g in graphs] == [3, 3]


def test_refresh_and_opening_compare_the_table_with_the_graph(db, g):
    for statement, length in ((CUT, None), ("INSERT INTO l VALUES (2, 'a', 'c', true)", 1)):
        with catalog.lifted(db._backend.session, catalog.all_of_dynfo(db._backend.session)):
            db.sql(statement)
        assert g.status("distances").holds and not g.check().ok
        g.refresh() if length is None else dynfo.connect(db.connection)
        assert g.distance("a", "c") == length
        assert_right(g)


@pytest.mark.parametrize("name", ["a_log", "write_log", "記録"])
@pytest.mark.parametrize("table", ["l", "own.edge"])
def test_a_trigger_that_writes_back_is_refused(db, g, table, name):
    graph = g if table == "l" else db.create_graph("own", [("a", "b"), ("b", "c")])
    db.sql(
        f"CREATE TABLE log (n INTEGER);"
        f"CREATE TRIGGER {name} AFTER INSERT ON {table} INSERT INTO log VALUES (1);"
        f"CREATE TRIGGER back AFTER INSERT ON log DELETE FROM {table} WHERE source = 'a'"
    )
    writes = [lambda: db.sql("INSERT INTO l VALUES (3, 'c', 'd', true)")]
    if table != "l":
        writes = [lambda: db.sql("INSERT INTO own.edge VALUES ('c', 'd')")]
        writes += [lambda: graph.add_edge("c", "d")] * 5
    for write in writes:
        if (table, name) == ("l", "a_log"):  # It runs before the comparison, which then sees it.
            write()
            assert graph.distance("a", "d") is None
        else:
            with pytest.raises(dynfo.InvalidInput, match=r"wr[io]tes? back"):
                write()
        assert_right(graph)


@pytest.mark.parametrize(
    "shadow",
    [
        "CREATE TEMP TABLE l AS SELECT 3 AS id, 'c' AS source, 'd' AS target, true AS up",
        "CREATE TEMP VIEW l AS SELECT 'another kind of table' AS note",
        "CREATE MACRO least(a, b) AS b; CREATE MACRO min(a) AS max(a)",
        "CREATE TEMP MACRO lower(a) AS 'y'; CREATE TEMP MACRO error(a) AS NULL",
    ],
)
def test_a_shadowed_name_changes_no_row(db, shadow):
    db.sql(TABLE)
    g = db.follow("g", "l", where="main.l.up AND lower(source) <> 'y'")
    db.sql(f"{shadow}; INSERT INTO memory.main.l VALUES (3, 'd', 'c', true)")
    assert db.sql("SELECT g.distance_between('a', 'd')").fetchall() == [(3,)]
    assert g.refresh() == [] and g.distance("a", "d") == 3
    if "MACRO" in shadow:
        assert db.follow("h", "l").distance("d", "a") == 3
    else:
        with pytest.raises(dynfo.InvalidInput, match="temporary table or view hides"):
            db.follow("h", "l")


@pytest.mark.parametrize("macro", ['"+"(a, b) AS a', '"||"(a, b) AS a', "list_value(a, b) AS NULL"])
def test_a_replaced_operator_is_refused(db, g, macro):
    db.sql(f"CREATE TEMP MACRO {macro}")
    with pytest.raises(dynfo.DynfoError):
        db.sql(CUT)
    assert db.sql("SELECT count(*) FROM l").fetchall() == [(2,)]


TIMED = """
    CREATE MACRO mine(x) AS x;
    CREATE TABLE t (source INTEGER, target INTEGER, n INTEGER, d DATE, seen TIMESTAMP,
        zoned TIMESTAMPTZ, is_fresh AS (seen > now() - INTERVAL 4 SECOND), is_odd AS (n % 2 = 1),
        is_also_fresh AS (is_fresh), is_mine AS (mine(n) > 0), drawn AS (floor(random())::INTEGER));
    INSERT INTO t VALUES (1, 2, 3, '2024-05-06', '2024-05-06', NULL)
"""


@pytest.mark.parametrize(
    "options",
    [
        {"where": "seen > ago(INTERVAL 4 SECOND)"},
        {"where": "is_fresh"},
        {"where": "is_also_fresh"},
        {"where": "is_mine"},
        {"where": "seen > TIMESTAMPTZ '2020-01-01 00:00:00+00'"},
        {"where": "zoned > seen"},
        {"where": "d < today()"},
        {"where": "rowid < 1"},
        {"source": "drawn", "target": "target"},
        {"weight": "drawn"},
    ],
    ids=str,
)
def test_what_changes_without_a_write_is_refused(db, options):
    db.sql(TIMED)
    with pytest.raises(dynfo.InvalidInput, match="changes without a write"):
        db.follow("g", "t", **options)


def test_a_condition_of_the_row_alone_is_accepted(db):
    db.sql(TIMED)
    tests = [
        *("n + 1 > 2", "year(d) = 2024", "date_trunc('month', seen) = DATE '2024-05-01'"),
        *("strftime(d, '%Y') = '2024'", "zoned IS NULL", "is_odd", "nullif(n, 0) > 0"),
        *("extract(day FROM d) = 6", "trim(BOTH '0' FROM n::TEXT) = '3'", "n IN(3)"),
    ]
    g = db.follow("g", "t", where=" AND ".join(tests))
    assert g.has_edge(1, 2)
    db.sql("UPDATE t SET n = 1")
    assert not g.has_edge(1, 2)


@pytest.mark.parametrize("kind", ["FLOAT", "DOUBLE"])
def test_a_float_weighs_what_it_prints_as(db, kind, recwarn):
    db.sql(f"CREATE TABLE w (source TEXT, target TEXT, km {kind})")
    db.sql("INSERT INTO w VALUES ('a', 'b', 86.4)")
    g = db.follow("g", "w", weight="km")
    db.sql("INSERT INTO w VALUES ('b', 'c', 1234.56)")
    assert g.distance("a", "c") == 1320.96 and not recwarn


def test_what_if_keeps_its_updates_or_refuses_a_write_to_the_table(db, g):
    with pytest.raises(dynfo.InvalidInput, match="would undo"), g.what_if():
        g.remove_edge("a", "b")
        db.sql("UPDATE l SET up = true")
    with g.what_if():
        db.sql("INSERT INTO l VALUES (3, 'c', 'd', true)")
        g.remove_edge("a", "b")
        assert (g.distance("b", "d"), g.distance("a", "c")) == (2, None)
    assert g.distance("a", "c") == 2


def test_a_history_trigger_is_sent_from_edge_to_the_followed_table(db, g):
    log = "CREATE TRIGGER log_changes AFTER DELETE ON {} INSERT INTO history FROM g.last_change"
    db.sql(f"CREATE TABLE history AS FROM g.last_change LIMIT 0; {log.format('g.edge')}")
    with pytest.raises(dynfo.InvalidInput, match=r"log_changes .* Create it on the table l "):
        db.sql(CUT)
    db.sql(
        f"DROP TRIGGER log_changes ON g.edge; {log.format('l')}; CREATE TABLE gone (name TEXT);"
        "CREATE TRIGGER log_edges AFTER DELETE ON g.edge REFERENCING OLD TABLE AS old_edges "
        f"INSERT INTO gone SELECT target FROM old_edges; {CUT}"
    )
    logged = db.sql("FROM history WHERE source < target ORDER BY 1").fetchall()
    assert logged == [("a", "c", 2, None), ("b", "c", 1, None)]
    assert db.sql("FROM gone").fetchall() == [("c",)]


def test_a_foreign_key_to_the_table_gets_a_warning(db):
    db.sql(f"{TABLE}; CREATE TABLE ticket (link INTEGER REFERENCES l (id))")
    db.sql("INSERT INTO ticket VALUES (1)")
    with pytest.warns(dynfo.GraphWarning, match="foreign key of ticket"):
        db.follow("g", "l", where="up")
    with pytest.raises(dynfo.SqlError, match="foreign key"):  # Once this passes, drop the warning.
        db.sql("UPDATE l SET up = false")


def test_any_alteration_works_through_the_driver(db):
    db.sql("CREATE TABLE l AS SELECT 1 AS id, 'a' AS source, 'b' AS target, 0 AS x, 0 AS y")
    g = db.follow("g", "l")
    db.sql("-- Größe is gone\nALTER TABLE l DROP COLUMN x")
    db.sql("/* so is this */ alter table l drop y;")
    db.sql("ALTER TABLE l ADD PRIMARY KEY (id)")
    db.sql("INSERT OR REPLACE INTO l VALUES (1, 'a', 'c')")
    assert list(g.edges) == [("a", "c")]


def test_the_shell_reads_the_scripts_names_of_triggers(tmp_path):
    with dynfo.connect(file := tmp_path / "work.duckdb") as db:
        db.sql(TABLE)
        db.follow("g", "l")
    script = "CREATE TEMP TABLE l AS SELECT 3, 'c', 'd', true; INSERT INTO work.main.l FROM temp.l;"
    assert stock_shell(file, script + "SELECT g.distance_between('a', 'd');") == ["3"]


@pytest.mark.parametrize(
    "client", ["follow-overlap", "follow-write-back", "follow-shadowed", "sql-write-back"]
)
def test_the_harness_has_a_client_for_each(client):
    outcome = difftest(["distances"], workloads=["random"], layouts=["views"], clients=[client])
    assert outcome.ok and outcome.actions, str(outcome)


def test_a_loop_is_a_cycle_where_acyclic_is_enforced(db):
    db.sql("CREATE TABLE tree AS FROM (VALUES (1, 1), (2, 1), (3, 2)) AS t(id, parent_id)")
    options = {"source": "id", "target": "parent_id", "directed": True, "enforce": ["acyclic"]}
    with pytest.raises(dynfo.NotInClass, match="leave those rows out with where"):
        db.follow("g", "tree", **options)
    g = db.follow("g", "tree", where="id <> 1", **options)
    with pytest.raises(dynfo.NotInClass, match="from 2 to itself") as refusal:
        db.sql("UPDATE tree SET parent_id = id WHERE id = 2")
    assert refusal.value.witness == {2} and g.ancestors(1) == {2, 3}
