"""The driver's half of `programs/budget.py`: it sets the budget, and rebuilds if that runs out."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from typing import TypeVar

from dynfo.backends import states
from dynfo.backends.costs import Costs
from dynfo.backends.duck import building, catalog, installation, lasting
from dynfo.backends.duck.guards import HAS_BUDGET
from dynfo.backends.duck.session import Session
from dynfo.backends.duck.shifting import noting_changes
from dynfo.backends.duck.store import DuckStore
from dynfo.backends.record import Part
from dynfo.errors import DynfoError, InvalidInput
from dynfo.logic import Layout
from dynfo.programs.limits import most_ids_by_steps

T = TypeVar("T")
_TRIGGERS = (
    "SELECT trigger_name, schema_name, table_name FROM duckdb_triggers() "
    "WHERE database_name = current_database()"
)


def grant(store: DuckStore, costs: Costs, ids: int | None = None) -> None:
    """Allow the steps as much work as a rebuild. Call `revoke` before the transaction ends."""
    insert = "INSERT INTO {_budget_rows} (pairs, ids) VALUES (?, ?)"
    store.write(f"SET VARIABLE {HAS_BUDGET} = true; {insert}", costs.budget, ids)


def is_overdrawn(store: DuckStore) -> bool:
    return bool(store.rows("SELECT 1 FROM {_budget_rows} WHERE pairs < 0"))


def revoke(store: DuckStore) -> None:
    store.write(f"RESET VARIABLE {HAS_BUDGET}; DELETE FROM {{_budget_rows}} WHERE NOT padding")


def can_leave_steps(store: DuckStore) -> bool:
    """Whether nothing would read the wrong rows that the steps leave when they stop early, and a
    rebuild can follow. Users' programs and triggers may read them.
    """
    blueprint = store.blueprint
    if blueprint.own or store.layout is Layout.CELLS:
        return False
    if store.revision != installation.revision(blueprint):
        return False
    try:
        store.check_settings_to_install()
    except InvalidInput:
        return False
    version = store.catalog_version()
    if version is None or version != store.triggers_checked[0]:
        store.triggers_checked = version, _has_only_own_triggers(store)
    return store.triggers_checked[1]


def _has_only_own_triggers(store: DuckStore) -> bool:
    """Whether the graph has all its triggers, and no other trigger reads what they maintain."""
    session, recorded = store.session, {p for p in store.recorded() if p.kind == "trigger"}
    present = {Part("trigger", *row) for row in session.rows(_TRIGGERS)}
    if not recorded or not recorded <= present:
        return False
    return present == recorded or catalog.dependent_triggers(session, store.name).keys() <= recorded


def run(
    session: Session, stores: Sequence[DuckStore], statement: Callable[[], T], *, writes_once: bool
) -> T:
    """Run a user's statement, and rebuild those of its graphs for which that is cheaper.

    Unless it `writes_once`, the steps run several times, and the old distances are not known.
    """
    with session.transaction():
        for store in stores:
            costs = Costs()
            costs.size_up(store, ())
            can_move = store.blueprint.auto and store.layout is Layout.TABLES
            grant(store, costs, most_ids_by_steps(store.programs) if can_move else None)
        try:
            result = statement()
        except DynfoError as error:
            # DuckDB lets a transaction go on after an error that came before any write.
            failure = error
            if not _could_revoke(stores):
                raise
        else:
            for store in stores:
                is_due = is_overdrawn(store)
                revoke(store)
                if is_due:
                    _rebuild(store, notes_changes=writes_once)
            return result
    raise failure


def _could_revoke(stores: Sequence[DuckStore]) -> bool:
    with suppress(DynfoError):
        for store in stores:
            revoke(store)
        return True
    return False


def _rebuild(store: DuckStore, *, notes_changes: bool) -> None:
    with store.without_triggers(), noting_changes(store) if notes_changes else nullcontext():
        lasting.remember(store, ends_statement=True)
        building.rebuild(store)
    states.check_enforced(store)
