"""A PostgreSQL database that holds maintained graphs, one to a schema."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace as changed
from types import FrameType

from dynfo.backends import followed as described
from dynfo.backends.blueprint import Blueprint
from dynfo.backends.followed import Request
from dynfo.backends.interface import Parameters
from dynfo.backends.postgres import installation, loading, replacing
from dynfo.backends.postgres.blueprint import PostgresBlueprint
from dynfo.backends.postgres.catalog import Catalog
from dynfo.backends.postgres.engine import PostgresEngine
from dynfo.backends.postgres.following import quoted
from dynfo.backends.postgres.session import Connection, Result, Session
from dynfo.backends.postgres.store import PostgresStore
from dynfo.errors import InvalidInput, StorageError
from dynfo.formats import GraphData
from dynfo.logic import Layout

_OLDEST = 14
_GRAPHS = """
    SELECT nspname FROM pg_catalog.pg_class
    JOIN pg_catalog.pg_namespace ON pg_namespace.oid = relnamespace
    WHERE relname = 'dynfo_graph' AND relkind = 'r' ORDER BY nspname COLLATE "C"
"""


class PostgresBackend:
    """Closing it closes the connection only if it is `owned`."""

    takes_sql = True

    def __init__(self, connection: Connection, *, owned: bool) -> None:
        self.session, self.connection, self._owned = Session(connection), connection, owned
        self.lock = self.session.lock
        self.notes: list[str] = []
        self._engines: dict[str, PostgresEngine] = {}
        with self.session.guarded():
            if (version := connection.info.server_version // 10_000) < _OLDEST:
                raise StorageError(
                    f"dynfo needs PostgreSQL {_OLDEST} or later, and this is {version}"
                )

    @property
    def is_read_only(self) -> bool:
        return bool(self.connection.read_only) or self.session.rows(
            "SHOW transaction_read_only"
        ) == [("on",)]

    def graphs(self) -> list[str]:
        return [name for (name,) in self.session.rows(_GRAPHS)]

    def open(self, name: str) -> PostgresEngine:
        engine = self._engines.get(name) or PostgresEngine(PostgresStore.open(self.session, name))
        engine.bring_up_to_date(is_read_only=self.is_read_only)
        return self._engines.setdefault(name, engine)

    def check_free(self, name: str, *, replace: bool) -> None:
        taken = self.session.rows("SELECT FROM pg_catalog.pg_namespace WHERE nspname = $1", [name])
        if taken and not (replace and name in self.graphs()):
            raise InvalidInput(
                f"a graph or a schema named {name!r} exists already; replace=True replaces a graph"
            )

    def rehearse(self, blueprint: Blueprint) -> None:
        """The script binds each step as it installs it."""

    def create(
        self, blueprint: Blueprint, enforced: tuple[str, ...], data: GraphData, *, replace: bool
    ) -> PostgresEngine:
        made = PostgresBlueprint.of(blueprint, enforced).sized(len(data.names))
        with self._installing(made, replace=replace) as store:
            loading.copy_graph(store, data)
            loading.rebuild(store)
        return self._engines.setdefault(made.schema, PostgresEngine(store))

    def follow(
        self, blueprint: Blueprint, enforced: tuple[str, ...], asked: Request, *, replace: bool
    ) -> PostgresEngine:
        made, catalog = PostgresBlueprint.of(blueprint, enforced), Catalog(self.session)
        followed = described.describe(
            catalog, asked, made.schema, refuses_loops=made.refuses_loops(enforced)
        )
        names = described.name_type(
            catalog, followed, blueprint.names, takes_mixed=asked.takes_mixed_ends
        )
        made = changed(made, followed=followed).named(names)
        if made.layout is Layout.CELLS:  # A network has about as many vertices as rows.
            counts = (f"SELECT count(*) FROM {quoted(table)}" for table in followed.tables)
            made = made.sized(sum(self.session.rows(count)[0][0] for count in counts))
        with self._installing(made, replace=replace) as store:
            loading.load_followed(store)
        return self._engines.setdefault(made.schema, PostgresEngine(store))

    @contextmanager
    def _installing(
        self, blueprint: PostgresBlueprint, *, replace: bool
    ) -> Iterator[PostgresStore]:
        """The block loads the graph, in the same transaction."""
        with self.session.writing():
            self.check_free(blueprint.schema, replace=replace)
            carried = replacing.carry_out(PostgresStore(self.session, blueprint))
            self.drop(blueprint.schema)
            self.session.rows(installation.script(blueprint, loads=False))
            store = PostgresStore.open(self.session, blueprint.schema)
            replacing.carry_in(store, carried)
            with loading.first_load(store):
                yield store
            if not carried:  # A first load is no change of the graph.
                store.run("DELETE FROM {_recent} WHERE true")

    def drop(self, name: str) -> None:
        with self.session.writing():
            self.session.rows(installation.removal(PostgresBlueprint(name, (), Layout.VIEWS)))
        self._engines.pop(name, None)

    def sql(self, query: str, parameters: Parameters, caller: FrameType) -> Result:
        return self.session.run(query, parameters)

    def close(self) -> None:
        if self._owned:
            self.connection.close()
