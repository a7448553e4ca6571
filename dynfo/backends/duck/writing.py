"""Turn edits into statements on `vertex` and `edge`, or into a rebuild where that is cheaper."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dynfo.backends import states
from dynfo.backends.costs import Costs
from dynfo.backends.duck import budgeting, building, catalog, ddl, lasting
from dynfo.backends.duck.store import DuckStore
from dynfo.backends.interface import Edit, Strategy
from dynfo.formats.weights import as_text
from dynfo.logic import Event, Kind
from dynfo.programs import universe
from dynfo.programs.distances.changes import Changes
from dynfo.programs.full_program import has_cheap_bulk_steps
from dynfo.programs.lengths import WEIGHT_TYPE
from dynfo.programs.universe.reading import VERTEX_COUNT

# From this many edges at one vertex on, one statement with its bulk steps is the faster way.
_LARGE_STAR = 16
_VERTICES_PER_EDIT = 10  # An edit by the bulk steps costs about as much as rebuilding these.
_BULK_ORDER = (
    *(Event.EDGE_DELETE, Event.VERTEX_DELETE, Event.VERTEX_INSERT),
    *(Event.EDGE_UPDATE, Event.EDGE_INSERT),
)
_EDGE = "(SELECT $1, $2) AS given(a, b) WHERE edge.source = given.a AND edge.target = given.b"
_WEIGHT = f"CAST($3 AS {WEIGHT_TYPE})"
_STATEMENTS = {
    Event.VERTEX_INSERT: "INSERT INTO {vertex} (name) VALUES ($1)",
    Event.VERTEX_DELETE: "DELETE FROM {vertex} USING (SELECT $1) AS given(a) "
    "WHERE vertex.name = given.a",
    Event.EDGE_INSERT: "INSERT INTO {edge} (source, target) VALUES ($1, $2)",
    Event.EDGE_DELETE: f"DELETE FROM {{edge}} USING {_EDGE}",
    Event.EDGE_UPDATE: f"UPDATE {{edge}} SET weight = {_WEIGHT} FROM {_EDGE}",
}
_WEIGHTED_INSERT = f"INSERT INTO {{edge}} (source, target, weight) VALUES ($1, $2, {_WEIGHT})"


def write_update(store: DuckStore, edits: Sequence[Edit], names: str) -> Changes | None:
    """One verb of the driver: an edge, or a vertex with its edges."""
    report = next((program.changes for program in store.programs if program.changes), _unreported)
    if not edits:
        return report(store, [])
    as_one = lasting.one_statement(store) if len(edits) > 1 else nullcontext()
    with _writing(store, edits, names), as_one:
        for arrival in _of(edits, Event.VERTEX_INSERT):
            _step(store, arrival)
        changes: Changes | None = report(store, _statements(store, edits))
    return changes


def _unreported(store: object, statements: Sequence[Callable[[], None]]) -> None:
    for statement in statements:
        statement()


def write_batch(
    store: DuckStore, edits: Sequence[Edit], names: str, strategy: Strategy, costs: Costs
) -> None:
    in_bulk = strategy == "auto" and _suits_bulk_steps(store, edits)
    is_one = in_bulk and len({edit.event for edit in edits}) == 1
    with _writing(store, edits, names), nullcontext() if is_one else lasting.one_statement(store):
        if in_bulk:
            for event in _BULK_ORDER:
                _write_many(store, event, _of(edits, event))
            _forget_changes(store)
            return
        costs.size_up(store, edits)
        # Of the steps for one edge, only the search on a directed cycle can outlast a rebuild.
        has_budget = (
            strategy == "auto" and store.shape.directed and budgeting.can_leave_steps(store)
        )
        if has_budget:
            budgeting.grant(store, costs)
        spent = 0.0
        for done, edit in enumerate(edits):
            too_slow = strategy == "auto" and costs.favour_rebuild(len(edits) - done, spent)
            if (strategy == "rebuild" or too_slow) and not _has_watching_triggers(store):
                _rebuild(store, edits[done:], costs)
                return
            start = perf_counter()
            _step(store, edit)
            costs.saw_step(seconds := perf_counter() - start)
            spent += seconds
            if has_budget and budgeting.is_overdrawn(store):
                _rebuild(store, edits[done + 1 :], costs)
                return
        if has_budget:
            budgeting.revoke(store)
        _forget_changes(store)


def _forget_changes(store: DuckStore) -> None:
    """What the last statement of a batch changed is not what the batch did."""
    for step in store.blueprint.plan.steps[Event.EDGE_UPDATE]:
        if step.forgets:
            store.write(ddl.dml(step))


def _suits_bulk_steps(store: DuckStore, edits: Sequence[Edit]) -> bool:
    """Whether one statement for each kind of edit beats both a statement for each and a rebuild."""
    if len(edits) < _LARGE_STAR or not has_cheap_bulk_steps(store.blueprint.plan):
        return False
    return bool(len(edits) * _VERTICES_PER_EDIT < store.value(VERTEX_COUNT))


def _write_many(store: DuckStore, event: Event, edits: Sequence[Edit]) -> None:
    if not edits:
        return
    columns = [list(column) for column in zip(*map(_values, edits), strict=True)]
    rows = "SELECT " + ", ".join(f"unnest(${number + 1})" for number in range(len(columns)))
    titles = ", ".join(("source", "target", "weight")[: len(columns)])
    given = f"({rows}) AS given(a, b, w) WHERE edge.source = given.a AND edge.target = given.b"
    statement = {
        Event.VERTEX_INSERT: f"INSERT INTO {{vertex}} (name) {rows}",
        Event.VERTEX_DELETE: f"DELETE FROM {{vertex}} USING ({rows}) AS given(a) "
        "WHERE vertex.name = given.a",
        Event.EDGE_INSERT: f"INSERT INTO {{edge}} ({titles}) {rows}",
        Event.EDGE_DELETE: f"DELETE FROM {{edge}} USING {given.replace('b, w', 'b')}",
        Event.EDGE_UPDATE: f"UPDATE {{edge}} SET weight = CAST(w AS {WEIGHT_TYPE}) FROM {given}",
    }[event]
    # Of the steps that are not routine, valid edges need only the programs' bulk steps.
    steps = [step for p in store.programs[1:] for step in p.steps.get(event, ())]
    is_routine = all(step.kind is not Kind.BULK and step.routine for step in steps)
    store.write_own(statement, columns, is_routine=is_routine and event.table == "edge")


def _rebuild(store: DuckStore, edits: Sequence[Edit], costs: Costs) -> None:
    """Make the remaining edits by a rebuild."""
    start = perf_counter()
    budgeting.revoke(store)
    with store.without_triggers():
        write_sources(store, edits)
        lasting.remember(store, ends_statement=True)
        building.rebuild(store)
    costs.saw_rebuild(perf_counter() - start)


def _has_watching_triggers(store: DuckStore) -> bool:
    """A user's trigger on `edge` that reads a maintained relation must find it right."""
    found = catalog.dependent_triggers(store.session, store.name).keys() - store.own_triggers()
    return any(trigger.schema == store.name for trigger in found)


