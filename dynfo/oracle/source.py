"""What the oracle needs from a database engine. Each back end implements it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, runtime_checkable

from numpy.typing import NDArray

from dynfo.errors import StorageError


class Unreadable(StorageError):
    """A relation is absent, lacks a column, or fails when read."""


class Table(NamedTuple):
    """A table or a view. Its types are spelt as in BIGINT, DECIMAL(34,14) and INTEGER[]."""

    qualified_name: str  # quoted, for use after FROM
    is_view: bool
    types: Mapping[str, str]  # by column, in their order


@runtime_checkable
class Source(Protocol):
    """One connection, inside the caller's transaction. A query that fails raises `Unreadable`."""

    def fold(self, name: str) -> str:
        """The form in which the engine compares quoted names of schemas, tables and columns."""

    def tables(self, schema: str) -> Mapping[str, Table]:
        """The tables and views of a schema by name. A schema that does not exist has none."""

    def rows(self, query: str, parameters: Sequence[object] = ()) -> Iterator[tuple[Any, ...]]:
        """The rows of a standard SELECT, whose parameters are $1, $2 and so on."""

    def arrays(self, query: str) -> list[NDArray[Any]]:
        """Each column of a SELECT of integers and booleans, masked where it is NULL."""

    def rows_of_user_sql(self, query: str) -> list[tuple[Any, ...]]:
        """The rows of a SELECT that contains a user's SQL, under the engine's default settings.

        Text that is more than one statement is `Unreadable`, and is not run.
        """
