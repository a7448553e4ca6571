"""Tables in which a column says which ways each row's edge runs.

Only published conventions are read: pgRouting's `reverse_cost`, Gephi's `Type`, GTFS's
`is_bidirectional`, GMNS's `directed` and OpenStreetMap's `oneway`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from dynfo.formats.attributes import place_columns
from dynfo.formats.columns import NAME_ENDS, named_weight, title_words
from dynfo.formats.graph_data import Caution
from dynfo.formats.names import shown, whole_number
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
    """What the titles offer, best first: pairs of a cost and its reverse cost, then flags."""
    if not options.directed or not titles:
        return []
    weight = named_weight(titles, len(titles), options)
    words = [title_words(title) for title in titles[:100]]
    others = [column for column in range(len(words)) if column not in weight]
    costs = [column for column in weight if column < len(words)]
    costs += [column for column in others if "cost" in words[column]]
    pairs = [[i, j] for i in costs for j in others if words[j] == ["reverse", *words[i]]]
    return pairs + [[column] for column in others if _flag_title(titles[column]) in _WAYS_BY_TITLE]


def direction_columns(
    titles: Sequence[str], ends: Sequence[int], options: ReadOptions, rows: Sequence[list[Any]]
) -> list[int]:
    """The columns that give directions, if any do."""
    if max(ends) >= len(titles):
        return []
    for columns in possible_direction_columns(titles, options):
        at = columns[0]
        # Many tables have a type that says nothing of directions.
        is_other_type = _flag_title(titles[at]) == "type" and not any(
            _ways("type", cells[at : at + 1]) for cells in rows if at < len(cells)
        )
        if not is_other_type and set(columns).isdisjoint(ends):
            return columns
    return []


def one_row_per_arc(
    rows: Iterable[NumberedRow],
    titles: Sequence[str],
    ends: Sequence[int],
    columns: Sequence[int],
    options: ReadOptions,
    remarks: list[str],
    error: Callable[[str, int], Exception],
) -> Iterator[NumberedRow]:
    """Each row once for each way that its edge runs, by the `direction_columns` in `columns`."""
    rows = list(rows)
    title, width = titles[columns[-1]], len(titles)
    padded = [cells + [""] * (width - len(cells)) for _, cells in rows]
    source, target = ends
    # A row without two ends is a vertex, or an error that the caller names better.
    ways = [
        _FORWARD if "" in (c[source], c[target]) else _ways(title, [c[i] for i in columns])
        for c in padded
    ]
    if None in ways:
        at = ways.index(None)
        unfit = next((i for i in columns if not is_weight(str(padded[at][i]))), columns[0])
        doubt = f"{shown(padded[at][unfit])} in column {shown(titles[unfit])} gives no direction"
        if options.source is None:
            raise error(f"{doubt}; to read such a row as one-way, {NAME_ENDS}", rows[at][0])
        remarks.append(Caution(f"Read some rows as one-way, since {doubt}."))
    # OSMnx lists a two-way street once for each way, and the two weights may differ.
    listed = set()
    if _flag_title(title) == "oneway":
        listed = {(c[source], c[target]) for c, w in zip(padded, ways, strict=True) if w == _BOTH}
    places = place_columns(titles, ends)
    swaps = [ends, *zip(places[:2], places[2:], strict=True), (columns[0], columns[-1])]
    for row, cells, way in zip(rows, padded, ways, strict=True):
        forward, backward = way or _FORWARD
        if forward:
            yield row
        if backward and not (forward and (cells[target], cells[source]) in listed):
            for i, j in swaps:
                cells[i], cells[j] = cells[j], cells[i]
            yield row[0], cells


def _flag_title(title: str) -> str:
    return "".join(title_words(title)).removeprefix("is")


def _ways(title: str, cells: list[Any]) -> Ways | None:
    """What a flag, or a cost and a reverse cost, say of an edge. A negative cost closes its way."""
    texts = [str(cell).replace("−", "-").casefold() for cell in cells]
    if len(texts) == 1:
        return _WAYS_BY_TITLE[_flag_title(title)].get(whole_number(texts[0]) or texts[0])
    if not all(map(is_weight, texts)):
        return None
    forward, backward = (not (text[0] == "-" and text.strip("-0.,")) for text in texts)
    return forward, backward
