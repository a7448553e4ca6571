"""Users' programs against their definitions, and `edge` against a followed table."""

import json

import duckdb
import networkx as nx
import pytest

from dynfo.oracle import check
from tests.oracle import by_hand
from tests.oracle.damage import blamed, check_after, counts


@pytest.fixture
def halves():
    connection = duckdb.connect()
    by_hand.build(connection, nx.path_graph(3), [])
    connection.execute("""
        INSERT INTO g.program VALUES ('halves', 'holds', NULL, NULL);
        CREATE TABLE g.half (x FLOAT, tag VARCHAR);
        INSERT INTO g.half VALUES (0, 'a'), (0.5, 'a'), (0.5, 'a'), (1, 'a');
        CREATE TABLE g._definition (program VARCHAR, relation VARCHAR, query VARCHAR);
        INSERT INTO g._definition VALUES
            ('halves', 'half', 'SELECT x / 2, ''a'' FROM g.arc -- each arc'),
            ('halves', 'guess', NULL);
    """)
    return connection


def test_what_has_no_definition_is_named(halves):
    report = check(halves, "g")
    assert report.ok and "half" in report.checked and report.unchecked == ("guess",)
    assert str(report).endswith("not checked: guess")


def test_relations_are_multisets(halves):
    (fault,) = check_after(halves, "UPDATE g.half SET x = 1 WHERE rowid = 1").faults
    assert (fault.missing_examples, fault.extra_examples) == (((0.5, "a"),), ((1, "a"),))
    doubled = ["INSERT INTO g.half FROM g.half"] * 2
    assert counts(check_after(halves, *doubled)) == [("half", 0, 12)]
    assert blamed(check_after(halves, "DROP TABLE g.half")) == {"half"}
    assert blamed(check_after(halves, "DELETE FROM g.program")) == {"status"}


@pytest.mark.parametrize("scope", ["GLOBAL", "SESSION"])
def test_definitions_are_read_under_default_settings(halves, scope):
    halves.execute(f"SET {scope} integer_division = true; SET {scope} default_collation = nocase")
    assert check(halves, "g").ok
    assert counts(check_after(halves, "UPDATE g.half SET tag = 'A'")) == [("half", 4, 4)]
    assert halves.execute("SELECT 1 / 2, 'a' = 'A'").fetchall() == [(0, True)]
    halves.execute(f"RESET {scope} integer_division")
    assert halves.execute("SELECT 1 / 2").fetchall() == [(0.5,)]


def test_a_definition_is_one_query(halves):
    query = "SELECT 1, 2) AS t(c0, c1)) SELECT 1; DROP TABLE g.arc; WITH a AS (FROM (SELECT 1"
    halves.execute("UPDATE g._definition SET query = ? WHERE relation = 'half'", [query])
    assert blamed(check(halves, "g")) == {"half"}
    assert halves.execute("SELECT count(*) FROM g.arc").fetchall() == [(4,)]


@pytest.fixture(scope="module")
def following():
    connection = by_hand.stored(weights=["1.5"], graph=nx.path_graph(3))
    connection.execute("""
        CREATE TYPE site AS ENUM ('v2', 'v1', 'v0');
        CREATE TABLE "My ""links"" " ("A end" site, z VARCHAR, km DOUBLE, status VARCHAR);
        INSERT INTO "My ""links"" " VALUES
            ('v0', 'v1', 7, 'up'), ('v1', 'v0', 1.5000001, 'up'), ('v2', 'v1', 1.5, 'up'),
            ('v2', 'v2', -1, 'up'), (NULL, 'v2', 1, 'up'), ('v0', 'v2', NULL, 'down');
    """)
    titles = {"schema": "main", "table": 'My "links" ', "source": "A end", "target": "Z"}
    followed = json.dumps(titles | {"weight": "km", "where": "status = 'up' -- in use"})
    connection.execute("UPDATE g._options SET followed = ?", [followed])
    return connection


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("DELETE FROM {} WHERE km = 7", []),
        ("DELETE FROM {} WHERE z = 'v0'", [("edge", 1, 1)]),
        ("UPDATE {} SET status = 'down' WHERE km = 1.5", [("edge", 0, 1)]),
        ("UPDATE {} SET status = 'up', km = 1 WHERE km IS NULL", [("edge", 1, 0)]),
        ("UPDATE {} SET status = 'up'", [("edge", 0, 0)]),
        ("ALTER TABLE {} DROP COLUMN km", [("edge", 0, 0)]),
        ("DROP TABLE {}", [("edge", 0, 0)]),
        ("UPDATE g._options SET followed = '[]'", [("edge", 0, 0)]),
    ],
)
def test_edge_is_what_the_table_gives(following, statement, expected):
    assert counts(check_after(following, statement.format('"My ""links"" "'))) == expected
