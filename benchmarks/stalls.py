"""Statements that must not stall, each beside what it is held against. Times are of the CPU."""

import argparse
import random
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple

import networkx as nx

import dynfo
from benchmarks import common
from benchmarks.common import Target, cpu, ms

DRIVE, DEBIAN = "helsinki-drive.csv", "debian-depends.csv.gz"
# Each file with its column of weights, and whether it is directed.
NETWORKS = {
    "Helsinki's streets": (DRIVE, "cm", True),
    "the same, undirected": (DRIVE, "cm", False),
    "Minnesota": ("road-minnesota.mtx", None, False),
    "OpenFlights": ("openflights-routes.csv", None, True),
}
Edge = tuple[Any, Any]


class Line(NamedTuple):
    what: str
    seconds: float
    beside: str
    base: float
    goal: float

    def row(self) -> list[str]:
        target = Target(self.what, self.goal, self.seconds / self.base, at_most=True).row()
        return [self.what, ms(self.seconds), f"{self.beside}: {ms(self.base)}", *target[1:]]


def _tried(db: dynfo.Database, run: Callable[[str], object], statements: Sequence[str]) -> float:
    db.sql("BEGIN")
    seconds = sum(cpu(run, statement) for statement in statements)
    db.sql("ROLLBACK")
    return seconds


def _among(edges: Sequence[Edge]) -> str:
    return " OR ".join(f"source = {a} AND target = {b}" for a, b in edges)


def _delete(edges: Sequence[Edge]) -> str:
    return f"DELETE FROM l WHERE {_among(edges)}"


def _insert(edges: Sequence[Edge]) -> str:
    return f"INSERT INTO l VALUES {', '.join(f'({a}, {b}, 20000)' for a, b in edges)}"


def _reweigh(edges: Sequence[Edge]) -> str:
    factor = "CASE WHEN (source + target) % 2 = 0 THEN 2 ELSE 0.5 END"
    return f"UPDATE l SET w = w * {factor} WHERE {_among(edges)}"


def _follow(db: dynfo.Database, folder: Path, name: str) -> tuple[dynfo.Graph, list[Edge]]:
    file, weight, directed = NETWORKS[name]
    graph = dynfo.read_graph(folder / file, weight=weight, directed=directed)
    if not weight:
        graph = nx.convert_node_labels_to_integers(graph)
    rows = ", ".join(map(str, graph.edges(data="weight", default=1)))
    db.sql("CREATE TABLE l (source BIGINT, target BIGINT, w BIGINT)")
    db.sql(f"INSERT INTO l VALUES {rows}")
    return db.follow("g", "l", weight=weight and "w", directed=directed), list(graph.edges)


def few_edges(folder: Path) -> Iterator[Line]:
    """The worst ratio of each network, among deletes, inserts and new weights of 2 and 10 edges."""
    for name in NETWORKS:
        with common.database() as (db, _):
            g, edges = _follow(db, folder, name)
            rng, lines, raw = random.Random(1), [], partial(_tried, db, db.connection.execute)
            for count in (2, 10):
                new = [(rng.choice(edges)[0], rng.choice(edges)[1]) for _ in range(count)]
                kinds = [("deletes", _delete, rng.sample(edges, count)), ("inserts", _insert, new)]
                if g.weighted:
                    kinds.append(("new weights", _reweigh, rng.sample(edges, count)))
                for kind, statement, chosen in kinds:
                    apart = raw([statement([edge]) for edge in chosen])
                    what = f"{name}: {count} {kind}"
                    lines.append(Line(what, raw([statement(chosen)]), "one at a time", apart, 2))
            yield max(lines, key=lambda line: line.seconds / line.base)


