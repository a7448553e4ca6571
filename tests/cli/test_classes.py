"""iso and root."""

from pathlib import Path

import networkx as nx
import pytest

import dynfo
from tests.engine.support import long

PRISM = nx.circular_ladder_graph(3)
RENAMED = nx.relabel_nodes(PRISM, dict(enumerate("fbdace")))


def saved(name, graph):
    nx.write_edgelist(graph, name, data=False)
    return name


def test_iso_gives_a_mapping_that_keeps_every_edge(run):
    files = saved("p", PRISM), saved("r", RENAMED)
    for file in files:
        run(f"load net.db {file} --graph {file} --maintain planar")
    for line in ("iso p r", "iso --db net.db p r"):
        outcome = run(f"{line} --json")
        assert outcome.code == 0
        assert nx.utils.edges_equal(
            nx.relabel_nodes(PRISM, dict(outcome.rows)).edges, RENAMED.edges
        )


@pytest.mark.slow
def test_iso_says_no_or_refuses_to_guess(run):
    saved("prism", PRISM), saved("wheel", nx.wheel_graph(6)), saved("ring", nx.cycle_graph(6))
    assert run("iso prism wheel")[:2] == (1, "Not isomorphic.\n")
    code, out, _ = run("iso prism ring")
    assert code == 1 and "'ring' is outside the class" in out
    assert run("iso ring ring").refused("neither")
    for line in ("iso", "iso prism", "iso --classes prism wheel"):
        assert run(line).refused("two graphs")


def test_classes_join_copies_and_leave_other_graphs_out(run):
    shuffled = nx.empty_graph(6)
    shuffled.add_edges_from(nx.relabel_nodes(PRISM, dict(enumerate([3, 0, 5, 1, 2, 4]))).edges)
    graphs = [PRISM, nx.complete_graph(5), nx.wheel_graph(6), shuffled, nx.complete_graph(5)]
    Path("all.g6").write_bytes(b"".join(nx.to_graph6_bytes(g, header=False) for g in graphs))
    rows = run("iso --classes all.g6 --json").rows
    assert [row[:2] for row in rows] == [(1, 1), (2, None), (3, 2), (4, 1), (5, None)]
    assert "not planar" in rows[1][2]


def test_classes_tell_apart_graphs_with_the_same_degrees_and_faces(run):
    twins = (b"GCZVPw", b"GEhfdW")
    graphs = [nx.from_graph6_bytes(code) for code in twins]
    assert not nx.is_isomorphic(*graphs)
    assert len({tuple(sorted(degree for _, degree in graph.degree)) for graph in graphs}) == 1
    assert [row[1] for row in run("iso --classes - --json", b"\n".join(twins)).rows] == [1, 2]


@pytest.mark.parametrize(("file", "count"), [long("n8.mALL.g6", 257), ("fullerenes-c40.g6", 40)])
def test_published_class_counts(run, real_graphs, file, count):
    rows = run(f"iso --classes '{real_graphs / file}' --json").rows
    assert [row[1] for row in rows if row[1]] == list(range(1, count + 1))


@pytest.mark.slow
def test_colours_count_in_files_and_survive_a_copy(run):
    for file, nitrogens, write in (
        ("rung", (0, 3), nx.write_gml),
        ("rim", (0, 1), nx.write_graphml),
    ):
        graph = PRISM.copy()
        nx.set_node_attributes(graph, {v: "CN"[v in nitrogens] for v in graph}, "element")
        write(graph, file)
    assert run("iso rung rim --colour element").code == 1
    assert run("iso rung rim --colour atom").refused("rung", "'element'")
    assert run("load a.db rung --maintain planar --colour element --layout views").code == 0
    assert run("copy a.db b.db --layout views").code == 0
    with dynfo.connect("b.db") as db:
        nitrogens = db.sql("SELECT name FROM g.vertex WHERE colour = 'N' ORDER BY 1").fetchall()
    assert nitrogens == [(0,), (3,)]
    assert "colours were left out" in run("copy a.db c.db --maintain line_graph").out
    assert "colour VARCHAR" in run("sql planar --colour").out


@pytest.mark.parametrize("algorithm", ["iligra", "lehot", "marinlinga"])
def test_root_edges_meet_exactly_where_names_are_adjacent(run, algorithm):
    graph = nx.Graph(["ab", "ac", "bc", "bd", "cd", "xy", "yz", "zx"])
    outcome = run(f"root {saved('l.txt', graph)} --algorithm {algorithm} --json")
    ends = {name: set(edge) for name, *edge in outcome.rows}
    for a in graph:
        assert {b for b in graph if len(ends[a] & ends[b]) == 1} == set(graph[a])
    assert "not unique: 'x', 'y', 'z'" in outcome.err


def test_root_answers_no_with_a_witness(run):
    outcome = run("root - --json", "h a\nh b\nh c\nc d\nd d\n")
    assert (outcome.code, outcome.rows) == (1, [("h",), ("a",), ("b",), ("c",)])
    assert "claw" in outcome.err and "Dropped 1 loop." in outcome.err
