"""The files that drivers and executors leave for each other.

They may be different users, on machines that see a folder's listing late. So a new file takes
its permissions from its folder, and a task reports the name and row count of each file it writes.
"""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4

import pyarrow as pa
import pyarrow.parquet as pq

from dynfo.errors import StorageError

WRITTEN_COLUMNS = "file STRING, rows BIGINT"


class Written(NamedTuple):
    """`file` is relative to the graph's folder."""

    file: str
    rows: int


def new_file(title: str) -> str:
    """Unique, so that a task that Spark runs twice never overwrites anything."""
    return f"data/{title}-{uuid4().hex}.parquet"


def inherit(path: Path, allowed: int) -> None:
    """Take the group of the folder above, and those of its permissions that are `allowed`."""
    above = path.parent.stat()
    mode = stat.S_IMODE(above.st_mode) & allowed
    with suppress(OSError):  # Only a member may give a file to a group.
        os.chown(path, -1, above.st_gid)
    if path.stat().st_gid != above.st_gid:
        mode = mode & ~0o2070 | (mode & 0o007) << 3  # Another group gets what everyone does.
    with suppress(OSError):  # Some file systems have the same permissions throughout.
        path.chmod(mode)


def make_folder(path: Path) -> None:
    with suppress(FileExistsError):
        path.mkdir(0o700)
        inherit(path, 0o3777)


def make_durable(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def seal(path: Path) -> None:
    """Flush a finished file to disk, and make it read-only for other users."""
    inherit(path, 0o644)
    make_durable(path)


def write_batches(folder: Path, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Write a task's rows, if it has any, to one file, and report that file to the driver."""
    filled = (batch for batch in batches if batch.num_rows)
    if (first := next(filled, None)) is None:
        return
    file, rows = new_file("scratch"), 0
    with pq.ParquetWriter(folder / file, first.schema) as writer:
        for batch in chain([first], filled):
            writer.write_batch(batch)
            rows += batch.num_rows
    seal(folder / file)
    yield pa.RecordBatch.from_pylist([Written(file, rows)._asdict()])


def confirm(folder: Path, reports: Iterable[tuple[str, int]]) -> None:
    """Raise unless the driver finds each file as its task reported it."""
    for file, rows in reports:
        try:
            found = pq.read_metadata(folder / file).num_rows
        except (OSError, pa.ArrowException) as error:
            raise _mismatch(folder / file, rows, f"cannot read it ({error})") from error
        if found != rows:
            raise _mismatch(folder / file, rows, f"finds {found:,}")


def _mismatch(path: Path, rows: int, finding: str) -> StorageError:
    return StorageError(
        f"a task wrote {rows:,} rows to {path}, but the driver {finding}. "
        "Every node must share that folder. Nothing was changed."
    )
