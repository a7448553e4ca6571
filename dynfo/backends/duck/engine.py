"""A graph whose steps are DuckDB's triggers."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING, Any

from dynfo.backends import states
from dynfo.backends.costs import Costs
from dynfo.backends.duck import failing_rows, following, lasting, repairing, tiles, writing
from dynfo.backends.duck.store import DuckStore, LostTriggers
from dynfo.backends.interface import Edit, Following, Strategy
from dynfo.errors import Conflict, InvalidInput, StorageError, warn
from dynfo.formats import Name
from dynfo.programs.distances.changes import Changes
from dynfo.programs.distances.relations import LEVEL

if TYPE_CHECKING:
    from dynfo.oracle import Report


class DuckEngine:
    def __init__(self, store: DuckStore) -> None:
        self.store, self._session, self._costs = store, store.session, Costs()

    def reading(self) -> AbstractContextManager[object]:
        return self._session.lock

    def distances_from(self, *ids: int, to: int | None = None) -> AbstractContextManager[object]:
        return nullcontext()

    @contextmanager
    def writing(self, *, keep: bool = True) -> Iterator[None]:
        with self._session.transaction(keep=keep):
            is_trial = self.store.blueprint.followed and not keep
            with following.what_if(self.store) if is_trial else nullcontext():
                yield

    def update(self, edits: Sequence[Edit], names: str) -> Changes | None:
        return writing.write_update(self.store, edits, names)

    def apply(self, edits: Sequence[Edit], names: str, strategy: Strategy) -> None:
        writing.write_batch(self.store, edits, names, strategy, self._costs)

    def tidy(self, changes: Changes | None = None) -> None:
        """Reorganise storage after an update has committed, in a transaction of its own.

        If that cannot be done now, a later call does it.
        """
        hooks = [program.tidy for program in self.store.programs if program.tidy]
        if LEVEL in self.store.blueprint.relations:
            hooks.append(tiles.retile)
        if (
            hooks
            and (changes is None or changes._joins_pairs())
            and not self._session.in_transaction()
        ):
            with suppress(Conflict, LostTriggers, InvalidInput), self._session.transaction():
                self.store.reload()
                for hook in hooks:
                    hook(self.store)

    def following(self) -> Following | None:
        return following.summary(self.store)

    def link_rows(
        self, *, by: str | None = None, where: str | None = None
    ) -> list[tuple[Name, Name, int, Any]]:
        return failing_rows.link_rows(self.store, by, where)

    def demand_rows(self, table: str) -> list[tuple[Any, Any, Any]]:
        return failing_rows.demand_rows(self._session, table)

    def check(self) -> "Report":
        from dynfo import oracle
        from dynfo.backends.duck.oracle_source import DuckSource

        with self._session.transaction(), self._session.guarded() as connection:
            return oracle.check(DuckSource(connection), self.store.name)

    def bring_up_to_date(self, *, is_new: bool, is_read_only: bool) -> None:
        """Upgrade or repair a graph on opening it. A read-only one must be right as it is."""
        if not is_read_only:
            self._refresh(macros=is_new, compares=is_new)
            return
        self.store.reload()
        if not repairing.Inspection(self.store, macros=is_new).is_right:
            raise StorageError(
                f"the graph {self.store.name!r} lacks some of its triggers or tables, or has those "
                "of another release; open the database for writing once to bring it up to date"
            )

    def refresh(self, *, compares: bool = True) -> list[str]:
        return self._refresh(macros=False, compares=compares)

    def _refresh(self, *, macros: bool, compares: bool) -> list[str]:
        store, notes = self.store, []
        with self._session.transaction():
            store.reload()
            found = repairing.Inspection(store, macros=macros)
            if found.is_right and not (compares and following.is_behind(store)):
                if not found.is_current:
                    repairing.upgrade(store, found.parts)
                elif compares:
                    following.mend_copy(store)
                writing.settle(store)
                programs = states.refresh(store)
            else:
                lasting.remember(store)  # A repair may number the vertices anew.
                notes, programs = repairing.repair(store, found.parts), [*store.blueprint.programs]
        warn(notes)
        self.tidy()
        return programs

    def repair(self, *, compact: bool = False) -> list[str]:
        with self._session.transaction():
            self.store.reload()
            before = repairing.Inspection(self.store, macros=True).parts
            lasting.remember(self.store)
            return repairing.repair(self.store, before, compact=compact)
