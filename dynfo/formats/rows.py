"""Text cut into rows of cells: finding the delimiter, and telling comments from data."""

import csv
import json
import re
from collections.abc import Iterator
from functools import cache
from itertools import islice

from dynfo.formats.columns import endpoint_columns, is_error_value, is_number
from dynfo.formats.graph_data import Caution
from dynfo.formats.names import shown
from dynfo.formats.source import Source
from dynfo.formats.table import HEAD_ROWS, Quoted, Row, Table, is_dict

_SEPARATOR_HINT = re.compile(r'"?sep=(.)"?[,;\t ]*$', re.IGNORECASE)
_MARKS = "\t;,|"  # The first wins a tie.
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r'"((?:[^"\\]|\\.)*+)"(?!\S)|(\S+)')
_DICT = re.compile(r"""(?<=\s)\{(\}$|'[^']*':|"[^"]*":)""")
_SIGNED_UPDATE = re.compile(r"[+-] +[^\s,;|]")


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
        rows = _spaced_rows(source, comments)
        return _rejoined(Table(source, "edgelist", rows, comments, delimiter=" "))
    remarks: list[str] = []
    rows = _delimited_rows(source, delimiter, comments, remarks, skip_first=hint is not None)
    format = "tsv" if delimiter == "\t" else "csv"
    return Table(source, format, rows, comments, remarks=remarks, delimiter=delimiter)


def _rejoined(table: Table) -> Table:
    """networkx quotes no name, so all that stands before a row's attributes is its two names."""
    sample = table.sample()
    if table.source.options.source is not None or not all(is_dict(c[-1]) for _, c in sample):
        return table
    if all(len(cells) <= 3 for _, cells in sample):
        return table
    size = len(sample[0][1]) // 2

    def halves() -> Iterator[Row]:
        for line, cells in table.rows():
            if len(cells) != 2 * size + 1 or not shared:
                cause = "names hold spaces, and it is unclear where the first one ends; quote them"
                raise table.source.error(f"{cause}, or write them with another delimiter", line)
            yield line, [" ".join(cells[:size]), " ".join(cells[size:-1]), cells[-1]]

    shared = size == 1 or {(*c[:size],) for _, c in sample} & {(*c[size:-1],) for _, c in sample}
    note = Caution(f"Read each name as {size} words. If they are not, quote the names.")
    return Table(table.source, "edgelist", halves(), table.comments, remarks=[note])


def _spaced_rows(source: Source, comments: list[Row]) -> Iterator[Row]:
    for line, text in enumerate(source.lines(), 1):
        cells = text.split()
        if not cells:
            continue
        if cells[0][0] in "#%" and not is_error_value(cells[0]):
            comments.append((line, cells))
        elif text[-1] == "}" and (found := _DICT.search(text)):
            yield line, [*split_words(source, text[: found.start()], line), text[found.start() :]]
        elif '"' in text or "#" in text:
            yield line, split_words(source, text, line)
        else:
            yield line, cells


