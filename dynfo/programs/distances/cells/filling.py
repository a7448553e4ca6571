"""Filling the stored pairs whole: at a load, and when new edges have made the cells too large."""

from hashlib import sha256
from typing import TYPE_CHECKING, Any

from dynfo.errors import InvalidInput, TooLarge, warn
from dynfo.logic import Action, Shape, Step, fill
from dynfo.logic.tables import Edges, Tables
from dynfo.programs import lengths, universe
from dynfo.programs.distances import filling
from dynfo.programs.distances.cells import nesting, search_in_cells
from dynfo.programs.distances.cells.relations import CELL_ARC
from dynfo.programs.distances.sizing import MOST_CONNECTED, MOST_PAIRS, survey
from dynfo.programs.limits import shown_bytes
from dynfo.programs.universe.edges import arc_ends

if TYPE_CHECKING:
    from dynfo.programs.distances.cells.cutting import Cut

_ALWAYS_TAKEN = 10_000  # members of one cell
_MANY_PAIRS = 50_000_000
_NEVER_WORTH_CUTTING, _ALWAYS_WORTH_CUTTING = 100_000, 1_000_000  # added pairs
STORED = ("_nesting", "_cell", "_home", "_cell_arc", "_pair")  # what a cut fills

# `last_change` finds the old distances from the stored pairs, so the old edges need cells too.
_OLD_AND_NEW_ARCS = "SELECT x, y FROM {arc} UNION ALL SELECT a, b FROM {_before}"
_ALL_ARCS = """
    SELECT x, y, {w} AS w FROM {arc}
    UNION ALL
    SELECT x, y, NULL FROM (SELECT {ends} FROM {_before}) AS gone ANTI JOIN {arc} USING (x, y)
"""
_OWN_ARCS = """
    SELECT greatest(tail.depth, head.depth), greatest(tail.cell, head.cell), x, y, w
    FROM (
        {arcs}
    ) AS arcs
    JOIN {_home} AS tail ON tail.id = x
    JOIN {_home} AS head ON head.id = y
    ORDER BY 2, 3, 4
"""
_STORE_PAIRS = """
    INSERT INTO {_pair}
    SELECT depth, nullif(parent, -1), cell, v, x, v_on_rim, x_on_rim,
        CASE WHEN l >= 0 THEN {length} END
    FROM dynfo_rows
"""

# A load cuts the graph to tell whether it fits, and then needs the same cut to fill the tables.
_latest_cut: "dict[tuple[object, ...], Cut]" = {}


def _cut(size: int, arcs: Edges, shape: Shape) -> "Cut":
    import numpy as np

    from dynfo.programs.distances.cells import cutting

    keys = cutting.distinct(np.sort(arcs.astype(np.int64), axis=1) @ np.array([size, 1]))
    asked = size, shape.depth, nesting.leaf_size(), sha256(keys.tobytes()).digest()
    if (found := _latest_cut.get(asked)) is None:
        edges = np.column_stack(np.divmod(keys, max(size, 1))).astype(np.int32)
        _latest_cut.clear()
        found = _latest_cut[asked] = cutting.cut(size, edges, shape.depth, nesting.leaf_size())
    return found


def number(size: int, edges: Edges, shape: Shape) -> "Edges | None":
    """The ids of `views`, if that layout could take the graph. The cells need no order of ids."""
    return filling.number(size, edges, shape) if size <= MOST_CONNECTED else None


