"""Files that would be another graph if their first two columns were taken for the ends."""

import io
import random
import re
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from dynfo.errors import FormatError, GraphWarning, InvalidInput
from dynfo.formats import ReadOptions, load, read_graph
from tests.formats.reading import as_file, pairs, read, shape, workbook

K4 = "1~2 1~3 1~4 2~3 2~4 3~4"
MTX = "%%MatrixMarket matrix coordinate real symmetric\n"
SQUARE = "0 0 0\n1 0 0\n1 1 0\n0 1 0\n"


@pytest.mark.parametrize(
    ("content", "expected", "note"),
    [
        (
            "From;To\r\nMünster;Nîmes\r\nNîmes;São Paulo".encode("cp1252"),
            "Münster~Nîmes Nîmes~São_Paulo",
            "cp1252",
        ),
        ("source,target\n5,6.0\n6,7.0", "5~6 6~7", "such as '6.0' as 6"),
        ("1e+05 3\n100000 4\n1.2e+07 4", "3~100000 4~100000 4~12000000", "whole numbers"),
        ("007 2.0\n2 7", "007~2 2~7", "whole numbers"),
        ("x 2.0\n2 y", "2~x 2~y", "whole numbers"),
        ("v 1.0\n1.0 1.10\n1.10 1.1", "1.0~v 1.0~1.10 1.1~1.10", None),
        ("from,to\ntea,% oil\n% oil,jam\n# 9,jam", "%_oil~tea %_oil~jam #_9~jam", "as a name"),
        ("from,to\na,b\n# b,c\n", "a~b", "commented-out"),
        ("from,to\n1,2\n#5,6\n", "1~2", "commented-out"),
        ("tea jam\n% oil jam", "jam~tea", "commented-out"),
        ("from,to\na,b\nfrom,to\nb,c", "a~b b~c", "repeat of the header"),
        ("0,1\nFig,Nut\nNut,Rye", "Fig~Nut Nut~Rye", "header"),
        (",0,1\n0,5,6\n1,6,7\n2,7,8", "5~6 6~7 7~8", "header"),
        ("0,1,2\nFig,Nut,5\nNut,Rye,6", "Fig~Nut Nut~Rye", "header"),
        ('"from" "to"\n"1" 7 8\n"2" 8 9', "7~8 8~9", "row names"),
        ('"x" "y" "w"\n"3" "a" "b" 1\n"7" "b" "c" 2', "a~b b~c", "row names"),
        ("from\tto\n1\t7\t8\n2\t8\t9", "7~8 8~9", "row names"),
        ('"","V1","V2"\n"1",7,8\n"2",8,9', "7~8 8~9", "header"),
        ('"V1" "V2" "V3"\n"1" 0 1 0\n"2" 1 0 1\n"3" 0 1 0', "1~2 2~3", "matrix"),
        ("30 51 52\n60 51 52\n90 52 53\n150 53 54", "51~52 52~53 53~54", "holds times"),
        ("2024-01-01 10:00 1 2\n2024-01-02 11:00 2 3", "1~2 2~3", "holds times"),
        ("0.5 1 2\n0.25 2 3", "1~2 2~3", "fractions"),
        ("1,a,b\n2,b,c\n3,c,d", "a~b b~c c~d", "counts the rows"),
        ("p1\tbinds\tp2\np2\tbinds\tp3", "p1~p2 p2~p3", "few words"),
        ("a pp b c\nb pd d\ne", "a~b a~c b~d e", "SIF"),
        (
            "gene,effect,partner,p\na,up,b,1\nb,up,c,1\nc,up,d,1",
            "a~b b~c c~d",
            "share their values",
        ),
        ("Al Fox Di Orr {}\nDi Orr Ed Poe {}", "Al_Fox~Di_Orr Di_Orr~Ed_Poe", "2 words"),
        ("# a comment\n1 2 3 4\n2 3 4\n3 4\n4\n5", f"{K4} 5", "adjacency list"),
        ("1 2 3 4\n2 1 3 4\n\n3 1 2 4\n4 1 2 3", K4, "adjacency list"),
        ("a,b,c\nb,a\nc,a", "a~b a~c", "adjacency list"),
        ("1: 2, 3, 4\n2: 3, 4\n3: 4", K4, None),
        (";e;f;g\ne;0;1;0\nf;1;0;0\ng;0;0;0", "e~f g", "matrix"),
        ("Towns\n\nkm,g,f,e\ne,,2.5\nf,,,2.5\ng", "e~f g", "matrix"),
        (",P,Q\np,0,1\nq,1,0", "p~q", "matrix"),
        ("Roads\n-----\n1 2\n2 3", "1~2 2~3", "title"),
        ("e f g\n0 1 1\n1 0 0\n1 0 0", "e~f e~g", "matrix"),
        (
            "0.0e+00 1.0e+00 0.0e+00\n1.0e+00 0.0e+00 1.0e+00\n0.0e+00 1.0e+00 0.0e+00",
            "0~1 1~2",
            "matrix",
        ),
        ("False True False\nTrue False True\nFalse True False", "0~1 1~2", "matrix"),
        ("3\n0 5 0\n5 0 7\n0 7 0", "0~1 1~2", "matrix"),
        ("1 Fig\n2 Old Nut\n3 Rye\n#\n1 2 near\n", "Fig~Old_Nut Rye", None),
        (f"OFF # square\n4 1 0\n{SQUARE}4 0 1 2 3", "0~1 1~2 2~3 0~3", None),
        (f"OFF\n4 1 0\n{SQUARE}4\n0 1 # two\n2\n3", "0~1 1~2 2~3 0~3", None),
        (f"{MTX}%3 3 2\n2 1 4\n3 1 5", "1~2 1~3", None),
        (f"{MTX}%3 3 2\n3 3 1\n3 1 5", "1~3 2", None),
        (f"{MTX}3 3 2\n2 1 1\n3 1 0.0e0", "1~2 3", "stored zero"),
        ("3 2 10 0\n7 2\n7 1 3\n7 2", "1~2 2~3", None),
        (
            'graph [ node [ id 0 ID 1 label "e" ] node [ ID 2 id 1 label "f" ]\n'
            'node [ id 2 label "g" Label "h" ] edge [ source 0 target 1 Source 2 ] ]',
            "e~f g",
            None,
        ),
    ],
)
def test_the_reading_that_the_evidence_points_to(content, expected, note):
    data = read(content)
    assert shape(data) == set(expected.split())
    assert note is None or note in " ".join(data.report.notes())


