"""Statistics of one column, from which the readers tell what the column holds."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from enum import Enum
from functools import cached_property
from itertools import pairwise

from dynfo.formats.columns import MISSING_WORDS, cell_at, is_number
from dynfo.formats.names import plain_form

MANY_ROWS = 20  # In this many rows, a pattern is unlikely to be an accident.

_date = re.compile(r"\d{4}[-/]\d\d[-/]\d\d|\d\d?[/.]\d\d?[/.]\d{4}\b|\d\d?:\d\d(:\d\d|$)").match


class Kind(Enum):
    WHOLE = "whole numbers"
    FRACTION = "fractions"
    DATE = "times"
    TEXT = "words"


def kind_of(cell: str) -> Kind:
    """The kind of a cell. A whole number must be in its `plain_form`."""
    if cell.removeprefix("-").isdecimal() and cell.isascii() and len(cell) < 40:
        return Kind.WHOLE
    return Kind.FRACTION if is_number(cell) else Kind.DATE if _date(cell) else Kind.TEXT


class Column:
    """A sample of the column at `index`, with each whole number in its `plain_form`."""

    def __init__(self, cells: Iterable[str], index: int) -> None:
        self.index, self.cells = index, list(map(plain_form, cells))
        self.counts = Counter(filter(None, self.cells))

    @classmethod
    def of(cls, rows: Sequence[Sequence[str]], index: int) -> "Column":
        return cls((cell_at(row, index) for row in rows), index)

    @cached_property
    def kind(self) -> Kind:
        kinds = Counter(kind_of(v) for v in self.counts if v.casefold() not in MISSING_WORDS)
        if kinds[Kind.FRACTION]:
            kinds[Kind.FRACTION] += kinds.pop(Kind.WHOLE, 0)
        return max(reversed(Kind), key=kinds.__getitem__)

    @cached_property
    def numbers(self) -> list[int]:
        """The values as integers, or an empty list if some value is not a whole number."""
        whole = all(kind_of(value) is Kind.WHOLE for value in self.counts)
        return [int(cell) for cell in self.cells if cell] if whole else []

    @property
    def is_key(self) -> bool:
        return len(self.counts) == len(self.cells)

    @property
    def is_counter(self) -> bool:
        count = len(self.cells)
        return any(self.numbers == list(range(first, first + count)) for first in (0, 1))

    @property
    def is_unix_time(self) -> bool:
        """Whether all values are times from 1998 to 2036, in seconds or a finer unit."""
        units = (10**8, 10**11, 10**14, 10**17) if self.numbers else ()
        return any(9 * unit < min(self.numbers) and max(self.numbers) < 21 * unit for unit in units)

    @property
    def is_clock(self) -> bool:
        """Whether these are Unix times, or rise by multiples of a step, as a sensor's times do."""
        steps = [b - a for a, b in pairwise(self.numbers) if a != b]
        return self.is_unix_time or (len(steps) > 1 and min(steps) > 0 and math.gcd(*steps) > 1)

    @property
    def is_category(self) -> bool:
        """Whether the column repeats a few words."""
        few = min(len(self.cells) // 2, max(12, len(self.cells) // 50))
        return self.kind is Kind.TEXT and len(self.counts) <= few

    @property
    def exceeds_ratings(self) -> bool:
        return max(self.numbers, default=0) > 10

    def overlap(self, other: "Column") -> float:
        """The Jaccard index of the two columns' sets of values."""
        common = len(self.counts.keys() & other.counts.keys())
        return common and common / (len(self.counts) + len(other.counts) - common)

    def loops(self, other: "Column") -> int:
        return sum(a == b != "" for a, b in zip(self.cells, other.cells, strict=True))

    def expected_loops(self, other: "Column") -> float:
        """The number of rows in which two independent columns would be equal."""
        return sum(n * other.counts[value] for value, n in self.counts.items()) / len(self.cells)
