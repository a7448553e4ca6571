"""Ordinary SQL of a demanding user: settings, odd statements, and their own columns."""

import subprocess
import sys

import duckdb
import networkx as nx
import pytest

import dynfo
from dynfo.backends.duck import installation
from dynfo.backends.duck.errors import translate
from dynfo.backends.duck.migrations import copy_database
from tests.engine.support import ROOT, assert_right, contents, pairs, stock_shell

# Of all in duckdb_settings(), those that change how SQL is read, what it gives, or its row order.
SETTINGS = [
    "default_collation = 'nocase'",
    "default_order = 'DESC'",
    "default_null_order = 'NULLS_FIRST'",
    "integer_division = true",
    "errors_as_json = true",
    "preserve_identifier_case = 'uppercase'",
    "enable_view_dependencies = true",
    *(
        pytest.param(setting, marks=pytest.mark.slow)
        for setting in (
            "default_collation = 'noaccent'",
            "preserve_identifier_case = 'lowercase'",
            "enable_macro_dependencies = true",
            "ieee_floating_point_ops = false",
            "preserve_insertion_order = false",
            "scalar_subquery_error_on_multiple_rows = false",
            "order_by_non_integer_literal = true",
            "dialect_compatibility_mode = 'spark'",
            "default_transaction_invalidation_policy = 'SYNTACTIC_ERRORS_DO_NOT_INVALIDATE'",
            "enable_optimizer = false",
            "disabled_optimizers = 'expression_rewriter,filter_pushdown'",
            "python_enable_replacements = false",
            "pandas_analyze_sample = 0",
            "warnings_as_errors = true",
            "immediate_transaction_mode = true",
            "search_path = 'g,main'",
            "TimeZone = 'Asia/Tokyo'",
        )
    ),
]
PATH = ["a", "b", "c", "á", "A"]


def batch(g, strategy):
    with g.batch(strategy):
        g.add_edge("A", "B")


def answers(db, name):
    views = ("distance", "closeness", "eccentricity", "component", "line_edge")
    queries = [f"FROM {name}.{view}" for view in views]
    queries += [f"FROM {name}.shortest_path('b', 'A')", f"SELECT {name}.distance_between('b', 'A')"]
    return [sorted(db.connection.execute(query).fetchall()) for query in queries]


@pytest.mark.parametrize("setting", SETTINGS)
def test_under_a_setting_each_way_of_writing_is_right_or_refused(db, setting):
    g = db.create_graph("g", nx.path_graph(PATH), layout="views")
    db.sql("CREATE TABLE links AS FROM g.edge")
    followed, name = db.follow("f", "links", layout="views"), setting.split()[0]
    model, before = nx.path_graph(PATH), answers(db, "g")
    if name == "warnings_as_errors":
        db.sql("SET enable_logging = true")  # DuckDB asks for it first.
    db.sql(f"SET {setting}")
    assert answers(db, "g") == before
    ways = [
        (lambda: db.create_graph("h", nx.path_graph(PATH)), []),
        (lambda: db.sql("INSERT INTO links VALUES ('B', 'A')"), []),
        (lambda: db.sql("INSERT INTO g.edge VALUES ('C', 'a')"), [("C", "a")]),
        (lambda: db.sql("INSERT INTO g.edge VALUES ('D', 'a'), ('d', 'C')"), ["Da", "dC"]),
        (lambda: g.add_edge("c", "E"), [("c", "E")]),
        (lambda: batch(g, "rebuild"), [("A", "B")]),
        (g.repair, []),
        (g.compact, []),
    ]
    for write, new in ways:
        try:
            write()
            model.add_edges_from(new)
        except dynfo.InvalidInput as refusal:
            assert name in str(refusal)
    db.sql(f"RESET {name}")
    assert_right(g, model)
    assert_right(followed)
    if "h" in db.graphs():
        assert answers(db, "h") == before


def test_a_collation_costs_a_repair_no_vertex(db):
    g = db.create_graph("g", [("a", "b"), ("A", "b")])
    db.sql("SET default_collation = 'nocase'")
    with pytest.raises(dynfo.InvalidInput, match="default_collation"):
        g.repair()
    assert (g.distance("a", "A"), list(g.nodes), g.degree["a"]) == (2, ["a", "b", "A"], 1)


def test_closeness_does_not_keep_the_division_that_it_was_made_under(db):
    db.sql("SET integer_division = true")
    db.create_graph("g", nx.path_graph(4))
    found = db.sql("SELECT closeness FROM g.closeness ORDER BY name").fetchall()
    assert found == [(0.5,), (0.75,), (0.75,), (0.5,)]


