"""Edge weights, held exactly as whole millionths."""

import math
import re
from collections.abc import Callable, Sequence
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dynfo.errors import InvalidInput
from dynfo.formats.columns import is_number
from dynfo.formats.names import Name, is_missing, shown
from dynfo.formats.source import Source

ONE = 10**6
MAX_WEIGHT = 10**12

_CONTEXT = Context(prec=40, rounding=ROUND_HALF_UP)  # The thread's context may be less precise.
_NOISE = Decimal("1e-15")  # A few units in the last place of a float.
_NULL_WORDS = {"", "na", "n/a", "null", "none", "<na>"}
_plain = re.compile(r"(?i)[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d{1,9})?|inf(inity)?|nan)", re.A).fullmatch
_comma_groups = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?").fullmatch
_point_groups = re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?").fullmatch
_group_space = re.compile(r"(?<=\d)[ '\u2019\xa0\u202f](?=\d{3}(?!\d))")

Edge = tuple[Name, Name]
Cell = tuple[int, str]  # A line number and the text of one cell on that line.


class Weights(NamedTuple):
    """A weight for each record, and how many of them were rounded."""

    millionths: NDArray[np.int64]
    rounded: int = 0


def edge_namer(names: Sequence[Name], ends: Any) -> Callable[[int], Edge]:
    """A function from the number of a record to its two names, which an error message needs."""
    return lambda i: (names[ends[2 * i]], names[ends[2 * i + 1]])


def check_weight(value: object, edge: Edge) -> tuple[int, bool]:
    """A weight in millionths, and whether it had to be rounded, half away from zero.

    >>> check_weight(0.1 + 0.2, ("a", "b")), check_weight(Fraction(2, 3), ("a", "b"))
    ((300000, False), (666667, True))
    """
    if isinstance(value, float | np.floating):
        # A float stands for the shortest decimal that prints it.
        return _from_decimal(Decimal(str(value)), edge, is_float=True)
    if isinstance(value, Decimal):
        return _from_decimal(value, edge, is_float=False)
    if isinstance(value, np.integer) and not isinstance(value, np.timedelta64):
        value = int(value)
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        _check_range(value, edge)
        millionths = (2 * value * ONE + 1) // 2
        return millionths, millionths != value * ONE
    if is_missing(value):
        raise _bad_weight(edge, "is missing (NULL)")
    raise _bad_weight(edge, f"is {shown(value)}, of type {type(value).__name__}, and not a number")


def as_number(millionths: int) -> int | float:
    """A weight or a length as users see it: an int where it is whole.

    >>> as_number(3_000_000), as_number(2_500_000)
    (3, 2.5)
    """
    whole, rest = divmod(int(millionths), ONE)
    return int(millionths) / ONE if rest else whole


def as_text(millionths: int) -> str:
    """A weight as an exact decimal. A float may not hold all its digits."""
    return f"{millionths // ONE}.{millionths % ONE:06}".rstrip("0").rstrip(".")


def _bad_weight(edge: Edge, cause: str) -> InvalidInput:
    return InvalidInput(f"the weight of the edge {shown(edge[0])} - {shown(edge[1])} {cause}")


def _check_range(value: int | Fraction | Decimal, edge: Edge) -> None:
    if not 0 <= value <= MAX_WEIGHT:
        cause = "negative" if value < 0 else "too large"
        is_short = not isinstance(value, Fraction) and -(10**30) < value < 10**30
        number = f" ({value!s:.40})" if is_short else ""
        raise _bad_weight(edge, f"is {cause}{number}; weights run from 0 to 10^12")


def _from_decimal(value: Decimal, edge: Edge, is_float: bool) -> tuple[int, bool]:
    if not value.is_finite():
        raise _bad_weight(edge, "is NaN, or missing (NULL)" if value.is_nan() else "is infinite")
    _check_range(value, edge)
    near = value.quantize(Decimal("1e-6"), context=_CONTEXT)
    rounded = near != value
    if rounded and is_float and near:
        rounded = _CONTEXT.subtract(near, value).copy_abs() > _CONTEXT.multiply(near, _NOISE)
    return int(near.scaleb(6, _CONTEXT)), rounded


