"""The steps of a statement, run one at a time and without triggers."""

from collections.abc import Callable, Iterator, Sequence
from time import perf_counter
from typing import NamedTuple

from dynfo.backends.duck import ddl
from dynfo.backends.duck.store import DuckStore
from dynfo.logic import Event, Kind, Step

# The statement's rows, which must be in these temporary tables.
ROWS = {
    table: {role: f"temp.dynfo_{role}_{table}" for role in ("inserted", "deleted")}
    for table in ("vertex", "edge")
}


class StepReport(NamedTuple):
    event: str
    step: str
    kind: Kind
    rows: int
    seconds: float
    means: str


def set_rows(store: DuckStore, table: str, role: str, select: str, *parameters: object) -> None:
    store.write(f"CREATE OR REPLACE TEMP TABLE {ROWS[table][role]} AS {select}", *parameters)


def drop_rows(store: DuckStore) -> None:
    store.write_all(
        [f"DROP TABLE IF EXISTS {t}" for roles in ROWS.values() for t in roles.values()]
    )


def run(
    store: DuckStore, event: Event, is_wanted: Callable[[Step], bool] = lambda step: True
) -> Iterator[StepReport]:
    """A step that writes to `vertex` or `edge` is followed by the steps for that write."""
    title, rows = f"{event.verb.lower()} {event.table}", ROWS[event.table]
    steps: Sequence[Step] = [step for step in store.blueprint.plan.steps[event] if is_wanted(step)]
    for step in steps:
        write = step.target and (step.target.name, step.action.upper())
        nested = next((other for other in Event if other.value == write), None)
        if nested:
            kept = ROWS[nested.table]["inserted" if nested.verb == "INSERT" else "deleted"]
            chosen = (
                f"FROM {{{nested.table}}} SEMI JOIN ({step.select}) USING ({', '.join(step.on)})"
            )
            keep = f"CREATE OR REPLACE TEMP TABLE {kept} AS {chosen if step.on else step.select}"
            store.session.write(store.blueprint.sql(keep, **rows))
        statement = store.blueprint.sql(ddl.dml(step), **rows)
        start = perf_counter()
        [(count,)] = store.session.rows(statement)
        yield StepReport(title, step.name, step.kind, count, perf_counter() - start, step.means)
        if nested:
            yield from run(store, nested, is_wanted)
