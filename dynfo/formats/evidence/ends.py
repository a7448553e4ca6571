"""Finds the two columns that hold the ends of the edges."""

import re
from collections.abc import Collection, Sequence
from itertools import combinations

from dynfo.errors import FormatError, InvalidInput
from dynfo.formats import columns as titling
from dynfo.formats.columns import NAME_ENDS, choose_columns, endpoint_columns
from dynfo.formats.names import shown
from dynfo.formats.profiles import MANY_ROWS, Column, Kind
from dynfo.formats.table import Table

Pair = tuple[Column, Column]

_MAX_COLUMNS = 8  # Ends further to the right are found only by their titles.
_KEY_TITLES = {"id", "node", "nodeid", "nodes", "vertex", "vertexid"}
_NAME_TITLES = {"name", "label", "nodename"}
_CATEGORY_TITLES = {"type", "class", "color", "colour", "gender", "sex", "community", "cluster"}
_MEASURE_TITLES = titling.WEIGHT_WORDS | {"population", "age", "size", "degree", "year", "rank"}
_PLACE_TITLES = {"lat", "lon", "lng", "long", "latitude", "longitude"}


def end_columns(table: Table, taken: Collection[int] = ()) -> tuple[int, int]:
    """The columns of an edge's ends. The columns in `taken` have another use."""
    options, titles = table.options, table.titles
    if not table.width or (table.has_dicts and options.source is None):
        return 0, 1
    with table.located():
        if options.source is not None or table.width < 2:
            return choose_columns(titles, table.width, options)
        taken = {*taken, *titling.named_weight(titles, table.width, options)}
        free = [i for i in range(min(table.width, _MAX_COLUMNS)) if i not in taken]
        # Between spaces, too few titles may stand over any of the columns, unless they are known.
        aligned = len(titles) == table.width or not table.is_spaced or endpoint_columns(titles)
        if titles and aligned and not titling.is_default_header(titles):
            return _titled_ends(table, [table.column(i) for i in free if i < len(titles)], taken)
        # An empty title stands over the row names that pandas and R write.
        return _untitled_ends(table, [table.column(i) for i in free if titles[i : i + 1] != [""]])


def _guessed(table: Table, pair: Pair, why: str) -> tuple[int, int]:
    a, b = (shown(titling.column_label(table.titles, column.index)) for column in pair)
    table.report.warn(f"Read columns {a} and {b} as the ends: {why}. If they are not, {NAME_ENDS}.")
    return pair[0].index, pair[1].index


def _titled_ends(table: Table, columns: list[Column], taken: Collection[int]) -> tuple[int, int]:
    """The titles decide. If they cannot, the only two columns that share names are the ends."""
    titled = endpoint_columns(table.titles)
    try:
        ends = choose_columns(table.titles, table.width, table.options, taken)
    except InvalidInput:
        sharing = [
            (a, b)
            for a, b in combinations(columns, 2)
            if a.kind is b.kind is Kind.TEXT and a.overlap(b) and 5 * a.loops(b) < len(a.cells)
            if len(a.counts | b.counts) > 2
        ]
        if len(sharing) == 1 and len(titled) < 2:
            if titled and sorted(titled[0]) == [column.index for column in sharing[0]]:
                return titling.oriented(table.titles, titled[0], table.options)
            return _guessed(table, sharing[0], "no others share their values")
        check_not_vertices(table.titles, columns, ())
        raise
    if not titled:
        check_not_vertices(table.titles, columns, [c for c in columns if c.index in ends])
    return ends


def check_not_vertices(
    titles: Sequence[str], columns: list[Column], ends: Sequence[Column]
) -> None:
    """Refuse a table of vertices, which has a key and columns that describe it."""
    title = {c.index: "".join(titling.title_words(titles[c.index])) for c in columns}
    keys = [c for c in columns if title[c.index] in _KEY_TITLES and c.is_key]
    names = [c for c in columns if title[c.index] in _NAME_TITLES and c.is_key]
    numbers = [c for c in ends if c.kind is not Kind.TEXT and not title[c.index].endswith("id")]
    has_category = any(title[c.index] in _CATEGORY_TITLES for c in ends)
    has_place = any(title[c.index] in _PLACE_TITLES for c in ends or columns)
    if len(ends) == 2:
        a, b = ends
        _check_no_lists(a, b)
        if len(columns) > 2 and (a.counts | b.counts).keys() == {"0", "1"} and a.loops(b):
            raise InvalidInput(f"these zeros and ones are a matrix, but not square; or {NAME_ENDS}")
        if a.overlap(b) and 2 * a.loops(b) < len(a.cells) and not (has_place or has_category):
            return  # The two columns name the same vertices, so they do hold edges.
    if (
        has_place
        or (keys and (names or {*keys} & {*ends} or {"x", "y"} <= {*title.values()}))
        or ((keys or names) and has_category)
        or (names and numbers)
        or (ends and ends[0].is_key and any(title[c.index] in _MEASURE_TITLES for c in numbers))
    ):
        raise InvalidInput(f"this is a table of vertices, and holds no edges; else {NAME_ENDS}")