def value_weights(values: Sequence[Any], edge: Callable[[int], Edge]) -> Weights:
    """The weights of Python values. `edge` gives the ends of a record, for an error."""
    millionths = np.zeros(len(values), dtype=np.int64)
    left: Sequence[int] = range(len(values))
    if set(map(type, values)) <= {int, float, np.int64, np.float64}:
        # Below 10^9, a weight has at most 15 digits, and floats distinguish all such values.
        floats = np.array([v if 0 <= v < 10**9 else math.nan for v in values], np.float64)
        near = np.rint(floats * ONE)
        exact = near / ONE == floats
        millionths[exact] = near[exact]
        left = np.flatnonzero(~exact).tolist()
    rounded = 0
    for i in left:
        millionths[i], changed = check_weight(values[i], edge(i))
        rounded += changed
    return Weights(millionths, rounded)


def text_weights(
    source: Source, cells: Sequence[Cell], edge: Callable[[int], Edge], decimal_comma: bool = False
) -> Weights:
    """The weights in cells of text. With `decimal_comma`, an ambiguous `1,234` is a fraction."""
    distinct = {text for _, text in cells}
    mark = _decimal_mark(distinct, decimal_comma)
    known: dict[str, tuple[int, bool]] = {}
    for i, (line, text) in enumerate(cells):
        if text not in known:
            try:
                known[text] = _from_text(text, mark, edge(i))
            except InvalidInput as error:
                raise source.error(str(error), line) from None
    millionths = np.array([known[text][0] for _, text in cells], dtype=np.int64)
    return Weights(millionths, sum(known[text][1] for _, text in cells))


def is_weight(text: str) -> bool:
    """Whether a cell is a number in some spelling that `text_weights` reads."""
    number = _group_space.sub("", text)
    return is_number(number) or bool(_comma_groups(number) or _point_groups(number))


def ambiguous_point(texts: set[str], decimal_comma: bool) -> str | None:
    """A weight such as `1.250` in a column whose points could all be grouping thousands."""
    pointed = sorted(text for text in texts if "." in text)
    if not pointed or any("," in text for text in texts) or not all(map(_point_groups, pointed)):
        return None
    # A writer with three fixed decimals would have given every number a point.
    return pointed[0] if decimal_comma or len(pointed) < len(texts) else None


def _decimal_mark(texts: set[str], decimal_comma: bool) -> str | None:
    """The decimal mark of a column, or None if its commas could equally group thousands."""
    with_comma = [text for text in texts if "," in text]
    if not all(map(_comma_groups, with_comma)):
        return ","
    if not with_comma or any(text.count(",") > 1 or "." in text for text in with_comma):
        return "."
    if any("." in text and not _point_groups(text) for text in texts):
        return "."
    return "," if decimal_comma else None


def _from_text(text: str, mark: str | None, edge: Edge) -> tuple[int, bool]:
    if len(text) < 13 and text.isascii() and text.isdigit():
        return int(text) * ONE, False
    if text.casefold() in _NULL_WORDS:
        return check_weight(None, edge)
    number = _group_space.sub("", text)
    if mark is None and "," in number:
        raise _bad_weight(
            edge, f"is {shown(text)}, with decimals or thousands; write it with no comma"
        )
    if mark == ",":
        number = (number.replace(".", "") if _point_groups(number) else number).replace(",", ".")
    elif _comma_groups(number):
        number = number.replace(",", "")
    if len(number) > 400 or not _plain(number):
        raise _bad_weight(edge, f"is {shown(text)}, and not a number")
    value = Decimal(number)
    # Only a float is printed with this many digits.
    return _from_decimal(value, edge, is_float=len(value.as_tuple().digits) > 15)
