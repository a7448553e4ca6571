"""Scripted cases for what seeded workloads meet too seldom.

A script has rounds between semicolons, and their updates between commas. `+ 6 0 1` joins 6 to
0 and 1, `- 6 0` removes an edge, `- 6` a vertex, and `refresh` runs the precomputation.
`= 6 0 2` joins 6 to 0 with the weight 2, if the graph has weights.
"""

from itertools import combinations
from typing import NamedTuple

import networkx as nx

from dynfo.harness.case import REFRESH, Case, Op


class Corner(NamedTuple):
    """A scripted case for the first of its programs. The other programs must stay unharmed.

    It runs in any shape and layout, but may be `written_for` one.
    """

    name: str
    programs: tuple[str, ...]
    start: nx.Graph
    script: str
    written_for: str = ""

    def case(
        self, layout: str, client: str, weighted: bool = False, directed: bool = False
    ) -> Case:
        texts = (ops.split(",") for ops in self.script.split(";"))
        rounds = tuple(tuple(_op(text, weighted) for text in ops) for ops in texts)
        rows = self.start.edges(data="weight")
        edges = tuple((a, b, (a + b) % 3 if w is None else w)[: 2 + weighted] for a, b, w in rows)
        cell_size = 5 if self.written_for == "cells" else 2
        directed |= "acyclic" in self.programs
        shape = weighted, directed, cell_size if layout == "cells" else None
        label = f"corner {self.name}"
        return Case(label, self.programs, layout, client, tuple(self.start), edges, rounds, *shape)


def _op(text: str, weighted: bool) -> Op:
    sign, *words = text.split()
    if sign == REFRESH.verb:
        return REFRESH
    if sign == "=":
        a, b, weight = map(int, words)
        return Op("add_edge", (a, b), weight if weighted else None)
    verb = "add_node" if sign == "+" else "remove_edge" if words[1:] else "remove_node"
    return Op(verb, tuple(map(int, words)))


def _cliques(*cliques: tuple[int, ...]) -> nx.Graph:
    graph = nx.empty_graph(sorted({name for clique in cliques for name in clique}))
    graph.add_edges_from(edge for clique in cliques for edge in combinations(clique, 2))
    return graph


def _weighted(kind: type[nx.Graph], rows: str) -> nx.Graph:
    graph = kind()
    graph.add_weighted_edges_from(tuple(map(int, row.split())) for row in rows.split(","))
    return graph


def _ring() -> nx.Graph:
    """A ring of unequal weights, and a separate path. In two levels, the ring is cut at 0, 2, 7,
    12 and 17.
    """
    graph = nx.empty_graph(22)
    graph.add_weighted_edges_from((a, (a + 1) % 22, 1000 + a * a) for a in range(22))
    graph.add_weighted_edges_from([(11, 12, 60_000), (30, 31, 1), (31, 32, 1)])
    return graph


def _ladders() -> nx.Graph:
    """Four short ladders from 0 to 1, each heavier than the last. Each is a cell with that rim."""
    graph = nx.empty_graph(18, nx.DiGraph)
    for weight, (p, q, r, s) in enumerate((range(n, n + 4) for n in (2, 6, 10, 14)), start=1):
        edges = [(0, p), (0, q), (p, q), (p, r), (q, s), (r, s), (r, 1), (s, 1)]
        graph.add_edges_from(edges, weight=weight**2)
    return graph


def _visits(*neighbours: str) -> str:
    return ";".join(f"+ 99 {names}; - 99, refresh" for names in neighbours)


_DISTANCES, _PATHS, _PLANAR, _LINE = ("distances",), ("paths",), ("planar",), ("line_graph",)
_CLUSTERS = ("clusters",)

