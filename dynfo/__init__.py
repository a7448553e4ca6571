"""Graph answers that stay true inside DuckDB, kept by first-order SQL."""

from importlib import import_module
from typing import TYPE_CHECKING

from dynfo.errors import (
    Conflict,
    DynfoError,
    FormatError,
    GraphWarning,
    InvalidInput,
    NotALineGraph,
    NotFound,
    NotInClass,
    SqlError,
    StorageError,
    TooLarge,
)

# The rest is imported at first use, so that a command pays only for what it needs.
_HOMES = {
    "driver.connecting": ("connect",),
    "driver.database": ("Database",),
    "driver.failures": ("Impact", "Ranking"),
    "driver.graph": ("Graph",),
    "formats": ("read_graph",),
    "labels": ("LineLabel", "labels_adjacent"),
    "links": ("Links",),
    "programs.distances.changes": ("Changes", "DistanceChange"),
    "programs.states": ("Status",),
    "roots": ("RootGraph", "root_graph"),
}
_MODULES = ("draw", "formats", "harness", "labels", "logic", "oracle", "precompute", "programs")

if TYPE_CHECKING:
    from dynfo.driver.connecting import connect
    from dynfo.driver.database import Database
    from dynfo.driver.failures import Impact, Ranking
    from dynfo.driver.graph import Graph
    from dynfo.formats import read_graph
    from dynfo.labels import LineLabel, labels_adjacent
    from dynfo.links import Links
    from dynfo.programs.distances.changes import Changes, DistanceChange
    from dynfo.programs.states import Status
    from dynfo.roots import RootGraph, root_graph
else:

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return import_module(f"dynfo.{name}")
        for home, names in _HOMES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(f"dynfo.{home}"), name))
        raise AttributeError(f"module 'dynfo' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "Changes",
    "Conflict",
    "Database",
    "DistanceChange",
    "DynfoError",
    "FormatError",
    "Graph",
    "GraphWarning",
    "Impact",
    "InvalidInput",
    "LineLabel",
    "Links",
    "NotALineGraph",
    "NotFound",
    "NotInClass",
    "Ranking",
    "RootGraph",
    "SqlError",
    "Status",
    "StorageError",
    "TooLarge",
    "connect",
    "labels_adjacent",
    "read_graph",
    "root_graph",
]
