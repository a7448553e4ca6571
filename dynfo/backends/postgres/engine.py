"""A graph whose steps run in PostgreSQL's triggers."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING, Any

from dynfo.backends.blueprint import identifier
from dynfo.backends.interface import Edit, Following, Strategy
from dynfo.backends.postgres import attaching, following, installation, loading, recent, replacing
from dynfo.backends.postgres.catalog import Catalog
from dynfo.backends.postgres.store import PostgresStore
from dynfo.errors import Conflict, InvalidInput, SqlError, StorageError
from dynfo.formats import Name
from dynfo.formats.weights import as_text
from dynfo.logic import Event
from dynfo.programs import universe
from dynfo.programs.distances.changes import Changes
from dynfo.programs.following import SKIPPED_ROWS

if TYPE_CHECKING:
    from dynfo.oracle import Report

_NAMES = "CAST($1 AS {name_type}[])"
_GIVEN = (
    f"unnest({_NAMES}, CAST($2 AS {{name_type}}[]), CAST($3 AS numeric[])) "
    "AS given(source, target, weight)"
)
_SAME = "kept.source = given.source AND kept.target = given.target"
_RENUMBER = """
    DELETE FROM {universe} WHERE id NOT IN (SELECT id FROM {_live});
    WITH old AS (DELETE FROM {universe} WHERE true RETURNING id, name)
    INSERT INTO {universe} SELECT -row_number() OVER (ORDER BY id), name FROM old;
    UPDATE {universe} SET id = -1 - id WHERE true;
    DELETE FROM {_live} WHERE true;
    INSERT INTO {_live} SELECT id FROM {universe};
    DELETE FROM {_recent} WHERE true
"""
_RENUMBER_CLAIMS = """
    DELETE FROM {_claim} WHERE true;
    INSERT INTO {_claim} SELECT id, 0 FROM {universe}
