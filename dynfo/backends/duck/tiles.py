"""`level` lies in tiles, so that DuckDB's zone maps can skip rows by either end of a pair.

A tile is one row group, and vertices are numbered so that neighbours are near each other. If at
most a quarter of the edges have ends 240 or more apart, as in roads, a tile is 240 roots by 512
targets. Otherwise it is 60 by 2,048, so that each vector has one root and can be skipped alone.
A large directed graph in which each vertex reaches few others is sorted by root instead.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from dynfo.logic.tables import Tables
from dynfo.programs import universe
from dynfo.programs.distances.filling import MANY_VERTICES, SPARSE
from dynfo.programs.distances.relations import LEVEL

Ids = NDArray[np.int32]

# A band of roots is cut into strips of targets, each sorted by root. A narrow strip is one row
# group of DuckDB, whose zone maps then skip it on either column. It is wider than high, as an
# update reads four bands of roots for each strip of targets. In a wide strip each vector has one
# root, so that DuckDB skips it by that root alone.
BAND, NARROW, WIDE = 240, 512, 2048
_NEVER_WORTH_TILING = 400_000  # rows

_COPY_BAND = """
    INSERT INTO {tiled_level}
    WITH band AS NOT MATERIALIZED (FROM {level} WHERE v >= $1 AND v < $2),
    reached AS (SELECT x, (row_number() OVER (ORDER BY x) - 1) // $3 AS strip FROM band GROUP BY x)
    SELECT v, x, l FROM band JOIN reached USING (x) ORDER BY strip, v, x
"""


def strip_width(edges: Ids) -> int:
    """Where many neighbours are far apart in the order, the sides of an update meet most tiles.

    >>> strip_width(np.array([[0, 1], [1, 2]])), strip_width(np.array([[0, 1], [1, 900]]))
    (512, 2048)
    """
    far = np.count_nonzero(np.abs(edges[:, 0] - edges[:, 1]) >= BAND)
    return WIDE if 4 * far > len(edges) else NARROW


def tiled_rows(roots: Ids, distances: Ids, width: int) -> Iterator[dict[str, Ids]]:
    """The rows (v, x, l) of a band, in pieces of one statement each.

    DuckDB's threads read arrays in batches of 512,000 rows, and a batch may end a row group. In a
    larger piece, the later row groups would straddle two tiles. So they would after a strip that
    is not full, which is why targets without a path do not count.
    """
    reached = np.flatnonzero((distances >= 0).any(axis=0)).astype(np.int32)
    for piece in _cut(reached, WIDE):
        parts: dict[str, list[Ids]] = {"v": [], "x": [], "l": []}
        for targets in _cut(piece, width):
            strip = distances.take(targets, axis=1)
            found = strip >= 0
            parts["v"].append(np.repeat(roots, found.sum(axis=1)))
            parts["x"].append(np.broadcast_to(targets, strip.shape)[found])
            parts["l"].append(strip[found])
        yield {column: np.concatenate(arrays) for column, arrays in parts.items()}


def _cut(ids: Ids, length: int) -> list[Ids]:
    return [ids[start : start + length] for start in range(0, len(ids), length)]


def note_tiled(store: Tables) -> None:
    store.write("UPDATE {dynfo_graph} SET tiled_rows = (SELECT count(*) FROM {level})")


def retile(store: Tables) -> None:
    """Rows of components that join are appended, and every update scans them. So sort the table
    again once its loose rows outnumber those in a narrow strip.
    """
    tiled = store.value("SELECT tiled_rows FROM {dynfo_graph}")
    loose = store.value(f"SELECT count(*) FROM {{level}} WHERE rowid >= {tiled}")
    if loose <= _NEVER_WORTH_TILING:
        return
    size = universe.size_of(store)
    if loose <= min(NARROW * size, tiled // 2):
        return
    width = strip_width(store.pairs("SELECT x, y FROM {arc}"))
    with store.without_triggers():
        store.write(f"CREATE TABLE {{tiled_level}} ({LEVEL.columns})")
        if size > MANY_VERTICES and (tiled + loose) * SPARSE < size**2:
            store.write("INSERT INTO {tiled_level} FROM {level} ORDER BY v, x")
        else:
            for start in range(0, size, BAND):
                store.write(_COPY_BAND, start, start + BAND, width)
        store.write("DROP TABLE {level}; ALTER TABLE {tiled_level} RENAME TO level")
        note_tiled(store)
