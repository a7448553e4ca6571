"""Fills `level` from scratch, in time that follows the number of pairs with a path."""

from typing import Any

from dynfo.logic import Shape
from dynfo.logic.tables import Edges, Tables
from dynfo.programs import universe
from dynfo.programs.distances.sizing import survey
from dynfo.progress import progress

# A search in SQL takes time for each pair that it finds, and SciPy's for each vertex of the
# component. SQL is faster for many vertices that each reach less than 1 / SPARSE of that many.
MANY_VERTICES, SPARSE = 2_000, 50
_PAIRS_AT_ONCE = 2_000_000


def _reach_if_sparse(size: int, edges: Edges, shape: Shape) -> float | None:
    """How many vertices one reaches on average, if that is few in a large directed graph."""
    if not shape.directed or size < MANY_VERTICES:
        return None
    reach = survey(size, edges, shape)[0] / size
    return reach if reach * SPARSE < size else None


def number(size: int, edges: Edges, shape: Shape) -> "Edges | None":
    """The order in which a load gives out ids, or None if the order does not matter."""
    from dynfo.programs.distances import ordering

    if size <= ordering.BAND or _reach_if_sparse(size, edges, shape):
        return None
    return ordering.local_order(size, edges)


def precompute(store: Tables) -> None:
    import numpy as np
    from scipy.sparse.csgraph import connected_components

    from dynfo.programs.distances import bfs

    size, roots = universe.size_of(store), universe.live_ids(store)
    arcs = store.pairs("SELECT x, y FROM {arc} ORDER BY x, y")
    if reach := _reach_if_sparse(size, arcs, store.shape):
        _search_in_sql(store, roots, reach)
    elif len(roots):
        matrix = bfs.adjacency(size, arcs, directed=True)
        component = connected_components(matrix, directed=False)[1]
        reaches = np.bincount(component)[component[roots]]
        if np.count_nonzero(few := reaches * SPARSE < MANY_VERTICES) >= MANY_VERTICES:
            _search_in_sql(store, roots[few], reaches[few].mean())
            roots = roots[~few]
        _search_in_bands(store, roots, matrix, arcs, component)


def _search_in_sql(store: Tables, roots: Edges, reach: float) -> None:
    at_once = max(1, int(_PAIRS_AT_ONCE / reach))
    for start in progress("distances", range(0, len(roots), at_once)):
        store.fill_level(roots[start : start + at_once])


def _search_in_bands(store: Tables, roots: Edges, matrix: Any, arcs: Edges, component: Any) -> None:
    """Search from a band of consecutive roots at a time, within the components that they lie in."""
    import numpy as np

    from dynfo.programs.distances import bfs, dijkstra, ordering

    sizes, append = np.bincount(component), store.pair_appender("level", arcs)
    grouped, starts = np.argsort(component, kind="stable"), np.cumsum(sizes) - sizes
    search_band: Any = bfs.levels
    stored = "l"
    if store.shape.weighted and len(arcs):
        packing = dijkstra.Packing(store)
        matrix, search_band, stored = packing.matrix, packing.search, packing.sql("l")
    for start in progress("distances", range(0, len(roots), ordering.BAND)):
        band = roots[start : start + ordering.BAND]
        parts = [grouped[starts[c] : starts[c] + sizes[c]] for c in np.unique(component[band])]
        inside = np.sort(np.concatenate(parts)).astype(np.int32)
        try:
            found = search_band(matrix[inside][:, inside], np.searchsorted(inside, band))
        except dijkstra.Inexact:
            _search_in_sql(store, band, len(inside))
            continue
        append(band, inside, found, stored)
