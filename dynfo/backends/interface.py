"""What the driver asks of a back end. With `Store`, this is all that it knows of one."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from types import FrameType
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol

from dynfo.backends.blueprint import Blueprint
from dynfo.backends.followed import Followed, Request
from dynfo.backends.store import Store
from dynfo.formats import GraphData, Name
from dynfo.logic import Event
from dynfo.programs.distances.changes import Changes

if TYPE_CHECKING:
    from dynfo.oracle import Report

Strategy = Literal["auto", "step", "rebuild"]
Parameters = Sequence[object] | Mapping[str, object] | None


class Edit(NamedTuple):
    """One valid change of a vertex or an edge. An edge that is there is spelled as it is stored."""

    event: Event
    names: tuple[Name, ...]
    weight: int | None = None  # the new one, in millionths


class Following(NamedTuple):
    """What a graph follows, and how many of the rows that `where` counts make no edge.

    Of several `Links`, each text lists the values of all, with commas between them.
    """

    table: str
    source: str
    target: str
    weight: str | None
    where: str | None
    loops: int
    null_ends: int

    @classmethod
    def of(cls, followed: Followed, loops: int, null_ends: int) -> "Following":
        rows = [(x.place.title, x.source, x.target, x.weight, x.where) for x in followed.links]
        texts: list[Any] = [", ".join(filter(None, c)) or None for c in zip(*rows, strict=True)]
        return cls._make([*texts, loops, null_ends])


class Engine(Protocol):
    """One graph: its updates and its upkeep. Queries go through `store`."""

    @property
    def store(self) -> Store: ...

    def reading(self) -> AbstractContextManager[object]:
        """Holds the lock. A query in the block sees the latest version."""

    def distances_from(self, *ids: int, to: int | None = None) -> AbstractContextManager[object]:
        """In the block, `level` has the rows from these ids: all, or at least those `to` one."""

    def writing(self, *, keep: bool = True) -> AbstractContextManager[None]:
        """A transaction, or a part of the one that is open. `keep=False` takes it back."""

    def update(self, edits: Sequence[Edit], names: str) -> Changes | None:
        """Make the edits of one verb, whose names are of this type, while `writing`."""

    def apply(self, edits: Sequence[Edit], names: str, strategy: Strategy) -> None:
        """The same for a batch."""

    def tidy(self, changes: Changes | None = None) -> None:
        """Upkeep after a commit, which changes no row. `changes` may show that none is due."""

    def following(self) -> Following | None: ...

    def link_rows(
        self, *, by: str | None = None, where: str | None = None
    ) -> list[tuple[Name, Name, int, Any]]:
        """Each row that counts and gives an edge, once for each of the graph's `Links`.

        A row is its source and its target, as names of vertices and in the row's own order; its
        weight in millionths, which is 1,000,000 without weights; and a value. The value is that
        of the column `by`, or of the condition `where` with false for NULL, or else None.
        InvalidInput names an unknown column or a faulty condition.
        """

    def demand_rows(self, table: str) -> list[tuple[Any, Any, Any]]:
        """The columns source, target and volume of a table or view, with their values unchecked.

        NotFound names a missing table, and InvalidInput a missing column.
        """

    def check(self) -> "Report": ...

    def refresh(self, *, compares: bool = True) -> list[str]:
        """If it `compares`, it also reads a followed table for writes that were missed."""

    def repair(self, *, compact: bool = False) -> list[str]:
        """Rebuild, and tell which repeats were merged. `compact` also frees unused ids."""


class Backend(Protocol):
    """The graphs of one database."""

    @property
    def lock(self) -> AbstractContextManager[object]: ...

    @property
    def takes_sql(self) -> bool:
        """Whether any client may write with SQL, and not the driver alone."""

    @property
    def connection(self) -> Any:
        """The engine's own."""

    @property
    def is_read_only(self) -> bool: ...

    @property
    def notes(self) -> list[str]:
        """Sentences for `dynfo info` on how the engine is used."""

    def graphs(self) -> list[str]: ...

    def open(self, name: str) -> Engine:
        """The same engine each time, brought up to date. The name is one of `graphs`."""

    def check_free(self, name: str, *, replace: bool) -> None: ...

    def rehearse(self, blueprint: Blueprint) -> None:
        """Raise InvalidInput, and name the part, if the engine cannot run a user's program."""

    def create(
        self, blueprint: Blueprint, enforced: tuple[str, ...], data: GraphData, *, replace: bool
    ) -> Engine:
        """If it fails, a graph that it would have replaced stays."""

    def follow(
        self,
        blueprint: Blueprint,
        enforced: tuple[str, ...],
        asked: Request,
        *,
        replace: bool,
    ) -> Engine:
        """Like `create`, with the edges of the user's tables."""

    def drop(self, name: str) -> None: ...

    def sql(self, query: str, parameters: Parameters, caller: FrameType) -> Any:
        """Run a user's SQL. An engine may look for data frames among the caller's variables."""

    def close(self) -> None: ...
