"""One graph under `distances`: its updates, its reads, the floor and the peers."""

import random
import shutil
import statistics
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import networkx as nx

import dynfo
from benchmarks import common, fixed_cost, floor
from benchmarks.common import seconds

KINDS = ("delete", "re-insert", "new edge")
LARGE = 10_000  # vertices, from which on a sample of sources is checked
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
    fixed: float = 0
    # One item for each update.
    kinds: list[str] = field(default_factory=list)
    updates: list[float] = field(default_factory=list)
    pairs: list[int] = field(default_factory=list)
    candidates: list[int] = field(default_factory=list)
    floor: list[float] = field(default_factory=list)
    recompute: dict[str, float] = field(default_factory=dict)
    reload: float = 0
    recursive: float | None = None
    dynamic: list[float] = field(default_factory=list)

    def times(self, kind: str) -> list[float]:
        return [time for own, time in zip(self.kinds, self.updates, strict=True) if own == kind]

    @property
    def bounds(self) -> list[float]:
        """What each update would take if finding the changed rows cost nothing."""
        return [self.fixed + time for time in self.floor]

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


def measure(name: str, folder: Path, rounds: int) -> Result:
    graph = common.named_graph(name, folder)
    result = Result(name, len(graph))
    additions = list(new_edges(graph, rounds))
    updates = [*cut_and_mend(graph, rounds), *additions]
    with common.database() as (db, file):
        result.load = seconds(db.create_graph, "g", graph)
        g = db.graph("g")
        db.sql("CHECKPOINT")
        result.megabytes = file.stat().st_size / 1e6
        before = shutil.copy(file, file.with_stem("before"))
        asked = [random.Random(seed).sample(list(graph), 2) for seed in range(31)]
        result.one_distance = statistics.median(seconds(g.distance, a, b) for a, b in asked)
        result.all_distances = statistics.median(seconds(g.distances, a) for a, _ in asked)
        changes = [file.with_name(f"{number}.parquet") for number in range(len(updates))]
        for update, change in zip(updates, changes, strict=True):
            result.kinds.append(update[0])
            result.updates.append(apply(g, update))
            pairs, candidates = floor.record(db, change)
            result.pairs.append(pairs)
            result.candidates.append(candidates)
        result.gigabytes = common.peak_gigabytes()
        result.fixed = fixed_cost.of_program("distances")
        _require_right(g, [a for a, _ in asked])
        expected = floor.fingerprint(db)
        db.close()
        with dynfo.connect(before) as twin:
            result.floor = [floor.replay(twin, change) for change in changes]
            if floor.fingerprint(twin) != expected:
                raise SystemExit(f"the floor wrote other rows in {name}")
    _measure_peers(result, graph, [(a, b) for _, a, b in additions])
    return result


def _require_right(g: dynfo.Graph, sources: list[int]) -> None:
    graph = g.to_networkx()
    if len(graph) < LARGE:
        common.require_clean(g)
    elif any(g.distances(a) != nx.shortest_path_length(graph, a) for a in sources):
        raise SystemExit("wrong distances")


def _measure_peers(result: Result, graph: nx.Graph, additions: list[tuple[int, int]]) -> None:
    from benchmarks import peers  # Only now, so that their memory does not count as ours.

    result.recompute, matrix = peers.recompute(graph)
    result.reload = peers.reload(matrix)
    if len(graph) <= peers.LARGEST_FOR_SLOW_PEERS:
        result.dynamic = peers.dynamic_inserts(graph, additions)
        if result.name in common.REAL:
            result.recursive = peers.recursive_query(graph)
