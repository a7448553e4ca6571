"""Adjacency matrices as text, with or without labels."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import dropwhile

from dynfo.formats.columns import endpoint_columns, is_default_header, is_number
from dynfo.formats.edge_lists import EdgeRecords
from dynfo.formats.graph_data import GraphData
from dynfo.formats.limits import check_size
from dynfo.formats.names import folded, plain_form
from dynfo.formats.table import Row, Table

_NO_EDGE = {"", "false", "na", "nan", "inf", "-"}


@lru_cache(maxsize=1024)
def entry_value(cell: str) -> float | None:
    """Zero where a cell stands for no edge, and None if it is no entry of a matrix."""
    if is_number(cell):
        return float(cell.replace(",", "."))
    return 0 if cell.casefold() in _NO_EDGE else 1 if cell.casefold() == "true" else None


@dataclass
class Square:
    """A square of entries. `columns` gives the row that each column stands for."""

    rows: list[Row]
    labels: list[str]
    columns: Sequence[int]
    has_titles: bool = False
    labels_match: bool = False  # The same labels stand above it and beside it.

    @cached_property
    def entries(self) -> dict[tuple[int, int], float]:
        """The nonzero entries, by row and column."""
        return {
            (i, j): value
            for i, (_, cells) in enumerate(self.rows)
            for j, cell in zip(self.columns, cells, strict=False)
            if (value := entry_value(cell))
        }

    @property
    def is_symmetric(self) -> bool:
        return all(self.entries.get((j, i)) == value for (i, j), value in self.entries.items())


def squares(table: Table) -> Iterator[Square]:
    """Each way to read the rows as a square: with a row of labels, a column, both or neither."""
    rows = list(dropwhile(lambda row: len(row[1]) == 1, table.sample()))  # A title, or the size.
    header = table.options.header
    if not rows or endpoint_columns(rows[0][1], sure=True):
        return
    for above, beside in ((1, 1), (0, 0), (1, 0), (0, 1)):
        body = rows[above:]
        count, top = len(body), rows[0][1]
        if header == (not above) or not body or not count <= len(top) <= count + beside:
            continue
        # A row may be short, because trailing empty cells have been removed.
        gaps = above and beside and len(top) > count and not table.is_spaced
        fits = range(1 if gaps else count + beside, count + beside + 1)
        if not all(len(cells) in fits and (gaps or "" not in cells) for _, cells in body):
            continue
        inner = [(line, cells[beside:]) for line, cells in body]
        values = {entry_value(cell) for _, cells in inner for cell in set(cells)}
        if values and None not in values:
            left = [plain_form(cells[0]) for _, cells in body] if beside else []
            if square := _labelled(inner, top if above else [], left, bool(header)):
                yield square


def _labelled(rows: list[Row], top: list[str], left: list[str], header: bool) -> Square | None:
    """The square with the labels `top` and `left`, or None if these cannot be its labels."""
    count = len(rows)
    corner, titles = top[:-count], [plain_form(title) for title in top[-count:]]
    labels = left or titles or list(map(str, range(count)))
    if len(set(labels)) < count or "" in labels or (count == 1 and corner != [""]):
        return None
    if {label.casefold() for label in labels} == {"true", "false"}:  # These are entries.
        return None
    if not top or not left:
        # Numbers are labels beside the rows only if they count them. Above two rows they are
        # more likely a third edge, unless the entries are spelled otherwise.
        counting = labels in (
            list(map(str, range(k, k + count))) for k in ((0, 1) if left else (0,))
        )
        heading = top and (count > 2 or ("." in rows[0][1][0] and "." not in top[0]))
        fits = counting or heading or header or not any(map(is_number, labels))
        return Square(rows, labels, range(count), has_titles=bool(top)) if fits else None
    if corner and is_number(corner[0]) and not header:
        return None
    if set(titles) != set(left) and [*map(folded, titles)] == [*map(folded, left)]:
        titles = left
    if set(titles) == set(left):
        place = {label: i for i, label in enumerate(left)}
        # pandas also labels a table of two or three edges with 0, 1, 2 on both sides.
        is_sure = count not in (2, 3) or left != list(map(str, range(count)))
        return Square(rows, left, [place[title] for title in titles], True, is_sure)
    in_r = [re.sub(r"^(?=\d)", "X", re.sub(r"\W", ".", label)) for label in left]
    if is_default_header(titles) or titles == in_r:
        return Square(rows, left, range(count), has_titles=True)
    return None


def matrix_graph(table: Table, square: Square | None = None) -> GraphData:
    """An entry in row a and column b is an edge from a to b, and its weight."""
    check_size(table.source.name, records=table.width**2)
    square = square or next(squares(table), None)
    if square is None:
        cause = "this is no square of numbers, or its rows and columns have different labels"
        raise table.error(cause, table.head[0][0] if table.head else None)
    table.report.format = "matrix"
    weights = []
    if table.options.weighted:
        column = {vertex: j for j, vertex in enumerate(square.columns)}
        for (i, j), value in square.entries.items():
            line, cells = square.rows[i]
            weights.append((line, "1" if value == 1 else cells[column[j]]))
    elif set(square.entries.values()) - {1}:
        table.report.ignored, table.report.unread_weight = ["weights"], True
    ends = [end for pair in square.entries for end in pair]
    symmetric = square.is_symmetric
    return EdgeRecords(square.labels, ends, weights).graph(table, not symmetric, symmetric)
