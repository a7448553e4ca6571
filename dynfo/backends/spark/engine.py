"""A graph whose steps run on Spark."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from dynfo.backends.duck.building import settle_name_type
from dynfo.backends.duck.writing import write_sources
from dynfo.backends.interface import Edit, Strategy
from dynfo.backends.spark import building, changes, checking, steps
from dynfo.backends.spark.cluster import Cluster
from dynfo.backends.spark.files import Written
from dynfo.backends.spark.store import TileStore
from dynfo.errors import InvalidInput
from dynfo.formats import Name
from dynfo.oracle import Report
from dynfo.programs import universe
from dynfo.programs.distances.changes import Changes

# The cost model. Its rates were measured on a power grid of 4,941 vertices, on two cores.
_FIXED_SECONDS = 2.0
_CORE_SECONDS_PER_TOUCHED_ROW = 6e-7
_CORE_SECONDS_PER_BUILT_ROW = 1.7e-7


class SparkEngine:
    def __init__(self, store: TileStore, cluster: Cluster) -> None:
        self.store, self._cluster = store, cluster
        self.traffic = steps.Traffic()  # of the latest update

    def reading(self) -> AbstractContextManager[None]:
        return self.store.reading()

    @contextmanager
    def distances_from(self, *ids: int, to: int | None = None) -> Iterator[None]:
        """Copy the distances from these ids into the driver's `level`, with no Spark job."""
        store = self.store
        place = f"v IN ({', '.join(sorted({str(v // store.side) for v in ids}))})"
        if to is not None:
            place += f" AND x = {to // store.side}"
        roots = ", ".join(map(str, ids))
        store.rows(f"INSERT INTO {{level}} FROM ({store.level(place)}) WHERE v IN ({roots})")
        try:
            yield
        finally:
            store.rows("DELETE FROM {level}")

    def writing(self, *, keep: bool = True) -> AbstractContextManager[None]:
        return self.store.writing(keep=keep)

    def update(self, edits: Sequence[Edit], names: str) -> Changes | None:
        self._begin(edits, names)
        return changes.collect(self.store, self._cluster, [*map(self._step, edits)])

    def apply(self, edits: Sequence[Edit], names: str, strategy: Strategy) -> None:
        self._begin(edits, names)
        if strategy == "rebuild" or (strategy == "auto" and self._is_rebuild_cheaper(edits)):
            write_sources(self.store, edits)
            building.rebuild(self.store, self._cluster)
        else:
            for edit in edits:
                self._step(edit)

    def _begin(self, edits: Sequence[Edit], names: str) -> None:
        self.traffic = steps.Traffic()
        if edits and self.store.blueprint.names == "auto":
            settle_name_type(self.store, names)

    def _is_rebuild_cheaper(self, edits: Sequence[Edit]) -> bool:
        with self._cluster.running("starting") as spark:
            cores = spark.sparkContext.defaultParallelism
        size = universe.size_of(self.store)
        step = _CORE_SECONDS_PER_TOUCHED_ROW * 2 * self.store.side * size / cores
        rebuild = _CORE_SECONDS_PER_BUILT_ROW * size**2 / cores
        return len(edits) * (_FIXED_SECONDS + step) > _FIXED_SECONDS + rebuild

    def _step(self, edit: Edit) -> list[Written]:
        return steps.run(self.store, self._cluster, edit, self.traffic)

    def tidy(self, changes: Changes | None = None) -> None:
        """Each update leaves its tiles sorted."""

    def following(self) -> None:
        return None

    def link_rows(
        self, *, by: str | None = None, where: str | None = None
    ) -> list[tuple[Name, Name, int, Any]]:
        raise InvalidInput("by and where need a followed table, and a graph on Spark follows none")

    def demand_rows(self, table: str) -> list[tuple[Any, Any, Any]]:
        raise InvalidInput("demand is read from a table of the database, and Spark keeps none")

    def check(self) -> Report:
        return checking.check(self.store, self._cluster)

    def refresh(self, *, compares: bool = True) -> list[str]:
        """There is never anything to catch up with, as only the driver writes."""
        return []

    def repair(self, *, compact: bool = False) -> list[str]:
        if compact:
            self.store.write(
                "CREATE OR REPLACE TABLE {universe} AS "
                "SELECT CAST(row_number() OVER (ORDER BY id) - 1 AS INTEGER) AS id, name "
                f"FROM {universe.VERTICES}"
            )
        building.rebuild(self.store, self._cluster)
        return []
