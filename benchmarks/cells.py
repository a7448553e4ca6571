"""The layout `cells` on undirected graphs, against its targets, as ratios measured in one run.

    python -m benchmarks.cells FOLDER [--only PART] [--rounds N]

FOLDER holds luxembourg.osm.graph and power.graph. A search is SciPy's `dijkstra` from one vertex.
Searches are timed between the updates, so that a drift of the machine's speed hits both.
"""

import argparse
import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean, median
from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra

import dynfo
from benchmarks import common, wear
from benchmarks.common import Target, apart, seconds
from benchmarks.distances import KINDS, Update, apply, cut_and_mend, new_edges

HEADER = ["graph", "layout", "stored pairs", "load, s", "file, MB", "search, ms", *KINDS]
PAIRS = 10_000
Part = tuple[list[list[str]], list[Target]]


@dataclass
class Run:
    """One graph, loaded and updated."""

    title: str
    layout: str
    pairs: int = 0
    load: float = 0
    megabytes: float = 0
    gigabytes: float = 0  # at the peak of the load, with the networkx graph that it reads
    searches: list[float] = field(default_factory=list)
    updates: dict[Update, float] = field(default_factory=dict)

    @property
    def search(self) -> float:
        return median(self.searches)

    @property
    def searches_per_update(self) -> float:
        return median(self.updates.values()) / self.search

    def row(self) -> list[str]:
        times = ([t for u, t in self.updates.items() if u[0] == kind] for kind in KINDS)
        sizes = [
            f"{self.pairs:,}" if self.pairs else "",
            f"{self.load:.1f}",
            f"{self.megabytes:,.0f}",
        ]
        return [self.title, self.layout, *sizes, common.ms(self.search), *map(common.spread, times)]


def mixed(graph: nx.Graph, rounds: int) -> list[Update]:
    """A third each of deletes, of the same edges put back, and of random new edges."""
    return [*cut_and_mend(graph, rounds), *new_edges(graph, rounds)]


def matrix_of(graph: nx.Graph) -> Any:
    """In the types that SciPy works on, so that a search converts nothing."""
    found = nx.to_scipy_sparse_array(graph, range(len(graph)), dtype=float)
    return csr_array((found.data, found.indices.astype(np.int32), found.indptr.astype(np.int32)))


def load(run: Run, db: dynfo.Database, file: Path, graph: nx.Graph) -> dynfo.Graph:
    weight = "weight" if nx.is_weighted(graph) else None
    run.load = seconds(lambda: db.create_graph("g", graph, layout=run.layout, weight=weight))
    run.load += seconds(db.sql, "CHECKPOINT")
    run.megabytes, run.gigabytes = file.stat().st_size / 1e6, common.peak_gigabytes()
    if run.layout == "cells":
        [(run.pairs,)] = db.sql("SELECT count(*) FROM g._pair").fetchall()
    return db.graph("g")


def update(run: Run, g: dynfo.Graph, graph: nx.Graph, updates: Iterable[Update]) -> None:
    matrix, rng = matrix_of(graph), random.Random(1)
    for change in updates:
        kind, a, b = change
        if g.weighted and kind != "delete":
            weight = graph[a][b]["weight"] if kind == "re-insert" else rng.randint(1, 100)
            run.updates[change] = seconds(lambda: g.add_edge(a, b, weight=weight))  # noqa: B023
        else:
            run.updates[change] = apply(g, change)
        run.searches.append(seconds(dijkstra, matrix, True, a))


def measure(title: str, graph: nx.Graph, layout: str, updates: list[Update]) -> tuple[Run, float]:
    """Also gives the time of a rebuild in `cells`."""
    run = Run(title, layout)
    with common.database() as (db, file):
        g = load(run, db, file, graph)
        update(run, g, graph, updates)
        if layout != "cells":
            return run, 0
        common.require_clean(g)
        return run, seconds(g.repair) if len(graph) < 100_000 else 0


def roads(folder: Path, rounds: int | None) -> Part:
    graph = nx.convert_node_labels_to_integers(dynfo.read_graph(folder / "luxembourg.osm.graph"))
    run = Run("Luxembourg", "cells")
    with common.database() as (db, file):
        g = load(run, db, file, graph)
        reads = [_one_distance(g, folder), _pairs_of_a_table(db, graph)]
        update(run, g, graph, mixed(graph, rounds or 67))
        common.require_clean(g)
    updates = f"Luxembourg: median of {len(run.updates)} updates, which check clean"
    return [run.row()], [
        Target("Luxembourg: memory of the load", 2, run.gigabytes, at_most=True, unit=" GB"),
        Target("Luxembourg: file", 150, run.megabytes, at_most=True, unit=" MB"),
        Target("Luxembourg: load", 2000, run.load / run.search, at_most=True, unit=" searches"),
        Target(updates, 10, run.searches_per_update, at_most=True, unit=" searches"),
        *reads,
    ]