@pytest.mark.filterwarnings("ignore::dynfo.GraphWarning")
def test_a_repair_merges_exact_repeats_and_no_others(db):
    g = db.create_graph("g", pairs("1-2 2-3"))
    db.sql("ALTER TABLE g.edge ADD COLUMN note TEXT")
    g._store.drop_triggers()
    db.sql("INSERT INTO g.edge VALUES (2, 1, NULL), (2, 3, 'mine')")
    with pytest.raises(dynfo.StorageError, match="2 - 3 has several rows that differ"):
        g.repair()
    assert db.sql("SELECT count(*) FROM g.edge").fetchall() == [(4,)]
    db.sql("DELETE FROM g.edge WHERE target = 3 AND note IS NULL")
    with pytest.warns(dynfo.GraphWarning, match="1 exact repeat of the edge 1 - 2"):
        assert len(g.repair()) == 1
    assert db.sql("FROM g.edge ORDER BY 1").fetchall() == [(1, 2, None), (2, 3, "mine")]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("DELETE FROM g.edge WHERE source = 1", "INSERT INTO g.edge SELECT source, 3 FROM d"),
        (
            "INSERT INTO g.edge VALUES (0, 2)",
            "DELETE FROM g.edge WHERE target IN (SELECT 1 FROM d)",
        ),
        ("UPDATE g.edge SET target = 3 WHERE source = 0", "INSERT INTO g.edge SELECT 0, 2 FROM d"),
        ("DELETE FROM g.vertex WHERE name = 3", "INSERT INTO g.edge SELECT 0, 2 FROM d"),
        ("DELETE FROM g.vertex WHERE name = 9", "INSERT INTO g.vertex SELECT name + 1 FROM d"),
        ("INSERT INTO g.edge VALUES (0, 7)", "INSERT INTO g.vertex SELECT 8 FROM d"),
    ],
)
def test_a_write_that_duckdb_hides_from_the_triggers_is_refused(db, first, second):
    db.create_graph("g", nx.compose(nx.path_graph(4), nx.empty_graph([9])))
    before = contents(db)
    with pytest.raises(dynfo.InvalidInput, match="RETURNING feeds another write"):
        db.sql(f"WITH d AS ({first} RETURNING *), i AS ({second} RETURNING *) FROM i")
    assert contents(db) == before


def test_other_chains_of_writes_are_right(db):
    g = db.create_graph("g", nx.path_graph(4), maintain=["paths"])
    db.sql("CREATE TABLE archive AS FROM g.edge LIMIT 0")
    db.connection.execute(
        "WITH d AS (DELETE FROM g.edge WHERE source = 1 RETURNING *), "
        "a AS (INSERT INTO archive FROM d RETURNING *), "
        "i AS (INSERT INTO g.edge VALUES (1, 3) RETURNING *) FROM a"
    )
    assert g.distance(1, 2) == 2
    assert_right(g, nx.Graph(pairs("0-1 1-3 2-3")))


def test_a_row_trigger_feeds_the_graph(db):
    g = db.create_graph("g", nx.path_graph(6), maintain=["paths", "line_graph"])
    db.sql("CREATE TABLE t (a INTEGER, b INTEGER)")
    db.sql(
        "CREATE TRIGGER a AFTER INSERT ON t FOR EACH ROW INSERT INTO g.edge VALUES (new.a, new.b)"
    )
    db.sql(
        "CREATE TRIGGER b AFTER DELETE ON t FOR EACH ROW DELETE FROM g.vertex WHERE name = old.b"
    )
    db.sql("INSERT INTO t VALUES (0, 5), (1, 4)")
    assert g.neighbors(0) == [1, 5]
    db.sql("INSERT INTO t VALUES (7, 8), (8, 9), (9, 0)")
    assert_right(g)
    g.repair()  # The user's triggers depend on every table that this makes again.
    db.sql("DELETE FROM t WHERE b IN (8, 9)")
    assert_right(g, nx.compose(nx.Graph(pairs("0-1 1-2 2-3 3-4 4-5 0-5 1-4")), nx.empty_graph([7])))


