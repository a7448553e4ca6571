"""Opening a database."""

import os
import re
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

import duckdb

from dynfo.backends.duck.backend import DuckBackend, open_file
from dynfo.backends.interface import Backend
from dynfo.backends.record import Unreachable
from dynfo.driver.database import Database
from dynfo.errors import Conflict, DynfoError, InvalidInput, StorageError

if TYPE_CHECKING:
    import psycopg
    from pyspark.sql import SparkSession

    Connection = duckdb.DuckDBPyConnection | psycopg.Connection[Any] | SparkSession

Address = str | os.PathLike[str]
FOLDER_VARIABLE, DEFAULT_FOLDER = "DYNFO_SPARK_FOLDER", "dynfo-tiles"

# All that Spark takes or once took for a master, and Spark Connect.
_MASTER = re.compile(
    r"(spark|k8s|mesos|sc)://.*|local(-cluster)?\[.*\]|(?P<word>local|yarn(-client|-cluster)?)"
)

_POSTGRES = re.compile(r"(?i)postgres(ql)?(\+\w+)?://")


def is_spark_address(text: str) -> bool:
    """A database file that is there keeps a name like `local`. A new one is given as ./local."""
    found = _MASTER.fullmatch(text)
    return found is not None and not (found["word"] and Path(text).is_file())


def is_postgres_url(text: str) -> bool:
    """SQLAlchemy's spelling, such as postgresql+psycopg://, counts too."""
    return _POSTGRES.match(text) is not None


def connect(
    database: "Address | Connection | None" = None,
    *,
    read_only: bool = False,
    folder: str | os.PathLike[str] | None = None,
) -> Database:
    """Open a database file, a database in memory, or a connection that is open already.

    Opening runs any precomputation that is due, and repairs a graph that has lost triggers.

    A URL that begins with postgresql://, or a connection of psycopg 3, opens PostgreSQL.

    "spark://host:port", "local[2]" or a SparkSession opens Spark instead. Its graphs are kept in
    `folder`: by default $DYNFO_SPARK_FOLDER, or else ./dynfo-tiles.
    """
    if _is_spark(database):
        return _connect_to_spark(database, read_only, folder)
    if folder is not None:
        raise InvalidInput("folder is for Spark, and this is no Spark address")
    if _is_postgres(database):
        return _connect_to_postgres(database, read_only)
    if isinstance(database, duckdb.DuckDBPyConnection):
        if read_only:
            raise InvalidInput("read_only is for a path; open the connection itself read-only")
        return _opened(DuckBackend(database, owned=False))
    if not isinstance(database, str | os.PathLike | None):
        raise InvalidInput(
            "connect takes a path, a DuckDB connection, a PostgreSQL URL, "
            "a connection of psycopg 3, "
            f"a Spark address or a SparkSession, not {type(database).__name__}"
        )
    backend = open_file(os.fspath(database or ":memory:"), read_only)
    try:
        return _opened(backend)
    except BaseException:
        backend.close()
        raise


def _opened(backend: Backend) -> Database:
    """A graph that cannot be opened raises when it is asked for, so that the others work and it
    can be dropped. Only where that leaves nothing to do is its error raised now.
    """
    database, names, errors = Database(backend), backend.graphs(), []
    for name in names:
        try:
            database.graph(name)
        except Conflict:
            raise
        except DynfoError as error:
            errors.append(error)
    is_hopeless = backend.is_read_only or all(isinstance(e, Unreachable) for e in errors)
    if errors and len(errors) == len(names) and is_hopeless:
        raise errors[0]
    return database


def _is_postgres(database: object) -> "TypeGuard[str | psycopg.Connection[Any]]":
    if isinstance(database, str):
        return is_postgres_url(database)
    module = sys.modules.get("psycopg")
    return module is not None and isinstance(database, module.Connection)


def _connect_to_postgres(target: "str | psycopg.Connection[Any]", read_only: bool) -> Database:
    """A graph is opened when it is asked for, as the role may have no right on the others."""
    if not find_spec("psycopg"):
        raise StorageError("PostgreSQL needs psycopg: install dynfo with its extra postgres")
    from dynfo.backends.postgres.backend import PostgresBackend
    from dynfo.backends.postgres.session import open_url

    if isinstance(target, str):
        url = _POSTGRES.sub("postgresql://", target, count=1)
        return Database(PostgresBackend(open_url(url, read_only=read_only), owned=True))
    if read_only:
        raise InvalidInput("read_only is for a URL; make the connection itself read-only")
    return Database(PostgresBackend(target, owned=False))


def _is_spark(database: object) -> "TypeGuard[str | SparkSession]":
    if isinstance(database, str):
        return is_spark_address(database)
    # Whoever has a session has imported pyspark.
    module = sys.modules.get("pyspark.sql")
    return module is not None and isinstance(database, module.SparkSession)


def _connect_to_spark(
    target: "str | SparkSession", read_only: bool, folder: str | os.PathLike[str] | None
) -> Database:
    if isinstance(target, str) and target.startswith("sc://"):
        raise InvalidInput(
            "dynfo cannot work through Spark Connect; give the address of the master"
        )
    if missing := [name for name in ("pyspark", "pyarrow", "pandas") if not find_spec(name)]:
        raise StorageError(f"Spark needs {', '.join(missing)}: install dynfo with its extra spark")
    if os.name != "posix":
        raise StorageError("on Spark, dynfo needs the file locks of Linux or macOS")
    from dynfo.backends.spark.backend import SparkBackend

    root = folder or os.environ.get(FOLDER_VARIABLE) or DEFAULT_FOLDER
    return Database(SparkBackend(target, root, read_only=read_only))
