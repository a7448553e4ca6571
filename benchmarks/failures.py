"""Ranking all links of the power grid, against computing all distances again for each link."""

import argparse
import random
from functools import partial
from pathlib import Path
from statistics import mean
from time import perf_counter

import networkx as nx
import numpy as np

import dynfo
from benchmarks import common
from benchmarks.common import Target, apart, ms, print_table, seconds

Row = tuple[int, int, int, int]


def _rank(graph: nx.Graph) -> tuple[list[Row], float, float, float]:
    """The ranking, its time, the time of one impact, and the peak memory with the load."""
    with common.database() as (db, file):
        db.create_graph("g", graph)
        db.close()
        with dynfo.connect(file, read_only=True) as reader:
            g, start = reader.graph("g"), perf_counter()
            rows = [
                (int(a), int(b), cut_off, longer) for a, b, cut_off, longer in g.critical_edges()
            ]
            time = perf_counter() - start
            one = mean(seconds(g.impact, *row[:2]) for row in random.Random(1).sample(rows, 20))
    return rows, time, one, common.peak_gigabytes()


def _rank_rows(graph: nx.Graph) -> list[float]:
    """The times to rank a followed table by edge, by id and by duct.

    Every tenth link is doubled, and a duct holds three links that are drawn at random.
    """
    links = [*graph.edges, *list(graph.edges)[::10]]
    random.Random(1).shuffle(links)
    values = ", ".join(f"({n}, {a}, {b}, {n // 3})" for n, (a, b) in enumerate(links))
    with common.database() as (db, _):
        db.sql(f"CREATE TABLE links AS FROM (VALUES {values}) AS given(id, source, target, duct)")
        g = db.follow("g", "links", maintain=[])
        return [seconds(partial(g.critical_edges, by=by)) for by in (None, "id", "duct")]


def _recompute(graph: nx.Graph, sample: list[Row]) -> float:
    """The mean time of the search alone. Its counts must be those of the ranking."""
    import rustworkx

    copy, times = rustworkx.PyGraph(), []
    copy.add_nodes_from(range(len(graph)))
    copy.add_edges_from_no_data(list(graph.edges))
    before = rustworkx.distance_matrix(copy, null_value=-1)
    for a, b, *counts in sample:
        copy.remove_edge(a, b)
        start = perf_counter()
        after = rustworkx.distance_matrix(copy, null_value=-1)
        times.append(perf_counter() - start)
        copy.add_edge(a, b, None)
        if counts != [np.count_nonzero(after < before) / 2, np.count_nonzero(after > before) / 2]:
            raise SystemExit(f"the counts of {a} - {b} are wrong")
    return mean(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the files of the real networks")
    parser.add_argument("--sample", type=int, default=20, help="how many links rustworkx is given")
    args = parser.parse_args()
    graph = common.named_graph("power grid", args.folder)
    rows, time, one, gigabytes = apart(_rank, graph)
    each = apart(_recompute, graph, random.Random(1).sample(rows, args.sample))
    print_table(
        ["links", "ranking, ms", "mean impact, ms", "rustworkx for one link, ms"],
        [[f"{len(rows):,}", ms(time), ms(one), ms(each)]],
    )
    by_edge, by_id, by_duct = apart(_rank_rows, graph)
    print_table(
        ["followed table: by edge, ms", "by id, ms", "by duct, ms"],
        [[ms(by_edge), ms(by_id), ms(by_duct)]],
    )
    targets = [
        Target("ranking by id, against that by edge", 2, by_id / by_edge, at_most=True),
        Target("ranking, against a recompute for each link", 20, each * len(rows) / time),
        Target("memory, with the load", 2, gigabytes, at_most=True, unit=" GB"),
    ]
    common.print_targets(targets)


if __name__ == "__main__":
    main()
