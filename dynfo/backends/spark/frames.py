"""Large relations as Spark's data frames, from and to files that are named one by one."""

from collections.abc import Sequence

from pyspark.sql import DataFrame, SparkSession

from dynfo.backends.spark.files import WRITTEN_COLUMNS, Written, confirm, write_batches
from dynfo.backends.spark.folder import Tile
from dynfo.backends.spark.store import TileStore
from dynfo.backends.spark.transpile import columns_of
from dynfo.logic import Relation, Shape

_ROWS_PER_PARTITION = 1_000_000


def count_rows(files: Sequence[Tile | Written]) -> int:
    return sum(file.rows for file in files)


def plan_for_rows(spark: SparkSession, rows: int) -> None:
    partitions = max(spark.sparkContext.defaultParallelism, rows // _ROWS_PER_PARTITION)
    spark.conf.set("spark.sql.shuffle.partitions", str(partitions))


def read(
    spark: SparkSession, store: TileStore, relation: Relation, files: Sequence[Tile | Written]
) -> DataFrame:
    columns = columns_of(relation, store.shape)
    if not files:
        nulls = ", ".join(f"CAST(NULL AS {kind}) AS {name}" for name, kind in columns.items())
        return spark.sql(f"SELECT {nulls} WHERE false")
    schema = ", ".join(map(" ".join, columns.items()))
    # Without its scheme, a path would mean the cluster's default file system.
    return spark.read.schema(schema).parquet(*(f"file:{path}" for path in store.paths(files)))


def write(rows: DataFrame, store: TileStore, relation: Relation) -> list[Written]:
    """Spark's own writer reports neither its files nor their rows, and commits by listing them."""
    folder = store.folder.path
    reports = typed(rows, relation, store.shape).mapInArrow(
        lambda batches: write_batches(folder, batches), WRITTEN_COLUMNS
    )
    written = [Written(*report) for report in reports.collect()]
    confirm(folder, written)
    return written


def typed(rows: DataFrame, relation: Relation, shape: Shape) -> DataFrame:
    """Name and cast the columns by position, as an INSERT into the relation would."""
    columns = columns_of(relation, shape)
    casts = [f"CAST({name} AS {kind}) AS {name}" for name, kind in columns.items()]
    return rows.toDF(*columns).selectExpr(*casts)