@pytest.mark.parametrize(
    "content",
    [
        "1 2 3\n2 3 4\n3 4 5",
        "0 1 2\n1 2 3\n2 3 1\n3 0 2",
        "1 2 4\n2 3 2\n3 4 3",
        "0 1 5\n0 2 3\n0 3 1",
        "1,2\n1,3\n2,3",
        "1 2 1 100\n2 3 1 200",
        "1 2 1 100\n2 3 1 200\n3 4 2 300\n4 1 1 400",
        "1 2 1082040961\n3 4 1082155839\n5 2 1082414391",
        "a b 2024-01-01\nd e 2024-01-02",
        "a d {}\nd e {}",
        "1 10 5\n2 20 3\n3 30 1",
        "101 1 5\n101 2 3\n102 1 4\n103 3 2",
        "u1 1 5\nu1 2 3\nu2 1 2\nu2 3 1",
        "ann 1 5\nbob 2 3\ncy 3 1",
        "f(x) g(x)\ng(x) h)",
        "ann tea\nann jam\nbob tea",
        "ann,tea,5\nann,jam,3\nbob,tea,4",
        "1 tea 5\n2 jam 3\n3 tea 2",
        "a b friend\nb c boss\nc d friend",
        "1 2 0.5\n2 3\n3 4 1.5",
    ],
)
def test_plain_lists_need_no_option(content):
    rows = [re.split("[ ,]", row)[:2] for row in content.splitlines()]
    assert [list(map(str, pair)) for pair in pairs(read(content))] == rows


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_longer_lists_are_told_apart_by_what_their_columns_share(seed):
    rng = random.Random(seed)
    count, first = rng.choice([12, 40, 300]), rng.choice([0, 1, 1000])
    edges = [rng.sample(range(first, first + count), 2) for _ in range(rng.choice([200, 900]))]
    rated = [(first + 5000 + a, b) for a, b in edges]
    step, start = rng.choice([20, 300]), rng.choice([0, 1_250_000_000])
    for ends, row in [
        (edges, lambda i, a, b: (a, b, rng.randint(1, 100))),
        (sorted(edges), lambda i, a, b: (a, b, rng.randint(1, 100))),
        (edges, lambda i, a, b: (a, b, start + i)),
        (sorted(rated), lambda i, a, b: (a, b, rng.randint(1, 5))),
        (edges, lambda i, a, b: (start + 2000 + i // 3 * step, a, b)),
        (edges, lambda i, a, b: (start + 2000 + i // 3 * step, a, b, "1A", "2B")),
    ]:
        text = "".join(" ".join(map(str, row(i, *pair))) + "\n" for i, pair in enumerate(ends))
        assert set(pairs(read(text, directed=True))) == set(map(tuple, ends))


@pytest.mark.parametrize(
    ("content", "doubt", "options", "expected"),
    [
        ("0 1 2 3\n1 2 3 0", "long rows", {"format": "edge_index"}, "0~1 1~2 2~3 0~3"),
        ("1 2 3\n2 4\n3 5", "unequal length", {"format": "adjlist"}, "1~2 1~3 2~4 3~5"),
        ("1 2 3\n2 4\n3 5", "unequal length", {"source": 1, "target": 2}, "1~2 2~4 3~5"),
        ("a b c\nb d e\nc f g", "names too", {"format": "adjlist"}, "a~b a~c b~d b~e c~f c~g"),
        ("0 5 2\n3 0 4\n6 7 0", "square", {"format": "matrix"}, "0~1 0~2 1~2"),
        ("0 5 2\n3 0 4\n6 7 0", "square", {"format": "edgelist"}, "0~5 0~3 6~7"),
        ("0,0,1\n1,0,2\n2,1,2", "counts the rows", {"source": 2, "target": 3}, "0~1 0~2 1~2"),
        ("e 1 2\ne 2 3\ne 3 1", "few words", {"source": 2, "target": 3}, "1~2 2~3 1~3"),
        (
            "5 51 52\n7 52 53\n12 53 51",
            "columns 2 and 3",
            {"source": 2, "target": 3},
            "51~52 52~53 51~53",
        ),
        ("e1,1,2\ne2,2,3\ne3,3,4", "columns 2 and 3", {"source": 2, "target": 3}, "1~2 2~3 3~4"),
        ("1 -> 2 3\n2 -> 3", "an arrow", {"format": "adjlist"}, "1~2 1~3 2~3"),
        ("a is b\nc is d", "columns 1 and 3", {"source": 1, "target": 3}, "a~b c~d"),
        ("0,1\n5,6\n6,7", "pandas", {"header": True}, "5~6 6~7"),
        ("vertex1\tvertex2\n", "only row", {"header": True}, ""),
        ("id,name\n1,a\n2,b", "table of vertices", {"source": 1, "target": 2}, "1~a 2~b"),
        ("from,to\nŁódź,Płock".encode("cp1250"), "not UTF-8", {"encoding": "cp1250"}, "Płock~Łódź"),
        ("from,to\na,#DIV/0!\nb,#NULL!", "spreadsheet", {"names": "text"}, "#DIV/0!~a #NULL!~b"),
    ],
)
def test_split_evidence_names_the_doubt_and_the_option(content, doubt, options, expected):
    with pytest.raises(FormatError, match=doubt) as caught:
        read(content)
    assert any(f"--{option}" in str(caught.value) for option in options)
    assert shape(read(content, **options)) == set(expected.split())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Id,Label,Lat,Lon\n1,Fig,48.1,9.2\n2,Nut,48.3,9.4", "table of vertices"),
        ("node,x,y\n1,0,0\n2,0,1\n3,1,1", "table of vertices"),
        ("name,age\nAl,31\nDi,45", "table of vertices"),
        ("node,community\n1,1\n2,1\n3,2", "table of vertices"),
        ("x,p,q\np,0,1\nq,1,0\nTotal,1,1", "adjacency matrix, but .*different labels"),
        (",p,q\np,0,1\nq,#REF!,0", "line 3: .*matrix, but '#REF!' is no number"),
        ("Id,Label\n1,1\n2,2", "table of vertices"),
        ("town,population\nUlm,120000\nBonn,300000", "table of vertices"),
        ("Ulm 48.4 9.9\nBonn 50.7 7.1", "table of vertices"),
        ('id,near\n1,"2,3"\n2,1\n3,1', "lists neighbours"),
        (",p,q\na,1,0\nb,0,1\nc,1,1", "not square"),
        ("0\n1 0\n0 1 0\n1 0 1 0", "not square"),
        ("1 knows 2\n2 knows 3\n3 likes 1", "columns 1 and 3"),
        ("2009 1 2\n2009 2 3\n2010 3 4\n2011 1 4", "columns 2 and 3"),
        ("1600000000 1 2\n1600000007 3 4", "columns 2 and 3"),
        ("c made\ne 1 2\ne 2 3", "columns 2 and 3"),
        ("1\t\t2\n2\t\t3\n0", "columns 1 and 3"),
        ("v 1\nv 2\ne 1 2", "first word of a row"),
        ("[(0, 1), (1, 2)]", "part of a tuple"),
        ("{1: [2,3], 2: [3]}", "part of a tuple"),
        ("edge(a,b).\nedge(a,c).", "a call"),
        ("     [,1] [,2]\n[1,]    1    2\n[2,]    2    3", "as R or NumPy prints"),
        ("[[0 1 0]\n [1 0 1]\n [0 1 0]]", "as R or NumPy prints"),
        ("t # 0\nv 0 1\nv 1 1\ne 0 1 1", "gSpan"),
        ("1 Fig\n2 Nut\n3 Rye", "table of vertices"),
        ("1 0.5 2.5\n2 1.5 3.5\n3 4.5 0.25", "table of vertices"),
        ("0 1 1 0\n1 0 0 1\n1 1 0 0", "not square"),
        ("#NUM!,a\nb,a", "'#NUM!'"),
        ("a,b\nb,#WERT!", "'#WERT!'"),
        ("1 2\n2 1.23457e+06", "1.23457e"),
        ("1 2\n2 9007199254740993.0", "float"),
        ("*Vertices 3\n*Matrix\n0 1 0\n1 0 1", "3 rows of the matrix are declared"),
        ("Al Fox Di {}\nDi Ed Poe {}", "spaces"),
        ("ply\nformat ascii 1.0\nelement vertex 0\nend_header\n", "PLY"),
        ("solid s\nfacet normal 0 0 1\n", "STL"),
        ('<?xml version="1.0"?>\n<gexf></gexf>', "GEXF"),
        ("// made\ndigraph G {\na -> b\n}", "DOT"),
        ("LEDA.GRAPH\nvoid\nvoid\n", "LEDA"),
        ("DL n=3\nformat = edgelist1\ndata:\n1 2", "UCINET"),
        ("nodedef>name VARCHAR\na\n", "GDF"),
        ("NAME : t\nTYPE : TSP\n1 2 3", "TSPLIB"),
        ("<http://a> <http://p> <http://b> .\n", "RDF"),
        ("# a\nb 1.5\nc 2.5\n# b\nc 1.5\n", "LGL"),
        ("graph TD\nA --> B", "Mermaid"),
        ("| from | to |\n|---|---|\n| a | b |", "drawn for reading"),
        (b"\x93NUMPY\1\0", "NumPy"),
    ],
)
def test_what_holds_no_edges_that_we_read(content, cause):
    with pytest.raises(FormatError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Москва,Тверь", "cp1251"),
        ("А,Б", "cp1251"),
        ("Αθήνα,Πάτρα", "cp1253"),
        ("Plzeň,České Budějovice", "cp1250"),
        ("Gdańsk,Kraków", "cp1250"),
        ("Győr,Pécs", "cp1250"),
        ("İzmir,Muğla", "cp1254"),
        ("東京,大阪", "shift_jis"),
        ("北京,上海", "gbk"),
        ("Köln,Zürich", "mac_roman"),
        ("Köln,Liège", "cp850"),
    ],
)
def test_other_code_pages_still_ask(names, encoding):
    with pytest.raises(FormatError, match="--encoding"):
        read(f"from,to\n{names}".encode(encoding))


def test_western_names_need_no_option():
    names = "Åre Jyväskylä Tromsø Næstved Logroño Forlì Évry L’Haÿ Gießen Camões Conceição Œuilly"
    names = names.replace("ÿ", "y").split()
    assert read("".join(f"{a};{names[0]}\n" for a in names).encode("cp1252")).names == names


def test_an_attribute_names_the_vertices_only_if_asked():
    content = (
        '<graphml><key id="k" for="node" attr.name="name"/><graph edgedefault="undirected">'
        '<node id="n0"><data key="k">Fig</data></node><node id="n1"><data key="k">Nut</data></node>'
        '<edge source="n0" target="n1"/></graph></graphml>'
    )
    assert read(content).names == ["n0", "n1"]
    assert "label='name' (--label name)" in read(content).report.notes()[0]
    assert list(read_graph(as_file(content), label="name").edges) == [("Fig", "Nut")]
    with pytest.raises(FormatError, match="'city' is no node's attribute; choose 'id', 'name'"):
        read(content, label="city")


def test_a_formula_without_a_value_loses_no_row():
    content = workbook(roads=[["from", "to"], ["a", "b"], ["=B2", "=A2"]])
    with pytest.raises(FormatError, match="line 3: the formula '=B2' has no stored value"):
        read(content)
    filled = io.BytesIO()  # As Excel stores formulas whose result is empty text.
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(filled, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'"><f>', b'" t="str"><f>'))
    assert pairs(read(filled.getvalue())) == [("a", "b")]


