"""Sources that say, edge by edge, which ways each one runs."""

import io

import duckdb
import pandas as pd
import pytest

from dynfo.errors import FormatError, InvalidInput
from dynfo.formats import ReadOptions, load
from tests.formats.reading import pairs, read, stream, weighted

MIXED = {("a", "b"): 2, ("b", "a"): 2, ("b", "c"): 3}
TABLES = [
    (
        "id,source,target,cost,reverse_cost\n1,a,b,2,7\n2,b,c,3,-1\n3,c,d,-1,4\n4,d,e,-1,-1",
        True,
        {("a", "b"): 2, ("b", "a"): 7, ("b", "c"): 3, ("d", "c"): 4},
    ),
    ("source,target,cost,reverse_cost\na,b,2,2\nb,c,3,-1", "cost", MIXED),
    ("source,target,km,cost,reverse_cost\na,b,2,8,9\nc,b,3,-1,9", "km", MIXED),
    ("Source,Target,Type,Weight\na,b,Undirected,2\nb,c,Directed,3", True, MIXED),
    ("from_stop_id,to_stop_id,is_bidirectional,secs\na,b,1,2\nb,c,0,3", "secs", MIXED),
    (
        "from_node,to_node,type,directed,length\na,b,road,false,2\nb,c,rail,true,3",
        True,
        MIXED,
    ),
    ("u,v,oneway,length\na,b,no,2\nc,b,-1,3", True, MIXED),
]


@pytest.mark.parametrize(("text", "weight", "arcs"), TABLES)
def test_a_column_of_directions_in_files_frames_and_streams(text, weight, arcs):
    options = {"weight": weight, "directed": True}
    data = read(text, **options)
    assert (weighted(data), data.report.warnings()) == (arcs, [])
    assert set(pairs(read(text, directed=True))) == set(arcs)
    frame = pd.read_csv(io.StringIO(text))
    for table in (frame, duckdb.from_df(frame)):
        assert weighted(load(table, ReadOptions(**options))) == arcs
    with_actions = "op," + text.replace("\n", "\nadd,")
    for content in (text, with_actions):
        assert {u[1:3]: u.weight / 10**6 for u in stream(content, **options).updates} == arcs


def test_a_street_that_is_listed_both_ways_keeps_both_weights():
    data = read("u,v,oneway,cost\na,b,False,2\nb,a,False,5", weight=True, directed=True)
    assert (weighted(data), data.report.warnings()) == ({("a", "b"): 2, ("b", "a"): 5}, [])


def test_a_reversed_row_keeps_each_vertex_in_its_place():
    data = read("source,target,x1,y1,x2,y2,cost,reverse_cost\na,b,1,2,3,4,-1,5", directed=True)
    assert dict(data.to_networkx().nodes(data="pos")) == {"a": (1, 2), "b": (3, 4)}
    assert pairs(data) == [("b", "a")]


def test_a_vertex_in_a_stream_needs_no_direction():
    updates = stream("op,from,to,oneway\nadd,c\nremove,a,b,no", directed=True).updates
    assert [u[:3] for u in updates] == [(True, "c", None), (False, "a", "b"), (False, "b", "a")]


def test_another_type_gives_no_direction():
    data = read("source,target,type\na,b,road", directed=True)
    assert (pairs(data), data.report.ignored) == ([("a", "b")], ["column 'type'"])


def test_an_unknown_direction_is_asked_about():
    text = "from,to,oneway\na,b,no\nb,c,reversible"
    with pytest.raises(FormatError, match=r"line 3: 'reversible' in column 'oneway' .*--source"):
        read(text, directed=True)
    with pytest.raises(InvalidInput, match="edge 2: 'reversible'"):
        load(pd.read_csv(io.StringIO(text)), ReadOptions(directed=True))
    data = read(text, directed=True, source="from", target="to")
    assert set(pairs(data)) == set(MIXED)
    assert "'reversible'" in data.report.warnings()[0]


def test_a_pajek_matrix_is_symmetric_only_if_its_weights_are():
    text = "*Vertices 2\n*Matrix\n0 3\n8 0"
    assert weighted(read(text, weight=True, directed=True)) == {(1, 2): 3, (2, 1): 8}
    assert "directions were ignored" in " ".join(read(text, weight=True).report.warnings())


@pytest.mark.parametrize(
    ("outer", "inner", "arcs"),
    [("undirected", "directed", "ab pq qp"), ("directed", "undirected", "ab ba pq")],
)
def test_a_nested_graphml_graph_has_its_own_default(outer, inner, arcs):
    text = (
        f'<graphml><graph edgedefault="{outer}"><node id="p"><graph edgedefault="{inner}">'
        '<node id="a"/><node id="b"/><edge source="a" target="b"/></graph></node>'
        '<node id="q"/><edge source="p" target="q"/></graph></graphml>'
    )
    assert sorted(a + b for a, b in pairs(read(text, directed=True))) == arcs.split()
