"""Update streams: rows that insert and delete, and timestamped edges under a sliding window."""

import re
from collections import OrderedDict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from typing import NamedTuple, cast

import numpy as np

from dynfo.formats import limits
from dynfo.formats.actions import SIGNS, Action, action_column, actions, check_all_insert, is_noun
from dynfo.formats.columns import TIME_WORDS, WEIGHT_WORDS, cell_at, is_number, named_weight
from dynfo.formats.damage import reviewed_names
from dynfo.formats.edge_lists import arc_rows, check_extra_cells, edge_records
from dynfo.formats.evidence.ends import end_columns
from dynfo.formats.evidence.shape import check_edge_list
from dynfo.formats.graph_data import (
    GraphData,
    LoadReport,
    counted,
    first_seen_index,
    note_columns,
    simple_graph,
)
from dynfo.formats.names import Name, shown
from dynfo.formats.options import ReadOptions
from dynfo.formats.row_weights import table_weights, weight_reader
from dynfo.formats.table import HEAD_ROWS, Quoted, Row, Table
from dynfo.formats.weights import Cell, Edge, Weights, is_weight

_seconds = re.compile(r"[+-]?[0-9]{1,30}(\.[0-9]*)?([eE][+-]?[0-9]{1,2})?").fullmatch


class Update(NamedTuple):
    """An edge to insert or delete, or with no `target` a vertex. `line` is where it came from."""

    insert: bool
    source: Name
    target: Name | None
    line: int

    @property
    def weight(self) -> None:
        return None


class WeightedInsert(NamedTuple):
    """An edge to insert, or to give a new weight if it exists. `weight` is in millionths."""

    insert: bool
    source: Name
    target: Name | None
    line: int
    weight: int


AnyUpdate = Update | WeightedInsert


@dataclass
class UpdateStream:
    updates: list[AnyUpdate]
    report: LoadReport


def table_updates(table: Table, window: float | None) -> UpdateStream:
    """The updates in a table. Call `take_header` first."""
    rows, report = list(table.rows()), table.report
    limits.check_size(table.source.name, records=len(rows))
    action = action_column(table, rows, window)
    if action is None:
        updates = _edge_updates(table, rows, window)
    elif window is None:
        updates = _explicit_updates(table, rows, action)
    else:
        cause = "a window (--window) is for timestamped edges, and this file says what to delete"
        raise table.error(cause, rows[0][0] if rows else None)
    kept = []
    both_ways = table.options.directed and table.one_way is False
    for update in updates:
        if update.source != update.target:
            kept.append(update)
            if both_ways and update.target is not None:
                kept.append(update._replace(source=update.target, target=update.source))
        else:
            report.loops += 1
            if update.insert:  # As in a graph file, a loop is dropped but its vertex is kept.
                kept.append(Update(update.insert, update.source, None, update.line))
    return UpdateStream(kept, report)


def inserted_graph(stream: UpdateStream, options: ReadOptions) -> GraphData:
    """The graph of everything that a stream ever inserts."""
    index = first_seen_index()
    ends: list[int] = []
    millionths = []
    for update in stream.updates:
        if update.insert:
            a = index[update.source]
            if update.target is not None:
                ends += a, index[update.target]
                millionths.append(update.weight or 0)
    deletes = counted(sum(not update.insert for update in stream.updates), "delete")
    loops = stream.report.loops
    stream.report.warn(f"This is an update stream: kept its inserts, ignored {deletes}.")
    weights = Weights(np.array(millionths, dtype=np.int64), stream.report.rounded)
    graph = simple_graph(list(index), ends, stream.report, options, weights=weights)
    graph.report.loops, graph.report.records = loops, graph.report.records + loops
    return graph


def _name_columns(table: Table, action: int) -> tuple[int, int]:
    """The two columns of names. If all rows name one vertex, the second is past the last column."""
    options, width = table.options, table.width
    if options.source is not None:
        return end_columns(table)
    if table.titles:
        rest = [i for i in range(width) if i != action and i not in table.titled(TIME_WORDS)]
        return (rest[0], width) if len(rest) == 1 else end_columns(table, [action])
    if action == 1 and width == 3:
        cause = "a row such as 'a + b' or 'a - b' is unclear; start it with the + or -"
        raise table.error(f"{cause}, or give source and target", table.head[0][0])
    if action == 1 and width == 2:
        return 0, 2
    if action >= 2:
        return (0, 1) if action == 2 else end_columns(table, [action])
    # A time may stand before the names or after them.
    is_full = width > action + 3 and all(len(cells) == width for _, cells in table.sample())
    if is_full and not options.weighted and any(map(_is_time, table.head[0][1][action + 1 :])):
        return end_columns(table, range(action + 1))
    return action + 1, action + 2


