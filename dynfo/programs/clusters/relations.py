"""What `clusters` keeps: the Euler tour of each tree of a spanning forest, in blocks.

A tour has a row (x, x) for each vertex, and rows (x, y) and (y, x) for each edge of its tree. So a
cluster of n vertices has a tour of 3n - 2 rows, and no step needs to count. A row's position is
that of its block plus its own `place`, so a long stretch of a tour moves by its blocks alone.
"""

from dynfo.logic import Macro, Relation

BLOCK_ROWS = 128  # the most; any division of a tour into blocks is right
MAX_VERTICES = 10_000_000
NO_VERTEX = "CAST(NULL AS INTEGER)"  # PostgreSQL would take a bare NULL for text.

TOUR = Relation(
    "_tour",
    "Each vertex as (x, x) and each edge of the forest both ways, with its place in a block.",
    "x INTEGER, y INTEGER, block BIGINT, place INTEGER",
    key=("x", "y"),
    lookups=(("block",),),
)
BLOCK = Relation(
    "_block",
    "Rows of a cluster's tour between the positions low and high. The whole tour has total rows.",
    "block BIGINT, cluster_id BIGINT, low INTEGER, high INTEGER, total INTEGER",
    key=("block",),
    lookups=(("cluster_id",),),
)
JOURNAL = Relation(
    "_cluster_move",
    "Each move of a vertex from one cluster to another during the latest statement.",
    "name {name_type}, old_id BIGINT, new_id BIGINT",
)
COUNTER = Relation(
    "_last_cluster",
    "The greatest id that a cluster has ever had.",
    "id BIGINT",
    initial="SELECT 0",
    size="one",
)
FORMER = Relation(
    "_former_cluster", "The cluster of each name, during a rebuild.", "name {name_type}, id BIGINT"
)
FRESH_ID = Macro(
    "_fresh_cluster",
    "The id so many places after the greatest that was ever used.",
    ("dynfo_places",),
    "(SELECT max(id) FROM {_last_cluster}) + dynfo_places",
)

SPLICE = Relation(
    "_splice",
    "The edge that links two tours or cuts one. For a link the positions are those of its ends, "
    "and for a cut those of its two rows.",
    "a INTEGER, b INTEGER, a_cluster BIGINT, b_cluster BIGINT, a_at INTEGER, b_at INTEGER, "
    "a_total INTEGER, b_total INTEGER",
    scratch=True,
    size="one",
)
MINOR = Relation(
    "_minor",
    "The vertices on the smaller side of that edge, or on both if they are of one size. "
    "The first side is a's for a link, and the one between the edge's rows for a cut.",
    "v INTEGER, name {name_type}, cluster_id BIGINT, spot INTEGER, is_first BOOLEAN",
    scratch=True,
)
PIECE = Relation(
    "_piece",
    "The rows of a tour from low to high move by shift, into a tour of total rows. "
    "A piece of no old cluster is the new row (x, y), at the position shift.",
    "cluster_id BIGINT, low INTEGER, high INTEGER, shift INTEGER, x INTEGER, y INTEGER, "
    "new_id BIGINT, total INTEGER",
    scratch=True,
)
SHIFTED = Relation(
    "_shifted",
    "The blocks of the tours that change. One with no shift is dissolved.",
    "block BIGINT, cluster_id BIGINT, low INTEGER, high INTEGER, shift INTEGER, new_id BIGINT, "
    "total INTEGER",
    scratch=True,
)
PLACED = Relation(
    "_placed",
    "The rows of tours that are written anew, with their positions.",
    "x INTEGER, y INTEGER, cluster_id BIGINT, spot INTEGER, total INTEGER",
    scratch=True,
)
HEIR = Relation(
    "_heir", "The id that a tree of the forest gets.", "tree BIGINT, id BIGINT", scratch=True
)
RELINKED = Relation(
    "_relinked",
    "The vertices of the clusters that a statement of many edges links or cuts, each with "
    "its position in the tour of its unit. A unit is named after its least vertex.",
    "v INTEGER, name {name_type}, old_id BIGINT, unit INTEGER, spot INTEGER, total INTEGER",
    scratch=True,
)
WIRE = Relation(
    "_wire",
    "The edge ab joins two units.",
    "tail INTEGER, head INTEGER, a INTEGER, b INTEGER",
    scratch=True,
)
HOOK = Relation(
    "_hook",
    "The edge ab of the new forest hooked the tree of the unit tail on to that of head.",
    WIRE.columns,
    scratch=True,
)
ROOTED = Relation(
    "_rooted",
    "The rows of _relinked, each with the root of its new tree.",
    f"{RELINKED.columns}, tree INTEGER",
    scratch=True,
)

STORED = (TOUR, BLOCK, JOURNAL, COUNTER, FORMER)
SCRATCH = (SPLICE, MINOR, PIECE, SHIFTED, PLACED, HEIR, RELINKED, WIRE, HOOK, ROOTED)


def block_named_after(x: str, y: str) -> str:
    """A block takes its number from one of its rows, so writers need no counter for it."""
    return f"CAST({x} AS BIGINT) * {MAX_VERTICES} + {y}"


def members(blocks: str, columns: str) -> str:
    """Selects the name of each vertex in some blocks, and further columns of its block.

    One join at a time: DuckDB may otherwise build a hash table of all names.
    """
    return f"""
        WITH found AS MATERIALIZED (
            SELECT x, {columns} FROM {{_tour}} JOIN {blocks} USING (block) WHERE x = y
        )
        SELECT name, {columns} FROM {{universe}} JOIN found ON universe.id = x
    """
