"""One graph in one schema: its settings, its tables and its triggers."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dynfo.backends.duck import ddl, released
from dynfo.backends.duck.session import Columns, Session
from dynfo.errors import NotFound, StorageError
from dynfo.logic import Layout, Relation, View
from dynfo.programs import with_needs
from dynfo.programs.universe import TAKE_TURN

# All else can be computed again from these.
SOURCES = ("vertex", "edge", "universe", "program", "latest")


def graph_names(session: Session) -> list[str]:
    found = session.rows(
        "SELECT schema_name FROM duckdb_tables() "
        "WHERE table_name = ? AND database_name = current_database() ORDER BY 1",
        [ddl.SETTINGS.name],
    )
    return [name for (name,) in found]


class Store:
    """Runs templates against a graph. Reading its settings anew is `reload`."""

    def __init__(self, session: Session, blueprint: ddl.Blueprint) -> None:
        self.session, self.blueprint = session, blueprint
        self.enforced: tuple[str, ...] = ()

    @classmethod
    def open(cls, session: Session, schema: str) -> "Store":
        store = cls(session, ddl.Blueprint(schema, (), Layout.VIEWS))
        versions = store.rows("SELECT format FROM {dynfo_graph}")
        if versions != [(ddl.FORMAT_VERSION,)]:
            found = versions[0][0] if len(versions) == 1 else "unknown"
            raise StorageError(
                f"the graph {schema!r} has format {found}, and this release of dynfo reads format "
                f"{ddl.FORMAT_VERSION}; upgrade dynfo. Nothing was changed."
            )
        if lost := {"vertex", "edge", "program"} - store.catalog("tables", "table_name"):
            raise StorageError(f"the graph {schema!r} has lost its table {min(lost)}")
        store.reload()
        return store

    def reload(self) -> None:
        """Another connection, or a rollback, may have changed the layout or the type of names."""
        layout, auto, names = self.rows("SELECT layout, auto, names FROM {dynfo_graph}")[0]
        programs = dict(self.rows("SELECT name, enforced FROM {program}"))
        self.blueprint = ddl.Blueprint(self.name, with_needs(programs), Layout(layout), names, auto)
        self.enforced = tuple(name for name, enforced in programs.items() if enforced)

    @property
    def name(self) -> str:
        return self.blueprint.schema

    def maintains(self, program: str) -> bool:
        return program in self.blueprint.programs

    def require(self, program: str) -> None:
        if not self.maintains(program):
            raise NotFound(
                f"the graph {self.name!r} does not maintain {program}; "
                f"create it with maintain=[{program!r}] (--maintain {program})"
            )

    def rows(self, template: str, *parameters: object) -> list[tuple[Any, ...]]:
        return self.session.rows(self.blueprint.sql(template), parameters)

    def value(self, template: str, *parameters: object) -> Any:
        found = self.rows(template, *parameters)
        return found[0][0] if found else None

    def columns(self, template: str, *parameters: object) -> Columns:
        return self.session.columns(self.blueprint.sql(template), parameters)

    def pairs(self, template: str) -> NDArray[np.int32]:
        return np.column_stack(list(self.columns(template).values())).astype(np.int32, copy=False)

    def write(self, template: str, *parameters: object) -> None:
        self.session.write(self.blueprint.sql(template), parameters)

    def write_all(self, statements: Sequence[str]) -> None:
        if statements:
            self.session.write(";\n".join(statements))

    def write_from(self, template: str, columns: Columns) -> None:
        if len(next(iter(columns.values()))):
            self.session.write_from(self.blueprint.sql(template), columns)

    def append(self, relation: str, **columns: NDArray[Any]) -> None:
        self.write_from(f"INSERT INTO {{{relation}}} BY NAME FROM dynfo_rows", columns)

    def take_turn(self) -> None:
        """Conflict with any other writer, as a statement on `edge` would."""
        self.write(ddl.dml(TAKE_TURN))

    def catalog(self, kind: str, column: str) -> set[str]:
        found = self.session.rows(
            f"SELECT {column} FROM duckdb_{kind}() "
            "WHERE schema_name = ? AND database_name = current_database()",
            [self.name],
        )
        return {name for (name,) in found}

    def _installed_triggers(self) -> set[str]:
        """As `name ON table`. Triggers that users add have other names, and are left alone."""
        found = self.catalog("triggers", "trigger_name || ' ON {' || table_name || '}'")
        return {trigger for trigger in found if trigger.startswith("dynfo_")}

    def is_intact(self) -> bool:
        """Whether every table, view and trigger of this release's plan is there."""
        blueprint = self.blueprint
        triggers = {f"{t.name} ON {{{t.event.table}}}" for t in ddl.triggers(blueprint.plan)}
        return (
            self._revision() == ddl.revision(blueprint.programs, blueprint.layout)
            and triggers == self._installed_triggers()
            and self._has(blueprint.relations)
        )

    def is_of_earlier_release(self) -> bool:
        """Whether an earlier release's steps are all there, so that its rows are right."""
        expected = released.TRIGGERS_OF_REVISION.get(self._revision())
        kept = [relation for relation in self.blueprint.relations if not relation.scratch]
        return len(self._installed_triggers()) == expected and self._has(kept)

    def _revision(self) -> str:
        return str(self.value("SELECT revision FROM {dynfo_graph}"))

    def _has(self, relations: Sequence[Relation]) -> bool:
        """These relations, and all readers."""
        readers = self.blueprint.plan.readers
        views = {reader.name for reader in readers if isinstance(reader, View)}
        macros = {reader.name for reader in readers} - views
        views |= {relation.name for relation in relations if relation.scratch}
        return (
            set(map(ddl.table_name, relations)) <= self.catalog("tables", "table_name")
            and views <= self.catalog("views", "view_name")
            and macros <= self.catalog("functions", "function_name")
        )

    def drop_retired(self) -> None:
        tables = self.catalog("tables", "table_name")
        for name in released.RETIRED_SCRATCH:
            if f"{name}_rows" in tables:
                self.write(f"DROP VIEW IF EXISTS {{{name}}}; DROP TABLE {{{name}_rows}}")

    def drop_triggers(self) -> None:
        drops = [f"DROP TRIGGER {trigger}" for trigger in sorted(self._installed_triggers())]
        self.write_all([self.blueprint.sql(drop) for drop in drops])

    @contextmanager
    def without_triggers(self) -> Iterator[None]:
        """For precomputation, inside a transaction. What is installed afterwards is up to date."""
        self.take_turn()
        self.drop_triggers()
        yield
        blueprint = self.blueprint
        self.write(
            "UPDATE {dynfo_graph} SET revision = ?, layout = ?, names = ?",
            ddl.revision(blueprint.programs, blueprint.layout),
            blueprint.layout.value,
            blueprint.names,
        )
        self.write_all(ddl.create_triggers(blueprint))

    def recreate(self, relations: Sequence[Relation]) -> None:
        statements = []
        for relation in relations:
            statements.append(f"DROP TABLE IF EXISTS {{{ddl.table_name(relation)}}}")
            statements.append(ddl.create_table(relation))
        self.write_all([self.blueprint.sql(statement) for statement in statements])

    def users_triggers(self) -> set[str]:
        """The statements that create the triggers which users have put on `vertex` and `edge`."""
        theirs = "table_name IN ('vertex', 'edge') AND NOT starts_with(trigger_name, 'dynfo_')"
        return self.catalog("triggers", f"CASE WHEN {theirs} THEN sql ELSE '' END") - {""}

    def create_readers(self) -> None:
        self.write_all(ddl.create_readers(self.blueprint))

    def move_to_views(self) -> None:
        """The narrow tables are the same in both layouts, so nothing is computed."""
        for program in self.blueprint.plan.programs:
            for wide in program.wide:
                self.write(f"DROP TABLE IF EXISTS {{{wide.relation.name}}}")
        self.blueprint = replace(self.blueprint, layout=Layout.VIEWS)
