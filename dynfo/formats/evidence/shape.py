"""Whether rows are edges at all, or an adjacency list, a matrix or the like."""

from collections.abc import Callable, Sequence
from functools import partial

from dynfo.errors import FormatError
from dynfo.formats import adjacency, matrices
from dynfo.formats.columns import NAME_ENDS, is_number
from dynfo.formats.edge_lists import could_be_size_line
from dynfo.formats.evidence.verdicts import MANY, Verdict, in_doubt, is_settled
from dynfo.formats.graph_data import Caution, GraphData
from dynfo.formats.matrices import Square
from dynfo.formats.names import shown, whole_number
from dynfo.formats.profiles import Column, Kind, kind_of
from dynfo.formats.table import Row, Table


def other_reading(table: Table) -> Callable[[Table], GraphData] | None:
    """The reader for rows that are something else than an edge list. Asked before any header."""
    if is_settled(table) or table.has_dicts:
        return None
    adjacency.check_no_counts(table)
    reader: Callable[[Table], GraphData]
    square = None
    rows = [cells for _, cells in table.sample()]
    if adjacency.is_multiline(table) or (not table.source.options.header and _is_adjlist(table)):
        what, reader = "an adjacency list", adjacency.adjacency_graph
    elif _is_sif(rows):
        what, reader = "SIF: a source, a relation and its targets", adjacency.sif_graph
    elif square := _matrix(table):
        what, reader = "an adjacency matrix", partial(matrices.matrix_graph, square=square)
    else:
        return None
    note = f"Read the rows as {what}."
    is_sure = square is not None and square.labelled_alike
    table.remarks.append(note if is_sure else Caution(f"{note} If they are not, {NAME_ENDS}."))
    return reader


def _neighbours(rows: Sequence[list[str]]) -> dict[str, list[str]] | None:
    """The rows as an adjacency list, if they could be one: each has a vertex of its own."""
    lists = {cells[0]: cells[1:] for cells in rows}
    could_be = len(lists) == len(rows) and all(len(set(c)) == len(c) and "" not in c for c in rows)
    return lists if could_be else None


def _is_adjlist(table: Table) -> bool:
    rows = [cells for _, cells in table.sample()]
    widths = set(map(len, rows))
    if widths <= {2} or max(widths) == 1 or table.source.options.weighted:
        return False
    if not (lists := _neighbours(rows)):
        return False
    named = {name for cells in lists.values() for name in cells}
    if not named <= lists.keys():  # Vertices with no further neighbours may have no row.
        whole = all(map(whole_number, named | lists.keys()))
        return whole and len(widths) > 3 and 2 * len(named & lists.keys()) > len(named)
    arcs = {(a, b) for a, cells in lists.items() for b in cells}
    later = set(map(len, rows[1:]))  # The first row may be a size.
    return 1 in later or len(later) > 1 < max(later) - 2 or all(a[::-1] in arcs for a in arcs)


def _is_sif(rows: Sequence[list[str]]) -> bool:
    """Most rows of three cells need no reader of their own: their ends are columns 1 and 3."""
    widths = set(map(len, rows))
    if 2 in widths or max(widths) < 3:
        return False
    full = [cells for cells in rows if len(cells) > 1]
    relation, targets = Column(full, 1), {cell for cells in full for cell in cells[2:]}
    sources = {cells[0] for cells in rows}
    if relation.counts.keys() & (sources | targets) or any(map(is_number, targets - sources)):
        return False
    ragged = len(set(map(len, rows[1:]))) > 1 and bool(sources & targets)
    return relation.counts.keys() <= {"pp", "pd"} or (ragged and relation.is_few_words)


def _matrix(table: Table) -> Square | None:
    verdicts = [(_is_matrix(table, square), square) for square in matrices.squares(table)]
    for verdict, square in verdicts:
        if verdict is Verdict.YES:
            return square
    if any(verdict is Verdict.SPLIT for verdict, _ in verdicts):
        raise in_doubt(table, "this square of numbers may be an adjacency matrix", "matrix")
    if not verdicts:
        _check_not_a_damaged_matrix(table)
    return None


