import datetime
import subprocess
import sys

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dynfo.errors import FormatError, GraphWarning, InvalidInput
from dynfo.formats import ReadOptions, check_name, load, read_graph
from tests.formats.reading import pairs, read, workbook


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (True, "type bool"),
        (np.True_, "type bool"),
        (None, "NULL"),
        (float("nan"), "NULL"),
        (pd.NA, "NULL"),
        (1.0, "type float"),
        ((1, 2), "type tuple"),
        ([1], "type list"),
        (2**63, "64 bits"),
        pytest.param(10**5000, "64 bits", id="huge"),
        ("x" * 1001, "1,001 characters"),
        ("\ud800", "surrogate"),
    ],
)
def test_what_cannot_be_a_name(value, cause):
    with pytest.raises(InvalidInput, match=cause):
        check_name(value)
    with pytest.raises(InvalidInput, match=cause):
        load([(1, 2), (2, value)])


def test_names_come_back_plain():
    for value, kind in ((np.uint64(7), int), (np.str_("a"), str), ("", str), ("\0" * 1000, str)):
        assert (check_name(value), type(check_name(value))) == (value, kind)


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5))))
def test_each_edge_is_kept_as_it_first_appears(records):
    data = load(pa.table({"a": [a for a, _ in records], "b": [b for _, b in records]}))
    first = {}
    for a, b in records:
        if a != b:
            first.setdefault(frozenset((a, b)), (a, b))
    assert pairs(data) == list(first.values())
    assert data.names == list(dict.fromkeys(end for record in records for end in record))
    report = data.report
    assert report.directions == len({(a, b) for a, b in records if a != b}) - len(first)
    assert len(first) + report.loops + report.repeats + report.directions == len(records)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ([(1, 2), (2, "a")], "mixed name types, as in 1 and 'a'"),
        ([(1, 2), (3, 3)], "loop at 3"),
        (nx.Graph([("a", "a")]), "loop at 'a'"),
        (["ab"], "edge 1 is 'ab', not a pair"),
        ([(1, 2, 3)], "not a pair"),
        ({(1, 2): 3}, "type dict"),
        (7, "type int"),
        (np.ma.array([[1, 2]], mask=[[0, 1]]), "NULL"),
        (pd.DataFrame({"a": [1, 2], "b": [2, None]}), "edge 2: nan .*NULL"),
        (pl.DataFrame({"a": [1], "b": ["x"]}), "mixed"),
        (pa.table({"col0": [1], "col1": [2], "col2": [3]}), "--source"),
    ],
)
def test_refused_objects(source, cause):
    with pytest.raises(InvalidInput, match=cause):
        load(source)


def test_kinds_of_pairs():
    edges = [(1, 2), (2, 3)]
    for source in (iter(edges), np.array(edges), nx.Graph(edges).edges, list(np.array(edges))):
        assert pairs(load(source)) == edges
    assert load([(1, "a")], ReadOptions(names="text")).names == ["1", "a"]


def test_networkx_keeps_its_order_and_isolated_vertices():
    graph = nx.MultiDiGraph()
    graph.add_nodes_from("zba")
    graph.add_edges_from(["ab", "ab", "ba"], weight=2)
    data = load(graph)
    assert (data.names, pairs(data)) == (["z", "b", "a"], [("b", "a")])
    assert len(data.report.notes()) == 4


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table])
def test_frames(make):
    frame = make({"read": [0.5, 1.5], "To": [2**62 + 1, 3], "From": [1, 3]})
    data = load(frame)
    assert (data.names, pairs(data)) == ([1, 2**62 + 1, 3], [(1, 2**62 + 1)])
    assert (data.report.loops, data.report.ignored) == (1, ["column 'read'"])
    with pytest.warns(GraphWarning, match="Dropped 1 loop"):
        assert list(read_graph(frame, source="to", target=3, weight=1)) == [2**62 + 1, 1, 3]


def test_a_relation_is_read_inside_its_transaction():
    with duckdb.connect() as db:
        db.execute("""BEGIN; CREATE TABLE t AS SELECT 'b' AS "x""y", 'a' AS z""")
        assert pairs(load(db.table("t"))) == [("b", "a")]
        with pytest.raises(InvalidInput, match="NULL"):
            load(db.sql("SELECT 1, NULL"))
        db.execute("COMMIT")


@pytest.mark.slow
def test_parquet_needs_no_data_frame_library(tmp_path):
    path = tmp_path / "edges.parquet"
    pl.DataFrame({"dst": ["007"], "src": ["7"]}).write_parquet(path)
    script = (
        "import sys; from dynfo.formats import load; print(load(sys.argv[1]).names, "
        "load([(1, 2)]).names, {'pandas', 'polars', 'pyarrow', 'openpyxl'} & {*sys.modules})"
    )
    output = subprocess.check_output([sys.executable, "-c", script, path], text=True)
    assert output == "['7', '007'] [1, 2] set()\n"
    with pytest.raises(FormatError, match=r"cut\.parquet"):
        read(path.read_bytes()[:-20], "cut.parquet")


def test_workbooks(monkeypatch):
    rows = [["Roads"], [], [None, "FROM ", "to"], [None, 1, 2.0], [], [None, "2", 3]]
    assert pairs(read(workbook(notes=[["hello"]], roads=rows))) == [(1, 2), (2, 3)]
    two = workbook(roads=rows, rails=[["007", 7]])
    assert pairs(read(two, sheet="Rails")) == [("007", "7")]
    with pytest.raises(FormatError, match="--sheet"):
        read(two)
    with pytest.raises(FormatError, match="not a readable"):
        read(two[:-30])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(FormatError, match=r"dynfo\[xlsx\]"):
        read(two)


@pytest.mark.parametrize("cell", [datetime.date(2024, 9, 2), 1.2345678901234568e17, "#REF!"])
def test_names_that_a_spreadsheet_destroyed(cell):
    with pytest.raises(FormatError, match=r"line 2: .*spreadsheet"):
        read(workbook(genes=[["from", "to"], ["TP53", cell]]))
