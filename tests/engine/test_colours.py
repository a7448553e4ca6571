"""Colours on vertices count in isomorphisms and in the canonical form and key."""

import random
from itertools import combinations

import duckdb
import networkx as nx
import pytest
from networkx.algorithms.isomorphism import GraphMatcher, categorical_node_match

import dynfo
from dynfo.cli.iso import classify
from dynfo.formats import ReadOptions, load
from tests.engine.support import assert_right, long, numbered, shuffled, slow, stock_shell

SAME = categorical_node_match("colour", None)
SOLIDS = (
    nx.circular_ladder_graph(3),
    nx.octahedral_graph(),
    numbered(nx.cubical_graph()),
    nx.wheel_graph(7),
    nx.dodecahedral_graph(),
)


def coloured(db, name, graph, colour="colour"):
    return db.create_graph(name, graph, maintain=["planar"], colour=colour, layout="views")


def painted(graph, colours):
    copy = graph.copy()
    nx.set_node_attributes(copy, colours, "colour")
    return copy


def paint(db, name, colours):
    db.sql(f"UPDATE {name}.vertex SET colour = NULL")
    for vertex, colour in colours.items():
        db.sql(f"UPDATE {name}.vertex SET colour = ? WHERE name = ?", [colour, vertex])


def key(db, name):
    return db.sql(f"SELECT {name}.canonical_key()").fetchall()[0][0]


def some_colours(rng, graph):
    return dict(zip(rng.sample(list(graph), 3), "NNB", strict=True))


@pytest.mark.parametrize(
    ("solid", "trials"), [(0, 3), slow(2, 9), *(long(solid, 60) for solid in range(5))]
)
def test_colours_agree_with_node_match_on_a_relabelled_copy(db, solid, trials):
    rng = random.Random(solid)
    one, other = SOLIDS[solid], shuffled(SOLIDS[solid], rng)
    g, h = coloured(db, "g", one, True), coloured(db, "h", other, True)
    assert all(g.is_isomorphic(h) for _ in range(4))  # Its plan is kept while all are NULL.
    image, answers = nx.vf2pp_isomorphism(one, other), set()
    for trial in range(trials):
        mine = some_colours(rng, one)
        theirs = some_colours(rng, other) if trial % 3 else {image[v]: mine[v] for v in mine}
        paint(db, "g", mine), paint(db, "h", theirs)
        first, second = painted(one, mine), painted(other, theirs)
        mappings = list(GraphMatcher(first, second, SAME).isomorphisms_iter())
        answers.add(is_same := bool(mappings))
        assert g.is_isomorphic(h) == is_same
        assert g.isomorphism(h) in (mappings or [None])
        assert (g.canonical_form() == h.canonical_form()) == is_same
        assert (key(db, "g") == key(db, "h")) == is_same
        own = list(GraphMatcher(first, first, SAME).isomorphisms_iter())
        assert sorted(map(sorted, map(dict.items, g.automorphisms()))) == sorted(
            map(sorted, map(dict.items, own))
        )
    assert answers == {True, False}
    assert_right(g)


def test_the_classes_of_a_file_agree_with_node_match():
    rng = random.Random(1)
    copies = (shuffled(solid, rng) for solid in SOLIDS for _ in range(12))
    graphs = [painted(copy, some_colours(rng, copy)) for copy in copies]
    classes = classify(load(graph, ReadOptions(colour="colour")) for graph in graphs)
    for (one, first), (other, second) in combinations(zip(graphs, classes, strict=True), 2):
        assert (first == second) == nx.is_isomorphic(one, other, SAME)
    assert len(SOLIDS) < len(set(classes)) < len(graphs)


@pytest.mark.slow
def test_no_text_is_taken_for_another(db):
    g = coloured(db, "g", nx.complete_graph(4), True)
    plain = db.create_graph("h", nx.complete_graph(4), maintain=["planar"], layout="views")
    assert (key(db, "g"), g.canonical_form()) == (key(db, "h"), plain.canonical_form())
    assert db.sql("FROM h.vertex").columns == ["name"]
    db.sql("CREATE TABLE keys (key VARCHAR COLLATE nocase)")
    texts = ["", " ", "Co", "CO", "é", "e", "a 1:62", "a\0", "NULL"]
    for colours in [{}, {0: "a", 1: "b"}, {0: "ab"}, *({0: text} for text in texts)]:
        paint(db, "g", colours)
        db.sql("INSERT INTO keys SELECT g.canonical_key()")
        assert sorted(colour for _, colour in g.canonical_form()[6:]) == [*colours.values()]
        assert g.is_isomorphic(plain) == plain.is_isomorphic(g) == (not colours)
    assert db.sql("SELECT count(*) = count(DISTINCT key) FROM keys").fetchall() == [(True,)]


def test_there_is_no_key_unless_the_program_holds(db):
    db.create_graph("g", nx.octahedral_graph(), maintain=["planar"], layout="views")
    for statement, cause in (
        ("INSERT INTO g.edge VALUES (0, 5)", "not planar"),
        ("DELETE FROM g.edge WHERE source = 0 AND target = 5", "precomputation is due"),
        (
            "INSERT INTO g.refresh DEFAULT VALUES; "
            "DROP TRIGGER dynfo_delete_001_find_links ON g.edge",
            "triggers are missing",
        ),
    ):
        db.sql(statement)
        with pytest.raises(duckdb.Error, match=cause):
            key(db, "g")


@pytest.mark.slow
def test_colours_outlast_the_file_a_repair_and_an_export(tmp_path):
    graph = painted(nx.relabel_nodes(SOLIDS[0], str), {"0": "N", "1": 7, "2": 7.0})
    with dynfo.connect(tmp_path / "net.duckdb") as db:
        before = key(db, coloured(db, "g", graph).name)
    stock_shell(tmp_path / "net.duckdb", f"EXPORT DATABASE '{tmp_path / 'dump'}';")
    stock_shell(tmp_path / "copy.duckdb", f"IMPORT DATABASE '{tmp_path / 'dump'}';")
    with dynfo.connect(tmp_path / "copy.duckdb") as db:
        colours = nx.get_node_attributes(db.graph("g").to_networkx(), "colour")
        assert (colours, key(db, "g")) == ({"0": "N", "1": "7", "2": "7"}, before)
        assert db.sql("SELECT format FROM g.dynfo_graph").fetchall() == [(3,)]


@pytest.mark.parametrize(
    ("edges", "options", "cause"),
    [
        (painted(SOLIDS[0], {0: "N"}), {"colour": "element"}, "no vertex has .*they have 'colour'"),
        (painted(SOLIDS[0], {0: 6, 1: "6"}), {}, "would be the same text"),
        (painted(SOLIDS[0], {0: ["N"]}), {}, "text or a number"),
        (painted(SOLIDS[0], {0: "\ud800"}), {}, "not valid Unicode"),
        ([(0, 1)], {}, "pairs input have no attribute"),
        ([(0, 1)], {"colour": 3}, "vertex attribute or True"),
        ([(0, 1)], {"colour": True, "maintain": ["distances"]}, "count only in planar"),
    ],
)
def test_bad_colours_are_refused(db, edges, options, cause):
    with pytest.raises(dynfo.InvalidInput, match=cause):
        db.create_graph("g", edges, **{"maintain": ["planar"], "colour": "colour", **options})
    assert db.graphs() == []
