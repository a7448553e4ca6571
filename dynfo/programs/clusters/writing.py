"""The steps that write tours: from pieces to blocks and rows, and those for vertices."""

from dynfo.logic import Action, Step, fill
from dynfo.programs.clusters.relations import (
    BLOCK,
    COUNTER,
    HEIR,
    JOURNAL,
    PLACED,
    SHIFTED,
    TOUR,
    block_named_after,
)


def move_pieces(block_rows: int) -> tuple[Step, Step]:
    """Dissolving the blocks near each seam lets short blocks unite, so they stay few."""
    shift = Step(
        "shift_blocks",
        "A block that lies well within a piece moves as a whole.",
        Action.INSERT,
        SHIFTED,
        f"""
        WITH blocks AS MATERIALIZED (
            SELECT block, cluster_id, low, high FROM {{_block}}
            WHERE cluster_id IN (SELECT cluster_id FROM {{_piece}})
        )
        SELECT block, blocks.cluster_id, blocks.low, blocks.high, shift, new_id, total
        FROM blocks
        LEFT JOIN {{_piece}} AS piece ON piece.cluster_id = blocks.cluster_id
            AND piece.low + {block_rows} <= blocks.low AND blocks.high + {block_rows} <= piece.high
        """,
    )
    place = Step(
        "place_rows",
        "The rows of the other blocks move one by one, and so do the new rows.",
        Action.INSERT,
        PLACED,
        """
        WITH loose AS MATERIALIZED (
            SELECT x, y, cluster_id, low + place AS spot
            FROM {_tour} JOIN {_shifted} USING (block)
            WHERE shift IS NULL
        )
        SELECT loose.x, loose.y, new_id, spot + shift, total
        FROM loose JOIN {_piece} AS piece USING (cluster_id)
        WHERE spot BETWEEN low AND high
        UNION ALL
        SELECT x, y, new_id, shift, total FROM {_piece} WHERE cluster_id IS NULL
        """,
    )
    return shift, place


_DISSOLVED = "SELECT block FROM {_shifted} WHERE shift IS NULL"
DISSOLVE = (
    Step("drop_rows", "These are written anew.", Action.DELETE, TOUR, _DISSOLVED, ("block",)),
    Step("drop_blocks", "So are their blocks.", Action.DELETE, BLOCK, _DISSOLVED, ("block",)),
)
MOVE_BLOCKS = Step(
    "move_blocks",
    "The other blocks keep their rows.",
    Action.UPDATE,
    BLOCK,
    """
    SELECT block, new_id AS cluster_id, low + shift AS low, high + shift AS high, total
    FROM {_shifted}
    WHERE shift IS NOT NULL
    """,
    on=("block",),
    sets=("cluster_id", "low", "high", "total"),
)


def add_placed(block_rows: int) -> tuple[Step, Step]:
    blocks = f"""
        SELECT min({block_named_after("x", "y")}) AS block, cluster_id, min(spot) AS low,
            max(spot) AS high, total
        FROM {{_placed}}
        GROUP BY cluster_id, total, spot - spot % {block_rows}
    """
    rows = f"""
        SELECT x, y, block, spot - low
        FROM {{_placed}} AS placed
        JOIN (
            {{blocks}}
        ) AS blocks ON blocks.cluster_id = placed.cluster_id
            AND low - low % {block_rows} = spot - spot % {block_rows}
    """
    means = f"Each {block_rows} positions of a tour make a block."
    return (
        Step("add_blocks", means, Action.INSERT, BLOCK, blocks),
        Step(
            "add_rows", "Each row joins its block.", Action.INSERT, TOUR, fill(rows, blocks=blocks)
        ),
    )


def count_ids(column: str, relation: str) -> Step:
    return Step(
        f"count_ids_in{relation}",
        "No id is given out twice.",
        Action.UPDATE,
        COUNTER,
        f"""
        SELECT max({column}) AS id FROM {{{relation}}}
        HAVING max({column}) > (SELECT max(id) FROM {{_last_cluster}})
        """,
        sets=("id",),
    )


_OWN_BLOCK = block_named_after("tree", "tree")
ARRIVE = (
    Step(
        "name_clusters",
        "A new vertex is a cluster of its own.",
        Action.INSERT,
        HEIR,
        """
        SELECT id, {_fresh_cluster}(id - (SELECT min(id) FROM {member}) + 1) FROM {member}
        """,
    ),
    Step(
        "add_own_blocks",
        "Its tour is one block.",
        Action.INSERT,
        BLOCK,
        f"SELECT {_OWN_BLOCK}, id, 0, 0, 1 FROM {{_heir}}",
    ),
    Step(
        "add_own_rows",
        "That block has one row.",
        Action.INSERT,
        TOUR,
        f"SELECT tree, tree, {_OWN_BLOCK}, 0 FROM {{_heir}}",
    ),
    Step(
        "note_arrivals",
        "It had no cluster before.",
        Action.INSERT,
        JOURNAL,
        "SELECT name, NULL, heir.id FROM {universe} JOIN {_heir} AS heir ON tree = universe.id",
    ),
    count_ids("id", "_heir"),
)

DEPART = (
    Step(
        "note_departures",
        "A removed vertex has lost its edges by now, so its cluster goes with it.",
        Action.INSERT,
        JOURNAL,
        """
        WITH found AS MATERIALIZED (
            SELECT name, block
            FROM {member}
            JOIN {universe} USING (id)
            JOIN {_tour} ON x = id AND y = id
        )
        SELECT name, cluster_id, NULL FROM {_block} JOIN found USING (block)
        """,
    ),
    Step(
        "drop_own_blocks",
        "Its tour was one block. If writes went unseen, a rebuild needs that block's other rows.",
        Action.DELETE,
        BLOCK,
        f"SELECT {block_named_after('id', 'id')} AS block, 1 AS total FROM {{member}}",
        on=("block", "total"),
    ),
    Step(
        "drop_own_rows",
        "That block had one row.",
        Action.DELETE,
        TOUR,
        "SELECT id AS x, id AS y FROM {member}",
        on=("x", "y"),
    ),
)
