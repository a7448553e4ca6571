"""Traces that spreadsheets and typing leave in names. They are reported, never repaired."""

import re
import unicodedata
from collections.abc import Collection

from dynfo.formats.names import Name, is_integer, shown
from dynfo.formats.table import Table

_destroyed = re.compile(r"[1-9]([.,][0-9]+)?E\+[0-9]{2}|#(N/A|REF!|VALUE!|NAME\?|DIV/0!)").fullmatch
_half_a_tuple = re.compile(r"[(\[](-?[0-9]+|'[^']*'),?").fullmatch
_whole_float = re.compile(r"-?[0-9]+[.,]0+").fullmatch


class Altered(str):
    """A cell that a worksheet holds as a date or a rounded number, and so is unfit as a name."""


def reviewed_names(table: Table, tokens: Collection[str]) -> list[Name]:
    """The names of a table. Refuses those that were destroyed, and remarks on doubtful ones."""
    source = table.source
    if source.options.names == "text":
        return source.names(tokens)
    for token in tokens:
        if type(token) is Altered or _destroyed(token):
            raise source.error(
                f"{shown(token)} is what a spreadsheet made of a name; store the column as text, "
                "or keep the value with names='text' (--names text)",
                next((line for line, row in table.head if token in row), source.line_of(token)),
            )
        if _half_a_tuple(token):
            cause = f"{shown(token)} is a part of a tuple; write bare names, or quote whole ones"
            raise source.error(cause, source.line_of(token))
    names = source.names(tokens)
    if names and isinstance(names[0], str):
        table.remarks += _nearly_integers(tokens) + _nearly_equal(tokens)
    return names


def _nearly_integers(tokens: Collection[str]) -> list[str]:
    odd = [token for token in tokens if not is_integer(token)]
    if 2 * len(odd) <= len(tokens) or all(map(_whole_float, odd)):
        return [f"All names are text, because {shown(odd[0])} is not a plain 64-bit integer."]
    return []


def _nearly_equal(tokens: Collection[str]) -> list[str]:
    seen: dict[str, str] = {}
    for token in tokens:
        folded = " ".join(unicodedata.normalize("NFKC", token).casefold().split())
        twin = seen.setdefault(folded, token)
        if twin != token and len(folded) > 1:
            return [f"Names such as {shown(twin)} and {shown(token)} look alike, but stay apart."]
    return []
