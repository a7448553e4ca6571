"""Text cut into rows of cells: finding the delimiter, and telling comments from data."""

import csv
import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from dynfo.formats.columns import HEAD_ROWS, Row, Table, endpoint_columns, is_number
from dynfo.formats.source import Source

_SEPARATOR_HINT = re.compile(r'"?sep=(.)"?[,;\t ]*$', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r'"((?:[^"\\]|\\.)*+)"(?!\S)|(\S+)')
_SIGNED_UPDATE = re.compile(r"[+-] +[^\s,;|]")


class Quoted(str):
    """A word that stood in quotes, and so is text even if it looks like a number."""


class Altered(str):
    """A cell that a spreadsheet holds as a date, an error or a rounded number: unfit as a name."""


def split_words(source: Source, text: str, line: int) -> list[str]:
    """Split at white space outside double quotes, within which JSON's escapes hold."""
    words: list[str] = []
    for match in _WORD.finditer(text):
        if match[2] is None:
            try:
                words.append(Quoted(json.loads(match[0], strict=False)))
            except ValueError:
                words.append(Quoted(match[1]))
        elif match[2] == "#":
            break
        elif match[2][0] == '"':
            raise source.error("a quote is not closed, or no space follows it", line)
        else:
            words.append(match[2])
    return words


def text_table(source: Source, format: str) -> Table:
    """The rows of an edge list, a CSV file or an update stream."""
    hint = _SEPARATOR_HINT.match(next(source.lines(), ""))
    delimiter = source.options.separator or (hint and hint[1]) or _find_delimiter(source, format)
    comments: list[Row] = []
    if delimiter == " ":
        return Table(source, "edgelist", _spaced_rows(source, comments), comments)
    rows = _delimited_rows(source, delimiter, comments, skip_first=hint is not None)
    return Table(source, "tsv" if delimiter == "\t" else "csv", rows, comments)


def _spaced_rows(source: Source, comments: list[Row]) -> Iterator[Row]:
    for line, text in enumerate(source.lines(), 1):
        cells = text.split()
        if not cells:
            continue
        if cells[0][0] in "#%":
            comments.append((line, cells))
        elif '"' in text or "#" in text:
            yield line, split_words(source, text, line)
        else:
            yield line, cells


def _delimited_rows(
    source: Source, delimiter: str, comments: list[Row], skip_first: bool
) -> Iterator[Row]:
    start = 0  # The line on which the row being read began, or 0 between rows.
    header_width = 0
    # The csv module can be strict about quotes only if nothing pads them.
    padding = re.compile(rf'"[ \xa0]+(?={re.escape(delimiter)}|$)')

    def data_lines() -> Iterator[str]:
        nonlocal start
        for line, text in islice(enumerate(source.lines(), 1), skip_first, None):
            if not start and text.lstrip()[:1] in ("#", "%"):
                cells = [cell.strip() for cell in text.split(delimiter)]
                # Under a header, a full row that starts like `#tag` is data.
                if not 0 < header_width <= len(cells) or not cells[0][1:2].strip(" #%"):
                    comments.append((line, cells))
                    continue
            start = start or line
            yield (padding.sub('"', text) if '"' in text else text) + "\n"

    reader = csv.reader(data_lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for raw in reader:
            cells = list(map(str.strip, raw))
            while cells and not cells[-1]:
                cells.pop()
            if len(raw) == 1 and delimiter == "\t" and all(map(is_number, raw[0].split())):
                cells = raw[0].split()  # Published lists have the odd space in place of a tab.
            if cells:
                if start < 30 and not header_width and endpoint_columns(cells):
                    header_width = len(cells)
                yield start, cells
            start = 0
    except csv.Error as error:
        raise source.error(
            f"a quote is not closed, or a cell is too long ({error})", start
        ) from None


def _find_delimiter(source: Source, format: str) -> str:
    content = (
        (line, text[:5000])
        for line, text in enumerate(source.lines(), 1)
        if text.strip() and text.lstrip()[0] not in "#%"
    )
    head = list(islice(content, HEAD_ROWS))
    if not head or all(_SIGNED_UPDATE.match(text) for _, text in head):
        return " " if format == "edgelist" else {"csv": ",", "tsv": "\t"}[format]
    sample = [_QUOTED.sub("q", text) for _, text in head]
    spaced = [text.split() for text in sample]
    body = spaced[len(spaced) // 2 :]  # Past any title.
    marks = [mark for mark in "\t;,|" if any(mark in text for text in sample)]

    for mark in marks:
        if any(endpoint_columns(text.split(mark), sure=True) for _, text in head[:10]):
            return mark
    lines_with = Counter({mark: sum(mark in text.strip(" ") for text in sample) for mark in marks})
    if "\t" in marks:  # A tab at the end of a line separates nothing.
        lines_with["\t"] = sum("\t" in text.strip() for text in sample)
    most = max(lines_with.values(), default=0)
    best = [mark for mark in marks if lines_with[mark] == most]
    if 2 * most < len(sample) and not any(
        all(mark in text for text in sample[-2:]) for mark in best if format != "edgelist"
    ):
        return " "
    mark = best[0]
    if format == "edgelist" and all(len(words) > 1 for words in body):
        if mark == "\t":
            # Tabs and spaces may be mixed freely unless names hold spaces or cells are empty.
            numeric = all(is_number(words[0]) and is_number(words[1]) for words in body)
            plain = all(" " not in cell.strip() for text in sample for cell in text.split("\t"))
            if (numeric and not plain) or (most < len(sample) and len(set(map(len, spaced))) == 1):
                return " "
        elif not any(mark in (word[0], word[-1]) for words in body for word in words[:2]):
            if all(mark not in words[0] + words[1] for words in body) and all(
                is_number(words[1]) or "{" in "".join(words[2:3]) for words in body
            ):
                return " "
            if len(set(map(len, body))) == 1 and not any(
                is_number(text.split(mark)[0]) and text.count(mark) > 1 and ":" in text
                for text in sample
            ):
                best.append(" ")
    rivals = [
        rival for rival in best[1:] if mark != "\t" and not _only_in_numbers(rival, mark, sample)
    ]
    if rivals:
        raise source.error(
            f"both {mark!r} and {rivals[0]!r} could separate the columns; "
            "choose with delimiter (--delimiter)",
            head[0][0],
        )
    return mark


def _only_in_numbers(rival: str, mark: str, sample: list[str]) -> bool:
    """Whether `rival` is the decimal comma of a third or later column."""
    return rival == "," and all("," not in "".join(text.split(mark)[:2]) for text in sample)
