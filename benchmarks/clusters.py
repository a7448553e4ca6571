"""Clusters of records: loads and updates against recomputing, on DuckDB and on PostgreSQL.

The records have integer names in random order. A tenth of the matches lie on cycles.
"""

import argparse
import random
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import dynfo
from benchmarks import common
from benchmarks.common import Target, apart, ms, seconds, spread

RECORDS, LARGE, PATH, STATEMENT = 5_000_000, 50_000, 100_000, 1_000
Integers = NDArray[np.int64]
Times = dict[str, list[float]]

# Labels spread along the matches, from every record or only from those below all their neighbours.
_CTE = """
    CREATE OR REPLACE TEMP TABLE recomputed AS
    WITH RECURSIVE
    arcs AS MATERIALIZED (SELECT unnest([a, b]) AS a, unnest([b, a]) AS b FROM matches),
    spread USING KEY (id, min(label)) AS (
        {} UNION SELECT b, label FROM spread JOIN arcs ON a = id WHERE label < b
    )
    SELECT id, coalesce(label, id) AS label FROM records LEFT JOIN spread USING (id)
"""
_SEEDS = (
    "SELECT DISTINCT a AS id, a AS label FROM arcs",
    "SELECT a AS id, a AS label FROM arcs GROUP BY a HAVING a < min(b)",
)
_FOLLOW: dict[str, Any] = {
    "source": "a",
    "target": "b",
    "maintain": ["clusters"],
    "vertices": ("records", "id"),
}


