import networkx as nx
import pytest

import dynfo
from dynfo.backends.duck.guards import ROUTINE
from scripts.write_sql import scripts
from tests.engine.support import (
    ROOT,
    assert_right,
    both_layouts,
    contents,
    pairs,
    slow,
    stock_shell,
)

EVERYTHING = ["paths", "planar", "line_graph"]


def test_the_scripts_in_sql_are_up_to_date():
    shipped = {file.name: file.read_text("utf-8") for file in (ROOT / "sql").glob("*.sql")}
    assert shipped == scripts(), "run: python scripts/write_sql.py"


@pytest.mark.parametrize(
    ("name", "row", "found"),
    [
        ("distances.weighted.sql", ", 1.5", "3.000000,2"),
        ("distances.directed.sql", "", "2"),
        ("distances.weighted.directed.sql", ", 0", "0.000000,2"),
        ("acyclic.sql", "", "2"),
    ],
)
def test_the_scripts_for_weights_and_directions_work_in_the_stock_shell(tmp_path, name, row, found):
    updates = f"""
        INSERT INTO g.edge VALUES ('a', 'b'{row}), ('a', 'c'{row});
        INSERT INTO g.edge VALUES ('b', 'c'{row});
        DELETE FROM g.edge WHERE source = 'a' AND target = 'c';
        SELECT * EXCLUDE (source, target) FROM g.distance WHERE source = 'a' AND target = 'c';
    """
    script = (ROOT / "sql" / name).read_text("utf-8")
    assert stock_shell(tmp_path / "net.duckdb", script + updates) == [found]
    with dynfo.connect(tmp_path / "net.duckdb", read_only=True) as db:
        assert_right(db.graph("g"))


@pytest.mark.parametrize("name", [n for n, text in scripts().items() if "format 1" in text[:20]])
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
        ("UPDATE g.edge SET target = m FROM unnest([9, 9]) t(m) WHERE source = 4", "4-5", "4-9"),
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
        (
            "UPDATE g.edge SET target = m FROM (VALUES ('c'), ('x')) AS t(m) WHERE source = 'a'",
            "several new values",
        ),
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
    db.sql(f"SET VARIABLE {ROUTINE} = txid_current()")
    with pytest.raises(dynfo.InvalidInput, match="RESET VARIABLE"):
        db.sql(statement)


def test_a_trigger_of_the_users_own_survives_and_may_write_to_another_graph(db):
    g, mirror = db.create_graph("g"), db.create_graph("mirror", names="integer")
    db.sql(
        "CREATE TRIGGER mine AFTER INSERT ON g.edge REFERENCING NEW TABLE AS added "
        "FOR EACH STATEMENT INSERT INTO mirror.edge FROM added"
    )
    g.add_edge(1, 2)
    g.repair()
    g.add_edge(5, 1)
    assert_right(mirror, nx.Graph(pairs("1-2 5-1")))


def test_a_trigger_cannot_slip_a_vertex_past_the_steps(db):
    g = db.create_graph("g", pairs("1-2 2-3"))
    db.sql("CREATE TRIGGER mine AFTER INSERT ON g.edge INSERT INTO g.vertex VALUES (9)")
    with pytest.raises(dynfo.InvalidInput, match="cannot add vertices"):
        g.add_edge(1, 3)


@pytest.mark.parametrize("program", ["distances", slow("paths")])
@pytest.mark.parametrize("column", ["name", "id", "v", "x", "c", "one", "state", "hop", "word"])
def test_a_macro_takes_a_column_of_any_name(db, program, column):
    db.create_graph("g", nx.path_graph("abcd"), maintain=[program, "line_graph"])
    found = db.sql(
        f"""
        SELECT g.vertex_id({column}), g.adjacent('b', {column}),
            (SELECT count(*) FROM g.shortest_path('a', {column})),
            (SELECT count(*) FROM g.neighbors({column}))
        FROM g.vertex AS t({column}) ORDER BY {column}
        """
    ).fetchall()
    assert found == [(0, True, 1, 1), (1, False, 2, 2), (2, True, 3, 2), (3, False, 4, 1)]


def test_a_number_given_to_a_macro_is_read_as_the_graphs_text(db):
    db.create_graph("g", nx.path_graph(["007", "1", "2", "7"]))
    assert db.sql("SELECT name FROM g.shortest_path(7, 1)").fetchall() == [("7",), ("2",), ("1",)]


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("SET default_order = 'DESC'", "default_order"),
        ("SET default_collation = 'nocase'", "default_collation"),
        ("ATTACH ':memory:' AS other; USE other", "moved to the database 'other'"),
    ],
)
def test_settings_that_would_change_the_answers_are_refused(db, setting, cause):
    g = db.create_graph("g", nx.path_graph("abc"))
    db.sql(setting)
    with pytest.raises(dynfo.InvalidInput, match=cause):
        g.add_edge("a", "c")