def _explicit_updates(table: Table, rows: list[Row], action: int) -> list[AnyUpdate]:
    """The updates of a table in which the column `action` says whether to insert or delete."""
    meanings = actions(rows, action)
    for line, cells in rows:
        if meanings[word := cell_at(cells, action)] is None:
            cause = f"{shown(word)} is none of +, -, A, R, insert and delete"
            raise table.error(f"{cause}; for plain edges, give source and target", line)
    columns = _name_columns(table, action)
    used = [*columns, action]
    if action == 2 and all(cells[2] in SIGNS and is_number(cell_at(cells, 3)) for _, cells in rows):
        used.append(3)  # These are KONECT's rows `u v +1 time`, which need not be in order.
        rows = [rows[i] for i in _in_time_order(_times(table, rows, 3), table.report)]
    arcs, directions = arc_rows(table, rows, columns)
    rows, used = list(arcs), used + directions
    index, is_bipartite = first_seen_index(), "bip" in table.konect_tags
    records: list[tuple[bool, int, int | None, int]] = []
    has_quotes = False
    for line, cells in rows:
        word, a, b = [cell_at(cells, column) for column in (action, *columns)]
        insert, name_count = cast(Action, meanings[word])
        if not (a or type(a) is Quoted):
            raise table.error("an update needs one name for a vertex, or two for an edge", line)
        after = cells[max(columns) + 1 :]
        if table.titles:
            check_extra_cells(table, line, cells, columns, len(table.titles))
        elif after and action == 0 and not _is_time_or_weight(table, after[0]):
            raise table.error("more than two names; quote a name that holds a space", line)
        if name_count not in (None, 2 if b else 1) or (word.isalpha() and b and is_noun(a)):
            cause = "write the action, and then one name for a vertex or two for an edge"
            raise table.error(f"{shown(' '.join(cells))} is unclear; {cause}", line)
        has_quotes = has_quotes or Quoted in (type(a), type(b))
        is_edge = b or type(b) is Quoted
        a, b = (f"L{a}", f"R{b}") if is_bipartite else (a, b)
        records.append((insert, index[a], index[b] if is_edge else None, line))
    names = table.source.names(index, "text") if has_quotes else reviewed_names(table, index)
    table.report.records = len(rows)
    table.check_comments(index, table.width)
    updates: list[AnyUpdate] = [
        Update(insert, names[i], None if j is None else names[j], line)
        for insert, i, j, line in records
    ]
    new = [i for i, update in enumerate(updates) if update.insert and update.target is not None]
    weight = table.weight_column(used, [rows[i] for i in new[:HEAD_ROWS]]) if new else None
    width = max((len(cells) for _, cells in rows), default=0)
    note_columns(table.report, table.titles, width, used, weight, table.options)
    if weight is not None and table.options.weighted:
        row_weight = weight_reader(table, weight)
        _add_weights(table, updates, new, [row_weight(*rows[i]) for i in new])
    return updates


def _is_time_or_weight(table: Table, cell: str) -> bool:
    """An invalid weight counts too, so that the error about it can name its edge."""
    is_invalid = table.options.weighted and cell.casefold().lstrip("+-") in ("nan", "inf", "null")
    return is_invalid or is_weight(cell) or _is_time(cell)


def _add_weights(
    table: Table, updates: list[AnyUpdate], at: Sequence[int], cells: list[Cell]
) -> None:
    """Give the updates at the positions `at` the weights in `cells`."""
    millionths, table.report.rounded = table_weights(
        table, cells, lambda i: cast(Edge, updates[at[i]][1:3])
    )
    for i, weight in zip(at, millionths.tolist(), strict=True):
        updates[i] = WeightedInsert(*updates[i][:4], weight)