def _one_distance(g: dynfo.Graph, folder: Path) -> Target:
    rng = random.Random(1)
    with common.database() as (db, _):
        small = db.create_graph("g", common.named_graph("power grid", folder), layout="views")
        db.sql("CHECKPOINT")
        sizes = {each: each.number_of_nodes() for each in (g, small)}
        times = [
            [seconds(each.distance, *rng.sample(range(size), 2)) for each, size in sizes.items()]
            for _ in range(300)
        ]
    own, other = map(median, zip(*times, strict=True))
    what = "Luxembourg: one distance, against `views` on the power grid"
    return Target(what, 3, own / other, at_most=True)


def _pairs_of_a_table(db: dynfo.Database, graph: nx.Graph) -> Target:
    starts, goals = np.random.default_rng(1).integers(len(graph), size=(2, PAIRS)).tolist()
    db.sql("CREATE TEMP TABLE trips AS SELECT unnest(?) AS a, unnest(?) AS b", [starts, goals])
    query = "SELECT a, b, g.distance_between(a, b) FROM trips"
    own = common.median_seconds(lambda: db.sql(query).fetchall(), 5)
    matrix = matrix_of(graph)
    for a, b, hops in db.sql(query).fetchall()[:20]:
        if hops != dijkstra(matrix, indices=a)[b]:
            raise SystemExit(f"distance_between({a}, {b}) is wrong")
    each = median(seconds(breadth_first_order, matrix, start) for start in starts[:300])
    what = f"Luxembourg: {PAIRS:,} pairs of a table, faster than a compiled BFS for each"
    return Target(what, 20, each * PAIRS / own)


def _both_layouts(title: str, folder: Path, rounds: int) -> tuple[Run, Run, float]:
    graph = common.named_graph(title, folder)
    updates = mixed(graph, rounds)
    cells, rebuild = apart(measure, title, graph, "cells", updates)
    return cells, apart(measure, title, graph, "views", updates)[0], rebuild


def grid(folder: Path, rounds: int | None) -> Part:
    cells, views, rebuild = _both_layouts("grid 20000", folder, rounds or 8)
    graph = common.named_graph("grid 20000", folder)
    longer, _ = measure("the same, more updates", graph, "cells", mixed(graph, rounds or 50))
    faster = mean(views.updates.values()) / mean(cells.updates.values())
    slowest = max(*cells.updates.values(), *longer.updates.values()) / rebuild
    return [views.row(), cells.row(), longer.row()], [
        Target("grid 20,000: mean update, faster than in `views`", 20, faster),
        Target("grid 20,000: slowest update, against a rebuild", 1, slowest, at_most=True),
    ]


def weighted(folder: Path, rounds: int | None) -> Part:
    graph, rng = common.named_graph("grid 250000", folder), random.Random(1)
    nx.set_edge_attributes(graph, {edge: rng.randint(1, 100) for edge in graph.edges}, "weight")
    run, _ = measure("weighted grid 250000", graph, "cells", mixed(graph, rounds or 8))
    what, cost = "weighted grid 250,000", run.searches_per_update
    return [run.row()], [
        Target(f"{what}: memory of the load", 8, run.gigabytes, at_most=True, unit=" GB"),
        Target(f"{what}: median update", 25, cost, at_most=True, unit=" searches"),
    ]


def aged(folder: Path, rounds: int | None) -> Part:
    graph, cuts = common.named_graph("grid 20000", folder), rounds or 900

    def history(db: dynfo.Database) -> dynfo.Graph:
        return wear.age(db.create_graph("g", graph, layout="cells"), graph, cuts)

    return [], wear.against_fresh(f"grid 20,000 after {cuts * 20 // 9:,} updates", history)[1]


def scale_free(folder: Path, rounds: int | None) -> Part:
    """No target: such a graph has no small cut."""
    cells, views, _ = _both_layouts("scale-free 10000", folder, rounds or 6)
    return [views.row(), cells.row()], []


PARTS: dict[str, Callable[[Path, int | None], Part]] = {
    "roads": roads,
    "grid": grid,
    "weighted": weighted,
    "wear": aged,
    "scale-free": scale_free,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="the folder of real graphs")
    parser.add_argument("--only", choices=PARTS, action="append", help="may be given again")
    parser.add_argument("--rounds", type=int, help="updates of each kind, for a shorter run")
    options = parser.parse_args()
    parts = [apart(PARTS[name], options.folder, options.rounds) for name in options.only or PARTS]
    print("Updates are median / mean / worst milliseconds, commits included.\n")
    common.print_table(HEADER, [row for rows, _ in parts for row in rows])
    common.print_targets([target for _, listed in parts for target in listed])


if __name__ == "__main__":
    main()
