"""Exact numbers as integers. Nothing here depends on the caller's decimal context."""

from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

MILLION = 10**6  # Weights and lengths are whole numbers of millionths.
MAX_WEIGHT = 10**12 * MILLION
# A stored number has 14 places: 6 for its length, and then 8 that count its hops.
PLACES = 14
HOP_RANGE = 10**8

# An array of 64-bit integers where they suffice, and otherwise of Python's unbounded ones.
Exact = NDArray[Any]


def millionths(weight: object) -> int | None:
    """A weight as a whole number of millionths, or None if the weight is not valid.

    >>> millionths(Decimal("2.5")), millionths(Decimal("-1")), millionths(None)
    (2500000, None, None)
    """
    if not isinstance(weight, Decimal) or not weight.is_finite():
        return None
    numerator, denominator = weight.as_integer_ratio()
    number, rest = divmod(numerator * MILLION, denominator)
    return number if not rest and 0 <= number <= MAX_WEIGHT else None


def rounded(text: str | None) -> Decimal:
    """A number's text to six places, as a cast to DECIMAL(38, 6) rounds it, or else NaN."""
    context = Context(prec=38, rounding=ROUND_HALF_UP, traps=[])
    return context.quantize(Decimal(text or "NaN", context), Decimal("1e-6"))


def decimal(number: int, places: int = 6) -> Decimal:
    return Decimal(f"{number}e-{places}")


def exact_array(numbers: list[int]) -> Exact:
    try:
        return np.array(numbers, dtype=np.int64)
    except OverflowError:
        return np.array(numbers, dtype=object)


def exact_product(numbers: Exact, factor: int) -> Exact:
    fits = not len(numbers) or int(numbers.max()) * factor < 2**63
    return (numbers if fits else numbers.astype(object)) * factor


def whole_and_fraction(lengths: Exact, hops: Exact | int) -> tuple[Exact, Exact]:
    """The two integer columns that stand for a stored number, as `Reader.arrays` gives them."""
    return lengths // MILLION, lengths % MILLION * HOP_RANGE + hops