def estimate(size: int, edges: Edges, shape: Shape) -> float:
    from dynfo.programs.distances.cells.cutting import SMALL_CUT

    cut = _cut(size, edges, shape)
    needed, widest = cut.pairs * (38 if shape.weighted else 26), int(cut.sizes.max())
    if cut.pairs > MOST_PAIRS or widest > max(_ALWAYS_TAKEN, SMALL_CUT * size):
        _latest_cut.clear()
        raise TooLarge(
            f"a graph of {size:,} vertices is too large (about {shown_bytes(needed)} in the layout "
            f"cells): it has no small cut, as {widest:,} of them would be in one cell. Split the "
            "graph, or maintain clusters if you only need to know what is connected"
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
    cut = _cut(universe.size_of(store), store.pairs(_OLD_AND_NEW_ARCS), store.shape)
    _latest_cut.clear()
    store_cut(store, cut)


def store_cut(store: Tables, cut: "Cut") -> None:
    import numpy as np

    from dynfo.programs.distances.dijkstra import Inexact

    store.append("_home", id=np.arange(len(cut.home)), depth=cut.depth[cut.home], cell=cut.home)
    _store_ancestors(store, cut)
    arcs = fill(_ALL_ARCS, w=lengths.of_arc(store.shape), ends=arc_ends(store.shape))
    store.run_steps([Step("own_arcs", "", Action.INSERT, CELL_ARC, fill(_OWN_ARCS, arcs=arcs))])
    try:
        _store_pairs(store, cut, is_exact=True)
    except Inexact:
        # Floats have too few digits, so the steps add all edges to the graph that has none.
        store.write("DELETE FROM {_pair} WHERE true")
        _store_pairs(store, cut, is_exact=False)
        store.run_steps(search_in_cells.from_nothing(store.shape))
    store.write("UPDATE {_nesting} SET cut_pairs = ?, added_pairs = 0 WHERE true", cut.pairs)


def _store_ancestors(store: Tables, cut: "Cut") -> None:
    import numpy as np

    cells = ancestors = np.flatnonzero(cut.parent >= 0).astype(np.int32)
    rows = [np.column_stack([cells, ancestors])]
    while len(cells):
        cells, ancestors = cells[ancestors > 0], cut.parent[ancestors[ancestors > 0]]
        rows.append(np.column_stack([cells, ancestors]))
    cells, ancestors = np.concatenate(rows).T
    cells, ancestors = (column[np.argsort(cells, kind="stable")] for column in (cells, ancestors))
    store.write_from(
        "INSERT INTO {_cell} SELECT cell, ancestor, depth, nullif(parent, -1) FROM dynfo_rows",
        {
            "cell": cells,
            "ancestor": ancestors,
            "depth": cut.depth[ancestors],
            "parent": cut.parent[ancestors],
        },
    )


def _store_pairs(store: Tables, cut: "Cut", *, is_exact: bool) -> None:
    """Unless it `is_exact`, it stores the pairs of the graph without edges."""
    import numpy as np

    from dynfo.programs.distances.cells.searching import stored_pairs
    from dynfo.programs.distances.dijkstra import Packing

    def whole_numbers(found: Any) -> Any:
        return np.where(np.isfinite(found), found, -1).astype(np.int32)

    as_integers, length = whole_numbers, "l"
    if is_exact and store.shape.weighted and store.rows("SELECT 1 FROM {arc} LIMIT 1"):
        packing = Packing(store, within_parts=True)
        matrix = packing.matrix.tocoo()
        arcs, weights = np.column_stack([matrix.row, matrix.col]), matrix.data
        as_integers, length = packing.as_integers, packing.sql("l")
    else:
        arcs = store.pairs(f"SELECT x, y FROM {{arc}} WHERE {is_exact}")
        weights = np.ones(len(arcs))
    for rows in stored_pairs(cut, arcs, weights, as_integers):
        store.write_from(fill(_STORE_PAIRS, length=length), rows)


def cut_again(store: Tables) -> None:
    """New edges make cells larger, and a larger cell slows every update and read that meets it."""
    from dynfo.programs.distances.cells.cutting import partitioner

    [(cut_pairs, added)] = store.frequent_rows("SELECT cut_pairs, added_pairs FROM {_nesting}")
    allowed = min(max(cut_pairs // 8, _NEVER_WORTH_CUTTING), _ALWAYS_WORTH_CUTTING)
    if leaf := nesting.forced_leaf():
        allowed = cut_pairs + leaf**2
    if added <= allowed:
        return
    try:
        partitioner()
    except InvalidInput as error:  # The update has committed, and its answers are right.
        warn([f"New edges have made the cells of {store.name!r} large, which slows it: {error}"])
        return
    with store.refilling(STORED):
        precompute(store)


def from_flat_cells(store: Tables) -> None:
    """Fill the empty tables of a graph of format 2, which had one level of cells between hubs.

    Its old cut serves if the partitioner is missing, as opening a file must not need that.
    """
    import numpy as np

    from dynfo.programs.distances.cells import cutting

    try:
        cutting.partitioner()
    except InvalidInput:
        level = np.full(universe.size_of(store), min(store.shape.depth - 1, 1))
        level[store.pairs("SELECT id FROM {_rim}")] = 0
        store_cut(store, cutting.of_levels(level, store.pairs(_OLD_AND_NEW_ARCS)))
    else:
        precompute(store)
