"""Graphs from rows of text: edge lists, CSV, TSV and worksheets."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from dynfo.formats import limits
from dynfo.formats.attributes import end_coordinates, place_columns, weight_attribute
from dynfo.formats.columns import column_label, is_number, look_alike, other_columns
from dynfo.formats.damage import reviewed_names
from dynfo.formats.directions import direction_columns, one_row_per_arc
from dynfo.formats.graph_data import (
    Caution,
    GraphData,
    LoadReport,
    edge_namer,
    first_seen_index,
    simple_graph,
)
from dynfo.formats.hierarchies import parent_end, roots_note
from dynfo.formats.names import is_integer, shown
from dynfo.formats.row_weights import table_weights, weight_reader
from dynfo.formats.table import ASK_HEADER, Quoted, Row, Table

Cells = list[tuple[int, str]]  # Each with its line.

_ATTRIBUTE = re.compile(
    r"""["']([^"']*)["']: ?(?:np\.\w+\()?('[^']*'|"[^"]*"|\[[^\[\]]*\]|\{[^{}]*\}|[^,)}]*)"""
)


@dataclass
class EdgeRecords:
    """The edges of a table in file order. The first `skipped` rows turned out to be no edges."""

    columns: tuple[int, int]
    width: int
    tokens: list[str] = field(default_factory=list)
    ends: list[int] = field(default_factory=list)
    weights: Cells = field(default_factory=list)
    places: list[Sequence[str]] = field(default_factory=list)
    skipped: int = 0


def edge_list_graph(table: Table, columns: tuple[int, int]) -> GraphData:
    report = LoadReport(table.format, remarks=table.remarks)
    roots: list[str] = []
    rows = arc_rows(table, _without_roots(table, columns, roots), columns)
    records = edge_records(table, rows, columns, report)
    known = set(records.tokens)
    records.tokens += [root for root in roots if root not in known]
    return named_graph(
        table,
        report,
        records.tokens,
        records.ends,
        records.weights,
        table.one_way,
        places=records.places,
    )


def _without_roots(table: Table, ends: tuple[int, int], roots: list[str]) -> Iterable[Row]:
    """The rows that hold an edge. The roots of a hierarchy are added to `roots` instead."""
    if max(ends) >= len(table.titles):
        return table.rows()
    titles = [table.titles[end] for end in ends]
    if table.source.options.source is None and not table.titled({"parent"}):
        return table.rows()
    rows = list(table.rows())
    names = [["".join(cells[end : end + 1]) or None for _, cells in rows] for end in ends]
    parent = parent_end(titles, names, table.source.options)
    # Between spaces, only a missing last cell is sure to leave the others in their columns.
    if parent is None or (table.delimiter == " " and ends[parent] < len(table.titles) - 1):
        return rows
    edges, parents = [], set(names[parent])
    for (line, cells), name in zip(rows, names[parent], strict=True):
        child = cells[ends[1 - parent]]
        is_footer = len(cells) == 1 and len(table.titles) > 2 and child not in parents
        if name or is_footer:  # A footer is then refused as an edge that lacks an end.
            edges.append((line, cells))
        else:
            roots.append(child)
    table.remarks.append(roots_note(len(roots), titles[parent]))
    return edges


def arc_rows(table: Table, rows: Iterable[Row], ends: tuple[int, int]) -> Iterable[Row]:
    """The rows, or one for each way that an edge runs if a column gives directions."""
    options, titles = table.source.options, table.titles
    with table.located():
        columns = direction_columns(titles, ends, options, [cells for _, cells in table.sample()])
    if not columns:
        return rows
    table.direction_columns = columns
    return one_row_per_arc(rows, titles, ends, columns, options, table.remarks, table.source.error)


