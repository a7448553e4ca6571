"""What `distances` keeps."""

from dynfo.logic import Derived, Relation, Shape, fill
from dynfo.logic.model import PLAIN
from dynfo.programs import lengths

LEVEL = Relation(
    "level",
    "The distance from v to x is l.",
    "v INTEGER, x INTEGER, l {length_type}",
    key=("v", "x"),
    lookups=(("x", "v"),),
    size="pairs",
)
SHIFT = Relation(
    "shift",
    "Each pair whose distance the latest statement changed, once. NULL stands for no path.",
    "v INTEGER, x INTEGER, old_l {length_type}, l {length_type}",
    size="pairs",
)
# The steps do not read `shift`: DuckDB counts its deleted rows, and would plan for that many.
DELTA = Relation(
    "_delta",
    "The rows for shift, while the statement runs.",
    SHIFT.columns,
    scratch=True,
    size="pairs",
)
REACH = Relation(
    "reach",
    "The old distances from x to the ends of the edge ab. pole is the nearer end, if one is. "
    "moved says that the distance from x to the other end changes. "
    "w is the edge's old length if it grows or goes, and else its new one.",
    "x INTEGER, to_a {length_type}, to_b {length_type}, pole INTEGER, moved BOOLEAN, "
    "w {length_type}, grows BOOLEAN",
    scratch=True,
)
CHOICE = Relation(
    "choice", "Whether the rule works from a's side.", "from_a BOOLEAN", scratch=True, size="one"
)


def bfs_edge(shape: Shape) -> Derived:
    select = """
        SELECT child.v, min(parent.x) AS x, child.x AS y
        FROM {level} AS child
        {touched}
        JOIN {arc} ON arc.y = child.x
        JOIN {level} AS parent ON parent.v = child.v AND parent.x = arc.x
        WHERE parent.l + {w} = child.l
        GROUP BY child.v, child.x
    """
    return Derived(
        Relation(
            "bfs_edge",
            "x is y's parent in the tree of v: its least neighbour on a shortest path from v.",
            "v INTEGER, x INTEGER, y INTEGER",
        ),
        key={"v": "child.v", "y": "child.x"},
        select=fill(select, w=lengths.of_arc(shape)),
    )


def changed_pairs(shape: Shape, relation: str, columns: str = "") -> str:
    """An undirected pair is listed once in `relation`, and stands for both its directions."""
    forward = f"SELECT v, x{columns} FROM {relation}"
    return (
        forward if shape.directed else f"{forward} UNION ALL SELECT x, v{columns} FROM {relation}"
    )


def unsure_parents(shape: Shape) -> str:
    """The pairs (v, y) in which y may have another parent in the tree of v: the distance or the
    edges of y have changed, or the distance of one of its neighbours has.
    """
    select = """
        WITH moved AS ({pairs})
        SELECT v, x AS y FROM moved
        UNION
        SELECT v, y FROM moved JOIN {arc} USING (x)
        UNION
        SELECT v, x FROM {level} WHERE x IN (SELECT unnest([a, b]) FROM {link})
    """
    return fill(select, pairs=changed_pairs(shape, "{_delta}"))


BFS_EDGE, UNSURE_PARENTS = bfs_edge(PLAIN), unsure_parents(PLAIN)