def test_a_trigger_named_after_ours_reads_the_new_distances_also_in_a_batch(db):
    g = db.create_graph("g", nx.path_graph(4))
    db.sql("CREATE TABLE log (diameter INTEGER)")
    db.sql("CREATE TRIGGER z AFTER INSERT ON g.edge INSERT INTO log SELECT max(l) FROM g.level")
    with g.batch("rebuild"):
        g.add_edge(0, 3)
    assert db.sql("FROM log").fetchall() == [(2,)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("column", ["label", "line", "id", "place", "a", "x", "w", "message"])
def test_columns_and_indexes_of_the_users_own_work_and_stay(db, column):
    g = db.create_graph("g", maintain=["paths", "line_graph"] if column == "id" else ["distances"])
    for table in ("edge", "vertex"):
        db.sql(f"ALTER TABLE g.{table} ADD COLUMN {column} TEXT DEFAULT 'new'")
        db.sql(f"CREATE INDEX by_{table} ON g.{table} ({column})")
    db.sql("CREATE UNIQUE INDEX ends ON g.edge (source, target); COMMENT ON TABLE g.edge IS 'mine'")
    g.add_edge(1, 2)
    db.sql("INSERT INTO g.edge VALUES (2, 3, 'kept'), (3, 4, 'kept')")
    g.refresh()
    db.sql(
        f"UPDATE g.vertex SET {column} = 'kept' WHERE name = 1; UPDATE g.edge SET {column} = 'kept'"
    )
    assert db.sql("SELECT DISTINCT state FROM g.status").fetchall() == [("holds",)]
    with g.batch("rebuild"):
        g.remove_node(4)
    g.repair()
    assert db.sql(f"SELECT {column} FROM g.edge").fetchall() == [("kept",)] * 2
    assert db.sql("FROM g.vertex ORDER BY 1").fetchall() == [(1, "kept"), (2, "new"), (3, "new")]
    assert db.sql("SELECT count(*) FROM duckdb_indexes()").fetchall() == [(3,)]
    assert db.sql("SELECT table_name FROM duckdb_tables() WHERE comment = 'mine'").fetchall() == [
        ("edge",)
    ]
    assert g.shortest_path(1, 3) == [1, 2, 3]
    assert_right(g, nx.path_graph([1, 2, 3]))


def test_a_column_of_the_users_can_be_dropped_and_one_of_ours_cannot(db):
    g = db.create_graph("g", pairs("1-2"))
    db.sql("ALTER TABLE g.edge ADD COLUMN note TEXT")
    db.sql("ALTER TABLE g.edge DROP COLUMN note")
    with pytest.raises(dynfo.SqlError, match="source"):
        db.sql("ALTER TABLE g.edge RENAME COLUMN source TO origin")
    db.sql("INSERT INTO g.edge VALUES (2, 3)")
    assert_right(g, nx.path_graph([1, 2, 3]))


def test_status_is_stale_while_triggers_are_missing(tmp_path):
    with dynfo.connect(tmp_path / "net.duckdb") as db:
        db.create_graph("g", nx.path_graph(4))
        db.sql(f"EXPORT DATABASE '{tmp_path / 'dump'}'")
    script = f"""
        IMPORT DATABASE '{tmp_path / "dump"}'; INSERT INTO g.edge VALUES (0, 3);
        SELECT state FROM g.status;
    """
    assert stock_shell(tmp_path / "copy.duckdb", script) == ["stale"]
    attached = f"ATTACH '{tmp_path / '{}.duckdb'}' AS other; SELECT state FROM other.g.status;"
    assert [stock_shell(":memory:", attached.format(n)) for n in ("net", "copy")] == [
        ["holds"],
        ["stale"],
    ]
    with dynfo.connect(tmp_path / "copy.duckdb") as db:
        g = db.graph("g")
        assert g.status("distances").holds and g.distance(0, 3) == 1
        db.sql("DROP TRIGGER dynfo_delete_001_find_links ON g.edge")
        assert g.status("distances").state == "stale"
        with pytest.raises(dynfo.StorageError, match="lost triggers"), g.batch("rebuild"):
            g.add_edge(0, 2)
        assert g.refresh() == ["distances"] and g.status("distances").holds


@pytest.mark.parametrize(
    "damage",
    [
        "DROP TABLE bad.program CASCADE",
        "DELETE FROM bad.dynfo_graph",
        "UPDATE bad.dynfo_graph SET layout = 'odd'",
        "UPDATE bad.dynfo_graph SET format = 99",
        "UPDATE bad.program SET name = 'unknown'",
        "DROP TABLE bad.arc CASCADE; INSERT INTO bad.edge VALUES (NULL, NULL)",
    ],
)
def test_one_damaged_graph_locks_no_other_and_can_be_dropped(tmp_path, damage):
    with dynfo.connect(tmp_path / "net.duckdb") as db:
        db.create_graph("bad", pairs("1-2"), layout="views")
        db.create_graph("good", pairs("1-2"), layout="views")
        if "NULL" in damage:
            db.graph("bad")._store.drop_triggers()
        db.sql(damage)
    with dynfo.connect(tmp_path / "net.duckdb") as db:
        assert db.graph("good").distance(1, 2) == 1
        with pytest.raises(dynfo.StorageError, match="'bad'"):
            db.graph("bad")
        db.drop_graph("bad")
        assert db.graphs() == ["good"]


def test_names_that_have_left_can_be_freed(db):
    g = db.create_graph("g", nx.complete_graph(4), maintain=["planar"], layout="views")
    db.sql("INSERT INTO g.vertex FROM range(4, 2000); DELETE FROM g.vertex WHERE name >= 4")
    with pytest.raises(dynfo.TooLarge, match=r"have left.*dynfo compact"):
        g.add_node(5000)
    with pytest.raises(dynfo.TooLarge, match=r"have left.*dynfo compact"), g.batch("rebuild"):
        g.add_node(5000)
    assert g.compact() == 1996
    g.add_node(5000, [0, 1, 2])
    assert g.status("planar").holds
    assert_right(g)


def test_triggers_in_another_order_install_nothing(db, monkeypatch):
    turned = [statement.replace("probe_a", "probe_z") for statement in installation._PROBE]
    monkeypatch.setattr(installation, "_PROBE", turned)
    with pytest.raises(dynfo.StorageError, match="order of name"):
        db.create_graph("g")
    assert db.graphs() == []


def test_errors_keep_their_class_as_json_and_on_windows(db):
    db.create_graph("g", pairs("1-2"), directed=True, enforce=["acyclic"])
    db.sql("SET errors_as_json = true")
    with pytest.raises(dynfo.InvalidInput, match=r"^a loop at 3"):
        db.sql("INSERT INTO g.edge VALUES (3, 3)")
    with pytest.raises(dynfo.NotInClass) as refusal:
        db.sql("INSERT INTO g.edge VALUES (2, 1)")
    assert refusal.value.witness == {1, 2}
    locked = 'IO Error: Cannot open file "n": it is being used by another process.'
    assert isinstance(translate(duckdb.IOException(locked)), dynfo.Conflict)


def test_a_file_of_duckdb_1_is_named_and_can_be_copied(tmp_path):
    old, new = tmp_path / "old.duckdb", tmp_path / "it's new.duckdb"
    with duckdb.connect(old, config={"storage_compatibility_version": "v1.0.0"}) as connection:
        connection.execute(
            "CREATE SCHEMA s; CREATE SEQUENCE ids; CREATE TYPE mood AS ENUM ('up');"
            "CREATE TABLE s.links (id INTEGER PRIMARY KEY DEFAULT nextval('ids'), a TEXT, b TEXT);"
            "INSERT INTO s.links (a, b) VALUES ('x', 'y'); CREATE INDEX ends ON s.links (a);"
            "CREATE VIEW v AS FROM s.links; CREATE MACRO twice(n) AS 2 * n"
        )
    before = old.read_bytes()
    with (
        dynfo.connect(old) as db,
        pytest.raises(dynfo.StorageError, match=r"DuckDB 1\.x.*dynfo upgrade"),
    ):
        db.create_graph("g")
    copy_database(old, new)
    with pytest.raises(dynfo.InvalidInput, match="exists already"):
        copy_database(old, new)
    assert old.read_bytes() == before
    with dynfo.connect(new) as db:
        g = db.follow("g", "s.links", source="a", target="b")
        db.sql("INSERT INTO s.links (a, b) VALUES ('y', 'z')")
        assert db.sql("SELECT twice(max(id)), 'up'::mood FROM v").fetchall() == [(4, "up")]
        assert g.distance("x", "z") == 2


def test_importing_loads_no_heavy_library():
    heavy = "{'duckdb', 'numpy', 'networkx', 'scipy', 'sqlglot', 'tqdm'} & set(sys.modules)"
    code = f"import sys, dynfo; print({heavy}); dynfo.connect(); print(sorted({heavy}))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT)
    assert done.stdout.splitlines() == ["set()", "['duckdb', 'numpy']"]