def _delimited_rows(
    source: Source, delimiter: str, comments: list[Row], remarks: list[str], skip_first: bool
) -> Iterator[Row]:
    start = 0  # The line on which the row being read began, or 0 between rows.
    header_width = 0
    # The csv module can be strict about quotes only if nothing pads them.
    padding = re.compile(rf'("(?:[^"]|"")*+")(?:[ \xa0]+(?={re.escape(delimiter)}|$))?')

    @cache
    def every_cell() -> tuple[set[str], set[str]]:
        """The cells that start a line, and the others."""
        rows = [[cell.strip(' "') for cell in text.split(delimiter)] for text in source.lines()]
        return {cells[0] for cells in rows}, {cell for cells in rows for cell in cells[1:]}

    def is_data(text: str, cells: list[str]) -> bool:
        """Under a header, a full row that starts like `#tag` or `% fat` may be an edge."""
        bare = cells[0].lstrip("#% ")
        if is_error_value(cells[0]):
            return True
        if not 0 < header_width <= len(cells) or not bare:
            return False
        if cells[0] in every_cell()[1]:
            return True
        if all(map(is_number, [bare, *cells[1:]])):
            return False
        spaced = not cells[0][1].strip(" #%")
        if spaced and (f"{delimiter} " in text or any(bare in seen for seen in every_cell())):
            return False  # A sentence, or an edge that is commented out.
        if spaced and not remarks:
            remarks.append(Caution(f"Read {shown(cells[0])} as a name, and not as a comment."))
        return True

    def data_lines() -> Iterator[str]:
        nonlocal start
        for line, text in islice(enumerate(source.lines(), 1), skip_first, None):
            if not start and text.lstrip()[:1] in ("#", "%"):
                cells = [cell.strip() for cell in text.split(delimiter)]
                if not is_data(text, cells):
                    comments.append((line, cells))
                    continue
            if '" ' in text or '"\xa0' in text:
                reopened = '"' * bool(start)  # A row goes on only from inside quotes.
                text = padding.sub(r"\1", reopened + text)[len(reopened) :]
            start = start or line
            yield text + "\n"

    reader = csv.reader(data_lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for raw in reader:
            cells = list(map(str.strip, raw))
            while cells and not cells[-1]:
                cells.pop()
            if cells and cells[-1][-1] == "}":  # The commas of a dict of attributes split it.
                at = next(
                    (i for i, cell in enumerate(cells) if cell[:2] in ("{'", '{"')), len(cells)
                )
                cells[at:] = [", ".join(cells[at:])] if cells[at:] else []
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
    if all(_SIGNED_UPDATE.match(text) for _, text in head):
        return " "
    for mark in _MARKS:
        if any(endpoint_columns(text.split(mark), sure=True) for _, text in head[:10]):
            return mark
    sample = [_QUOTED.sub("q", text).strip() for _, text in head]
    sample = [re.sub(r"\{'.*", "{}", text) if text[-1:] == "}" else text for text in sample]
    counts = {mark: sum(mark in text for text in sample) for mark in _MARKS}
    mark = max(_MARKS, key=counts.__getitem__)
    if format == "sif" or (format == "adjlist" and not (counts[mark] and counts["\t"] == 0)):
        return "\t" if counts["\t"] else " "
    sole = counts[mark] == sum(counts.values()) > 0 and " " not in "".join(sample)
    if mark != "\t" and (sole or format == "adjlist"):  # However few rows hold it.
        return mark
    if 2 * counts[mark] < len(sample) and (format == "edgelist" or mark not in sample[-1]):
        return " "
    if mark == "\t":
        return " " if format == "edgelist" and _tabs_mix_with_spaces(sample) else mark
    rivals = [
        rival
        for rival in _MARKS
        # A rival that stays out of the first two columns is a decimal comma or the like.
        if counts[rival] == counts[mark]
        and any(rival in "".join(text.split(mark)[:2]) for text in sample)
    ]
    spaced = [text.split() for text in sample if mark in text]
    if format == "edgelist" and all(len(words) > 1 for words in spaced):
        if all(mark not in w[0] + w[1] and (is_number(w[1]) or w[-1][0] == "{") for w in spaced):
            return " "
        padded = any(mark in (word[0], word[-1]) for words in spaced for word in words)
        dated = all(":" in words[-1] for words in spaced)
        if len(set(map(len, spaced))) == 1 and not (padded or dated):
            rivals.append(" ")
    if rivals:
        cause = f"both {mark!r} and {rivals[0]!r} could separate the columns"
        raise source.error(f"{cause}; choose with delimiter (--delimiter)", head[0][0])
    return mark


def _tabs_mix_with_spaces(sample: list[str]) -> bool:
    """Whether spaces separate columns as the tabs do, and are no part of a name."""
    spaced = [text.split() for text in sample]
    if not all("\t" in text for text in sample) and len(set(map(len, spaced))) == 1:
        return True
    if all(text.split("\t")[1:2] == [""] for text in sample):  # Tabs that align the columns.
        return all(" " not in text for text in sample)
    body = spaced[len(spaced) // 2 :]  # Past any title.
    numeric = all(len(words) > 1 and all(map(is_number, words[:2])) for words in body)
    return numeric and any(" " in text.split("\t")[0].strip() for text in sample[-len(body) :])
