"""The top of a table: which rows are a title or a header, and which columns hold an edge's ends."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

from dynfo.errors import InvalidInput
from dynfo.formats.names import shown
from dynfo.formats.options import ReadOptions
from dynfo.formats.source import Source

Row = tuple[int, list[str]]  # A line number and the cells on that line.

HEAD_ROWS = 200
TITLE_ROWS = 20

TIME_WORDS = {"time", "timestamp", "ts", "t", "date", "datetime", "unixtime", "epoch"}
WEIGHT_WORDS = {"weight", "w", "cost", "length", "distance", "value", "score", "rating", "count"}
ACTION_WORDS = {"op", "operation", "action", "event", "change", "update"}
_OTHER_COLUMNS = TIME_WORDS | WEIGHT_WORDS | ACTION_WORDS | {"", "id", "index", "type", "label"}
_SIZE_WORDS = {"nodes", "vertices", "edges", "arcs", "links"}
_END_WORDS = (
    ({"source", "src"}, {"target", "tgt", "dst", "dest", "destination"}),
    ({"from"}, {"to"}),
    ({"origin", "orig"}, {"destination", "dest", "target"}),
    ({"start"}, {"end"}),
    ({"sender"}, {"receiver", "recipient"}),
    ({"parent"}, {"child"}),
    ({"tail"}, {"head"}),
)
# These name columns in some files and vertices in others.
_DOUBTFUL_END_WORDS = (({"u"}, {"v"}), ({"1"}, {"2"}), ({"a"}, {"b"}), ({"i"}, {"j"}))

_number = re.compile(r"[+-]?([0-9]+([.,][0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?").fullmatch


def is_number(cell: str) -> bool:
    return _number(cell) is not None


def title_words(title: str) -> list[str]:
    """The words of a column's title.

    >>> title_words("FromNodeId"), title_words("NODE_1")
    (['from', 'node', 'id'], ['node', '1'])
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:100]).casefold()
    spaced = re.sub(r"\b(from|to|source|target)(?=node|id\b)", r"\1 ", spaced)
    return re.findall(r"[^\W\d_]+|\d+", spaced)


def endpoint_columns(titles: Sequence[str], sure: bool = False) -> list[tuple[int, int]]:
    """Pairs of columns titled alike but for words such as "from" and "to". Bare titles win."""
    words = [title_words(title) for title in titles[:100]]
    for starts, ends in _END_WORDS if sure else _END_WORDS + _DOUBTFUL_END_WORDS:
        pairs = [
            (i, j)
            for i, first in enumerate(words)
            if starts.intersection(first) and not TIME_WORDS.intersection(first)
            for j, second in enumerate(words)
            if i != j
            and ends.intersection(second)
            and [w for w in first if w not in starts] == [w for w in second if w not in ends]
            and not is_number(titles[i])
        ]
        if pairs:
            return [(i, j) for i, j in pairs if len(words[i]) == 1] or pairs
    return []


def find_title(titles: Sequence[str], wanted: str | int) -> int | None:
    """The position of a title, matched exactly if possible and else whatever its case."""
    for fold in (str, lambda title: str(title).strip().casefold()):
        found = [i for i, title in enumerate(titles) if fold(title) == fold(wanted)]
        if len(found) > 1:
            raise InvalidInput(f"{len(found)} columns are named {shown(wanted)}; give a position")
        if found:
            return found[0]
    return None


def pick(titles: Sequence[str], wanted: str | int, count: int, what: str) -> int:
    """The index of a column or sheet that an option gives by name or by position from 1."""
    found = None if isinstance(wanted, int) else find_title(titles, wanted)
    if found is not None:
        return found
    if re.fullmatch("[0-9]{1,9}", str(wanted)) and 1 <= int(wanted) <= count:
        return int(wanted) - 1
    choices = f"{listed(titles)}, or " if titles else ""
    raise InvalidInput(f"no {what} {shown(wanted)}; choose {choices}a position from 1 to {count}")


def listed(titles: Sequence[str]) -> str:
    return ", ".join(map(shown, titles[:12])) + (", ..." if len(titles) > 12 else "")


def choose_columns(titles: Sequence[str], width: int, options: ReadOptions) -> tuple[int, int]:
    """The columns of an edge's ends. `titles` is empty if there is no header."""
    if options.source is not None and options.target is not None:
        source, target = (
            pick(titles, c, width, "column") for c in (options.source, options.target)
        )
        if source == target:
            raise InvalidInput("source and target are the same column")
        return source, target
    if width < 2:
        raise InvalidInput("an edge needs two columns, and there is only one")
    pairs = endpoint_columns(titles)
    if len(pairs) == 1:
        return pairs[0]
    if len(titles) <= 2:
        return 0, 1
    rest = [
        i for i, title in enumerate(titles) if "".join(title_words(title)) not in _OTHER_COLUMNS
    ]
    if len(rest) == 2:
        return rest[0], rest[1]
    raise InvalidInput(
        f"cannot tell which of the columns {listed(titles)} hold the ends of an edge; "
        "name them with source and target (--source, --target)"
    )


