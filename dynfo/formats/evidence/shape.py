"""Decides whether rows are an edge list, an adjacency list, SIF or a matrix."""

from collections.abc import Sequence

from dynfo.formats import adjacency, matrices
from dynfo.formats.columns import NAME_ENDS, is_number
from dynfo.formats.edge_lists import could_be_size_line
from dynfo.formats.graph_data import GraphData
from dynfo.formats.names import plain_form, shown, whole_number
from dynfo.formats.profiles import MANY_ROWS, Column, Kind, kind_of
from dynfo.formats.table import Table


def read_other_layout(table: Table) -> GraphData | None:
    """The graph, if the rows are not an edge list. Call this before the header is taken."""
    if table.is_declared_edge_list or table.has_dicts:
        return None
    adjacency.check_no_counts(table)
    rows, advice = table.sample_cells(), f"If they are not, {NAME_ENDS}."
    if adjacency.is_multiline(table) or (not table.options.header and _is_adjlist(table)):
        table.report.warn(f"Read the rows as an adjacency list. {advice}")
        return adjacency.adjacency_graph(table)
    if _is_sif(rows):
        table.report.warn(f"Read the rows as SIF: a source, a relation and its targets. {advice}")
        return adjacency.sif_graph(table)
    if not (square := _find_matrix(table)):
        return None
    if square.labels_match:
        table.report.remarks.append("Read the rows as an adjacency matrix.")
    else:
        table.report.warn(f"Read the rows as an adjacency matrix. {advice}")
    return matrices.matrix_graph(table, square)


def _as_adjacency(rows: Sequence[list[str]]) -> dict[str, list[str]] | None:
    """The rows as an adjacency list, or None if a vertex has two rows or a row repeats a name."""
    lists = {cells[0]: cells[1:] for cells in rows}
    could_be = len(lists) == len(rows) and all(len(set(c)) == len(c) and "" not in c for c in rows)
    return lists if could_be else None


def _is_adjlist(table: Table) -> bool:
    rows = table.sample_cells()
    widths = set(map(len, rows))
    if widths <= {2} or widths == {1} or table.options.weighted:
        return False
    if not (lists := _as_adjacency(rows)):
        return False
    named = {name for cells in lists.values() for name in cells}
    if not named <= lists.keys():  # A vertex with no further neighbours may have no row.
        numbered = all(map(whole_number, named | lists.keys()))
        return numbered and len(widths) > 3 and 2 * len(named & lists.keys()) > len(named)
    arcs = {(a, b) for a, cells in lists.items() for b in cells}
    widths = set(map(len, rows[1:]))  # The first row may be a size.
    is_ragged = 1 in widths or (len(widths) > 1 and max(widths) > 3)
    return is_ragged or all((b, a) in arcs for a, b in arcs)


def _is_sif(rows: Sequence[list[str]]) -> bool:
    """Whether column 2 holds SIF's relations. Other triples are edges between columns 1 and 3."""
    widths = set(map(len, rows))
    if 2 in widths or max(widths) < 3:
        return False
    relation = Column.of([cells for cells in rows if len(cells) > 1], 1)
    sources, targets = {cells[0] for cells in rows}, {cell for cells in rows for cell in cells[2:]}
    if relation.counts.keys() & (sources | targets) or any(map(is_number, targets - sources)):
        return False
    is_ragged = len(set(map(len, rows[1:]))) > 1 and bool(sources & targets)
    return relation.counts.keys() <= {"pp", "pd"} or (is_ragged and relation.is_category)


def _find_matrix(table: Table) -> matrices.Square | None:
    verdicts = [(square, *_judge_square(table, square)) for square in matrices.squares(table)]
    for square, is_matrix, _ in verdicts:
        if is_matrix:
            return square
    if any(may_be_matrix for _, _, may_be_matrix in verdicts):
        raise table.ask_format("this square of numbers may be an adjacency matrix", "matrix")
    if not verdicts:
        _check_not_a_damaged_matrix(table)
    return None


