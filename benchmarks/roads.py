"""The layout `cells` on road networks with one-way streets, on both engines.

A search is SciPy's `dijkstra` from one vertex. Searches are timed between the updates and the
reads, so that a drift of the machine's speed falls on both. The part on PostgreSQL needs pgRouting.
"""

import argparse
import random
import re
import subprocess
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import dynfo
from benchmarks import common, road_networks
from benchmarks.common import Target, apart, ms, seconds
from benchmarks.road_networks import KINDS, Roads, Update
from dynfo.harness.server import Server
from dynfo.harness.shell import find_shell

MANY = 200  # new weights in one statement, and the side of a matrix
Part = tuple[dict[str, str], list[Target]]  # a column of the table, and the targets


@dataclass
class Times:
    """`searches` are those of the peer."""

    load: float = 0
    searches: list[float] = field(default_factory=list)
    updates: dict[Update, float] = field(default_factory=dict)
    distances: list[float] = field(default_factory=list)

    @property
    def search(self) -> float:
        return median(self.searches)

    @property
    def update(self) -> float:
        return median(self.updates.values())

    def column(self, **more: str) -> dict[str, str]:
        kinds = {k: [t for u, t in self.updates.items() if u.kind == k] for k in KINDS}
        return {
            "load, s": f"{self.load:,.1f}",
            "the peer's search": ms(self.search),
            "one distance": ms(median(self.distances)),
            **{kind: common.spread(times) for kind, times in kinds.items()},
            **{title.replace("_", " "): value for title, value in more.items()},
        }


def _load(db: dynfo.Database, roads: Roads, layout: str = "cells") -> tuple[dynfo.Graph, float]:
    table = roads.table()
    time = seconds(
        lambda: db.create_graph("g", table, weight="weight", directed=True, layout=layout)
    )
    return db.graph("g"), time + seconds(db.sql, "CHECKPOINT")


def _by_driver(g: dynfo.Graph, update: Update) -> None:
    if update.weight is None:
        g.remove_edge(update.source, update.target)
    else:
        g.add_edge(update.source, update.target, update.weight)


def _mix(g: dynfo.Graph, roads: Roads, times: Times, count: int) -> None:
    rng = random.Random(1)
    for number, update in enumerate(roads.updates(rng, count)):
        times.updates[update] = seconds(_by_driver, g, update)
        times.distances.append(seconds(g.distance, *rng.sample(range(roads.size), 2)))
        if number % 4 == 0:
            times.searches.append(seconds(roads.search, update.source))
    roads.require_distances(g.distances)


def _in_shell(file: Path, rows: list[tuple[int, int, int]]) -> float:
    """The time that the stock shell reports for one UPDATE, with its commit."""
    script = f"""
.timer on
UPDATE g.edge SET weight = w FROM (VALUES {str(rows)[1:-1]}) AS new(a, b, w)
WHERE source = a AND target = b;
"""
    done = subprocess.run(
        [find_shell(), "-bail", file], input=script, capture_output=True, text=True, check=True
    )
    return float(re.findall(r"real (\S+)", done.stdout)[0])


def florida(folder: Path, count: int) -> Part:
    roads, times, rng = road_networks.florida(folder), Times(), random.Random(2)
    with TemporaryDirectory() as place:
        with dynfo.connect(file := Path(place) / "roads.duckdb") as db:
            g, times.load = _load(db, roads)
            gigabytes, megabytes = common.peak_gigabytes(), file.stat().st_size / 1e6
            _mix(g, roads, times, count)
        many = median(_in_shell(file, roads.new_weights(rng, MANY)) for _ in range(3))
        with dynfo.connect(file) as db:
            roads.require_distances(db.graph("g").distances)
    costs = [
        ("load", 400, times.load),
        ("median update", 0.5, times.update),
        ("worst update", 5, max(times.updates.values())),
        ("one distance", 0.1, median(times.distances)),
        (f"{MANY} new weights from the stock shell", 20, many),
    ]
    return times.column(MB=f"{megabytes:,.0f}", many_new_weights=ms(many)), [
        Target("Florida: memory of the load", 4, gigabytes, at_most=True, unit=" GB"),
        Target("Florida: file", 500, megabytes, at_most=True, unit=" MB"),
        *(Target(f"Florida: {w}", g, t / times.search, True, " searches") for w, g, t in costs),
    ]


