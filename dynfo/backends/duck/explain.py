"""An update, run one step at a time to see the rows and the time of each."""

from collections.abc import Sequence
from dataclasses import replace

from dynfo.backends.blueprint import Blueprint
from dynfo.backends.duck import building, stepping, writing
from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.backends.duck.stepping import StepReport
from dynfo.backends.duck.store import DuckStore
from dynfo.backends.interface import Edit
from dynfo.formats import Name
from dynfo.logic import Event


def explain(
    store: DuckStore,
    event: Event,
    rows: Sequence[tuple[Name, ...]],
    weight: int | None = None,
    blueprint: Blueprint | None = None,
) -> list[StepReport]:
    """Make a statement with the steps of the triggers, and take it all back.

    `weight` is the new one, in millionths. With `blueprint`, the graph first gets its programs.
    """
    table, key = event.table, "name" if event.table == "vertex" else "source, target"
    test = " OR ".join([f"({key}) = ({', '.join('?' * len(rows[0]))})"] * len(rows))
    given, names = f"FROM {{{table}}} WHERE {test}", [name for row in rows for name in row]
    trial = DuckStore(store.session, store.blueprint)
    with store.session.transaction(keep=False):
        if blueprint:
            with trial.without_triggers():
                trial.blueprint = replace(DuckBlueprint.of(blueprint), auto=False)
                building.add_programs(trial)
        trial.drop_triggers()
        stepping.set_rows(trial, table, "deleted", given, *names)
        writing.write_rows(trial, [Edit(event, tuple(row), weight) for row in rows])
        stepping.set_rows(trial, table, "inserted", given, *names)
        return list(stepping.run(trial, event))
