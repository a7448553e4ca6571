"""Filling the stored pairs whole: at a load, and when new edges have made too many hubs."""

import os
from typing import TYPE_CHECKING, Any

from dynfo.errors import InvalidInput, TooLarge, warn
from dynfo.logic import Shape, fill
from dynfo.logic.tables import Edges, Tables
from dynfo.programs import universe
from dynfo.programs.distances.cells import many_edges
from dynfo.programs.distances.cells.relations import CELL, PAIR, RIM, both_ways
from dynfo.programs.distances.sizing import MOST_PAIRS, survey
from dynfo.programs.limits import shown_bytes

if TYPE_CHECKING:
    from dynfo.programs.distances.cells.cutting import Cut
    from dynfo.programs.distances.cells.searching import Arcs, Search

_ALWAYS_TAKEN = 10_000  # hubs
_MANY_PAIRS = 50_000_000
_NEVER_WORTH_CUTTING = 100_000  # rows

# Where floats have too few digits, the bulk rules add all edges to the graph that has none.
_ADD_ALL_EDGES = """
    UPDATE {_pair} AS kept SET l = found.l
    FROM (
        WITH {rules}
        {pairs}
    ) AS found
    WHERE kept.kind = found.kind AND kept.v = found.v AND kept.x = found.x
"""


def forced_size() -> int | None:
    """Tests set the size of cells, so that a small graph has many."""
    text = os.environ.get("DYNFO_CELL_SIZE")
    if text and not (text.isdecimal() and int(text)):
        raise InvalidInput(f"DYNFO_CELL_SIZE is a positive number of vertices, not {text!r}")
    return int(text) if text else None


def estimate(size: int, edges: Edges, shape: Shape) -> float:
    from dynfo.programs.distances.cells import cutting

    cut = cutting.cut(size, edges, forced_size())
    needed, hubs = cut.rows * (25 if shape.weighted else 13), len(cut.hubs)
    if cut.rows > MOST_PAIRS or hubs > max(_ALWAYS_TAKEN, cutting.SMALL_CUT * size):
        raise TooLarge(
            f"a graph of {size:,} vertices is too large (about {shown_bytes(needed)} in the layout "
            f"cells): it has no small cut, as {hubs:,} of them would be hubs; split the graph"
        )
    return needed


def suggestion(size: int, edges: Edges, order: Edges) -> list[str]:
    """For a graph on its way into `views`, if that stores many pairs and its cut is small."""
    from dynfo.programs.distances.cells.cutting import seems_small

    if survey(size, edges, Shape())[0] < _MANY_PAIRS or not seems_small(size, edges, order):
        return []
    return [
        f"This graph of {size:,} vertices has a small cut. In the layout cells (--layout cells) it "
        "would take far less time and space, and updates would not return the changed pairs."
    ]


def precompute(store: Tables) -> None:
    import numpy as np
    from scipy.sparse.csgraph import dijkstra

    from dynfo.programs.distances.cells import cutting

    size = universe.size_of(store)
    # `last_change` finds the old distances from the stored pairs, so the old edges count too.
    edges = (
        "SELECT x, y FROM {arc} WHERE x < y UNION SELECT least(a, b), greatest(a, b) FROM {_before}"
    )
    cut = cutting.cut(size, store.pairs(f"{edges} ORDER BY 1, 2"), forced_size())
    store.append("_cell", id=np.arange(size), cell=cut.cell)
    store.append("_rim", id=cut.rim[:, 0].copy(), cell=cut.rim[:, 1].copy())
    arcs = store.pairs("SELECT x, y FROM {arc} ORDER BY x, y")
    if not (store.shape.weighted and len(arcs) and _fill_weighted(store, cut)):
        by_hops = (arcs[:, 0], arcs[:, 1], np.ones(len(arcs)))
        stored = "CASE WHEN v = x THEN 0 END" if store.shape.weighted else "l"
        _fill(store, cut, by_hops, lambda matrix, roots: dijkstra(matrix, indices=roots), stored)
        if store.shape.weighted and len(arcs):
            links = "(SELECT x AS a, y AS b FROM {arc} WHERE x < y) AS links"
            rules = many_edges.changed_pairs(store.shape, "{arc}", links)
            store.write(fill(_ADD_ALL_EDGES, rules=rules, pairs=both_ways("_change")))
    store.write("UPDATE {dynfo_graph} SET tiled_rows = ?", cut.rows)


def _fill_weighted(store: Tables, cut: "Cut") -> bool:
    """False, with nothing stored, if a float cannot hold the distances."""
    import numpy as np

    from dynfo.programs.distances.dijkstra import Inexact, Packing

    packing = Packing(store)
    arcs = packing.matrix.tocoo()

    def search(matrix: Any, roots: Edges) -> Any:
        found = packing.search(matrix, roots)
        return np.where(found < 0, np.inf, found)

    try:
        _fill(store, cut, (arcs.row, arcs.col, arcs.data), search, packing.sql("l"))
    except Inexact:
        store.write(f"CREATE OR REPLACE TABLE {{_pair}} ({PAIR.columns})")
        return False
    return True


def _fill(store: Tables, cut: "Cut", arcs: "Arcs", search: "Search", stored: str) -> None:
    from dynfo.programs.distances.cells.searching import stored_pairs

    select = f"SELECT kind, v, x, CASE WHEN l >= 0 THEN {stored} END FROM dynfo_rows"
    for rows in stored_pairs(cut, arcs, search) if len(cut.cell) else ():
        store.write_from(f"INSERT INTO {{_pair}} {select}", rows)


def cut_again(store: Tables) -> None:
    """The rows of new hubs are appended, and every update and every read scans them."""
    [(tiled, rows)] = store.rows(
        "SELECT tiled_rows, (SELECT count(*) FROM {_pair}) FROM {dynfo_graph}"
    )
    size = forced_size()
    if rows - tiled <= (tiled + size**2 if size else max(tiled // 8, _NEVER_WORTH_CUTTING)):
        return
    from dynfo.programs.distances.cells.cutting import partitioner

    try:
        partitioner()
    except InvalidInput as error:  # The update has committed, and its answers are right.
        warn([f"The graph {store.name!r} has many new hubs, which slow it: {error}"])
        return
    with store.without_triggers():
        for relation in (CELL, RIM, PAIR):
            store.write(f"CREATE OR REPLACE TABLE {{{relation.name}}} ({relation.columns})")
        precompute(store)
