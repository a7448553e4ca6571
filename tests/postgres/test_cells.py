"""The layout `cells`, written by clients that know only SQL."""

import random
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import networkx as nx
import pytest

import dynfo
from dynfo.cli import main
from tests.engine.cells import WEIGHTS, assert_same_rows, create, grid, random_statement, rows
from tests.engine.support import assert_right

COSTS = [
    dynfo.Links("ways", source=a, target=b, weight=cost, where=f"{cost} >= 0")
    for a, b, cost in (("source", "target", "cost"), ("target", "source", "reverse_cost"))
]


@pytest.fixture(autouse=True)
def tiny_cells(monkeypatch):
    monkeypatch.setenv("DYNFO_CELL_SIZE", "3")
    monkeypatch.setenv("DYNFO_CELL_DEPTH", "2")


def follow_a_ring(db):
    """Every third street is one-way."""
    db.sql(
        "CREATE TABLE ways AS SELECT i AS id, i AS source, (i + 1) % 30 AS target, "
        "CAST(2.5 AS float8) AS cost, CASE WHEN i % 3 = 0 THEN -1 ELSE 4 END AS reverse_cost "
        "FROM generate_series(0, 29) AS i"
    )
    return db.follow("g", COSTS, directed=True, layout="cells")


def test_a_table_of_pgrouting(db, client):
    g, sql = follow_a_ring(db), client()

    def distance(a, b):
        return sql.execute("SELECT g.distance_between(%s, %s)", [a, b]).fetchone()[0]

    assert (g.layout, distance(1, 0), distance(2, 1)) == ("cells", Decimal("72.5"), 4)
    sql.execute("UPDATE ways SET reverse_cost = 1, cost = -1 WHERE id = 0")
    assert (distance(1, 0), distance(0, 1)) == (1, None)
    changed = "SELECT old_length, new_length FROM g.last_change WHERE source = 1 AND target = 0"
    assert sql.execute(changed).fetchall() == [(Decimal("72.5"), 1)]
    sql.execute("INSERT INTO ways VALUES (30, 0, 77, 1, 1), (31, 77, 15, 1, -1)")
    sql.execute("UPDATE ways SET cost = 2 * cost WHERE id > 20")
    assert distance(1, 16) == Decimal("7.5")
    assert g.nearest([0, 14])[15] == (14, 2.5)
    assert_right(g)

    # Writes that no trigger saw are caught up with in SQL, within the cells that there are.
    cut = rows(db, "SELECT * FROM g._cell")
    sql.execute("ALTER TABLE ways DISABLE TRIGGER USER")
    sql.execute("DELETE FROM ways WHERE id = 31; INSERT INTO ways VALUES (32, 5, 88, 3, -1)")
    sql.execute("ALTER TABLE ways ENABLE TRIGGER USER; INSERT INTO g.refresh DEFAULT VALUES")
    assert (distance(1, 88), distance(77, 15)) == (13, None)
    assert rows(db, "SELECT * FROM g._cell") == cut and g.check().ok

    sql.execute("UPDATE ways SET cost = CASE id WHEN 7 THEN -1 ELSE 1 END WHERE id IN (7, 20)")
    sql.execute("UPDATE g._nesting SET added_pairs = 1000000")
    g.refresh()
    assert rows(db, "SELECT added_pairs FROM g._nesting") == [(0,)]
    assert sql.execute("SELECT FROM g.last_change").fetchall() == []
    sql.execute("TRUNCATE ways")
    assert distance(1, 2) is None
    assert_right(g)


@pytest.mark.slow
def test_writers_go_on_while_the_driver_cuts_again(db, client):
    g = follow_a_ring(db)

    def write(seed):
        rng, sql = random.Random(seed), client()
        for number in range(100 * seed, 100 * seed + 25):
            row = [number, *rng.sample(range(36), 2), rng.randint(0, 9)]
            sql.execute("INSERT INTO ways VALUES (%s, %s, %s, %s, -1)", row)
            sql.execute("DELETE FROM ways WHERE id IN (%s, %s)", [number - 2, rng.randrange(60)])

    with ThreadPoolExecutor() as pool:
        writers = [pool.submit(write, seed) for seed in (1, 2, 3)]
        while not all(writer.done() for writer in writers):
            db.sql("UPDATE g._nesting SET added_pairs = 1000000")
            g.refresh()
            assert g.check().ok
        assert [writer.result() for writer in writers] == [None] * 3
    assert_right(g)


@pytest.mark.slow
@pytest.mark.parametrize(("depth", "directed"), [(3, False), (4, True)])
def test_raw_sql_gives_the_rows_of_views(db, monkeypatch, depth, directed):
    monkeypatch.setenv("DYNFO_CELL_SIZE", "2")
    monkeypatch.setenv("DYNFO_CELL_DEPTH", str(depth))
    rng, graph = random.Random(depth), grid(5, 6, depth, WEIGHTS * directed, directed=directed)
    g, twin = create(db, graph), create(db, graph, "views", "twin")
    assert rows(db, "SELECT max(depth) + 1 FROM g._cell") == [(depth,)]
    for turn in range(1, 25):
        statement = random_statement(g, rng)
        for schema in ("g", "twin"):
            db.sql(statement.format(g=schema))
            if schema == "g" and rng.random() < 0.2:
                g._engine.tidy()
        assert_same_rows(db, g, in_all_readers=turn % 8 == 0)
    assert g.compact() == twin.compact() and g.nearest([*g][:2]) == twin.nearest([*g][:2])
    assert_right(g)


@pytest.mark.slow
def test_weights_that_a_float_cannot_hold(db):
    graph = nx.path_graph(12)
    nx.set_edge_attributes(graph, 10**12, "weight")
    graph.edges[3, 4]["weight"] = Decimal("0.000001")
    g = create(db, graph)
    assert rows(db, "SELECT g.distance_between(0, 11)") == [(Decimal("10000000000000.000001"),)]
    assert_right(g)


def test_a_script_cannot_cut(capsys):
    assert main(["sql", "distances", "--dialect", "postgres", "--layout", "cells"]) == 2
    assert "dynfo follow, with --layout cells" in capsys.readouterr().err