def streets(folder: Path) -> Iterator[Line]:
    with common.database() as (db, _):
        g, edges = _follow(db, folder, "Helsinki's streets")
        rng, raw = random.Random(1), partial(_tried, db, db.connection.execute)
        street = [(297291238, 333820492), (333820492, 297291238)]
        apart = raw([_delete([arc]) for arc in street])
        yield Line("closing a two-way street", raw([_delete(street)]), "one at a time", apart, 2)
        rebuild = median(cpu(g.repair) for _ in range(3))
        for count in (10, 200):
            seconds = _tried(db, db.sql, [_reweigh(rng.sample(edges, count))])
            yield Line(f"{count} new weights by `db.sql`", seconds, "a rebuild", rebuild, 3)
        twice = [f"UPDATE l SET w = 2 * w WHERE {_among([e])}" for e in rng.sample(edges, 40)]
        worst = max(raw([statement]) for statement in twice)
        yield Line("the worst of 40 doubled weights", worst, "a rebuild", rebuild, 3)
        sources = tuple(source for source, _ in rng.sample(edges, 5))
        db.sql(f"CREATE TABLE s AS SELECT unnest({list(sources)}) AS source")

        def read(narrowing: str) -> float:
            query = f"SELECT sum(length), max(target) FROM g.distance {narrowing}"
            return median(cpu(lambda: db.sql(query).fetchall()) for _ in range(5))

        joined, listed = read("JOIN s USING (source)"), read(f"WHERE source IN {sources}")
        yield Line("`distance` joined to 5 sources", joined, "as constants", listed, 3)


def closures(folder: Path) -> Iterator[Line]:
    """Fifty two-way streets close, from DuckDB's own shell. These times are by the clock."""
    with common.database() as (db, file):
        edges = set(_follow(db, folder, "Helsinki's streets")[1])
        db.close()
        two_way = sorted((a, b) for a, b in edges if a < b and (b, a) in edges)
        closed = [[(a, b), (b, a)] for a, b in random.Random(1).sample(two_way, 50)]
        shell = shutil.which("duckdb", path=Path(sys.executable).parent) or "duckdb"
        times: list[float] = []
        for groups in (closed, [[arc] for street in closed for arc in street]):
            copy = shutil.copy(file, file.with_stem(f"copy{len(times)}"))
            script, start = ";\n".join(map(_delete, groups)), perf_counter()
            subprocess.run([shell, "-bail", copy], input=script, text=True, check=True)
            times.append(perf_counter() - start)
            with dynfo.connect(copy) as reopened:
                common.require_clean(reopened.graph("g"))
        yield Line("50 closures from the `duckdb` shell", times[0], "one at a time", times[1], 2)


def _refused(action: Callable[[], object]) -> None:
    try:
        action()
    except dynfo.NotInClass as refusal:
        if len(refusal.witness) > 1:
            return
    raise SystemExit("no cycle was reported")


def packages(folder: Path) -> Iterator[Line]:
    with common.database() as (db, _):
        db.sql("CREATE TABLE l AS FROM read_csv(?)", [str(folder / DEBIAN)])
        follow = partial(db.follow, "g", "l", source=1, target=2, directed=True, replace=True)
        load = cpu(follow)
        refusal = cpu(_refused, partial(follow, enforce=["acyclic"]))
        yield Line("Debian's packages refused under `acyclic`", refusal, "a load", load, 2)
        on_cycles = db.sql(
            "SELECT pkg, dep FROM l JOIN g.distance ON source = dep AND target = pkg"
        ).fetchall()
        db.drop_graph("g")
        db.sql("DELETE FROM l WHERE [pkg, dep] IN ?", [[list(edge) for edge in on_cycles]])
        load = cpu(partial(follow, enforce=["acyclic"]))
        refusal = cpu(_refused, lambda: db.sql("INSERT INTO l VALUES ('libssl3', 'curl')"))
        yield Line("without their cycles, one that closes a cycle", refusal, "a load", load, 1)


PARTS = {"few": few_edges, "streets": streets, "closures": closures, "packages": packages}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the files of the real networks")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, metavar="PART")
    args = parser.parse_args()
    rows = []
    try:
        for part in args.only:
            rows += [line.row() for line in PARTS[part](args.folder)]
    finally:  # A part that fails leaves the figures of those before it.
        common.print_table(["what", "time", "beside", "target", "measured", ""], rows)


if __name__ == "__main__":
    main()
