"""Recognises column titles: those of an edge's ends, of its weight, and of other attributes."""

import re
from collections.abc import Callable, Collection, Sequence

from dynfo.errors import InvalidInput
from dynfo.formats.names import shown
from dynfo.formats.options import ReadOptions

TIME_WORDS = {"time", "timestamp", "ts", "t", "date", "datetime", "unixtime", "epoch"}
WEIGHT_WORDS = {"weight", "w", "cost", "length", "distance", "value", "score", "rating", "count"}
ACTION_WORDS = {"op", "operation", "action", "event", "change", "update"}
# Titles of columns that do not hold an end of an edge.
OTHER_COLUMNS = TIME_WORDS | WEIGHT_WORDS | ACTION_WORDS | {"", "id", "index", "type", "label"}
MISSING_WORDS = {"na", "n/a", "nan", "null", "none", "-", "?", "inf"}
# The advice with which an error ends if the columns of the ends are unclear.
NAME_ENDS = "name the ends with source and target (--source, --target)"
ARROWS = {"->", "--", "-", "<->", "<-"}
X_WORDS = {"x", "lon", "lng", "long", "longitude", "easting"}
Y_WORDS = {"y", "lat", "latitude", "northing"}
_NO_WEIGHT_WORDS = (
    TIME_WORDS | X_WORDS | Y_WORDS | {"id", "index", "key", "unnamed", "year", "batch", "step"}
)
_END_WORDS = (
    ({"source", "src"}, {"target", "tgt", "dst", "dest", "destination"}),
    ({"from"}, {"to"}),
    ({"origin", "orig"}, {"destination", "dest", "target"}),
    ({"start"}, {"end"}),
    ({"sender"}, {"receiver", "recipient"}),
    ({"parent"}, {"child"}),
    ({"tail"}, {"head"}),
)
# These are titles in some files, and the names of vertices in others.
_DOUBTFUL_END_WORDS = (({"u"}, {"v"}), ({"1"}, {"2"}), ({"a"}, {"b"}), ({"i"}, {"j"}))

_number = re.compile(r"[+-]?([0-9]+([.,][0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?").fullmatch
_error_value = re.compile(r"#([A-ZÀ-Þ¡¿/0_]{3,12}[!?]|N/[AD]|NV)|Err:[57][0-9]{2}").fullmatch


def cell_at(cells: Sequence[str], column: int) -> str:
    """The cell in a column, which is empty if the row ends before it."""
    return cells[column] if column < len(cells) else ""


def is_number(cell: str) -> bool:
    return _number(cell) is not None


def is_error_value(cell: str) -> bool:
    """Whether a cell is a spreadsheet's error, in any language: `#NUM!`, `#WERT!`, `#N/A`."""
    return _error_value(cell) is not None


def is_default_header(titles: Sequence[str]) -> bool:
    """Whether pandas or R generated these titles, perhaps after an empty one for row names."""
    titles = list(titles[1:] if titles and not titles[0] else titles)
    series = (("", 0), ("V", 1), ("X", 1))
    return len(titles) > 1 and any(
        all(title == f"{stem}{i}" for i, title in enumerate(titles, first))
        for stem, first in series
    )