def _check_not_a_damaged_matrix(table: Table) -> None:
    """Labels that stand both above and beside numbers are a matrix, be it with a total or a gap."""
    rows = [row for row in table.head if len(row[1]) > 1]
    if len(rows) < 3 or any(map(is_number, top := rows[0][1][1:])):
        return
    shared = {*top} & {cells[0] for _, cells in rows[1:]} - {""}
    entries = [(line, cell) for line, cells in rows[1:] for cell in cells[1:]]
    odd = [(line, cell) for line, cell in entries if matrices.entry_value(cell) is None]
    if (
        len(shared) > 1
        and 2 * len(shared) >= min(len(top), len(rows))
        and 3 * len(odd) < len(entries)
    ):
        line, fault = rows[0][0], "its rows and its columns have different labels"
        if odd:
            line, fault = odd[0][0], f"{shown(odd[0][1])} is no number"
        raise table.source.error(
            f"this is an adjacency matrix, but {fault}; else {NAME_ENDS}", line
        )


def _is_matrix(table: Table, square: Square) -> Verdict:
    if square.labelled_alike:
        return Verdict.YES
    count, binary = len(square.rows), set(square.entries.values()) <= {1}
    hollow = not any(i == j for i, j in square.entries)
    ends = [[whole_number(cell) for cell in cells[:2]] for _, cells in square.rows]
    whole = all(len(pair) == 2 and all(pair) for pair in ends)
    if count < 3:
        if not hollow:
            return Verdict.NO
        if not whole or (table.source.options.weighted and table.width == 2):
            return Verdict.YES
        both_agree = binary and square.entries and square.labels == ["0", "1"] and table.width == 2
        return Verdict.NO if both_agree else Verdict.SPLIT
    if binary or (hollow and square.symmetric):
        return Verdict.YES
    like_edges = whole and all(a != b for a, b in ends)
    if not like_edges and (hollow or square.symmetric):
        return Verdict.YES if count > 3 or not whole else Verdict.SPLIT
    return Verdict.SPLIT if hollow or (count > 4 and not square.titled) else Verdict.NO


def check_edge_list(table: Table) -> None:
    """Refuse rows without titles whose later cells may well be vertices too."""
    if is_settled(table) or table.titles or table.has_dicts:
        return
    sample = table.sample()
    names = [cell for _, cells in sample for cell in cells[:2]]
    if could_be_size_line(sample[0][1], len(sample) - 1, names) or not table.is_whole:
        sample = sample[1:]
    rows = [cells for _, cells in sample]
    widths = set(map(len, rows))
    if max(widths, default=0) < 3:
        return
    plain = {cell: whole_number(cell) or cell for cell in {c for cells in rows for c in cells}}
    rows = [[plain[cell] for cell in cells] for cells in rows]
    values, width = set(plain.values()), max(widths)
    if (
        values <= {"0", "1"}
        and len(rows) > 1
        and (widths != {3} or any(c[0] == c[1] for c in rows))
    ):
        raise in_doubt(table, "these zeros and ones are a matrix, but not square", "matrix")
    kinds = {(cells[0], len(cells)) for cells in rows}
    tagged = len(kinds) == len(dict(kinds)) < min(len(rows), 5) and not is_number(rows[0][0])
    if tagged and len(widths) > 1 and all(is_number(cells[-1]) for cells in rows):
        cause = "the first word of a row seems to say what it holds, as in 'v 1' and 'e 1 2'"
        raise table.source.error(f"{cause}; keep the edges alone, or {NAME_ENDS}", sample[0][0])
    worded = any(len(cells) > 2 and kind_of(cells[2]) is Kind.TEXT for cells in rows)
    if (
        worded
        and len(widths) > 1
        and table.format == "edgelist"
        and kind_of(rows[0][0]) is Kind.TEXT
    ):
        raise _unequal(table, sample)
    if len(set(map(kind_of, values))) > 1 or "" in values:
        return
    lists = _neighbours(rows)
    if len(widths) > 1 and (lists or len(widths) > 3):
        raise _unequal(table, sample)
    last = {cells[-1] for cells in rows}
    recurs = any(last.intersection(cells[:-1]) for cells in rows)
    is_long = width > 2 * len(rows) - 1 and len(rows) in (2, 3) and len(widths) == 1
    if is_long and (recurs or width > 4 or all(len(cell) == 1 for cell in last)):
        raise in_doubt(table, "these long rows may be the sources and the targets", "edge_index")
    if lists and values <= lists.keys() and (width > 3 or len(last) > MANY // 2):
        raise in_doubt(table, "every cell names the vertex of a row, as in a list", "adjlist")


def _unequal(table: Table, rows: list[Row]) -> FormatError:
    least = max(2, min(len(cells) for _, cells in rows))
    line = next((line for line, cells in rows if len(cells) > least), None)
    doubt = "rows of unequal length are an adjacency list, or hold names that you must quote"
    return in_doubt(table, doubt, "adjlist", line)
