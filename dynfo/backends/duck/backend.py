"""A DuckDB database that holds maintained graphs, one to a schema."""

import re
from collections.abc import Iterator
from contextlib import suppress
from types import FrameType

import duckdb

from dynfo.backends.blueprint import Blueprint, identifier
from dynfo.backends.duck import (
    altering,
    budgeting,
    building,
    catalog,
    following,
    lasting,
    own_programs,
    statements,
)
from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.backends.duck.engine import DuckEngine
from dynfo.backends.duck.errors import OLD_FILE, translate
from dynfo.backends.duck.session import Session
from dynfo.backends.duck.store import DuckStore
from dynfo.backends.followed import Request
from dynfo.backends.interface import Parameters
from dynfo.backends.record import Unreachable
from dynfo.errors import DynfoError, InvalidInput, StorageError
from dynfo.formats import GraphData
from dynfo.logic import Layout


class DuckBackend:
    """Closing it closes the connection only if it is `owned`."""

    takes_sql = True

    def __init__(self, connection: duckdb.DuckDBPyConnection, *, owned: bool) -> None:
        self.session = Session(connection, keeps_plans=True)
        self.connection, self.lock, self._owned = connection, self.session.lock, owned
        self._engines: dict[str, DuckEngine] = {}

    @property
    def is_read_only(self) -> bool:
        query = "SELECT readonly FROM duckdb_databases() WHERE database_name = current_database()"
        return self.session.rows(query) == [(True,)]

    @property
    def notes(self) -> list[str]:
        if self.session.plans.are_on:
            return ["Kept plans are on."]
        return [f"Kept plans are off on DuckDB {duckdb.__version__}, so small updates are slower."]

    def graphs(self) -> list[str]:
        return catalog.graph_names(self.session)

    def open(self, name: str) -> DuckEngine:
        if self._names_a_database(name):
            raise Unreachable(
                f"the database is named like its graph {name!r}, and DuckDB cannot tell the two "
                "apart in SQL; rename the file"
            )
        engine = self._engines.get(name) or DuckEngine(DuckStore.open(self.session, name))
        engine.bring_up_to_date(is_new=name not in self._engines, is_read_only=self.is_read_only)
        return self._engines.setdefault(name, engine)

    def _names_a_database(self, name: str) -> bool:
        query = "SELECT 1 FROM duckdb_databases() WHERE lower(database_name) = lower(?)"
        return bool(self.session.rows(query, [name]))

    def check_free(self, name: str, *, replace: bool) -> None:
        if self._names_a_database(name):
            raise InvalidInput(
                f"a graph cannot be named {name!r}, like its database: DuckDB could not tell the "
                "two apart in SQL. Give the graph or the file another name."
            )
        here = "WHERE database_name = current_database()"
        [(version,)] = self.session.rows(
            f"SELECT tags['storage_version'] FROM duckdb_databases() {here}"
        )
        if (version or "").startswith(("v0.", "v1.")):
            raise StorageError(OLD_FILE)
        if replace and name in self.graphs():
            return
        for (schema,) in self.session.rows(f"SELECT schema_name FROM duckdb_schemas() {here}"):
            # DuckDB folds the case of ASCII letters only, as bytes.lower does.
            if schema.encode().lower() == name.encode().lower():
                raise InvalidInput(
                    f"a graph or a schema named {schema!r} exists already; "
                    "replace=True replaces a graph"
                )

    def rehearse(self, blueprint: Blueprint) -> None:
        own_programs.rehearse(DuckBlueprint.of(blueprint))

    def create(
        self, blueprint: Blueprint, enforced: tuple[str, ...], data: GraphData, *, replace: bool
    ) -> DuckEngine:
        name, blueprint = blueprint.schema, DuckBlueprint.of(blueprint).sized(len(data.names))
        with self.session.transaction():
            self.check_free(name, replace=replace)
            carried: lasting.Carried = ()
            if name in self.graphs():
                carried = lasting.carry_out(DuckStore(self.session, blueprint))
                self.drop(name)
            self._engines[name] = DuckEngine(
                building.create(self.session, blueprint, enforced, data, carried)
            )
            return self._engines[name]

    def follow(
        self,
        blueprint: Blueprint,
        enforced: tuple[str, ...],
        asked: Request,
        *,
        replace: bool,
    ) -> DuckEngine:
        with self.session.transaction():
            self.session.require_exact_names()
            self.check_free(blueprint.schema, replace=replace)
            blueprint, data = following.read(
                self.session,
                DuckBlueprint.of(blueprint),
                asked,
                refuses_loops=blueprint.refuses_loops(enforced),
            )
            return self.create(blueprint, enforced, data, replace=replace)

    def drop(self, name: str) -> None:
        """Drop a graph without reading any of it, as it may be damaged."""
        session, store = (
            self.session,
            DuckStore(self.session, DuckBlueprint(name, (), Layout.VIEWS)),
        )
        with session.transaction():
            store.drop_triggers()
            # A user's trigger that writes to a followed table depends on the graph, and must stay.
            mentions = re.compile(
                rf"(?i)(?<!\w)({re.escape(name)}|{re.escape(identifier(name))})\."
            )
            theirs = catalog.dependent_triggers(session, name, of_sources=True)
            with catalog.lifted(
                session, {t: sql for t, sql in theirs.items() if not mentions.search(sql)}
            ):
                session.write(f"DROP SCHEMA {identifier(name)} CASCADE")
            self._engines.pop(name, None)

    def sql(self, query: str, parameters: Parameters, caller: FrameType) -> duckdb.DuckDBPyRelation:
        *earlier, last = statements.split(self.session, query)
        for text in earlier:
            self._run_statement(text, None, caller)
        return self._run_statement(last, parameters, caller)

    def _run_statement(
        self, text: str, parameters: Parameters, caller: FrameType
    ) -> duckdb.DuckDBPyRelation:
        def guarded() -> duckdb.DuckDBPyRelation:
            return self.session.run_as(caller, text, parameters)

        with self.session.guarded() as connection:
            alters = altering.is_alteration(text) and len(connection.extract_statements(text)) == 1
        if alters:
            with altering.allowed(self.session, text):
                return guarded()
        if stores := list(self._may_rebuild(statements.written_tables(self.session, text))):
            is_single = statements.writes_once(text)
            return budgeting.run(self.session, stores, guarded, writes_once=is_single)
        return guarded()

    def _may_rebuild(self, tables: set[tuple[str, str]]) -> Iterator[DuckStore]:
        """The graphs that a write to these tables changes, and for which a rebuild may serve."""
        for name in self.graphs() if tables else ():
            # Raw SQL also works on a damaged graph, and under settings that the driver refuses.
            # A macro that hides txid_current gives a ValueError.
            with suppress(DynfoError, ValueError):
                self.session.check_settings()
                engine = self._engines.get(name)
                store = engine.store if engine else DuckStore.open(self.session, name)
                store.reload()
                sources = [(name, "edge"), (name, "vertex")]
                if followed := store.blueprint.followed:
                    sources += followed.tables
                is_written = any((s.lower(), t.lower()) in tables for s, t in sources)
                if is_written and not self.is_read_only and budgeting.can_leave_steps(store):
                    yield store

    def close(self) -> None:
        with self.session.guarded() as connection:
            if self._owned:
                connection.close()
            else:
                self.session.plans.close()


