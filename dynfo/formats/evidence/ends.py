"""Which two columns hold the ends of the edges, if any do."""

import re
from collections.abc import Collection, Sequence
from functools import partial
from itertools import combinations
from typing import Any

from dynfo.errors import FormatError, InvalidInput
from dynfo.formats.columns import (
    ARROWS,
    NAME_ENDS,
    WEIGHT_WORDS,
    choose_columns,
    column_label,
    endpoint_columns,
    is_default_header,
    named_weight,
    oriented,
    title_words,
)
from dynfo.formats.evidence.verdicts import MANY, Verdict, in_doubt, is_settled
from dynfo.formats.graph_data import Caution
from dynfo.formats.names import shown
from dynfo.formats.profiles import Column, Kind
from dynfo.formats.table import SAMPLE_ROWS, Table

Pair = tuple[Column, Column]

_COLUMNS = 8  # Ends further to the right are found only by their titles.
_KEY_TITLES = {"id", "node", "nodeid", "nodes", "vertex", "vertexid"}
_NAME_TITLES = {"name", "label", "nodename"}
_TRAIT_TITLES = {"type", "class", "color", "colour", "gender", "sex", "community", "cluster"}
_MEASURE_TITLES = WEIGHT_WORDS | {"population", "age", "size", "degree", "year", "rank"}
_PLACE_TITLES = {"lat", "lon", "lng", "long", "latitude", "longitude"}


def end_columns(table: Table, taken: Collection[int] = ()) -> tuple[int, int]:
    """The columns of an edge's ends. Those in `taken` have another use."""
    options, titles = table.source.options, table.titles
    if not table.width:
        return 0, 1
    with table.located():
        if options.source is not None or table.width < 2:
            return choose_columns(titles, table.width, options)
        if table.has_dicts:
            return 0, 1
        taken = {*taken, *named_weight(titles, table.width, options)}
        # Unknown titles that are too few for the columns say nothing of them.
        telling = len(titles) == table.width or (
            titles and (table.format != "edgelist" or endpoint_columns(titles))
        )
        if telling and not is_default_header(titles):
            return _titled_ends(table, taken)
        return _untitled_ends(table, {*taken, *(i for i, title in enumerate(titles) if not title)})


def _columns(table: Table, taken: Collection[int]) -> list[Column]:
    rows = [cells for _, cells in table.sample()]
    return [Column(rows, i) for i in range(min(table.width, _COLUMNS)) if i not in taken]


def _take(table: Table, pair: Pair, why: str) -> tuple[int, int]:
    a, b = (shown(column_label(table.titles, column.index)) for column in pair)
    note = f"Read columns {a} and {b} as the ends: {why}. If they are not, {NAME_ENDS}."
    table.remarks.append(Caution(note))
    return pair[0].index, pair[1].index


def _titled_ends(table: Table, taken: Collection[int]) -> tuple[int, int]:
    titled = endpoint_columns(table.titles)
    choose = partial(choose_columns, table.titles, table.width, table.source.options, taken)
    if len(titled) == 1 and endpoint_columns(table.titles, sure=True):
        try:
            return choose()
        except InvalidInput:
            pass
    columns = [c for c in _columns(table, taken) if c.index < len(table.titles)]
    sharing = [
        (a, b)
        for a, b in combinations(columns, 2)
        if a.kind is b.kind is Kind.TEXT and a.share(b) and 5 * a.loops(b) < len(a.cells)
        if len(a.counts | b.counts) > 2
    ]
    try:
        ends = choose()
    except InvalidInput:
        if titled and [(a.index, b.index) for a, b in sharing] == [tuple(sorted(titled[0]))] * len(
            titled
        ):
            return oriented(table.titles, titled[0], table.source.options)
        if len(sharing) == 1 and len(titled) < 2:
            return _take(table, sharing[0], "no others share their values")
        _check_not_vertices(table.titles, columns, ())
        raise
    if not titled:
        _check_not_vertices(table.titles, columns, [c for c in columns if c.index in ends])
    return ends


def check_typed_ends(titles: Sequence[str], ends: Sequence[int], values: list[list[Any]]) -> None:
    """Refuse a data frame or a relation whose two columns, chosen by no title, hold no edges."""
    if not endpoint_columns(titles):
        rows = [[""] * len(titles) for _ in values[0][:SAMPLE_ROWS]]
        for index, column in zip(ends, values, strict=True):
            for row, value in zip(rows, column, strict=False):
                row[index] = str(value)
        columns = [Column(rows, index) for index in ends]
        _check_not_vertices(titles, columns, columns)


