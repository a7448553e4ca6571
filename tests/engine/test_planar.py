import random
from functools import cache
from itertools import combinations

import networkx as nx
import pytest

import dynfo
from dynfo.formats import load_all
from dynfo.programs.planar.polyhedra import Embedding, embed
from tests.engine.support import (
    assert_right,
    both_layouts,
    contents,
    is_polyhedral,
    numbered,
    pairs,
    shuffled,
    slow,
    stock_shell,
    toggle_in_sql,
    toggled,
)

BIPYRAMID = pairs("0-1 1-2 2-3 3-0 0-2 4-0 4-1 4-2 4-3")


@cache
def polyhedra():
    dense = (g for g in nx.graph_atlas_g() if g and min(d for _, d in g.degree) >= 3)
    return [graph for graph in dense if is_polyhedral(graph)]


def planar(db, name, graph, **options):
    return db.create_graph(name, graph, maintain=["planar"], **options)


def assert_maps_edges_onto_edges(mapping, one, other):
    assert mapping.keys() == set(one) and set(mapping.values()) == set(other)
    assert {frozenset(map(mapping.get, edge)) for edge in one.edges} == set(
        map(frozenset, other.edges)
    )


def take_every_toggle(db, graph, layout):
    """In raw SQL, so that only first-order steps run."""
    g = planar(db, "g", graph, layout=layout)
    for a, b in combinations(graph, 2):
        with g.what_if():
            toggle_in_sql(db, graph, a, b)
            status = g.status("planar")
            assert status.state == ("holds" if is_polyhedral(toggled(graph, a, b)) else "violated")
            if not status.holds:
                assert len(status.witness) == 2
                assert graph.has_edge(a, b) or status.witness == {a, b}
            assert_right(g)


@both_layouts
@pytest.mark.parametrize("index", [0, 1, slow(5), slow(30)])
def test_some_small_polyhedra_take_every_insert_and_delete(db, layout, index):
    take_every_toggle(db, shuffled(polyhedra()[index], random.Random(index)), layout)


@pytest.mark.long
@both_layouts
@pytest.mark.parametrize("index", range(44))
def test_all_small_polyhedra_take_every_insert_and_delete(db, layout, index):
    take_every_toggle(db, shuffled(polyhedra()[index], random.Random(-index)), layout)


def test_precomputation_finds_the_published_counts_and_true_witnesses():
    counts = dict.fromkeys(range(4, 8), 0)
    for graph in nx.graph_atlas_g()[8:]:
        found = embed(graph)
        if isinstance(found, Embedding):
            counts[len(graph)] += 1
        elif found.reason.startswith("not planar"):
            assert not nx.is_planar(graph)
        else:
            assert len(found.witness) <= 2
            assert not nx.is_connected(nx.restricted_view(graph, found.witness, []))
    assert list(counts.values()) == [1, 2, 7, 34]


def test_a_kept_witness_or_a_degree_bound_spares_the_planarity_test(monkeypatch):
    glued = nx.Graph([*combinations(range(4), 2), *combinations(range(2, 6), 2)])
    assert set(embed(glued).witness) == {2, 3}
    monkeypatch.setattr(nx, "check_planarity", None)
    assert embed(glued, suspects=(2, 3)).witness == (2, 3)
    assert "three neighbours" in embed(nx.cycle_graph(5)).reason
    assert "3n - 6" in embed(nx.complete_graph(5)).reason


@both_layouts
def test_a_flip_keeps_the_embedding(db, layout, monkeypatch):
    g, start = planar(db, "g", BIPYRAMID, layout=layout), planar(db, "start", BIPYRAMID)
    monkeypatch.setattr("dynfo.programs.planar.polyhedra.embed", None)
    assert len(g.faces()) == 6
    g.remove_edge(0, 2)
    assert sorted(map(len, g.faces())) == [3, 3, 3, 3, 4]
    assert not g.is_isomorphic(start) and g.isomorphism(start) is None
    g.add_edge(1, 3)
    assert_maps_edges_onto_edges(g.isomorphism(start), g.to_networkx(), start.to_networkx())
    assert g.kuratowski_subgraph() is None
    g.add_edge(0, 2)
    status = g.status("planar")
    assert status.reason.startswith("not planar") and status.witness == {0, 2}
    assert nx.is_isomorphic(g.kuratowski_subgraph(), nx.complete_graph(5))
    assert_right(g)


