"""The oracle over tiles: the driver checks the graph, and each executor a band of `level`."""

from collections import defaultdict
from pathlib import Path

import duckdb

from dynfo.backends.duck.oracle_source import DuckSource
from dynfo.backends.spark.cluster import Cluster
from dynfo.backends.spark.folder import Tile
from dynfo.backends.spark.store import TileStore, level_view, parquet
from dynfo.backends.spark.tiles import COLUMNS
from dynfo.logic import Shape
from dynfo.oracle import Fault, Report
from dynfo.oracle.audit import Audit, Expected
from dynfo.oracle.distances import Trees
from dynfo.oracle.graph import Graph, check_universe, read_graph
from dynfo.oracle.reading import Reader


def check(store: TileStore, cluster: Cluster) -> Report:
    with store.session.guarded() as connection:
        audit = Audit(Reader(DuckSource(connection), store.name))
        graph = read_graph(audit)
        if graph is None:
            return audit.report()
        check_universe(audit, graph)
    if store.has_level:
        folder, side = store.folder.path, store.side
        bands: dict[int, list[Tile]] = defaultdict(list, {v // side: [] for v in graph.vertices})
        for tile in store.tiles():
            bands[tile.v].append(tile)
        audit.record(Fault("level"))
        parts = sorted(bands.items())
        for fault in cluster.gather("the check", lambda b: _faults(folder, side, graph, *b), parts):
            audit.record(fault)
    return audit.report()


def _faults(
    folder: Path, side: int, graph: Graph, band: int, tiles: list[Tile]
) -> tuple[Fault, ...]:
    trees, roots = Trees(graph), range(band * side, min((band + 1) * side, graph.size))
    shape = Shape(weighted=graph.weights is not None)
    with duckdb.connect(config={"threads": 1}) as connection:
        try:
            # A row in the wrong tile is right for the oracle, and lost to every update.
            for tile in tiles:
                inside = f"x // {side} = {tile.x}"
                query = f"SELECT bool_and({inside}) FROM {parquet([str(folder / tile.file)])}"
                if connection.execute(query).fetchall() != [(True,)]:
                    return (Fault("level", note=f"{tile.file} holds rows of another tile"),)
            paths = [str(folder / tile.file) for tile in tiles]
            connection.execute(f"CREATE VIEW level AS {level_view(paths, shape)}")
        except duckdb.Error as error:
            return (Fault("level", note=f"cannot be read: {str(error).splitlines()[0]}"),)
        audit = Audit(Reader(DuckSource(connection), "main"))
        # With a size of 0, the oracle compares a view in full.
        audit.expect(Expected("level", COLUMNS, "v", roots, trees.level, size=0))
        return audit.report().faults