def named_graph(
    table: Table,
    report: LoadReport,
    tokens: list[str],
    ends: list[int],
    weights: Cells | None,
    one_way: bool | None = None,
    two_sided: bool = False,
    places: Sequence[Sequence[str]] = (),
) -> GraphData:
    """The graph of records whose ends are indices into `tokens`, the names as they are written."""
    names, indices = reviewed_names(table, tokens), np.array(ends, dtype=np.int64)
    if len(set(names)) < len(names):  # One number in several spellings.
        index = first_seen_index()
        indices = np.array([index[name] for name in names])[indices]
        names = list(index)
    options, exact = table.source.options, None
    if options.weighted and weights is not None:
        exact = table_weights(table, weights, edge_namer(names, indices))
    graph = simple_graph(
        names, indices, report, options, weights=exact, one_way=one_way, two_sided=two_sided
    )
    if places:
        graph.coordinates = end_coordinates(len(names), indices.tolist(), places)
    return graph


def note_unread(
    table: Table, report: LoadReport, width: int, used: Sequence[int | None], weight: int | None
) -> None:
    if table.source.options.weighted:
        used = [*used, weight]
    elif weight is not None:
        report.unread_weight = column_label(table.titles, weight)
    report.ignored = other_columns(table.titles, width, [*used, *table.direction_columns])


def with_attribute(table: Table, texts: Cells, report: LoadReport) -> Cells:
    """The weights in dicts such as `{'weight': 2}`, which networkx writes after the names."""
    parsed = {text: dict(_ATTRIBUTE.findall(text)) for text in {text for _, text in texts}}
    keys = sorted({key for attributes in parsed.values() for key in attributes})
    report.ignored = ["edge attributes"] * (len(keys) > table.source.options.weighted)
    with table.located():
        key = weight_attribute(keys, table.source.options, report) if texts else None
    return [(line, parsed[text].get(key, "")) for line, text in texts] if key else []