def test_a_kuratowski_subgraph_is_minimal(db):
    found = planar(db, "g", nx.petersen_graph()).kuratowski_subgraph()
    assert not nx.is_planar(found)
    assert all(nx.is_planar(toggled(found, *edge)) for edge in found.edges)


def test_a_new_pendant_vertex_is_noticed_in_sql(db):
    g = planar(db, "g", BIPYRAMID)
    db.sql("INSERT INTO g.edge VALUES (1, 9)")
    assert (g.status("planar").state, g.status("planar").witness) == ("violated", {1})


@pytest.mark.slow
def test_isomorphism_agrees_with_the_atlas(db):
    rng = random.Random(1)
    graphs = [graph for graph in polyhedra() if len(graph) == 7 and len(graph.edges) == 14][:5]
    copies = [shuffled(graph, rng) for graph in graphs]
    ones = [planar(db, f"one {i}", graph, layout="views") for i, graph in enumerate(graphs)]
    others = [planar(db, f'"other".{i}', graph) for i, graph in enumerate(copies)]
    for i, one in enumerate(ones):
        for j, other in enumerate(others):
            assert one.is_isomorphic(other) == (i == j)
            assert (one.canonical_form() == other.canonical_form()) == (i == j)
        assert_maps_edges_onto_edges(one.isomorphism(others[i]), graphs[i], copies[i])


def test_a_mirror_image_is_isomorphic(db, monkeypatch):
    chiral = next(g for g in polyhedra() if len(list(nx.vf2pp_all_isomorphisms(g, g))) == 1)
    g = planar(db, "g", chiral)

    def mirrored(graph, suspects):
        found = embed(graph)
        rotations = {v: around[::-1] for v, around in found.rotations.items()}
        return Embedding(rotations, [face[::-1] for face in found.faces])

    monkeypatch.setattr("dynfo.programs.planar.polyhedra.embed", mirrored)
    h = planar(db, "h", chiral)
    assert db.sql("SELECT DISTINCT mirrored FROM g._matchings('h')").fetchall() == [(True,)]
    assert g.isomorphism(h) == {v: v for v in chiral}
    assert len({g.canonical_form(), h.canonical_form()}) == 1


def test_the_canonical_form_is_fixed(db):
    form = planar(db, "g", BIPYRAMID).canonical_form()
    # From a vertex of degree four towards an apex, so that 1 and 3 are the two apexes.
    assert form == tuple(pairs("0-1 0-2 0-3 0-4 1-2 1-4 2-3 2-4 3-4"))
    assert nx.is_isomorphic(nx.Graph(form), nx.Graph(BIPYRAMID))


def test_the_dodecahedron_has_120_automorphisms(db):
    graph = nx.dodecahedral_graph()
    found = planar(db, "g", graph).automorphisms()
    assert len({tuple(mapping.items()) for mapping in found}) == len(found) == 120
    for mapping in found:
        assert_maps_edges_onto_edges(mapping, graph, graph)


def test_outside_the_class_it_never_guesses(db):
    inside, ring = planar(db, "inside", BIPYRAMID), planar(db, "ring", nx.cycle_graph(5))
    assert not inside.is_isomorphic(ring) and ring.isomorphism(inside) is None
    for ask in (ring.is_isomorphic, ring.isomorphism):
        with pytest.raises(dynfo.NotInClass, match=r"neither.*three neighbours"):
            ask(ring)
    with pytest.raises(dynfo.NotInClass, match="neither"):
        ring._store.rows("SELECT {is_isomorphic}('ring')")
    with pytest.raises(dynfo.NotInClass, match="three neighbours"):
        ring.canonical_form()
    db.sql("INSERT INTO ring.edge VALUES (0, 2), (0, 3), (1, 3), (1, 4)")
    for ask in (inside.is_isomorphic, inside.isomorphism):
        with pytest.raises(dynfo.NotInClass, match="stale"):
            ask(ring)
    for query in ("SELECT {is_isomorphic}('ring')", "FROM {isomorphism}('ring')"):
        with pytest.raises(dynfo.NotInClass, match="stale"):
            inside._store.rows(query)
    assert ring.refresh() == ["planar"]
    assert inside.is_isomorphic(ring)


