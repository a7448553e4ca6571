"""A write that would pass a limit of pairs is refused before it stores them, and loses nothing."""

from contextlib import contextmanager

import pytest

import dynfo
from tests.postgres.operating import follow, one, script_of, states

psycopg = pytest.importorskip("psycopg")
pytestmark = pytest.mark.slow
INSERT = "INSERT INTO links (child, parent)"
# 11,000 vertices lead to 0. Each of the hubs from -1 to -40 leads to 500 others.
HALVES = f"""
    {INSERT} SELECT n, 0 FROM generate_series(1, 11000) AS n
    UNION ALL SELECT -1 - n % 40, n FROM generate_series(100001, 120000) AS n
"""
JOINING = f"{INSERT} SELECT 0, -n FROM generate_series(1, 40) AS n"
SUMMARY = "SELECT (count(*), sum(v + x + l), (SELECT count(*) FROM links))::text FROM g.level"


@contextmanager
def refused_early(sql, kind, match):
    """Ten million pairs would take 2 GB of the log."""
    start = one(sql, "SELECT pg_current_wal_insert_lsn()")
    with pytest.raises(kind, match=match):
        yield
    assert one(sql, f"SELECT pg_current_wal_insert_lsn() - '{start}'") < 100_000_000


def test_one_edge_and_many_edges_are_refused(db, client):
    rows = f"{HALVES}; {INSERT} SELECT -50, n FROM generate_series(200001, 201000) AS n"
    graph, sql = follow(db, rows), client()
    before = one(sql, SUMMARY)
    with refused_early(sql, psycopg.errors.ProgramLimitExceeded, "one edge may bring 10,000,000"):
        sql.execute(f"{INSERT} VALUES (0, -50)")
    # Each of these brings 5.5 million pairs, and each of the next 11,000.
    for statement in (JOINING, f"{INSERT} SELECT 0, n FROM generate_series(100001, 120000) AS n"):
        with refused_early(sql, dynfo.TooLarge, "100,000,000 pairs"):
            db.sql(statement)
    assert one(sql, SUMMARY) == before and states(sql) == {"holds"}
    sql.execute(f"{INSERT} VALUES (1, -1), (2, -2)")
    assert graph.distance(1, 120000) == 2 and graph.refresh() == []


def test_a_load_is_refused(db, client):
    sql, script = client(), script_of(follow(db))
    db.drop_graph("g")
    sql.execute("DROP TABLE links")
    with refused_early(sql, dynfo.TooLarge, "100,000,000 pairs"):
        follow(db, f"{HALVES}; {JOINING}")
    with refused_early(sql, psycopg.errors.ProgramLimitExceeded, "100,000,000 pairs"):
        sql.execute(script)
    with refused_early(sql, dynfo.TooLarge, "100,000,000 pairs"):
        db.create_graph("star", [(0, leaf) for leaf in range(1, 12_000)])
    assert db.graphs() == [] and not one(sql, "SELECT count(*) FROM pg_trigger")
    assert one(sql, "SELECT count(*) FROM links") == 31_040


def test_a_few_roots_that_reach_everything_are_no_reason_to_refuse(db):
    """The rows lead down a tree of 15,000 vertices."""
    graph = follow(db, f"{INSERT} SELECT n / 30, n FROM generate_series(1, 15000) AS n")
    assert graph.distance(0, 15000) == 3


def test_an_undirected_edge_is_refused(db, client, monkeypatch):
    """Two halves that pass the real limit together would store 20 million pairs themselves."""
    monkeypatch.setattr("dynfo.backends.postgres.limits.MOST_PAIRS_OF_AN_EDGE", 100)
    stars = [(hub, hub + leaf) for hub in (0, 100) for leaf in range(1, 12)]
    graph = db.create_graph("lower_limit", stars)
    with pytest.raises(dynfo.TooLarge, match="one edge may bring 100 pairs"):
        graph.add_edge(0, 100)
    graph.add_edge(1, 2)
    assert not graph.has_path(0, 100) and graph.check().ok
