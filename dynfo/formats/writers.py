"""Writes rows as a table, JSON or CSV, and updates as a stream."""

import csv
import json
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain
from typing import Literal, TextIO

import numpy as np

from dynfo.errors import InvalidInput
from dynfo.formats.names import Name, check_name, check_one_type, shown
from dynfo.formats.updates import AnyUpdate
from dynfo.formats.weights import as_text

# A spreadsheet set to split at semicolons or tabs starts a new cell after each of them.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])|^(?=[\t\r])")
_bare = re.compile(r"[^\W\d][\w.-]*").fullmatch


def write_rows(
    columns: Sequence[str],
    rows: Iterable[Sequence[object]],
    file: TextIO,
    style: Literal["table", "json", "csv"],
) -> None:
    """Write a result for a terminal, for a program, or for a spreadsheet.

    >>> import sys
    >>> write_rows(["name", "hops"], [("Köln", 1), ("=A1", 12)], sys.stdout, "csv")
    name,hops
    Köln,1
    '=A1,12
    """
    writers = {"table": _write_table, "json": _write_json, "csv": _write_csv}
    if style not in writers:
        raise InvalidInput(f"style is 'table', 'json' or 'csv', not {shown(style)}")
    writers[style](columns, ([_plain(value) for value in row] for row in rows), file)


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _json(value: object) -> str:
    """Unlike `json.dumps`, this keeps decimals exact, and writes NaN and infinity as null."""
    value = _plain(value)
    if isinstance(value, float | Decimal):
        finite = value.is_finite() if isinstance(value, Decimal) else math.isfinite(value)
        return str(value) if finite else "null"
    if value is None or isinstance(value, int):
        return json.dumps(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_json(str(k))}: {_json(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple | set | frozenset):
        items = value if isinstance(value, list | tuple) else sorted(value)
        return "[" + ", ".join(map(_json, items)) + "]"
    return json.dumps(str(value), ensure_ascii=not str(value).isprintable())


def _text(value: object) -> str:
    if isinstance(value, bool | dict | list | tuple | set | frozenset):
        return _json(value)
    return "" if value is None else str(value)


def _write_json(columns: Sequence[str], rows: Iterable[list[object]], file: TextIO) -> None:
    keys: list[str] = []
    for column in columns:  # A query may repeat a column's name, and an object may not.
        while column in keys:
            column += "_"
        keys.append(column)
    before = "[\n"
    for row in rows:
        file.write(f"{before}  {_json(dict(zip(keys, row, strict=True)))}")
        before = ",\n"
    file.write("[]\n" if before == "[\n" else "\n]\n")


def _write_csv(columns: Sequence[str], rows: Iterable[list[object]], file: TextIO) -> None:
    plain = csv.writer(file, lineterminator="\n")
    # The csv module quotes only the line ends that it writes itself.
    quoted = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in chain[Sequence[object]]([columns], rows):
        cells = [v if _is_number(v) else _FORMULA_START.sub(r"\1'", _text(v)) for v in row]
        (quoted if any("\r" in str(cell) for cell in cells) else plain).writerow(cells)


def visible(text: str) -> str:
    """Escape what would move the cursor, recolour the terminal or reverse the line."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def _screen_width(text: str) -> int:
    if text.isascii():
        return len(text)
    spacing = (c for c in text if unicodedata.category(c) not in ("Mn", "Me"))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in spacing)


def _write_table(columns: Sequence[str], rows: Iterable[list[object]], file: TextIO) -> None:
    body = list(rows)
    numeric = [all(_is_number(r[i]) or r[i] is None for r in body) for i in range(len(columns))]
    lines = [list(map(visible, columns))] + [[visible(_text(v)) for v in row] for row in body]
    widths = [max(map(_screen_width, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for cells in lines:
        padded = []
        for cell, width, right in zip(cells, widths, numeric, strict=True):
            gap = " " * (width - _screen_width(cell))
            padded.append(gap + cell if right else cell + gap)
        file.write("  ".join(padded).rstrip() + "\n")


def write_updates(updates: Iterable[AnyUpdate], file: TextIO) -> None:
    """Write one update a line, such that `read_updates` returns the same names and weights.

    >>> import sys
    >>> from dynfo.formats import Update
    >>> write_updates([Update(True, "Bad Ems", "Ulm", 1), Update(False, "7", None, 2)], sys.stdout)
    + "Bad Ems" Ulm
    - "7"
    """
    first: list[Name] = []
    for insert, source, target, _, *weight in updates:
        names = [check_name(source)] + ([] if target is None else [check_name(target)])
        first = first or names[:1]
        check_one_type(first + names)
        if names[:1] == names[1:]:
            raise InvalidInput(f"a loop at {shown(source)}: an edge joins two different vertices")
        words = [name if isinstance(name, str) and _bare(name) else _json(name) for name in names]
        if insert and target is not None and weight:
            words.append(as_text(weight[0]))
        file.write(f"{'+' if insert else '-'} {' '.join(words)}\n")