def open_file(path: str, read_only: bool) -> DuckBackend:
    if path.encode(errors="replace").decode() != path or "\0" in path:
        raise InvalidInput(f"DuckDB needs a path that is valid UTF-8 without NUL, not {path!r}")
    try:
        connection = duckdb.connect(path, read_only=read_only)
    except duckdb.Error as error:
        raise translate(error) from error
    try:
        # Given a CSV or Parquet file, DuckDB opens a database in memory, which would keep nothing.
        stored = "SELECT path FROM duckdb_databases() WHERE database_name = current_database()"
        if not path.startswith(":memory:") and connection.execute(stored).fetchall() == [(None,)]:
            raise StorageError(f"{path} is not a valid DuckDB database file")
        connection.execute("SET enable_progress_bar = false")  # It would write to standard output.
        _space_out_checkpoints(connection)
        return DuckBackend(connection, owned=True)
    except BaseException:
        connection.close()
        raise


def _space_out_checkpoints(connection: duckdb.DuckDBPyConnection) -> None:
    """DuckDB counts a whole vector for a changed row of `level`, so at its default even a small
    update is often followed by a checkpoint. A threshold that someone has chosen stays.
    """
    [(threshold, is_locked)] = connection.execute(
        "SELECT current_setting('checkpoint_threshold'), current_setting('lock_configuration')"
    ).fetchall()
    if threshold == "16.0 MiB" and not is_locked:
        connection.execute("SET checkpoint_threshold = '128 MiB'")
