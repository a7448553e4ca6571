"""A statement of many edges: the clusters that it links or cuts get their tours anew.

Each recursion here takes a number of rounds that is logarithmic in the size of a cluster, so a
long path costs no more than a star.
"""

from functools import partial

from dynfo.logic import Action, Kind, Shape, Step, fill
from dynfo.programs.clusters import ids
from dynfo.programs.clusters.relations import (
    HEIR,
    HOOK,
    JOURNAL,
    PLACED,
    RELINKED,
    ROOTED,
    SHIFTED,
    WIRE,
)

_bulk = partial(Step, action=Action.INSERT, kind=Kind.BULK)

# The clusters that a new edge links, or of whose tree an edge is gone. Under a user's FOR EACH ROW
# trigger, DuckDB would repeat the rows of a step with the subquery (SELECT many FROM latest).
TOUCHED_CLUSTERS = """
    WITH
    wanted AS MATERIALIZED (
        SELECT a, b, w IS NULL AS is_gone, unnest([a, b]) AS x,
            unnest(CASE WHEN w IS NULL THEN [b, a] ELSE [a, b] END) AS y
        FROM {link}
        WHERE EXISTS (SELECT 1 FROM {latest} WHERE many) AND (w IS NULL OR old_w IS NULL)
    ),
    found AS MATERIALIZED (SELECT a, b, is_gone, block FROM {_tour} JOIN wanted USING (x, y))
    SELECT DISTINCT unnest([one, other]) AS cluster_id
    FROM (
        SELECT min(cluster_id) AS one, max(cluster_id) AS other
        FROM {_block} JOIN found USING (block)
        GROUP BY a, b, is_gone
        HAVING is_gone OR min(cluster_id) < max(cluster_id)
    ) AS ends
"""

_TOUCH = (
    _bulk(
        "touch_blocks",
        "All blocks of the clusters that are linked or cut are dissolved.",
        target=SHIFTED,
        select=fill(
            """
            WITH touched AS MATERIALIZED (
                {touched}
            )
            SELECT block, cluster_id, low, high, NULL, NULL, NULL
            FROM {_block} JOIN touched USING (cluster_id)
            """,
            touched=TOUCHED_CLUSTERS,
        ),
    ),
    _bulk(
        "touch_vertices",
        "Their vertices. A repeated one would double the rows of each round below.",
        target=RELINKED,
        select="""
            WITH found AS MATERIALIZED (
                SELECT x, min(cluster_id) AS cluster_id FROM {_tour} JOIN {_shifted} USING (block)
                GROUP BY x
            )
            SELECT x, name, cluster_id FROM {universe} JOIN found ON id = x
        """,
    ),
)


def _find_wires(shape: Shape) -> Step:
    select = "SELECT x, y FROM {arc} JOIN {_relinked} ON v = x"
    select += "" if shape.directed else " WHERE x < y"
    return _bulk("find_wires", "No edge leaves those clusters.", target=WIRE, select=select)


# The multipliers of the rounds are the powers of a primitive root, so the coins of any two trees
# differ in some round. In practice a quarter of the trees are hooked in each.
_PRIME, _ROOT = 2_147_483_647, 48_271

_SPAN = _bulk(
    "span_forest",
    "In each round every tree tosses a coin. One with tails hooks on to a neighbour with heads.",
    target=HOOK,
    select=f"""
        WITH RECURSIVE round(tail, head, a, b, multiplier, is_hook) AS (
            SELECT a, b, a, b, CAST(1234567891 AS BIGINT), false FROM {{_wire}}
            UNION ALL
            (
                WITH
                wires AS (SELECT * FROM round WHERE NOT is_hook),
                hooks AS (
                    SELECT tail, head, a, b, multiplier
                    FROM (
                        SELECT *, row_number() OVER (PARTITION BY tail ORDER BY a, b) AS choice
                        FROM (
                            SELECT CASE WHEN is_turned THEN head ELSE tail END AS tail,
                                CASE WHEN is_turned THEN tail ELSE head END AS head,
                                a, b, multiplier
                            FROM (
                                SELECT *, tail * multiplier % {_PRIME} % 2 = 1 AS is_turned
                                FROM wires
                                WHERE tail * multiplier % {_PRIME} % 2
                                    <> head * multiplier % {_PRIME} % 2
                            ) AS tossed
                        ) AS offers
                    ) AS ranked
                    WHERE choice = 1
                )
                SELECT tail, head, a, b, multiplier, true FROM hooks
                UNION ALL
                SELECT coalesce(one.head, wires.tail), coalesce(other.head, wires.head),
                    wires.a, wires.b, wires.multiplier * {_ROOT} % {_PRIME}, false
                FROM wires
                LEFT JOIN hooks AS one ON one.tail = wires.tail
                LEFT JOIN hooks AS other ON other.tail = wires.head
                WHERE coalesce(one.head, wires.tail) <> coalesce(other.head, wires.head)
            )
        )
        SELECT tail, head, a, b FROM round WHERE is_hook
    """,
)

