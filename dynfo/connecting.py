"""Opening a database."""

import os

import duckdb

from dynfo.backends.duck.session import translate
from dynfo.database import Database
from dynfo.errors import InvalidInput


def connect(
    database: str | os.PathLike[str] | duckdb.DuckDBPyConnection | None = None,
    *,
    read_only: bool = False,
) -> Database:
    """Open a database file, a database in memory, or a connection that is open already.

    Opening runs any precomputation that is due, and repairs a graph that has lost triggers.
    """
    if isinstance(database, duckdb.DuckDBPyConnection):
        return Database(database, owned=False)
    if not isinstance(database, str | os.PathLike | None):
        raise InvalidInput(f"connect takes a path or a DuckDB connection, not {database!r}")
    try:
        connection = duckdb.connect(os.fspath(database or ":memory:"), read_only=read_only)
    except duckdb.Error as error:
        raise translate(error) from error
    try:
        return Database(connection, owned=True)
    except BaseException:
        connection.close()
        raise