def title_words(title: str) -> list[str]:
    """The words of a column's title.

    >>> title_words("FromNodeId"), title_words("NODE_1")
    (['from', 'node', 'id'], ['node', '1'])
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:100]).casefold()
    spaced = re.sub(r"\b(from|to|source|target)(?=node|id\b)", r"\1 ", spaced)
    return re.findall(r"[^\W\d_]+|\d+", spaced)


def endpoint_columns(titles: Sequence[str], sure: bool = False) -> list[tuple[int, int]]:
    """The pairs of columns whose titles differ only in words such as "from" and "to".

    One-word titles are preferred. With `sure`, pairs such as `a` and `b` do not count.
    """
    words = [title_words(title) for title in titles[:100]]
    for starts, ends in _END_WORDS if sure else _END_WORDS + _DOUBTFUL_END_WORDS:
        pairs = [
            (i, j)
            for i, first in enumerate(words)
            if starts.intersection(first) and not TIME_WORDS.intersection(first)
            for j, second in enumerate(words)
            if i != j
            and ends.intersection(second)
            and [w for w in first if w not in starts] == [w for w in second if w not in ends]
            and not is_number(titles[i])
        ]
        if pairs:
            return [(i, j) for i, j in pairs if len(words[i]) == 1] or pairs
    return []


def _snake_case(title: str) -> str:
    return re.sub(r"[\s_]+", "_", title.strip().casefold())


def find_title(titles: Sequence[str], wanted: str) -> int | None:
    """The position of a title, matched exactly, or else whatever its case and spacing."""
    for fold in (str, _snake_case):
        found = [i for i, title in enumerate(titles) if fold(title) == fold(wanted)]
        if len(found) > 1:
            raise InvalidInput(f"{len(found)} columns are named {shown(wanted)}; give a position")
        if found:
            return found[0]
    return None


def pick(titles: Sequence[str], wanted: str | int, count: int, what: str) -> int:
    """The index of a column or sheet that an option gives by name or by position from 1."""
    found = None if isinstance(wanted, int) else find_title(titles, wanted)
    if found is not None:
        return found
    if re.fullmatch("[0-9]{1,9}", str(wanted)) and 1 <= int(wanted) <= count:
        return int(wanted) - 1
    choices = f"{listed(titles)}, or " if titles else ""
    raise InvalidInput(f"no {what} {shown(wanted)}; choose {choices}a position from 1 to {count}")


def listed(titles: Sequence[str]) -> str:
    return ", ".join(map(shown, titles[:12])) + (", ..." if len(titles) > 12 else "")


def named_weight(titles: Sequence[str], width: int, options: ReadOptions) -> list[int]:
    """The column that `weight` gives by title or position, if it gives one."""
    weight = options.weight
    if weight is None or isinstance(weight, bool):
        return []
    return [pick(titles, weight, width, "column")]


def choose_columns(
    titles: Sequence[str], width: int, options: ReadOptions, taken: Collection[int] = ()
) -> tuple[int, int]:
    """The columns of an edge's ends, by options or titles. Those in `taken` have another use."""
    if options.source is not None and options.target is not None:
        source, target = (
            pick(titles, c, width, "column") for c in (options.source, options.target)
        )
        if source == target:
            raise InvalidInput("source and target are the same column")
        return source, target
    if width < 2:
        raise InvalidInput("an edge needs two columns, and there is only one")
    words = [title_words(title) for title in titles]
    taken = {*taken, *named_weight(titles, width, options)}
    xs, ys = ({i for i, w in enumerate(words) if axis & {*w}} for axis in (X_WORDS, Y_WORDS))
    if len(xs) > 1 and len(ys) > 1:  # These are the coordinates of both ends, such as `from_x`.
        taken |= xs | ys
    rest = [i for i, w in enumerate(words) if "".join(w) not in OTHER_COLUMNS and i not in taken]
    pairs = endpoint_columns(["" if i in taken else title for i, title in enumerate(titles)])
    if len(pairs) == 1:
        # Titles such as `valid_from` or `score1` count only if no likelier columns come first.
        likelier = sum(i < min(pairs[0]) for i in rest)
        is_usual_title = words[pairs[0][0]][0] in ("source", "src", "from", "origin", "sender")
        if is_usual_title or likelier <= (1 if endpoint_columns(titles, sure=True) else 0):
            return oriented(titles, pairs[0], options)
    elif (
        len(titles) == 2 and not taken and not any(w in (["weight"], ["time"]) for w in words)
    ) or (len(titles) == 3 and options.weight is True and is_default_header(titles)):
        return 0, 1
    elif len(rest) == 2:
        return rest[0], rest[1]
    raise InvalidInput(
        f"cannot tell which of the columns {listed(titles)} hold the ends of an edge; "
        "name them with source and target (--source, --target)"
    )


def oriented(titles: Sequence[str], pair: tuple[int, int], options: ReadOptions) -> tuple[int, int]:
    """Source and target. `parent` and `child` imply no direction, so the left one is the source."""
    as_listed = options.directed and "parent" in title_words(titles[pair[0]])
    return (min(pair), max(pair)) if as_listed else pair


def weight_column(
    titles: Sequence[str],
    width: int,
    used: Sequence[int | None],
    options: ReadOptions,
    is_numeric: Callable[[int], bool],
) -> int | None:
    """The column that `weight` names, or else the first that looks like weights.

    `used` lists the columns that have another use, and starts with the two ends. If weights are
    required, there must be exactly one candidate.
    """
    for column in named_weight(titles, width, options):
        if column in used:
            raise InvalidInput(f"the weight column {shown(options.weight)} has another use here")
        return column
    words = [title_words(title) for title in titles[:100]]
    free = [i for i in range(min(width, 100)) if i not in used]
    if titles and not is_default_header(titles):
        free = [i for i in free if i < len(words) and words[i]]
        named = [i for i in free if words[i] in (["weight"], ["weights"])]
        numeric = [i for i in free if not _NO_WEIGHT_WORDS.intersection(words[i]) and is_numeric(i)]
        found = named or [i for i in numeric if WEIGHT_WORDS.intersection(words[i])] or numeric
    else:
        last = max(i or 0 for i in used[:2])
        found = [i for i in free if i > last and is_numeric(i)][:1]
    if options.weighted and len(found) != 1:
        named = [i for i in found or free if i < len(titles)]
        choices = f" among {listed([titles[i] for i in named])}" if named else ""
        raise InvalidInput(
            f"no evident column of weights{choices}; name one with weight (--weight)"
        )
    return found[0] if found else None


def column_label(titles: Sequence[str], column: int) -> str | int:
    """A column's title, or its position from 1 if it has no title."""
    return cell_at(titles, column) or column + 1


def look_alike(name: str, other: str) -> bool:
    """Whether two names seem to be of one series, such as `a` and `q`, or `n1` and `n20`."""
    stems = [
        "" if len(n) == 1 and n.isalpha() else re.sub(r"\d+|(?<=[ _-])\w$", "0", n)
        for n in (name, other)
    ]
    return stems[0] == stems[1]
