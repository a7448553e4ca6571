"""The one place through which work reaches Spark: the session, and errors in our own terms."""

import os
import shutil
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from py4j.protocol import Py4JError
from pyspark import SparkContext
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession

from dynfo.errors import InvalidInput, StorageError

Part = TypeVar("Part")
Result = TypeVar("Result")

_SETTINGS = {
    # Tiles compress so well that Spark would broadcast them, through the driver.
    "spark.sql.autoBroadcastJoinThreshold": "-1",
    "spark.sql.adaptive.autoBroadcastJoinThreshold": "-1",
    # The manifest has listed the files, so that needs no job.
    "spark.sql.sources.parallelPartitionDiscovery.threshold": "1000000",
    # Skipping a tile would give wrong distances.
    "spark.sql.files.ignoreMissingFiles": "false",
    "spark.sql.files.ignoreCorruptFiles": "false",
    # A length is never rounded, and one that overflows is an error and not NULL.
    "spark.sql.decimalOperations.allowPrecisionLoss": "false",
    "spark.sql.ansi.enabled": "true",
    # Adaptive execution runs each stage as a job. Partitions follow the manifest's rows instead.
    "spark.sql.adaptive.enabled": "false",
    # These search for filters that the choice of tiles has applied already.
    "spark.sql.constraintPropagation.enabled": "false",
    "spark.sql.optimizer.dynamicPartitionPruning.enabled": "false",
    "spark.sql.optimizer.runtime.bloomFilter.enabled": "false",
}


class Cluster:
    """Given an address, it starts Spark only on first use, as reading a distance needs none."""

    def __init__(self, target: str | SparkSession) -> None:
        self._target = target
        self._session: SparkSession | None = None
        self._started: SparkSession | None = None
        if isinstance(target, str):
            home = os.environ.get("JAVA_HOME")
            if not shutil.which(Path(home, "bin", "java") if home else "java"):
                raise StorageError("Spark needs Java 17 or later, in JAVA_HOME or else on PATH")

    @property
    def session(self) -> SparkSession:
        """A separate session, so that our settings and views leave the caller's alone."""
        if self._session is None or self._session.sparkContext._jsc is None:
            base = self._start(self._target) if isinstance(self._target, str) else self._target
            if base.sparkContext._jsc is None:
                raise StorageError("the SparkSession has been stopped")
            self._session = base.newSession()
            for key, value in _SETTINGS.items():
                self._session.conf.set(key, value)
        return self._session

    def _start(self, address: str) -> SparkSession:
        running = SparkContext._active_spark_context
        if running and running.master != address:
            raise InvalidInput(f"this process runs Spark at {running.master}, not at {address}")
        builder = SparkSession.builder.master(address).appName("dynfo")
        if address.startswith("local"):
            os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
            # Nothing outside this machine takes part, so nothing listens there.
            builder = builder.config(
                map={"spark.driver.host": "127.0.0.1", "spark.ui.enabled": False}
            )
        session = builder.config("spark.ui.showConsoleProgress", "false").getOrCreate()
        if not running:
            self._started = session
            session.sparkContext.setLogLevel("ERROR")
        return session

    @contextmanager
    def running(self, work: str) -> Iterator[SparkSession]:
        # pyspark asks for pandas even where, as here, only Arrow is used.
        warnings.filterwarnings(
            "ignore", "PySpark does not yet fully support pandas", FutureWarning
        )
        try:
            yield self.session
        except (Py4JError, PySparkException) as error:
            raise StorageError(f"Spark failed at {work}: {_cause(error)}") from error

    def gather(
        self, work: str, task: Callable[[Part], Iterable[Result]], parts: Sequence[Part]
    ) -> list[Result]:
        """Run one task for each part. Spark broadcasts what `task` holds."""
        if not parts:
            return []
        with self.running(work) as spark:
            return spark.sparkContext.parallelize(parts, len(parts)).flatMap(task).collect()

    def close(self) -> None:
        if self._started:
            self._started.stop()
        self._session = self._started = None


def _cause(error: Exception) -> str:
    """The message without Java's stack."""
    lines = [line.strip() for line in str(error).splitlines() if not line.startswith("\t")]
    return "\n".join(dict.fromkeys(filter(None, lines)))
