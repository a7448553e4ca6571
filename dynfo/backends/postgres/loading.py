"""Filling a new graph from the driver, which shows its progress and has a compiled search."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from dynfo.backends.postgres.rebuilding import around_first_load
from dynfo.backends.postgres.store import PostgresStore
from dynfo.backends.postgres.translating import PLACE, column_list
from dynfo.formats import GraphData
from dynfo.formats.weights import as_text
from dynfo.programs.distances import filling
from dynfo.progress import progress

_ROWS_AT_ONCE = 50_000


@contextmanager
def first_load(store: PostgresStore) -> Iterator[None]:
    before, after = around_first_load(store.blueprint)
    store.session.rows(before)
    yield
    store.session.rows(after)


def copy_graph(store: PostgresStore, data: GraphData) -> None:
    """The triggers of `edge` are away meanwhile, so that no step runs for its rows."""
    names = np.array(data.names, dtype=object)
    store.append("vertex", name=names)
    edges = {"source": names[data.edges[:, 0]], "target": names[data.edges[:, 1]]}
    if data.weights is not None:
        edges["weight"] = np.array([*map(as_text, data.weights.tolist())], dtype=object)
    trigger = f"TRIGGER {store.blueprint.tag}_insert"
    store.run(f"ALTER TABLE {{edge}} DISABLE {trigger}")
    for start in progress("edges", range(0, len(data.edges), _ROWS_AT_ONCE)):
        store.append(
            "edge", **{c: values[start : start + _ROWS_AT_ONCE] for c, values in edges.items()}
        )
    store.run(f"ALTER TABLE {{edge}} ENABLE ALWAYS {trigger}; ANALYZE {{edge}}")
    if data.coordinates is not None and data.coordinates.shape[1] >= 2:
        x, y = data.coordinates[:, :2].T
        known = np.isfinite(x) & np.isfinite(y)
        store.run(
            f"CREATE TABLE {{_place}} ({column_list(store.blueprint, PLACE)}, PRIMARY KEY (name))"
        )
        store.append("_place", name=names[known], x=x[known], y=y[known])


def rebuild(store: PostgresStore) -> None:
    """As the function `_rebuild` does, but with compiled code for what the programs store."""
    if not store.blueprint.can_rebuild:
        store.run("SELECT {_rebuild}()")
        return
    store.run("SELECT {_fill_arcs}()")
    if store.blueprint.has_level:
        filling.precompute(store)
    for program in store.programs:
        if program.refill and program.precompute:
            program.precompute(store)
        elif program.catch_up and program.precompute:
            stored = (r for r in program.relations if not r.scratch)
            with store.refilling([r.name for r in stored if r not in store.blueprint.recent]):
                program.precompute(store)
    store.run("SELECT {_finish_rebuild}()")


def load_followed(store: PostgresStore) -> None:
    """Within what_if, the graph's own tables take writes, which the load of vertices needs too."""
    [(followed,)] = store.run("SELECT followed FROM {_options}")
    store.run("SELECT {_recount}(); UPDATE {_options} SET followed = NULL WHERE true")
    rebuild(store)
    store.run("UPDATE {_options} SET followed = $1 WHERE true", followed)
