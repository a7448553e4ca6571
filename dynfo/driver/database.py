"""A database that holds maintained graphs."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace as changed
from functools import partial
from types import TracebackType
from typing import Self
from weakref import WeakValueDictionary

import duckdb

from dynfo.backends.duck import following, statements
from dynfo.backends.interface import Backend, Engine
from dynfo.driver import options
from dynfo.driver.draft import type_of
from dynfo.driver.graph import Graph
from dynfo.errors import InvalidInput, NotFound, warn
from dynfo.formats import GraphData, ReadOptions, load
from dynfo.logic import Program

_RUN_SQL = compile("dynfo_connection.sql(dynfo_query, params=dynfo_parameters)", "<sql>", "eval")


class Database:
    """Get one from `connect`. Closing it closes only what `connect` has opened."""

    def __init__(self, backend: Backend) -> None:
        self._backend, self._session = backend, backend.session
        self._graphs: WeakValueDictionary[Engine, Graph] = WeakValueDictionary()

    @property
    def connection(self) -> duckdb.DuckDBPyConnection:
        if not self._backend.takes_sql:  # It shows each graph as it is now.
            self._flush()
        return self._backend.connection

    def graphs(self) -> list[str]:
        return self._backend.graphs()

    def graph(self, name: str) -> Graph:
        with self._session.lock:
            self._require(name)
            return self._graph(self._backend.open(name))

    def _graph(self, engine: Engine) -> Graph:
        return self._graphs.setdefault(engine, Graph(engine))

    def _require(self, name: str) -> None:
        if name not in (known := self.graphs()):
            listed = ", ".join(map(repr, known)) or "none"
            raise NotFound(f"no graph is named {name!r}; the database has {listed}")

    def create_graph(
        self,
        name: str,
        edges: object = (),
        *,
        maintain: Iterable[str | Program] = ("distances",),
        layout: str = "auto",
        enforce: Iterable[str] = (),
        names: str = "auto",
        weight: str | int | bool | None = None,
        directed: bool = False,
        source: str | int | None = None,
        target: str | int | None = None,
        replace: bool = False,
    ) -> Graph:
        """Load `edges`: pairs, a networkx graph, a file, a data frame or a query from `sql`.

        `names` is "text" or "integer"; by default the first vertex decides. A program in
        `enforce` is maintained too, and an update that would leave its class is refused.
        `weight` is a column or a networkx attribute, or True for triples and for a format that
        has weights of its own. `source` and `target` are the columns of an edge's ends.
        """
        options.check_graph_name(name)
        choice = options.programs(maintain, enforce)
        reading = _reading(names, source, target, weight, directed)
        weighted = reading.weight is not None
        if isinstance(edges, GraphData):
            weighted, directed = edges.weights is not None, edges.directed
        blueprint = options.blueprint(
            name, choice, layout, names, weighted=weighted, directed=directed
        )
        with self._session.lock:
            self._flush()
            self._backend.check_free(name, replace=replace)
            if isinstance(edges, GraphData):
                data = edges
            else:
                data = load(() if edges is None else edges, reading)
                warn(data.report.warnings())
            if data.names:
                blueprint = changed(blueprint, names=type_of(data.names[0]))
            blueprint = options.sized(blueprint, len(data.names))
            return self._graph(
                self._backend.create(blueprint, choice.enforced, data, replace=replace)
            )

    def follow(
        self,
        name: str,
        table: str,
        *,
        source: str | int | None = None,
        target: str | int | None = None,
        weight: str | int | bool | None = None,
        where: str | None = None,
        directed: bool = False,
        maintain: Iterable[str | Program] = ("distances",),
        layout: str = "auto",
        enforce: Iterable[str] = (),
        names: str = "auto",
        replace: bool = False,
    ) -> Graph:
        """A graph whose edges are the rows of `table`, whichever client writes them.

        `where` says which rows count, and is the one option that is SQL. The others are those of
        `create_graph`.
        """
        if not self._backend.takes_sql:
            raise InvalidInput("only a graph in DuckDB can follow a table, and not one on Spark")
        options.check_graph_name(name)
        choice = options.programs(maintain, enforce)
        reading = _reading(names, source, target, weight, directed)
        weighted = reading.weight is not None
        blueprint = options.blueprint(
            name, choice, layout, names, weighted=weighted, directed=directed
        )
        session = self._session
        with session.lock:
            self._flush()
            with session.transaction():
                session.require_exact_names()
                self._backend.check_free(name, replace=replace)
                followed = following.describe(session, table, reading, where)
                if followed.schema == name:
                    raise InvalidInput(
                        f"the graph {name!r} cannot follow a table of its own schema"
                    )
                blueprint, data, rounded = following.read(
                    session, changed(blueprint, followed=followed), names
                )
                warn([f"Weights of {followed.title} are rounded to six decimal places."] * rounded)
                blueprint = options.sized(blueprint, len(data.names))
                engine = self._backend.create(blueprint, choice.enforced, data, replace=replace)
            return self._graph(engine)

    def drop_graph(self, name: str) -> None:
        """Drop the graph with all that is in its schema. A table that it follows stays."""
        with self._session.lock:
            self._require(name)
            self._backend.drop(name)

    def sql(
        self, query: str, parameters: Sequence[object] | Mapping[str, object] | None = None
    ) -> duckdb.DuckDBPyRelation:
        """Run SQL as any client would. As in DuckDB, a query runs when its rows are fetched, and
        it sees the caller's data frames by their names. A write whose steps would cost more than a
        rebuild is followed by one instead, in the same transaction.
        """
        caller = sys._getframe(1)

        def run(
            text: str, values: object, connection: duckdb.DuckDBPyConnection
        ) -> duckdb.DuckDBPyRelation:
            # DuckDB looks for those names in the frame that calls it, so that gets the caller's.
            given = {"dynfo_connection": connection, "dynfo_query": text}
            names = {**caller.f_locals, **given, "dynfo_parameters": values}
            relation: duckdb.DuckDBPyRelation = eval(_RUN_SQL, caller.f_globals, names)
            return relation

        with self._session.lock:
            self._flush()
            takes_sql = self._backend.takes_sql
            *earlier, last = statements.split(self._session, query) if takes_sql else [query]
            for text in earlier:
                self._backend.sql(text, partial(run, text, None))
            return self._backend.sql(last, partial(run, last, parameters))

    def _flush(self) -> None:
        for graph in self._graphs.values():
            graph._flush()

    def close(self) -> None:
        self._backend.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.close()


def _reading(
    names: str,
    source: str | int | None,
    target: str | int | None,
    weight: str | int | bool | None,
    directed: bool,
) -> ReadOptions:
    return ReadOptions(
        names=names,  # type: ignore[arg-type]
        source=source,
        target=target,
        weight=None if weight is False else weight,
        directed=directed,
    )
