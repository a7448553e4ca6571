"""Splits text into rows of cells. This includes finding the delimiter and the comments."""

import csv
import json
import re
from collections.abc import Iterator
from functools import cache
from itertools import islice

from dynfo.formats.columns import endpoint_columns, is_error_value, is_number
from dynfo.formats.names import shown
from dynfo.formats.source import Source
from dynfo.formats.table import HEAD_ROWS, Quoted, Row, Table, is_dict

_SEPARATOR_HINT = re.compile(r'"?sep=(.)"?[,;\t ]*$', re.IGNORECASE)
_DELIMITERS = "\t;,|"  # The earlier delimiter wins a tie.
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r'"((?:[^"\\]|\\.)*+)"(?!\S)|(\S+)')
_DICT = re.compile(r"""(?<=\s)\{(\}$|'[^']*':|"[^"]*":)""")
_SIGNED_UPDATE = re.compile(r"[+-] +[^\s,;|]")


def _split_words(source: Source, text: str, line: int) -> list[str]:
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
    if delimiter == " ":
        table = Table(source, "edgelist", " ")
        return _join_split_names(table.fill(_spaced_rows(source, table.comments)))
    table = Table(source, "tsv" if delimiter == "\t" else "csv", delimiter)
    return table.fill(_delimited_rows(table, skip_first=hint is not None))


def _join_split_names(table: Table) -> Table:
    """networkx does not quote names with spaces, so each name is half the words before the dict."""
    sample = table.sample_cells()
    if table.options.source is not None or not all(is_dict(cells[-1]) for cells in sample):
        return table
    if all(len(cells) <= 3 for cells in sample):
        return table
    size = len(sample[0]) // 2
    names_recur = size == 1 or {(*c[:size],) for c in sample} & {(*c[size:-1],) for c in sample}

    def halves(rows: list[Row]) -> Iterator[Row]:
        for line, cells in rows:
            if len(cells) != 2 * size + 1 or not names_recur:
                cause = "names hold spaces, and it is unclear where the first one ends; quote them"
                raise table.error(f"{cause}, or write them with another delimiter", line)
            yield line, [" ".join(cells[:size]), " ".join(cells[size:-1]), cells[-1]]

    table.report.warn(f"Read each name as {size} words. If they are not, quote the names.")
    return table.fill(halves(list(table.rows())))


def _spaced_rows(source: Source, comments: list[Row]) -> Iterator[Row]:
    for line, text in enumerate(source.lines(), 1):
        cells = text.split()
        if not cells:
            continue
        if cells[0][0] in "#%" and not is_error_value(cells[0]):
            comments.append((line, cells))
        elif text[-1] == "}" and (found := _DICT.search(text)):
            yield line, [*_split_words(source, text[: found.start()], line), text[found.start() :]]
        elif '"' in text or "#" in text:
            yield line, _split_words(source, text, line)
        else:
            yield line, cells


def _delimited_rows(table: Table, skip_first: bool) -> Iterator[Row]:
    source, delimiter = table.source, table.delimiter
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
        """Whether a line that starts with `#` or `%` is an edge, as `#tag,b` may be."""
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
        if spaced and not table.report.remarks:
            table.report.warn(f"Read {shown(cells[0])} as a name, and not as a comment.")
        return True

    def data_lines() -> Iterator[str]:
        nonlocal start
        for line, text in islice(enumerate(source.lines(), 1), skip_first, None):
            if not start and text.lstrip()[:1] in ("#", "%"):
                cells = [cell.strip() for cell in text.split(delimiter)]
                if not is_data(text, cells):
                    table.comments.append((line, cells))
                    continue
            if '" ' in text or '"\xa0' in text:
                reopened = '"' if start else ""  # A row continues on a new line only inside quotes.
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
                for at in [i for i, cell in enumerate(cells) if cell[:2] in ("{'", '{"')][:1]:
                    cells[at:] = [", ".join(cells[at:])]
            if len(raw) == 1 and delimiter == "\t" and all(map(is_number, raw[0].split())):
                cells = raw[0].split()  # Some published lists have a space for a tab.
            if cells:
                if start < 30 and not header_width and endpoint_columns(cells):
                    header_width = len(cells)
                yield start, cells
            start = 0
    except csv.Error as error:
        cause = f"a quote is not closed, or a cell is too long ({error})"
        raise source.error(cause, start) from None


def _find_delimiter(source: Source, format: str) -> str:
    """The delimiter of the header if there is one, else the one that most rows contain."""
    content = (
        (line, text[:5000])
        for line, text in enumerate(source.lines(), 1)
        if text.strip() and text.lstrip()[0] not in "#%"
    )
    head = list(islice(content, HEAD_ROWS))
    if all(_SIGNED_UPDATE.match(text) for _, text in head):
        return " "
    for mark in _DELIMITERS:
        if any(endpoint_columns(text.split(mark), sure=True) for _, text in head[:10]):
            return mark
    sample = [_QUOTED.sub("q", text).strip() for _, text in head]
    sample = [re.sub(r"\{'.*", "{}", text) if text[-1:] == "}" else text for text in sample]
    counts = {mark: sum(mark in text for text in sample) for mark in _DELIMITERS}
    mark = max(_DELIMITERS, key=counts.__getitem__)
    if format == "sif" or (format == "adjlist" and not (counts[mark] and counts["\t"] == 0)):
        return "\t" if counts["\t"] else " "
    is_only_mark = counts[mark] == sum(counts.values()) > 0 and " " not in "".join(sample)
    if mark != "\t" and (is_only_mark or format == "adjlist"):  # Even if few rows hold it.
        return mark
    if 2 * counts[mark] < len(sample) and (format == "edgelist" or mark not in sample[-1]):
        return " "
    if mark == "\t":
        return " " if format == "edgelist" and _tabs_mix_with_spaces(sample) else mark
    rivals = [
        rival
        for rival in _DELIMITERS
        # A mark that is absent from the first two columns is probably a decimal comma.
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