def settle(store: DuckStore) -> None:
    """Move a graph that has outgrown `tables`."""
    if store.blueprint.auto and building.outgrew_tables(store, universe.size_of(store)):
        move_to_views(store)


def move_to_views(store: DuckStore) -> None:
    with store.without_triggers():
        store.move_to_views()
        store.create_readers()


@contextmanager
def _writing(store: DuckStore, edits: Sequence[Edit], names: str) -> Iterator[None]:
    store.session.require_exact_names()
    if store.blueprint.names == "auto" and names == "integer":
        building.settle_name_type(store, names)
    with states.enforced_at_end(store):
        yield
        if _of(edits, Event.VERTEX_INSERT):
            settle(store)
        states.refresh(store)


def _of(edits: Sequence[Edit], event: Event) -> list[Edit]:
    return [edit for edit in edits if edit.event is event]


def _statements(store: DuckStore, edits: Sequence[Edit]) -> list[Callable[[], None]]:
    """The statements of one verb, to be run after its new vertices have been added."""
    come, gone = _of(edits, Event.EDGE_INSERT), _of(edits, Event.EDGE_DELETE)
    wishes = {program.changes_vertex_at_once for program in store.programs}
    degree = len(come + gone)
    is_star = degree > 1 if True in wishes else degree >= _LARGE_STAR and False not in wishes
    # A vertex that is deleted takes its edges with it.
    apart = {Event.VERTEX_INSERT}
    if is_star:
        apart |= {Event.EDGE_INSERT, Event.EDGE_DELETE}
    statements = [partial(_step, store, edit) for edit in edits if edit.event not in apart]
    star = [partial(_write_many, store, Event.EDGE_INSERT, come)] if is_star and come else []
    return [*statements, *star]


def _values(edit: Edit) -> tuple[object, ...]:
    return edit.names if edit.weight is None else (*edit.names, as_text(edit.weight))


def _step(store: DuckStore, edit: Edit) -> None:
    has_weight = edit.event is Event.EDGE_INSERT and edit.weight is not None
    statement = _WEIGHTED_INSERT if has_weight else _STATEMENTS[edit.event]
    store.write_own(statement, _values(edit), is_routine=edit.event.table == "edge")


def _columns(edits: Sequence[Edit], event: Event) -> dict[str, NDArray[Any]]:
    chosen = _of(edits, event)
    titles = ("name",) if event.table == "vertex" else ("source", "target")
    ends = {t: building.name_array([e.names[i] for e in chosen]) for i, t in enumerate(titles)}
    return ends | {"weight": np.array([edit.weight or 0 for edit in chosen], dtype=np.int64)}


def write_rows(store: DuckStore, edits: Sequence[Edit]) -> None:
    """Make the edits in `vertex` and `edge` alone. No triggers may exist."""
    same = "WHERE kept.source = given.source AND kept.target = given.target"
    store.write_from(
        f"DELETE FROM {{edge}} AS kept USING dynfo_rows AS given {same}",
        _columns(edits, Event.EDGE_DELETE),
    )
    store.write_from(
        "UPDATE {edge} AS kept SET weight = given.weight FROM "
        f"(SELECT source, target, {building.WEIGHT_OF_MILLIONTHS} AS weight "
        f"FROM dynfo_rows) AS given {same}",
        _columns(edits, Event.EDGE_UPDATE),
    )
    store.write_from(
        "DELETE FROM {vertex} WHERE name IN (SELECT name FROM dynfo_rows)",
        _columns(edits, Event.VERTEX_DELETE),
    )
    store.append("vertex", name=_columns(edits, Event.VERTEX_INSERT)["name"])
    building.append_edges(store, _columns(edits, Event.EDGE_INSERT))


def write_sources(store: DuckStore, edits: Sequence[Edit]) -> None:
    """Make the edits in `vertex`, `edge` and `universe`. A rebuild must follow."""
    write_rows(store, edits)
    arrivals = _columns(edits, Event.VERTEX_INSERT)["name"]
    store.write_from(
        "INSERT INTO {universe} "
        "SELECT (SELECT count(*) FROM {universe}) + row_number() OVER (ORDER BY place) - 1, name "
        "FROM dynfo_rows ANTI JOIN {universe} USING (name)",
        {"name": arrivals, "place": np.arange(len(arrivals))},
    )
