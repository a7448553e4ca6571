"""Turn a draft into statements on `vertex` and `edge`, or into a rebuild where that is cheaper."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dynfo.backends.duck.store import Store
from dynfo.driver import building, classes
from dynfo.driver.changes import NO_PATH, Changes, net_shift
from dynfo.driver.costs import Costs
from dynfo.driver.draft import Draft, Edit

_STATEMENTS = {
    (True, 1): "INSERT INTO {vertex} (name) VALUES (?)",
    (True, 2): "INSERT INTO {edge} (source, target) VALUES (?, ?)",
    (False, 1): "DELETE FROM {vertex} WHERE name = ?",
    (False, 2): "DELETE FROM {edge} WHERE source = ? AND target = ?",
}
_SHIFT = f"SELECT v, x, coalesce(old_l, {NO_PATH}), coalesce(l, {NO_PATH}) FROM {{shift}}"


def write_update(draft: Draft) -> Changes | None:
    """One verb of the driver: an edge, or a vertex with its edges."""
    store, edits = draft.store, list(draft.edits.values())
    measured = store.maintains("distances")
    shifts: list[NDArray[Any]] = [np.empty((0, 4), dtype=np.int32)]
    if edits:
        with _writing(draft):
            for _ in _statements(store, edits):
                if measured:
                    shifts.append(store.pairs(_SHIFT))
    if not measured:
        return None
    shift = shifts[-1]
    if sum(map(len, shifts[:-1])):
        shift = net_shift(shifts)
        _log(store, shift)
    names = store.columns("SELECT name FROM {universe} ORDER BY id")["name"] if len(shift) else ()
    return Changes(shift, np.asarray(names))


def write_batch(draft: Draft, strategy: str, costs: Costs) -> None:
    store, edits = draft.store, list(draft.edits.values())
    if not edits:
        return
    draft.check_current()
    with _writing(draft):
        costs.size_up(store, edits)
        for done, edit in enumerate(edits):
            too_slow = costs.favour_rebuild(len(edits) - done)
            if strategy == "rebuild" or (strategy == "auto" and too_slow):
                start = perf_counter()
                _rebuild_with(store, edits[done:])
                costs.saw_rebuild(perf_counter() - start)
                return
            start = perf_counter()
            _step(store, edit)
            costs.saw_step(perf_counter() - start)
        if store.maintains("distances"):
            store.write("DELETE FROM {shift}")


def settle(store: Store) -> None:
    """Move a graph that has outgrown `tables`."""
    if building.outgrew_tables(store, building.universe_size(store)):
        with store.without_triggers():
            store.move_to_views()
            store.create_readers()


@contextmanager
def _writing(draft: Draft) -> Iterator[None]:
    store = draft.store
    if store.blueprint.names == "auto" and draft.names == "integer":
        building.settle_name_type(store, draft.names)
    with classes.enforced_at_end(store):
        yield
        if any(edit.insert and len(edit.names) == 1 for edit in draft.edits.values()):
            settle(store)
        classes.refresh(store)


def _statements(store: Store, edits: list[Edit]) -> Iterator[None]:
    """Run the statements of one verb, and pause after each."""
    edges = [edit for edit in edits if len(edit.names) == 2]
    if store.maintains("line_graph") and len(edges) > 1:
        # Edge by edge, the graph would pass through states that are no line graphs.
        if edits[-1].insert:
            edits = [edit for edit in edits if len(edit.names) == 1]
        else:
            edits, edges = edits[-1:], []
    else:
        edges = []
    for edit in edits:
        _step(store, edit)
        yield
    if edges:
        ends = [list(end) for end in zip(*(edge.names for edge in edges), strict=True)]
        # Of the steps that are not routine, a valid star needs only the bulk ones of distances.
        star = store.blueprint.sql(
            "INSERT INTO {edge} (source, target) SELECT unnest(?), unnest(?)"
        )
        if store.maintains("distances"):
            store.session.write(star, ends)
        else:
            store.session.write_routine(store.name, star, ends)
        yield


def _step(store: Store, edit: Edit) -> None:
    statement = store.blueprint.sql(_STATEMENTS[edit.insert, len(edit.names)])
    if len(edit.names) == 2:
        store.session.write_routine(store.name, statement, edit.names)
    else:
        store.session.write(statement, edit.names)


def _log(store: Store, shift: NDArray[Any]) -> None:
    """Let `last_change` show the whole verb, not its last statement."""
    store.write("DELETE FROM {shift}")
    store.write_from(
        f"INSERT INTO {{shift}} SELECT v, x, nullif(old, {NO_PATH}), nullif(new, {NO_PATH}) "
        "FROM dynfo_rows",
        dict(zip(("v", "x", "old", "new"), np.ascontiguousarray(shift.T), strict=True)),
    )


def _rebuild_with(store: Store, edits: Sequence[Edit]) -> None:
    with store.without_triggers():
        write_sources(store, edits)
        building.rebuild(store)


def write_sources(store: Store, edits: Sequence[Edit]) -> None:
    """Make the edits in `vertex`, `edge` and `universe` alone, for a rebuild to follow."""

    def rows(insert: bool, *columns: str) -> dict[str, NDArray[Any]]:
        chosen = [e.names for e in edits if e.insert == insert and len(e.names) == len(columns)]
        return {
            column: building.name_array([names[i] for names in chosen])
            for i, column in enumerate(columns)
        }

    store.write_from(
        "DELETE FROM {edge} AS kept USING dynfo_rows AS gone "
        "WHERE kept.source = gone.source AND kept.target = gone.target",
        rows(False, "source", "target"),
    )
    store.write_from("DELETE FROM {vertex} WHERE name IN (FROM dynfo_rows)", rows(False, "name"))
    arrivals = rows(True, "name")
    store.append("vertex", **arrivals)
    store.write_from(
        "INSERT INTO {universe} "
        "SELECT (SELECT count(*) FROM {universe}) + row_number() OVER (ORDER BY place) - 1, name "
        "FROM dynfo_rows ANTI JOIN {universe} USING (name)",
        arrivals | {"place": np.arange(len(arrivals["name"]))},
    )
    store.append("edge", **rows(True, "source", "target"))