def _check_not_vertices(
    titles: Sequence[str], columns: list[Column], ends: Sequence[Column]
) -> None:
    """A table of vertices has a key, and columns that describe it and hold no other vertex."""
    title = {c.index: "".join(title_words(titles[c.index])) for c in columns}
    keys = [c for c in columns if title[c.index] in _KEY_TITLES and c.is_key]
    names = [c for c in columns if title[c.index] in _NAME_TITLES and c.is_key]
    numbers = [c for c in ends if c.kind is not Kind.TEXT and not title[c.index].endswith("id")]
    traits = any(title[c.index] in _TRAIT_TITLES for c in ends)
    placed = any(title[c.index] in _PLACE_TITLES for c in ends or columns)
    signs = (
        placed,
        keys and (names or {*keys} & {*ends} or {"x", "y"} <= {*title.values()}),
        (keys or names) and traits,
        names and numbers,
        ends and ends[0].is_key and any(title[c.index] in _MEASURE_TITLES for c in numbers),
    )
    joined = False
    if len(ends) == 2:
        a, b = ends
        _check_no_lists(a, b)
        joined = a.share(b) > 0 and 2 * a.loops(b) < len(a.cells) and not (placed or traits)
        if len(columns) > 2 and (a.counts | b.counts).keys() == {"0", "1"} and a.loops(b):
            raise InvalidInput(f"these zeros and ones are a matrix, but not square; or {NAME_ENDS}")
    if any(signs) and not joined:
        raise InvalidInput(f"this is a table of vertices, and holds no edges; else {NAME_ENDS}")


def _check_no_lists(a: Column, b: Column) -> None:
    if not a.is_key:
        return
    for cell in b.counts.keys() - a.counts.keys():
        parts = re.findall(r"[^\s,;|'\[\]]+", cell)
        if parts != [cell] and parts and all(part in a.counts for part in parts):
            cause = f"a cell such as {shown(cell)} lists neighbours; give each edge a row"
            raise InvalidInput(f"{cause}, or, if it is one name, {NAME_ENDS}")


def _untitled_ends(table: Table, taken: Collection[int]) -> tuple[int, int]:
    columns = _columns(table, taken)
    while len(columns) > 2 and not columns[0].counts:  # The table starts further right.
        del columns[0]
    if len(columns) < 2:
        raise InvalidInput("an edge needs two columns, and there is only one")
    a, b, *later = columns
    later = [c for c in later if 2 * c.counts.total() > len(c.cells)]
    if later and len(b.counts) == 1 and b.cells[0] in ARROWS:
        if len({len(cells) for _, cells in table.sample()}) > 1 and not is_settled(table):
            raise in_doubt(table, "more than one name may follow an arrow", "adjlist")
        table.arrow = b.cells[0]
        return (later[0].index, a.index) if table.arrow == "<-" else (a.index, later[0].index)
    weighted = table.source.options.weight is True and [c.kind for c in later] == [Kind.WHOLE]
    if is_settled(table) or (weighted and a.kind is b.kind) or not a.cells:
        return a.index, b.index
    # Between spaces, more words than two names may be names that fell apart.
    spaced, words = table.format == "edgelist", [c for c in (a, b, *later) if c.kind is Kind.TEXT]
    if spaced and words[:2] == [a, b] and (len(words) > 3 or (words[2:] and words[2].is_key)):
        relation = len(words) == 3 and (b.is_few_words or a.is_few_words)
        if not (relation or a.share(b)):
            raise _names_too(table, words[2])
    rivals = [pair for pair in combinations([a, b, *later], 2) if pair != (a, b)]
    for rival in sorted(rivals, key=lambda pair: -pair[0].share(pair[1])):
        verdict = _against((a, b), rival)
        if verdict is not Verdict.NO:
            odd = next(c for c in (a, b) if c not in rival)
            why = f"column {odd.index + 1} {_oddity(odd) or 'shares less with its neighbour'}"
            others = [c for c in (a, b, *later) if c not in rival]
            crowded = (spaced and len(words) > 3) or any(_holds_names(c, rival) for c in others)
            if verdict is Verdict.YES and not crowded:
                return _take(table, rival, why)
            x, y = (c.index + 1 for c in rival)
            raise InvalidInput(f"the ends may be columns {x} and {y}, as {why}; {NAME_ENDS}")
    for column in later:
        if _holds_names(column, (a, b)):
            raise _names_too(table, column)
    _check_no_lists(a, b)
    measured = b.kind is Kind.FRACTION and a.is_key and not a.share(b)
    described = a.is_counter and b.is_key and b.kind is not Kind.WHOLE
    if len(a.cells) + len(later) > 2 and (measured or (described and len(a.cells) > 2)):
        raise InvalidInput(f"this looks like a table of vertices, not of edges; else {NAME_ENDS}")
    return a.index, b.index


