"""Writes, reads and loads on PostgreSQL, on a server of its own with the default settings.

What is compared is measured in turns, so that a drift of the machine's speed falls on both.
"""

import argparse
import csv
import gzip
import random
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path
from statistics import median
from time import perf_counter, sleep
from typing import Any

import psycopg

import dynfo
from benchmarks import common
from benchmarks.common import Target, seconds
from dynfo import cli
from dynfo.harness.server import Server

Connection = psycopg.Connection[Any]
Edge = tuple[str, str]
Line = tuple[Target, float, float]  # with the two times whose ratio it is

CLOSURE = """
    CREATE TABLE closure AS
    WITH RECURSIVE up(v, x, l) AS (
        SELECT name, name, 0 FROM (SELECT a FROM {0} UNION SELECT b FROM {0}) AS names(name)
        UNION SELECT v, b, l + 1 FROM up JOIN {0} ON a = x
    )
    SELECT v, x, min(l) AS l FROM up GROUP BY v, x
"""
INDEXES = "ALTER TABLE closure ADD PRIMARY KEY (v, x); CREATE INDEX ON closure (x, v)"
# With cycles a recursion cannot count hops, so this recomputes less than dynfo keeps.
REACHED = """
    WITH RECURSIVE up(v, x) AS (
        SELECT a, b FROM debian UNION SELECT v, b FROM up JOIN debian ON a = x
    )
    SELECT count(*) FROM up
"""
BELOW = """
    WITH RECURSIVE below(name) AS (
        SELECT CAST(%s AS text) UNION SELECT a FROM wordnet JOIN below ON b = name
    )
    SELECT count(name) FROM below
"""
REACHES = """
    WITH RECURSIVE above(name) AS (
        SELECT CAST(%s AS text) UNION SELECT b FROM wordnet JOIN above ON a = name
    )
    SELECT EXISTS (SELECT FROM above WHERE name = %s)
"""


def _at_most(what: str, goal: float, time: float, base: float) -> Line:
    return Target(what, goal, time / base, at_most=True), time, base


def _faster(what: str, goal: float, time: float, base: float) -> Line:
    return Target(what, goal, base / time), time, base


def _edges(file: Path) -> list[Edge]:
    with gzip.open(file, "rt") if file.suffix == ".gz" else file.open() as text:
        return [(a, b) for a, b in csv.reader(text)][1:]


def _table(client: Connection, name: str, edges: Sequence[Edge]) -> None:
    client.execute(f"CREATE TABLE {name} (a text, b text, PRIMARY KEY (a, b))")
    with client.cursor().copy(f"COPY {name} FROM STDIN") as copy:
        for edge in edges:
            copy.write_row(edge)
    client.execute(f"CREATE INDEX ON {name} (b); ANALYZE {name}")


def _follow(client: Connection, table: str, *flags: str) -> float:
    """The time that the script takes."""
    with redirect_stdout(StringIO()) as script:
        ends = "--source", "a", "--target", "b", "--directed", "--names", "text"
        cli.main(
            ["sql", "--dialect=postgres", "--follow", table, f"--graph={table}_g", *ends, *flags]
        )
    return seconds(client.execute, script.getvalue())


def _a_tenth(edges: list[Edge]) -> list[Edge]:
    """Random vertices with all that lies above them, so that the depths stay as they are."""
    above: dict[str, list[Edge]] = {}
    for edge in edges:
        above.setdefault(edge[0], []).append(edge)
    kept, waiting = list[Edge](), random.Random(0).sample(list(above), len(above))
    while len(kept) * 10 < len(edges):
        found = above.pop(waiting.pop(), [])
        kept += found
        waiting += [b for _, b in found]
    return kept


def _write(client: Connection, table: str, edge: Edge) -> list[float]:
    delete = f"DELETE FROM {table} WHERE a = %s AND b = %s"
    insert = f"INSERT INTO {table} VALUES (%s, %s)"
    return [seconds(client.execute, statement, edge) for statement in (delete, insert)]


def _writes(client: Connection, tables: dict[str, list[Edge]], when: str) -> Iterator[Line]:
    times: dict[str, list[float]] = {table: [] for table in tables}
    for turn in range(1000):
        for table, edges in tables.items():
            times[table] += _write(client, table, random.Random(turn).choice(edges))
    whole, plain, tenth = (median(times[table]) for table in ("wordnet", "plain", "tenth"))
    yield _at_most(f"WordNet, one row{when}, against no triggers", 6, whole, plain)
    yield _at_most(f"WordNet, one row{when}, against a tenth of it", 1.5, whole, tenth)


def _in_turns(client: Connection, queries: Sequence[str], values: Sequence[Any]) -> list[float]:
    times: list[list[float]] = [[] for _ in queries]
    for each in values:
        answers = set()
        for query, kept in zip(queries, times, strict=True):
            start = perf_counter()
            answers.add(client.execute(query, each).fetchone())
            kept.append(perf_counter() - start)
        assert len(answers) == 1, answers
    return [*map(median, times)]


