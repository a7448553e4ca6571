"""A PostgreSQL server of one's own, from the binaries on this machine.

It lives in a temporary folder, and listens on a Unix socket there and nowhere else.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import mkdtemp
from types import TracebackType
from typing import Any, Self
from urllib.parse import quote

from dynfo.errors import NotFound, StorageError

BINARIES_VARIABLE = "DYNFO_POSTGRES_BIN"
_PLACES = ("usr/lib/postgresql/*/bin", "usr/pgsql-*/bin", "opt/homebrew/opt/postgresql*/bin")


def find_binaries() -> Path | None:
    """The folder that $DYNFO_POSTGRES_BIN names, or that of initdb on PATH or in a usual place."""
    if chosen := os.environ.get(BINARIES_VARIABLE):
        return Path(chosen)
    if initdb := shutil.which("initdb"):
        return Path(initdb).resolve().parent
    found = (file.parent for place in _PLACES for file in Path("/").glob(f"{place}/initdb"))
    return max(found, default=None)


class Server:
    """`settings` are lines of postgresql.conf. The role postgres needs no password."""

    def __init__(self, **settings: object) -> None:
        binaries = find_binaries()
        if binaries is None or sys.platform == "win32":
            raise NotFound(f"found no PostgreSQL server; install one, or set {BINARIES_VARIABLE}")
        self.binaries, self.folder = binaries, Path(mkdtemp(prefix="dynfo-pg-"))
        # PostgreSQL refuses to run as root.
        self.as_owner: dict[str, Any] = {"cwd": self.folder}
        if os.geteuid() == 0:
            shutil.chown(self.folder, "nobody")
            self.as_owner["user"] = "nobody"
        self._run(
            "initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"
        )
        given = {"listen_addresses": "", "unix_socket_directories": self.folder, **settings}
        with (self.folder / "data" / "postgresql.conf").open("a") as file:
            file.writelines(f"{name} = '{value}'\n" for name, value in given.items())
        self.start()

    def _run(self, program: str, *arguments: str) -> None:
        command = [str(self.binaries / program), "-D", str(self.folder / "data"), *arguments]
        done = subprocess.run(command, capture_output=True, text=True, **self.as_owner)
        if done.returncode:
            raise StorageError(f"{program} failed: {done.stderr.strip()}")

    def start(self) -> None:
        self._run("pg_ctl", "start", "--wait", "--log", str(self.folder / "log"))

    def stop(self, mode: str = "fast") -> None:
        self._run("pg_ctl", "stop", "--wait", "--mode", mode)

    def url(self, database: str = "postgres", user: str = "postgres") -> str:
        return f"postgresql://{user}@/{database}?host={quote(str(self.folder))}"

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        try:
            self.stop("immediate")
        finally:
            shutil.rmtree(self.folder, ignore_errors=True)
