import decimal
import io
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dynfo
from dynfo.errors import GraphWarning, InvalidInput
from dynfo.formats import ReadOptions, as_number, check_weight, load, read_graph, write_updates
from tests.formats.reading import as_file, read, stream, weighted, workbook


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (0, (0, False)),
        (-0.0, (0, False)),
        (10**12, (10**18, False)),
        (np.uint8(200), (200_000_000, False)),
        (0.1 + 0.2, (300_000, False)),
        (np.float32(0.1), (100_000, False)),
        (0.0000005, (1, True)),
        (1e-30, (0, True)),
        (Decimal("2.0000025"), (2_000_003, True)),
        (Decimal("999999999999.999999"), (10**18 - 1, False)),
        (Fraction(1, 3), (333_333, True)),
    ],
)
def test_a_weight_is_exact_in_millionths(value, expected):
    with decimal.localcontext(prec=3):
        assert check_weight(value, (1, 2)) == expected
        data = load([(1, 2, value)], ReadOptions(weight=True))
    assert (data.weights[0], data.report.rounded) == expected


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (-1, "negative"),
        (-1e-9, "negative"),
        (None, "NULL"),
        (pd.NA, "NULL"),
        (float("nan"), "NaN"),
        (Decimal("inf"), "infinite"),
        (10**12 + 1, "too large"),
        pytest.param(10**5000, "too large", id="huge"),
        (True, "bool"),
        ("2", "str"),
    ],
)
def test_an_unfit_weight_names_its_edge(value, cause):
    with pytest.raises(InvalidInput, match=f"'b' - 'c' .*{cause}"):
        load([("a", "b", 1), ("b", "c", value)], ReadOptions(weight=True))


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3), st.integers(0, 9))), st.booleans())
def test_parallel_edges_keep_the_least_weight(records, directed):
    least = {}
    for a, b, w in records:
        key = (b, a) if not directed and (b, a) in least else (a, b)
        if a != b:
            least[key] = min(w, least.get(key, w))
    text = "source,target,km\n" + "".join(f"{a},{b},{w}\n" for a, b, w in records)
    data = read(text, weight=True, directed=directed)
    assert list(weighted(data).items()) == list(least.items())
    report = data.report
    assert len(least) + report.loops + report.repeats + report.directions == len(records)


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table, duckdb.from_arrow])
def test_tables(make):
    columns = {"id": [7, 8], "a_end": ["x", "y"], "z_end": ["y", "x"], "km": [2.5, 1.0]}
    table = make(pa.table(columns) if make is duckdb.from_arrow else columns)
    for weight in ("KM", 4, True):
        graph = read_graph(table, source="a_end", target="z_end", weight=weight, directed=True)
        assert list(graph.edges(data="weight")) == [("x", "y", 2.5), ("y", "x", 1)]
    with pytest.warns(GraphWarning) as caught:
        read_graph(table, source="a_end", target="z_end")
    assert ["directed=True" in str(caught[0].message), "weight='km'" in str(caught[1].message)] == [
        True,
        True,
    ]


def test_networkx():
    graph = nx.MultiGraph([(1, 2, {"km": 5}), (2, 1, {"km": 3})])
    data = load(graph, ReadOptions(weight="km", directed=True))
    assert (weighted(data), data.report.repeats) == ({(1, 2): 3, (2, 1): 3}, 1)
    assert weighted(load(graph.edges(data=True), ReadOptions(weight="km"))) == {(1, 2): 3}
    with pytest.raises(InvalidInput, match="no edge has the attribute 'weight'; they have 'km'"):
        load(graph, ReadOptions(weight=True))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["2,5", "1.234,5"], [2.5, 1234.5]),
        (["1,234.5", "2,000"], [1234.5, 2000]),
        (["1 234", "1e-3"], [1234, 0.001]),
        (["0.30000000000000004", "1.000000000000000056e-01"], [0.3, 0.1]),
    ],
)
def test_numbers_as_people_write_them(cells, expected):
    data = read("from\tto\tkm\na\tb\t{}\nb\tc\t{}".format(*cells), weight="km")
    assert (list(weighted(data).values()), data.report.notes()) == (expected, [])


@pytest.mark.parametrize("cell", ["", "NA", "-2", "nan", "inf", "1e13", "far", "1,234"])
def test_an_unfit_weight_in_a_file_names_its_line(cell):
    with pytest.raises(InvalidInput, match="line 3: the weight of the edge 'b' - 'c'"):
        read(f"from\tto\tkm\na\tb\t1\nb\tc\t{cell}", weight="km")


def test_a_hierarchy_runs_from_its_first_column_to_its_second():
    assert list(read_graph(as_file("child,parent\ndog,animal"), directed=True).edges) == [
        ("dog", "animal")
    ]


