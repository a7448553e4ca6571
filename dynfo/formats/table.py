"""A table of text cells, read from a file or a worksheet."""

from collections.abc import Container, Iterator, Sequence
from contextlib import AbstractContextManager
from itertools import chain, islice

from dynfo.errors import FormatError
from dynfo.formats import columns, limits
from dynfo.formats.graph_data import LoadReport, counted
from dynfo.formats.names import shown
from dynfo.formats.profiles import Column
from dynfo.formats.source import Source
from dynfo.formats.weights import is_weight

Row = tuple[int, list[str]]  # A line number and the cells on that line.

HEAD_ROWS = 200
SAMPLE_ROWS = 20_000


class Quoted(str):
    """A word that stood in quotes, and so is text even if it looks like a number."""


def is_dict(cell: str) -> bool:
    return cell[:2] in ("{}", "{'", '{"') and cell[-1] == "}"


class Table:
    """Rows are read lazily, but a sample is read ahead. `head` holds the first rows of the sample.

    `delimiter` is a space for any white space, and empty for a worksheet.
    """

    def __init__(self, source: Source, format: str, delimiter: str = "") -> None:
        self.source, self.options, self.error = source, source.options, source.error
        self.format, self.delimiter, self.is_spaced = format, delimiter, format == "edgelist"
        self.report = LoadReport(format)
        self.comments: list[Row] = []  # This grows as rows are read.
        self.titles: list[str] = []
        self.title_line: int | None = None
        self.arrow: str | None = None  # What stands between the two names in rows such as `a -> b`.

    def fill(self, rows: Iterator[Row]) -> "Table":
        """Take `rows` as the content, and read the sample."""
        self.head, self._unread = list(islice(rows, HEAD_ROWS)), rows
        self._after_head: list[Row] = []
        self.sample_is_complete = True
        size = sum(len(cells) for _, cells in self.head)
        for row in rows:
            self._after_head.append(row)
            size += len(row[1])
            is_enough = len(self._after_head) == SAMPLE_ROWS and not self._may_list_neighbours()
            if is_enough or size > limits.MAX_RECORDS:
                self.sample_is_complete = False
                break
        return self

    def _may_list_neighbours(self) -> bool:
        """If every row starts with a new name, only the whole file can show an adjacency list."""
        return self.width > 2 and len({c[0] for _, c in self._after_head}) == SAMPLE_ROWS

    def sample(self) -> list[Row]:
        return self.head + self._after_head

    def sample_cells(self) -> list[list[str]]:
        return [cells for _, cells in self.sample()]

    def column(self, index: int) -> Column:
        return Column.of(self.sample_cells(), index)

    def rows(self) -> Iterator[Row]:
        """All rows of data. Concatenated files repeat their header, and the repeats are skipped."""
        header = self.titles if columns.endpoint_columns(self.titles, sure=True) else None
        repeats = 0
        for row in chain(self.sample(), self._unread):
            if row[1] == header:
                repeats += 1
            else:
                yield row
        if repeats:
            self.report.remarks.append(f"Skipped {counted(repeats, 'repeat')} of the header.")

    def located(self) -> AbstractContextManager[None]:
        """Adds the file's name and the line of the header to an error about the columns."""
        return self.source.located(self.title_line or (self.head[0][0] if self.head else None))

    def ask_format(self, doubt: str, format: str, line: int | None = None) -> FormatError:
        """The error for rows that may be an edge list, or may have another `format`."""
        cause = f"{doubt}; give format={format!r} (--format {format}), or {columns.NAME_ENDS}"
        return self.error(cause, line or self.head[0][0])

    def titled(self, words: set[str]) -> list[int]:
        """The columns whose title contains one of `words`."""
        return [i for i, title in enumerate(self.titles) if words & {*columns.title_words(title)}]

    @property
    def width(self) -> int:
        return max([len(self.titles), *(len(cells) for _, cells in self.head)])

    @property
    def has_dicts(self) -> bool:
        """Whether each row ends in a dict of attributes, as networkx writes it."""
        return not self.titles and all(len(c) == 3 and is_dict(c[2]) for _, c in self.head)

    @property
    def konect_tags(self) -> list[str]:
        """The words of KONECT's first line, such as `% bip signed`. Other files have none."""
        words = " ".join(self.comments[0][1]).split() if self.comments else []
        return words[1:] if words[:2] in (["%", "sym"], ["%", "asym"], ["%", "bip"]) else []

    @property
    def is_declared_edge_list(self) -> bool:
        """Whether an option or the file itself says that each row is an edge."""
        options = self.options
        return options.source is not None or options.format == "edgelist" or bool(self.konect_tags)

    @property
    def one_way(self) -> bool | None:
        """Whether the file says that it is directed, or None if it does not say."""
        if "asym" in self.konect_tags or self.arrow in ("->", "<-"):
            return True
        return False if "sym" in self.konect_tags or self.arrow else None

    def weight_column(self, used: Sequence[int | None], edges: Sequence[Row] = ()) -> int | None:
        """The column of weights, judged by the rows in `edges`, or else by the first rows."""
        rows, options = [cells for _, cells in edges or self.head], self.options
        # Missing weights count as numbers, so that the error can name their edge.
        missing = columns.MISSING_WORDS if options.weighted else ()

        def is_numeric(index: int) -> bool:
            column = Column.of(rows, index)
            cells = [cell.casefold().lstrip("+-") for cell in column.cells if cell]
            numbers = sum(is_weight(cell) or cell in missing for cell in cells)
            return 2 * numbers > len(cells) and (bool(self.titles) or not column.is_unix_time)

        if not rows:
            return None
        width = max(self.width, *map(len, rows))
        with self.located():
            return columns.weight_column(self.titles, width, used, options, is_numeric)

    def check_comments(self, names: Container[str], width: int | None) -> None:
        """Warn of comments that look like rows, and refuse one that starts with a vertex's name."""
        like_rows, first = 0, self.head[0][0] if self.head else 0
        for line, cells in self.comments:
            if line == self.title_line or len(cells) < 2 or (line < first and self.konect_tags):
                continue
            like_name = bool(cells[0][1:2].strip(" #%"))  # As `#tag` is, and `# tag` is not.
            if cells[0] in names and (like_name or not self.is_spaced):
                cause = f"{shown(cells[0])} names a vertex, yet starts a comment here; quote it"
                raise self.error(cause, line)
            if width is None:
                like_rows += cells[-1] in names and (like_name or line > first)
            elif like_name or (not self.is_spaced and line > first):
                like_rows += len(cells) == width
            else:
                like_rows += len(cells) in (width, width + 1) and cells[1 - width] in names
        if like_rows:
            self.report.warn(f"Skipped {counted(like_rows, 'commented-out row')}.")
