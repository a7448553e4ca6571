"""PostgreSQL as a `Source` of the oracle. It never writes."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dynfo.backends.blueprint import identifier
from dynfo.backends.postgres.session import Session
from dynfo.errors import SqlError
from dynfo.oracle.source import Table, Unreadable

_COLUMNS = """
    SELECT relname, relkind = 'v', attname, upper(pg_catalog.format_type(atttypid, atttypmod))
    FROM pg_catalog.pg_class
    JOIN pg_catalog.pg_namespace ON pg_namespace.oid = relnamespace
    JOIN pg_catalog.pg_attribute ON attrelid = pg_class.oid AND attnum > 0 AND NOT attisdropped
    WHERE nspname = $1 AND relkind IN ('r', 'v', 'p')
    ORDER BY attnum
"""


class PostgresSource:
    def __init__(self, session: Session) -> None:
        self._session = session

    def fold(self, name: str) -> str:
        return name

    def tables(self, schema: str) -> dict[str, Table]:
        types: dict[tuple[str, bool], dict[str, str]] = {}
        for table, is_view, column, kind in self.rows(_COLUMNS, [schema]):
            spelled = kind.replace("NUMERIC", "DECIMAL").replace("TEXT", "VARCHAR")
            types.setdefault((table, is_view), {})[column] = spelled
        return {
            name: Table(f"{identifier(schema)}.{identifier(name)}", is_view, columns)
            for (name, is_view), columns in types.items()
        }

    def rows(self, query: str, parameters: Sequence[object] = ()) -> Iterator[tuple[Any, ...]]:
        """A savepoint lets the check go on after a query has failed."""
        try:
            with self._session.writing():
                return iter(self._session.rows(query, parameters))
        except SqlError as error:
            raise Unreadable(str(error)) from error

    def arrays(self, query: str) -> list[NDArray[Any]]:
        try:
            with self._session.writing(), self._session.cursor() as cursor:
                rows = cursor.execute(query.encode(), binary=True).fetchall()
                width = len(cursor.description or ())
        except SqlError as error:
            raise Unreadable(str(error)) from error
        columns = np.array(rows, dtype=object).reshape(len(rows), width).T
        nulls = np.equal(columns, np.array(None))
        values = np.where(nulls, 0, columns).astype(np.int64)
        return [
            np.ma.array(v, mask=m) if m.any() else v for v, m in zip(values, nulls, strict=True)
        ]

    def rows_of_user_sql(self, query: str) -> list[tuple[Any, ...]]:
        """With a parameter, PostgreSQL refuses text that is more than one statement."""
        return list(self.rows(f"SELECT * FROM ({query}\n) AS given WHERE $1", [True]))