_ROOT_TREES = _bulk(
    "root_trees",
    "The root of a tree is its one vertex that was never hooked.",
    target=ROOTED,
    select="""
        WITH RECURSIVE below(v, tree) AS (
            SELECT v, v FROM {_relinked} AS touched ANTI JOIN {_hook} AS hook ON tail = v
            UNION ALL
            SELECT tail, tree FROM below JOIN {_hook} AS hook ON head = v
        )
        SELECT v, name, old_id, tree FROM below JOIN {_relinked} AS touched USING (v)
    """,
)

_INHERIT = _bulk(
    "inherit_ids",
    "Each old id goes to the tree that has most of its vertices.",
    target=HEIR,
    select=ids.heirs_of("SELECT name, old_id, tree FROM {_rooted}"),
)

_NOTE_MOVES = _bulk(
    "note_many_moves",
    "The vertices whose cluster has another id now.",
    target=JOURNAL,
    select="SELECT name, old_id, id FROM {_rooted} JOIN {_heir} USING (tree) WHERE old_id <> id",
)

# Around a vertex x, the tour leaves by (x, x) and then by each (x, y) in order. So the row before
# one of these is the reverse of the one before it around x. A row is named as a block would be.
_RANK = _bulk(
    "rank_rows",
    "Each row knows the one before it, and doubling that step gives its distance from the root.",
    target=PLACED,
    select="""
        WITH RECURSIVE
        trees AS (
            SELECT tree, id, CAST(3 * count(*) - 2 AS INTEGER) AS total
            FROM {_rooted} JOIN {_heir} USING (tree)
            GROUP BY tree, id
        ),
        around AS (
            SELECT x, y, row_number() OVER (PARTITION BY x ORDER BY x <> y, y) AS turn,
                count(*) OVER (PARTITION BY x) AS turns
            FROM (
                SELECT v AS x, v AS y FROM {_rooted}
                UNION ALL
                SELECT a, b FROM {_hook}
                UNION ALL
                SELECT b, a FROM {_hook}
            ) AS rows
        ),
        ranked(x, y, back_x, back_y, spot, stride, id, total) AS (
            SELECT own.x, own.y,
                CASE WHEN own.y = tree AND own.x = tree THEN own.x ELSE before.y END, own.x,
                CASE WHEN own.y = tree AND own.x = tree THEN 0 ELSE 1 END, 1, id, total
            FROM around AS own
            JOIN around AS before ON before.x = own.x
                AND before.turn = CASE WHEN own.turn = 1 THEN own.turns ELSE own.turn - 1 END
            JOIN {_rooted} AS rooted ON v = own.x
            JOIN trees USING (tree)
            UNION ALL
            SELECT own.x, own.y, back.back_x, back.back_y, own.spot + back.spot, 2 * own.stride,
                own.id, own.total
            FROM (SELECT * FROM ranked WHERE stride < total - 1) AS own
            JOIN ranked AS back ON back.x = own.back_x AND back.y = own.back_y
        )
        SELECT x, y, id, spot, total FROM ranked WHERE stride >= total - 1
    """,
)


def steps(shape: Shape) -> tuple[Step, ...]:
    """They leave the new rows in `_placed`, and the blocks to dissolve in `_shifted`."""
    return (*_TOUCH, _find_wires(shape), _SPAN, _ROOT_TREES, _INHERIT, _NOTE_MOVES, _RANK)


def from_scratch(shape: Shape) -> tuple[Step, ...]:
    """They leave all tours in `_placed`, under ids that `ids.RESTORE` then replaces."""
    everything = "SELECT id, NULL, NULL FROM {_live}"
    stand_ins = "SELECT tree, -1 - tree FROM {_rooted} WHERE v = tree"
    return (
        _bulk("touch_all", "Every vertex.", target=RELINKED, select=everything),
        *(_find_wires(shape), _SPAN, _ROOT_TREES),
        _bulk("number_trees", "No cluster has a negative id.", target=HEIR, select=stand_ins),
        _RANK,
    )