class Records:
    """One cluster of `LARGE`, and others whose sizes are geometric with a mean of 2.5."""

    def __init__(self, count: int) -> None:
        rng = np.random.default_rng(1)
        sizes = np.concatenate([[LARGE], rng.geometric(0.4, count)])
        first = np.repeat(np.cumsum(sizes) - sizes, sizes)[:count]
        later = np.flatnonzero(np.arange(count) > first)
        chords = rng.choice(later, len(later) // 5)
        ends = np.concatenate([later, chords])
        earlier = first[ends] + (rng.random(len(ends)) * (ends - first[ends])).astype(np.int64)
        pairs = rng.permutation(np.unique(earlier * count + ends))
        self.count, self.names = count, rng.permutation(count)
        self.matches: Integers = self.names[np.column_stack(np.divmod(pairs, count))]
        self._in_large = pairs % count < LARGE
        self._rng = random.Random(1)

    def some_matches(self, count: int, *, large: bool) -> list[list[int]]:
        places = np.flatnonzero(self._in_large == large)
        chosen = self._rng.sample(range(len(places)), count)
        return self.matches[places[chosen]].tolist()  # type: ignore[no-any-return]

    def some_record(self, *, large: bool) -> int:
        place = self._rng.randrange(LARGE) if large else self._rng.randrange(LARGE, self.count)
        return int(self.names[place])

    def new_matches(self, count: int) -> list[tuple[int, int]]:
        """Between any records, so that some touch the large cluster."""
        names = self.names[self._rng.sample(range(self.count), 2 * count)].tolist()
        return list(zip(names[::2], names[1::2], strict=True))


def _write_tables(file: Path, count: int) -> None:
    a, b = np.ascontiguousarray(Records(count).matches.T)
    with dynfo.connect(file) as db:
        db.connection.register("given", {"a": a, "b": b})
        db.sql("CREATE TABLE matches AS FROM given")
        db.sql(f"CREATE TABLE records AS SELECT range AS id FROM range({count})")


def _components(a: Integers, b: Integers, count: int) -> Any:
    return connected_components(coo_array((np.ones(len(a)), (a, b)), shape=(count, count)), False)


def _scipy(db: dynfo.Database, count: int) -> None:
    a, b = db.sql("FROM matches").fetchnumpy().values()
    db.connection.register("found", {"id": np.arange(count), "label": _components(a, b, count)[1]})
    db.sql("CREATE OR REPLACE TABLE reloaded AS FROM found")


def _recompute(file: Path, count: int) -> tuple[float, float]:
    """The faster CTE, and SciPy with the reload."""
    with dynfo.connect(file) as db:
        cte = min(seconds(db.sql, _CTE.format(seed)) for seed in _SEEDS)
        scipy = min(seconds(_scipy, db, count) for _ in range(2))
        counts = (
            "SELECT count(DISTINCT label) FROM recomputed UNION SELECT max(label) + 1 FROM reloaded"
        )
        if len(db.sql(counts).fetchall()) != 1:
            raise SystemExit("the CTE and SciPy disagree")
        db.sql("DROP TABLE reloaded")
    return cte, scipy


def _load(file: Path) -> tuple[float, float]:
    with dynfo.connect(file) as db:
        return seconds(lambda: db.follow("people", "matches", **_FOLLOW)), common.peak_gigabytes()


def _rounds(
    records: Records, rounds: int, add: Callable[..., object], remove: Callable[..., object]
) -> Times:
    """Each round retracts a match and restores it, and adds a new one and retracts that."""
    times: Times = {"small": [], "large": []}
    old = {kind: records.some_matches(rounds, large=kind == "large") for kind in times}
    for number in range(rounds):
        for kind, found in times.items():
            new = records.some_record(large=kind == "large"), records.some_record(large=False)
            match = old[kind][number]
            found += [seconds(remove, *match), seconds(add, *match)]
            found += [seconds(add, *new), seconds(remove, *new)]
    return times


def _duckdb_updates(file: Path, count: int, rounds: int) -> Times:
    records = Records(count)
    with dynfo.connect(file) as db:
        followed = _rounds(
            records,
            1,
            lambda a, b: db.sql(f"INSERT INTO matches VALUES ({a}, {b})"),
            lambda a, b: db.sql(f"DELETE FROM matches WHERE a = {a} AND b = {b}"),
        )
        db.drop_graph("people")
        g = db.create_graph("g", db.sql("FROM matches"), maintain=["clusters"])
        db.sql("INSERT INTO g.vertex FROM records EXCEPT FROM g.vertex; CHECKPOINT")
        _rounds(records, 2, g.add_edge, g.remove_edge)  # The driver now keeps its plans.
        times = _rounds(records, rounds, g.add_edge, g.remove_edge)
        times["followed"] = followed["small"]
        for kind, run in (("statement", db.sql), ("other client", db.connection.execute)):
            rows = (", ".join(map(str, records.new_matches(STATEMENT))) for _ in range(3))
            times[kind] = [seconds(run, f"INSERT INTO g.edge VALUES {some}") for some in rows]
        times["batch"] = [seconds(g.add_edges_from, records.new_matches(STATEMENT)) for _ in "abc"]
        times["arrival"] = [
            seconds(g.add_edge, count + new, records.some_record(large=False))
            for new in range(rounds)
        ]
        times["read"] = [
            seconds(g.cluster, records.some_record(large=False)) for _ in range(rounds)
        ]
        _require_components(db)
    return times


def _require_components(db: dynfo.Database) -> None:
    """`check` would take longer than all that is measured."""
    names, ids = db.sql("SELECT name, id FROM g.cluster ORDER BY name").fetchnumpy().values()
    a, b = db.sql("FROM g.edge").fetchnumpy().values()
    count, _ = _components(a, b, len(names))
    if (names != np.arange(len(names))).any() or (ids[a] != ids[b]).any():
        raise SystemExit("an edge leaves its cluster")
    if count != len(np.unique(ids)):
        raise SystemExit("a cluster is not connected")


def _path(db: dynfo.Database) -> list[float]:
    """The times to load a path, to cut it in the middle, and to join it again."""
    names = random.Random(1).sample(range(PATH), PATH)
    edges = list(zip(names, names[1:], strict=False))  # noqa: RUF007
    load = seconds(lambda: db.create_graph("path", edges, maintain=["clusters"]))
    g = db.graph("path")
    times = [load, *(seconds(verb, *edges[PATH // 2]) for verb in (g.remove_edge, g.add_edge))]
    common.require_clean(g)
    return times


_TITLES = {
    "small": "an update in a small cluster",
    "large": "an update in the large cluster",
    "arrival": "a new record with a match",
    "statement": f"an INSERT of {STATEMENT:,} matches, by `db.sql`",
    "other client": "the same from another client",
    "batch": "the same by `add_edges_from`",
    "followed": "a write to a followed table",
    "read": "`g.cluster`",
    "plain": "a write to a table with no triggers",
    "joins": "a new record's match with the large cluster",
}


def _print(engine: str, once: dict[str, float], times: Times, path: list[float]) -> list[Target]:
    rows = [[what, ms(time)] for what, time in once.items()]
    rows += [[_TITLES[kind], spread(times[kind])] for kind in _TITLES if kind in times]
    rows.append([f"a path of {PATH:,}: load, cut, join", ", ".join(map(ms, path))])
    common.print_table([engine, "milliseconds"], rows)
    return [Target(f"{engine}: the slowest on the path", 60, max(path), at_most=True, unit=" s")]


def on_duckdb(count: int = RECORDS, rounds: int = 25) -> list[Target]:
    with TemporaryDirectory() as folder:
        file = Path(folder) / "records.duckdb"
        apart(_write_tables, file, count)
        cte, scipy = apart(_recompute, file, count)
        load, gigabytes = apart(_load, file)
        times = apart(_duckdb_updates, file, count, rounds)
    with common.database() as (db, _):
        path = _path(db)
    once = {"the recursive CTE": cte, "SciPy with the reload": scipy, "the load": load}
    small, large, statement = (median(times[kind]) for kind in ("small", "large", "statement"))
    return [
        Target("DuckDB: memory of the load", 4, gigabytes, at_most=True, unit=" GB"),
        Target("DuckDB: load, against the CTE", 3, load / cte, at_most=True),
        Target("DuckDB: median update, against the CTE", 100, cte / small),
        Target("DuckDB: median update, against SciPy with the reload", 10, scipy / small),
        Target("DuckDB: in the large cluster, against the median", 3, large / small, at_most=True),
        Target(f"DuckDB: {STATEMENT:,} matches, against the CTE", 5, cte / statement),
        *_print(f"DuckDB, {count:,} records", once, times, path),
    ]


def on_postgres(count: int = RECORDS // 10, rounds: int = 50) -> list[Target]:
    """The graph follows `matches`. Each write also goes to `plain`, which has no triggers."""
    from dynfo.harness.server import Server

    records = Records(count)
    with Server() as server, dynfo.connect(server.url()) as db:
        client = db.connection
        client.execute("CREATE TABLE matches (a bigint, b bigint, PRIMARY KEY (a, b))")
        with client.cursor().copy("COPY matches FROM STDIN") as copy:
            for match in records.matches.tolist():
                copy.write_row(match)
        client.execute(
            f"CREATE TABLE records AS SELECT generate_series(0, {count - 1})::bigint AS id;"
            "CREATE TABLE plain (LIKE matches INCLUDING ALL); INSERT INTO plain TABLE matches"
        )
        load = seconds(lambda: db.follow("people", "matches", **_FOLLOW))
        client.execute("VACUUM ANALYZE")
        client.execute("CHECKPOINT")
        times: Times = {"plain": [], "small": [], "large": [], "joins": []}

        def write(statement: str, kind: str, *match: int) -> None:
            for table, into in (("plain", "plain"), ("matches", kind)):
                sql = statement.format(table)
                times[into].append(seconds(lambda: client.execute(sql, match, prepare=True)))  # noqa: B023

        insert, delete = "INSERT INTO {} VALUES (%s, %s)", "DELETE FROM {} WHERE a = %s AND b = %s"
        old = {kind: records.some_matches(rounds, large=kind == "large") for kind in times}
        for number in range(rounds):
            for kind in ("small", "large"):
                new = records.some_record(large=kind == "large"), records.some_record(large=False)
                for statement, match in zip(
                    (delete, insert, insert, delete),
                    [old[kind][number]] * 2 + [new] * 2,
                    strict=True,
                ):
                    write(statement, kind, *match)
            client.execute("INSERT INTO records VALUES (%s)", [count + number])
            write(insert, "joins", count + number, records.some_record(large=True))
        common.require_clean(db.graph("people"))
        path = _path(db)
    plain, small, joins = (median(times[kind]) for kind in ("plain", "small", "joins"))
    return [
        Target("PostgreSQL: median write, against no triggers", 10, small / plain, at_most=True),
        Target(
            "PostgreSQL: joining the large cluster, against that", 20, joins / small, at_most=True
        ),
        *_print(f"PostgreSQL, {count:,} records", {"the load": load}, times, path),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", help="not used, as the records are generated")
    engines = ("duckdb", "postgres")
    parser.add_argument("--only", nargs="+", choices=engines, default=engines)
    parser.add_argument("--records", type=int, default=RECORDS, help="PostgreSQL gets a tenth")
    args = parser.parse_args()
    print("Three figures are the median, the mean and the worst.\n")
    targets = on_duckdb(args.records) if "duckdb" in args.only else []
    targets += on_postgres(args.records // 10) if "postgres" in args.only else []
    common.print_targets(targets)


if __name__ == "__main__":
    main()
