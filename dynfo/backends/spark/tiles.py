"""What an executor does to tiles: fill a band of them, or rewrite one."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from dynfo.backends.spark.files import new_file, seal
from dynfo.backends.spark.folder import Tile
from dynfo.backends.spark.searching import ByHops, ByLengths
from dynfo.logic import Action
from dynfo.programs.distances import bfs

COLUMNS = ("v", "x", "l")
REWRITTEN_COLUMNS = "v BIGINT, x BIGINT, file STRING, rows BIGINT, changes BIGINT"
_DISTANCES_AT_ONCE = 2**24
_ROW_GROUP = 2**17


def side_for(vertices: int) -> int:
    """An update reads fewer rows from small tiles, and opens fewer files if they are large."""
    return min(max(round(4 * vertices**0.5), 350), 4000)


def fill_band(folder: Path, side: int, search: ByHops | ByLengths, roots: bfs.Ids) -> list[Tile]:
    """Search from the roots of one band, a few at a time, and append their rows to its tiles."""
    v = int(roots[0]) // side
    tiles: dict[int, Tile] = {}
    with ExitStack() as stack:
        writers = {}
        at_once = max(1, _DISTANCES_AT_ONCE // search.size)
        for few in np.split(roots, range(at_once, len(roots), at_once)):
            for x, rows in search.strips(few, side):
                if x not in tiles:
                    tiles[x] = Tile(v, x, new_file(f"level-{v}-{x}"), 0)
                    writers[x] = stack.enter_context(_writer(folder / tiles[x].file, rows))
                writers[x].write_table(rows, _ROW_GROUP)
                tiles[x] = tiles[x]._replace(rows=tiles[x].rows + len(rows))
    for tile in tiles.values():
        seal(folder / tile.file)
    return list(tiles.values())


def rewrite(
    folder: Path,
    side: int,
    files: Mapping[tuple[int, int], str],
    actions: Sequence[Action],
    changes: pa.Table,
) -> pa.Table:
    """Apply to one tile the rows of several steps, in the order of their column `step`."""
    steps = changes["step"].to_numpy()
    given = pa.table({column: changes[column] for column in COLUMNS})  # without NOT NULL
    v, x = (given[key][0].as_py() // side for key in "vx")
    rows = pq.ParquetFile(folder / files[v, x]).read() if (v, x) in files else given[:0]
    for number, action in enumerate(actions):
        if (chosen := steps == number).any():
            rows = apply(action, rows, given.filter(chosen))
    tile = Tile(v, x, new_file(f"level-{v}-{x}"), len(rows))
    if tile.rows:
        with _writer(folder / tile.file, rows) as writer:
            writer.write_table(rows, _ROW_GROUP)
        seal(folder / tile.file)
    return pa.Table.from_pylist([tile._asdict() | {"changes": len(changes)}])


def apply(action: Action, rows: pa.Table, given: pa.Table) -> pa.Table:
    """`rows` are in order of (v, x), and so is the result.

    >>> rows = pa.table({"v": [0, 0], "x": [1, 2], "l": [5, 5]})
    >>> apply(Action.UPDATE, rows, pa.table({"v": [0], "x": [2], "l": [9]})).to_pydict()
    {'v': [0, 0], 'x': [1, 2], 'l': [5, 9]}
    """
    both = pa.concat_tables([rows, given])
    if action is Action.INSERT:
        return both.take(np.argsort(_keys(both), kind="stable"))
    keys, wanted, kept = _keys(rows), _keys(given), np.arange(len(rows))
    places = np.searchsorted(keys, wanted)
    found = np.flatnonzero(np.append(keys, -1)[places] == wanted)
    if action is Action.DELETE:
        return rows.take(np.delete(kept, places[found]))
    kept[places[found]] = len(rows) + found
    return both.take(kept)


def _keys(rows: pa.Table) -> NDArray[np.int64]:
    keys: NDArray[np.int64] = rows["v"].to_numpy().astype(np.int64) << 32 | rows["x"].to_numpy()
    return keys


def _writer(path: Path, like: pa.Table) -> pq.ParquetWriter:
    return pq.ParquetWriter(path, like.schema, compression="zstd")