def test_streams_carry_weights_both_in_and_out():
    text = "+ a b 2.5\n+ c\n+ a b 999999999999.999999\n- a b\n"
    updates = stream(text, weight=True).updates
    assert [update.weight for update in updates] == [2_500_000, None, 10**18 - 1, None]
    file = io.StringIO()
    write_updates(updates, file)
    assert file.getvalue() == text
    assert "weight=4" in stream(text).report.warnings()[0]
    with pytest.raises(InvalidInput, match=r"line 2: .*NULL"):
        stream("+ a b 1\n+ b c", weight=True)
    with pytest.raises(InvalidInput, match="'a' - 'b' is infinite"):
        stream("+ a b inf", weight=True)
    assert stream("- a b\n" * 300 + "+ a b 2", weight=True).updates[-1].weight == 2_000_000


def test_a_window_follows_weights_and_directions():
    text = "1 2 5 10\n2 1 6 11\n1 2 7 12\n3 4 1 21"
    found = stream(text, 10, weight=True, directed=True).updates
    assert [(*u[:3], u.weight and as_number(u.weight)) for u in found] == [
        (True, 1, 2, 5),
        (True, 2, 1, 6),
        (True, 1, 2, 7),
        (False, 2, 1, None),
        (True, 3, 4, 1),
    ]


MTX = "%%MatrixMarket matrix {} real {}\n"
GRAPHML = (
    '<graphml><key id="d" for="edge" attr.name="cost"><default>4</default></key>'
    '<graph edgedefault="undirected"><node id="1"/><node id="2"/><node id="3"/>'
    '<edge source="1" target="2"><data key="d">2.5</data></edge>'
    '<edge source="2" target="3" directed="true"/></graph></graphml>'
)
GML = "graph [ directed %d node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 value 2.5 ] ]"
BOTH = {(1, 2): 2.5, (2, 1): 2.5}


@pytest.mark.parametrize(
    ("content", "arcs", "directed"),
    [
        (MTX.format("coordinate", "general") + "2 2 1\n1 2 2.5", {(1, 2): 2.5}, True),
        (MTX.format("coordinate", "symmetric") + "2 2 1\n2 1 2.5", BOTH, False),
        (MTX.format("array", "general") + "2 2\n0\n0\n2.5\n0", {(1, 2): 2.5}, True),
        (MTX.format("array", "symmetric") + "2 2\n0\n2.5\n0", BOTH, False),
        ("p sp 2 2\na 1 2 7\na 1 2 5", {(1, 2): 5}, True),
        ("p edge 2 1\ne 1 2 2.5", BOTH, False),
        ("3 1 011\n9 2 7\n9 1 7\n9", {(1, 2): 7, (2, 1): 7}, False),
        ("*Vertices 3\n*Arcs\n2 3\n*Edges\n1 2 2.5 c Red", BOTH | {(2, 3): 1}, True),
        ("*Vertices 2\n*Matrix\n0 2.5\n0 0", {(1, 2): 2.5}, True),
        ("% sym posweighted\n1 2 2.5 1082040961", BOTH, False),
        ("% asym posweighted\n1 2 2.5", {(1, 2): 2.5}, True),
        ("2 <- 1 2.5", {(1, 2): 2.5}, True),
        (GML % 0, BOTH, False),
        (GML % 1, {(1, 2): 2.5}, True),
        (GRAPHML, BOTH | {(2, 3): 4}, True),
        (workbook(roads=[["km", "to", "from"], [2.5, 2, 1]]), {(1, 2): 2.5}, False),
        (pl.DataFrame({"u": [1], "v": [2], "w": np.float32([0.1])}), {(1, 2): 0.1}, False),
    ],
    ids=lambda value: None if isinstance(value, str) else "",
)
def test_each_format_gives_its_weights_and_directions(content, arcs, directed):
    if isinstance(content, pl.DataFrame):
        content.write_parquet(file := io.BytesIO())
        content = file.getvalue()
    data = read(content, weight=True, directed=True)
    assert (weighted(data), data.report.rounded) == (arcs, 0)
    warnings = " ".join(read(content).report.warnings())
    assert "Read weights with weight=" in warnings
    assert ("directions were ignored" in warnings) == directed


@pytest.mark.parametrize(
    "content",
    ["C~", "1 2\n2 3", "1 2 1082040961", "p edge 2 1\ne 1 2", GML.replace("value", "z") % 0],
)
def test_weights_are_never_made_up(content):
    with pytest.raises(InvalidInput, match="--weight"):
        read(content, weight=True)


PLACED = nx.Graph([("a", "b"), ("b", "c")])


def placed(first, second):
    graph = PLACED.copy()
    nx.set_node_attributes(graph, {"a": first, "b": second})
    return graph


