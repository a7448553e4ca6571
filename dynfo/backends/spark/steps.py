"""Run the steps of one statement on Spark, each over just the tiles that it can need."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from pyspark.sql import DataFrame, SparkSession

from dynfo.backends.duck import ddl
from dynfo.backends.spark import tiles
from dynfo.backends.spark.cluster import Cluster
from dynfo.backends.spark.folder import Tile
from dynfo.backends.spark.store import TileStore
from dynfo.backends.spark.transpile import KEY, Scan, columns_of, steps_for, transpile, view_of
from dynfo.formats import Name
from dynfo.logic import Action, Event, Relation, Step, fill
from dynfo.programs.distances.relations import DELTA, LEVEL, SHIFT

_ROWS_PER_PARTITION = 1_000_000


@dataclass
class Traffic:
    """The tiles that steps have read and written, by their place."""

    read: set[tuple[int, int]] = field(default_factory=set)
    written: set[tuple[int, int]] = field(default_factory=set)


def run(
    store: TileStore, cluster: Cluster, event: Event, row: tuple[Name, ...], traffic: Traffic
) -> list[Path]:
    """Insert or delete one valid row, and return the Parquet files of `shift`."""
    store.is_changed = True
    with cluster.running(f"{event.verb.lower()} {event.table}") as spark:
        statement = _Statement(store, spark, event, traffic)
        statement.begin(row)
    for step in steps_for(store.blueprint.programs, event):
        with cluster.running(f"the step {step.name}"):
            statement.take(step)
    with cluster.running("rewriting tiles"):
        statement.write_tiles()
    return statement.shift


def count_rows(files: list[Path]) -> int:
    return sum(pq.read_metadata(file).num_rows for file in files)


def read_files(spark: SparkSession, relation: Relation, files: Sequence[str | Path]) -> DataFrame:
    columns = columns_of(relation)
    if not files:
        nulls = ", ".join(f"CAST(NULL AS {kind}) AS {name}" for name, kind in columns.items())
        return spark.sql(f"SELECT {nulls} WHERE false")
    schema = ", ".join(map(" ".join, columns.items()))
    # Without its scheme, a path would mean the cluster's default file system.
    return spark.read.schema(schema).parquet(*(f"file:{file}" for file in files))


def write_files(rows: DataFrame, folder: Path) -> list[Path]:
    rows.write.parquet(f"file:{folder}")
    return [file for file in sorted(folder.glob("*.parquet")) if count_rows([file])]


def plan_for_rows(spark: SparkSession, rows: int) -> None:
    partitions = max(spark.sparkContext.defaultParallelism, rows // _ROWS_PER_PARTITION)
    spark.conf.set("spark.sql.shuffle.partitions", str(partitions))


class _Statement:
    def __init__(
        self, store: TileStore, spark: SparkSession, event: Event, traffic: Traffic
    ) -> None:
        self._store, self._spark, self._event, self._traffic = store, spark, event, traffic
        self.shift: list[Path] = []
        self._shown: set[str] = set()  # relations whose views are up to date
        # Steps that write to `level` wait here, so that a tile is rewritten once for all.
        self._waiting: list[tuple[Action, DataFrame]] = []

    def begin(self, row: tuple[Name, ...]) -> None:
        store, table = self._store, self._event.table
        given = "inserted" if self._event.verb == "INSERT" else "deleted"
        store.write(f"CREATE OR REPLACE TEMP TABLE {{{given}}} AS FROM {{{table}}} LIMIT 0")
        store.write(f"INSERT INTO {{{given}}} VALUES ({'?,' * len(row)})", *row)
        if self._event.verb == "INSERT":
            store.write(f"INSERT INTO {{{table}}} FROM {{inserted}}")
        else:
            store.write(f"DELETE FROM {{{table}}} AS kept USING {{deleted}} WHERE kept = deleted")

    def take(self, step: Step) -> None:
        target = step.target
        assert target is not None
        if target == LEVEL:
            self._waiting.append((step.action, self._level_rows(step)))
        elif target == DELTA and step.action is Action.INSERT:
            rows = _typed(self._select(step), DELTA)
            self.shift += write_files(rows, self._store.folder.new_scratch())
        elif target in (DELTA, SHIFT):
            pass  # The files of `_delta` serve as `shift`, and each statement begins without any.
        elif step.action is Action.CLEAR:
            self._store.write(ddl.dml(step))
        else:
            with self._store.offering(self._select(step).toArrow()):
                self._store.write(ddl.dml(replace(step, select="FROM dynfo_rows")))
        self._shown.discard(target.name)

    def _level_rows(self, step: Step) -> DataFrame:
        if step.action is Action.INSERT:
            return _typed(self._select(step), LEVEL)
        if step.on != KEY:
            raise NotImplementedError(f"{step.name}: a change finds its tile by {KEY}")
        value = "l" if step.action is Action.UPDATE else "0"
        return _typed(self._select(step).selectExpr(*KEY, value), LEVEL)

    def _select(self, step: Step) -> DataFrame:
        query, spark = transpile(step.select, self._event), self._spark
        if query.scans:
            self.write_tiles()
        rows = 0
        for scan in query.scans:
            needed = self._tiles_for(scan)
            self._traffic.read |= {(tile.v, tile.x) for tile in needed}
            rows += sum(tile.rows for tile in needed)
            read_files(spark, LEVEL, self._store.paths(needed)).createOrReplaceTempView(scan.view)
        for relation in set(query.relations) - self._shown:
            if relation == DELTA.name:
                table = read_files(spark, DELTA, self.shift)
            else:
                table = spark.createDataFrame(self._store.arrow(f"FROM {{{relation}}}"))
            table.createOrReplaceTempView(view_of(relation))
            self._shown.add(relation)
        for view, template in query.parts.items():
            spark.createDataFrame(self._store.arrow(template)).createOrReplaceTempView(view)
        plan_for_rows(spark, rows)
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
        plan_for_rows(self._spark, 2 * count_rows(self.shift))
        groups = reduce(lambda a, b: a.union(b), parts).groupBy(*(f"{key}_band" for key in KEY))
        written = [Tile(*row) for row in groups.applyInArrow(rewrite, tiles.TILE_COLUMNS).collect()]
        self._store.replace_tiles(written)
        touched = {(tile.v, tile.x) for tile in written}
        self._traffic.written |= touched
        self._traffic.read |= touched & files.keys()


def _typed(rows: DataFrame, relation: Relation) -> DataFrame:
    """As an INSERT takes them: column by position."""
    columns = columns_of(relation)
    casts = [f"CAST({name} AS {kind}) AS {name}" for name, kind in columns.items()]
    return rows.toDF(*columns).selectExpr(*casts)
