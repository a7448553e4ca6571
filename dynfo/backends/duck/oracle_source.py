"""DuckDB as a `Source` of the oracle. It runs on a plain connection, and never writes."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import duckdb
import numpy as np
from numpy.typing import NDArray

from dynfo.backends.blueprint import identifier, literal
from dynfo.oracle.source import Table, Unreadable

_ROWS_AT_ONCE = 20_000
# The settings that change what a query means, each with DuckDB's default.
_DEFAULTS = {
    "default_collation": "",
    "default_null_order": "NULLS_LAST",
    "default_order": "ASCENDING",
    "integer_division": "false",
    "ieee_floating_point_ops": "true",
    "scalar_subquery_error_on_multiple_rows": "true",
}


class DuckSource:
    """The schemas of the connection's current database."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self._connection = connection

    def fold(self, name: str) -> str:
        """DuckDB ignores the case of ASCII letters alone, as `bytes.lower` does."""
        return name.encode().lower().decode()

    def tables(self, schema: str) -> dict[str, Table]:
        views = {name for (name,) in self._catalog("duckdb_views", "view_name", schema)}
        fields = "database_name, table_name, column_name, data_type"
        types: dict[tuple[str, str], dict[str, str]] = {}
        for database, table, column, kind in self._catalog("duckdb_columns", fields, schema):
            types.setdefault((database, table), {})[column] = kind
        # Without the database, a schema named like it would be ambiguous.
        return {
            name: Table(".".join(map(identifier, (database, schema, name))), name in views, columns)
            for (database, name), columns in types.items()
        }

    def rows(self, query: str, parameters: Sequence[object] = ()) -> Iterator[tuple[Any, ...]]:
        with _errors_as_unreadable():
            result = self._connection.execute(query, parameters or None)
            while batch := result.fetchmany(_ROWS_AT_ONCE):
                yield from batch

    def arrays(self, query: str) -> list[NDArray[Any]]:
        with _errors_as_unreadable():
            columns = self._connection.execute(query).fetchnumpy()
        return [np.asanyarray(values) for values in columns.values()]

    def rows_of_user_sql(self, query: str) -> list[tuple[Any, ...]]:
        with _errors_as_unreadable():
            if len(self._connection.extract_statements(query)) != 1:
                raise Unreadable("its SQL is not one query")
        with ExitStack() as changed:
            for name, value in self._settings(_DEFAULTS).items():
                if value.lower() != _DEFAULTS[name].lower():
                    self._run(f"SET SESSION {name} = {literal(_DEFAULTS[name])}")
                    changed.callback(self._restore, name, value)
            return self._run(query)

    def _catalog(self, function: str, fields: str, schema: str) -> list[tuple[Any, ...]]:
        rows = self._run(
            f"SELECT schema_name, {fields} FROM {function}() WHERE database_name = "
            f"current_database() AND lower(schema_name) = lower({literal(schema)})"
        )
        return [row[1:] for row in rows if self.fold(row[0]) == self.fold(schema)]

    def _settings(self, names: Collection[str]) -> dict[str, str]:
        values = ", ".join(f"CAST(current_setting('{name}') AS VARCHAR)" for name in names)
        return dict(zip(names, self._run(f"SELECT {values}")[0], strict=True))

    def _restore(self, name: str, value: str) -> None:
        """RESET brings back a global setting. Only a setting of the session is set again."""
        with suppress(Unreadable):  # The query's own error is the one to report.
            self._run(f"RESET SESSION {name}")
            if self._settings([name])[name] != value:
                self._run(f"SET SESSION {name} = {literal(value)}")

    def _run(self, statement: str) -> list[tuple[Any, ...]]:
        return list(self.rows(statement))


@contextmanager
def _errors_as_unreadable() -> Iterator[None]:
    try:
        yield
    except duckdb.InterruptException:
        raise  # The caller stopped the check, which is no fault of the relation.
    except duckdb.Error as error:
        raise Unreadable(str(error).partition("\n")[0]) from error
