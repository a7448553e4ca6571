"""`planar` on a mesh, and `line_graph` on 100,000 vertices, each against our own precomputation."""

import random
import statistics
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import networkx as nx

import dynfo
from benchmarks import common
from benchmarks.common import Target, median_seconds, ms, seconds, spread

Rows = list[list[str]]


def flips(g: dynfo.Graph, count: int) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
    """Edges of a triangulation, each with the other diagonal, that keep it 3-connected."""
    rng = random.Random(1)
    for _ in range(count):
        graph = g.to_networkx()
        for a, b in rng.sample(list(graph.edges), 100):
            across = tuple(nx.common_neighbors(graph, a, b))
            if len(across) == 2 and not graph.has_edge(*across):
                yield (a, b), across
                break


def mesh(folder: Path) -> tuple[Rows, list[Target]]:
    with common.database() as (db, _):
        g = db.create_graph("g", folder / "decimated-knight.off", maintain=["planar"])
        times = []
        for old, new in flips(g, 50):
            times += [seconds(g.remove_edge, *old), seconds(g.add_edge, *new)]
        if len(times) != 100 or not g.status("planar").holds:
            raise SystemExit("the flips left the class")
        common.require_clean(g)
        gigabytes, graph = common.peak_gigabytes(), g.to_networkx()
        names = random.Random(2).sample(list(graph), len(graph))
        copy = nx.Graph(sorted(nx.relabel_nodes(graph, dict(zip(graph, names, strict=True))).edges))
        h = db.create_graph("h", copy, maintain=["planar"])
        if not g.is_isomorphic(h):
            raise SystemExit("a relabelled copy is not found isomorphic")
        query = median_seconds(lambda: g.is_isomorphic(h), 9)
        precomputation = median_seconds(g.repair, 3)

    import igraph  # Only now, so that its memory does not count as ours.

    one, other = igraph.Graph.from_networkx(graph), igraph.Graph.from_networkx(copy)
    bliss = median_seconds(lambda: one.isomorphic_bliss(other), 9)
    vf2pp = median_seconds(lambda: nx.vf2pp_is_isomorphic(graph, copy), 3)
    update = statistics.median(times)
    rows = [
        ["mesh: half of a flip", spread(times)],
        ["mesh: precomputation", ms(precomputation)],
        ["mesh: isomorphism by dynfo", ms(query)],
        ["mesh: isomorphism by networkx (VF2++)", ms(vf2pp)],
        ["mesh: isomorphism by bliss", ms(bliss)],
    ]
    return rows, [
        Target("`planar` update, against precomputation", 25, precomputation / update),
        Target("`planar` mesh, memory", 6, gigabytes, at_most=True, unit=" GB"),
        Target("isomorphism query, against one update", 1, update / query),
        Target("isomorphism query, against networkx", 1, vf2pp / query),
    ]


def line_graph() -> tuple[Rows, list[Target]]:
    graph = nx.convert_node_labels_to_integers(
        nx.line_graph(nx.gnm_random_graph(50_000, 100_000, 1))
    )
    rng = random.Random(1)
    times: dict[str, list[float]] = {}

    with common.database() as (db, _):
        g = db.create_graph("g", graph, maintain=["line_graph"])
        # An edge can go if no third vertex is in its clique.
        alone = (
            e for e in rng.sample(list(graph.edges), 5000) if not nx.common_neighbors(graph, *e)
        )
        for vertex, edge in zip(rng.sample(list(graph), 25), alone, strict=False):
            updates: list[tuple[str, Callable[..., object], Any]] = [
                ("delete a vertex", g.remove_node, [vertex]),
                ("add a vertex", g.add_node, [vertex, graph[vertex]]),
                ("delete an edge", g.remove_edge, edge),
                ("add an edge", g.add_edge, edge),
            ]
            for kind, update, arguments in updates:
                times.setdefault(kind, []).append(seconds(update, *arguments))
                if not g.status("line_graph").holds:
                    raise SystemExit("an update left the class")
        common.require_clean(g)
        precomputation = median_seconds(g.repair, 3)
    median = statistics.median(time for some in times.values() for time in some)
    rows = [[f"line graph: {kind}", spread(some)] for kind, some in times.items()]
    return [*rows, ["line graph: recompute and reload", ms(precomputation)]], [
        Target("`line_graph` update, against recompute and reload", 30, precomputation / median),
        Target("`line_graph`, memory", 2, common.peak_gigabytes(), at_most=True, unit=" GB"),
    ]
