"""The parts of a program."""

import re
from dataclasses import KW_ONLY, dataclass, field
from enum import Enum, StrEnum
from functools import cache
from typing import Literal, Self

from dynfo.errors import DynfoError, InvalidInput
from dynfo.logic.templates import fill


class Layout(StrEnum):
    TABLES = "tables"
    VIEWS = "views"
    CELLS = "cells"


@dataclass(frozen=True)
class Shape:
    """The kind of a graph. A followed one takes its edges from a table of the user's.

    `depth` is the number of levels in the layout `cells`, or 0 for the flat cells of format 2.
    """

    weighted: bool = False
    directed: bool = False
    followed: bool = False
    depth: int = 1
    coloured: bool = False  # `vertex` has a column colour

    @property
    def updates_one_edge(self) -> bool:
        """Whether the steps of an UPDATE can meet a change of exactly one edge."""
        return self.weighted or self.followed


PLAIN = Shape()


class Kind(StrEnum):
    """What a query may use. Each kind allows all that the one before it does."""

    FIRST_ORDER = "first-order"
    HINT = "hint"  # also counting, to choose between two correct plans
    BULK = "bulk"  # also recursion; has no input when one edge changes
    CATALOG = "catalog"  # a view on the installation, and not on the graph


class Event(Enum):
    """A statement on one of the two tables that users write to."""

    VERTEX_INSERT = ("vertex", "INSERT")
    VERTEX_DELETE = ("vertex", "DELETE")
    VERTEX_UPDATE = ("vertex", "UPDATE")
    EDGE_INSERT = ("edge", "INSERT")
    EDGE_DELETE = ("edge", "DELETE")
    EDGE_UPDATE = ("edge", "UPDATE")

    def __init__(self, table: str, verb: str) -> None:
        self.table, self.verb = table, verb


EDGE_EVENTS = (Event.EDGE_INSERT, Event.EDGE_DELETE, Event.EDGE_UPDATE)


class Action(StrEnum):
    """What a step does with the rows of its SELECT."""

    INSERT = "insert"  # add them to the target, column by position
    DELETE = "delete"  # remove the target's rows that agree with one of them `on` some columns
    UPDATE = "update"  # copy the columns in `sets` to those rows
    REWRITE = "rewrite"  # the same, where the SELECT reads those rows first, AS kept
    CLEAR = "clear"  # empty the target; there is no SELECT
    REFUSE = "refuse"  # fail the statement with the `message` of a row, if there is one


@dataclass(frozen=True)
class Relation:
    """A base table. A scratch relation is empty between statements.

    No two rows agree on `key`. Steps find rows by a prefix of `key`, or of one of the `lookups`.
    `size` says whether the change of one edge leaves one row in it, or it can have a row for each
    pair of vertices. A back end chooses its indexes and its storage from these three.
    """

    name: str
    means: str
    columns: str
    scratch: bool = False
    initial: str = ""  # a SELECT of its rows in the empty graph
    weight: int = 1  # a hint for DuckDB: how full a scratch relation gets beside the others
    distinct: bool = False  # a scratch relation that is read without its repeated rows
    _: KW_ONLY
    key: tuple[str, ...] = ()
    lookups: tuple[tuple[str, ...], ...] = ()
    size: Literal["one", "linear", "pairs"] = "linear"

    @property
    def column_names(self) -> tuple[str, ...]:
        """
        >>> Relation("r", "", 'x INTEGER, "a b" DECIMAL(9, 2)').column_names
        ('x', '"a b"')
        """
        return _column_names(self.columns)


@cache
def _column_names(columns: str) -> tuple[str, ...]:
    if set(columns).isdisjoint("(\"'-/"):  # sqlglot is slow to import, and most need no parser.
        return tuple(column.split()[0] for column in columns.split(",") if column.strip())
    from dynfo.logic.parsing import column_definitions

    return tuple(column.this.sql("duckdb") for column in column_definitions(columns))


@dataclass(frozen=True)
class View:
    name: str
    means: str
    select: str
    kind: Kind = Kind.FIRST_ORDER
    joins_in_memory: bool = field(default=False, kw_only=True)  # as for a step


@dataclass(frozen=True)
class Macro:
    """A table macro if `body` is a query, and a scalar macro otherwise."""

    name: str
    means: str
    parameters: tuple[str, ...]
    body: str
    kind: Kind = Kind.FIRST_ORDER

    @property
    def is_table(self) -> bool:
        return bool(re.match(r"(?i)\s*(SELECT|WITH|FROM)\b", self.body))


@dataclass(frozen=True)
class Step:
    """One query of an update, and what to do with its rows.

    The SELECT reads the statement's rows as `{inserted}` and `{deleted}`. A step that is not
    `routine` has no effect when one valid edge changes between vertices that exist, so a back
    end that knows this much may leave it out. A bulk step is never routine, unless it says that it
    is `for_one_edge` too.
    """

    name: str
    means: str
    action: Action
    target: Relation | None = None
    select: str = ""
    on: tuple[str, ...] = ()
    sets: tuple[str, ...] = ()
    is_sparse: bool = False  # a hint for DuckDB: each column of `on` has few values
    kind: Kind = Kind.FIRST_ORDER
    routine: bool = True
    error: type[DynfoError] = InvalidInput  # what a refusal raises
    for_one_edge: bool = False
    doubts_client: bool = False  # a guard against writes that the engine fires no trigger for
    has_witness: bool = False  # a refusal's SELECT also gives `witness`, a list of names
    in_place: tuple[str, str] | None = None  # a rewrite's new value, and what else it reads
    # A hint for DuckDB: a condition, cheap to scan by, that each row `kept` to be changed meets.
    narrowing: str = field(default="", kw_only=True)
    # A hint for PostgreSQL: it picks stored rows by `column IN (query)`, and joins them in memory.
    joins_in_memory: bool = field(default=False, kw_only=True)

    @classmethod
    def rewrite(
        cls,
        name: str,
        means: str,
        target: Relation,
        *,
        on: tuple[str, ...],
        column: str,
        value: str,
        others: str,
    ) -> Self:
        """Set `column` to `value` in the rows, called `kept`, that join with `others`."""
        select = fill(
            "SELECT {key}, {value} AS {column}\nFROM {target} AS kept, {others}",
            key=", ".join(f"kept.{key}" for key in on),
            value=value,
            column=column,
            target=f"{{{target.name}}}",
            others=others,
        )
        return cls(
            name, means, Action.REWRITE, target, select, on, (column,), in_place=(value, others)
        )

    @property
    def forgets(self) -> bool:
        """Whether it empties a relation that describes the statement before."""
        return self.action is Action.CLEAR and not (self.target and self.target.scratch)
