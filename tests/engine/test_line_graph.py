import random
from functools import cache
from itertools import chain, combinations, product

import networkx as nx
import numpy as np
import pytest

import dynfo
from dynfo.programs.line_graph.labelling import line_labels
from tests.engine.support import (
    assert_right,
    contents,
    is_line_graph,
    long,
    numbered,
    pairs,
    slow,
    toggle_in_sql,
    toggled,
)


def labelled(db, graph, **options):
    options = {"layout": "views", "names": "integer", **options}
    return db.create_graph("g", graph, maintain=["line_graph"], **options)


def cores(graph):
    """The root edges in each core. Only components on four root vertices or fewer can have two."""
    root = dynfo.root_graph(graph)
    choices = []
    for part in nx.connected_components(root.graph):
        edges = {v: edge for v, edge in root.edge_of.items() if edge[0] in part}
        four = part | {100 + min(part)} if len(part) == 3 else part
        other = {v: tuple(four - set(edge)) for v, edge in edges.items()}
        has_two = len(four) == 4 and len(edges) >= 3 and _cliques(edges) != _cliques(other)
        choices.append([edges, other] if has_two else [edges])
    return [{v: e for edges in chosen for v, e in edges.items()} for chosen in product(*choices)]


def _cliques(edges):
    ends = set(chain(*edges.values()))
    return {frozenset(v for v in edges if end in edges[v]) for end in ends}


@cache
def small_cases():
    graphs = [graph for graph in nx.graph_atlas_g()[1:209] if is_line_graph(graph)]
    assert len(graphs) == 1 + 2 + 4 + 10 + 24 + 63
    return [(graph, core) for graph in graphs for core in cores(graph)]


def every_update(graph):
    """Each as the graph after it, and a function that makes it in one raw statement."""
    for a, b in combinations(graph, 2):
        yield toggled(graph, a, b), lambda db, a=a, b=b: toggle_in_sql(db, graph, a, b)
    for v in graph:
        rest = graph.subgraph(set(graph) - {v})
        yield rest, lambda db, v=v: db.sql(f"DELETE FROM g.vertex WHERE name = {v}")
    for size in range(len(graph) + 1):
        for neighbors in combinations(graph, size):
            grown = nx.compose(graph, nx.star_graph([9, *neighbors]))
            statement = f"INSERT INTO g.edge SELECT 9, unnest({list(neighbors)})"
            statement = statement if neighbors else "INSERT INTO g.vertex VALUES (9)"
            yield grown, lambda db, statement=statement: db.sql(statement)


def take_updates(db, graph, core, updates):
    g = labelled(db, graph)
    ends = np.unique([core[v] for v in graph], return_inverse=True)[1].reshape(-1, 2)
    db.sql("DELETE FROM g.line_label")
    g._store.append("line_label", id=np.arange(len(graph)), **line_labels(ends))
    assert_right(g)
    for after, update in updates:
        with g.what_if():
            update(db)
            assert g.status("line_graph").state == ("holds" if is_line_graph(after) else "violated")
            assert_right(g, after)
    db.drop_graph("g")


@pytest.mark.parametrize("seed", [slow(0), slow(1), long(2), long(3)])
def test_a_sample_of_updates_on_small_line_graphs(db, seed):
    rng = random.Random(seed)
    with_two = [case for case in small_cases() if len(cores(case[0])) > 1]
    for graph, core in rng.sample(with_two, 3) + rng.sample(small_cases()[20:], 2):
        take_updates(db, graph, core, rng.sample(list(every_update(graph)), 12))


@pytest.mark.long
@pytest.mark.parametrize("share", range(16))
def test_every_update_on_every_small_line_graph(db, share):
    for graph, core in small_cases()[share::16]:
        take_updates(db, graph, core, every_update(graph))


def test_the_four_exceptional_components_have_two_cores():
    connected = [g for g, _ in small_cases() if nx.is_connected(g) and len(cores(g)) == 2]
    assert sorted({len(graph) for graph in connected}) == [3, 4, 5, 6]
    assert len(connected) == 8


def test_two_triangles_change_their_core_at_once(db):
    graph = nx.Graph(pairs("0-1 1-2 0-2 3-4 4-5 3-5"))
    triangles = dict(enumerate(pairs("0-1 1-2 0-2 3-4 4-5 3-5")))
    joining = [update for update in every_update(graph) if update[0].number_of_edges() == 12]
    take_updates(db, graph, triangles, joining)


def test_the_root_of_the_diamond(db):
    root = labelled(db, pairs("1-2 1-3 2-3 2-4 3-4")).root_graph()
    assert nx.is_isomorphic(root.graph, nx.Graph(pairs("0-1 1-2 0-2 2-3")))


def test_a_disconnected_line_graph(db):
    g = labelled(db, pairs("1-2 2-3 4-5"))
    g.add_node(6)
    root = g.root_graph().graph
    assert nx.is_isomorphic(root, nx.disjoint_union_all(map(nx.path_graph, [4, 3, 2])))


