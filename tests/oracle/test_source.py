"""The oracle knows no engine: it reads through its protocol, in SQL that others have too."""

import ast
from pathlib import Path

import duckdb
import networkx as nx
import pytest
import sqlglot
from sqlglot import exp

import dynfo.oracle
from dynfo.backends.duck.oracle_source import DuckSource
from dynfo.oracle import answers, check
from tests.oracle import by_hand
from tests.oracle.damage import blamed


def test_the_oracle_imports_no_engine_and_nothing_that_it_judges():
    imported = set()
    for file in Path(dynfo.oracle.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                imported.add("dynfo" if node.level else node.module)
    assert not {name.split(".")[0] for name in imported} & {"duckdb", "psycopg", "pyspark"}
    ours = {name for name in imported if name.split(".")[0] == "dynfo"}
    outside = {name for name in ours if not name.startswith("dynfo.oracle.")}
    assert outside == {"dynfo.errors", "dynfo.backends.duck.oracle_source"}


class Recording:
    """A source that is no DuckDB connection, and keeps the queries that the oracle sends."""

    def __init__(self, connection):
        self.inner, self.queries = DuckSource(connection), []
        self.fold, self.tables = self.inner.fold, self.inner.tables

    def rows(self, query, parameters=()):
        self.queries.append(query)
        return self.inner.rows(query, parameters)

    def arrays(self, query):
        self.queries.append(query)
        return self.inner.arrays(query)

    def rows_of_user_sql(self, query):
        return list(self.rows(query))


def test_any_source_serves_and_gets_standard_sql(prism, monkeypatch):
    monkeypatch.setattr(answers, "NAMED_ROWS", 0)
    weighted = by_hand.stored()
    weighted.execute("UPDATE g.level SET l = 99999999999999999999 WHERE rowid = 1")
    for connection, faulty in ((prism, set()), (weighted, {"level"})):
        source = Recording(connection)
        assert blamed(check(source, "g")) == faulty
        assert source.queries
        for query in source.queries:
            tree = sqlglot.parse_one(query, dialect="postgres")
            functions = {type(call) for call in tree.find_all(exp.Func)}
            assert query.startswith("SELECT ") and "?" not in query
            assert functions <= {exp.Cast, exp.Case, exp.If, exp.Floor, exp.Count, exp.And}, query


@pytest.mark.parametrize(
    ("kind", "value", "weight", "faulty"),
    [
        ("FLOAT", "1234.56", "1234.56", set()),
        ("FLOAT", "1234.56", "1234.560059", {"edge"}),
        ("DOUBLE", "1e-7", "0", set()),
        ("DECIMAL(9, 7)", "0.0000025", "0.000003", set()),
        ("DOUBLE", "inf", "1", {"edge"}),
        ("DOUBLE", "1e300", "1", {"edge"}),
    ],
)
def test_a_followed_weight_is_the_decimal_that_it_prints_as(kind, value, weight, faulty):
    connection = by_hand.stored(weights=[weight], graph=nx.path_graph(2))
    connection.execute(f"CREATE TABLE t AS SELECT 'v0' a, 'v1' b, CAST('{value}' AS {kind}) km")
    connection.execute("""
        UPDATE g._options SET followed = '{"schema": "main", "table": "t", "source": "a",
            "target": "b", "weight": "km", "where": null}'
    """)
    assert blamed(check(connection, "g")) == faulty


def test_only_the_case_of_ascii_letters_is_ignored():
    connection = duckdb.connect()
    connection.execute('CREATE SCHEMA "Köln"; CREATE VIEW "Köln".v AS SELECT [1] AS word')
    source = DuckSource(connection)
    assert source.tables("KöLN")["v"][1:] == (True, {"word": "INTEGER[]"})
    assert source.tables("KÖLN") == {}
