"""Builds a graph from a table with one edge in each row."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from dynfo.formats import limits
from dynfo.formats.attributes import end_coordinates, place_columns, weight_attribute
from dynfo.formats.columns import cell_at, is_number, look_alike
from dynfo.formats.damage import reviewed_names
from dynfo.formats.directions import one_row_per_arc
from dynfo.formats.graph_data import (
    GraphData,
    first_seen_index,
    note_columns,
    simple_graph,
)
from dynfo.formats.headers import ASK_HEADER
from dynfo.formats.hierarchies import parent_end, roots_note
from dynfo.formats.names import is_integer, shown
from dynfo.formats.row_weights import table_weights, weight_reader
from dynfo.formats.table import Quoted, Row, Table
from dynfo.formats.weights import Cell, edge_namer

_ATTRIBUTE = re.compile(
    r"""["']([^"']*)["']: ?(?:np\.\w+\()?('[^']*'|"[^"]*"|\[[^\[\]]*\]|\{[^{}]*\}|[^,)}]*)"""
)


@dataclass
class EdgeRecords:
    """The edges of a table in file order, still as text."""

    tokens: list[str]  # The distinct names, as they are written.
    ends: list[int]  # Two indices into `tokens` for each edge.
    weights: list[Cell] | None = None
    places: list[Sequence[str]] = field(default_factory=list)  # An x and a y for each end.

    def graph(self, table: Table, one_way: bool | None, two_sided: bool = False) -> GraphData:
        """Parse the names and weights. `one_way` and `two_sided` are as in `simple_graph`."""
        names, ends = reviewed_names(table, self.tokens), np.array(self.ends, dtype=np.int64)
        if len(set(names)) < len(names):  # One number was spelled in several ways.
            index = first_seen_index()
            ends, names = np.array([index[name] for name in names])[ends], list(index)
        weights = None
        if table.options.weighted and self.weights is not None:
            weights = table_weights(table, self.weights, edge_namer(names, ends))
        graph = simple_graph(names, ends, table.report, table.options, weights, one_way, two_sided)
        if self.places:
            graph.coordinates = end_coordinates(len(names), ends.tolist(), self.places)
        return graph


def edge_list_graph(table: Table, ends: tuple[int, int]) -> GraphData:
    rows, roots = _split_off_roots(table, ends)
    rows, directions = arc_rows(table, rows, ends)
    records = edge_records(table, rows, ends, directions)
    if roots:
        records.tokens = list(dict.fromkeys(records.tokens + roots))
    return records.graph(table, table.one_way)


def _split_off_roots(table: Table, ends: tuple[int, int]) -> tuple[Iterable[Row], list[str]]:
    """The rows that hold an edge, and the roots if the table is a hierarchy."""
    titles = table.titles
    if max(ends) >= len(titles) or (table.options.source is None and not table.titled({"parent"})):
        return table.rows(), []
    rows = list(table.rows())
    names = [[cell_at(cells, end) or None for _, cells in rows] for end in ends]
    parent = parent_end([titles[end] for end in ends], names, table.options)
    # Between spaces, a missing cell shifts the cells after it, so only the last may be missing.
    if parent is None or (table.is_spaced and ends[parent] < len(titles) - 1):
        return rows, []
    edges, roots, parents = [], [], set(names[parent])
    for (line, cells), name in zip(rows, names[parent], strict=True):
        child = cells[ends[1 - parent]]
        is_footer = len(cells) == 1 and len(titles) > 2 and child not in parents
        if name or is_footer:  # A footer is then refused as an edge that lacks an end.
            edges.append((line, cells))
        else:
            roots.append(child)
    table.report.warn(roots_note(len(roots), titles[ends[parent]]))
    return edges, roots


def arc_rows(
    table: Table, rows: Iterable[Row], ends: tuple[int, int]
) -> tuple[Iterable[Row], list[int]]:
    """`one_row_per_arc` for a table of text."""
    with table.located():
        return one_row_per_arc(rows, table.titles, ends, table.options, table.report, table.error)


def dict_weights(table: Table, dicts: list[Cell]) -> list[Cell]:
    """The weights in dicts such as `{'weight': 2}`, which networkx writes after the names."""
    parsed = {text: dict(_ATTRIBUTE.findall(text)) for text in {text for _, text in dicts}}
    keys = sorted({key for attributes in parsed.values() for key in attributes})
    if len(keys) > (1 if table.options.weighted else 0):
        table.report.ignored = ["edge attributes"]
    with table.located():
        key = weight_attribute(keys, table.options, table.report) if dicts else None
    return [(line, parsed[text].get(key, "")) for line, text in dicts] if key else []


