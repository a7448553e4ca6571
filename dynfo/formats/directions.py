"""Tables in which a column says which ways each row's edge runs.

Only published conventions are read: pgRouting's `reverse_cost`, Gephi's `Type`, GTFS's
`is_bidirectional`, GMNS's `directed` and OpenStreetMap's `oneway`.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from dynfo.formats.attributes import place_columns
from dynfo.formats.columns import NAME_ENDS, named_weight, title_words
from dynfo.formats.graph_data import LoadReport
from dynfo.formats.names import plain_form, shown
from dynfo.formats.options import ReadOptions
from dynfo.formats.weights import is_weight

Ways = tuple[bool, bool]  # Whether an edge runs from source to target, and whether it runs back.
NumberedRow = tuple[int, list[Any]]

_FORWARD, _BACKWARD, _BOTH = (True, False), (False, True), (True, True)
_YES, _NO = ("1", "true", "t", "yes", "y"), ("0", "false", "f", "no", "n")
_ONE_WAY = dict.fromkeys(_YES, _FORWARD) | dict.fromkeys(_NO, _BOTH)
_TWO_WAY = dict.fromkeys(_YES, _BOTH) | dict.fromkeys(_NO, _FORWARD)
_WAYS_BY_TITLE = {
    "type": {"directed": _FORWARD, "undirected": _BOTH, "mutual": _BOTH},
    "bidirectional": _TWO_WAY,
    "directed": _ONE_WAY,
    "oneway": _ONE_WAY | {"-1": _BACKWARD},
}


def possible_direction_columns(titles: Sequence[str], options: ReadOptions) -> list[list[int]]:
    """Columns whose titles suggest directions: each cost with its reverse cost, then each flag."""
    if not options.directed or not titles:
        return []
    weight = named_weight(titles, len(titles), options)
    words = [title_words(title) for title in titles[:100]]
    others = [column for column in range(len(words)) if column not in weight]
    costs = [column for column in weight if column < len(words)]
    costs += [column for column in others if "cost" in words[column]]
    pairs = [[i, j] for i in costs for j in others if words[j] == ["reverse", *words[i]]]
    return pairs + [[column] for column in others if _flag_title(titles[column]) in _WAYS_BY_TITLE]


def one_row_per_arc(
    rows: Iterable[NumberedRow],
    titles: Sequence[str],
    ends: Sequence[int],
    options: ReadOptions,
    report: LoadReport,
    error: Callable[[str, int], Exception],
) -> tuple[Iterable[NumberedRow], list[int]]:
    """Each row once for each way that its edge runs, and the flag or reverse cost that was read."""
    candidates = possible_direction_columns(titles, options) if max(ends) < len(titles) else []
    source, target = ends
    for columns in filter(set(ends).isdisjoint, candidates):
        rows, title = list(rows), _flag_title(titles[columns[0]])
        padded = [cells + [""] * (len(titles) - len(cells)) for _, cells in rows]
        ways = [_ways(title, [cells[i] for i in columns]) for cells in padded]
        if title != "type" or any(ways):  # Many tables have a type that is not a direction.
            break
    else:
        return rows, []
    for (number, _), cells, way in zip(rows, padded, ways, strict=True):
        # A row without two ends is a vertex, or an error that the caller describes better.
        if way is None and "" not in (cells[source], cells[target]):
            bad = next((i for i in columns if not is_weight(str(cells[i]))), columns[0])
            doubt = f"{shown(cells[bad])} in column {shown(titles[bad])} gives no direction"
            if options.source is None:
                raise error(f"{doubt}; to read such a row as one-way, {NAME_ENDS}", number)
            report.warn(f"Read some rows as one-way, since {doubt}.")
            break
    # OSMnx lists a two-way street once for each way, and the two weights may differ.
    two_way = (c for c, way in zip(padded, ways, strict=True) if way == _BOTH and title == "oneway")
    listed = {(cells[source], cells[target]) for cells in two_way}
    places = place_columns(titles, ends)
    swaps = [ends, *zip(places[:2], places[2:], strict=True), (columns[0], columns[-1])]
    arcs = []
    for row, cells, way in zip(rows, padded, ways, strict=True):
        forward, backward = way if way and "" not in (cells[source], cells[target]) else _FORWARD
        if forward:
            arcs.append(row)
        if backward and not (forward and (cells[target], cells[source]) in listed):
            for i, j in swaps:
                cells[i], cells[j] = cells[j], cells[i]
            arcs.append((row[0], cells))
    return arcs, columns[-1:]


def _flag_title(title: str) -> str:
    return "".join(title_words(title)).removeprefix("is")


def _ways(title: str, cells: list[Any]) -> Ways | None:
    """What a flag, or a cost and a reverse cost, say of an edge. A negative cost closes its way."""
    texts = [str(cell).replace("−", "-").casefold() for cell in cells]
    if len(texts) == 1:
        return _WAYS_BY_TITLE[title].get(plain_form(texts[0]))
    if not all(map(is_weight, texts)):
        return None
    forward, backward = (not (text[0] == "-" and text.strip("-0.,")) for text in texts)
    return forward, backward
