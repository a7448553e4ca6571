"""The driver's reads of distances. `reads` holds the queries for the graph's layout."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from dynfo.errors import StorageError
from dynfo.formats import Name
from dynfo.logic import Shape
from dynfo.logic.tables import Tables
from dynfo.programs import lengths
from dynfo.programs.distances.readers import NEAREST_IN_LEVEL, nearest_to

Length = int | float
Queries = Mapping[str, str]

# The ids of two names, if both are vertices. Scanning costs less than setting up joins.
ENDS = """
    SELECT min(CASE WHEN is_start THEN id END) AS v, min(CASE WHEN is_end THEN id END) AS x
    FROM (
        SELECT id, name = $1 AS is_start, name = $2 AS is_end
        FROM (SELECT id, name FROM {universe} UNION ALL SELECT NULL, name FROM {vertex})
    )
    HAVING count_if(is_start) = 2 AND count_if(is_end) = 2
"""
GIVEN_IDS = "SELECT unnest(CAST($1 AS INTEGER[])) AS id"


def queries(shape: Shape) -> Queries:
    """Parameters are ids. Only `between` takes names, and gives no row if one is unknown."""
    length = lengths.length(shape, "l")
    own, other = "xv" if shape.directed else "vx"
    return {
        "distance": f"SELECT {length} FROM {{level}} WHERE v = $1 AND x = $2",
        "between": f"SELECT {length} FROM {{level}} RIGHT JOIN ({ENDS}) AS ends USING (v, x)",
        "distances": f"SELECT name, {length} AS l FROM {{level}} JOIN {{universe}} ON id = x "
        "WHERE v = $1",
        "ancestors": f"SELECT name FROM {{level}} JOIN {{universe}} ON id = {other} "
        f"WHERE {own} = $1",
        "nearest": nearest_to(shape, GIVEN_IDS, NEAREST_IN_LEVEL),
    }


def as_length(value: Any) -> Any:
    """An int if the value is whole, and else a float. None stays None.

    >>> as_length(Decimal("3.000000")), as_length(Decimal("2.500000")), as_length(4.0)
    (3, 2.5, 4)
    """
    if isinstance(value, Decimal | float):
        return int(value) if value == int(value) else float(value)
    return value


def distance(store: Tables, reads: Queries, v: int, x: int) -> Length | None:
    found: Length | None = as_length(store.value(reads["distance"], v, x))
    return found


def distances(store: Tables, reads: Queries, v: int) -> dict[Name, Length]:
    if store.shape.weighted:
        return {name: as_length(length) for name, length in store.rows(reads["distances"], v)}
    names, hops = store.columns(reads["distances"], v).values()
    return dict(zip(names.tolist(), hops.tolist(), strict=True))


def ancestors(store: Tables, reads: Queries, x: int) -> set[Name]:
    return {row[0] for row in store.rows(reads["ancestors"], x)}


def nearest(store: Tables, reads: Queries, ids: list[int]) -> dict[Name, tuple[Name, Length]]:
    if "nearest" not in reads:
        raise StorageError(
            f"the graph {store.name!r} has the cells of an earlier release; "
            "open the database for writing once to bring it up to date"
        )
    rows = store.rows(reads["nearest"], ids)
    return {name: (source, as_length(length)) for name, source, length in rows}


def shortest_path(store: Tables, source: Name, target: Name) -> list[Name] | None:
    path = store.rows("SELECT name FROM {shortest_path}(?, ?) ORDER BY hop", source, target)
    return [name for (name,) in path] or None
