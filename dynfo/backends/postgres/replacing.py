"""Carrying lasting ids from a graph to the one that replaces it."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from dynfo.backends.postgres.store import PostgresStore
from dynfo.errors import SqlError
from dynfo.formats import Name
from dynfo.programs.lasting_ids import LastingIds


class Carried(NamedTuple):
    ids: LastingIds
    last: int
    former: Sequence[tuple[Name | None, int | None]]


def carry_out(store: PostgresStore) -> list[Carried]:
    """`store` has the new blueprint, and its schema still holds the old graph, if any.

    That may be damaged. Names of another type are other names, so then only the counter is of use.
    """
    carried = []
    for ids in store.blueprint.lasting_ids:
        if not store.column_titles(ids.counter.name):
            continue
        former: Sequence[tuple[Name | None, int | None]] = [(None, None)]
        with suppress(SqlError), store.session.writing():
            store.take_turn()
            if store.run("SELECT names FROM {dynfo_graph}") == [(store.blueprint.stored_names,)]:
                store.run("SELECT {_remember}()")
                former = store.run(f"SELECT name, id FROM {{{ids.former.name}}}")
        [(last,)] = store.run(f"SELECT id FROM {{{ids.counter.name}}}")
        carried.append(Carried(ids, last, former))
    return carried


def carry_in(store: PostgresStore, carried: Sequence[Carried]) -> None:
    for ids, last, former in carried:
        names, numbers = np.array(former, dtype=object).reshape(-1, 2).T
        store.append(ids.former.name, name=names, id=numbers)
        store.session.rows(f"ALTER SEQUENCE {store.blueprint.sequence_of(ids)} RESTART {last + 1}")
