"""The parts of a program."""

from dataclasses import dataclass
from enum import Enum, StrEnum

from dynfo.errors import DynfoError, InvalidInput


class Layout(StrEnum):
    TABLES = "tables"
    VIEWS = "views"


class Kind(StrEnum):
    """What a query may use. Each kind allows all that the one before it does."""

    FIRST_ORDER = "first-order"
    HINT = "hint"  # also counting, to choose between two correct plans
    BULK = "bulk"  # also recursion; has no input when one edge changes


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
    """A base table. A scratch relation is empty between statements."""

    name: str
    means: str
    columns: str
    scratch: bool = False
    initial: str = ""  # a SELECT of its rows in the empty graph
    weight: int = 1  # how full a scratch relation gets beside the others; for speed alone


@dataclass(frozen=True)
class View:
    name: str
    means: str
    select: str
    kind: Kind = Kind.FIRST_ORDER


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
        return self.body.lstrip().startswith(("SELECT", "WITH"))


@dataclass(frozen=True)
class Step:
    """One query of an update, and what to do with its rows.

    The SELECT reads the statement's rows as `{inserted}` and `{deleted}`. A step that is not
    `routine` has no effect when one valid edge changes between vertices that exist, so a back
    end that knows this much may leave it out.
    """

    name: str
    means: str
    action: Action
    target: Relation | None = None
    select: str = ""
    on: tuple[str, ...] = ()
    sets: tuple[str, ...] = ()
    is_sparse: bool = False  # each column of `on` has few values; for speed alone
    kind: Kind = Kind.FIRST_ORDER
    routine: bool = True
    error: type[DynfoError] = InvalidInput
