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
from dynfo.formats.columns import TIME_WORDS, WEIGHT_WORDS, is_number, named_weight
from dynfo.formats.damage import reviewed_names
from dynfo.formats.edge_lists import arc_rows, check_extra_cells, edge_records, note_unread
from dynfo.formats.evidence import check_edge_list, end_columns
from dynfo.formats.graph_data import (
    Caution,
    GraphData,
    LoadReport,
    counted,
    first_seen_index,
    simple_graph,
)
from dynfo.formats.names import Name, shown
from dynfo.formats.options import ReadOptions
from dynfo.formats.row_weights import table_weights, weight_reader
from dynfo.formats.table import HEAD_ROWS, Quoted, Row, Table
from dynfo.formats.weights import Edge, Weights, is_weight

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
    """Only where weights are asked for. `weight` is in millionths, and an edge that is there
    takes it.
    """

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
    """The updates of a table whose header, if it has one, is taken."""
    report = LoadReport(table.format, remarks=table.remarks)
    rows = list(table.rows())
    limits.check_size(table.source.name, records=len(rows))
    action = action_column(table, rows, window)
    if action is None:
        updates = _edge_updates(table, rows, window, report)
    elif window is None:
        updates = _explicit_updates(table, rows, action, report)
    else:
        cause = "a window (--window) is for timestamped edges, and this file says what to delete"
        raise table.source.error(cause, rows[0][0] if rows else None)
    kept = []
    both_ways = table.source.options.directed and table.one_way is False
    for update in updates:
        if update.source != update.target:
            kept.append(update)
            if both_ways and update.target is not None:
                kept.append(update._replace(source=update.target, target=update.source))
        else:
            report.loops += 1
            if update.insert:  # As in a graph file, the loop goes and its vertex stays.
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
    note = f"This is an update stream: kept its inserts, ignored {deletes}."
    stream.report.remarks.append(Caution(note))
    weights = Weights(np.array(millionths, dtype=np.int64), stream.report.rounded)
    graph = simple_graph(list(index), ends, stream.report, options, weights=weights)
    graph.report.loops, graph.report.records = loops, graph.report.records + loops
    return graph


def _name_columns(table: Table, action: int) -> tuple[int, int]:
    """The columns of the names beside the actions. The second is past the end if all have one."""
    options, width = table.source.options, table.width
    if options.source is not None:
        return end_columns(table)
    if table.titles:
        rest = [i for i in range(width) if i != action and i not in table.titled(TIME_WORDS)]
        return (rest[0], width) if len(rest) == 1 else end_columns(table, [action])
    if action == 1 and width == 3:
        cause = "a row such as 'a + b' or 'a - b' is unclear; start it with the + or -"
        raise table.source.error(f"{cause}, or give source and target", table.head[0][0])
    if action == 1 and width == 2:
        return 0, 2
    if action >= 2:
        return (0, 1) if action == 2 else end_columns(table, [action])
    # A time may stand before the names or after them.
    is_full = width > action + 3 and all(len(cells) == width for _, cells in table.sample())
    if is_full and not options.weighted and any(map(_is_time, table.head[0][1][action + 1 :])):
        return end_columns(table, range(action + 1))
    return action + 1, action + 2


