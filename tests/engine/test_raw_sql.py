import networkx as nx
import pytest

import dynfo
from dynfo.backends.duck import ddl
from scripts.write_sql import scripts
from tests.engine.support import ROOT, assert_right, both_layouts, contents, pairs, stock_shell

EVERYTHING = ["paths", "planar", "line_graph"]


def test_the_scripts_in_sql_are_up_to_date():
    shipped = {file.name: file.read_text("utf-8") for file in (ROOT / "sql").glob("*.sql")}
    assert shipped == scripts(), "run: python scripts/write_sql.py"


@pytest.mark.parametrize("name", scripts())
def test_each_script_installs_a_working_graph_in_the_stock_shell(tmp_path, name):
    file = tmp_path / "net.duckdb"
    updates = """
        INSERT INTO g.edge VALUES ('a', 'b');
        INSERT INTO g.edge VALUES ('c', 'b');
        INSERT INTO g.edge VALUES ('c', 'a');
        DELETE FROM g.edge WHERE source = 'a' AND target = 'b';
        SELECT count(*) FROM g.status WHERE state = 'stale';
    """
    assert stock_shell(file, (ROOT / "sql" / name).read_text("utf-8") + updates) == ["0"]
    with dynfo.connect(file, read_only=True) as db:  # So that the driver can mend nothing.
        assert_right(db.graph("g"), nx.path_graph("acb"))


@both_layouts
@pytest.mark.parametrize(
    ("statement", "gone", "new"),
    [
        ("INSERT INTO g.edge VALUES (0, 5), (7, 8), (8, 1)", "", "0-5 7-8 8-1"),
        ("INSERT INTO g.edge SELECT * FROM read_csv('FILE')", "", "1-4 9-2"),
        ("COPY g.edge FROM 'FILE'", "", "1-4 9-2"),
        ("INSERT INTO g.edge (target, source) SELECT 1, 4", "", "1-4"),
        ("INSERT INTO g.edge FROM g.edge WHERE false", "", ""),
        ("DELETE FROM g.edge WHERE source <= 1", "0-1 0-2 0-3 0-4 1-2 1-3 1-5", ""),
        ("DELETE FROM g.edge WHERE source = 77", "", ""),
        ("UPDATE g.edge SET target = 9 WHERE source = 4", "4-5", "4-9"),
        ("UPDATE g.edge SET source = target, target = source", "", ""),
        ("UPDATE g.edge SET target = target + 1 WHERE source = 0", "0-1", "0-5"),
        ("BEGIN; DELETE FROM g.edge; INSERT INTO g.edge VALUES (1, 9); ROLLBACK", "", ""),
        ("WITH d AS (DELETE FROM g.edge WHERE source = 4 RETURNING 1) SELECT 1", "4-5", ""),
    ],
)
def test_statements_on_edge(db, tmp_path, layout, statement, gone, new):
    (file := tmp_path / "more.csv").write_text("source,target\n1,4\n9,2\n")
    model = nx.octahedral_graph()
    g = db.create_graph("g", model, maintain=EVERYTHING, layout=layout)
    db.connection.execute(statement.replace("FILE", str(file))).fetchall()
    model.remove_edges_from(pairs(gone))
    model.add_edges_from(pairs(new))
    assert_right(g, model)
    g.refresh()
    assert db.sql("FROM g.status WHERE state = 'stale'").fetchall() == []
    assert_right(g, model)


@both_layouts
def test_statements_on_vertex_and_truncate(db, layout):
    g = db.create_graph("g", nx.octahedral_graph(), maintain=EVERYTHING, layout=layout)
    for statement, model in [
        ("DELETE FROM g.vertex WHERE name IN (0, 1)", nx.Graph(pairs("2-4 2-5 3-4 3-5 4-5"))),
        ("TRUNCATE g.edge", nx.empty_graph([2, 3, 4, 5])),
        ("INSERT INTO g.vertex VALUES (0), (7), (8)", nx.empty_graph([0, 2, 3, 4, 5, 7, 8])),
        ("TRUNCATE g.vertex", nx.Graph()),
    ]:
        db.sql(statement)
        assert_right(g, model)


def test_refusals_name_their_cause_and_change_nothing(db):
    db.create_graph("g", [("a", "b"), ("b", "c")], maintain=EVERYTHING)
    before = contents(db)
    for statement, cause in [
        ("INSERT INTO g.edge VALUES ('x', 'y'), ('z', 'z')", "loop at z"),
        ("INSERT INTO g.edge VALUES ('x', NULL)", "NULL"),
        ("INSERT INTO g.edge VALUES (NULL, 'x')", "NULL"),
        ("INSERT INTO g.edge VALUES ('a', 'b')", "a - b would be there twice"),
        ("INSERT INTO g.edge VALUES ('b', 'a')", "a - b would be there twice"),
        ("INSERT INTO g.edge VALUES ('x', 'y'), ('x', 'y')", "x - y would be there twice"),
        ("INSERT INTO g.edge VALUES ('x', 'y'), ('y', 'x')", "x - y would be there twice"),
        ("INSERT INTO g.edge VALUES ('a', repeat('x', 1001))", "longer than 1000"),
        ("UPDATE g.edge SET target = 'a' WHERE target = 'c'", "twice"),
        ("UPDATE g.edge SET target = source", "loop"),
        ("INSERT INTO g.vertex VALUES (NULL)", "NULL"),
        ("INSERT INTO g.vertex VALUES ('a')", "vertex a would be there twice"),
        ("INSERT INTO g.vertex VALUES ('x'), ('x')", "vertex x would be there twice"),
        ("UPDATE g.vertex SET name = 'x' WHERE name = 'a'", "cannot be renamed"),
        (
            "MERGE INTO g.edge USING (SELECT 'x' AS s) ON source = s "
            "WHEN NOT MATCHED THEN INSERT VALUES (s, 'a')",
            "MERGE",
        ),
    ]:
        with pytest.raises(dynfo.DynfoError, match=cause):
            db.sql(statement)
        assert contents(db) == before, statement


def test_a_macro_names_an_unknown_vertex(db):
    g = db.create_graph("g", pairs("1-2"))
    with pytest.raises(dynfo.NotFound, match="99"):
        g._store.rows("FROM {shortest_path}(1, 99)")


@pytest.mark.parametrize(
    "statement", ["INSERT INTO g.edge VALUES (7, 8)", "DELETE FROM g.vertex", "TRUNCATE g.edge"]
)
def test_a_promise_that_outlives_its_transaction_is_refused(db, statement):
    db.create_graph("g", pairs("1-2 2-3"))
    db.sql(f"SET VARIABLE {ddl.ROUTINE} = txid_current()")
    with pytest.raises(dynfo.InvalidInput, match="RESET VARIABLE"):
        db.sql(statement)


def test_a_trigger_of_the_users_own_survives_a_rebuild(db):
    g = db.create_graph("g", pairs("1-2"))
    db.sql(
        "CREATE TABLE audit (source BIGINT); CREATE TRIGGER mine AFTER INSERT ON g.edge "
        "REFERENCING NEW TABLE AS added FOR EACH STATEMENT "
        "INSERT INTO audit SELECT source FROM added"
    )
    g.repair()
    g.add_edge(5, 1)
    assert db.sql("FROM audit").fetchall() == [(5,)]
