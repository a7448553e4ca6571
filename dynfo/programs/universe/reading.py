"""The driver's reads of the vertices and edges."""

from typing import TYPE_CHECKING, Any

from dynfo.formats import Name
from dynfo.logic.tables import Columns, Tables
from dynfo.programs.universe.relations import VERTICES

if TYPE_CHECKING:
    from numpy.typing import NDArray

NAMES_IN_ORDER = f"SELECT name FROM {VERTICES} AS live ORDER BY id"
VERTEX_COUNT = "SELECT count(*) FROM {vertex}"
COLOURS = "SELECT name, colour FROM {vertex} WHERE colour IS NOT NULL"
EDGES = "SELECT source, target FROM {edge}"
WEIGHTED_EDGES = "SELECT source, target, weight FROM {edge}"
EDGE_COUNT = "SELECT count(*) FROM {edge}"
ANY_NAME = "SELECT 1 FROM {universe} LIMIT 1"
DEPARTED_COUNT = "SELECT count(*) FROM {universe} ANTI JOIN {vertex} USING (name)"
STATEMENT_COUNT = "SELECT statements FROM {latest}"
IDS_OF_TWO_NAMES = f"SELECT name, id FROM {VERTICES} AS live WHERE name IN ($1, $2)"
IDS_OF_NAMES = f"""
    SELECT name, id FROM {VERTICES} AS live
    WHERE name{{exact}} IN (SELECT unnest(CAST($1 AS {{name_type}}[])))
"""
NEIGHBOURS = "SELECT name FROM {arc} JOIN {universe} ON id = y WHERE x = $1 ORDER BY y"
DEGREE = "SELECT count(*) FROM {edge} WHERE source{exact} = $1 OR target{exact} = $1"
DEGREES = f"""
    SELECT own.name, coalesce(degree, 0)
    FROM {VERTICES} AS own
    LEFT JOIN (
        SELECT name{{exact}} AS name, count(*) AS degree
        FROM (SELECT unnest([source, target]) AS name FROM {{edge}}) AS ends
        GROUP BY 1
    ) AS counted ON own.name{{exact}} = counted.name
    ORDER BY id
"""


def _millionths(store: Tables, otherwise: str) -> str:
    return "CAST(edge.weight * 1000000 AS BIGINT)" if store.shape.weighted else otherwise


def vertices_and_edges(
    store: Tables, at: list[Name] | None, end: str = "source"
) -> list[tuple[Any, ...]]:
    """Rows (name, NULL, NULL), and (source, target, millionths) of the edges with that `end` among
    the names. Without names, all rows.
    """
    vertices = "SELECT name, NULL, NULL FROM {vertex}"
    edges = f"SELECT source, target, {_millionths(store, 'NULL')} FROM {{edge}}"
    if at is None:
        return store.rows(f"{vertices} UNION ALL {edges}")
    parts = (vertices, "name"), (edges, end)
    among = (f"{rows} WHERE {column} IN (SELECT given FROM asked)" for rows, column in parts)
    asked = "SELECT unnest(CAST($1 AS {name_type}[])) AS given"
    return store.frequent_rows(
        f"WITH asked AS MATERIALIZED ({asked}) {' UNION ALL '.join(among)}", at
    )


def names_by_id(store: Tables) -> "NDArray[Any]":
    """An id that was never given out has None."""
    import numpy as np

    ids, names = store.columns("SELECT id, name FROM {universe} ORDER BY id ASC").values()
    if len(ids) == 0 or ids[-1] < len(ids):
        return names
    with_gaps = np.full(ids[-1] + 1, None)
    with_gaps[ids] = names
    return with_gaps


def edges_by_id(store: Tables) -> Columns:
    """The columns a, b and millionths, which is one whole unit where there are no weights."""
    return store.columns(
        f"SELECT one.id AS a, two.id AS b, {_millionths(store, '1000000')} AS millionths "
        "FROM {edge} "
        "JOIN {universe} AS one ON one.name{exact} = edge.source "
        "JOIN {universe} AS two ON two.name{exact} = edge.target "
        "ORDER BY one.id ASC, two.id ASC"
    )


def places_in_columns(store: Tables, x: str, y: str) -> list[tuple[Any, ...]]:
    """Rows (name, x, y) from two columns that the user has added to `vertex`."""
    return store.rows(f"SELECT name, CAST({x} AS VARCHAR), CAST({y} AS VARCHAR) FROM {{vertex}}")


def loaded_places(store: Tables) -> list[tuple[Any, ...]]:
    """Rows (name, x, y) from the file that the graph was loaded from."""
    return store.rows(
        "SELECT vertex.name, _place.x, _place.y FROM {vertex} "
        'JOIN {_place} ON CAST(vertex.name AS VARCHAR) = _place.name COLLATE "binary"'
    )
