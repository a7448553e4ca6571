"""Weights, directions, and the views that users read, against schemas that networkx filled."""

import io
import sys
from decimal import localcontext

import duckdb
import networkx as nx
import pytest

from dynfo.oracle import answers, audit, check, progress, searches
from tests.oracle import by_hand
from tests.oracle.by_hand import SMALL, stored
from tests.oracle.damage import blamed, check_after, counts

# Sums of these differ in a place that no double holds, and pass 64 bits.
HUGE = ["1000000000000", "999999999999.999999", "999999999999.999998"]


@pytest.fixture(scope="module")
def roads():
    return stored()


@pytest.fixture(scope="module")
def streets():
    return stored(directed=True)


@pytest.mark.parametrize("weights", [None, SMALL, HUGE, ["0"]], ids=str)
@pytest.mark.parametrize("directed", [False, True])
def test_each_search_agrees_with_networkx(monkeypatch, directed, weights):
    connection = stored(directed, weights)
    with localcontext(prec=3):
        assert check(connection, "g").faults == ()
    monkeypatch.setattr(audit, "CHUNK_VALUES", 60)
    for budget in (-1, 6):  # all compiled, and some of each
        monkeypatch.setattr(searches, "PLAIN_SEARCH_ARCS", budget)
        assert check(connection, "g").faults == ()


@pytest.mark.parametrize("graph", [nx.DiGraph(), nx.empty_graph(2), nx.path_graph(12)], ids=len)
def test_no_edges_and_long_sums(graph):
    assert check(stored(weights=HUGE, graph=graph), "g").faults == ()


@pytest.mark.parametrize(
    ("relation", "change"),
    [
        ("level", "l = l + 0.00000000000001"),
        ("level", "l = l + 0.000001"),
        ("level", "l = l + 1"),
        ("level", "l = NULL"),
        ("level", "l = 99999999999999999999"),
        ("arc", "w = w - 0.00000000000001"),
        ("bfs_edge", "x = y"),
        ("distance", "hops = hops + 1"),
        ("distance", "length = length + 0.000001"),
        ("eccentricity", "eccentricity = eccentricity + 0.000001"),
        ("closeness", "closeness = closeness + 0.00001"),
        ("strong_component", "component = 'v9'"),
    ],
)
def test_one_wrong_row(streets, relation, change):
    report = check_after(streets, f"UPDATE g.{relation} SET {change} WHERE rowid = 1")
    assert counts(report) == [(relation, 1, 1)]


def test_wide_rows_are_compared_exactly():
    connection = stored(weights=[*HUGE, "0.5"])
    report = check_after(connection, "UPDATE g.level SET l = 0.00000000000001 WHERE v + x = 0")
    (fault,) = report.faults
    assert fault.missing_examples == ((0, 0, 0),)
    assert fault.extra_examples == ((0, 0, by_hand.HOP),)


@pytest.mark.parametrize(
    ("statement", "relation"),
    [
        ("UPDATE g.edge SET weight = -1 WHERE rowid = 0", "edge"),
        ("UPDATE g.edge SET weight = NULL WHERE rowid = 0", "edge"),
        ("UPDATE g.edge SET weight = 1000000000000.000001 WHERE rowid = 0", "edge"),
        ("UPDATE g.edge SET weight = weight + 0.000001 WHERE rowid = 0", "arc"),
        ("INSERT INTO g.edge SELECT target, source, 5 FROM g.edge LIMIT 1", "edge"),
        ("UPDATE g.component SET component = 'v9' WHERE rowid = 0", "component"),
        ("UPDATE g.closeness SET closeness = 0", "closeness"),
        ("DROP TABLE g.eccentricity", "eccentricity"),
        ("ALTER TABLE g.level ALTER l TYPE INTEGER", "level"),
        ("ALTER TABLE g.level ALTER l TYPE DOUBLE", "level"),
        ("UPDATE g._options SET directed = true", "arc"),
        ("DELETE FROM g._options", "_options"),
    ],
)
def test_other_damage(roads, statement, relation):
    assert relation in blamed(check_after(roads, statement))


def test_a_large_distance_is_sampled(roads, monkeypatch):
    monkeypatch.setattr(answers, "NAMED_ROWS", 0)
    report = check(roads, "g")
    assert report.ok and report.sampled == ("distance",)
    assert blamed(check_after(roads, "DELETE FROM g.distance WHERE hops = 2")) == {"distance"}


def test_missing_triggers(roads):
    stale = (
        "CREATE OR REPLACE VIEW g.status AS SELECT name AS program, 'stale' state FROM g.program"
    )
    assert "status: triggers are missing" in str(check_after(roads, stale))


def test_neither_settings_nor_users_columns_disturb_it(monkeypatch):
    monkeypatch.setattr(answers, "NAMED_ROWS", 0)
    connection = stored()
    for table, column in [
        *[(table, "name") for table in ("vertex", "universe", "eccentricity", "closeness")],
        *[(table, column) for table in ("edge", "distance") for column in ("source", "target")],
        *[("component", column) for column in ("name", "component")],
    ]:
        connection.execute(f"UPDATE g.{table} SET {column} = 'V1' WHERE {column} = 'v2'")
    connection.execute("""
        ALTER TABLE g.edge ADD COLUMN line INTEGER[]; ALTER TABLE g.vertex ADD COLUMN id TEXT;
        SET default_collation = 'nocase'; SET default_order = 'desc'; SET integer_division = true;
        SET default_null_order = 'nulls_first'; SET preserve_insertion_order = false;
    """)
    assert check(connection, "g").faults == ()


SQUARE = nx.DiGraph([(0, 1), (1, 2), (2, 3), (3, 0), (3, 4), (0, 2)])


@pytest.mark.parametrize(
    ("graph", "state", "witness", "true"),
    [
        (nx.DiGraph([(0, 1), (1, 2), (0, 2)]), "holds", None, True),
        (nx.DiGraph([(0, 1), (1, 2), (0, 2)]), "violated", [0, 1, 2], False),
        (nx.DiGraph([(0, 1)]), "stale", None, False),
        (nx.DiGraph([(0, 1), (1, 0)]), "holds", None, False),
        (nx.DiGraph([(0, 1), (1, 0)]), "violated", [1, 0], True),
        (nx.DiGraph([(0, 1), (1, 0), (1, 2), (2, 1)]), "violated", [0, 1, 2], False),
        (SQUARE, "violated", [3, 1, 0, 2], True),
        (SQUARE, "violated", [0, 2, 3], True),
        (SQUARE, "violated", [0, 1, 2], False),
        (SQUARE, "violated", [0, 2, 3, 0], False),
        (SQUARE, "violated", None, False),
        (nx.path_graph(2), "holds", None, False),
    ],
)
def test_acyclic(graph, state, witness, true):
    connection = duckdb.connect()
    by_hand.build(connection, graph, [])
    connection.execute("INSERT INTO g.program VALUES ('acyclic', ?, NULL, ?)", (state, witness))
    assert blamed(check(connection, "g")) == (set() if true else {"status"})


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "quiet", "shown"),
    [(Terminal, 0, True), (Terminal, 1e9, False), (io.StringIO, 0, False)],
)
def test_a_bar_shows_on_a_terminal_after_a_while(roads, monkeypatch, stream, quiet, shown):
    monkeypatch.setattr(progress, "QUIET_SECONDS", quiet)
    monkeypatch.setattr(sys, "stderr", stream())
    check(roads, "g")
    assert ("checking level 100%" in sys.stderr.getvalue()) == shown
