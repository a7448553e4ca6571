"""Finds the weights, the coordinates and the colours among the attributes of edges and vertices."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dynfo.errors import InvalidInput
from dynfo.formats.columns import (
    WEIGHT_WORDS,
    X_WORDS,
    Y_WORDS,
    endpoint_columns,
    listed,
    title_words,
)
from dynfo.formats.graph_data import LoadReport
from dynfo.formats.names import is_missing, shown
from dynfo.formats.options import ReadOptions

Point = tuple[float, float]

NOWHERE = math.nan, math.nan
AXES = (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("long", "lat"), ("x", "y"))


def weight_attribute(keys: Collection[Any], options: ReadOptions, report: LoadReport) -> Any:
    """The attribute that holds the weights. If weights are not wanted, note it and return None."""
    named = options.weighted and options.weight is not True
    wanted = options.weight if named else "weight"
    found = [key for key in keys if key == wanted]
    found = found or [key for key in keys if str(key).casefold() == str(wanted).casefold()]
    if not (found or named):
        found = [key for key in keys if str(key).casefold() in WEIGHT_WORDS]
    if not options.weighted:
        if found:
            report.ignored, report.unread_weight = report.ignored or ["weights"], str(found[0])
        return None
    if len(found) != 1:
        known = listed([*map(str, keys)]) or "none"
        raise InvalidInput(
            f"no edge has the attribute {shown(wanted)}; they have {known}: "
            "name one with weight (--weight), or leave that out"
        )
    return found[0]


def colours(
    vertices: Collection[Mapping[Any, Any]], options: ReadOptions
) -> list[str | None] | None:
    """Each vertex's value of the attribute `colour`, as text. A missing one is no colour."""
    if not isinstance(wanted := options.colour, str):
        return None
    keys = dict.fromkeys(key for attributes in vertices for key in attributes)
    if vertices and wanted not in keys:
        raise InvalidInput(
            f"no vertex has the attribute {shown(wanted)}; they have "
            f"{listed([*map(str, keys)]) or 'none'}: name one with colour (--colour)"
        )
    values = [attributes.get(wanted) for attributes in vertices]
    texts = [_colour(value) for value in values]
    first: dict[str | None, Any] = {}
    for text, value in zip(texts, values, strict=True):
        if text is not None and first.setdefault(text, value) != value:
            raise InvalidInput(
                f"the colours {shown(first[text])} and {shown(value)} would be the same text"
            )
    return texts


def _colour(value: Any) -> str | None:
    """Numbers that are equal, such as 6 and 6.0, are one colour."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, str):
        if value.encode(errors="replace").decode() != value:
            raise InvalidInput(f"the colour {shown(value)} is not valid Unicode")
        return str.__str__(value)
    if is_missing(value):
        return None
    if not isinstance(value, int | float):
        raise InvalidInput(f"a colour is text or a number, not {shown(value)}")
    return str(int(value)) if value % 1 == 0 else str(value)


def point(x: Any, y: Any) -> Point:
    """Coordinates are only used for drawing, so invalid ones count as missing."""
    try:
        a, b = (float(v.replace(",", ".") if isinstance(v, str) else v) for v in (x, y))
    except (TypeError, ValueError, OverflowError):
        return NOWHERE
    return (a, b) if math.isfinite(a) and math.isfinite(b) else NOWHERE


def position(attributes: Mapping[Any, Any]) -> Point:
    """The coordinates in a vertex's attributes."""
    if not attributes:
        return NOWHERE
    folded = {str(key).casefold(): value for key, value in attributes.items()}
    pos = folded.get("pos")
    pos = pos.strip("()[]! ").replace(",", " ").split() if isinstance(pos, str) else pos
    pos = pos.tolist() if isinstance(pos, np.ndarray) else pos
    if isinstance(pos, list | tuple) and len(pos) > 1:
        return point(pos[0], pos[1])
    for x, y in AXES:
        if x in folded and y in folded:
            return point(folded[x], folded[y])
    graphics = folded.get("graphics")
    return point(graphics.get("x"), graphics.get("y")) if isinstance(graphics, dict) else NOWHERE


def coordinates(points: Iterable[Point]) -> NDArray[np.float64] | None:
    """The points as an array, or None if all are missing or (0, 0), which writers use for none."""
    array = np.array(list(points), dtype=np.float64).reshape(-1, 2)
    return array if np.nan_to_num(array).any() else None


def place_columns(titles: Sequence[str], ends: Sequence[int]) -> list[int]:
    """The columns of the source's x and y and the target's, or none if a table lacks them."""
    if max(ends) >= len(titles):
        return []
    owners = [set(title_words(titles[end])) for end in ends]
    axes = []
    for axis in (X_WORDS, Y_WORDS):
        words = {i: title_words(t) for i, t in enumerate(titles[:100]) if i not in ends}
        marks = {i: set(found) - axis for i, found in words.items() if axis.intersection(found)}
        pair = [i for owner in owners for i, mark in marks.items() if mark and mark <= owner]
        if len(set(pair)) != 2 or len(pair) != 2:  # Not titled after the ends, as in x1 and x2.
            pairs = endpoint_columns([t if i in marks else "" for i, t in enumerate(titles)])
            if len(pairs) != 1:
                return []
            named = endpoint_columns([titles[end] for end in ends])
            backward = named == [(1, 0)] if named else ends[0] > ends[1]
            pair = list(pairs[0][::-1] if backward else pairs[0])
        axes.append(pair)
    return [column for end in zip(*axes, strict=True) for column in end]


def end_coordinates(
    count: int, ends: Iterable[int], places: Iterable[Sequence[Any]]
) -> NDArray[np.float64] | None:
    """The first coordinates given for each vertex. `places` has an x and a y for each end."""
    points = [NOWHERE] * count
    for end, (x, y) in zip(ends, places, strict=True):
        if points[end] is NOWHERE:
            points[end] = point(x, y)
    return coordinates(points)
