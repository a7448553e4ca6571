"""Weights, directions, hierarchies, many small components and followed tables, each beside its
targets. What an update is held against is timed between the updates, so that a drift hits both.
"""

import argparse
import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import networkx as nx
import numpy as np

import dynfo
from benchmarks import common, mixed
from benchmarks.common import Target, apart, cpu, ms, print_table, seconds, spread
from benchmarks.mixed import KINDS, Update

_UP = "SELECT v, y, l + 1 FROM {rows} JOIN arc USING (x)"
_ROOTS = "SELECT id, id, 0 FROM vertex"
# Each gives the rows of `level` for an acyclic graph.
RECURSIVE_QUERIES = (
    *(
        f"WITH RECURSIVE walk(v, x, l) AS ({_ROOTS} {union} {_UP.format(rows='walk')}) "
        "SELECT v, x, min(l) AS l FROM walk GROUP BY v, x"
        for union in ("UNION", "UNION ALL")
    ),
    f"WITH RECURSIVE walk(v, x, l) USING KEY (v, x) AS ({_ROOTS} UNION ALL "
    f"SELECT DISTINCT step.* FROM ({_UP.format(rows='walk')}) AS step(v, x, l) "
    "ANTI JOIN recurring.walk USING (v, x)) FROM walk",
)
_CHANGES_OF_A_ROW = {
    "delete": "DELETE FROM {table} WHERE source = {a} AND target = {b}",
    "re-insert": "INSERT INTO {table} VALUES ({a}, {b}, {weight})",
    "new weight": "UPDATE {table} SET weight = 2 * weight WHERE source = {a} AND target = {b}",
}
_NUMBERING = """
    CREATE OR REPLACE TABLE vertex AS
    SELECT CAST(row_number() OVER () AS INTEGER) AS id, name
    FROM (SELECT child AS name FROM links UNION SELECT parent FROM links);
    CREATE OR REPLACE TABLE arc AS
    SELECT one.id AS x, two.id AS y
    FROM links JOIN vertex AS one ON one.name = child JOIN vertex AS two ON two.name = parent
"""


@dataclass
class Run:
    """One graph's load and updates, and the times of what they are held against."""

    name: str
    load: float = 0
    by_kind: dict[str, list[float]] = field(default_factory=partial(defaultdict, list))
    peers: dict[str, float] = field(default_factory=dict)
    targets: list[Target] = field(default_factory=list)

    @property
    def times(self) -> list[float]:
        return [time for times in self.by_kind.values() for time in times]

    def update(self, g: dynfo.Graph, update: Update) -> None:
        self.by_kind[update.kind].append(seconds(update.apply, g))

    def update_all(
        self, g: dynfo.Graph, updates: Sequence[Update], *peers: Callable[[], dict[str, float]]
    ) -> None:
        """The peers run at even intervals, and their medians are kept."""
        waiting, found = list(peers), list[dict[str, float]]()
        for number, update in enumerate(updates):
            self.update(g, update)
            while waiting and (number + 1) * len(peers) > (len(found) + 0.5) * len(updates):
                found.append(waiting.pop()())
        self.peers |= {name: median(run[name] for run in found) for name in (found or [{}])[0]}

    def aim(self, what: str, goal: float, measured: float, *, at_most: bool = False) -> None:
        self.targets.append(Target(f"{self.name}: {what}", goal, measured, at_most))

    def aim_at_memory(self, goal: float, what: str = "memory") -> None:
        peak = common.peak_gigabytes()
        self.targets.append(Target(f"{self.name}: {what}", goal, peak, at_most=True, unit=" GB"))


def _loaded(
    name: str, db: dynfo.Database, model: nx.Graph, layout: str = "auto"
) -> tuple[Run, dynfo.Graph]:
    return Run(name, seconds(partial(mixed.create, db, model, layout=layout))), db.graph("g")


def _require_pairs(db: dynfo.Database, pairs: int) -> None:
    [(found,)] = db.sql("SELECT count(*) FROM g.level WHERE v <> x").fetchall()
    if found != pairs:
        raise SystemExit(f"{found:,} pairs have a path, and {pairs:,} should")


def _dijkstra_and_reload(model: nx.Graph) -> dict[str, float]:
    from benchmarks import peers  # Only in this process, so that their memory is not ours.

    return peers.dijkstra_and_reload(nx.convert_node_labels_to_integers(model))


def weights(name: str, layout: str, folder: Path, count: int | None) -> list[Run]:
    model = mixed.read_model(folder / f"{name}.csv", directed=False)
    peer = partial(apart, _dijkstra_and_reload, model.copy())
    with common.database() as (db, _):
        run, g = _loaded(f"{name}, {layout}", db, model, layout)
        run.update_all(g, list(mixed.updates(model, count or 200)), peer)
        if name == "helsinki-ways":
            search = min(time for peer, time in run.peers.items() if peer != "reload")
            speedup = (search + run.peers["reload"]) / median(run.times)
            run.aim("median update, against the fastest Dijkstra and reload", 15, speedup)
            run.aim_at_memory(3)
        common.require_clean(g)
    return [run]


