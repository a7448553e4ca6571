"""The searches of a load. Each goes to the executors, and gives the rows from a few roots."""

from collections.abc import Iterator

import duckdb
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from dynfo.logic import Shape
from dynfo.logic.tables import Tables
from dynfo.logic.templates import render
from dynfo.programs import lengths, universe
from dynfo.programs.distances import bfs, dijkstra, search

Strips = Iterator[tuple[int, pa.Table]]  # each band of x that is reached, with its rows by (v, x)


class ByHops:
    def __init__(self, store: Tables) -> None:
        self.size = universe.size_of(store)
        self._matrix = bfs.adjacency(self.size, universe.undirected_edges(store))

    def strips(self, roots: bfs.Ids, side: int) -> Strips:
        return _cut(roots, bfs.levels(self._matrix, roots), side)


class ByLengths:
    def __init__(self, store: Tables) -> None:
        self.size, self._shape = universe.size_of(store), store.shape
        self._arcs = store.columns("SELECT x, y, CAST(w AS TEXT) AS w FROM {arc}")
        self._packing = dijkstra.Packing(store)

    def strips(self, roots: bfs.Ids, side: int) -> Strips:
        with duckdb.connect(config={"threads": 1}) as connection:
            try:
                found = self._packing.search(self._packing.matrix, roots)
            except dijkstra.Inexact:
                yield from self._in_sql(connection, roots, side)
                return
            for band, packed in _cut(roots, found, side):
                rows = connection.from_arrow(packed)
                yield band, _stored(rows, self._packing.sql("l"), self._shape)

    def _in_sql(self, connection: duckdb.DuckDBPyConnection, roots: bfs.Ids, side: int) -> Strips:
        connection.register("given", self._arcs)
        connection.register("starts", {"v": roots})
        kind = lengths.length_type(self._shape)
        connection.execute(f"CREATE TABLE arc AS SELECT x, y, CAST(w AS {kind}) AS w FROM given")
        found = render(search.from_roots(self._shape, "FROM starts"), str)
        connection.execute(f"CREATE TABLE found AS FROM ({found}) ORDER BY x // {side}, v, x")
        for (band,) in connection.sql(f"SELECT DISTINCT x // {side} FROM found").fetchall():
            inside = f"x >= {band * side} AND x < {(band + 1) * side}"
            yield band, _stored(connection.sql(f"FROM found WHERE {inside}"), "l", self._shape)


def _stored(rows: duckdb.DuckDBPyRelation, number: str, shape: Shape) -> pa.Table:
    kind = lengths.length_type(shape)
    return rows.project(f"v, x, CAST({number} AS {kind}) AS l").to_arrow_table()


def _cut(roots: bfs.Ids, found: NDArray[np.signedinteger], side: int) -> Strips:
    """`found` has one row for each root, with -1 for no path."""
    for band, start in enumerate(range(0, found.shape[1], side)):
        part = found[:, start : start + side]
        row, column = np.nonzero(part >= 0)
        if len(row):
            x = (column + start).astype(np.int32)
            yield band, pa.table({"v": roots[row], "x": x, "l": part[row, column]})