def _explicit_updates(
    table: Table, rows: list[Row], action: int, report: LoadReport
) -> list[AnyUpdate]:
    source, meanings = table.source, actions(rows, action)
    for line, cells in rows:
        if meanings[word := "".join(cells[action : action + 1])] is None:
            cause = f"{shown(word)} is none of +, -, A, R, insert and delete"
            raise source.error(f"{cause}; for plain edges, give source and target", line)
    columns = _name_columns(table, action)
    time = None
    if (
        action == 2
        and rows
        and all(len(c) > 3 and c[2] in SIGNS and is_number(c[3]) for _, c in rows)
    ):
        time = 3  # KONECT does not promise that its rows are in order of time.
        rows = [rows[i] for i in _in_time_order(_times(table, rows, time), report)]
    rows = list(arc_rows(table, rows, columns))
    left, right = ("L", "R") if table.says("bip") else ("", "")
    index = first_seen_index()
    records: list[tuple[bool, int, int | None, int]] = []
    has_quotes = False
    for line, cells in rows:
        word, a, b = [cells[c] if c < len(cells) else "" for c in (action, *columns)]
        insert, takes = cast(Action, meanings[word])
        if not (a or type(a) is Quoted):
            raise source.error("an update needs one name for a vertex, or two for an edge", line)
        if table.titles:
            check_extra_cells(table, line, cells, columns, len(table.titles))
        after = cells[max(columns) + 1 :]
        if after and action == 0 and not table.titles and not _is_value(table, after[0]):
            raise source.error("more than two names; quote a name that holds a space", line)
        if takes not in (None, 1 + bool(b)) or (word.isalpha() and b and is_noun(a)):
            cause = "write the action, and then one name for a vertex or two for an edge"
            raise source.error(f"{shown(' '.join(cells))} is unclear; {cause}", line)
        has_quotes = has_quotes or Quoted in (type(a), type(b))
        is_edge = b or type(b) is Quoted
        a, b = (left + a, right + b) if left else (a, b)
        records.append((insert, index[a], index[b] if is_edge else None, line))
    names = source.names(index, "text") if has_quotes else reviewed_names(table, index)
    report.records = len(rows)
    table.note_comments(index, table.width)
    width = max((len(cells) for _, cells in rows), default=0)
    updates: list[AnyUpdate] = [
        Update(insert, names[i], None if j is None else names[j], line)
        for insert, i, j, line in records
    ]
    used = [*columns, action, time]
    new = [i for i, update in enumerate(updates) if update.insert and update.target is not None]
    weight = table.weight_column(used, [rows[i] for i in new[:HEAD_ROWS]]) if new else None
    note_unread(table, report, width, used, weight)
    if weight is not None and source.options.weighted:
        row_weight = weight_reader(table, weight)
        texts = [row_weight(*rows[i]) for i in new]
        weighted = _with_weights(table, [updates[i] for i in new], texts, report)
        for i, update in zip(new, weighted, strict=True):
            updates[i] = update
    return updates


def _is_value(table: Table, cell: str) -> bool:
    """Whether what follows two names is a time or a weight, be it an unfit one."""
    unfit = table.source.options.weighted and cell.casefold().lstrip("+-") in ("nan", "inf", "null")
    return unfit or is_weight(cell) or _is_time(cell)


def _with_weights(
    table: Table, inserts: list[AnyUpdate], cells: list[tuple[int, str]], report: LoadReport
) -> list[AnyUpdate]:
    weights = table_weights(table, cells, lambda i: cast(Edge, inserts[i][1:3]))
    report.rounded = weights.rounded
    pairs = zip(inserts, weights.millionths.tolist(), strict=True)
    return [WeightedInsert(*update[:4], weight) for update, weight in pairs]


def _edge_updates(
    table: Table, rows: list[Row], window: float | None, report: LoadReport
) -> Iterable[AnyUpdate]:
    check_edge_list(table)
    columns = end_columns(table)
    time = _time_column(table, columns) if window is not None and rows else None
    weighted = table.source.options.weighted and not table.has_dicts
    weight = table.weight_column([*columns, time]) if weighted else None
    if table.arrow == "-":
        cause = "'a - b' is an edge, or a delete; for inserts, give source and target"
        raise table.source.error(f"{cause} (--source, --target)", rows[0][0])
    rows = list(arc_rows(table, rows, columns))
    check_all_insert(table, rows, [*columns, time, weight, *table.direction_columns])
    records = edge_records(table, rows, columns, report, time)
    rows = rows[records.skipped :]
    names = reviewed_names(table, records.tokens)
    pairs = zip(records.ends[::2], records.ends[1::2], rows, strict=True)
    inserts: list[AnyUpdate] = [Update(True, names[a], names[b], line) for a, b, (line, _) in pairs]
    if table.source.options.weighted:
        inserts = _with_weights(table, inserts, records.weights, report)
    report.records = len(inserts)
    if time is None or not rows:
        return inserts
    times = _times(table, rows, time)
    if max(times) - min(times) < Decimal(str(window)):
        report.remarks.append("No edge expires: the window is longer than the span of the times.")
    timed = ((times[i], inserts[i]) for i in _in_time_order(times, report))
    return _slide(timed, Decimal(str(window)), table.source.options.directed, report)


def _time_column(table: Table, ends: tuple[int, int]) -> int:
    named = named_weight(table.titles, table.width, table.source.options)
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
    raise table.source.error(cause, table.title_line or table.head[0][0])


def _parse_time(cell: str) -> Decimal:
    """Decimals, because floats would blur nanoseconds and the very end of a window."""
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
        cell = cells[column] if column < len(cells) else ""
        if table.format == "edgelist" and ":" in cell and _is_time(cells[column - 1]):
            cell = f"{cells[column - 1]} {cell}"  # The space in a date and time split it.
        try:
            times.append(_parse_time(cell))
        except (ValueError, OverflowError):
            cause = f"{shown(cell)} is no time; write a number or a date such as 2024-01-31T12:00"
            raise table.source.error(cause, line) from None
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