def _check_no_lists(a: Column, b: Column) -> None:
    """Refuse a table with one row for each vertex in `a`, and a list of its neighbours in `b`."""
    for cell in b.counts if a.is_key else ():
        parts = re.findall(r"[^\s,;|'\[\]]+", cell)
        if cell not in a.counts and parts and all(part in a.counts for part in parts):
            cause = f"a cell such as {shown(cell)} lists neighbours; give each edge a row"
            raise InvalidInput(f"{cause}, or, if it is one name, {NAME_ENDS}")


def _untitled_ends(table: Table, columns: list[Column]) -> tuple[int, int]:
    """The first two columns are the ends, unless another pair looks more like them."""
    while len(columns) > 2 and not columns[0].counts:  # The table starts further right.
        del columns[0]
    if len(columns) < 2:
        raise InvalidInput("an edge needs two columns, and there is only one")
    a, b, *later = columns
    later = [c for c in later if 2 * c.counts.total() > len(c.cells)]  # Those more than half full.
    if later and len(b.counts) == 1 and b.cells[0] in titling.ARROWS:
        if len(set(map(len, table.sample_cells()))) > 1 and not table.is_declared_edge_list:
            raise table.ask_format("more than one name may follow an arrow", "adjlist")
        table.arrow = b.cells[0]
        return (later[0].index, a.index) if table.arrow == "<-" else (a.index, later[0].index)
    ends_in_weight = table.options.weight is True and [c.kind for c in later] == [Kind.WHOLE]
    if table.is_declared_edge_list or (ends_in_weight and a.kind is b.kind) or not a.cells:
        return a.index, b.index
    columns = [a, b, *later]
    # Between spaces, a third column of words may be part of a name that holds a space.
    words = [c for c in columns if c.kind is Kind.TEXT and table.is_spaced]
    if words[:2] == [a, b] and (len(words) > 3 or (words[2:] and words[2].is_key)):
        has_relation = len(words) == 3 and (a.is_category or b.is_category)
        if not (has_relation or a.overlap(b)):
            raise _may_hold_names(table, words[2])
    rivals = [pair for pair in combinations(columns, 2) if pair != (a, b)]
    for rival in sorted(rivals, key=lambda pair: -pair[0].overlap(pair[1])):
        is_better, is_possible = _compare_pairs((a, b), rival)
        if is_possible:
            others = [c for c in columns if c not in rival]
            why = _why_no_vertices(others[0]) or "shares less with its neighbour"
            why = f"column {others[0].index + 1} {why}"
            if is_better and len(words) < 4 and not any(_holds_names(c, rival) for c in others):
                return _guessed(table, rival, why)
            x, y = (c.index + 1 for c in rival)
            raise InvalidInput(f"the ends may be columns {x} and {y}, as {why}; {NAME_ENDS}")
    for column in later:
        if _holds_names(column, (a, b)):
            raise _may_hold_names(table, column)
    _check_no_lists(a, b)
    has_measures = b.kind is Kind.FRACTION and a.is_key and not a.overlap(b)
    has_labels = a.is_counter and b.is_key and b.kind is not Kind.WHOLE and len(a.cells) > 2
    if has_labels or (has_measures and len(a.cells) + len(later) > 2):
        raise InvalidInput(f"this looks like a table of vertices, not of edges; else {NAME_ENDS}")
    return a.index, b.index


def _may_hold_names(table: Table, column: Column) -> FormatError:
    parts = ", or parts of names that you must quote" if table.is_spaced else ""
    return table.ask_format(f"column {column.index + 1} may hold names too{parts}", "adjlist")


def _holds_names(column: Column, ends: Pair) -> bool:
    """Whether a column of words repeats the names in the two columns of the ends."""
    a, b = ends
    common = column.counts.keys() & (a.counts.keys() | b.counts.keys())
    enough = 1 if a.is_key or not a.overlap(b) else len(column.counts) / 2
    return column.kind is Kind.TEXT and len(common) >= enough