def edge_records(
    table: Table,
    rows: Iterable[Row],
    columns: tuple[int, int],
    report: LoadReport,
    time: int | None = None,
) -> EdgeRecords:
    """Read two names from each row, and refuse whatever would be misread."""
    source, target = columns
    usual = len(table.titles) or min((len(cells) for _, cells in table.head[-3:]), default=2)
    usual = max(usual, source + 1, target + 1)
    records = EdgeRecords(columns, usual)
    if table.says("bip"):
        rows = _sides_apart(rows)
        table.remarks.append("The two sides are numbered apart, so names start with L and R.")
    has_dicts = table.has_dicts and max(columns) < 2
    weight = 2 if has_dicts else table.weight_column([source, target, time])
    is_read = has_dicts or table.source.options.weighted
    row_weight = weight_reader(table, weight) if is_read and weight is not None else None
    places = place_columns(table.titles, columns)
    index, ends = first_seen_index(), records.ends
    for line, cells in rows:
        if len(cells) != usual or not (cells[source] and cells[target]):
            _check_unusual_row(table, line, cells, columns, usual)
            records.width = max(records.width, len(cells))
            cells = cells + [""] * (usual - len(cells))
        ends += index[cells[source]], index[cells[target]]
        if row_weight:
            records.weights.append(row_weight(line, cells))
        if places:
            x1, y1, x2, y2 = (cells[column] for column in places)
            records.places += (x1, y1), (x2, y2)
        if line % 2**16 == 0:
            limits.check_size(table.source.name, vertices=len(index), records=len(ends) // 2)
    records.tokens = list(index)
    if ends and table.source.options.header is None and not has_dicts:
        _settle_first_row(table, records)
    table.note_comments(index, records.width)
    if has_dicts:
        records.weights = with_attribute(table, records.weights, report)
    else:
        note_unread(table, report, records.width, [*columns, time, *places], weight)
    return records


def _sides_apart(rows: Iterable[Row]) -> Iterator[Row]:
    for line, cells in rows:
        yield line, [side + cell for side, cell in zip("LR", cells, strict=False)] + cells[2:]


def _check_unusual_row(
    table: Table, line: int, cells: list[str], columns: tuple[int, int], usual: int
) -> None:
    for column in columns:
        if column >= len(cells) or not (cells[column] or isinstance(cells[column], Quoted)):
            cause = f"an edge needs two names, and column {column + 1} of {shown(cells)} is empty"
            if len(cells) == 1 and not table.titles:
                cause += "; for lone vertices, give format='adjlist' (--format adjlist)"
            raise table.source.error(cause, line)
    check_extra_cells(table, line, cells, columns, usual)


def check_extra_cells(
    table: Table, line: int, cells: list[str], columns: tuple[int, int], usual: int
) -> None:
    """Refuse more cells than usual: the delimiter may have cut a name or a number in two."""
    if len(cells) <= max(usual, max(columns) + 1) or table.format == "xlsx":
        return
    extra = cells[max(columns) + 1]
    if table.titles and table.source.options.weighted and usual > 2:
        fine = table.format == "edgelist" and cells[usual][:1] in "{#%"
    elif table.format == "edgelist":
        fine = extra[:1] in "{#%" or all(is_number(cells[c]) for c in columns) or is_number(extra)
    else:
        fine = not table.titles and (usual > 2 or is_number(extra))
    if not fine and (table.titles or table.source.options.source is None):
        cause = f"{len(cells)} columns where other rows have {usual}"
        raise table.source.error(f"{cause}; quote a value that holds the delimiter", line)


def _settle_first_row(table: Table, records: EdgeRecords) -> None:
    """Some first rows can be told from an edge only when the whole file is known."""
    tokens, ends = records.tokens, records.ends
    if table.titles:
        for title in (table.titles[c] for c in records.columns if c < len(table.titles)):
            commented = table.title_line in dict(table.comments)
            if title in tokens and not commented and not is_number(title):
                cause = f"{shown(title)} is both a column title and a vertex; {ASK_HEADER}"
                raise table.source.error(cause, table.title_line)
        return
    line, first = table.head[0]
    # Neither name comes again, which is rare for an edge and certain for a header.
    alone = ends[:2] == [0, 1] and min(islice(ends, 2, None), default=0) > 1
    if could_be_size_line(first, len(ends) // 2 - 1, tokens):
        if len(first) == len(table.head[1][1]) == 2:
            cause = f"{' '.join(first)} is an edge, or the counts of vertices and edges"
            raise table.source.error(f"{cause}; {ASK_HEADER}", line)
        index = first_seen_index()
        records.ends = [index[tokens[end]] for end in ends[2:]]
        del records.weights[:1]
        records.tokens, records.skipped = list(index), 1
        records.width = max(len(cells) for _, cells in table.head[1:])
        table.remarks.append(f"Skipped line {line} as a title or a size.")
    elif table.format != "edgelist" and first == [str(i) for i in range(len(first))]:
        cause = f"{','.join(first[:4])} is also what pandas writes for titles"
        if alone:
            raise table.source.error(f"{cause}; {ASK_HEADER}", line)
        if len(ends) > 2:
            table.remarks.append(
                Caution(f"Read line {line} as an edge, but {cause}; {ASK_HEADER}.")
            )
    elif alone and not any(is_number(name) or look_alike(name, tokens[2]) for name in tokens[:2]):
        cause = f"{shown(tokens[0])} and {shown(tokens[1])} occur in no other row"
        if table.format != "edgelist":
            raise table.source.error(f"{cause}; {ASK_HEADER}", line)
        if len(tokens) < len(ends):  # A list split by spaces seldom has a header.
            table.remarks.append(Caution(f"Read line {line} as an edge, though {cause}."))


def could_be_size_line(first: list[str], others: int, tokens: list[str]) -> bool:
    """Whether a row is `n m` or `n n m` for the rows that follow it."""
    if others < 2 or first[-1] != str(others) or first[:-1] not in (first[:1], first[:1] * 2):
        return False
    if not all(map(is_integer, [first[0], *tokens])):
        return False
    return all(0 <= number <= int(first[0]) for number in {*map(int, tokens)} - {others})