def test_matrices_and_floats_from_python():
    path = nx.path_graph(4)
    matrix = nx.to_numpy_array(path)
    for source in (
        matrix,
        scipy.sparse.csr_array(matrix),
        pd.DataFrame(matrix),
        np.array(path.edges, dtype=float),
        pd.DataFrame({"from": [0, 1, 2], "to": [1.0, 2.0, 3.0]}),
    ):
        data = load(source)
        assert (pairs(data), data.report.notes()) == (list(path.edges), [])
    labelled = nx.to_pandas_adjacency(nx.DiGraph([("b", "a", {"weight": 2.5})]))
    assert list(read_graph(labelled, weight=True, directed=True).edges(data="weight")) == [
        ("b", "a", 2.5)
    ]
    with pytest.raises(InvalidInput, match="type float"):
        load(np.array([[1, 2.5]]))


@pytest.mark.parametrize(
    "columns",
    [
        {"node": [1, 2, 3], "community": [1, 1, 2]},
        {"id": ["p", "q"], "name": ["Fig", "Nut"]},
        {"id": [1, 2], "lat": [48, 50], "lon": [9, 7]},
    ],
)
def test_a_data_frame_of_vertices_holds_no_edges(columns):
    frame = pd.DataFrame(columns)
    with pytest.raises(InvalidInput, match="table of vertices"):
        load(frame)
    assert pairs(load(frame, ReadOptions(source=1, target=2)))


