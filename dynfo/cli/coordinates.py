"""Coordinates of vertices, from a file or from a table of the database."""

import glob
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import duckdb

from dynfo import Database, FormatError, InvalidInput, NotFound, formats
from dynfo.backends.blueprint import identifier
from dynfo.cli import common
from dynfo.formats import Name
from dynfo.formats.attributes import AXES

Points = dict[Name, Sequence[float]]

_CSV = "read_csv(?, header = true, all_varchar = true)"
_READERS = {".csv": _CSV, ".tsv": _CSV, ".txt": _CSV, ".parquet": "read_parquet(?)"}
_TABLES = """
    SELECT table_schema, table_name FROM information_schema.tables
    WHERE table_catalog = current_database() AND lower($1) IN (
        lower(table_schema || '.' || table_name), if(table_schema = 'main', lower(table_name), NULL)
    )
"""


def read(database: Database, origin: str, vertices: Iterable[Name]) -> tuple[Points, bool | None]:
    """The points of the vertices, and True if the titles say that they are in degrees."""
    by_text = {str(name): name for name in vertices}
    file = Path(origin)
    if not file.is_file():
        return _points_from_rows(origin, *_table(database, origin), by_text)
    if reader := _READERS.get(file.suffix.lower()):
        try:
            with duckdb.connect() as scratch:
                found = scratch.sql(f"FROM {reader}", params=[glob.escape(str(file.resolve()))])
                return _points_from_rows(origin, found.columns, found.fetchall(), by_text)
        except duckdb.Error as error:
            raise FormatError(str(error).partition("\n")[0], origin) from error
    data = formats.load(origin)
    if data.coordinates is None:
        raise FormatError("the file has no coordinates", origin)
    points = zip(data.names, data.coordinates.tolist(), strict=True)
    rows = [(name, x, y) for name, (x, y, *_) in points if x == x and y == y]  # NaN is no place.
    return _points_from_rows(origin, ["name", "x", "y"], rows, by_text)


def _table(database: Database, title: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    for schema, table in database.sql(_TABLES, [title]).fetchall():
        found = database.sql(f"FROM {identifier(schema)}.{identifier(table)}")
        return found.columns, found.fetchall()
    raise NotFound(f"{title!r} is neither a file nor a table of the database")


def _points_from_rows(
    origin: str, titles: Sequence[str], rows: Sequence[Sequence[Any]], vertices: dict[str, Name]
) -> tuple[Points, bool | None]:
    """The names are in whichever other column holds the most of them."""
    folded = [title.strip().lower() for title in titles]
    pair = next((pair for pair in AXES if set(pair) < set(folded)), None)
    if pair is None:
        raise InvalidInput(
            f"{origin} needs a column of names, and x and y or lon and lat; "
            f"it has {common.listed(titles)}"
        )
    x, y = map(folded.index, pair)
    others = [column for column in range(len(titles)) if column not in (x, y)]
    key = max(others, key=lambda column: len(vertices.keys() & {str(r[column]) for r in rows}))
    points: Points = {}
    for row in rows:
        name, point = vertices.get(str(row[key])), (row[x], row[y])
        if name is not None and None not in point and points.setdefault(name, point) != point:
            raise InvalidInput(f"{origin} has two places for {name!r}")
    if not points:
        raise InvalidInput(f"{origin} has a place for none of the graph's vertices")
    return points, None if pair == ("x", "y") else True