def history(folder: Path, count: int | None) -> list[Run]:
    """It is always replayed in full, as only its end is known."""
    first, later = mixed.history(folder / "so-isa-history.csv")
    with common.database() as (db, _):
        create = partial(db.create_graph, "g", first, directed=True, enforce=["acyclic"])
        run, g = Run("so-isa-history, no bulk step with rows", seconds(create)), db.graph("g")
        with mixed.no_bulk_rows(g):
            run.update_all(g, later)
            _require_pairs(db, 15_058)
            common.require_clean(g)
    return [run]


def _recursive_queries(db: dynfo.Database) -> dict[str, float]:
    numbering, times = seconds(db.sql, _NUMBERING), []
    for query in RECURSIVE_QUERIES:
        times.append(seconds(db.sql, f"CREATE OR REPLACE TABLE level AS {query}"))
        if db.sql("SELECT count(*) FROM level WHERE v <> x").fetchall() != [(666_001,)]:
            raise SystemExit(f"wrong pairs from {query}")
    return {"best recursive CTE, over ids": min(times), "numbering the names": numbering}


def wordnet(folder: Path, count: int | None) -> list[Run]:
    """Both sides load from a table of names. Against an update, the CTE has its ids for free."""
    file = folder / "wordnet-noun-hypernyms.csv"
    model = mixed.read_model(file, directed=True)
    with common.database() as (db, _), common.database() as (peer, _):
        for each in (db, peer):
            each.sql("CREATE TABLE links AS FROM read_csv(?, header = true)", [str(file)])
        db.create_graph("first", [(0, 1)], directed=True)  # This pays for the imports.
        create = partial(db.create_graph, "g", db.sql("FROM links"), directed=True)
        run, g = Run("WordNet", seconds(create)), db.graph("g")
        _require_pairs(db, 666_001)
        updates = list(mixed.updates(model, count or 100, mixed.closes_no_cycle))
        run.update_all(g, updates, *[partial(_recursive_queries, peer)] * 3)
        query, numbering = run.peers.values()
        run.aim("load, against the best CTE", 10, run.load / (query + numbering), at_most=True)
        run.aim("median update, against the best CTE", 1, query / median(run.times))
        common.require_clean(g)
    return [run]


def _rebuild(g: dynfo.Graph, vertex: Any) -> dict[str, float]:
    """A batch that changes the least that it can."""

    def batch() -> None:
        with g.batch("rebuild"):
            (g.remove_node if g.has_node(vertex) else g.add_node)(vertex)

    return {"rebuild": seconds(batch)}


def cycles(name: str, folder: Path, count: int | None) -> list[Run]:
    """The rebuilds are of a twin, so that they do not freshen the graph that is measured."""
    model = mixed.read_model(folder / f"{name}.csv", directed=True)
    spare = -1 if nx.is_weighted(model) else "spare"
    with common.database() as (db, _), common.database() as (other, _):
        rebuild = partial(_rebuild, mixed.create(other, model), spare)
        run, g = _loaded(name, db, model)
        run.update_all(g, list(mixed.updates(model, count or 100)), *[rebuild] * 3)
        run.aim("median update, against a rebuild", 1, run.peers["rebuild"] / median(run.times))
        run.aim("worst update, in rebuilds", 3, max(run.times) / run.peers["rebuild"], at_most=True)
        common.require_clean(g)
    return [run]