def test_a_data_frame_of_parents_does():
    assert pairs(load(pd.DataFrame({"id": [2, 3], "boss": [1, 2]}))) == [(2, 1), (3, 2)]


def test_only_what_changes_the_meaning_warns(recwarn):
    read_graph(as_file("Roads\nfrom,to,line\na,b,red"))
    load(as_file("0 1 1\n1 0 0\n1 0 0"), ReadOptions())
    assert not recwarn
    with pytest.warns(GraphWarning, match="adjacency matrix") as caught:
        read_graph(as_file("0 1 1\n1 0 0\n1 0 0"))
    assert caught[0].filename == __file__
    with pytest.warns(GraphWarning, match="'NA' .* a missing one"):
        assert "NA" in read_graph(as_file("from,to\n1,2\n2,NA"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("p cnf 3 2\n1 2 0\n2 3 0", "no graph"),
        ("p hs 3 2\n1 2 3\n2 3", "no graph"),
        ("p other 4 1\n1 2 3 4", "line 2: more numbers"),
        ("Ring\n1: 2 3\n2: 1 3\n3: 1 2", "line 1: .*--header"),
        ("1: 2 3 0\n2: 1 3 0\n3: 1 2 0", "0 that ends every row.*--format adjlist"),
        ("1 2 2 4\n2 2 1 3\n3 2 2 4\n4 2 1 3", "column 2 may count"),
        ("1: 1 2\n2: 2 1 3\n3: 2 2 4\n4: 1 3", "column 2 may count"),
        ("4\n2 2 4\n2 1 3\n2 2 4\n2 1 3", "column 1 may count"),
    ],
)
def test_numbers_that_are_no_vertices(content, cause):
    with pytest.raises(FormatError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("N=4\n1: 2 3 0\n2: 1 3 0\n3: 1 2 0\n4: 0", {}, "1~2 1~3 2~3 4"),
        ("N=3\n0: 1 2 -1\n1: 0 -1\n2: 0 -1", {}, "0~1 0~2"),
        ("Ring\n1: 2 3\n2: 1 3\n3: 1 2", {"header": True}, "1~2 1~3 2~3"),
        ("1: 2 3\n2: 3\n4", {}, "1~2 1~3 2~3 4"),
        ("1: 2 0\n2: 1 0", {"format": "adjlist"}, "1~2 0~1 0~2"),
    ],
)
def test_a_colon_is_no_part_of_a_name(content, options, expected):
    assert shape(read(content, **options)) == set(expected.split())


