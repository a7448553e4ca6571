"""Where the vertices lie, if the user has said so."""

from collections.abc import Iterable
from contextlib import suppress
from math import isfinite
from typing import Any

from dynfo.backends.store import Store
from dynfo.formats import Name
from dynfo.programs.universe import reading

_TITLES = (("x", "y"), ("lon", "lat"), ("lng", "lat"), ("long", "lat"), ("longitude", "latitude"))


def coordinates(store: Store) -> dict[Name, tuple[float, float]]:
    """From the user's columns on `vertex`, or else from the file that was loaded."""
    titles = {title.lower() for title in store.column_titles("vertex")}
    for x, y in _TITLES:
        if {x, y} <= titles and (found := _points(reading.places_in_columns(store, x, y))):
            return found
    return _points(reading.loaded_places(store)) if store.column_titles("_place") else {}


def _points(rows: Iterable[tuple[Any, ...]]) -> dict[Name, tuple[float, float]]:
    points = {}
    for name, x, y in rows:
        with suppress(TypeError, ValueError):
            if isfinite(float(x)) and isfinite(float(y)):
                points[name] = float(x), float(y)
    return points
