"""The driver's kept plans give the rows of raw SQL, whatever has happened since they were made."""

import random

import duckdb
import networkx as nx
import pytest

import dynfo
from dynfo.backends.duck import plans
from dynfo.backends.duck.session import Session
from tests.engine.support import slow

pytestmark = pytest.mark.skipif(not plans.IS_KNOWN_TO_WORK, reason="no plans are kept")


@pytest.fixture
def sent(monkeypatch):
    """The statements that reach DuckDB. No plan grows old meanwhile."""
    statements, rows = [], Session.rows

    def spy(self, sql, parameters=()):
        statements.append(sql)
        return rows(self, sql, parameters)

    monkeypatch.setattr(Session, "rows", spy)
    monkeypatch.setattr(plans, "_LIFETIME", 1e9)
    return statements


def warm(g, a=0, b=1):
    weight = {"weight": 1} if g.weighted else {}
    for _ in range(plans.USES_BEFORE_KEEPING + 1):
        g.remove_edge(a, b)
        g.add_edge(a, b, **weight)
        if g.weighted:
            g.set_weight(a, b, 2)
        if "distances" in g.programs:
            g.distance(a, b)


def is_planned(statement):
    return any(verb in statement for verb in ("INSERT", "DELETE", "UPDATE", "PREPARE", " l FROM"))


KINDS = [
    {"layout": "views"},
    {"layout": "views", "weight": True, "directed": True},
    slow({"layout": "tables"}),
    slow({"layout": "views", "weight": True}),
    slow({"layout": "cells"}),
    slow({"layout": "cells", "weight": True}),
    slow({"layout": "views", "maintain": ["paths"]}),
]


@pytest.mark.parametrize("options", KINDS, ids=str)
def test_plans_made_for_three_vertices_serve_a_graph_that_has_grown(sent, db, options):
    rng, weighted = random.Random(1), "weight" in options
    g = db.create_graph("g", [(0, 1, 1)[: 2 + weighted], (1, 2, 1)[: 2 + weighted]], **options)
    warm(g)
    if weighted:  # Lengths too large for a float are fetched by a query of their own.
        for more in range(plans.USES_BEFORE_KEEPING + 1):
            g.set_weight(0, 1, 10**9 + more)
    far = "10000000000 * i"
    db.sql(
        f"INSERT INTO g.edge SELECT {far}, {far} + 10000000000{', 1e6 * i' * weighted} "
        "FROM range(12) AS path(i)"
    )
    model, names = g.to_networkx(), list(g)
    sent.clear()
    for _ in range(12):
        a, b = rng.choice([rng.sample(names, 2), rng.choice(list(model.edges))])
        if model.has_edge(a, b) and not (weighted and rng.random() < 0.3):
            g.remove_edge(a, b)
            model.remove_edge(a, b)
        else:
            weight = {"weight": rng.choice([0, 3, 10**9])} if weighted else {}
            g.add_edge(a, b, **weight)
            model.add_edge(a, b, **weight)
        v, x = rng.choice(names), rng.choice(names)
        assert g.distance(v, x) == nx.single_source_dijkstra_path_length(model, v).get(x)
    assert not list(filter(is_planned, sent))
    assert g.check().ok


def test_a_kept_plan_leaves_out_the_idle_steps_until_the_catalog_changes(sent, db):
    g = db.create_graph("g", nx.cycle_graph(5))
    warm(g)
    # Only the steps for raw SQL compare all of `edge` with `arc`, and would refuse this state.
    db.sql("DELETE FROM g.arc WHERE x = 2 AND y = 3")
    with g.what_if():
        g.remove_edge(0, 1)
    with pytest.raises(dynfo.InvalidInput, match="without its triggers"):
        db.sql("DELETE FROM g.edge WHERE source = 0 AND target = 1")
    db.sql("INSERT INTO g.arc VALUES (2, 3); CREATE TABLE unrelated (n INTEGER)")
    warm(g)
    sent.clear()
    assert len(g.remove_edge(0, 1)) == 3
    assert not list(filter(is_planned, sent))