def _edge_updates(table: Table, rows: list[Row], window: float | None) -> Iterable[AnyUpdate]:
    """The updates of a plain edge list: an insert for each row, and the deletes of a `window`."""
    check_edge_list(table)
    columns, options, report = end_columns(table), table.options, table.report
    time = _time_column(table, columns) if window is not None and rows else None
    arcs, directions = arc_rows(table, rows, columns)
    has_weights = options.weighted and not table.has_dicts
    weight = table.weight_column([*columns, time, *directions]) if has_weights else None
    if table.arrow == "-":
        cause = "'a - b' is an edge, or a delete; for inserts, give source and target"
        raise table.error(f"{cause} (--source, --target)", rows[0][0])
    rows = list(arcs)
    check_all_insert(table, rows, [*columns, time, weight, *directions])
    records = edge_records(table, rows, columns, [time, *directions])
    report.records = len(records.ends) // 2
    rows = rows[len(rows) - report.records :]  # The first row may have been a size.
    names = reviewed_names(table, records.tokens)
    pairs = zip(records.ends[::2], records.ends[1::2], rows, strict=True)
    inserts: list[AnyUpdate] = [Update(True, names[a], names[b], line) for a, b, (line, _) in pairs]
    if options.weighted:
        _add_weights(table, inserts, range(len(inserts)), records.weights or [])
    if time is None or not rows:
        return inserts
    times = _times(table, rows, time)
    if max(times) - min(times) < Decimal(str(window)):
        report.remarks.append("No edge expires: the window is longer than the span of the times.")
    timed = ((times[i], inserts[i]) for i in _in_time_order(times, report))
    return _slide(timed, Decimal(str(window)), options.directed, report)


def _time_column(table: Table, ends: tuple[int, int]) -> int:
    named = named_weight(table.titles, table.width, table.options)
    rest = [column for column in range(table.width) if column not in (*ends, *named)]
    titled = [column for column in table.titled(TIME_WORDS) if column in rest]
    untitled = [column for column in rest if column not in table.titled(WEIGHT_WORDS)]
    if len(titled) == 1 or len(untitled) == 1:
        return (titled or untitled)[0]
    if not table.titles and rest == [2, 3]:  # KONECT's and SNAP's order: weight, then time.
        return 3
    cause = (
        "a window (--window) needs one column of times: the third, the fourth, or one titled time"
    )
    raise table.error(cause, table.title_line or table.head[0][0])


def _parse_time(cell: str) -> Decimal:
    """A time as a decimal, since a float would lose nanoseconds and move the end of a window."""
    if _seconds(cell):
        return Decimal(cell)
    # 2024/01/31 and 31.01.2024 can be read in one way only, unlike 01/02/2024.
    cell = re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", cell)
    moment = datetime.fromisoformat(re.sub(r"^(\d\d)\.(\d\d)\.(\d{4})", r"\3-\2-\1", cell))
    return Decimal(str((moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()))


def _is_time(cell: str) -> bool:
    return is_number(cell) or re.match(r"\d+[-/.]\d\d[-/.]\d", cell) is not None


def _times(table: Table, rows: list[Row], column: int) -> list[Decimal]:
    times = []
    for line, cells in rows:
        cell = cell_at(cells, column)
        if table.is_spaced and ":" in cell and _is_time(cells[column - 1]):
            cell = f"{cells[column - 1]} {cell}"  # The space in a date and time split it.
        try:
            times.append(_parse_time(cell))
        except (ValueError, OverflowError):
            cause = f"{shown(cell)} is no time; write a number or a date such as 2024-01-31T12:00"
            raise table.error(cause, line) from None
    return times


def _in_time_order(times: Sequence[Decimal], report: LoadReport) -> list[int]:
    order = sorted(range(len(times)), key=times.__getitem__)
    if order != list(range(len(times))):
        report.remarks.append("Sorted the rows by time.")
    return order


def _slide(
    timed: Iterable[tuple[Decimal, AnyUpdate]], window: Decimal, directed: bool, report: LoadReport
) -> Iterator[AnyUpdate]:
    """Insert an edge when it enters the window, and delete it when its latest record leaves."""
    live: OrderedDict[Hashable, tuple[Decimal, AnyUpdate]] = OrderedDict()
    for now, update in timed:
        while live and now - next(iter(live.values()))[0] >= window:
            _, (_, expired) = live.popitem(last=False)
            yield Update(False, expired.source, expired.target, update.line)
        edge = update[1:3] if directed else frozenset(update[1:3])
        _, before = live.pop(edge, (None, None))
        if before is not None and before.weight == update.weight:
            report.repeats += 1
            update = before
        else:
            yield update
        if update.source != update.target:
            live[edge] = now, update
