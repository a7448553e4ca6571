"""A graph on disk: Parquet files that never change, and a manifest that names the current ones.

Renaming a new manifest into place is the commit. Files that no manifest names are garbage.

A graph is a folder NAME.dynfo, with its files in data/. A byte of the name other than an ASCII
letter, a digit, `_` or `-` is written ~XX. These are the fields of manifest.json:

format, commit   1, or 2 with weights; and an id of this version. Another format is refused.
weighted         true, in format 2 only. `l` is then the length plus 10^-14 for each hop.
programs, names  What is maintained; and text, integer or auto.
relations        The files of vertex, edge, universe and arc, and _place if there are coordinates.
side             The side of a tile: 4 * sqrt(n) at the first load, between 350 and 4,000.
tiles            Each has v, x, file and rows. It holds the rows of `level` whose v and x, divided
                 by `side`, give those two.
retired          The files of the version before, which a reader may still have open.

Delta Lake is not used, as its commit covers one table, and the tiles must change together with the
other relations.
"""

import fcntl
import json
import os
import re
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote
from uuid import uuid4

from dynfo.backends.spark.files import inherit, make_durable, make_folder, seal
from dynfo.errors import Conflict, InvalidInput, NotFound, StorageError

FORMATS = (1, 2)  # A weighted graph has format 2.
Manifest = dict[str, Any]

_SUFFIX, _MANIFEST = ".dynfo", "manifest.json"
_FIELDS = {"programs", "names", "side", "relations", "tiles", "retired"}
_HEAD = 64  # bytes, which hold the format and the id of the commit


class Tile(NamedTuple):
    """The file with the rows of `level` for which `v // side` and `x // side` are v and x."""

    v: int
    x: int
    file: str
    rows: int


def root_path(root: str | os.PathLike[str]) -> Path:
    if re.match(r"\w+://", os.fspath(root)):
        raise InvalidInput(f"the tiles' folder is a path that every node has mounted, not {root!r}")
    path = Path(root).expanduser().resolve()
    if set(str(path)) & set("*?[]{}\\"):
        raise InvalidInput(f"Spark would read the tiles' folder {str(path)!r} as a pattern")
    return path


def graph_names(root: Path) -> list[str]:
    folders = (manifest.parent.stem for manifest in root.glob(f"*{_SUFFIX}/{_MANIFEST}"))
    return sorted(unquote(folder.replace("~", "%")) for folder in folders)


class Folder:
    def __init__(self, root: Path, name: str) -> None:
        plain = re.sub(rb"[^\w-]", lambda byte: b"~%02X" % byte[0][0], name.encode()).decode()
        self.name, self.path = name, root / f"{plain}{_SUFFIX}"
        self._manifest, self._lock = self.path / _MANIFEST, self.path / "lock"

    def exists(self) -> bool:
        return os.access(self._manifest, os.F_OK)

    def head(self) -> bytes | None:
        """The manifest's first bytes, which differ for each commit and are cheap to read."""
        try:
            with self._manifest.open("rb") as file:
                return file.read(_HEAD)
        except FileNotFoundError:
            return None

    def read(self) -> Manifest:
        try:
            manifest: Manifest = json.loads(self._manifest.read_bytes())
            version = manifest["format"]
        except FileNotFoundError:
            raise NotFound(f"no graph is named {self.name!r} in {self.path.parent}") from None
        except (ValueError, LookupError, TypeError) as error:
            raise StorageError(f"{self._manifest} is damaged: {error!r}") from error
        if version not in FORMATS:
            raise StorageError(
                f"the graph {self.name!r} has format {version}, and this release of dynfo reads "
                f"formats up to {FORMATS[-1]}; upgrade dynfo. Nothing was changed."
            )
        required = _FIELDS | {"weighted"} if version > 1 else _FIELDS
        if missing := required - manifest.keys():
            raise StorageError(f"{self._manifest} is damaged: it lacks {min(missing)}")
        return manifest

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The kernel drops the lock with its process, so a killed writer leaves none behind."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        make_folder(self.path)
        with suppress(FileExistsError):
            self._lock.touch(exist_ok=False)
            inherit(self._lock, 0o666)
        with self._lock.open("a") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                # Whoever dropped the graph just now has taken this file away.
                if not os.path.samestat(os.fstat(lock.fileno()), self._lock.stat()):
                    raise BlockingIOError
            except (BlockingIOError, FileNotFoundError):
                raise Conflict(
                    f"another writer holds the graph {self.name!r} in {self.path.parent}; "
                    "nothing changed"
                ) from None
            make_folder(self.path / "data")
            yield

    def publish(self, manifest: Manifest) -> None:
        """The files of the version before stay for one more commit, for current readers."""
        retired = _files(self.read()) - _files(manifest) if self.head() else set()
        head = {"format": manifest["format"], "commit": uuid4().hex}
        pending = self.path / "data" / f"{head['commit']}.json"
        pending.write_text(json.dumps(head | manifest | {"retired": sorted(retired)}))
        seal(pending)
        make_durable(pending.parent)
        pending.replace(self._manifest)
        make_durable(self.path)

    def withdraw(self) -> None:
        self._manifest.unlink()

    def sweep(self, spared: Collection[Path] = ()) -> None:
        """Delete old versions, and what failed or killed writers left. It needs the lock."""
        kept = set()
        if self.head() is not None:
            manifest = self.read()
            kept = _files(manifest) | set(manifest["retired"])
        for path in (self.path / "data").iterdir():
            if f"data/{path.name}" in kept or path in spared:
                continue
            if path.is_dir():
                shutil.rmtree(path, ignore_errors=True)
            else:
                path.unlink(missing_ok=True)
        if not kept:
            (self.path / "data").rmdir()
            self._lock.unlink()
            self.path.rmdir()


def _files(manifest: Manifest) -> set[str]:
    return {*manifest["relations"].values(), *(tile["file"] for tile in manifest["tiles"])}
