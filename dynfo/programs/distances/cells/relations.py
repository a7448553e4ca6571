"""What the layout `cells` stores: a tree of cells, and distances within each.

Each cell has some vertices as its members, and owns some edges between them. The cells that a
vertex is a member of hang together, and the highest of them is its home. In the others it lies on
the rim. So a path that leaves a cell, and the cells below it, does so over the cell's rim.

A cell's overlay is a graph on its members. It has the edges that the cell owns, and one for each
two vertices on the rim of a subcell, as long as their distance there. The cell stores the distances
in its overlay, which are those over the edges that it and the cells below it own.
"""

from dynfo.logic import Relation, Shape, fill

CELL = Relation(
    "_cell",
    "Each cell with each ancestor, itself included, and the depth and parent of that ancestor.",
    "cell INTEGER, ancestor INTEGER, depth INTEGER, parent INTEGER",
    initial="SELECT 0, 0, 0, CAST(NULL AS INTEGER)",
    key=("cell", "ancestor"),
)
HOME = Relation(
    "_home",
    "The highest cell that each id is a member of. A new vertex has none until its first edge.",
    "id INTEGER, depth INTEGER, cell INTEGER",
    key=("id",),
)
CELL_ARC = Relation(
    "_cell_arc",
    "Each arc with the cell that owns it. An arc that has gone keeps its row, with a NULL length.",
    "depth INTEGER, cell INTEGER, x INTEGER, y INTEGER, w {length_type}",
    key=("x", "y"),
    lookups=(("cell",),),
)
PAIR = Relation(
    "_pair",
    "The distance from each member of a cell to each other within that cell, or NULL for no path.",
    "depth INTEGER, parent INTEGER, cell INTEGER, v INTEGER, x INTEGER, "
    "v_on_rim BOOLEAN, x_on_rim BOOLEAN, l {length_type}",
    key=("depth", "v", "cell", "x"),
    lookups=(("depth", "x", "cell", "v"), ("cell",), ("parent", "v_on_rim", "x_on_rim")),
)
BEFORE = Relation(
    "_before",
    "The edges that the latest statement changed, with their old weights, or NULL for no edge.",
    "a INTEGER, b INTEGER, w {length_type}",
    key=("a", "b"),
)
ARC_CHANGE = Relation(
    "_arc_change",
    "The arcs that the statement changes, with their cells. is_new marks one that had no cell. "
    "If just one edge ab changes, is_along marks its arc from a to b.",
    "depth INTEGER, cell INTEGER, x INTEGER, y INTEGER, old_w {length_type}, w {length_type}, "
    "is_new BOOLEAN, is_along BOOLEAN",
    scratch=True,
)
CHANGE = Relation(
    "_change",
    "The stored pairs that the statement changes. parent is NULL unless both lie on the rim. "
    "If just one edge ab changes, is_along says that the way from v to x meets a before b.",
    "depth INTEGER, parent INTEGER, cell INTEGER, v INTEGER, x INTEGER, "
    "old_l {length_type}, l {length_type}, is_along BOOLEAN",
    scratch=True,
)


def nesting(depth: int) -> Relation:
    return Relation(
        "_nesting",
        "How many levels of cells the steps are written for, how many pairs the latest cut gave, "
        "and about how many have been added since.",
        "depth INTEGER, cut_pairs BIGINT, added_pairs BIGINT",
        initial=f"SELECT {depth}, 0, 0",
        size="one",
    )


def no_path(shape: Shape) -> str:
    """A number that is greater than the length of any path."""
    return "9" * (20 if shape.weighted else 9)


def changed_ways(depth: int, shape: Shape, arcs: str, pairs: str = "{_change}") -> str:
    """The changed edges of the overlays at one depth. `part` is the cell that each comes from."""
    own = f"""
        SELECT cell, cell AS part, x AS v, y AS x, old_w AS old_l, w AS l, is_along
        FROM {{arcs}}
        WHERE depth = {depth}
    """
    handed_up = f"""
        UNION ALL
        SELECT parent, cell, v, x, old_l, l, is_along FROM {pairs}
        WHERE depth = {depth + 1} AND parent IS NOT NULL
    """
    return fill(own + (handed_up if depth + 1 < shape.depth else ""), arcs=arcs)


def pairs_in(cells: str, depth: int) -> str:
    """The stored pairs of the cells in the CTE `cells`, with `parent` as in `_change`."""
    return f"""
        SELECT CASE WHEN v_on_rim AND x_on_rim THEN parent END AS parent, cell, v, x, l
        FROM {{_pair}}
        WHERE depth = {depth} AND cell IN (SELECT cell FROM {cells})
    """


def overlay(cells: str, depth: int, shape: Shape) -> str:
    """Rows (cell, v, x, l): the overlays of `cells`, after the changes in the CTE `changed`."""
    select = f"""
        SELECT cell, v, x, min(l) AS l
        FROM (
            SELECT cell, v, x, l
            FROM (
                SELECT cell, cell AS part, x AS v, y AS x, w AS l
                FROM {{_cell_arc}}
                WHERE depth = {depth} AND cell IN (SELECT cell FROM {cells})
                {{subcells}}
            ) AS stored
            ANTI JOIN changed USING (part, v, x)
            UNION ALL
            SELECT cell, v, x, l FROM changed
        ) AS ways
        WHERE l IS NOT NULL
        GROUP BY cell, v, x
    """
    subcells = f"""
        UNION ALL
        SELECT parent, cell, v, x, l
        FROM {{_pair}}
        WHERE depth = {depth + 1} AND parent IN (SELECT cell FROM {cells})
            AND v_on_rim AND x_on_rim AND v <> x
    """
    return fill(select, subcells=subcells if depth + 1 < shape.depth else "")