def edge_records(
    table: Table, rows: Iterable[Row], columns: tuple[int, int], used: Sequence[int | None] = ()
) -> EdgeRecords:
    """Read an edge from each row. The caller reads the columns in `used` itself."""
    source, target = columns
    usual = len(table.titles) or min((len(cells) for _, cells in table.head[-3:]), default=2)
    width = usual = max(usual, source + 1, target + 1)
    if "bip" in table.konect_tags:
        rows = ((line, [*map(str.__add__, "LR", cells), *cells[2:]]) for line, cells in rows)
        note = "The two sides are numbered apart, so names start with L and R."
        table.report.remarks.append(note)
    has_dicts = table.has_dicts and max(columns) < 2
    weight = 2 if has_dicts else table.weight_column([*columns, *used])
    is_read = weight is not None and (has_dicts or table.options.weighted)
    row_weight = weight_reader(table, weight or 0) if is_read else None
    coordinates = place_columns(table.titles, columns)
    index, weights = first_seen_index(), []
    ends: list[int] = []
    places: list[Sequence[str]] = []
    for line, cells in rows:
        if len(cells) != usual or not (cells[source] and cells[target]):
            _check_both_ends(table, line, cells, columns)
            check_extra_cells(table, line, cells, columns, usual)
            width = max(width, len(cells))
            cells = cells + [""] * (usual - len(cells))
        ends += index[cells[source]], index[cells[target]]
        if row_weight:
            weights.append(row_weight(line, cells))
        if coordinates:
            x1, y1, x2, y2 = (cells[column] for column in coordinates)
            places += (x1, y1), (x2, y2)
        if line % 2**16 == 0:
            limits.check_size(table.source.name, vertices=len(index), records=len(ends) // 2)
    tokens = list(index)
    if ends and table.options.header is None and not has_dicts:
        if table.titles:
            _check_titles_are_no_vertices(table, columns, tokens)
        elif _first_row_is_size(table, tokens, ends):
            renumbered = first_seen_index()
            ends = [renumbered[tokens[end]] for end in ends[2:]]
            tokens, weights = list(renumbered), weights[1:]
            width = max(len(cells) for _, cells in table.head[1:])
    table.check_comments(index, width)
    if has_dicts:
        return EdgeRecords(tokens, ends, dict_weights(table, weights))
    used = [*columns, *used, *coordinates]
    note_columns(table.report, table.titles, width, used, weight, table.options)
    return EdgeRecords(tokens, ends, weights, places)


def _check_both_ends(table: Table, line: int, cells: list[str], columns: tuple[int, int]) -> None:
    for column in columns:
        if not (cell := cell_at(cells, column)) and not isinstance(cell, Quoted):
            cause = f"an edge needs two names, and column {column + 1} of {shown(cells)} is empty"
            if len(cells) == 1 and not table.titles:
                cause += "; for lone vertices, give format='adjlist' (--format adjlist)"
            raise table.error(cause, line)


def check_extra_cells(
    table: Table, line: int, cells: list[str], columns: tuple[int, int], usual: int
) -> None:
    """Refuse more cells than usual: the delimiter may have cut a name or a number in two."""
    if len(cells) <= max(usual, max(columns) + 1) or table.format == "xlsx":
        return
    extra = cells[max(columns) + 1]
    if table.titles and table.options.weighted and usual > 2:
        is_fine = table.is_spaced and cells[usual][:1] in "{#%"
    elif table.is_spaced:
        is_fine = (
            extra[:1] in "{#%" or is_number(extra) or all(is_number(cells[c]) for c in columns)
        )
    else:
        is_fine = not table.titles and (usual > 2 or is_number(extra))
    if not is_fine and (table.titles or table.options.source is None):
        cause = f"{len(cells)} columns where other rows have {usual}"
        raise table.error(f"{cause}; quote a value that holds the delimiter", line)


def _check_titles_are_no_vertices(table: Table, columns: Sequence[int], tokens: list[str]) -> None:
    for title in (table.titles[c] for c in columns if c < len(table.titles)):
        if (
            title in tokens
            and not is_number(title)
            and table.title_line not in dict(table.comments)
        ):
            cause = f"{shown(title)} is both a column title and a vertex; {ASK_HEADER}"
            raise table.error(cause, table.title_line)


def _first_row_is_size(table: Table, tokens: list[str], ends: list[int]) -> bool:
    """Whether the first row counts the vertices and edges, which only the whole file can show.

    If the row may be either an edge or a header, this warns or refuses the file.
    """
    line, first = table.head[0]
    if could_be_size_line(first, len(ends) // 2 - 1, tokens):
        if len(first) == len(table.head[1][1]) == 2:
            cause = f"{' '.join(first)} is an edge, or the counts of vertices and edges"
            raise table.error(f"{cause}; {ASK_HEADER}", line)
        table.report.remarks.append(f"Skipped line {line} as a title or a size.")
        return True
    # Neither name occurs again, which is rare for an edge and certain for a header.
    is_isolated = ends[:2] == [0, 1] and min(islice(ends, 2, None), default=0) > 1
    if not table.is_spaced and first == [str(i) for i in range(len(first))]:
        cause = f"{','.join(first[:4])} is also what pandas writes for titles; {ASK_HEADER}"
        if is_isolated:
            raise table.error(cause, line)
        if len(ends) > 2:
            table.report.warn(f"Read line {line} as an edge, but {cause}.")
    elif is_isolated and not any(is_number(t) or look_alike(t, tokens[2]) for t in tokens[:2]):
        cause = f"{shown(tokens[0])} and {shown(tokens[1])} occur in no other row"
        if not table.is_spaced:
            raise table.error(f"{cause}; {ASK_HEADER}", line)
        if len(tokens) < len(ends):  # A list split by spaces seldom has a header.
            table.report.warn(f"Read line {line} as an edge, though {cause}.")
    return False


def could_be_size_line(first: list[str], others: int, tokens: list[str]) -> bool:
    """Whether a row is `n m` or `n n m`, with m `others` after it and no name above n."""
    if others < 2 or first[-1] != str(others) or first[:-1] not in (first[:1], first[:1] * 2):
        return False
    if not all(map(is_integer, [first[0], *tokens])):
        return False
    return all(0 <= number <= int(first[0]) for number in {*map(int, tokens)} - {others})
