"""A folder of maintained graphs, and the Spark cluster that updates them."""

import os
from dataclasses import replace as with_fields
from types import FrameType
from typing import NoReturn

import duckdb
from pyspark.sql import SparkSession

from dynfo.backends.blueprint import Blueprint, identifier
from dynfo.backends.duck import ddl, installation
from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.backends.duck.session import Session
from dynfo.backends.interface import Parameters
from dynfo.backends.spark import building, folder
from dynfo.backends.spark.cluster import Cluster
from dynfo.backends.spark.engine import SparkEngine
from dynfo.backends.spark.store import SAVED, TileStore
from dynfo.errors import InvalidInput
from dynfo.formats import GraphData
from dynfo.logic import Layout
from dynfo.programs import custom, programs_for
from dynfo.programs.distances.relations import LEVEL


class SparkBackend:
    """Closing the back end stops Spark only if it started Spark."""

    takes_sql = False

    def __init__(
        self, target: str | SparkSession, root: str | os.PathLike[str], *, read_only: bool
    ) -> None:
        self._root, self.is_read_only = folder.root_path(root), read_only
        self._cluster = Cluster(target)
        self.session = Session(duckdb.connect())  # for `sql`
        self.lock = self.session.lock
        self.notes: list[str] = []
        self._engines: dict[str, SparkEngine] = {}

    def graphs(self) -> list[str]:
        return folder.graph_names(self._root)

    def open(self, name: str) -> SparkEngine:
        with (engine := self._engine(name)).reading():
            return engine

    def _engine(self, name: str) -> SparkEngine:
        if name not in self._engines:
            store = TileStore(folder.Folder(self._root, name), read_only=self.is_read_only)
            # The graphs share Spark's views, so one thread at a time works on any of them.
            store.session.lock = self.session.lock
            self._engines[name] = SparkEngine(store, self._cluster)
        return self._engines[name]

    def check_free(self, name: str, *, replace: bool) -> None:
        # SQL names a graph as a schema, and so ignores the case of ASCII letters.
        # A shared folder's listing may be stale, so also look for the graph's own manifest.
        names = self.graphs()
        if folder.Folder(self._root, name).exists():
            names.append(name)
        for taken in names:
            if taken.encode().lower() == name.encode().lower() and not (replace and taken == name):
                raise InvalidInput(f"a graph named {taken!r} exists already in {self._root}")

    def rehearse(self, blueprint: Blueprint) -> None:
        _refuse_unsupported(blueprint)

    def follow(self, *arguments: object, **options: object) -> NoReturn:
        raise InvalidInput("a graph on Spark cannot follow a table; use DuckDB or PostgreSQL")

    def create(
        self, blueprint: Blueprint, enforced: tuple[str, ...], data: GraphData, *, replace: bool
    ) -> SparkEngine:
        _refuse_unsupported(blueprint)
        engine = self._engine(blueprint.schema)
        with engine.store.writing(afresh=True):
            self.check_free(blueprint.schema, replace=replace)
            tiled = with_fields(DuckBlueprint.of(blueprint), layout=Layout.VIEWS, auto=False)
            building.create(engine.store, self._cluster, tiled, data)
        return engine

    def drop(self, name: str) -> None:
        store = self._engine(name).store
        with store.writing(afresh=True):
            store.folder.withdraw()
        del self._engines[name]

    @property
    def connection(self) -> duckdb.DuckDBPyConnection:
        self._create_schemas()
        return self.session.connection

    def _create_schemas(self) -> None:
        """Make each graph a schema of views in DuckDB, over its tiles as they are now."""
        with self.session.guarded() as connection:
            marked = "SELECT schema_name FROM duckdb_views() WHERE view_name = 'dynfo_graph'"
            for (schema,) in self.session.rows(marked):
                connection.execute(f"DROP SCHEMA {identifier(schema)} CASCADE")
            for name in self.graphs():
                with (engine := self._engine(name)).reading():
                    _create_views(engine.store, connection)

    def sql(self, query: str, parameters: Parameters, caller: FrameType) -> duckdb.DuckDBPyRelation:
        """A query, which DuckDB answers from the tiles in place."""
        with self.session.guarded() as connection:
            statements = connection.extract_statements(query)
            if any(statement.type != duckdb.StatementType.SELECT for statement in statements):
                raise InvalidInput("on Spark, sql only reads; update a graph by its verbs")
            self._create_schemas()
            return self.session.run_as(caller, query, parameters)

    def close(self) -> None:
        self._cluster.close()
        for session in (self.session, *(e.store.session for e in self._engines.values())):
            session.connection.close()


def _refuse_unsupported(blueprint: Blueprint) -> None:
    if blueprint.directed:
        raise InvalidInput("Spark takes no directed graph; use DuckDB for directed= (--directed)")
    _, *programs = programs_for(blueprint.programs, blueprint.own)
    # Beside the universe, tiles of `level` are all that a folder holds.
    if refused := [p.name for p in programs if custom.is_own(p) or LEVEL not in p.relations]:
        raise InvalidInput(f"Spark runs only distances; use DuckDB for {', '.join(refused)}")
    if not blueprint.auto and blueprint.layout is not Layout.VIEWS:
        raise InvalidInput(f"on Spark, layout is 'auto' or 'views', not '{blueprint.layout}'")


def _create_views(store: TileStore, connection: duckdb.DuckDBPyConnection) -> None:
    blueprint = store.blueprint
    connection.execute(f"CREATE SCHEMA {identifier(store.name)}")
    views = {}
    for relation in (*SAVED, "program", "dynfo_graph", "_parts"):
        connection.register(f"dynfo.{store.name}.{relation}", store.arrow(f"FROM {{{relation}}}"))
        views[relation] = f"FROM {identifier(f'dynfo.{store.name}.{relation}')}"
    if store.has_level:
        views["level"] = store.level()
    for relation, select in views.items():
        connection.execute(blueprint.sql(f"CREATE VIEW {{{relation}}} AS") + f" {select}")
    for reader in blueprint.plan.readers:
        if "{shift}" not in ddl.create_reader(reader):
            connection.execute(installation.create_reader(blueprint, reader))
