"""Reading the relations of one schema, by standard SQL that never writes."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dynfo.oracle.decimals import PLACES
from dynfo.oracle.report import Row
from dynfo.oracle.source import Source, Table, Unreadable

Integers = NDArray[np.int64]

_INTEGER_TYPES = ("BOOLEAN", "TINYINT", "SMALLINT", "INTEGER", "BIGINT")
_LENGTH_TYPE = re.compile(rf"DECIMAL\(\d+,{PLACES}\)")
_WITHIN_64_BITS = f"BETWEEN {1 - 2**63} AND {2**63 - 1}"


class Reader:
    """A failed query aborts the caller's transaction, so each name is looked up before use."""

    def __init__(self, source: Source, schema: str) -> None:
        self.source = source
        self._schema = schema

    @cached_property
    def _tables(self) -> dict[str, Table]:
        tables = self.source.tables(self._schema)
        return {self.source.fold(name): table for name, table in tables.items()}

    def has(self, relation: str) -> bool:
        return self.source.fold(relation) in self._tables

    def is_view(self, relation: str) -> bool:
        return self.has(relation) and self.table(relation).is_view

    def table(self, relation: str) -> Table:
        if not self.has(relation):
            raise Unreadable("it does not exist")
        return self._tables[self.source.fold(relation)]

    def column(self, relation: str, column: str) -> tuple[str, str]:
        """The quoted name of a column, and its type."""
        for name, kind in self.table(relation).types.items():
            if self.source.fold(name) == self.source.fold(column):
                return '"' + name.replace('"', '""') + '"', kind
        raise Unreadable(f"it has no column {column}")

    def rows(
        self, relation: str, columns: Sequence[str], clause: str = "", values: Sequence[object] = ()
    ) -> Iterator[Row]:
        """Hashable rows, with lists as tuples. Exhaust them before the next query."""
        names, types = zip(*(self.column(relation, column) for column in columns), strict=True)
        rows = self.source.rows(self._select(relation, names, clause), values)
        return map(_hashable, rows) if any("[" in kind for kind in types) else rows

    def arrays(self, relation: str, columns: Sequence[str], clause: str = "") -> list[NDArray[Any]]:
        """An array for each column. A length gives two: its whole part, and its decimal places."""
        parts = []
        for column in columns:
            name, kind = self.column(relation, column)
            if kind in _INTEGER_TYPES:
                parts.append(name)
            elif _LENGTH_TYPE.fullmatch(kind):
                whole = f"CASE WHEN floor({name}) {_WITHIN_64_BITS} THEN floor({name}) END"
                # A double holds 15 digits, so the fraction is rounded back to just what it was.
                places = f"CAST({name} - floor({name}) AS DOUBLE PRECISION) * 1e{PLACES}"
                parts += [f"CAST({whole} AS BIGINT)", f"CAST({places} AS BIGINT)"]
            else:
                raise Unreadable(f"its column {column} has the type {kind}")
        return self.source.arrays(self._select(relation, parts, clause))

    def count(self, relation: str) -> int:
        [(count,)] = self.source.rows(self._select(relation, ["count(*)"]))
        return int(count)

    def _select(self, relation: str, expressions: Sequence[str], clause: str = "") -> str:
        name = self.table(relation).qualified_name
        return f"SELECT {', '.join(expressions)} FROM {name} {clause}"


def _hashable(row: Row) -> Row:
    return tuple([tuple(value) if isinstance(value, list) else value for value in row])