def new_york(folder: Path, count: int) -> Part:
    roads, times, rng = road_networks.new_york(folder), Times(), random.Random(2)

    def some(number: int) -> list[int]:
        return rng.sample(range(roads.size), number)

    with common.database() as (db, file):
        g, times.load = _load(db, roads)
        megabytes = file.stat().st_size / 1e6
        _mix(g, roads, times, count)
        many = median(seconds(g.add_edges_from, roads.new_weights(rng, MANY)) for _ in range(3))
        roads.require_distances(g.distances)

        def read(call: str) -> None:
            db.sql(f"FROM g.{call}").fetchnumpy()

        nearest = median(seconds(read, f"nearest({some(5)})") for _ in range(5))
        matrix = median(
            seconds(read, f"distance_matrix({some(MANY)}, {some(MANY)})") for _ in "123"
        )
    by_scipy = seconds(roads.search, some(MANY))
    column = times.column(
        MB=f"{megabytes:,.0f}", many_new_weights=ms(many), nearest=ms(nearest), matrix=ms(matrix)
    )
    return column, [
        Target(f"New York: {MANY} new weights, against a load", 0.2, many / times.load, True),
        Target("New York: nearest of five", 4, nearest / times.search, True, " searches"),
        Target(f"New York: a matrix of {MANY} by {MANY}, faster than SciPy", 10, by_scipy / matrix),
    ]


def helsinki(folder: Path, count: int) -> Part:
    roads, times = road_networks.helsinki(folder), Times()
    with common.database() as (db, file), common.database() as (other, _):
        g, times.load = _load(db, roads)
        megabytes, in_views = file.stat().st_size / 1e6, _load(other, roads, "views")[0]
        rebuilds = [seconds(in_views.repair)]
        _mix(g, roads, times, count)
        rebuilds += [seconds(in_views.repair) for _ in range(2)]
        common.require_clean(g)
    what = "Helsinki: median update, faster than a rebuild in `views`"
    return times.column(MB=f"{megabytes:,.0f}"), [Target(what, 10, median(rebuilds) / times.update)]


_WAYS = """
    CREATE TABLE ways AS
    SELECT row_number() OVER () AS id, least(a, b) AS source, greatest(a, b) AS target,
        coalesce(min(w) FILTER (WHERE a < b), -1) AS cost,
        coalesce(min(w) FILTER (WHERE a > b), -1) AS reverse_cost
    FROM unnest(CAST($1 AS bigint[]), CAST($2 AS bigint[]), CAST($3 AS float8[])) AS arc(a, b, w)
    GROUP BY 2, 3
"""
_SET_COST = """
    INSERT INTO ways VALUES (nextval('way_ids'), $1, $2, {costs})
    ON CONFLICT (source, target) DO UPDATE SET {column} = excluded.{column}
"""
_BY_PGROUTING = """
    SELECT max(agg_cost)
    FROM pgr_dijkstra('SELECT * FROM ways', CAST($1 AS bigint), CAST($2 AS bigint))
"""