"""


class PostgresEngine:
    def __init__(self, store: PostgresStore) -> None:
        self.store, self._session = store, store.session

    def reading(self) -> AbstractContextManager[object]:
        return self._session.lock

    def distances_from(self, *ids: int, to: int | None = None) -> AbstractContextManager[object]:
        return nullcontext()

    @contextmanager
    def writing(self, *, keep: bool = True) -> Iterator[None]:
        store, was_in_what_if = self.store, self.store.is_in_what_if
        with self._session.writing(keep=keep):
            try:
                if store.blueprint.followed and not keep:
                    store.is_in_what_if = True
                    # Otherwise check() would compare the graph with the tables.
                    store.run("UPDATE {_options} SET followed = NULL WHERE true")
                yield
            finally:
                store.is_in_what_if = was_in_what_if

    def update(self, edits: Sequence[Edit], names: str) -> Changes | None:
        report = next((p.changes for p in self.store.programs if p.changes), None)
        self._settle_name_type(edits, names)
        events = {edit.event for edit in edits}
        # A vertex takes its edges with it in one statement, except within what_if.
        is_several = len(events) > 1 and (Event.VERTEX_INSERT in events or self.store.is_in_what_if)

        def write() -> None:
            with self._one_statement(recent.Hold.ENDS_UPDATE) if is_several else nullcontext():
                self._write(edits)

        if report is None:
            write()
            return None
        changes: Changes | None = report(self.store, [write] if edits else [])
        return changes

    def apply(self, edits: Sequence[Edit], names: str, strategy: Strategy) -> None:
        """The functions choose between their steps and a rebuild for each statement."""
        # Edges go before others come, so that a cycle on the way is one that stays.
        edits = sorted(edits, key=lambda edit: edit.event is not Event.EDGE_DELETE)
        self._settle_name_type(edits, names)
        with self._one_statement(recent.Hold.ENDS_BATCH):
            for part in [[edit] for edit in edits] if strategy == "step" else [edits]:
                self._write(part)
            if strategy == "rebuild":
                loading.rebuild(self.store)
        if not self.store.blueprint.lasting_ids:
            self.store.run("UPDATE {vertex} SET name = name WHERE false")  # It empties last_change.

    @contextmanager
    def _one_statement(self, ending: recent.Hold) -> Iterator[None]:
        """Lasting ids take the writes in the block as a single one."""
        blueprint = self.store.blueprint
        if not blueprint.lasting_ids:
            yield
            return
        self._session.rows(recent.hold(blueprint, recent.Hold.ON))
        yield
        # A role that may write need not have the right to call a function, so a trigger does that.
        self._session.rows(recent.hold(blueprint, ending))
        self.store.run("INSERT INTO {vertex} (name) SELECT NULL WHERE false")
        self._session.rows(recent.hold(blueprint, recent.Hold.OFF))

    def _write(self, edits: Sequence[Edit]) -> None:
        """One statement for each kind of edit. Another writer may have made some of them since."""
        store = self.store
        by_event = {event: [edit for edit in edits if edit.event is event] for event in Event}
        leaving = [edit.names[0] for edit in by_event[Event.VERTEX_DELETE]]
        if not store.blueprint.followed:  # A vertex takes its edges with it.
            gone = set(leaving)
            by_event[Event.EDGE_DELETE] = [
                e for e in by_event[Event.EDGE_DELETE] if gone.isdisjoint(e.names)
            ]
        if arriving := [edit.names[0] for edit in by_event[Event.VERTEX_INSERT]]:
            store.run(
                f"INSERT INTO {{vertex}} (name) SELECT unnest({_NAMES}) ON CONFLICT DO NOTHING",
                arriving,
            )
        self._write_edges(by_event[Event.EDGE_DELETE], Event.EDGE_DELETE)
        if leaving:
            store.run(f"DELETE FROM {{vertex}} WHERE name = ANY ({_NAMES})", leaving)
        for event in (Event.EDGE_UPDATE, Event.EDGE_INSERT):
            self._write_edges(by_event[event], event)

    def _write_edges(self, edits: Sequence[Edit], event: Event) -> None:
        if not edits:
            return
        store, blueprint = self.store, self.store.blueprint
        ends = [
            sorted(e.names) if blueprint.followed and not blueprint.directed else e.names
            for e in edits
        ]
        weights = ["1" if edit.weight is None else as_text(edit.weight) for edit in edits]
        arrays = [a for a, _ in ends], [b for _, b in ends], weights
        if blueprint.followed:  # Within what_if, the counts of rows say what the tables do not.
            store.run(f"DELETE FROM {{_support}} AS kept USING {_GIVEN} WHERE {_SAME}", *arrays)
            if event is not Event.EDGE_DELETE:
                store.run(f"INSERT INTO {{_support}} SELECT *, 1 FROM {_GIVEN}", *arrays)
            pairs = f"SELECT CAST(ROW(source, target) AS {{_row_ends}}) FROM {_GIVEN}"
            store.run(f"SELECT {{_set_edges}}(ARRAY({pairs}), false)", *arrays)
            return
        columns = "source, target, weight" if blueprint.weighted else "source, target"
        statements = {
            Event.EDGE_DELETE: f"DELETE FROM {{edge}} AS kept USING {_GIVEN} WHERE {_SAME}",
            Event.EDGE_UPDATE: f"UPDATE {{edge}} AS kept SET weight = given.weight "
            f"FROM {_GIVEN} WHERE {_SAME}",
            Event.EDGE_INSERT: f"INSERT INTO {{edge}} ({columns}) "
            f"SELECT {columns} FROM {_GIVEN} ON CONFLICT DO NOTHING",
        }
        store.run(statements[event], *arrays)

    def _settle_name_type(self, edits: Sequence[Edit], names: str) -> None:
        """The first vertex of an empty graph decides the type of its names."""
        store = self.store
        if not (edits and store.blueprint.names == "auto" and names == "integer"):
            return
        carried = replacing.carry_out(PostgresStore(self._session, store.blueprint.named(names)))
        store.run("LOCK TABLE {vertex}")
        if store.run("SELECT FROM {universe} LIMIT 1") or store.column_titles("vertex") != ["name"]:
            raise InvalidInput(
                f"the names of {store.name!r} are text; create it with names='integer'"
            )
        self._session.rows(installation.removal(store.blueprint))
        self._session.rows(installation.script(store.blueprint.named("integer")))
        store.reload()
        replacing.carry_in(store, [each._replace(former=()) for each in carried])

    def tidy(self, changes: Changes | None = None) -> None:
        """After an update has committed. A role that does not own the graph leaves it to others."""
        for hook in (program.tidy for program in self.store.programs if program.tidy):
            if self._session.is_idle:
                with suppress(SqlError, Conflict), self._session.alone("READ COMMITTED"):
                    hook(self.store)

    def following(self) -> Following | None:
        blueprint = self.store.blueprint
        if blueprint.followed is None:
            return None
        attaching.require_readable(self.store, by_name=False)
        [skipped] = self._session.rows(following.over_whole_tables(blueprint, SKIPPED_ROWS))
        return Following.of(blueprint.followed, *skipped)

    def link_rows(
        self, *, by: str | None = None, where: str | None = None
    ) -> list[tuple[Name, Name, int, Any]]:
        attaching.require_readable(self.store)
        blueprint, found = self.store.blueprint, []
        for rows in blueprint.followed.links if blueprint.followed else ():
            value = "NULL"
            if by is not None:
                value = identifier(Catalog(self._session).title(rows.place, by))
            elif where is not None:
                following.check_condition(where)
                value = f"coalesce(({where}\n), false)"
            one, other, weight = following.edge_columns(blueprint, rows)
            try:
                found += self._session.rows(
                    f"SELECT {one}, {other}, CAST({weight} * 1000000 AS bigint), {value} "
                    f"FROM {following.quoted(rows.place)} "
                    f"WHERE ({rows.where or 'true'}\n) AND {one} <> {other}"
                )
            except SqlError as error:
                raise InvalidInput(
                    f"where cannot be evaluated on {rows.place.title}: {error}"
                ) from None
        return found

    def demand_rows(self, table: str) -> list[tuple[Any, Any, Any]]:
        catalog = Catalog(self._session)
        place = catalog.find(table, takes_views=True)
        columns = [
            identifier(catalog.title(place, title)) for title in ("source", "target", "volume")
        ]
        return self._session.rows(f"SELECT {', '.join(columns)} FROM {following.quoted(place)}")

    def check(self) -> "Report":
        from dynfo import oracle
        from dynfo.backends.postgres.oracle_source import PostgresSource

        # Compiling a user's recursive definition takes far longer than running it.
        with self.store.transaction(), self._session.writing(keep=False):
            self._session.rows("SET LOCAL jit = off")
            attaching.require_readable(self.store)
            return oracle.check(PostgresSource(self._session), self.store.name)

    def _is_as_installed(self) -> bool:
        store = self.store
        is_whole = store.column_titles("_fault") and store.run("SELECT fault FROM {_fault}") == [
            (None,)
        ]
        return bool(is_whole) and store.revision == installation.revision(store.blueprint)

    def bring_up_to_date(self, *, is_read_only: bool) -> bool:
        """What opening does. Tells whether it ran the script, which only the graph's owner may."""
        store = self.store
        store.reload()
        if is_read_only or store.is_in_what_if or self._is_as_installed():
            return False
        try:
            with self._session.alone("READ COMMITTED"):
                self._session.rows(installation.script(store.blueprint))
                faults = store.run("SELECT fault FROM {_fault} WHERE fault IS NOT NULL")
        except SqlError as error:
            faults = [(str(error),)]
        for (fault,) in faults:
            raise StorageError(f"the graph {store.name!r} cannot be brought up to date: {fault}")
        store.reload()
        return True

    def refresh(self, *, compares: bool = True) -> list[str]:
        with self._session.alone("READ COMMITTED"):
            was_due = self.bring_up_to_date(is_read_only=False)
            if compares and not self.store.is_in_what_if:
                was_due |= self.store.run(
                    "INSERT INTO {refresh} DEFAULT VALUES RETURNING rebuilds"
                ) == [(True,)]
        self.tidy()
        return list(self.store.blueprint.programs) if was_due else []

    def repair(self, *, compact: bool = False) -> list[str]:
        store = self.store
        self.refresh()
        store.take_turn()
        if store.blueprint.lasting_ids:
            store.run("SELECT {_remember}()")
        if compact:
            store.run(_RENUMBER)
            if store.blueprint.uses_claims:
                store.run(_RENUMBER_CLAIMS)
                # Unlike setval, this is taken back with the transaction.
                store.run(f"ALTER SEQUENCE {{_ids}} RESTART {universe.size_of(store)}")
        else:
            store.run(
                "DELETE FROM {_live} WHERE true; "
                "INSERT INTO {_live} SELECT id FROM {universe} JOIN {vertex} USING (name)"
            )
        loading.rebuild(store)
        return []