def _why_no_vertices(column: Column) -> str | None:
    """Why a column is unlikely to hold vertices, or None if it may well hold them."""
    if column.kind in (Kind.DATE, Kind.FRACTION):
        return f"holds {column.kind.value}"
    if column.is_category:
        return "repeats a few words"
    if column.index and len(column.cells) < MANY_ROWS:  # A short list may have targets 1, 2, 3.
        return None
    return "counts the rows" if column.is_counter else "holds times" if column.is_clock else None


def _compare_pairs(first: Pair, rival: Pair) -> tuple[bool, bool]:
    """Whether `rival`, and not the `first` pair, surely holds the ends, and whether it may.

    The ends of edges have many values in common, yet are seldom equal in one row.
    """
    (a, b), (x, y) = first, rival
    if x.kind is not y.kind or x.kind not in (Kind.WHOLE, Kind.TEXT):
        return False, False
    dropped = [column for column in first if column not in rival]
    kinds, are_unfit = {c.kind for c in dropped}, all(map(_why_no_vertices, dropped))
    overlap, first_overlap, rows = x.overlap(y), a.overlap(b), len(a.cells)
    overlaps_more = overlap > 3 * first_overlap
    if kinds <= {Kind.DATE, Kind.FRACTION} and not first_overlap:
        return overlap > 0, True
    if x.kind is Kind.TEXT:  # Numbers may overlap by accident, but words do not.
        if 5 * x.loops(y) > rows:
            return False, False
        if overlaps_more:
            return are_unfit or Kind.TEXT not in kinds, True
        less_varied = all(c.is_counter or len(c.counts) < len(y.counts) for c in dropped)
        keeps_words = x is a or a.kind is not Kind.TEXT
        return False, are_unfit and less_varied and keeps_words and not first_overlap
    if x.loops(y) > x.expected_loops(y) / 4:
        return False, False
    drops_times = are_unfit and kinds == {Kind.WHOLE} and (rows >= MANY_ROWS or y.exceeds_ratings)
    is_better = drops_times and overlaps_more and overlap >= 0.5
    return is_better, is_better or _numbers_may_be_ends(first, rival)


def _numbers_may_be_ends(first: Pair, rival: Pair) -> bool:
    """Whether two columns of whole numbers look enough like ends for the user to be asked."""
    (a, b), (x, y) = first, rival
    dropped = [column for column in first if column not in rival]
    overlap, first_overlap, rows = x.overlap(y), a.overlap(b), len(a.cells)
    if y.is_counter and rows > 3:  # These are probably the times of `u v time`.
        return False
    first_avoids_loops = a.expected_loops(b) >= max(4, 4 * a.loops(b))
    if x.expected_loops(y) >= 4 and not first_avoids_loops and overlap >= first_overlap:
        return True
    if dropped == [a] and a.is_counter:  # Either row numbers, or the sources of a path.
        is_path = rows > 1 and b.numbers[:-1] == a.numbers[1:]
        overlaps_more = overlap > first_overlap and (rows > 4 or not first_overlap)
        is_pandas_index = a.numbers[0] == 0 and rows > 1 and overlap >= first_overlap
        return not is_path and (overlaps_more or is_pandas_index or a.loops(b) > 0)
    if dropped == [a] and len(a.counts) > 1 and a.numbers and a.numbers == sorted(a.numbers):
        # A sorted first column may hold times.
        overlaps_more = overlap >= 0.5 and overlap > (1 if a.loops(b) else 3) * first_overlap
        if overlaps_more or (a.is_unix_time and not b.is_unix_time):
            return True
    if overlap <= 3 * first_overlap:
        return False
    # Names such as `u1` are one side of a bipartite graph, or else the ids of the edges.
    has_ids = any(c.kind is Kind.TEXT and not min(c.counts, default="a").isalpha() for c in dropped)
    drops_edge_ids = has_ids and dropped == [a] and a.is_key and overlap >= 0.5
    if rows > 2 and (drops_edge_ids or (dropped == [b] and overlap >= 0.6)):
        return True
    if all(map(_why_no_vertices, dropped)):
        if overlap >= 0.25:
            return y.exceeds_ratings or not has_ids
        return y.exceeds_ratings and a.is_clock
    return dropped == [a] and len(a.counts) > 1 and overlap >= 0.25 and y.exceeds_ratings
