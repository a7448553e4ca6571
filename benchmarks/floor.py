"""The floor of an update: the time that DuckDB takes just to write the changed rows of `level`."""

from pathlib import Path
from typing import Any

import dynfo
from benchmarks.common import profiled, seconds
from dynfo.programs.distances.writing import DIRECTIONS

_KNOWN = "CREATE OR REPLACE TEMP TABLE known (row BIGINT, v INTEGER, x INTEGER, l INTEGER)"
# One direction at a time, so that only the tiles between the two sides are read.
_LOCATE = """
    INSERT INTO known
    WITH pair AS MATERIALIZED (SELECT {direction}, l FROM read_parquet($file))
    SELECT row, pair.* FROM pair LEFT JOIN (
        SELECT rowid AS row, v, x FROM g.level
        WHERE v IN (SELECT DISTINCT v FROM pair) AND x IN (SELECT DISTINCT x FROM pair)
    ) USING (v, x)
    ORDER BY row
"""
_VERBS = ("INSERT", "UPDATE", "DELETE")
_WRITES = {
    "row IS NOT NULL AND known.l IS NOT NULL": (
        "UPDATE g.level SET l = known.l FROM known WHERE level.rowid = row AND {rows}"
    ),
    "known.l IS NULL": "DELETE FROM g.level USING known WHERE level.rowid = row AND {rows}",
    "row IS NULL": "INSERT INTO g.level SELECT v, x, l FROM known WHERE {rows}",
}


def record(db: dynfo.Database, file: Path) -> tuple[int, int]:
    """Save the latest change. Gives its pairs, and all the pairs between its two sides."""
    db.sql("FROM g.shift").write_parquet(str(file))
    [(pairs, candidates)] = db.sql(
        "SELECT count(*), count(DISTINCT v) * count(DISTINCT x) FROM g.shift"
    ).fetchall()
    return pairs, candidates


def replay(twin: dynfo.Database, file: Path) -> float:
    """Write a recorded change to a copy of the database as it was before.

    Only the writing operators count, as if all threads shared them evenly, and the commit.
    """
    twin.sql(_KNOWN)
    for direction in DIRECTIONS.values():
        twin.connection.execute(_LOCATE.format(direction=direction), {"file": str(file)})
    writes = [
        write.format(rows=rows)
        for rows, write in _WRITES.items()
        if twin.sql(f"FROM known WHERE {rows} LIMIT 1").fetchall()
    ]
    [(threads,)] = twin.sql("SELECT current_setting('threads')").fetchall()
    twin.connection.begin()
    writing = sum(_writing(profiled(twin, write)["operator"]) for write in writes)
    return float(writing / threads) + seconds(twin.connection.commit)


def _writing(operators: list[Any]) -> float:
    return float(
        sum(
            one["timing"] if one["name"] in _VERBS else _writing(one.get("children", []))
            for one in operators
        )
    )


def fingerprint(db: dynfo.Database) -> object:
    return db.sql("SELECT count(*), sum(hash(v, x, l)) FROM g.level").fetchall()
