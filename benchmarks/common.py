"""Graphs, clocks and targets for the suite."""

import random
import resource
import statistics
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, process_time
from typing import Any, TypeVar

import networkx as nx

import dynfo

T = TypeVar("T")
REAL = {
    "power grid": "power.graph",
    "Minnesota": "road-minnesota.mtx",
    "Euroroad": "Euromap_named_edges.csv",
    "email-Eu-core": "email-Eu-core.txt",
    "CA-GrQc": "CA-GrQc.txt",
}
MEMORY_LIMIT = "3GB"  # of DuckDB, which otherwise keeps all that it has read


@dataclass(frozen=True)
class Target:
    what: str
    goal: float
    measured: float
    at_most: bool = False
    unit: str = "×"

    def row(self) -> list[str]:
        met = self.measured <= self.goal if self.at_most else self.measured >= self.goal
        goal = f"{'at most' if self.at_most else 'at least'} {self.goal:g}{self.unit}"
        measured = f"{self.measured:,.{2 if self.measured < 1 else 1}f}{self.unit}"
        return [self.what, goal, measured, "met" if met else "**missed**"]


def named_graph(name: str, folder: Path) -> nx.Graph:
    """A real network, "grid N" or "scale-free N", over the integers from 0."""
    if name in REAL:
        return nx.convert_node_labels_to_integers(dynfo.read_graph(folder / REAL[name]))
    kind, size = name.split()
    if kind == "scale-free":
        return nx.barabasi_albert_graph(int(size), 2, seed=1)
    # The share of edges that makes 3,000 in a grid of 70 x 70.
    side = round(int(size) ** 0.5)
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, -(-int(size) // side)))
    edges = list(grid.edges)
    grid.remove_edges_from(random.Random(1).sample(edges, len(edges) * 3000 // 9660))
    return grid


@contextmanager
def database() -> Iterator[tuple[dynfo.Database, Path]]:
    with TemporaryDirectory() as folder, dynfo.connect(Path(folder) / "bench.duckdb") as db:
        db.sql(f"SET memory_limit = '{MEMORY_LIMIT}'")
        yield db, Path(folder) / "bench.duckdb"


def apart(measure: Callable[..., T], *arguments: Any) -> T:
    """In a process of its own, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(measure, *arguments).result()


def seconds(action: Callable[..., object], *arguments: Any) -> float:
    start = perf_counter()
    action(*arguments)
    return perf_counter() - start


def cpu(action: Callable[..., object], *arguments: Any) -> float:
    start = process_time()
    action(*arguments)
    return process_time() - start


def median_seconds(action: Callable[[], object], repeats: int) -> float:
    return statistics.median(seconds(action) for _ in range(repeats))


def peak_gigabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e9 if sys.platform == "darwin" else 1e6)


def require_clean(g: dynfo.Graph) -> None:
    report = g.check()
    if not report.ok:
        raise SystemExit(str(report))


def ms(time: float | None) -> str:
    if time is None:
        return ""
    return f"{time * 1000:,.{2 if time < 0.0001 else 1 if time < 0.01 else 0}f}"


def spread(times: Sequence[float]) -> str:
    """Median, mean and worst."""
    return (
        " / ".join(ms(f(times)) for f in (statistics.median, statistics.mean, max)) if times else ""
    )


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(row) + " |")
    print(flush=True)


def print_targets(targets: Sequence[Target]) -> None:
    print_table(["what", "target", "measured", ""], [target.row() for target in targets])
