"""The difference of two multisets of rows, both ways."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dynfo.oracle.reading import Integers
from dynfo.oracle.report import EXAMPLES, Fault, Row, fault_of, merged


def row_difference(relation: str, expected: Iterable[Row], found: Iterable[Row]) -> Fault:
    """Compare rows of any hashable values."""
    wanted, present = Counter(expected), Counter(found)
    if wanted.items() == present.items():
        return Fault(relation)
    return fault_of(relation, (wanted - present).elements(), (present - wanted).elements())


def array_difference(relation: str, expected: Integers, found: Sequence[NDArray[Any]]) -> Fault:
    """Compare rows of integers, given as columns, by packing each row into one number."""
    if not expected.size:
        return _all_extra(relation, found, np.ones(len(found[0]), dtype=bool))
    lows, highs = expected.min(axis=1), expected.max(axis=1)
    # A row with a NULL or a value out of range cannot be packed, and is extra anyway.
    stray = np.zeros(len(found[0]), dtype=bool)
    for column, low, high in zip(found, lows, highs, strict=True):
        stray |= np.ma.filled((column < low) | (column > high), True)
    fault = _all_extra(relation, found, stray)
    if fault.extra:
        found = [column[~stray] for column in found]

    sizes = highs - lows + 1
    if np.prod(sizes, dtype=float) >= 2.0**62:
        if _are_equal_by_key(expected, found, lows, sizes):
            return fault
        return merged(fault, row_difference(relation, _rows(expected), _rows(found)))
    wanted, present = (np.sort(_packed(rows, lows, sizes)) for rows in (expected, found))
    if np.array_equal(wanted, present):
        return fault

    def surplus(these: Integers, others: Integers) -> tuple[int, tuple[Row, ...]]:
        keys, counts = np.unique(these, return_counts=True)
        counts -= np.searchsorted(others, keys, "right") - np.searchsorted(others, keys, "left")
        digits = np.unravel_index(keys[counts > 0][:EXAMPLES], sizes.tolist())
        columns = [(d + low).astype(c.dtype) for d, low, c in zip(digits, lows, found, strict=True)]
        return int(counts[counts > 0].sum()), _rows(columns)

    (missing, absent), (extra, unwanted) = surplus(wanted, present), surplus(present, wanted)
    return merged(fault, Fault(relation, missing, extra, absent, unwanted))


def _are_equal_by_key(
    expected: Integers, found: Sequence[NDArray[Any]], lows: Integers, sizes: Integers
) -> bool:
    """For rows too wide to pack: sort by the leading columns. False leaves the answer open."""
    width = max(1, int(np.count_nonzero(np.cumprod(sizes, dtype=float) < 2.0**62)))
    one, other = (
        np.argsort(_packed(rows[:width], lows[:width], sizes[:width])) for rows in (expected, found)
    )
    return all(np.array_equal(a[one], b[other]) for a, b in zip(expected, found, strict=True))


def _packed(columns: Iterable[NDArray[Any]], lows: Integers, sizes: Integers) -> Integers:
    keys = np.zeros(1, dtype=np.int64)
    for column, low, size in zip(columns, lows, sizes, strict=True):
        keys = keys * size + (np.asarray(column) - low)
    return keys


def _all_extra(relation: str, found: Sequence[NDArray[Any]], chosen: NDArray[np.bool_]) -> Fault:
    where = np.flatnonzero(chosen)
    if not len(where):
        return Fault(relation)
    return Fault(relation, 0, len(where), (), _rows([c[where[:EXAMPLES]] for c in found]))


def _rows(columns: Iterable[NDArray[Any]]) -> tuple[Row, ...]:
    return tuple(zip(*(column.tolist() for column in columns), strict=True))
