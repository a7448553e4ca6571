"""One graph: `level` in tiles, and the relations of linear size in the driver's memory.

Those are tables of a private DuckDB database without triggers, and so is the list of tiles.
Rolling that database back therefore undoes an update, and a commit writes it out as a version.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import duckdb
import pyarrow as pa

from dynfo.backends.blueprint import identifier, literal
from dynfo.backends.duck import installation
from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.backends.duck.session import Session
from dynfo.backends.duck.store import DuckStore
from dynfo.backends.record import Part
from dynfo.backends.spark.files import Written, confirm, new_file, seal
from dynfo.backends.spark.folder import Folder, Manifest, Tile
from dynfo.errors import InvalidInput, StorageError
from dynfo.logic import Layout, Shape
from dynfo.programs import lengths
from dynfo.programs.distances.relations import LEVEL

SAVED = ("vertex", "edge", "universe", "arc")
PLACES = "_place"  # saved too, if the graph came with coordinates


class TileStore(DuckStore):
    def __init__(self, folder: Folder, *, read_only: bool) -> None:
        super().__init__(Session(duckdb.connect()), DuckBlueprint(folder.name, (), Layout.VIEWS))
        self.folder, self._read_only = folder, read_only
        self.spared: set[Path] = set()  # Scratch files that this write must not delete.
        self.is_changed = False
        self._head: bytes | None = None
        self._is_writing = self._is_reading = False

    def reset(self, blueprint: DuckBlueprint, side: int) -> None:
        """Replace the driver's tables by those of an empty graph."""
        self.blueprint = blueprint
        self.session.write(f"DROP SCHEMA IF EXISTS {identifier(self.name)} CASCADE")
        self.write_all(installation.create_tables(blueprint))
        self.create_readers()
        self.write("CREATE TABLE {tile} (v INTEGER, x INTEGER, file VARCHAR, rows BIGINT)")
        self.write("CREATE TABLE {tiling} AS SELECT ? AS side", side)

    @property
    def side(self) -> int:
        return int(self.value("SELECT side FROM {tiling}"))

    @property
    def has_level(self) -> bool:
        return LEVEL in self.blueprint.relations

    def tiles(self, condition: str = "true") -> list[Tile]:
        return [Tile(*row) for row in self.rows(f"FROM {{tile}} WHERE {condition} ORDER BY v, x")]

    def paths(self, files: Sequence[Tile | Written]) -> list[str]:
        return [str(self.folder.path / each.file) for each in files]

    def level(self, condition: str = "true") -> str:
        """A query for the rows of the tiles whose place meets the condition."""
        return level_view(self.paths(self.tiles(condition)), self.shape)

    def take_tiles(self, tiles: Sequence[Tile]) -> None:
        """Record the tiles that tasks wrote. One without rows has no file, and is removed."""
        confirm(self.folder.path, [(tile.file, tile.rows) for tile in tiles if tile.rows])
        self._list_tiles(tiles)

    def _list_tiles(self, tiles: Sequence[Tile]) -> None:
        if tiles:
            with self.offering(pa.Table.from_pylist([tile._asdict() for tile in tiles])):
                self.write("DELETE FROM {tile} WHERE (v, x) IN (SELECT v, x FROM dynfo_rows)")
                self.write("INSERT INTO {tile} FROM dynfo_rows WHERE rows > 0")

    def arrow(self, template: str) -> pa.Table:
        with self.session.guarded() as connection:
            return connection.sql(self.blueprint.sql(template)).to_arrow_table()

    @contextmanager
    def offering(self, table: pa.Table) -> Iterator[None]:
        """Statements in the block read `table` as `dynfo_rows`."""
        with self.session.guarded() as connection:
            connection.register("dynfo_rows", table)
            yield
            connection.unregister("dynfo_rows")

    @contextmanager
    def without_triggers(self, *, unchecked: bool = False) -> Iterator[None]:
        yield
        self.write("UPDATE {dynfo_graph} SET names = ?", self.blueprint.names)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """The block sees the latest version, and that one alone."""
        with self.session.lock:
            if self._is_reading or self._is_writing:
                yield
                return
            self._load_latest()
            self._is_reading = True
            try:
                yield
            finally:
                self._is_reading = False

    @contextmanager
    def writing(self, *, keep: bool = True, afresh: bool = False) -> Iterator[None]:
        """Lock the graph, and commit the block's changes as its next version unless it fails."""
        with self.session.lock:
            if self._is_writing:
                if afresh:
                    raise InvalidInput("a graph cannot be replaced or dropped inside its own batch")
                with self.session.transaction(keep=keep):
                    yield
                return
            if self._read_only:
                raise StorageError(f"the graph {self.name!r} was opened read-only")
            with self._locked():
                if not afresh:
                    self._load_latest()
                # Unless the block ends well, the next one reads the graph from disk again.
                head, self._head, self.is_changed = self._head, None, False
                with self.session.transaction(keep=keep):
                    yield
                    if keep and self.is_changed:
                        with _file_errors():
                            self.folder.publish(self._save())
                            head = self.folder.head()
                self._head = head if keep else None

    @contextmanager
    def _locked(self) -> Iterator[None]:
        with ExitStack() as stack:
            with _file_errors():
                stack.enter_context(self.folder.locked())
            self._is_writing, self.spared = True, set()
            try:
                yield
            finally:
                self._is_writing = False
                # Garbage that stays now goes with the next write.
                with suppress(OSError):
                    self.folder.sweep(self.spared)

    def _save(self) -> Manifest:
        places = [PLACES] if Part("table", PLACES) in self.present() else []
        relations = {relation: new_file(relation) for relation in (*SAVED, *places)}
        for relation, file in relations.items():
            self.write(f"COPY {{{relation}}} TO ? (FORMAT parquet)", str(self.folder.path / file))
            seal(self.folder.path / file)
        return {
            "format": self.blueprint.format,
            **({"weighted": True} if self.shape.weighted else {}),
            "programs": self.blueprint.programs,
            "names": self.blueprint.names,
            "side": self.side,
            "relations": relations,
            "tiles": [tile._asdict() for tile in self.tiles()],
        }

    def _load_latest(self) -> None:
        with _file_errors():
            head = self.folder.head()
            if head is not None and head == self._head:
                return
            manifest = self.folder.read()
        with self.session.transaction():
            programs, names = tuple(manifest["programs"]), manifest["names"]
            weighted = manifest.get("weighted", False)
            blueprint = DuckBlueprint(self.name, programs, Layout.VIEWS, names, weighted=weighted)
            self.reset(blueprint, manifest["side"])
            files = {
                r: parquet([str(self.folder.path / f)]) for r, f in manifest["relations"].items()
            }
            for relation in SAVED:
                self.write(f"INSERT INTO {{{relation}}} FROM {files[relation]}")
            if PLACES in files:
                self.write(f"CREATE TABLE {{{PLACES}}} AS FROM {files[PLACES]}")
            self._list_tiles([Tile(**tile) for tile in manifest["tiles"]])
        self._head = head


def parquet(paths: Sequence[str]) -> str:
    """The files as a table of DuckDB. A folder named like `v=1` is no column."""
    return f"read_parquet([{', '.join(map(literal, paths))}], hive_partitioning = false)"


@contextmanager
def _file_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StorageError(f"the tiles' folder cannot be used: {error}") from error


def level_view(paths: Sequence[str], shape: Shape) -> str:
    nothing = f"SELECT 0 AS v, 0 AS x, CAST(0 AS {lengths.length_type(shape)}) AS l WHERE false"
    return f"FROM {parquet(paths)}" if paths else nothing
