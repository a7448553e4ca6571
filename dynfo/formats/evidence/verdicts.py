"""What the evidence can come to, and how a doubt is put to the user."""

from enum import Enum, auto

from dynfo.errors import FormatError
from dynfo.formats.columns import NAME_ENDS
from dynfo.formats.table import Table

MANY = 20  # From this many rows on, a pattern is no accident.


class Verdict(Enum):
    NO = auto()
    SPLIT = auto()
    YES = auto()


def is_settled(table: Table) -> bool:
    options = table.source.options
    return options.source is not None or options.format == "edgelist" or table.is_konect


def in_doubt(table: Table, doubt: str, format: str, line: int | None = None) -> FormatError:
    cause = f"{doubt}; give format={format!r} (--format {format}), or {NAME_ENDS}"
    return table.source.error(cause, line or table.head[0][0])
