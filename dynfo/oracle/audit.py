"""One run of the oracle: it compares relations in chunks or on a sample, and keeps the faults."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from random import Random

import numpy as np

from dynfo.oracle.decimals import PLACES, decimal
from dynfo.oracle.difference import array_difference, row_difference
from dynfo.oracle.reading import Integers, Reader
from dynfo.oracle.report import EXAMPLES, Fault, Report, Row, merged
from dynfo.oracle.source import Unreadable

# Rows of integers are a 2-D array, indexed by column first. A length takes two columns there, as
# in `Reader.arrays`. Rows that end in a list of integers (a word) are tuples.
Rows = Integers | list[Row]
Constants = dict[str, int]

CHUNK_VALUES = 3_000_000  # About this many expected values are in memory at a time.
VIEW_ROWS = 1_000_000  # A view expected to be larger is sampled.
SAMPLE_KEYS = 12


@dataclass(frozen=True)
class Expected:
    """The rows that a relation should hold, for each value of its column `key`."""

    relation: str
    columns: Sequence[str]
    key: str
    keys: Sequence[int]  # Ascending. No other key has rows.
    rows: Callable[[int], Rows]
    size: int  # A rough number of rows in all.
    # A random part of one key's rows, and the constants that select it.
    part: Callable[[int, Random], tuple[Constants, Rows]] | None = None
    # A quicker way to all rows: batches of about the given size, each with the next batch's key.
    batches: Callable[[int], Iterator[tuple[int | None, Rows]]] | None = None


def stack_columns(*columns: int | Sequence[int] | Integers) -> Integers:
    """Rows of integers. Any column but the last may be one number, which every row gets."""
    rows = np.empty((len(columns), np.size(columns[-1])), dtype=np.int64)
    for index, column in enumerate(columns):
        rows[index] = column
    return rows


class Audit:
    """The findings so far about one schema."""

    def __init__(
        self, reader: Reader, show: Callable[[str, float], None] = lambda *_: None
    ) -> None:
        self.reader = reader
        self._show = show
        self.not_first_order: list[tuple[str, str]] = []
        self.unchecked: list[str] = []
        self._checked: dict[str, None] = {}
        self.sampled: list[str] = []
        self._faults: dict[str, Fault] = {}

    def report(self) -> Report:
        return Report(
            tuple(self._faults.values()),
            tuple(self._checked),
            tuple(self.sampled),
            tuple(self.unchecked),
            tuple(self.not_first_order),
        )

    def record(self, fault: Fault) -> None:
        """Count the relation as checked, and keep the fault if it names anything wrong."""
        self._checked[fault.relation] = None
        if fault.missing or fault.extra or fault.note:
            earlier = self._faults.get(fault.relation)
            self._faults[fault.relation] = merged(earlier, fault) if earlier else fault

    def has_passed(self, relation: str) -> bool:
        return relation not in self._faults

    @contextmanager
    def reading(self, relation: str) -> Iterator[None]:
        """Count a relation as checked, and leave the block with a fault if it cannot be read."""
        self._checked[relation] = None
        self._show(relation, 0)
        try:
            yield
        except Unreadable as error:
            self.record(Fault(relation, note=f"cannot be read: {error}"))

    def expect_empty(self, relation: str, columns: Sequence[str]) -> None:
        with self.reading(relation):
            if rows := tuple(self.reader.rows(relation, columns, f"LIMIT {EXAMPLES}")):
                self.record(Fault(relation, extra=self.reader.count(relation), extra_examples=rows))

    def expect(self, expected: Expected) -> None:
        """Compare a table in full, and a view in full if it is small enough."""
        if not expected.keys:
            self.expect_empty(expected.relation, expected.columns)
            return
        with self.reading(expected.relation):
            if expected.size > VIEW_ROWS and self.reader.is_view(expected.relation):
                self.sampled.append(expected.relation)
                slices = _sample(expected)
            else:
                slices = _chunks(expected)
            for conditions, blocks, share in slices:
                self._compare(expected, conditions, blocks)
                self._show(expected.relation, share)

    def _compare(self, expected: Expected, conditions: list[str], blocks: list[Rows]) -> None:
        relation, columns = expected.relation, expected.columns
        clause = f"WHERE {' AND '.join(conditions)}" if conditions else ""
        if blocks and isinstance(blocks[0], np.ndarray):
            found = self.reader.arrays(relation, columns, clause)
            if len(found) != len(blocks[0]):
                raise Unreadable(f"its column {columns[-1]} has the wrong type")
            fault = array_difference(relation, np.concatenate(blocks, axis=1), found)
            self.record(_with_decimals(fault) if len(found) > len(columns) else fault)
        else:
            rows = self.reader.rows(relation, columns, clause)
            self.record(row_difference(relation, chain.from_iterable(blocks), rows))


def _with_decimals(fault: Fault) -> Fault:
    def joined(row: Row) -> Row:
        *others, whole, fraction = row
        return (*others, None if whole is None else decimal(whole * 10**PLACES + fraction, PLACES))

    return replace(
        fault,
        missing_examples=tuple(map(joined, fault.missing_examples)),
        extra_examples=tuple(map(joined, fault.extra_examples)),
    )


# Conditions, the rows that they should select, and the share of the work that is then done.
_Slices = Iterator[tuple[list[str], list[Rows], float]]


def _chunks(expected: Expected) -> _Slices:
    """Ranges of the key that together select every row, whatever its key."""
    name = expected.key
    lower: list[str] = []
    for stop, blocks in _batches(expected):
        if stop is None:
            yield lower, blocks, 1
        else:
            yield [*lower, f"{name} < {stop}"], blocks, stop / (expected.keys[-1] + 1)
            lower = [f"{name} >= {stop}"]
    if lower:
        yield [f"{name} IS NULL"], [], 1


def _batches(expected: Expected) -> Iterator[tuple[int | None, list[Rows]]]:
    if expected.batches:
        for stop, rows in expected.batches(CHUNK_VALUES // len(expected.columns)):
            yield stop, [rows]
        return
    blocks: list[Rows] = []
    values = 0
    for key in expected.keys:
        if values >= CHUNK_VALUES:
            yield key, blocks
            blocks, values = [], 0
        blocks.append(expected.rows(key))
        values += _memory_use(blocks[-1])
    yield None, blocks


def _sample(expected: Expected) -> _Slices:
    """The rows of some seeded keys, or a part of each if they would be more than VIEW_ROWS."""
    random = Random(f"{expected.relation} {expected.size}")
    keys = random.sample(expected.keys, min(SAMPLE_KEYS, len(expected.keys)))
    too_wide = expected.size * len(keys) > VIEW_ROWS * len(expected.keys)
    for done, key in enumerate(keys, 1):
        if expected.part and too_wide:
            constants, rows = expected.part(key, random)
        else:
            constants, rows = {}, expected.rows(key)
        constants = {expected.key: key, **constants}
        conditions = [f"{column} = {value}" for column, value in constants.items()]
        yield conditions, [rows], done / len(keys)


def _memory_use(rows: Rows) -> int:
    if isinstance(rows, np.ndarray):
        return rows.size
    # A Python tuple takes the memory of some 40 array values, and each item of its list 3.
    return sum(40 + 3 * len(row[-1]) for row in rows)
