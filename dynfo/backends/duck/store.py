"""One graph in one schema: its settings, its tables and its triggers."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from dynfo.backends.duck import catalog, ddl, installation
from dynfo.backends.duck.blueprint import Blueprint, Followed
from dynfo.backends.duck.installation import FORMAT_VERSION, Part
from dynfo.backends.duck.plans import Statement
from dynfo.backends.duck.session import Session
from dynfo.errors import InvalidInput, NotFound, StorageError
from dynfo.logic import Layout, Program, Relation, Shape
from dynfo.logic.tables import Columns
from dynfo.programs import with_needs
from dynfo.programs.universe.edges import take_turn


class Unreachable(StorageError):
    """A graph that is not damaged, and yet needs a later release or another name for its file."""


class LostTriggers(StorageError):
    """The steps may have missed a write, so only a repair may install them again."""


class Store:
    """Runs templates against a graph. Reading its settings anew is `reload`."""

    def __init__(self, session: Session, blueprint: Blueprint) -> None:
        self.session, self.blueprint = session, blueprint
        self.enforced: tuple[str, ...] = ()
        self.revision = ""
        self.is_lent = False  # a followed graph, while its own tables take writes
        self.names_taken: set[Part] = set()  # readers that a user's objects stand in the place of

    @classmethod
    def open(cls, session: Session, schema: str) -> "Store":
        store = cls(session, Blueprint(schema, (), Layout.VIEWS))
        versions = [version for (version,) in store.rows("SELECT format FROM {dynfo_graph}")]
        if len(versions) != 1 or not isinstance(versions[0], int):
            raise StorageError(f"the graph {schema!r} has lost its one row of dynfo_graph")
        if versions[0] not in range(1, FORMAT_VERSION + 1):
            raise Unreachable(
                f"the graph {schema!r} has format {versions[0]}, and this release of dynfo reads "
                f"formats up to {FORMAT_VERSION}; upgrade dynfo. Nothing was changed."
            )
        needed = ["vertex", "edge", "program", *["_options", "_program"] * (versions[0] > 1)]
        if lost := {Part("table", name) for name in needed} - store.present():
            raise StorageError(f"the graph {schema!r} has lost its table {min(lost).name}")
        try:
            store.reload()
        except (ValueError, LookupError, TypeError) as error:
            raise StorageError(
                f"the settings of the graph {schema!r} are damaged: {error}"
            ) from None
        return store

    def reload(self) -> None:
        """Another connection, or a rollback, may have changed the layout or the type of names."""
        found = self.frequent_rows(
            "SELECT format, revision, layout, auto, names, NULL FROM {dynfo_graph} UNION ALL "
            "SELECT NULL, NULL, NULL, NULL, NULL, name FROM {program} WHERE enforced"
        )
        [(format, revision, layout, auto, names)] = [row[:-1] for row in found if not row[-1]]
        self.enforced, known = tuple(row[-1] for row in found if row[-1]), self.blueprint
        if (revision, layout, names, auto) == (
            self.revision,
            known.layout,
            known.names,
            known.auto,
        ):
            return
        blueprint = Blueprint(self.name, (), Layout(layout), names, auto)
        if format > 1:
            [(weighted, directed, followed)] = self.rows("FROM {_options}")
            own = tuple(body for (body,) in self.rows("SELECT body FROM {_program} ORDER BY place"))
            table = Followed(**json.loads(followed)) if followed else None
            blueprint = replace(blueprint, weighted=weighted, directed=directed, own=own)
            blueprint = replace(blueprint, followed=known.followed if self.is_lent else table)
        listed = [name for (name,) in self.rows("SELECT name FROM {program}")]
        self.blueprint = replace(blueprint, programs=with_needs(listed, blueprint.own))
        self.revision = revision

    @property
    def name(self) -> str:
        return self.blueprint.schema

    @property
    def shape(self) -> Shape:
        return self.blueprint.shape

    @property
    def layout(self) -> Layout:
        return self.blueprint.layout

    @property
    def programs(self) -> tuple[Program, ...]:
        """The universe, and then those that are maintained, each fitted to this graph."""
        return self.blueprint.plan.programs

    def maintains(self, program: str) -> bool:
        return program in self.blueprint.programs

    def require(self, program: str) -> Program:
        if not self.maintains(program):
            raise NotFound(
                f"the graph {self.name!r} does not maintain {program}; "
                f"create it with maintain=[{program!r}] (--maintain {program})"
            )
        return self.blueprint.plan.program(program)

    def rows(self, template: str, *parameters: object) -> list[tuple[Any, ...]]:
        return self.session.rows(self.blueprint.sql(template), parameters)

    def _query(self, template: str, **texts: str) -> Statement:
        return Statement(self.name, self.blueprint.sql(template, **texts), "read")

    def kept_rows(self, template: str, *parameters: object) -> list[tuple[Any, ...]] | None:
        return self.session.kept_rows(self._query(template), parameters)

    def frequent_rows(
        self, template: str, *parameters: object, **texts: str
    ) -> list[tuple[Any, ...]]:
        """See `Statement` for the parameters. `texts` fill in further names of the template."""
        found = self.session.kept_rows(query := self._query(template, **texts), parameters)
        return self.session.rows(query.sql, parameters) if found is None else found

    def frequent_columns(self, template: str) -> Columns:
        return self.session.kept_columns(self._query(template))

    def write_own(self, template: str, parameters: Sequence[object], *, is_routine: bool) -> None:
        """No plan is kept for a user's program, whose steps may meet shortcuts of the optimiser
        that ours do not: for NOT IN, it relies on a column having no NULL so far.
        """
        kind: Literal["routine", "write"] = "routine" if is_routine else "write"
        statement = Statement(self.name, self.blueprint.sql(template), kind)
        self.session.write_own(statement, parameters, may_keep=not self.blueprint.own)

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
        self.write(ddl.dml(take_turn(self.shape)))

    def present(self, *, macros: bool = False) -> set[Part]:
        """The tables and views of the schema, the user's too. Listing macros takes much longer."""
        return catalog.objects(self.session, self.name, macros=macros)

    def own_triggers(self) -> set[Part]:
        return catalog.own_triggers(self.session, self.blueprint)

    def recorded(self) -> set[Part]:
        if Part("table", installation.PARTS.name) not in self.present():
            return set()
        return {Part(*row) for row in self.rows("FROM {_parts}")}

    def drop_triggers(self) -> None:
        triggers, followed = sorted(self.own_triggers()), self.blueprint.followed
        tables = {(trigger.schema, trigger.table) for trigger in triggers}
        for schema, table in tables | ({(followed.schema, followed.table)} if followed else set()):
            if schema == "main" and table and catalog.is_temporary(self.session, table):
                raise InvalidInput(
                    f"a temporary table or view hides the table {table!r}; drop it first"
                )
        self.write_all([catalog.drop(trigger) for trigger in triggers])

    def check_settings_to_install(self) -> None:
        unfit = dict(installation.UNFIT_SETTINGS)
        if installation.divides(self.blueprint):
            unfit["integer_division"] = "true"
        [found] = self.session.rows("SELECT " + ", ".join(f"current_setting('{n}')" for n in unfit))
        for (name, value), current in zip(unfit.items(), found, strict=True):
            if str(current).lower() == value:
                raise InvalidInput(
                    f"dynfo installs nothing while {name} is {value}; RESET it first"
                )

    @contextmanager
    def without_triggers(self, *, unchecked: bool = False) -> Iterator[None]:
        """For precomputation, inside a transaction. What is installed afterwards is up to date.

        It refuses a graph that has lost a trigger, unless the caller has seen to that.
        """
        self.check_settings_to_install()
        if not unchecked:
            recorded = {part for part in self.recorded() if part.kind == "trigger"}
            if not recorded or not recorded <= self.own_triggers():
                raise LostTriggers(f"the graph {self.name!r} has lost triggers; refresh it first")
        self.take_turn()
        self.drop_triggers()
        with catalog.lifted(self.session, catalog.dependent_triggers(self.session, self.name)):
            self.recreate([installation.PARTS])  # The view `status` reads it.
            yield
            blueprint, self.revision = self.blueprint, installation.revision(self.blueprint)
            self.write(
                "UPDATE {dynfo_graph} SET revision = ?, layout = ?, names = ?",
                *(self.revision, blueprint.layout.value, blueprint.names),
            )
            triggers = list(ddl.triggers_of(blueprint, is_lent=self.is_lent))
            self.write_all([blueprint.sql(trigger.create()) for trigger in triggers])
            self.write_all(installation.record(blueprint, triggers, self.names_taken))

    def recreate(self, relations: Sequence[Relation]) -> None:
        statements = []
        for relation in relations:
            statements.append(
                self.blueprint.sql(f"DROP TABLE IF EXISTS {{{ddl.table_name(relation)}}}")
            )
            statements += installation.create_relation(self.blueprint, relation)
        self.write_all(statements)

    def create_readers(self) -> None:
        readers = self.blueprint.plan.readers
        ours = [r for r in readers if installation.reader_part(r) not in self.names_taken]
        self.write_all([installation.create_reader(self.blueprint, reader) for reader in ours])

    def move_to_views(self) -> None:
        """The narrow tables are the same in both layouts, so nothing is computed."""
        for program in self.programs:
            for wide in program.wide:
                self.write(f"DROP TABLE IF EXISTS {{{wide.relation.name}}}")
        before = self.blueprint.relations
        self.blueprint = replace(self.blueprint, layout=Layout.VIEWS)
        for idle in (r for r in before if r.scratch and r not in self.blueprint.relations):
            self.write(f"DROP VIEW {{{idle.name}}}; DROP TABLE {{{ddl.table_name(idle)}}}")
