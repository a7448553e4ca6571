"""DuckDB's half of `programs/lasting_ids.py`: batches, rebuilds and replacing a graph."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from dynfo.backends.duck import ddl, nesting
from dynfo.backends.duck.blueprint import NAME_TYPES
from dynfo.backends.duck.store import DuckStore
from dynfo.logic import Relation, Step
from dynfo.programs.full_program import lasting_ids
from dynfo.programs.lasting_ids import LastingIds
from dynfo.programs.universe.relations import UNIVERSE

Carried = Sequence[tuple[LastingIds, int]]  # each with the greatest id so far
_CARRIED = "temp.dynfo_carried"
_NO_NAMES = "SELECT NULL AS name, NULL AS id"


def _run(store: DuckStore, steps: Iterable[Step]) -> None:
    store.write_all([store.blueprint.sql(ddl.dml(step)) for step in steps])


@contextmanager
def one_statement(store: DuckStore) -> Iterator[None]:
    """The ids and the journal take the writes in the block as a single one."""
    kept = lasting_ids(store.programs)
    if kept:
        _run(store, nesting.opening(kept, "driver"))
    yield
    if kept:
        _run(store, [nesting.closing("driver")])
    for ids in kept:
        if store.frequent_rows(ids.settle[0].select):
            _run(store, ids.settle)


def kept_tables(store: DuckStore) -> list[str]:
    """A rebuild must not empty these."""
    return [r.name for ids in lasting_ids(store.programs) for r in (ids.counter, ids.former)]


def _are_whole(store: DuckStore, *relations: Relation) -> bool:
    return all({*r.column_names} <= {*store.column_titles(r.name)} for r in relations)


def _can_run(store: DuckStore, step: Step) -> bool:
    read = (r for r in store.blueprint.relations if f"{{{r.name}}}" in step.select)
    return _are_whole(store, *read)


def _set_counter(store: DuckStore, ids: LastingIds, last: int) -> None:
    name = f"{{{ids.counter.name}}}"
    store.write(f"DELETE FROM {name}; INSERT INTO {name} VALUES (?)", last)


def _last_id(store: DuckStore, ids: LastingIds) -> int:
    if not _are_whole(store, ids.counter):
        return 0
    return int(store.value(f"SELECT greatest(max(id), 0) FROM {{{ids.counter.name}}}"))


def remember(store: DuckStore, *, ends_statement: bool = False) -> None:
    """Note the ids that can still be read, unless they have been noted.

    A rebuild that `ends_statement` starts from the ids before the writes in the journal.
    """
    for ids in lasting_ids(store.programs):
        store.recreate([r for r in (ids.counter, ids.former) if not _are_whole(store, r)])
        _set_counter(store, ids, _last_id(store, ids))
        step = ids.remember_start if ends_statement else ids.remember
        if _can_run(store, step):
            _run(store, [step])
        else:
            store.write(f"INSERT INTO {{{ids.former.name}}} VALUES (NULL, NULL)")


def restore(store: DuckStore) -> None:
    """After the relations are filled. A first load has nothing to restore, and tells no moves."""
    for ids in lasting_ids(store.programs):
        store.write(f"DELETE FROM {{{ids.journal.name}}}")
        if store.rows(f"SELECT 1 FROM {{{ids.former.name}}} LIMIT 1"):
            _run(store, ids.restore)


def carry_out(store: DuckStore) -> Carried:
    """Save the ids of the graph that this one is to replace, and give its counters.

    Names of another type are other names, so then only the counter is of use.
    """
    carried = []
    for ids in lasting_ids(store.programs):
        if not _are_whole(store, ids.counter, UNIVERSE):
            continue
        types = {title: kind for title, kind, *_ in store.rows("DESCRIBE {universe}")}
        is_usable = types["name"] == NAME_TYPES[store.blueprint.names]
        rows = ids.remember.select if is_usable and _can_run(store, ids.remember) else ""
        store.write(f"CREATE TEMP TABLE {_CARRIED}{ids.former.name} AS {rows or _NO_NAMES}")
        carried.append((ids, _last_id(store, ids)))
    return carried


def carry_in(store: DuckStore, carried: Carried) -> None:
    for ids, last in carried:
        saved = f"{_CARRIED}{ids.former.name}"
        store.write(f"INSERT INTO {{{ids.former.name}}} FROM {saved}; DROP TABLE {saved}")
        _set_counter(store, ids, last)