@pytest.mark.parametrize("name", ["it's", "a\0b", "$1", "\\", "a\u00a0b; --", ""])
def test_a_name_stays_text(sent, db, name):
    g = db.create_graph('a "$1', [("a", "b"), ("b", name)])
    warm(g, "a", "b")
    sent.clear()
    g.remove_edge("b", name)
    g.add_edge(name, "a")
    assert g.distance(name, "b") == 2
    assert not list(filter(is_planned, sent))
    assert sorted(g.edges) == sorted([("a", "b"), (name, "a")])


@pytest.mark.parametrize(
    ("addition", "table"),
    [
        ("ALTER TABLE g.edge ADD COLUMN who TEXT DEFAULT getvariable('who')", "g.edge"),
        (
            "CREATE TRIGGER log AFTER INSERT ON g.edge FOR EACH STATEMENT "
            "INSERT INTO log SELECT getvariable('who')",
            "log",
        ),
    ],
)
def test_what_a_user_adds_sees_the_real_variables(db, addition, table):
    g = db.create_graph("g", nx.path_graph(3))
    warm(g)
    db.sql("CREATE TABLE log (who TEXT); SET VARIABLE who = 'first'")
    db.sql(addition)
    warm(g)
    db.sql("SET VARIABLE who = 'second'")
    g.add_edge(0, 2)
    assert sorted(db.sql(f"SELECT DISTINCT who FROM {table}").fetchall()) == [
        ("first",),
        ("second",),
    ]


def test_no_connection_notices():
    connection = duckdb.connect()
    connection.execute("CREATE SCHEMA mine; SET search_path = 'mine,main'")
    other = connection.cursor()
    looks = (
        "SELECT current_setting('search_path'), getvariable('dynfo_graph')",
        "SHOW DATABASES",
        "SHOW ALL TABLES",
        "SELECT name, value FROM duckdb_settings()",
    )
    with dynfo.connect(connection) as db:
        g = db.create_graph("g", nx.cycle_graph(4))
        before = [[c.execute(look).fetchall() for look in looks] for c in (connection, other)]
        warm(g)
        assert [other.execute(look).fetchall() for look in looks] == before[1]
        other.execute("DELETE FROM g.edge WHERE source = 0; CHECKPOINT")
        assert g.distance(0, 1) is None
    assert [connection.execute(look).fetchall() for look in looks] == before[0]
    assert connection.execute("FROM duckdb_prepared_statements()").fetchall() == []


def test_macros_left_on_the_search_path_let_no_raw_statement_through(sent, db):
    warm(db.create_graph("g", nx.path_graph(3)))
    db.sql(
        next(
            statement
            for statement in sent
            if "SET search_path" in statement and "routine" in statement
        )
    )
    with pytest.raises(dynfo.InvalidInput, match="cut short"):
        db.sql("INSERT INTO g.edge VALUES (0, 2), (2, 3)")


def test_a_kept_read_follows_a_replaced_graph_and_works_read_only(tmp_path, sent):
    path = tmp_path / "file.duckdb"
    with dynfo.connect(path) as db:
        g = db.create_graph("g", nx.path_graph(5))
        warm(g)
        g.remove_node(4)
        with pytest.raises(dynfo.NotFound, match="named 4"):
            g.distance(0, 4)
        db.create_graph("g", nx.cycle_graph(4), replace=True)
        assert g.distance(0, 3) == 1
    with dynfo.connect(path, read_only=True) as db:
        g = db.graph("g")
        assert [g.distance(0, x % 4) for x in range(6)] == [0, 1, 2, 1, 0, 1]
        assert sent[-1].startswith("EXECUTE")


def test_plans_are_kept_on_the_duckdb_that_is_installed(db, monkeypatch):
    """If this fails, read the new optimiser as `plans.py` says, and then allow its version."""
    assert db._backend.notes == ["Kept plans are on."]
    monkeypatch.setattr(plans, "IS_KNOWN_TO_WORK", False)
    assert "Kept plans are off on DuckDB" in dynfo.connect()._backend.notes[0]
