"""Rows of text, and which of those at the top are a title, a size or a header."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain, islice

from dynfo.errors import FormatError, InvalidInput
from dynfo.formats import limits
from dynfo.formats.columns import (
    MISSING_WORDS,
    OTHER_COLUMNS,
    endpoint_columns,
    is_default_header,
    is_number,
    look_alike,
    title_words,
    weight_column,
)
from dynfo.formats.graph_data import Caution, counted
from dynfo.formats.names import shown
from dynfo.formats.profiles import Column, Kind
from dynfo.formats.source import Source
from dynfo.formats.weights import is_weight

Row = tuple[int, list[str]]  # A line number and the cells on that line.

HEAD_ROWS = 200
SAMPLE_ROWS = 20_000
TITLE_ROWS = 20
ASK_HEADER = "say whether it is a header with header (--header, --no-header)"
_SIZE_WORDS = {"nodes", "vertices", "edges", "arcs", "links"}


class Quoted(str):
    """A word that stood in quotes, and so is text even if it looks like a number."""


def is_dict(cell: str) -> bool:
    return cell[:2] in ("{}", "{'", '{"') and cell[-1] == "}"


@dataclass
class Table:
    """Rows of text from a file or a sheet. `comments` grows as the rows are read."""

    source: Source
    format: str
    rest: Iterator[Row]
    comments: list[Row] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    title_line: int | None = None
    remarks: list[str] = field(default_factory=list)
    delimiter: str = ""  # A space stands for any white space. A worksheet has none.
    direction_columns: list[int] = field(default_factory=list)
    arrow: str | None = None  # What stands between the two names of each row.

    def __post_init__(self) -> None:
        self.head = list(islice(self.rest, HEAD_ROWS))
        self._more: list[Row] = []
        self.is_whole = True  # Whether the sample holds every row.
        cells = sum(len(row) for _, row in self.head)
        for row in self.rest:
            self._more.append(row)
            cells += len(row[1])
            enough = len(self._more) == SAMPLE_ROWS and not self._may_list_neighbours()
            if enough or cells > limits.MAX_RECORDS:
                self.is_whole = False
                break

    def _may_list_neighbours(self) -> bool:
        """Only its end tells an adjacency list from a list of edges with distinct sources."""
        return len({cells[0] for _, cells in self._more}) == len(self._more) and self.width > 2

    def sample(self) -> list[Row]:
        """The rows that evidence is taken from. The first of them are `head`."""
        return self.head + self._more

    def rows(self) -> Iterator[Row]:
        """The rows of data, without the repeats of the header that joined files have."""
        rows = chain(self.head, self._more, self.rest)
        return self._without_titles(rows) if endpoint_columns(self.titles, sure=True) else rows

    def _without_titles(self, rows: Iterator[Row]) -> Iterator[Row]:
        repeats = 0
        for row in rows:
            if row[1] != self.titles:
                yield row
            else:
                repeats += 1
        if repeats:
            self.remarks.append(f"Skipped {counted(repeats, 'repeat')} of the header.")

    @contextmanager
    def located(self) -> Iterator[None]:
        """Gives an error about the columns the file's name, and the line of their titles."""
        try:
            yield
        except FormatError:
            raise
        except InvalidInput as error:
            line = self.title_line or (self.head[0][0] if self.head else None)
            raise self.source.error(str(error), line) from None

    def titled(self, words: set[str]) -> list[int]:
        return [i for i, title in enumerate(self.titles) if words.intersection(title_words(title))]

    @property
    def has_dicts(self) -> bool:
        """Whether each row ends in its attributes, as networkx writes them."""
        return not self.titles and all(len(c) == 3 and is_dict(c[2]) for _, c in self.head)

    @property
    def decimal_comma(self) -> bool:
        return self.delimiter == ";"

    @property
    def is_konect(self) -> bool:
        return any(map(self.says, ("sym", "asym", "bip")))

    @property
    def width(self) -> int:
        return max([len(self.titles), *(len(cells) for _, cells in self.head)])

    def says(self, word: str) -> bool:
        """Whether the first line is a KONECT description, such as `% bip signed`, with `word`."""
        first = " ".join(self.comments[0][1]).split() if self.comments else []
        return first[:1] == ["%"] and first[1:2] in (["sym"], ["asym"], ["bip"]) and word in first

    def weight_column(self, used: Sequence[int | None], edges: Sequence[Row] = ()) -> int | None:
        """`edges` are rows that should have a weight, if not all do."""
        rows, options = [cells for _, cells in edges or self.head], self.source.options

        def is_numeric(index: int) -> bool:
            column = Column(rows, index)
            cells = [cell.casefold().lstrip("+-") for cell in column.cells if cell]
            # Unfit weights count, so that the error can name their edge.
            found = sum(is_weight(c) or (options.weighted and c in MISSING_WORDS) for c in cells)
            return 2 * found > len(cells) and (bool(self.titles) or not column.is_unix_time)

        if not rows:
            return None
        width = max(self.width, *map(len, rows))
        with self.located():
            return weight_column(self.titles, width, used, options, is_numeric)

    @property
    def one_way(self) -> bool | None:
        """Whether the file calls itself directed, or None if it does not say."""
        if self.says("asym") or self.arrow in ("->", "<-"):
            return True
        return False if self.says("sym") or self.arrow else None

    def note_comments(self, names: Container[str], width: int | None) -> None:
        """A row whose first name starts like `#tag` or `% fat` looks like a comment."""
        like_rows, first = 0, self.head[0][0] if self.head else 0
        for line, cells in self.comments:
            if line == self.title_line or len(cells) < 2 or (self.is_konect and line < first):
                continue
            glued = bool(cells[0][1:2].strip(" #%"))
            if cells[0] in names and (glued or self.format != "edgelist"):
                cause = f"{shown(cells[0])} names a vertex, yet starts a comment here; quote it"
                raise self.source.error(cause, line)
            if width is None:
                like_rows += cells[-1] in names and (glued or line > first)
            elif glued or (self.format != "edgelist" and line > first):
                like_rows += len(cells) == width
            else:
                like_rows += len(cells) in (width, width + 1) and cells[1 - width] in names
        if like_rows:
            self.remarks.append(Caution(f"Skipped {counted(like_rows, 'commented-out row')}."))

    def take_header(self) -> None:
        """Move the header into `titles`, and drop whatever stands above it."""
        told = self.source.options.header
        if told is not False and self._has_row_names():
            self.title_line, titles = self.head.pop(0)
            self.titles = ["", *titles]
            self.remarks.append("The header is one short, so column 1 was read as R's row names.")
            return
        start = self._known_header() if told is not False else None
        known = start is not None
        if start is None:
            start = self._title_rows() if told is not False else 0
        if start:
            first, last = self.head[0][0], self.head[start - 1][0]
            lines = f"line {first}" if first == last else f"lines {first} to {last}"
            self.remarks.append(f"Skipped {lines} as a title or a size.")
            del self.head[:start]
        if not self.head or told is False:
            return
        if known or told or self._heads_its_columns():
            self.title_line, self.titles = self.head.pop(0)
            if not (known or told):
                self.remarks.append(f"Read line {self.title_line} as a header.")
        else:
            self._take_commented_header()

    def _has_row_names(self) -> bool:
        """R, and pandas in print, leave out the title of the first column."""
        if len(self.head) < 2 or len(titles := self.head[0][1]) < 2:
            return False
        rows = [cells for _, cells in self.head[1:]]
        if any(len(cells) != len(titles) + 1 for cells in rows):
            return False
        first, a, b = (Column(rows, i) for i in range(3))
        if not first.is_key or (a.counts.keys() | b.counts.keys()) & {*titles} - {"0", "1"}:
            return False
        if all(type(cell) is Quoted for cell in [*titles, *(cells[0] for cells in rows)]):
            return bool(first.numbers) or a.kind is b.kind
        if not (endpoint_columns(titles) or is_default_header(titles)) or not first.numbers:
            return False
        # Else the header may as well lack the title of the weights.
        indented = self.format == "edgelist" and self.source.text[0] == " "
        shifted = indented or a.share(b) or first.loops(a) or not first.share(a)
        return a.kind is Kind.TEXT or (first.is_counter and a.kind is b.kind and bool(shifted))

    def _known_header(self) -> int | None:
        """The first row that holds the titles asked for, or titles that leave no doubt."""
        options = self.source.options
        asked = [c for c in (options.source, options.target) if isinstance(c, str)]
        asked = [title.strip().casefold() for title in asked if not title.isdigit()]
        for i, (_, cells) in enumerate(self.head[:TITLE_ROWS]):
            if asked and set(asked) <= {cell.casefold() for cell in cells}:
                return i
            widths = {len(below) for _, below in self.head[i + 1 :]}
            if self.format == "edgelist" and widths and len(cells) not in widths:
                continue  # A sentence such as "roads from Bonn to Ulm".
            if endpoint_columns(cells, sure=True) and not self._edges_above(i):
                return i
        return None

    def _edges_above(self, index: int) -> bool:
        """Whether a row that looks like a header is preceded by what look like edges."""
        width = sum(map(bool, self.head[index][1]))
        above = [cells for _, cells in self.head[:index] if sum(map(bool, cells)) == width]
        below = {cell for _, cells in self.head[index + 1 :] for cell in cells}
        if above and self.format == "edgelist" and not self._numbers_from(index + 1):
            return True
        return any(is_number(cells[0]) or below.intersection(cells[:2]) - {""} for cells in above)

    def _numbers_from(self, start: int) -> bool:
        rows = [cells[:2] for _, cells in self.head[start:]]
        return bool(rows) and all(len(row) == 2 and all(map(is_number, row)) for row in rows)

    def _title_rows(self) -> int:
        """How many rows at the top are neither data nor a header."""
        widths = Counter(len(cells) for _, cells in reversed(self.head))
        for i, (line, cells) in enumerate(self.head[: min(TITLE_ROWS, len(self.head) - 1)]):
            if sum(map(bool, cells)) == 1 and (len(cells) == 1 or self.format != "edgelist"):
                is_size = is_number(cells[0]) and self.format == "edgelist"
                if is_size or not any(cells[-1] in below for _, below in self.head[i + 1 :]):
                    continue
                return i  # An edge that lacks an end, which is an error and no title.
            counts = any(_SIZE_WORDS.intersection(title_words(cell)) for cell in cells)
            if (
                counts
                and any(map(is_number, cells))
                and any(map(self._numbers_from, (i + 1, i + 2)))
            ):
                continue
            usual = widths.most_common(1)[0][0]
            if self.format == "edgelist" and len(cells) != usual and not is_number(cells[0]):
                recurs = any({*cells[:2]} & {*below} for _, below in self.head[i + 1 :])
                set_apart = self.head[i + 1][0] > line + 1 and not recurs
                if set_apart or any(map(self._numbers_from, range(i + 1, i + 4))):
                    continue
            return i
        # A list of lone names is all title by these rules, and should fail at its first line.
        last = min(TITLE_ROWS, len(self.head) - 1)
        return last if last > 0 and len(self.head[last][1]) > 1 else 0

    def _heads_its_columns(self) -> bool:
        """Whether the first row is unlike the rows under it, in the way that a header is."""
        first, body = self.head[0][1], [cells for _, cells in self.head[1:]]
        titles = [cell for cell in first if cell]
        below = {cell for cells in body for cell in cells}
        if is_default_header(first) and not first[0]:
            return True
        if not body:
            self._check_lone_row()
            return False
        if is_default_header(first) and first[0] == "0":  # An edge, unless nothing below is so.
            plain = (cell.isdecimal() for cells in body for cell in cells[:2])
            return self.format != "edgelist" and not any(plain)
        if any(map(is_number, titles)) or below.intersection(titles):
            return False
        if first[0][:1] in ("+", "-"):  # It may be an update.
            return False
        for i, title in enumerate(first):
            column = [cells[i] for cells in body if i < len(cells) and cells[i]]
            missing = title.casefold() in MISSING_WORDS
            if column and not missing and all(map(is_number, column)):
                return True
        if any(title.casefold() in OTHER_COLUMNS for title in titles if len(title) > 1):
            return self.format != "edgelist" or len(titles) > 2
        return any(
            len(first[i]) > 1 or first[i] in "uU"
            for i, _ in endpoint_columns(first)
            if not any(look_alike(first[i], cell) for cell in below)
        )

    def _check_lone_row(self) -> None:
        line, cells = self.head[0]
        titled = any(
            len(cells[i]) > 2 or cells[i] in ("V1", "X1", "u") for i, _ in endpoint_columns(cells)
        )
        if titled or any(cell.casefold() in OTHER_COLUMNS for cell in cells if len(cell) > 1):
            raise self.source.error(f"the only row looks like titles; {ASK_HEADER}", line)

    def _take_commented_header(self) -> None:
        """SNAP and NumPy put the header in the last comment above the data."""
        for line, cells in [row for row in self.comments if row[0] < self.head[0][0]][-1:]:
            titles = [cells[0].lstrip("#% "), *cells[1:]]
            titles = titles[1:] if self.format == "edgelist" and not titles[0] else titles
            if len(titles) == self.width and endpoint_columns(titles, sure=True):
                self.title_line, self.titles = line, titles
