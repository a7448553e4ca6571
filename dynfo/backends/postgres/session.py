"""The one place through which SQL reaches PostgreSQL."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from itertools import count
from threading import RLock
from typing import Any

import psycopg
from psycopg import pq
from psycopg.rows import tuple_row
from psycopg.types.string import TextLoader

from dynfo.backends.interface import Parameters
from dynfo.backends.postgres.errors import translate
from dynfo.errors import InvalidInput, SqlError, StorageError
from dynfo.tabular import Tabular

Connection = psycopg.Connection[Any]
_MARK = re.compile(r"""'[^']*'|"[^"]*"|--[^\n]*|\$(\w*)\$.*?\$\1\$|(?P<mark>\?|\$\w+)""", re.DOTALL)


class Result(Tabular):
    """The rows of a statement that was sent through `Database.sql`."""

    def __init__(self, columns: list[str], rows: list[tuple[Any, ...]]) -> None:
        self.columns, self._rows, self._unread = columns, rows, iter(rows)

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<Result: {len(self):,} rows of {', '.join(self.columns)}>"

    def fetchall(self) -> list[tuple[Any, ...]]:
        return list(self._unread)

    def fetchone(self) -> tuple[Any, ...] | None:
        return next(self._unread, None)

    def df(self) -> Any:
        return self.to_pandas()


def numbered(sql: str, names: Sequence[str] = ()) -> str:
    """Each ? and each $name as PostgreSQL's $1, $2 and so on.

    >>> numbered("SELECT ?, '?', ?"), numbered("SELECT $b, $a", ["a", "b"])
    ("SELECT $1, '?', $2", 'SELECT $2, $1')
    """
    numbers = count(1)

    def renumbered(found: re.Match[str]) -> str:
        mark = found["mark"]
        if mark == "?":
            return f"${next(numbers)}"
        return f"${names.index(mark[1:]) + 1}" if mark and mark[1:] in names else found[0]

    return _MARK.sub(renumbered, sql)


def open_url(url: str, *, read_only: bool) -> Connection:
    """No error shows the URL, which may hold a password. libpq quotes parts of a faulty one."""
    try:
        password = psycopg.conninfo.conninfo_to_dict(url).get("password")
    except (psycopg.Error, UnicodeError):
        password = False
    if password is False:
        raise InvalidInput(
            "the PostgreSQL URL cannot be read; write characters such as @, / and % in a "
            "password as %40, %2F and %25"
        )
    try:
        # Without prepared statements, any pooler will do.
        connection = psycopg.connect(url, autocommit=True, prepare_threshold=None)
    except psycopg.Error as error:
        # A password with an unescaped @ is partly taken for the host.
        cause = "check its URL" if url.count("@") > 1 else str(error).strip()
        failure = cause.replace(str(password), "***") if password else cause
    else:
        connection.read_only = read_only
        return connection
    raise StorageError(f"cannot connect to PostgreSQL: {failure}")


class Session:
    """A connection, shared by a database's graphs. One thread at a time uses it.

    Without autocommit, a write joins the connection's transaction, and its owner commits.
    """

    def __init__(self, connection: Connection) -> None:
        self.connection, self.lock = connection, RLock()

    @contextmanager
    def guarded(self) -> Iterator[Connection]:
        with self.lock:
            try:
                yield self.connection
            except psycopg.Error as error:
                raise translate(error) from error

    @property
    def is_idle(self) -> bool:
        return self.connection.info.transaction_status == pq.TransactionStatus.IDLE

    @contextmanager
    def cursor(self) -> Iterator[psycopg.RawCursor[tuple[Any, ...]]]:
        """In the block a query leaves no transaction open that it began."""
        with self.guarded() as connection:
            begins = self.is_idle and not connection.autocommit
            ending = connection.transaction() if begins else nullcontext()
            with ending, psycopg.RawCursor(connection, row_factory=tuple_row) as cursor:
                cursor.adapters.register_loader("uuid", TextLoader)
                yield cursor

    def rows(self, sql: str, parameters: Sequence[object] = ()) -> list[tuple[Any, ...]]:
        with self.cursor() as cursor:
            cursor.execute(sql.encode(), parameters or None)
            # A query without columns, such as SELECT FROM t, still has rows.
            return [] if cursor.description is None else cursor.fetchall()

    def run(self, query: str, parameters: Parameters) -> Result:
        """A user's SQL, whose parameters are marked as in DuckDB or as in psycopg."""
        if not isinstance(query, str):
            raise SqlError(f"a query is text, not {query!r}")
        kind: type[psycopg.Cursor[Any]] = psycopg.Cursor
        if parameters and any(found["mark"] for found in _MARK.finditer(query)):
            names = list(parameters) if isinstance(parameters, Mapping) else []
            values = parameters.values() if isinstance(parameters, Mapping) else parameters
            kind, query, parameters = psycopg.RawCursor, numbered(query, names), list(values)
        with self.guarded() as connection:
            in_read_only = connection.transaction() if connection.read_only else nullcontext()
            with in_read_only, kind(connection, row_factory=tuple_row) as cursor:
                cursor.execute(query.encode(), parameters or None)
                while cursor.nextset():
                    pass
                if cursor.description is None:
                    return Result(["Count"], [(cursor.rowcount,)] if cursor.rowcount >= 0 else [])
                return Result([column.name for column in cursor.description], cursor.fetchall())

    @contextmanager
    def writing(self, *, keep: bool = True) -> Iterator[None]:
        """A transaction, or a savepoint in the one that is open."""
        with self.guarded() as connection:
            if self.is_idle and not connection.autocommit and keep:
                connection.execute("SELECT")
            with connection.transaction(force_rollback=not keep):
                yield

    @contextmanager
    def alone(self, isolation: str) -> Iterator[None]:
        """A transaction of its own at this isolation level, unless one is open."""
        with self.guarded() as connection:
            begins = self.is_idle
            with connection.transaction():
                if begins:
                    connection.execute(f"SET TRANSACTION ISOLATION LEVEL {isolation}".encode())
                yield
