"""The one place through which SQL reaches DuckDB, in transactions and under known settings."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from threading import RLock
from types import FrameType
from typing import Any

import duckdb

from dynfo import errors
from dynfo.backends.blueprint import literal
from dynfo.backends.duck.errors import translate
from dynfo.backends.duck.guards import IS_OURS, ROUTINE, ROUTINE_GRAPH, TRUSTED
from dynfo.backends.duck.plans import Plans, Statement
from dynfo.backends.duck.shadowing import qualify_functions
from dynfo.logic.tables import Columns

_RUN_SQL = compile("dynfo_connection.sql(dynfo_query, params=dynfo_parameters)", "<sql>", "eval")
_TRANSACTION = "SELECT txid_current()"
_SETTINGS = (
    "SELECT current_database(), current_setting('default_order'), "
    "current_setting('default_collation'), txid_current()"
)
# Parsing takes much of the time of these statements, so they are parsed once.
_AROUND_EACH_UPDATE = {_SETTINGS, _TRANSACTION, "BEGIN", "COMMIT"}


def _protected(sql: str) -> str:
    """A query of ours calls no macro of the user's. Other statements may be the user's own text."""
    return qualify_functions(sql) if sql.lstrip().startswith(("SELECT", "FROM", "WITH")) else sql


class Session:
    """A connection, shared by a database's graphs. One thread at a time uses it."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, *, keeps_plans: bool = False) -> None:
        self.connection = connection
        self.plans = Plans(self.rows, enabled=keeps_plans)
        self.lock = RLock()
        self._database: str | None = None
        self._writes = 0
        self._promised = False
        self._collation = ""
        self.own_probes: set[int] = set()  # transactions that only looked at committed rows
        self._parsed: dict[str, duckdb.Statement] = {}

    @contextmanager
    def guarded(self) -> Iterator[duckdb.DuckDBPyConnection]:
        with self.lock:
            try:
                yield self.connection
            except duckdb.InterruptException:
                raise KeyboardInterrupt from None
            except duckdb.Error as error:
                raise translate(error) from error
            except RuntimeError as error:
                # This is how DuckDB reports Ctrl-C, with the query still running.
                if "Query interrupted" not in str(error):
                    raise
                self.connection.interrupt()
                raise KeyboardInterrupt from None

    def rows(self, sql: str, parameters: Sequence[object] = ()) -> list[tuple[Any, ...]]:
        with self.guarded() as connection:
            if sql in _AROUND_EACH_UPDATE and sql not in self._parsed:
                [self._parsed[sql]] = connection.extract_statements(_protected(sql))
            statement = self._parsed.get(sql) or _protected(sql)
            return connection.execute(statement, parameters).fetchall()

    def run_as(self, caller: FrameType, query: str, parameters: object) -> duckdb.DuckDBPyRelation:
        """DuckDB looks for data frames among the variables of the frame that calls it."""
        with self.guarded() as connection:
            given = {"dynfo_connection": connection, "dynfo_query": query}
            names = {**caller.f_locals, **given, "dynfo_parameters": parameters}
            relation: duckdb.DuckDBPyRelation = eval(_RUN_SQL, caller.f_globals, names)
            return relation

    def columns(self, sql: str, parameters: Sequence[object] = ()) -> Columns:
        with self.guarded() as connection:
            return connection.execute(sql, parameters).fetchnumpy()

    def write(self, sql: str, parameters: Sequence[object] = ()) -> None:
        self._writes += 1
        self.rows(sql, parameters)

    def write_from(self, sql: str, columns: Columns) -> None:
        """Run a statement that reads some arrays as the table `dynfo_rows`."""
        with self.guarded() as connection:
            arrays = dict(columns)
            connection.register("dynfo_rows", arrays)
            try:
                self.write(sql)
            finally:
                with suppress(duckdb.Error):
                    connection.unregister("dynfo_rows")
                # DuckDB keeps this dictionary until the transaction ends, and so all of a load.
                arrays.clear()

    def kept_rows(
        self, query: Statement, parameters: Sequence[object]
    ) -> list[tuple[Any, ...]] | None:
        """The rows by a kept plan, or None if there is none or the catalog has changed since."""
        with self.plans.call(query, parameters) as call:
            if call is None:
                return None
            with suppress(errors.SqlError):  # What it reads has been dropped.
                rows = self.rows(call)
                if not rows or rows[0][0]:
                    return [row[1:] for row in rows]
        self.plans.forget()
        return None

    def kept_columns(self, query: Statement) -> Columns:
        with self.plans.call(query, ()) as call:
            found = self.columns(call or query.sql)
        return dict(list(found.items())[1:]) if call else found

    def write_own(
        self, statement: Statement, parameters: Sequence[object], *, may_keep: bool
    ) -> None:
        """Run a write of the driver's, with variables that let DuckDB drop the idle steps."""
        with self.plans.call(statement, parameters) if may_keep else nullcontext() as call:
            if call:
                self.write(call)
                return
        self._promised = True
        graph = literal(statement.graph)
        theirs = f"FROM duckdb_triggers() WHERE schema_name = {graph} AND NOT {IS_OURS}"
        variables = {ROUTINE_GRAPH: graph, TRUSTED: f"(SELECT {graph} WHERE NOT EXISTS ({theirs}))"}
        if statement.kind == "routine":
            variables[ROUTINE] = "txid_current()"
        self.rows("; ".join(f"SET VARIABLE {name} = {value}" for name, value in variables.items()))
        self.write(statement.sql, parameters)
        self._withdraw_promise()

    def keep_plans(self) -> None:
        """Prepare the plans that are due, unless a transaction is open."""
        if self.plans.has_work:
            if self._is_current(self.check_settings()):
                self.plans.postpone()
            else:
                self._withdraw_promise()
                self._keep_plans()

    def _keep_plans(self) -> None:
        if not self._collation:  # The collation would become part of the plans.
            self.plans.work()

    def _withdraw_promise(self) -> None:
        if self._promised:
            self.rows("; ".join(f"RESET VARIABLE {v}" for v in (ROUTINE, ROUTINE_GRAPH, TRUSTED)))
            self._promised = False

    def check_settings(self) -> int:
        """The owner of the connection may have changed what our SQL would mean.

        Returns the id of the transaction that asked.
        """
        [(database, order, self._collation, transaction)] = self.rows(_SETTINGS)
        self._database = self._database or database
        if database != self._database:
            raise errors.InvalidInput(
                f"the connection has moved to the database {database!r}, and this graph is in "
                f"{self._database!r}; USE that one again, or call connect anew"
            )
        if order.upper().startswith("DESC"):
            raise errors.InvalidInput("dynfo needs ascending order; run RESET default_order first")
        return int(transaction)

    def require_exact_names(self) -> None:
        """Only reads compare names exactly under a default collation, so all else refuses one."""
        if self._collation:
            raise errors.InvalidInput(
                "names are compared exactly; run RESET default_collation first"
            )

    def in_transaction(self) -> bool:
        return self._is_current(self.rows(_TRANSACTION)[0][0])

    def _is_current(self, transaction: int) -> bool:
        # The owner of the connection may have begun one, and a second BEGIN would abort it.
        return self.rows(_TRANSACTION) == [(transaction,)]

    @contextmanager
    def transaction(self, *, keep: bool = True) -> Iterator[None]:
        """All or nothing. Within a transaction that is open already, this one is a part of it.

        COMMIT rolls an aborted transaction back without a word. So a block in which others may
        have caught an error must end with a statement of its own.
        """
        with self.lock:
            nested = self._is_current(self.check_settings())
            if nested and not keep:
                raise errors.InvalidInput(
                    "what_if cannot begin inside a transaction: DuckDB has no savepoints"
                )
            self._withdraw_promise()
            if not nested:
                self._keep_plans()
            writes = self._writes
            try:
                if not nested:
                    self.rows("BEGIN")
                yield
                if not nested:
                    self.rows("COMMIT" if keep else "ROLLBACK")
            except BaseException:
                if not nested or self._writes != writes:
                    self._abandon(nested)
                raise

    def _abandon(self, nested: bool) -> None:
        # Half an update must not be committed by whoever owns the transaction, so end theirs.
        with suppress(errors.DynfoError):
            self.rows("SELECT error('abandoned')" if nested else "ROLLBACK")
        with suppress(errors.DynfoError):
            self._withdraw_promise()