def test_a_root_has_no_parent():
    text = "id,name,boss\n1,Al,\n2,Di,1\n3,Ed,2\n4,Jo,"
    options = ReadOptions(source="id", target="boss", directed=True)
    for source in (as_file(text), pd.read_csv(io.StringIO(text))):
        data = load(source, options)
        assert (sorted(data.names), pairs(data)) == ([1, 2, 3, 4], [(2, 1), (3, 2)])
        assert data.report.warnings() == ["Made no edge for 2 roots, where 'boss' is empty."]
    assert shape(read("parent,child\n,a\na,b")) == {"a~b"}
    with pytest.raises(FormatError, match="line 2: an edge needs two names"):
        load(as_file(text + "\n1,Al,4"), options)
    with pytest.raises(FormatError, match="line 6: an edge needs two names"):
        load(as_file(text + "\nEnd of export"), options)


@pytest.mark.parametrize("count", [3, 5])
@pytest.mark.parametrize("nonedge", [np.inf, np.nan])
@pytest.mark.parametrize("weight", [None, True])
def test_nan_and_infinity_in_a_matrix_are_no_edge(count, nonedge, weight):
    path = nx.path_graph(count)
    matrix = nx.to_numpy_array(path, nonedge=nonedge)
    for source in (matrix, pd.DataFrame(matrix), scipy.sparse.csr_array(matrix)):
        assert pairs(load(source, ReadOptions(weight=weight))) == list(path.edges)
