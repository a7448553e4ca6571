"""Finds names that a spreadsheet, a conversion to float or a typing error has changed."""

import re
from collections.abc import Collection
from itertools import pairwise

from dynfo.formats.columns import MISSING_WORDS, is_error_value
from dynfo.formats.names import Name, folded, is_integer, shown, whole_number
from dynfo.formats.table import Table

_scientific = re.compile(r"-?[1-9](?:[.,]([0-9]+))?([eE])\+([0-9]{2})").fullmatch
# Among words, `1e2` is more likely a code than a float, and `1.000` and `1,0` are ambiguous.
_surely_a_float = re.compile(r"-?[0-9]+(\.(0|00|0{4,})|(\.[0-9]+)?[eE]\+[0-9]+)").fullmatch
_opens_a_tuple = re.compile(r"[(\[{]+(-?[0-9]+|'[^']*')[,:]?").fullmatch
_opens = re.compile(r"[\w.]*[(\[{][^)\]}]+").fullmatch
_closes = re.compile(r"[^(\[{]+[)\]}][.,;]?").fullmatch
_has_a_mark = re.compile(r"-?[0-9]+[.,eE]").match


class Altered(str):
    """A cell that a worksheet holds as a date or a rounded number, and so is unfit as a name."""


class Uncomputed(str):
    """A formula for which a workbook stores no value."""


def reviewed_names(table: Table, tokens: Collection[str]) -> list[Name]:
    """A name for each token. A destroyed name is an error, and a doubtful one gets a note."""
    source, as_written = table.source, table.options.names == "text"
    if not as_written and all(map(is_integer, tokens)) and Altered not in set(map(type, tokens)):
        return list(map(int, tokens))
    for token in tokens:
        if type(token) is Uncomputed:
            cause = f"the formula {shown(token)} has no stored value; open the workbook and save it"
        elif not as_written and (type(token) is Altered or _is_destroyed(token)):
            cause = (
                f"{shown(token)} is what a spreadsheet or a float made of a name; store the column "
                "as text, or keep the value with names='text' (--names text)"
            )
        else:
            continue
        line = next((line for line, row in table.sample() if token in row), source.line_of(token))
        raise source.error(cause, line)
    if as_written:
        return source.names(tokens)
    if part := _split_brackets(tokens):
        cause = f"{shown(part)} is a part of a tuple, a list or a call; write bare names"
        raise source.error(f"{cause}, or quote whole ones", source.line_of(part))
    tokens = _one_spelling(table, tokens)
    names = source.names(tokens)
    if names and isinstance(names[0], str):
        _note_non_integers(table, tokens)
        _note_similar_names(table, tokens)
    return names


def _split_brackets(tokens: Collection[str]) -> str | None:
    """The first half of a bracketed value, such as `(1,`, that the delimiter has split."""
    for token, following in pairwise([*tokens, ""]):
        if _opens_a_tuple(token) or (_opens(token) and _closes(following)):
            return token
    return None


def _is_destroyed(token: str) -> bool:
    """Whether a name is an error value, or a number that has probably lost its last digits."""
    if match := _scientific(token):
        decimals, capital, exponent = len(match[1] or ""), match[2] == "E", int(match[3])
        # R writes 1e+05 and 1.2e+07 because they are shorter, and loses nothing by that.
        if decimals < exponent and (decimals > 3 or (capital and (decimals > 1 or exponent > 10))):
            return True
    if "." in token or match:
        return abs(int(whole_number(token) or 0)) >= 2**53
    return is_error_value(token)


def _one_spelling(table: Table, tokens: Collection[str]) -> list[str]:
    """Rewrite `2.0` as `2`. If some names are words, do so only where both spellings occur."""
    if not any(map(_has_a_mark, tokens)):
        return list(tokens)
    plain = {token: whole_number(token) for token in tokens}
    if not all(number or token.isdecimal() for token, number in plain.items()):
        forms: dict[str | None, list[str]] = {}
        for token, number in plain.items():
            if number and (number == token or _surely_a_float(token)):
                forms.setdefault(number, []).append(token)
        plain = {t: number for number, same in forms.items() if len(same) > 1 for t in same}
    for token, number in plain.items():
        if number and number != token:
            note = f"Read whole numbers such as {shown(token)} as {number}."
            note = f"{note} Keep them as written with names='text' (--names text)."
            spelled = [plain.get(token) or token for token in tokens]
            merges_names = len(set(spelled)) < len(spelled)
            (table.report.warn if merges_names else table.report.remarks.append)(note)
            return spelled
    return list(tokens)


def _note_non_integers(table: Table, tokens: Collection[str]) -> None:
    """Say why the names are text if most of them are integers."""
    words = [token for token in tokens if not is_integer(token)]
    if 0 < 2 * len(words) <= len(tokens):
        note = f"All names are text, because {shown(words[0])} is not a plain 64-bit integer."
        if all(word.casefold() in MISSING_WORDS for word in words):
            table.report.warn(
                f"{note} It is now a vertex; if it means a missing one, drop its rows."
            )
        else:
            table.report.remarks.append(note)


def _note_similar_names(table: Table, tokens: Collection[str]) -> None:
    seen: dict[str, str] = {}
    for token in tokens:
        twin = seen.setdefault(key := folded(token), token)
        if twin != token and len(key) > 1:
            note = f"Names such as {shown(twin)} and {shown(token)} look alike, but stay apart."
            table.report.remarks.append(note)
            return
