"""One graph in one schema: its settings, its tables and its triggers."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from typing import Any, Literal

from numpy.typing import NDArray

from dynfo.backends import record
from dynfo.backends.duck import catalog, ddl, installation, refreshing, tiles
from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.backends.duck.installation import FORMAT_VERSION
from dynfo.backends.duck.plans import Statement
from dynfo.backends.duck.session import Session
from dynfo.backends.followed import Followed
from dynfo.backends.record import Part
from dynfo.backends.store import Store
from dynfo.errors import InvalidInput, StorageError
from dynfo.logic import Layout, Relation, Step
from dynfo.logic.tables import Columns, Edges, PairAppender
from dynfo.programs import universe, with_needs
from dynfo.programs.universe.edges import take_turn


class LostTriggers(StorageError):
    """The steps may have missed a write, so only a repair may install them again."""


class DuckStore(Store):
    blueprint: DuckBlueprint

    def __init__(self, session: Session, blueprint: DuckBlueprint) -> None:
        super().__init__(blueprint)
        self.session = session
        self.revision = ""
        self.names_taken: set[Part] = set()  # readers whose names a user's objects have taken
        # A version of the catalog, and whether its triggers allow the steps to stop early.
        self.triggers_checked: tuple[int | None, bool] = None, False

    @classmethod
    def open(cls, session: Session, schema: str) -> "DuckStore":
        store = cls(session, DuckBlueprint(schema, (), Layout.VIEWS))
        versions = [version for (version,) in store.rows("SELECT format FROM {dynfo_graph}")]
        record.check_format(schema, versions, FORMAT_VERSION)
        needed = ["vertex", "edge", "program"]
        if versions[0] > 1:
            needed += ["_options", "_program"]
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
        blueprint = DuckBlueprint(self.name, (), Layout(layout), names, auto)
        if format > 1:
            [(weighted, directed, followed, *coloured)] = self.rows("FROM {_options}")
            own = tuple(body for (body,) in self.rows("SELECT body FROM {_program} ORDER BY place"))
            table = Followed.from_json(followed) if followed else None
            blueprint = replace(blueprint, weighted=weighted, directed=directed, own=own)
            blueprint = replace(blueprint, coloured=any(coloured))
            blueprint = replace(blueprint, followed=known.followed if self.is_in_what_if else table)
        if blueprint.layout is Layout.CELLS:
            blueprint = replace(blueprint, depth=self._installed_depth() if format > 2 else 0)
        listed = [name for (name,) in self.rows("SELECT name FROM {program}")]
        self.blueprint = replace(blueprint, programs=with_needs(listed, blueprint.own))
        self.revision = revision

    def _installed_depth(self) -> int:
        """If it has been lost, any depth serves until the repair."""
        has_table = Part("table", "_nesting") in self.present()
        return int(has_table and self.value("SELECT depth FROM {_nesting}")) or 1

    @property
    def lock(self) -> AbstractContextManager[object]:
        return self.session.lock

    def transaction(self) -> AbstractContextManager[None]:
        return self.session.transaction()

    @contextmanager
    def with_current_reads(self) -> Iterator[None]:
        """A cut by another connection, or a rollback, may have changed the depth of the cells."""
        if self.layout is not Layout.CELLS:
            yield
            return
        with self.transaction():
            self.reload()
            yield

    def prepare_to_read(self) -> None:
        self.session.check_settings()
        self.session.keep_plans()

    def prepare_to_write(self) -> None:
        self.session.require_exact_names()

    def column_titles(self, relation: str) -> list[str]:
        if Part("table", relation) not in self.present():
            return []
        return [title for title, *_ in self.rows(f"DESCRIBE {{{relation}}}")]

    def similar_name(self, name: str) -> str | None:
        found: str | None = self.value(
            "SELECT name FROM (SELECT name, jaro_winkler_similarity("
            "strip_accents(lower(name)), strip_accents(lower($1))) AS likeness FROM {vertex}) "
            "WHERE likeness > 0.8 AND name{exact} <> $1 ORDER BY likeness DESC, name LIMIT 1",
            name,
        )
        return found

    def rows(self, template: str, *parameters: object) -> list[tuple[Any, ...]]:
        return self.session.rows(self.blueprint.sql(template), parameters)

    def _query(self, template: str, **texts: str) -> Statement:
        return Statement(self.name, self.blueprint.sql(template, **texts), "read")

    def kept_rows(self, template: str, *parameters: object) -> list[tuple[Any, ...]] | None:
        self.session.keep_plans()
        return self.session.kept_rows(self._query(template), parameters)

    def catalog_version(self) -> int | None:
        """Two equal numbers show that the catalog has not changed in between. None is unknown.

        A kept plan answers only while the catalog is as it was when that plan was made.
        """
        is_unchanged = self.kept_rows("SELECT 1 FROM {dynfo_graph}")
        return self.session.plans.number_made if is_unchanged else None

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

    def columns(self, template: str, *parameters: object) -> Columns:
        return self.session.columns(self.blueprint.sql(template), parameters)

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

    def pair_appender(self, relation: str, arcs: Edges) -> PairAppender:
        width = tiles.strip_width(arcs)

        def append(roots: Edges, targets: Edges, found: NDArray[Any], value: str) -> None:
            for piece in tiles.tiled_rows(roots, found, width):
                piece["x"] = targets[piece["x"]]
                statement = f"INSERT INTO {{{relation}}} SELECT v, x, {value} FROM dynfo_rows"
                self.write_from(statement, piece)

        return append

    def take_turn(self) -> None:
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
        for schema, table in tables.union(followed.tables if followed else ()):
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
                "UPDATE {dynfo_graph} SET revision = ?, layout = ?, names = ?, "
                "format = CASE WHEN format = 1 THEN 1 ELSE greatest(format, ?) END",
                *(self.revision, blueprint.layout.value, blueprint.names, blueprint.format),
            )
            if has_refresh := not self.value(refreshing.IS_NAME_TAKEN):
                self.write(refreshing.CREATE)
            options = {"is_in_what_if": self.is_in_what_if, "has_refresh": has_refresh}
            triggers = list(ddl.triggers_of(blueprint, **options))
            self.write_all([blueprint.sql(trigger.create()) for trigger in triggers])
            self.write_all(installation.record(blueprint, triggers, self.names_taken))

    def run_steps(self, steps: Sequence[Step]) -> None:
        self.write_all([self.blueprint.sql(ddl.dml(step)) for step in steps])

    @contextmanager
    def refilling(self, relations: Sequence[str]) -> Iterator[None]:
        with self.without_triggers():
            self.start_anew(relations)
            yield

    def fit_depth(self) -> None:
        """Choose the depth of the cells by the graph's size. They must then be cut again."""
        if self.layout is Layout.CELLS:
            self.blueprint = self.blueprint.sized(universe.size_of(self))
            self.revision = ""  # If the cut fails, `reload` must read the depth again.

    def start_anew(self, relations: Sequence[str]) -> None:
        """Make these relations again, empty, and the readers too. No triggers may exist."""
        self.fit_depth()
        self.recreate([r for r in self.blueprint.relations if r.name in relations])
        self.create_readers()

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