def postgres(folder: Path, count: int) -> Part:
    roads, times, rng = road_networks.new_york(folder), Times(), random.Random(1)
    links = [
        dynfo.Links("ways", source=a, target=b, weight=cost, where=f"{cost} >= 0")
        for a, b, cost in (("source", "target", "cost"), ("target", "source", "reverse_cost"))
    ]
    with Server() as server, dynfo.connect(server.url()) as db:
        db.sql("CREATE EXTENSION pgrouting CASCADE; CREATE SEQUENCE way_ids START 1000000")
        db.sql(_WAYS, roads.arcs.T.tolist())
        db.sql("ALTER TABLE ways ADD PRIMARY KEY (source, target)")
        times.load = seconds(lambda: db.follow("g", links, directed=True, layout="cells"))
        db.sql("VACUUM ANALYZE")
        [(size,)] = db.sql("SELECT pg_total_relation_size('g._pair')").fetchall()
        for number, update in enumerate(roads.updates(rng, count)):
            _, a, b, weight = update
            column, costs = ("cost", "$3, -1") if a < b else ("reverse_cost", "-1, $3")
            statement = _SET_COST.format(column=column, costs=costs)
            times.updates[update] = seconds(db.sql, statement, [*sorted((a, b)), weight or -1])
            ends, read = rng.sample(range(roads.size), 2), "SELECT g.distance_between($1, $2)"
            times.distances.append(seconds(db.sql, read, ends))
            if number % 10 == 0:
                times.searches.append(seconds(db.sql, _BY_PGROUTING, ends))
                if db.sql(_BY_PGROUTING, ends).fetchall() != db.sql(read, ends).fetchall():
                    raise SystemExit(f"pgRouting gives another distance for {ends}")
        roads.require_distances(db.graph("g").distances)
    faster = "faster than `pgr_dijkstra`"
    return times.column(MB=f"{size / 1e6:,.0f}"), [
        Target(f"PostgreSQL: one distance, {faster}", 20, times.search / median(times.distances)),
        Target(f"PostgreSQL: median update, {faster}", 5, times.search / times.update),
    ]


def routingkit(folder: Path, count: int) -> Part:
    """A customisable contraction hierarchy of New York, in memory. It takes no new edge."""
    import pymetis
    import routingkit_cch as cch

    from dynfo.programs.distances.bfs import adjacency

    roads, times, rng = road_networks.new_york(folder), Times(), random.Random(1)
    tails, heads, weights = roads.arcs.T.tolist()

    def new_weights(number: int) -> dict[int, int]:
        arcs = rng.sample(range(len(weights)), number)
        return {arc: max(1, round(weights[arc] * 2 ** rng.uniform(-1, 1))) for arc in arcs}

    start, graph = perf_counter(), adjacency(roads.size, roads.arcs[:, :2])
    order: Any = pymetis.nested_dissection(pymetis.CSRAdjacency(graph.indptr, graph.indices))
    hierarchy = cch.CCH(list(order[0]), tails, heads, False)
    updater, metric = cch.CCHMetricPartialUpdater(hierarchy), cch.CCHMetric(hierarchy, weights)
    times.load = perf_counter() - start
    for number in range(count):
        update = Update("new weight", number, number, None)
        times.updates[update] = seconds(updater.apply, metric, new_weights(1))
    many = seconds(updater.apply, metric, new_weights(MANY))
    query = cch.CCHQuery(metric)
    times.distances = [seconds(query.run, *rng.sample(range(roads.size), 2)) for _ in range(count)]
    times.searches = [seconds(roads.search, source) for source in range(5)]
    return times.column(many_new_weights=ms(many)), []


PARTS: dict[str, Callable[[Path, int], Part]] = {
    part.__name__: part for part in (helsinki, new_york, florida, postgres, routingkit)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder of real graphs")
    parser.add_argument("--only", choices=PARTS, action="append", help="may be given again")
    parser.add_argument("--updates", type=int, default=200, help="fewer make a shorter run")
    options = parser.parse_args()
    parts = {n: apart(PARTS[n], options.folder, options.updates) for n in options.only or PARTS}
    columns = [column for column, _ in parts.values()]
    titles = dict.fromkeys(title for column in columns for title in column)
    print("Times are milliseconds. Updates are median / mean / worst, commits included.\n")
    common.print_table(["", *parts], [[t, *(c.get(t, "") for c in columns)] for t in titles])
    common.print_targets([target for _, listed in parts.values() for target in listed])


if __name__ == "__main__":
    main()