def _check_not_a_damaged_matrix(table: Table) -> None:
    """Refuse numbers with the same labels above and beside them that do not form a square."""
    rows = [row for row in table.head if len(row[1]) > 1]
    if len(rows) < 3 or any(map(is_number, top := rows[0][1][1:])):
        return
    shared = len({*top} & {cells[0] for _, cells in rows[1:]} - {""})
    entries = [(line, cell) for line, cells in rows[1:] for cell in cells[1:]]
    bad = [(line, cell) for line, cell in entries if matrices.entry_value(cell) is None]
    if shared > 1 and 2 * shared >= min(len(top), len(rows)) and 3 * len(bad) < len(entries):
        line, fault = rows[0][0], "its rows and its columns have different labels"
        if bad:
            line, fault = bad[0][0], f"{shown(bad[0][1])} is no number"
        raise table.error(f"this is an adjacency matrix, but {fault}; else {NAME_ENDS}", line)


def _judge_square(table: Table, square: matrices.Square) -> tuple[bool, bool]:
    """Whether a square of numbers is surely an adjacency matrix, and whether it may be one."""
    if square.labels_match:
        return True, True
    size, is_binary = len(square.rows), set(square.entries.values()) <= {1}
    zero_diagonal = not any(i == j for i, j in square.entries)
    ends = [[whole_number(cell) for cell in cells[:2]] for _, cells in square.rows]
    has_ends = all(len(pair) == 2 and all(pair) for pair in ends)  # As an edge list would.
    if size < 3:
        is_matrix = not has_ends or (table.options.weighted and table.width == 2)
        # The rows `0 1` and `1 0` give the same graph by either reading.
        same_graph = is_binary and square.entries and square.labels == ["0", "1"]
        return zero_diagonal and is_matrix, zero_diagonal and not (same_graph and table.width == 2)
    if is_binary or (zero_diagonal and square.is_symmetric):
        return True, True
    if (zero_diagonal or square.is_symmetric) and (not has_ends or any(a == b for a, b in ends)):
        return size > 3 or not has_ends, True
    return False, zero_diagonal or (size > 4 and not square.has_titles)


def check_edge_list(table: Table) -> None:
    """Refuse rows without titles if the cells after the first two may be vertices as well."""
    if table.is_declared_edge_list or table.titles or table.has_dicts:
        return
    sample = table.sample()
    names = [cell for _, cells in sample for cell in cells[:2]]
    if could_be_size_line(sample[0][1], len(sample) - 1, names) or not table.sample_is_complete:
        sample = sample[1:]
    widths = {len(cells) for _, cells in sample}
    if (width := max(widths, default=0)) < 3:
        return
    rows = [list(map(plain_form, cells)) for _, cells in sample]
    values, is_ragged = {cell for cells in rows for cell in cells}, len(widths) > 1
    like_triples = widths == {3} and all(cells[0] != cells[1] for cells in rows)
    if values <= {"0", "1"} and len(rows) > 1 and not like_triples:
        raise table.ask_format("these zeros and ones are a matrix, but not square", "matrix")
    tags = {(cells[0], len(cells)) for cells in rows}
    is_tagged = len(tags) == len(dict(tags)) < min(len(rows), 5) and not is_number(rows[0][0])
    if is_tagged and is_ragged and all(is_number(cells[-1]) for cells in rows):
        cause = "the first word of a row seems to say what it holds, as in 'v 1' and 'e 1 2'"
        raise table.error(f"{cause}; keep the edges alone, or {NAME_ENDS}", sample[0][0])
    third_is_word = any(len(cells) > 2 and kind_of(cells[2]) is Kind.TEXT for cells in rows)
    has_split_names = table.is_spaced and third_is_word and kind_of(rows[0][0]) is Kind.TEXT
    is_one_kind = len(set(map(kind_of, values))) == 1 and "" not in values
    lists = _as_adjacency(rows) if is_one_kind else None
    if is_ragged and (has_split_names or lists or (is_one_kind and len(widths) > 3)):
        line = next(line for line, cells in sample if len(cells) > max(2, min(widths)))
        doubt = "rows of unequal length are an adjacency list, or hold names that you must quote"
        raise table.ask_format(doubt, "adjlist", line)
    last = {cells[-1] for cells in rows}
    if is_one_kind and not is_ragged and len(rows) in (2, 3) and width >= 2 * len(rows):
        last_recurs = any(last.intersection(cells[:-1]) for cells in rows)
        if last_recurs or width > 4 or all(len(cell) == 1 for cell in last):
            raise table.ask_format(
                "these long rows may be the sources and the targets", "edge_index"
            )
    if lists and values <= lists.keys() and (width > 3 or len(last) > MANY_ROWS // 2):
        raise table.ask_format("every cell names the vertex of a row, as in a list", "adjlist")