def _small_components(db: dynfo.Database, size: int, count: int) -> tuple[Run, Iterable[Update]]:
    """Random trees of 2 to 20 vertices with a few more edges. Updates stay within components."""
    rng, vertices = np.random.default_rng(1), np.arange(size)
    starts = np.append(0, rng.integers(2, 21, size).cumsum())
    starts = starts[starts < size - 1]
    first = starts[np.searchsorted(starts, vertices, "right") - 1]
    later = vertices[vertices > first]
    later = np.append(later, rng.choice(later, size // 5))
    edges = np.unique(np.column_stack([rng.integers(first[later], later), later]), axis=0)
    db.connection.register("made", {"source": edges[:, 0].copy(), "target": edges[:, 1].copy()})
    db.sql("CREATE TABLE links AS FROM made")
    run = Run(
        f"{size:,} vertices in components", seconds(db.create_graph, "g", db.sql("FROM links"))
    )
    model = nx.Graph(edges[np.isin(first[edges[:, 0]], rng.choice(starts, 200))].tolist())
    return run, list(mixed.updates(model, count, lambda _, a, b: first[a] == first[b]))


def components(folder: Path, count: int | None) -> list[Run]:
    with common.database() as (few, _), common.database() as (many, _):
        small, its_updates = _small_components(few, 10_000, count or 60)
        large, updates = _small_components(many, 1_000_000, count or 60)
        large.aim_at_memory(4, "memory of the load")
        graphs = few.graph("g"), many.graph("g")
        for turn in zip(its_updates, updates, strict=True):
            for run, g, update in zip((small, large), graphs, turn, strict=True):
                run.update(g, update)
        growth = median(large.times) / median(small.times)
        large.aim("median update, against 10,000 vertices", 3, growth, at_most=True)
        for g in graphs:
            common.require_clean(g)
    return [small, large]


def following(folder: Path, count: int | None) -> list[Run]:
    """The same statement of raw SQL on a followed table, and on the `edge` of a twin."""
    file = folder / "helsinki-ways.csv"
    with common.database() as (db, _), common.database() as (twin, _):
        for each in (db, twin):
            each.sql(
                "CREATE TABLE links AS FROM read_csv(?) t(source, target, weight)", [str(file)]
            )
        follow = partial(db.follow, "g", "links", source="source", target="target", weight="weight")
        create = partial(twin.create_graph, "g", twin.sql("FROM links"), weight="weight")
        followed = Run("helsinki-ways, followed", seconds(follow))
        direct = Run("helsinki-ways, raw SQL on edge", seconds(create))
        rows = twin.sql("SELECT source, target, weight FROM g.edge ORDER BY ALL").fetchall()
        for a, b, weight in random.Random(1).sample(
            rows, -(-(count or 45) // len(_CHANGES_OF_A_ROW))
        ):
            for kind, statement in _CHANGES_OF_A_ROW.items():
                for run, each, table in ((followed, db, "links"), (direct, twin, "g.edge")):
                    sql = statement.format(table=table, a=a, b=b, weight=weight)
                    run.by_kind[kind].append(seconds(each.connection.execute, sql))
        ratio = median(map(float.__truediv__, followed.times, direct.times))
        followed.aim("median change of a row, against the same on edge", 2, ratio, at_most=True)
        common.require_clean(db.graph("g"))
    return [followed, direct]


def _followed_paths(db: dynfo.Database, rows: int, *, lists_vertices: bool) -> Run:
    """Paths of three edges each. The rows are shuffled, so that their order is no help."""
    db.sql(
        "CREATE TABLE links AS SELECT id, id + id // 3 AS source, id + id // 3 + 1 AS target "
        f"FROM range({rows}) AS numbers(id) ORDER BY hash(id)"
    )
    vertices = ("links", "source") if lists_vertices else None
    follow = partial(db.follow, "g", "links", vertices=vertices, layout="views")
    return Run(f"{rows:,} followed rows{', with vertices' if vertices else ''}", seconds(follow))


def large_table(folder: Path, count: int | None, *, lists_vertices: bool) -> list[Run]:
    """Deleting one row by raw SQL, in a small and in a large table. These times are of the CPU."""
    with common.database() as (few, _), common.database() as (many, _):
        small = _followed_paths(few, 3_000, lists_vertices=lists_vertices)
        large = _followed_paths(many, 2_500_000, lists_vertices=lists_vertices)
        rows = random.Random(1).sample(range(3_000), count or 11)
        for row in rows:
            for run, db in ((small, few), (large, many)):
                delete = f"DELETE FROM links WHERE id = {row}"
                run.by_kind["delete"].append(cpu(db.connection.execute, delete))
        growth = median(large.times) / median(small.times)
        large.aim("median delete of a row, against 3,000 rows", 3, growth, at_most=True)
        common.require_clean(few.graph("g"))
        # The oracle would take many minutes here, so the large graph is held to its paths.
        for row in rows:
            ends = row + row // 3, row + row // 3 + 1
            if many.sql("SELECT g.reaches(?, ?)", ends).fetchall() != [(False,)]:
                raise SystemExit(f"the edge {ends} is still there")
        if many.graph("g").number_of_edges() != 2_500_000 - len(rows):
            raise SystemExit("the graph has lost other edges")
    return [small, large]


PARTS: dict[str, Callable[[Path, int | None], list[Run]]] = {
    "tata": partial(weights, "tata-backbone", "tables"),
    "ways": partial(weights, "helsinki-ways", "views"),
    "ways-cells": partial(weights, "helsinki-ways", "cells"),
    "history": history,
    "wordnet": wordnet,
    "drive": partial(cycles, "helsinki-drive"),
    "flights": partial(cycles, "openflights-routes"),
    "components": components,
    "following": following,
    "large-table": partial(large_table, lists_vertices=False),
    "large-table-vertices": partial(large_table, lists_vertices=True),
}


def _print(runs: list[Run]) -> None:
    rows = []
    for run in runs:
        kinds = [spread(run.by_kind.get(kind, ())) for kind in KINDS]
        peers = "; ".join(f"{name} {ms(time)}" for name, time in run.peers.items())
        rows.append([run.name, ms(run.load), f"{len(run.times)}", *kinds, peers])
    print_table(["graph", "load", "updates", *KINDS, "held against"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the files of the real networks")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, metavar="PART")
    parser.add_argument("--updates", type=int, help="for each graph, in place of the usual number")
    args = parser.parse_args()
    print("Milliseconds; three figures are the median, the mean and the worst.\n")
    runs = []
    try:
        for part in args.only:
            runs += apart(PARTS[part], args.folder, args.updates)
    finally:  # A part that fails leaves the figures of those before it.
        _print(runs)
        common.print_targets([target for run in runs for target in run.targets])
    print("Every graph checked clean.")


if __name__ == "__main__":
    main()
