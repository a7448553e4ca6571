"""A database that holds maintained graphs."""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace as changed
from types import TracebackType
from typing import Any, Self
from weakref import WeakValueDictionary

from dynfo.backends import followed
from dynfo.backends.interface import Backend, Engine, Parameters
from dynfo.driver import options
from dynfo.driver.draft import type_of
from dynfo.driver.graph import Graph
from dynfo.errors import NotFound, warn
from dynfo.formats import GraphData, ReadOptions, load
from dynfo.links import Links
from dynfo.logic import Program

VertexColumn = tuple[str, str | int] | tuple[str, str | int, str]


class Database:
    """Get one from `connect`. Closing it closes only what `connect` has opened."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._graphs: WeakValueDictionary[Engine, Graph] = WeakValueDictionary()

    @property
    def connection(self) -> Any:
        """The engine's own connection."""
        if not self._backend.takes_sql:  # It shows each graph as it is now.
            self._flush()
        return self._backend.connection

    def graphs(self) -> list[str]:
        return self._backend.graphs()

    def graph(self, name: str) -> Graph:
        with self._backend.lock:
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
        colour: str | bool | None = None,
    ) -> Graph:
        """Load `edges`: pairs, a networkx graph, a file, a data frame or a query from `sql`.

        `names` is "text" or "integer"; by default the first vertex decides. A program in
        `enforce` is maintained too, and an update that would leave its class is refused.
        `weight` is a column or a networkx attribute, or True for triples and for a format that
        has weights of its own. `source` and `target` are the columns of an edge's ends.
        `colour` is an attribute of the vertices that isomorphisms must keep. It fills the column
        `vertex.colour`, which True leaves NULL.
        """
        options.check_graph_name(name)
        choice = options.programs(maintain, enforce)
        reading = changed(_reading(names, source, target, weight, directed), colour=colour)
        weighted, coloured = reading.weight is not None, reading.coloured
        if isinstance(edges, GraphData):
            weighted, directed = edges.weights is not None, edges.directed
            coloured = coloured or edges.colours is not None
        blueprint = options.blueprint(
            name,
            choice,
            layout,
            names,
            self._backend.rehearse,
            weighted=weighted,
            directed=directed,
            coloured=coloured,
        )
        with self._backend.lock:
            self._flush()
            self._backend.check_free(name, replace=replace)
            if isinstance(edges, GraphData):
                data = edges
            else:
                data = load(() if edges is None else edges, reading)
                warn(data.report.warnings())
            if data.names:
                blueprint = changed(blueprint, names=type_of(data.names[0]))
            return self._graph(
                self._backend.create(blueprint, choice.enforced, data, replace=replace)
            )

    def follow(
        self,
        name: str,
        table: str | Links | Sequence[Links],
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
        vertices: VertexColumn | Sequence[VertexColumn] | None = None,
    ) -> Graph:
        """A graph whose edges are the rows of `table`, whichever client writes them.

        `where` says which rows count, and is the one option that is SQL. A list of `Links` takes
        the edges of several tables. `vertices` is a table and a column, and perhaps a prefix: its
        names are vertices even with no edge. The other options are those of `create_graph`.
        """
        options.check_graph_name(name)
        choice = options.programs(maintain, enforce)
        asked = followed.request(
            table, vertices, source=source, target=target, weight=weight, where=where
        )
        _reading("auto" if names == "uuid" else names, None, None, None, directed)
        weighted = followed.has_weight(asked.links[0])
        blueprint = options.blueprint(
            name,
            choice,
            layout,
            names,
            self._backend.rehearse,
            weighted=weighted,
            directed=directed,
        )
        with self._backend.lock:
            self._flush()
            return self._graph(
                self._backend.follow(blueprint, choice.enforced, asked, replace=replace)
            )

    def drop_graph(self, name: str) -> None:
        """Drop the graph with all that is in its schema. A table that it follows stays."""
        with self._backend.lock:
            self._require(name)
            self._backend.drop(name)

    def sql(self, query: str, parameters: Parameters = None) -> Any:
        """Run SQL as any client would. As in DuckDB, a query runs when its rows are fetched, and
        it sees the caller's data frames by their names. A write whose steps would cost more than a
        rebuild is followed by one instead, in the same transaction.
        """
        with self._backend.lock:
            self._flush()
            return self._backend.sql(query, parameters, sys._getframe(1))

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