@both_layouts
def test_enforced(db, layout):
    g = db.create_graph("g", enforce=["planar"], layout=layout)
    with pytest.raises(dynfo.NotInClass, match="enforced"):
        g.add_edge(0, 1)
    with g.batch():
        for edge in BIPYRAMID:
            g.add_edge(*edge)
    before = contents(db)
    with pytest.raises(dynfo.NotInClass, match="share no face") as refusal:
        g.add_edge(1, 3)
    assert refusal.value.witness == {1, 3}
    for statement in [
        "INSERT INTO g.edge VALUES (1, 3)",
        "DELETE FROM g.edge WHERE source = 0 AND target = 1",
        "INSERT INTO g.vertex VALUES (7)",
        "DELETE FROM g.vertex WHERE name = 1",
        "UPDATE g.edge SET source = 1, target = 3 WHERE source = 0 AND target = 2",
        "TRUNCATE g.edge",
    ]:
        with pytest.raises(dynfo.NotInClass, match="enforced"):
            db.sql(statement)
    assert contents(db) == before
    g.add_node(5, neighbors=[0, 1, 4])
    assert g.status("planar").holds
    with pytest.raises(dynfo.NotInClass):
        db.create_graph("h", nx.complete_graph(5), enforce=["planar"])
    assert db.graphs() == ["g"]


def test_the_flipped_and_normalised_embeddings(db):
    planar(db, "g", BIPYRAMID)
    emb = {(v, x): n for v, x, n in db.sql("FROM g.emb").fetchall()}
    degree = nx.Graph(list(emb)).degree
    flipped = {(v, x): n for v, x, n in db.sql("FROM g.emb_flipped").fetchall()}
    assert flipped == {(v, x): degree[v] - 1 - n for (v, x), n in emb.items()}
    parent = {(v, ve, m, t): s for v, ve, m, s, t in db.sql("FROM g.cbfs_edges").fetchall()}
    rows = db.sql("FROM g.emb_normalised").fetchall()
    assert len(set(rows)) == 2 * len(emb) ** 2
    for v, ve, mirrored, t, x, n in rows:
        numbers = flipped if mirrored else emb
        assert n == (numbers[t, x] - numbers[t, parent.get((v, ve, mirrored, t), ve)]) % degree[t]


def test_a_flip_in_the_stock_shell(tmp_path):
    file, graph = tmp_path / "meshes.duckdb", nx.octahedral_graph()
    with dynfo.connect(file) as db:
        planar(db, "g", graph)
        planar(db, "flipped", shuffled(toggled(toggled(graph, 0, 1), 2, 3), random.Random(0)))
    ask = "SELECT g.is_isomorphic('flipped');"
    flip = "DELETE FROM g.edge WHERE source = 0 AND target = 1; INSERT INTO g.edge VALUES (2, 3);"
    assert stock_shell(file, ask + flip + ask) == ["false", "true"]
    with dynfo.connect(file, read_only=True) as db:
        assert_right(db.graph("g"))


def forms(db, graphs):
    found = []
    for graph in graphs:
        found.append(planar(db, "g", graph, layout="views").canonical_form())
        db.drop_graph("g")
    return found


@pytest.mark.slow
def test_fullerenes(db, real_graphs):
    isomers = [data.to_networkx() for data in load_all(real_graphs / "fullerenes-c40.g6")]
    known = forms(db, isomers)
    assert len(set(known)) == 40
    assert forms(db, [shuffled(graph, random.Random(0)) for graph in isomers[:4]]) == known[:4]
    _, c60 = (data.to_networkx() for data in load_all(real_graphs / "fullerenes-c20-c60.g6"))
    found = planar(db, "c60", c60).automorphisms()
    assert len(found) == 120
    for mapping in found:
        assert_maps_edges_onto_edges(mapping, c60, c60)


@pytest.mark.long
def test_257_classes_on_eight_vertices(db, real_graphs):
    graphs = (numbered(data.to_networkx()) for data in load_all(real_graphs / "n8.mALL.g6"))
    inside = [graph for graph in graphs if isinstance(embed(graph), Embedding)]
    assert len(inside) == len(set(forms(db, inside))) == 257
