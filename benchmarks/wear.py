"""Whether a graph that has been through much is slower or larger than a fresh load of it."""

import random
import statistics
from collections.abc import Callable
from pathlib import Path

import networkx as nx

import dynfo
from benchmarks import common
from benchmarks.common import Target
from benchmarks.distances import apply, cut_and_mend, new_edges


def _latency_and_size(db: dynfo.Database, file: Path, graph: nx.Graph) -> tuple[float, int]:
    g = db.graph("g")
    latency = statistics.median(apply(g, update) for update in cut_and_mend(graph, 30, seed=2))
    db.sql("CHECKPOINT")
    return latency, file.stat().st_size


def _against_fresh(title: str, history: Callable[[dynfo.Database], dynfo.Graph]) -> list[Target]:
    with common.database() as (db, file):
        g = history(db)
        graph = g.to_networkx()
        latency, size = _latency_and_size(db, file, graph)
        common.require_clean(g)
    with common.database() as (db, file):
        db.create_graph("g", graph)
        fresh_latency, fresh_size = _latency_and_size(db, file, graph)
    return [
        Target(f"{title}: latency, against a fresh load", 2, latency / fresh_latency, at_most=True),
        Target(f"{title}: file size, against a fresh load", 2, size / fresh_size, at_most=True),
    ]


def aged(folder: Path) -> list[Target]:
    def history(db: dynfo.Database) -> dynfo.Graph:
        graph = common.named_graph("Minnesota", folder)
        g = db.create_graph("g", graph)
        additions = new_edges(graph, 200)
        for number, update in enumerate(cut_and_mend(graph, 900)):
            apply(g, update)
            if number % 9 == 0:
                apply(g, next(additions))
        return g

    return _against_fresh("Minnesota after 2,000 updates", history)


def grown(folder: Path) -> list[Target]:
    def history(db: dynfo.Database) -> dynfo.Graph:
        edges = list(common.named_graph("Euroroad", folder).edges)
        g = db.create_graph("g")
        for edge in random.Random(1).sample(edges, len(edges)):
            g.add_edge(*edge)
        return g

    return _against_fresh("Euroroad grown from empty", history)