@pytest.mark.parametrize(
    "source",
    [
        placed({"pos": (1, 2)}, {"pos": np.array([3, 4.5])}),
        placed({"x": 1, "y": 2}, {"x": "3", "y": "4.5"}),
        "\n".join(nx.generate_gml(placed({"pos": [1, 2]}, {"graphics": {"x": 3, "y": 4.5}}))),
        "\n".join(nx.generate_gml(placed({"Longitude": 1, "Latitude": 2}, {"x": 3, "y": 4.5}))),
        "\n".join(nx.generate_graphml(placed({"lon": 1, "lat": 2}, {"x": 3, "y": 4.5}))),
        '*Vertices 3\n1 "a" 1 2 0.5\n2 b 3 4.5\n3 c\n*Edges\n1 2\n2 3',
        "node1,node2,x1,y1,x2,y2\na,b,1,2,3,4.5\nb,c",
        "to_id;from_id;from_lat;from_lon;to_lat;to_lon\nb;a;2;1;4,5;3\nc;b;;;;",
        pd.DataFrame(
            [["b", "a", 1, 2, 3, 4.5], ["c", "b", 3, 4.5, None, None]],
            columns=["target", "source", "x1", "y1", "x2", "y2"],
        ),
    ],
    ids=range(9),
)
def test_coordinates(source):
    data = read(source) if isinstance(source, str) else load(source)
    assert np.isnan(data.coordinates[2]).all()
    assert dict(data.to_networkx().nodes(data="pos")) == {"a": (1, 2), "b": (3, 4.5), "c": None}


def test_a_graph_without_places_has_no_coordinates():
    assert load(PLACED).coordinates is None
    assert read("\n".join(nx.generate_pajek(PLACED))).coordinates is None


def test_the_readers_import_no_large_library():
    script = (
        "import sys, types; sys.modules['dynfo'] = package = types.ModuleType('dynfo'); "
        "package.__path__ = [sys.argv[1]]; from dynfo.formats import load; load([(1, 2)]); "
        "print({'duckdb', 'networkx', 'scipy'} & {*sys.modules})"
    )
    output = subprocess.check_output([sys.executable, "-c", script, *dynfo.__path__], text=True)
    assert output == "set()\n"


@pytest.mark.parametrize("mark", [";", "\t"])
def test_points_that_may_group_thousands_get_a_warning(mark):
    text = "from,to,m\na,b,2.500\nb,c,700".replace(",", mark)
    for report in (read(text, weight="m").report, stream(text, weight="m").report):
        assert "'2.500' as a decimal point" in report.warnings()[0]
    assert read(text.replace("700", "0.7"), weight="m").report.notes() == []


@pytest.mark.parametrize("cell", ["3 400,5", "3.400,5", "3'400,5"])
def test_grouped_digits_make_a_column_of_weights(cell):
    text = f"from;to;km;note\na;b;1,5;x\nb;c;{cell};y"
    assert weighted(read(text, weight=True)) == {("a", "b"): 1.5, ("b", "c"): 3400.5}


@pytest.mark.parametrize(
    ("header", "rows", "cause"),
    [
        ("from,to,km\n", ["a,b,7,5", "b,c,3"], "line 2: . columns where other rows have"),
        ("from to km\n", ["1 2 7 500", "2 3 3"], "line 2: . columns where other rows have"),
        ("", ["a,b,7,5", "b,c,3"], "line 1: '7,5' may be one weight.*--weight"),
        ("", ["a b 7 500", "b c 3"], "line 1: '7 500' may be one weight.*--weight"),
        ("", ["1 2 7 km", "2 3 300 m"], "line 1: '7 km' may be one weight.*--weight"),
    ],
)
def test_no_part_of_a_weight_is_dropped(header, rows, cause):
    mark = "," if "," in rows[0] else " "
    edges = header + "\n".join(rows)
    updates = (header and f"op{mark}{header}") + "\n".join(f"+{mark}{row}" for row in rows)
    for reader, text in ((read, edges), (stream, edges), (stream, updates)):
        with pytest.raises(InvalidInput, match=cause):
            reader(text, weight=True)


@pytest.mark.parametrize(
    ("text", "weight"),
    [
        ("+ a b 7 km\n+ b c 3 km", True),
        ("+ a b 7 500\n+ b c 3 501", True),
        ("+ a b 7 1700000000\n+ b c 3", True),
        ("+,a,b,7.0,5\n+,b,c,3", True),
        ("+ a b 7 road\n+ b c 3 rail", 4),
    ],
)
def test_other_cells_may_follow_a_weight(text, weight):
    assert [as_number(update.weight) for update in stream(text, weight=weight).updates] == [7, 3]


def test_the_weight_of_a_flow_problem_is_its_cost():
    data = read("p min 3 2\nn 1 5\nn 3 -5\na 1 2 0 9 4\na 2 3 1 8 6", weight=True, directed=True)
    assert weighted(data) == {(1, 2): 4, (2, 3): 6}
