"""Vertex names: all text or all 64-bit integers within a graph, and never altered."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import TypeAlias

import numpy as np

from dynfo.errors import InvalidInput
from dynfo.formats.limits import MAX_NAME_LENGTH
from dynfo.formats.options import NameType

Name: TypeAlias = int | str

_INT64 = range(-(2**63), 2**63)
_canonical = re.compile(r"0|-?[1-9][0-9]{0,18}").fullmatch
_float = re.compile(
    r"-?(0|[1-9][0-9]{0,18})(,00?|(\.[0-9]{0,30})?([eE][+-]?[0-9]{1,3})?)"
).fullmatch


def shown(value: object) -> str:
    """A value's `repr`, shortened for use in a message."""
    if isinstance(value, int) and value.bit_length() > 256:
        return f"an integer of {value.bit_length()} bits"
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:56]}..."


def check_name(value: object) -> Name:
    """Return `value` as a plain `int` or `str`, or say why it cannot name a vertex.

    >>> check_name(np.int16(7)), check_name("007")
    (7, '007')
    """
    if isinstance(value, str):
        if len(value) > MAX_NAME_LENGTH:
            cause = f"it has {len(value):,} characters, and the limit is {MAX_NAME_LENGTH:,}"
        else:
            try:
                return value.encode().decode()  # Also turns a subclass into plain text.
            except UnicodeEncodeError:
                cause = "it holds a lone surrogate, which UTF-8 cannot encode"
    elif isinstance(value, int | np.integer) and not isinstance(value, bool | np.timedelta64):
        if int(value) in _INT64:
            return int(value)
        cause = "it does not fit in 64 bits; give all names as text"
    elif is_missing(value):
        cause = "it is a missing value (NULL)"
    else:
        cause = f"it is of type {type(value).__name__}, and names are text or 64-bit integers"
    raise InvalidInput(f"{shown(value)} cannot name a vertex: {cause}")


def is_missing(value: object) -> bool:
    is_nan = isinstance(value, float | np.floating) and value != value
    return value is None or is_nan or type(value).__name__ in ("NAType", "NaTType")


def is_integer(token: str) -> bool:
    """Whether `token` is a 64-bit integer in its usual spelling, which 7 is and 007 is not."""
    return _canonical(token) is not None and (len(token) < 19 or int(token) in _INT64)


def whole_number(token: str) -> str | None:
    """The plain form of a whole number, however it is spelled. None for other text, and for 007.

    >>> [whole_number(token) for token in ("7", "2.0", "1e+05", "2.5", "007")]
    ['7', '2', '100000', None, None]
    """
    if not _float(token):
        return None
    if token.lstrip("-").isdigit():
        return token if is_integer(token) else None
    number = Decimal(token.replace(",", "."))
    return str(int(number)) if number == int(number) and int(number) in _INT64 else None


def plain_form(token: str) -> str:
    """A whole number such as `2.0` as `2`, and any other token unchanged."""
    return token if token.isdigit() else whole_number(token) or token


def folded(name: str) -> str:
    """A key that is equal for names that differ only in letter case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def convert_name(value: object, wanted: NameType) -> Name:
    """Check a name and convert it to the wanted type, which must not alter it."""
    name = check_name(value)
    if wanted == "text":
        return str(name)
    if wanted == "integer" and isinstance(name, str):
        if not is_integer(name):
            raise InvalidInput(f"names must be integers here, and {shown(name)} is not a plain one")
        return int(name)
    return name


def check_one_type(names: Sequence[Name]) -> None:
    if len(set(map(type, names))) > 1:
        other = next(name for name in names if type(name) is not type(names[0]))
        raise InvalidInput(
            f"mixed name types, as in {shown(names[0])} and {shown(other)}: "
            "the names of a graph are all text or all integers"
        )
