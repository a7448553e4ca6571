"""An update, run one step at a time to see the rows and the time of each."""

from collections.abc import Iterator, Sequence
from time import perf_counter
from typing import NamedTuple

from dynfo.backends.duck import ddl
from dynfo.backends.duck.store import Store
from dynfo.logic import Event, Kind


class StepReport(NamedTuple):
    event: str
    step: str
    kind: Kind
    rows: int
    seconds: float
    means: str


def explain(store: Store, event: Event, rows: Sequence[Sequence[object]]) -> list[StepReport]:
    """Insert or delete `rows` with the steps of the triggers, and take it all back."""
    with store.session.transaction(keep=False):
        store.drop_triggers()
        store.write(f"CREATE TEMP TABLE dynfo_{event.table} AS FROM {{{event.table}}} LIMIT 0")
        for row in rows:
            store.write(f"INSERT INTO dynfo_{event.table} VALUES ({'?,' * len(row)})", *row)
        if event.verb == "INSERT":
            store.write(f"INSERT INTO {{{event.table}}} FROM dynfo_{event.table}")
        else:
            store.write(
                f"DELETE FROM {{{event.table}}} AS kept USING dynfo_{event.table} AS given "
                "WHERE kept = given"
            )
        return list(_run(store, event))


def _run(store: Store, event: Event) -> Iterator[StepReport]:
    changed = f"dynfo_{event.table}"
    title = f"{event.verb.lower()} {event.table}"
    for step in store.blueprint.plan.steps[event]:
        nested = next(
            (
                e
                for e in Event
                if step.target and e.value == (step.target.name, step.action.upper())
            ),
            None,
        )
        if nested:
            keep = (
                f"CREATE TEMP TABLE dynfo_{nested.table} AS SELECT DISTINCT * FROM ({step.select})"
            )
            store.session.write(store.blueprint.sql(keep, inserted=changed, deleted=changed))
        statement = store.blueprint.sql(ddl.dml(step), inserted=changed, deleted=changed)
        start = perf_counter()
        [(count,)] = store.session.rows(statement)
        yield StepReport(title, step.name, step.kind, count, perf_counter() - start, step.means)
        if nested:
            yield from _run(store, nested)
