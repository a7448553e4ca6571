"""Reading one graph's schema. All of the oracle's SQL runs here, and all of it is SELECT."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import duckdb
import numpy as np
from numpy.typing import NDArray

from dynfo.errors import StorageError
from dynfo.oracle.report import Row

Integers = NDArray[np.int64]

_BATCH = 20_000
_SCALARS = frozenset({"BOOLEAN", "TINYINT", "SMALLINT", "INTEGER", "BIGINT"})


class Unreadable(StorageError):
    """A relation is absent, lacks a column, or fails when read."""


class Reader:
    """The relations of one schema in the connection's current database."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, schema: str) -> None:
        self._connection = connection
        self._schema = schema

    def has(self, relation: str) -> bool:
        return relation in self._catalog

    def is_view(self, relation: str) -> bool:
        return relation in self._views

    def rows(self, relation: str, columns: Sequence[str], clause: str = "") -> Iterator[Row]:
        """Hashable rows, with lists as tuples. Exhaust them before the next query."""
        query = self._select(relation, columns, clause)
        nested = any("[" in self._type(relation, column) for column in columns)
        try:
            result = self._connection.execute(query)
            while batch := result.fetchmany(_BATCH):
                yield from map(_hashable, batch) if nested else batch
        except duckdb.Error as error:
            raise _unreadable(error) from error

    def arrays(self, relation: str, columns: Sequence[str], clause: str = "") -> list[NDArray[Any]]:
        """One array a column of integers or booleans, masked where it holds NULL."""
        query = self._select(relation, columns, clause)
        for column in columns:
            if (kind := self._type(relation, column)) not in _SCALARS:
                raise Unreadable(f"its column {column} has the type {kind}")
        try:
            found = self._connection.execute(query).fetchnumpy()
        except duckdb.Error as error:
            raise _unreadable(error) from error
        return [np.asanyarray(values) for values in found.values()]

    def count(self, relation: str) -> int:
        return int(self._all(f"SELECT count(*) FROM {self._qualified(relation)}")[0][0])

    def _select(self, relation: str, columns: Sequence[str], clause: str) -> str:
        # Any failed query aborts the caller's transaction, so ask the catalog first.
        if not self.has(relation):
            raise Unreadable("it does not exist")
        if absent := [column for column in columns if column not in self._catalog[relation]]:
            raise Unreadable(f"it has no column {', '.join(absent)}")
        names = ", ".join(map(_identifier, columns))
        return f"SELECT {names} FROM {self._qualified(relation)} {clause}"

    def _type(self, relation: str, column: str) -> str:
        return self._catalog[relation][column]

    def _qualified(self, relation: str) -> str:
        # Without the database, a schema named like it would be ambiguous.
        return ".".join(map(_identifier, (self._listing[0][1], self._schema, relation)))

    @cached_property
    def _listing(self) -> list[Row]:
        return self._entries("duckdb_columns", "database_name, table_name, column_name, data_type")

    @cached_property
    def _catalog(self) -> dict[str, dict[str, str]]:
        types: dict[str, dict[str, str]] = {}
        for _, _, relation, column, kind in self._listing:
            types.setdefault(relation, {})[column] = kind
        return types

    @cached_property
    def _views(self) -> set[str]:
        return {view for _, view in self._entries("duckdb_views", "view_name")}

    def _entries(self, function: str, columns: str) -> list[Row]:
        literal = "'" + self._schema.replace("'", "''") + "'"
        rows = self._all(
            f"SELECT schema_name, {columns} FROM {function}() "
            f"WHERE database_name = current_database() AND lower(schema_name) = lower({literal})"
        )
        # DuckDB ignores the case of ASCII letters alone, as bytes do.
        folded = self._schema.encode().lower()
        return [row for row in rows if row[0].encode().lower() == folded]

    def _all(self, query: str) -> list[Row]:
        try:
            return self._connection.execute(query).fetchall()
        except duckdb.Error as error:
            raise _unreadable(error) from error


def _identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _hashable(row: Row) -> Row:
    return tuple([tuple(value) if isinstance(value, list) else value for value in row])


def _unreadable(error: duckdb.Error) -> Unreadable:
    if isinstance(error, duckdb.InterruptException):
        raise error  # The caller stopped the check; that is no fault of the relation.
    return Unreadable(str(error).partition("\n")[0])
