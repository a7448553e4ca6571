"""Run the steps of one statement on Spark, each over just the tiles that it can need."""

from dataclasses import dataclass, field, replace
from functools import reduce

import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession

from dynfo.backends.duck import ddl
from dynfo.backends.duck.writing import write_rows
from dynfo.backends.interface import Edit
from dynfo.backends.spark import frames, tiles
from dynfo.backends.spark.cluster import Cluster
from dynfo.backends.spark.files import Written
from dynfo.backends.spark.folder import Tile
from dynfo.backends.spark.store import TileStore
from dynfo.backends.spark.transpile import Scan, steps_for, transpile, view_of
from dynfo.errors import StorageError
from dynfo.logic import Action, Event, Step, fill
from dynfo.programs.distances.relations import DELTA, LEVEL, SHIFT

KEY = LEVEL.key


@dataclass
class Traffic:
    """The tiles that steps have read and written, by their place."""

    read: set[tuple[int, int]] = field(default_factory=set)
    written: set[tuple[int, int]] = field(default_factory=set)


def run(store: TileStore, cluster: Cluster, edit: Edit, traffic: Traffic) -> list[Written]:
    """Make one edit, and return the files of `shift`."""
    store.is_changed, event = True, edit.event
    with cluster.running(f"{event.verb.lower()} {event.table}") as spark:
        statement = _Statement(store, spark, event, traffic)
        statement.begin(edit)
    for step in steps_for(store.blueprint.programs, event, store.shape):
        with cluster.running(f"the step {step.name}"):
            statement.run(step)
    with cluster.running("rewriting tiles"):
        statement.write_tiles()
    return statement.shift


class _Statement:
    def __init__(
        self, store: TileStore, spark: SparkSession, event: Event, traffic: Traffic
    ) -> None:
        self._store, self._spark, self._event, self._traffic = store, spark, event, traffic
        self.shift: list[Written] = []
        self._current_views: set[str] = set()  # relations whose Spark views are up to date
        # Steps that write to `level` wait here, so that a tile is rewritten once for all.
        self._waiting: list[tuple[Action, DataFrame]] = []

    def begin(self, edit: Edit) -> None:
        table = self._event.table
        key = "name = $1" if table == "vertex" else "source = $1 AND target = $2"
        copy = f"AS FROM {{{table}}} WHERE {key}"
        self._store.write(f"CREATE OR REPLACE TEMP TABLE {{deleted}} {copy}", *edit.names)
        write_rows(self._store, [edit])
        self._store.write(f"CREATE OR REPLACE TEMP TABLE {{inserted}} {copy}", *edit.names)

    def run(self, step: Step) -> None:
        target = step.target
        assert target is not None
        if target == LEVEL:
            self._waiting.append((step.action, self._level_rows(step)))
        elif target == DELTA and step.action is Action.INSERT:
            self.shift += frames.write(self._select(step), self._store, DELTA)
        elif target in (DELTA, SHIFT):
            pass  # The files of `_delta` serve as `shift`, and each statement begins without any.
        elif step.action is Action.CLEAR:
            self._store.write(ddl.dml(step))
        else:
            with self._store.offering(self._select(step).toArrow()):
                self._store.write(ddl.dml(replace(step, select="FROM dynfo_rows")))
        self._current_views.discard(target.name)

    def _level_rows(self, step: Step) -> DataFrame:
        rows = self._select(step)
        if step.action is not Action.INSERT:
            if step.on != KEY:
                raise NotImplementedError(f"{step.name}: a change finds its tile by {KEY}")
            rows = rows.selectExpr(*KEY, "l" if step.action is Action.UPDATE else "0")
        return frames.typed(rows, LEVEL, self._store.shape)

    def _select(self, step: Step) -> DataFrame:
        programs, spark = self._store.blueprint.programs, self._spark
        query = transpile(step, self._event, programs, self._store.shape)
        if query.scans:
            self.write_tiles()
        rows = 0
        for scan in query.scans:
            needed = self._tiles_for(scan)
            self._traffic.read |= {(tile.v, tile.x) for tile in needed}
            rows += frames.count_rows(needed)
            frames.read(spark, self._store, LEVEL, needed).createOrReplaceTempView(scan.view)
        for relation in set(query.relations) - self._current_views:
            if relation == DELTA.name:
                table = frames.read(spark, self._store, DELTA, self.shift)
            else:
                table = spark.createDataFrame(self._store.arrow(f"FROM {{{relation}}}"))
            table.createOrReplaceTempView(view_of(relation))
            self._current_views.add(relation)
        for view, template in query.parts.items():
            spark.createDataFrame(self._store.arrow(template)).createOrReplaceTempView(view)
        frames.plan_for_rows(spark, rows)
        return spark.sql(query.sql)

    def _tiles_for(self, scan: Scan) -> list[Tile]:
        test = "{key} IN (SELECT id // (FROM {tiling}) FROM ({values}) AS bound(id))"
        tests = [fill(test, key=key, values=values) for key, values in scan.bounds]
        return self._store.tiles(" AND ".join(tests) or "true")

    def write_tiles(self) -> None:
        """Only the changes are shuffled. The executor that gets a tile's changes opens its file."""
        waiting, self._waiting = self._waiting, []
        if not waiting:
            return
        folder, side = self._store.folder.path, self._store.side
        files = {(tile.v, tile.x): tile.file for tile in self._store.tiles()}
        actions = [action for action, _ in waiting]

        def rewrite(changes: pa.Table) -> pa.Table:
            return tiles.rewrite(folder, side, files, actions, changes)

        places = [f"{key} div {side} AS {key}_band" for key in KEY]
        parts = [
            rows.selectExpr("*", f"{n} AS step", *places) for n, (_, rows) in enumerate(waiting)
        ]
        expected = 2 * frames.count_rows(self.shift)  # A pair has a row for each direction.
        frames.plan_for_rows(self._spark, expected)
        groups = reduce(lambda a, b: a.union(b), parts).groupBy(*(f"{key}_band" for key in KEY))
        reports = groups.applyInArrow(rewrite, tiles.REWRITTEN_COLUMNS).collect()
        if expected and (found := sum(report.changes for report in reports)) != expected:
            raise StorageError(
                f"tasks wrote {expected:,} changes to {folder}, but those that rewrite the tiles "
                f"read {found:,}. Every node must share that folder. Nothing was changed."
            )
        written = [Tile(*report[:-1]) for report in reports]
        self._store.take_tiles(written)
        touched = {(tile.v, tile.x) for tile in written}
        self._traffic.written |= touched
        self._traffic.read |= touched & files.keys()