def _reads(client: Connection, edges: list[Edge]) -> Iterator[Line]:
    large = "SELECT target FROM wordnet_g.distance GROUP BY target HAVING count(*) > 2001"
    below = "SELECT count(source) FROM wordnet_g.distance WHERE target = %s"
    ids = "SELECT count(v) FROM wordnet_g.level WHERE x = wordnet_g.vertex_id(%s)"
    named, bare, cte = _in_turns(client, (below, ids, BELOW), client.execute(large).fetchall() * 3)
    yield _faster("all below a vertex with over 2,000 descendants, against the CTE", 3, named, cte)
    yield _faster("the same as ids from `level`, without their names", 3, bare, cte)
    rng = random.Random(1)
    pairs = [(rng.choice(edges)[0], rng.choice(edges)[1]) for _ in range(1000)]
    times = _in_turns(client, ("SELECT wordnet_g.reaches(%s, %s)", REACHES), pairs)
    yield _at_most("one `reaches`, against the CTE", 2, *times)


def _seconds_a_transaction(url: str, leaves: list[Edge], writers: int) -> float:
    def work(own: list[Edge]) -> float:
        with psycopg.connect(url, autocommit=True) as client:
            for edge in own[:10]:  # The first writes of a session plan the steps.
                _write(client, "wordnet", edge)
            start = perf_counter()
            for edge in own:
                with client.transaction():
                    client.execute("DELETE FROM wordnet WHERE a = %s AND b = %s", edge)
                    sleep(0.01)
                with client.transaction():
                    client.execute("INSERT INTO wordnet VALUES (%s, %s)", edge)
                    sleep(0.01)
            return perf_counter() - start

    with ThreadPoolExecutor(writers) as pool:
        longest = max(pool.map(work, [leaves[n::8][:150] for n in range(writers)]))
    return longest / (300 * writers)


def _require_clean(url: str, name: str) -> None:
    with dynfo.connect(url) as db:
        common.require_clean(db.graph(name))


def wordnet(url: str, client: Connection, folder: Path, wear: int) -> Iterator[Line]:
    edges = _edges(folder / "wordnet-noun-hypernyms.csv")
    tables = {"wordnet": edges, "plain": edges, "tenth": _a_tenth(edges)}
    for table, rows in tables.items():
        _table(client, table, rows)
    query, indexes = (seconds(client.execute, sql) for sql in (CLOSURE.format("wordnet"), INDEXES))
    install = _follow(client, "wordnet", "--enforce=acyclic")
    yield _at_most("WordNet, the script, against a CTE that fills a table", 5, install, query)
    yield _at_most("the same, where that table gets its two indexes", 5, install, query + indexes)
    _follow(client, "tenth", "--enforce=acyclic")
    client.execute("VACUUM ANALYZE")
    yield from _reads(client, edges)
    yield from _writes(client, tables, "")
    parents = {b for _, b in edges}
    leaves = random.Random(2).sample([edge for edge in edges if edge[0] not in parents], 1200)
    one, eight = (_seconds_a_transaction(url, leaves, writers) for writers in (1, 8))
    yield _faster("8 writers that hold each transaction for 10 ms, against one", 5, eight, one)
    if wear:
        for edge in random.Random(3).choices(edges, k=wear // 2):
            _write(client, "wordnet", edge)
        yield from _writes(client, tables, f" after {wear:,} writes")
    _require_clean(url, "wordnet_g")


def debian(url: str, client: Connection, folder: Path, wear: int) -> Iterator[Line]:
    edges, rng = _edges(folder / "debian-depends.csv.gz"), random.Random(0)
    _table(client, "debian", edges)
    print(f"Debian's packages load in {_follow(client, 'debian'):.0f} s.")
    times, insert = [], "INSERT INTO debian VALUES (%s, %s) ON CONFLICT DO NOTHING"
    for edge in rng.sample(edges, 100):
        new = rng.choice(edges)[0], rng.choice(edges)[1]
        times.append(seconds(client.execute, "DELETE FROM debian WHERE a = %s AND b = %s", edge))
        times.append(seconds(client.execute, insert, new))
    many = "DELETE FROM debian WHERE (a, b) IN (SELECT * FROM unnest(%s::text[], %s::text[]))"
    statement = seconds(
        client.execute, many, [*map(list, zip(*rng.sample(edges, 300), strict=True))]
    )
    print(f"Its updates take {common.spread(times)} ms, and 300 rows {statement:.1f} s.\n")
    recompute = seconds(client.execute, REACHED)
    _require_clean(url, "debian_g")
    yield _faster("Debian's packages, one row, against recomputing", 100, median(times), recompute)


PARTS: dict[str, Callable[[str, Connection, Path, int], Iterator[Line]]] = {
    "wordnet": wordnet,
    "debian": debian,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the files of the real networks")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, metavar="PART")
    parser.add_argument("--wear", type=int, default=100_000, help="writes before the last measure")
    args = parser.parse_args()
    rows = []
    try:
        with Server() as server, psycopg.connect(server.url(), autocommit=True) as client:
            for part in args.only:
                for target, time, base in PARTS[part](server.url(), client, args.folder, args.wear):
                    times = f"{time * 1000:,.2f}", f"{base * 1000:,.2f}"
                    rows.append([target.what, *times, *target.row()[1:]])
    finally:  # A part that fails leaves the figures of those before it.
        common.print_table(["what", "ms", "beside", "target", "measured", ""], rows)


if __name__ == "__main__":
    main()
