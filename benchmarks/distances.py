"""One graph under `distances`: its updates, its reads, the floor and the peers."""

import random
import shutil
import statistics
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import networkx as nx

import dynfo
from benchmarks import common
from benchmarks.common import seconds
from dynfo.backends.duck import ddl
from dynfo.programs.distances import JOIN, MOVE, SPLIT

KINDS = ("delete", "re-insert", "new edge")
LARGE = 10_000  # vertices, from which on there are fewer updates, and no floor or full check
Update = tuple[str, int, int]


@dataclass
class Result:
    name: str
    vertices: int
    load: float = 0
    megabytes: float = 0
    gigabytes: float = 0
    one_distance: float = 0
    all_distances: float = 0
    times: dict[str, list[float]] = field(default_factory=lambda: {kind: [] for kind in KINDS})
    pairs: list[int] = field(default_factory=list)
    floor: list[float] = field(default_factory=list)
    recompute: dict[str, float] = field(default_factory=dict)
    reload: float = 0
    recursive: float | None = None
    dynamic: list[float] = field(default_factory=list)

    @property
    def updates(self) -> list[float]:
        return [time for times in self.times.values() for time in times]

    @property
    def bare(self) -> float:
        return min(self.recompute.values())

    @property
    def reloaded(self) -> float:
        return self.bare + self.reload


def cut_and_mend(graph: nx.Graph, rounds: int, seed: int = 1) -> Iterator[Update]:
    for a, b in random.Random(seed).sample(list(graph.edges), rounds):
        yield "delete", a, b
        yield "re-insert", a, b


def new_edges(graph: nx.Graph, rounds: int, seed: int = 1) -> Iterator[Update]:
    rng, seen = random.Random(seed), nx.Graph()
    while seen.number_of_edges() < rounds:
        a, b = rng.sample(list(graph), 2)
        if not graph.has_edge(a, b) and not seen.has_edge(a, b):
            seen.add_edge(a, b)
            yield "new edge", a, b


def apply(g: dynfo.Graph, update: Update) -> float:
    kind, a, b = update
    return seconds(g.remove_edge if kind == "delete" else g.add_edge, a, b)


def write_alone(twin: dynfo.Database, db: dynfo.Database) -> tuple[int, float]:
    """The floor: given the changed rows, write them to a twin of `level` and commit."""
    twin.connection.register("rows", db.sql("FROM g.shift").to_arrow_table())
    twin.sql("CREATE OR REPLACE TEMP TABLE known AS FROM rows")
    [(pairs, moves, splits, joins)] = twin.sql(
        "SELECT count(*), bool_or(old_l + l > 0), bool_or(l IS NULL), bool_or(old_l IS NULL) "
        "FROM known"
    ).fetchall()
    steps = [*(MOVE if moves else ()), *(SPLIT if splits else ()), *([JOIN] if joins else [])]
    writes = "".join(ddl.dml(step).format(level="g.level", delta="known") + ";" for step in steps)
    return pairs, seconds(twin.connection.execute, f"BEGIN; {writes} COMMIT")


def measure(name: str, folder: Path, rounds: int) -> Result:
    graph = common.named_graph(name, folder)
    result, large = Result(name, len(graph)), len(graph) >= LARGE
    additions = list(new_edges(graph, rounds))
    with common.database() as (db, file):
        result.load = seconds(db.create_graph, "g", graph)
        g = db.graph("g")
        db.sql("CHECKPOINT")
        result.megabytes = file.stat().st_size / 1e6
        asked = [random.Random(seed).sample(list(graph), 2) for seed in range(31)]
        result.one_distance = statistics.median(seconds(g.distance, a, b) for a, b in asked)
        result.all_distances = statistics.median(seconds(g.distances, a) for a, _ in asked)
        with dynfo.connect(None if large else shutil.copy(file, file.with_stem("twin"))) as twin:
            for update in [*cut_and_mend(graph, rounds), *additions]:
                result.times[update[0]].append(apply(g, update))
                if not large:
                    pairs, floor = write_alone(twin, db)
                    result.pairs.append(pairs)
                    result.floor.append(floor)
        if large:
            now = g.to_networkx()
            if any(g.distances(a) != nx.shortest_path_length(now, a) for a, _ in asked):
                raise SystemExit(f"wrong distances in {name}")
        else:
            common.require_clean(g)
    result.gigabytes = common.peak_gigabytes()

    _measure_peers(result, graph, [(a, b) for _, a, b in additions])
    return result


def _measure_peers(result: Result, graph: nx.Graph, additions: list[tuple[int, int]]) -> None:
    from benchmarks import peers  # Only now, so that their memory does not count as ours.

    result.recompute, matrix = peers.recompute(graph)
    result.reload = peers.reload(matrix)
    if len(graph) <= peers.LARGEST_FOR_SLOW_PEERS:
        result.dynamic = peers.dynamic_inserts(graph, additions)
        if result.name in common.REAL:
            result.recursive = peers.recursive_query(graph)