def test_no_claw_yet_no_line_graph(db):
    edges = pairs("0-1 0-2 0-3 1-2 1-4 2-4 3-4")
    g = labelled(db, edges[:-1])
    assert g.status("line_graph").holds
    g.add_edge(3, 4)
    status = g.status("line_graph")
    assert (status.state, status.witness) == ("violated", set(range(5)))
    for ask in (g.root_graph, g.cliques, lambda: g.label(0)):
        with pytest.raises(dynfo.NotALineGraph) as refusal:
            ask()
        assert (refusal.value.witness, refusal.value.beineke) == (status.witness, status.beineke)
    with pytest.raises(dynfo.NotInClass, match="no labels"):
        g._store.rows("SELECT {adjacent}(0, 1)")
    db.sql("INSERT INTO g.edge VALUES (0, 7)")
    assert g.status("line_graph") == status
    g.remove_node(3)
    assert g.status("line_graph").holds
    assert_right(g)


def test_enforced(db):
    g = labelled(db, nx.path_graph(3), enforce=["line_graph"])
    before = contents(db)
    with pytest.raises(dynfo.NotALineGraph, match="claw") as refusal:
        g.add_edge(1, 3)
    assert (refusal.value.witness, refusal.value.beineke) == ({0, 1, 2, 3}, 1)
    for statement in [
        "INSERT INTO g.edge VALUES (1, 3)",
        "INSERT INTO g.edge VALUES (5, 6), (7, 8)",
        "INSERT INTO g.vertex VALUES (5), (6), (7)",
    ]:
        with pytest.raises(dynfo.NotInClass, match="enforced"):
            db.sql(statement)
    assert contents(db) == before
    g.add_node(3, neighbors=[1, 2])
    assert_right(g)


@pytest.mark.slow
def test_few_rows_change_beside_a_clique_of_1000(db):
    root = nx.star_graph(1000)
    root.add_edges_from([(1, "p"), ("q", "r")])
    name = {frozenset(edge): number for number, edge in enumerate(root.edges)}
    g = labelled(db, nx.relabel_nodes(nx.line_graph(root), lambda edge: name[frozenset(edge)]))

    def changed_by(update, *arguments):
        rows = "SELECT name, line_label.* FROM g.line_label JOIN g.universe USING (id)"
        before = set(db.sql(rows).fetchall())
        update(*arguments)
        assert g.status("line_graph").holds
        return {row[0] for row in before ^ set(db.sql(rows).fetchall())}

    for edge in [(500, 1001), (1001, 500), (0, 1000)]:
        for _ in range(2):
            toggle = g.remove_edge if g.has_edge(*edge) else g.add_edge
            assert len(changed_by(toggle, *edge)) <= 4
    assert changed_by(g.remove_node, 1000) == {1000, 0}
    assert changed_by(g.add_node, 2000, [7]) == {2000, 7}
    assert changed_by(g.remove_node, 3) == set(range(1000))
    assert_right(g)


def test_freed_numbers_are_used_again(db):
    g = labelled(db, nx.path_graph(4))
    for name in range(4, 16):
        g.add_node(name, neighbors=[name - 1])
        g.remove_node(name - 4)
    [(pre, core)] = db.sql("SELECT max(pre), max(greatest(ep0, ep1)) FROM g.line_label").fetchall()
    assert pre <= 4 and core <= 9
    assert_right(g)


def test_reading_the_labels(db):
    graph = numbered(nx.line_graph(nx.complete_graph(5)))
    g = labelled(db, graph)
    assert g.programs == ("line_graph",)
    labels = {v: g.label(v) for v in graph}
    by_macro = db.sql(
        "SELECT p.id, q.id FROM g.line_label AS p, g.line_label AS q WHERE g.labels_adjacent(p, q)"
    ).fetchall()
    assert sorted(by_macro) == sorted(db.sql("FROM g.arc").fetchall())
    for a, b in product(graph, repeat=2):
        assert dynfo.labels_adjacent(labels[a], labels[b]) == graph.has_edge(a, b)
    for v in graph:
        assert db.sql(f"SELECT g.adjacent(0, {v})").fetchall() == [(graph.has_edge(0, v),)]
        walked = [name for (name,) in db.sql(f"FROM g.neighbors({v})").fetchall()]
        assert sorted(walked) == sorted(g.neighbors(v)) == sorted(graph[v])
    covered = [frozenset(edge) for clique in g.cliques() for edge in combinations(clique, 2)]
    assert len(covered) == 30 and set(covered) == set(map(frozenset, graph.edges))
    cycle = g.root_graph().hamiltonian_cycle()
    assert sorted(cycle) == sorted(graph) and nx.is_path(graph, cycle + cycle[:1])


def test_the_line_graph_of_any_graph(db):
    db.create_graph("g", nx.petersen_graph(), maintain=[])
    rows = db.sql("FROM g.line_edge").fetchall()
    found = nx.Graph((tuple(sorted(row[:2])), tuple(sorted(row[2:]))) for row in rows)
    assert len(rows) == 30
    assert nx.utils.edges_equal(found.edges, nx.line_graph(nx.petersen_graph()).edges)
