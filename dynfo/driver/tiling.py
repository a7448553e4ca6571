"""Keep `level` in tiles. Rows of components that join are appended, and every update scans them."""

from contextlib import suppress

from dynfo.backends.duck.store import Store
from dynfo.errors import Conflict
from dynfo.precompute.bfs import TILE_ROOTS, TILE_TARGETS
from dynfo.programs.distances.relations import LEVEL

_NEVER_WORTH_IT = 400_000  # rows


def retile_if_due(store: Store) -> None:
    """Sort the table again once its loose rows outnumber those in a band of tiles.

    This is a transaction of its own, after the update: it would be wasted on one that rolls back.
    """
    if store.maintains("distances") and not store.session.in_transaction():
        with suppress(Conflict), store.session.transaction():
            _retile(store)


def _retile(store: Store) -> None:
    [(tiled, size)] = store.rows(
        "SELECT tiled_rows, (SELECT count(*) FROM {universe}) FROM {dynfo_graph}"
    )
    loose = store.value(f"SELECT count(*) FROM {{level}} WHERE rowid >= {tiled}")
    if loose <= max(_NEVER_WORTH_IT, min(TILE_TARGETS * size, tiled // 2)):
        return
    store.reload()
    with store.without_triggers():
        store.write(f"CREATE TABLE {{tiled_level}} ({LEVEL.columns})")
        for start in range(0, size, TILE_ROOTS):
            store.write(
                "INSERT INTO {tiled_level} FROM {level} "
                "WHERE v >= ? AND v < ? ORDER BY x // ?, v, x",
                start,
                start + TILE_ROOTS,
                TILE_TARGETS,
            )
        store.write("DROP TABLE {level}; ALTER TABLE {tiled_level} RENAME TO level")
        store.write("UPDATE {dynfo_graph} SET tiled_rows = (SELECT count(*) FROM {level})")