def other_columns(titles: Sequence[str], width: int, used: Sequence[int | None]) -> list[str]:
    """The columns that are not read, as a report names them."""
    labels = [
        shown(titles[i]) if i < len(titles) and titles[i] else str(i + 1)
        for i in range(min(width, 13))
        if i not in used
    ]
    return [f"column {label}" for label in labels] + ["later columns"] * (width > 13)


def look_alike(name: str, other: str) -> bool:
    """Whether two names seem to be of one series, such as `a` and `q`, or `n1` and `n20`."""
    stems = [
        "" if len(n) == 1 and n.isalpha() else re.sub(r"\d+|(?<=[ _-])\w$", "0", n)
        for n in (name, other)
    ]
    return stems[0] == stems[1]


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

    def __post_init__(self) -> None:
        self.head = list(islice(self.rest, HEAD_ROWS))

    def rows(self) -> Iterator[Row]:
        """The rows of data, without the repeats of the header that joined files have."""
        rows = chain(self.head, self.rest)
        return (row for row in rows if row[1] != self.titles) if self.titles else rows

    @property
    def width(self) -> int:
        return max([len(self.titles), *(len(cells) for _, cells in self.head)])

    def says(self, word: str) -> bool:
        """Whether the first line is a KONECT description, such as `% bip signed`, with `word`."""
        first = " ".join(self.comments[0][1]).split() if self.comments else []
        return first[:1] == ["%"] and first[1:2] in (["sym"], ["asym"], ["bip"]) and word in first

    def endpoints(self) -> tuple[int, int]:
        options = self.source.options
        if not self.titles and options.source is None and self.width > 2:
            if all(cells[1:2] in (["->"], ["--"], ["-"], ["<->"]) for _, cells in self.head):
                return 0, 2
            if not any(cells[0] for _, cells in self.head):  # The table starts further right.
                first = min(next(i for i, c in enumerate(cells) if c) for _, cells in self.head)
                return first, first + 1
        try:
            return choose_columns(self.titles, self.width if self.width else 10**9, options)
        except InvalidInput as error:
            line = self.title_line or (self.head[0][0] if self.head else None)
            raise self.source.error(str(error), line) from None

    def take_header(self) -> None:
        """Move the header into `titles`, and drop whatever stands above it."""
        told = self.source.options.header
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
            if endpoint_columns(cells, sure=True):
                filled = [sum(map(bool, above)) for _, above in self.head[: i + 1]]
                edges_above = filled[:-1].count(filled[-1])
                if not edges_above or self._numbers_from(i + 1) or edges_above < i:
                    return i
        return None

    def _numbers_from(self, start: int) -> bool:
        rows = [cells[:2] for _, cells in self.head[start:]]
        return bool(rows) and all(len(row) == 2 and all(map(is_number, row)) for row in rows)

    def _title_rows(self) -> int:
        """How many rows at the top are neither data nor a header."""
        widths = Counter(len(cells) for _, cells in reversed(self.head))
        for i, (line, cells) in enumerate(self.head[: min(TITLE_ROWS, len(self.head) - 1)]):
            if sum(map(bool, cells)) == 1 and (len(cells) == 1 or self.format != "edgelist"):
                if not (i and is_number(cells[0])) or self._numbers_from(i + 1):
                    continue
                return i
            counts = any(_SIZE_WORDS.intersection(title_words(cell)) for cell in cells)
            if (
                counts
                and any(map(is_number, cells))
                and any(map(self._numbers_from, (i + 1, i + 2)))
            ):
                continue
            usual = widths.most_common(1)[0][0]
            if self.format == "edgelist" and len(cells) != usual and not is_number(cells[0]):
                set_apart = self.head[i + 1][0] > line + 1
                if set_apart or any(map(self._numbers_from, range(i + 1, i + 4))):
                    continue
            return i
        return min(TITLE_ROWS, max(len(self.head) - 1, 0))

    def _heads_its_columns(self) -> bool:
        """Whether the first row is unlike the rows under it, in the way that a header is."""
        first, body = self.head[0][1], [cells for _, cells in self.head[1:]]
        titles = [cell for cell in first if cell]
        below = {cell for cells in body for cell in cells}
        if not body or any(map(is_number, titles)) or below.intersection(titles):
            return False
        for i, title in enumerate(first):
            column = [cells[i] for cells in body if i < len(cells) and cells[i]]
            missing = title.casefold() in ("na", "n/a", "nan", "null", "none", "-", "?", "inf")
            if column and not missing and all(map(is_number, column)):
                return True
        if any(title.casefold() in _OTHER_COLUMNS for title in titles if len(title) > 1):
            return self.format != "edgelist" or len(titles) > 2
        return any(
            len(first[i]) > 1 or first[i] in "uU"
            for i, _ in endpoint_columns(first)
            if not any(look_alike(first[i], cell) for cell in below)
        )

    def _take_commented_header(self) -> None:
        """SNAP and NumPy put the header in the last comment above the data."""
        for line, cells in [row for row in self.comments if row[0] < self.head[0][0]][-1:]:
            titles = [cells[0].lstrip("#% "), *cells[1:]]
            titles = titles[1:] if self.format == "edgelist" and not titles[0] else titles
            if len(titles) == self.width and endpoint_columns(titles, sure=True):
                self.title_line, self.titles = line, titles