CORNERS = (
    Corner("first vertex", _DISTANCES, nx.Graph(), "+ 0; - 0; + 0"),
    Corner("first vertices", _DISTANCES, nx.Graph(), "+ 1, + 0"),
    Corner("first edges", _DISTANCES, nx.Graph(), "+ 3 2, + 1 0; - 3 2, - 1 0"),
    Corner("lone edges", _DISTANCES, nx.Graph(), "+ 1 0; + 2 3; + 5 4; + 6 7", "distances"),
    Corner("cut vertex", _DISTANCES, nx.path_graph(5), "- 2"),
    Corner("long chord", _DISTANCES, nx.path_graph(7), "+ 0 6; - 3; + 3", "distances"),
    # From 5 to 2 the two ways round are equally long.
    Corner(
        "even ring",
        _DISTANCES,
        _weighted(nx.Graph, "0 1 1, 1 2 1, 2 3 1, 3 4 1, 4 5 1, 5 0 1, 6 7 0"),
        "- 0 1; = 0 1 1; = 0 1 3; = 0 1 0; = 0 6 2",
        "weighted",
    ),
    # In these three, the rule works first from the side of the tail, and then from the head's.
    Corner(
        "between two cycles",
        _DISTANCES,
        _weighted(nx.DiGraph, "0 1 1, 1 2 1, 2 0 1, 0 3 1, 3 4 1, 4 5 1, 5 3 1, 6 7 1"),
        "- 0 3; = 0 3 2; = 0 3 1, = 7 0 1; - 0 3",
        "directed",
    ),
    Corner(
        "on a cycle",
        _DISTANCES,
        _weighted(
            nx.DiGraph, "0 1 1, 1 2 1, 2 0 1, 0 2 5, 2 3 1, 5 4 1, 6 5 1, 4 6 1, 6 4 5, 7 6 1"
        ),
        "- 0 1; - 5 4",
        "directed",
    ),
    Corner(
        "two ways",
        _DISTANCES,
        _weighted(nx.DiGraph, "0 1 1, 1 2 1, 2 3 1, 0 4 1, 4 5 1, 5 3 1, 6 7 2, 9 8 2"),
        "- 1 2; = 1 2 1; = 6 7 1, = 9 8 1; = 8 0 1; - 1 2",
        "directed",
    ),
    # The edge lies on a cycle, and from 0 to 3 the other way is as long.
    Corner(
        "two ways round",
        _DISTANCES,
        _weighted(nx.DiGraph, "0 1 1, 1 2 1, 2 3 1, 0 4 1, 4 5 1, 5 3 1, 3 0 1"),
        "- 1 2; = 1 2 1; = 1 2 2; = 1 2 1",
        "directed",
    ),
    Corner(
        "ring of cells",
        _DISTANCES,
        _ring(),
        # The way from 7 to 12 avoids the heavy edge by going round the ring, and then does not.
        "- 1 2, - 30 31; = 1 2 1001, = 30 31 1; = 11 12 1500; - 1 2; = 1 2 1001; = 1 2 30000; "
        "= 1 2 1001; - 7 8; = 7 8 1049; = 0 1 60000; - 4 5; = 4 5 1016; = 4 5 99000; "
        "= 4 5 1016, = 0 1 1000; "
        # Both ends of a new edge move up to the root, and stay on the rims of their old homes.
        "+ 19 31; = 6 7 2000, = 7 8 2000; = 17 18 3000, = 6 7 1000",
        "cells",
    ),
    # Three paths, each a cell. The way from 5 to 0 crosses the last, whose rim no other cell has.
    Corner(
        "row of cells",
        _DISTANCES,
        nx.disjoint_union_all([nx.path_graph(5)] * 3),
        "+ 5 10; + 0 14; - 6 7, - 7 8",
        "cells",
    ),
    # Ends that leave one cell together keep their distance, while new vertices join that cell.
    Corner(
        "ends that move up",
        _DISTANCES,
        nx.disjoint_union_all([nx.path_graph(5)] * 3),
        "+ 20 1; + 0 2; + 1 6, + 4 9; + 21 2, + 3 13, + 7 11; + 22 0 8",
        "cells",
    ),
    # A distance within one cell must not take a shorter way through another.
    Corner(
        "shared rim",
        _DISTANCES,
        _ladders(),
        "= 0 1 4; = 2 4 9; = 3 5 9; - 0 1; = 0 14 3; - 0 14; = 2 4 1, = 0 10 2, = 0 15 7; "
        "= 0 2 8, - 0 3, - 0 10, = 8 1 20, - 16 1; - 0 11, = 0 3 1, = 0 6 5, = 0 7 6, = 17 1 2; "
        "= 5 1 3, = 13 1 8; = 4 1 30; - 9 1",
        "cells",
    ),
    Corner(
        "two cycles",
        ("acyclic",),
        nx.DiGraph([(0, 1), (1, 2), (2, 3), (4, 5)]),
        "+ 0 3; - 4 5, + 5 4; + 2 0; + 4 5; - 0 3; - 1 2; - 5 4",
    ),
    Corner("one way round", _PATHS, _cliques((0, 1, 2), (3, 4), (5, 6)), "- 0 1; - 3 4, - 5 6"),
    # In the tree of 0 no level changes, and 3 loses the least vertex of the level before it.
    Corner(
        "second parent",
        _PATHS,
        _cliques((0, 1), (0, 2), (1, 3), (2, 3), (1, 4), (5, 6)),
        "- 1 3, - 5 6",
    ),
    Corner(
        "out of a wheel",
        ("planar", "line_graph"),
        nx.wheel_graph(6),
        "+ 1 3; + 2 4; - 7 8; + 3 5; - 3 5; - 2 4, refresh; - 9; + 9; + 0 1; - 9, refresh; "
        "- 4 5; - 1 3",
    ),
    Corner(
        "many chords",
        _PLANAR,
        nx.wheel_graph(6),
        "+ 1 3, + 1 4, refresh; - 1 3, - 1 4, refresh; + 1 3; - 1 3, + 2 4, refresh; + 0 1",
    ),
    Corner(
        "edge in the cut", _PLANAR, _cliques((0, 2, 3), (1, 2, 3), (0, 4, 5), (1, 4, 5)), "+ 0 1"
    ),
    Corner(
        "long trails",
        _PLANAR,
        nx.circular_ladder_graph(7),
        "+ 0 3; + 0 2; + 1 9; - 1 2; - 0 3; + 8 11; - 8 11",
    ),
    # Rings of five. The detours are long, and an end has neighbours whose trails are all lost.
    Corner(
        "tube",
        _PLANAR,
        nx.convert_node_labels_to_integers(
            nx.cartesian_product(nx.path_graph(5), nx.cycle_graph(5))
        ),
        "- 10 11; + 10 11; - 7 12; + 7 13; - 13 18; + 12 16; - 11 12; + 5 11; - 15 16",
    ),
    # An edge between two pentagons, so the way round it starts within a half.
    Corner("pentagons", _PLANAR, nx.dodecahedral_graph(), "+ 0 11; + 1 6; - 0 1; + 0 1"),
    # Two fans, joined at their hubs and over a path. No new path leaves a half at its hub.
    Corner(
        "between fans",
        _PLANAR,
        _cliques(
            *((0, 1), (0, 5, 6), (0, 6, 7), (1, 2, 3), (1, 3, 4), (8, 9), (9, 10)),
            *((2, 8), (5, 8), (3, 9), (6, 9), (4, 10), (7, 10)),
        ),
        "- 0 1; + 0 1",
    ),
    # Two vertices of a triangle force the triangle core, and one or all three the star.
    Corner(
        "two triangles",
        _LINE,
        _cliques((0, 1, 2), (3, 4, 5)),
        _visits(
            *("0 1 3 4", "0 1 2 3", "1 2 3 5", "0 3 4 5", "0 2 3"),
            *("1 4", "2 3 4", "0 1 4 5", "2 5"),
        ),
    ),
    Corner(
        "centre in a star",
        _LINE,
        _cliques((0, 1, 2, 3), (3, 4), (5, 6), (6, 7, 8, 9)),
        "- 3 0; - 6 8; + 3 0; - 3 1; + 6 8; - 6 9",
    ),
    Corner(
        "diamonds",
        _LINE,
        _cliques((0, 1, 2), (0, 1, 3), (4, 5, 6), (5, 6, 7), (8, 10, 11), (9, 10, 11)),
        _visits("2 4", "3 7", "2 8", "4 9", "8"),
    ),
    # No other core can take these: a component of five, or one with a hub, is no family.
    Corner(
        "star of four", _LINE, nx.complete_graph(4), _visits("0 1 2", "0 1 3", "0 2 3", "1 2 3")
    ),
    Corner(
        "beside a hub",
        _LINE,
        _cliques((0, 1, 2, 3, 4), (0, 5, 6), (5, 7), (6, 7)),
        _visits("0 5", "0 6", "0 1 2 3 4 5", "0 1 2 3 4 6"),
    ),
    Corner("fresh numbers", _LINE, nx.Graph(), "+ 0 1; + 2, + 3; + 4, + 5; + 6, + 7, + 8"),
    Corner(
        "more prelabels than cores",
        _LINE,
        nx.convert_node_labels_to_integers(nx.line_graph(nx.complete_graph(7))),
        "- 20; - 19; - 18; - 17; - 16; - 15; + 30, + 31; + 32; + 30 31; + 33, + 34",
    ),
    Corner(
        "beside a claw",
        ("line_graph", "planar"),
        _cliques((0,), (1,), (2, 3), (2, 4), (6,), (7,)),
        "- 0; + 6 7; + 2 5, refresh; + 1 3; + 4 6; - 7; + 8, + 9, + 10; - 5, refresh; "
        "+ 11, + 12, + 13",
    ),
    Corner("first clusters", _CLUSTERS, nx.Graph(), "+ 1 0; + 3, + 2; + 5 4; - 5, - 4; + 5"),
    # The names run against the ids, so a tie that went by id would show.
    Corner(
        "ties of size",
        _CLUSTERS,
        nx.Graph([(9, 8), (7, 6), (5, 4), (3, 2)]),
        "+ 8 7; - 8 7; + 2 5; - 2 5; + 9 6, + 3 4; - 9 6, - 3 4; - 9 8, + 9 7, - 7 6, + 8 6",
    ),
    # A vertex that comes or goes has no say, though its name is the least.
    Corner(
        "least names that come and go",
        _CLUSTERS,
        nx.Graph([(8, 9), (5, 6), (6, 7), (20, 21), (21, 22), (22, 23), (23, 24)]),
        "- 8; + 1 9; - 1; + 0 2 9; - 5; + 3 4, + 3 6, + 3 9; - 22; + 10 21 23; - 10, - 20; - 3",
    ),
    Corner(
        "spare edges",
        _CLUSTERS,
        nx.circular_ladder_graph(5),
        "- 0 1; - 0 5; - 3 4; - 1 2; - 7 8; - 2 3; - 5 6; - 8 9; + 4 2; - 4 9; = 6 7 3; - 2 7",
    ),
    # The tours stay whole, and new edges attach at several of their vertices.
    Corner(
        "several seams",
        _CLUSTERS,
        nx.disjoint_union_all(map(nx.path_graph, (6, 4, 2, 2, 1, 1, 1))),
        "+ 1 6, + 3 14, + 4 10, + 5 15, + 8 12, + 9 16, + 0 2; + 0 5, + 30 31, + 7 32",
    ),
    # First a tour is turned. Then three trees have 17 nodes each, one more than a power of two.
    Corner(
        "stars with two seams",
        _CLUSTERS,
        nx.Graph([(0, 1), (1, 2), (3, 4), (4, 5), (10, 11), (20, 21)]),
        "+ 2 5; + 3 30, + 3 31, + 4 32, + 4 33, + 4 34, + 10 40, + 10 41, + 11 42, + 11 43, "
        "+ 11 44, + 20 50, + 20 51, + 21 52, + 21 53, + 21 54; + 61 60 62; - 61",
    ),
    Corner(
        "halves of many blocks",
        _CLUSTERS,
        nx.union(nx.path_graph(200), nx.path_graph(range(499, 299, -1))),
        "- 99 100; - 399 400; + 99 100; + 399 400; + 150 350",
    ),
    Corner(
        "even cuts",
        _CLUSTERS,
        nx.Graph([(1, 2), (2, 3), (3, 4), (14, 13), (13, 12), (12, 11), (20, 21)]),
        "- 2 3; - 13 12; + 0 2; + 0 1; - 20 21; + 20 21; + 21 11",
    ),
    Corner(
        "most members",
        _CLUSTERS,
        nx.disjoint_union_all(map(nx.path_graph, (7, 5, 3, 1))),
        "- 2 3, + 2 7, + 3 12; - 9 10, + 15 10, + 0 14; - 0 1, - 4 5, - 7 8; + 6 8, + 1 11, + 5 9",
    ),
)
