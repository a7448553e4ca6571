"""Precomputation on the executors: one task searches from one band of sources."""

import numpy as np

from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.backends.duck.building import name_array, write_data
from dynfo.backends.spark import searching, tiles
from dynfo.backends.spark.cluster import Cluster
from dynfo.backends.spark.store import PLACES, TileStore
from dynfo.formats import GraphData
from dynfo.programs import universe
from dynfo.programs.distances.ordering import local_order


def create(store: TileStore, cluster: Cluster, blueprint: DuckBlueprint, data: GraphData) -> None:
    size = len(data.names)
    store.reset(blueprint, side := tiles.side_for(size))
    write_data(store, data, local_order(size, data.edges) if size > side else None)
    if data.coordinates is not None and data.coordinates.shape[1] >= 2:
        x, y = np.ascontiguousarray(data.coordinates[:, :2].T)
        store.write_from(
            f"CREATE TABLE {{{PLACES}}} AS SELECT CAST(name AS TEXT) AS name, x, y FROM dynfo_rows",
            {"name": name_array(data.names), "x": x, "y": y},
        )
    rebuild(store, cluster)


def rebuild(store: TileStore, cluster: Cluster) -> None:
    """Compute `arc` and `level` again from `vertex`, `edge` and `universe`."""
    store.is_changed = True
    store.write("DELETE FROM {arc}; DELETE FROM {tile}")
    store.write(f"INSERT INTO {{arc}} FROM ({universe.edges.all_arcs(store.shape)}) ORDER BY x, y")
    roots, folder, side = universe.live_ids(store), store.folder.path, store.side
    if not (len(roots) and store.has_level):
        return
    bands = np.split(roots, np.flatnonzero(np.diff(roots // side)) + 1)
    search = (searching.ByLengths if store.shape.weighted else searching.ByHops)(store)
    store.take_tiles(
        cluster.gather("the load", lambda band: tiles.fill_band(folder, side, search, band), bands)
    )