def _names_too(table: Table, column: Column) -> FormatError:
    doubt = f"column {column.index + 1} may hold names too"
    parts = ", or parts of names that you must quote" * (table.format == "edgelist")
    return in_doubt(table, doubt + parts, "adjlist")


def _holds_names(column: Column, ends: Pair) -> bool:
    common = column.counts.keys() & (ends[0].counts.keys() | ends[1].counts.keys())
    enough = 1 if ends[0].is_key or not ends[0].share(ends[1]) else len(column.counts) / 2
    return column.kind is Kind.TEXT and len(common) >= enough


def _oddity(column: Column) -> str | None:
    """Why a column is unlikely to hold vertices, if it is."""
    if column.kind in (Kind.DATE, Kind.FRACTION):
        return f"holds {column.kind.value}"
    if column.is_few_words:
        return "repeats a few words"
    if column.index and len(column.cells) < MANY:  # Short lists often count their targets up.
        return None
    return "counts the rows" if column.is_counter else "holds times" if column.is_clock else None


def _against(usual: Pair, rival: Pair) -> Verdict:
    """Whether another pair of columns is likelier to hold the ends than the first two."""
    (a, b), (x, y) = usual, rival
    if x.kind is not y.kind or x.kind not in (Kind.WHOLE, Kind.TEXT):
        return Verdict.NO
    left_out = [column for column in usual if column not in rival]
    odd = all(map(_oddity, left_out))
    share, usual_share, rows = x.share(y), a.share(b), len(a.cells)
    if odd and not usual_share and all(c.kind in (Kind.DATE, Kind.FRACTION) for c in left_out):
        return Verdict.YES if share else Verdict.SPLIT
    if x.kind is Kind.TEXT:  # Words are shared by no accident, as weights and vertex numbers are.
        if 5 * x.loops(y) > rows:
            return Verdict.NO
        if share > 3 * usual_share:
            sure = odd or all(c.kind is not Kind.TEXT for c in left_out)
            return Verdict.YES if sure else Verdict.SPLIT
        varied = all(c.is_counter or len(c.counts) < len(y.counts) for c in left_out)
        counted = odd and varied and (x is a or a.kind is not Kind.TEXT)
        return Verdict.SPLIT if counted and not usual_share else Verdict.NO
    if x.loops(y) > x.chance_loops(y) / 4:
        return Verdict.NO
    timed = odd and all(c.kind is Kind.WHOLE for c in left_out)
    if timed and share >= 0.5 and share > 3 * usual_share and (rows >= MANY or _is_wide(y)):
        return Verdict.YES
    return Verdict.SPLIT if _numbers_cast_doubt(usual, rival, left_out) else Verdict.NO


def _is_wide(column: Column) -> bool:
    """Whether the numbers go beyond those of a rating."""
    return max(column.numbers, default=0) > 10


def _numbers_cast_doubt(usual: Pair, rival: Pair, left_out: list[Column]) -> bool:
    (a, b), (x, y) = usual, rival
    share, usual_share, rows = x.share(y), a.share(b), len(a.cells)
    if y.is_counter and rows > 3:  # As the times of `u v time` may be.
        return False
    avoids_loops = a.chance_loops(b) >= 4 and a.loops(b) <= a.chance_loops(b) / 4
    if x.chance_loops(y) >= 4 and not avoids_loops and share >= usual_share:
        return True
    if left_out == [a] and a.is_counter:
        # A path or a cycle with weights has a counter in its first column as well.
        is_path = rows > 1 and b.numbers[:-1] == a.numbers[1:]
        likelier = share > usual_share and (rows > 4 or not usual_share)
        likelier |= a.numbers[0] == 0 and rows > 1 and share >= usual_share  # As pandas counts.
        return not is_path and (likelier or a.loops(b) > 0)
    rising = left_out == [a] and len(a.counts) > 1 and a.numbers and a.numbers == sorted(a.numbers)
    if rising and a.is_unix_time and not b.is_unix_time:
        return True
    if rising and share >= 0.5 and share > (usual_share if a.loops(b) else 3 * usual_share):
        return True
    if share <= 3 * usual_share:
        return False
    if left_out == [b] and share >= 0.6 and rows > 2:
        return True
    # Words with digits, as `u1`, are a side of a bipartite list, or else name the edges.
    ids = any(c.kind is Kind.TEXT and not min(c.counts).isalpha() for c in left_out)
    if ids and left_out == [a] and a.is_key and share >= 0.5 and rows > 2:
        return True
    if all(map(_oddity, left_out)):
        return (_is_wide(y) and (share >= 0.25 or a.is_clock)) or (share >= 0.25 and not ids)
    return left_out == [a] and len(a.counts) > 1 and share >= 0.25 and _is_wide(y)
