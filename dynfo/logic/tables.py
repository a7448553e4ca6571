"""What a program's Python code sees of a graph. A back end provides it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from dynfo.logic.model import Layout, Shape, Step

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Edges: TypeAlias = "NDArray[np.int32]"  # ids: one for each row, or two
Columns: TypeAlias = "Mapping[str, NDArray[Any]]"
# Takes ascending roots and targets, a matrix of integers l with -1 for no row, and SQL for the
# value to store for l.
PairAppender: TypeAlias = "Callable[[Edges, Edges, NDArray[Any], str], None]"


@dataclass(frozen=True)
class Obstacle:
    """Why a graph is outside a class."""

    reason: str
    witness: tuple[int, ...] = ()


class Tables(Protocol):
    """Each method takes a template, and the values of its parameters."""

    @property
    def name(self) -> str: ...

    @property
    def shape(self) -> Shape: ...

    @property
    def layout(self) -> Layout: ...

    def rows(self, template: str, *parameters: object) -> list[tuple[Any, ...]]: ...

    def value(self, template: str, *parameters: object) -> Any: ...

    def columns(self, template: str, *parameters: object) -> Columns: ...

    def frequent_rows(
        self, template: str, *parameters: object, **texts: str
    ) -> list[tuple[Any, ...]]:
        """For a query whose plan is worth keeping. `texts` fill in further placeholders."""

    def frequent_columns(self, template: str) -> Columns: ...

    def pairs(self, template: str) -> Edges: ...

    def write(self, template: str, *parameters: object) -> None: ...

    def write_from(self, template: str, columns: Columns) -> None:
        """The statement reads the arrays as the table `dynfo_rows`."""

    def append(self, relation: str, **columns: "NDArray[Any]") -> None: ...

    def pair_appender(self, relation: str, arcs: Edges) -> PairAppender:
        """For filling a relation (v, x, l) of the graph with these arcs, a band of roots a time."""

    def fill_level(self, roots: Edges) -> None:
        """Run the search from these roots in SQL, and add its rows to `level`."""

    def without_triggers(self) -> AbstractContextManager[None]:
        """In the block, tables may be dropped and made again."""

    def run_steps(self, steps: Sequence[Step]) -> None:
        """Run steps of a precomputation, which read no statement's rows."""

    def refilling(self, relations: Sequence[str]) -> AbstractContextManager[None]:
        """Empty these relations, for the block to fill. The shape may change with the size."""
