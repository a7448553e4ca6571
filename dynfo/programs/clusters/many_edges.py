"""A statement of many edges, which works on the clusters that it links or cuts.

A cluster whose tree stays whole is one unit, and its tour is opened only where new edges attach.
In any other, each vertex is a unit. A spanning forest of the units then orders the pieces.
Each recursion here takes a logarithmic number of rounds, so a long path costs no more than a star.
"""

from functools import partial

from dynfo.logic import Action, Kind, Shape, Step, fill
from dynfo.programs.clusters import ids
from dynfo.programs.clusters.relations import (
    HEIR,
    HOOK,
    JOURNAL,
    NO_VERTEX,
    PIECE,
    RELINKED,
    ROOTED,
    WIRE,
)

_bulk = partial(Step, action=Action.INSERT, kind=Kind.BULK)
_MOST_SEAMS = 100  # in a tour that stays whole, as each of its blocks is compared with each piece

# The clusters that a new edge links, or of whose tree an edge is gone. Under a user's FOR EACH ROW
# trigger, DuckDB would repeat the rows of a step with the subquery (SELECT many FROM latest).
RELINKED_CLUSTERS = fill(
    """
    WITH
    wanted AS MATERIALIZED (
        SELECT a, b, w IS NULL AS is_gone, unnest([a, b]) AS x,
            unnest(CASE WHEN w IS NULL THEN [b, a] ELSE [a, b] END) AS y
        FROM {link}
        WHERE EXISTS (SELECT 1 FROM {latest} WHERE many) AND (w IS NULL OR old_w IS NULL)
    ),
    found AS MATERIALIZED (SELECT a, b, is_gone, block FROM {_tour} JOIN wanted USING (x, y)),
    ends AS (
        SELECT min(cluster_id) AS one, max(cluster_id) AS other, is_gone
        FROM {_block} JOIN found USING (block)
        GROUP BY a, b, is_gone
    )
    SELECT cluster_id, NOT bool_or(is_gone) AND count(*) <= {most_seams} AS stays_whole
    FROM (
        SELECT unnest([one, other]) AS cluster_id, is_gone FROM ends WHERE is_gone OR one < other
    ) AS seams
    GROUP BY cluster_id
    """,
    most_seams=str(_MOST_SEAMS),
)

_FIND_UNITS = _bulk(
    "find_units",
    "The vertices of the clusters that are linked or cut.",
    target=RELINKED,
    select=fill(
        """
        WITH
        clusters AS MATERIALIZED (
            {clusters}
        ),
        blocks AS MATERIALIZED (
            SELECT block, cluster_id, low, total, stays_whole
            FROM {_block} JOIN clusters USING (cluster_id)
        ),
        found AS MATERIALIZED (
            -- If damaged tables repeated a vertex, each round below would double its rows.
            SELECT x, min(cluster_id) AS cluster_id,
                min(CASE WHEN stays_whole THEN low + place ELSE 0 END) AS spot,
                min(CASE WHEN stays_whole THEN total ELSE 1 END) AS total
            FROM {_tour} JOIN blocks USING (block)
            WHERE x = y
            GROUP BY x
        )
        SELECT x, name, cluster_id,
            CASE WHEN total = 1 THEN x ELSE min(x) OVER (PARTITION BY cluster_id) END, spot, total
        FROM {universe} JOIN found ON id = x
        """,
        clusters=RELINKED_CLUSTERS,
    ),
)


def _find_wires(shape: Shape) -> Step:
    select = """
        WITH leaving AS MATERIALIZED (
            SELECT unit AS tail, x, y FROM {arc} JOIN {_relinked} ON v = x{once}
        )
        SELECT tail, unit, x, y FROM leaving JOIN {_relinked} ON v = y WHERE tail <> unit
    """
    select = fill(select, once="" if shape.directed else " WHERE x < y")
    return _bulk("find_wires", "The edges between units.", target=WIRE, select=select)


# The multipliers of the rounds are the powers of a primitive root, so the coins of any two trees
# differ in some round. In practice over a quarter of the trees are hooked in each.
_PRIME, _ROOT = 2_147_483_647, 48_271

_SPAN = _bulk(
    "span_forest",
    "In each round every tree tosses a coin. One with tails hooks on to a neighbour with heads.",
    target=HOOK,
    select=f"""
        WITH RECURSIVE round(tail, head, a, b, multiplier, is_hook) AS (
            SELECT tail, head, a, b, CAST(1234567891 AS BIGINT), false FROM {{_wire}}
            UNION ALL
            (
                WITH
                wires AS (SELECT * FROM round WHERE NOT is_hook),
                tossed AS (
                    SELECT *, tail * multiplier % {_PRIME} % 2 AS tail_coin,
                        head * multiplier % {_PRIME} % 2 AS head_coin
                    FROM wires
                ),
                offers AS (
                    SELECT CASE WHEN tail_coin = 0 THEN tail ELSE head END AS tail,
                        CASE WHEN tail_coin = 0 THEN head ELSE tail END AS head, a, b, multiplier
                    FROM tossed
                    WHERE tail_coin <> head_coin
                ),
                hooks AS (
                    SELECT tail, head, a, b, multiplier
                    FROM (
                        SELECT *, row_number() OVER (PARTITION BY tail ORDER BY a, b) AS choice
                        FROM offers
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
    "The root of a tree is its one unit that was never hooked.",
    target=ROOTED,
    select="""
        WITH RECURSIVE below(unit, tree) AS (
            SELECT unit, unit FROM {_relinked} AS relinked ANTI JOIN {_hook} AS hook ON tail = unit
            WHERE v = unit
            UNION ALL
            SELECT tail, tree FROM below JOIN {_hook} AS hook ON head = unit
        )
        SELECT v, name, old_id, unit, spot, total, tree
        FROM {_relinked} AS relinked JOIN below USING (unit)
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

# A port is a unit of one vertex, or a vertex of a larger unit at which an edge of `_hook` attaches.
# Its node (x, x) stands for the unit's rows after the port before it, up to its own row. Then come
# the nodes (x, y) of those edges, each followed by the nodes of y's side and by (y, x).
_NODES = """
    ports AS MATERIALIZED (
        SELECT v, old_id, unit, tree, spot, total,
            row_number() OVER (PARTITION BY unit ORDER BY spot ASC) AS turn,
            count(*) OVER (PARTITION BY unit) AS turns
        FROM (
            SELECT * FROM {_rooted} WHERE total = 1
            UNION ALL
            SELECT * FROM {_rooted} WHERE total > 1 AND v IN (SELECT unnest([a, b]) FROM {_hook})
        ) AS ports
    ),
    around AS MATERIALIZED (
        SELECT x, y, row_number() OVER (PARTITION BY x ORDER BY x <> y ASC, y ASC) AS turn,
            count(*) OVER (PARTITION BY x) AS turns
        FROM (
            SELECT v AS x, v AS y FROM ports
            UNION ALL
            SELECT unnest([a, b]), unnest([b, a]) FROM {_hook}
        ) AS nodes
    ),
    nodes AS MATERIALIZED (
        SELECT own.v AS x, own.v AS y, final.y AS back_x, final.x AS back_y, own.tree,
            own.spot - prior.spot + CASE WHEN own.turn = 1 THEN own.total ELSE 0 END AS span,
            own.unit = own.tree AND own.turn = 1 AS is_head
        FROM ports AS own
        JOIN ports AS prior ON prior.unit = own.unit
            AND prior.turn = CASE WHEN own.turn = 1 THEN own.turns ELSE own.turn - 1 END
        JOIN around AS final ON final.x = prior.v AND final.turn = final.turns
        UNION ALL
        SELECT own.x, own.y, prior.y, own.x, tree, 1, false
        FROM around AS own
        JOIN around AS prior ON prior.x = own.x AND prior.turn = own.turn - 1
        JOIN ports ON v = own.x
    )
"""
_ORDER_PIECES = _bulk(
    "order_pieces",
    "Each node knows the one before it, and doubling that step counts the rows since the first.",
    target=PIECE,
    select=fill(
        """
        WITH RECURSIVE
        {nodes},
        ranked(x, y, back_x, back_y, since, stride, others) AS (
            SELECT x, y, CASE WHEN is_head THEN x ELSE back_x END,
                CASE WHEN is_head THEN y ELSE back_y END, CASE WHEN is_head THEN 0 ELSE span END,
                1, CAST(count(*) OVER (PARTITION BY tree) - 1 AS INTEGER)
            FROM nodes
            UNION ALL
            SELECT own.x, own.y, back.back_x, back.back_y, own.since + back.since, 2 * own.stride,
                own.others
            FROM ranked AS own
            JOIN ranked AS back ON back.x = own.back_x AND back.y = own.back_y
            WHERE own.stride < own.others
        ),
        tours AS MATERIALIZED (
            SELECT tree, id, sum(span) AS new_total, max(CASE WHEN is_head THEN span END) AS first
            FROM nodes JOIN {_heir} USING (tree)
            GROUP BY tree, id
        ),
        placed AS MATERIALIZED (
            SELECT x, y, old_id, CASE WHEN x = y THEN total ELSE 1 END AS old_total, spot, span,
                first + since - 1 AS new_spot, id, new_total
            FROM ranked
            JOIN nodes USING (x, y)
            JOIN tours USING (tree)
            JOIN ports ON v = x
            WHERE stride >= others
        )
        SELECT NULL, NULL, NULL, new_spot, x, y, id, new_total FROM placed WHERE old_total = 1
        UNION ALL
        -- The rows of a unit's first port may run round the end of its old tour.
        SELECT old_id, spot + lap - span + 1, spot + lap, new_spot - spot - lap, NULL, NULL, id,
            new_total
        FROM (SELECT *, unnest([0, old_total]) AS lap FROM placed WHERE old_total > 1) AS laps
        WHERE spot + lap - span + 1 < old_total
        UNION ALL
        -- An empty piece dissolves the blocks of a tour that is taken apart.
        SELECT DISTINCT old_id, 0, -1, 0, {no_vertex}, {no_vertex}, old_id, 0
        FROM ports
        WHERE total = 1 AND old_id IS NOT NULL
        """,
        nodes=_NODES,
        no_vertex=NO_VERTEX,
    ),
)


def steps(shape: Shape) -> tuple[Step, ...]:
    """Like the rules for one edge, they leave the new tours in `_piece`."""
    spanning = (_FIND_UNITS, _find_wires(shape), _SPAN, _ROOT_TREES)
    return (*spanning, _INHERIT, _NOTE_MOVES, _ORDER_PIECES, ids.COUNT_HEIRS, ids.CLEAR_HEIRS)


def from_scratch(shape: Shape) -> tuple[Step, ...]:
    """The same for all vertices, under ids that `ids.RESTORE` then replaces."""
    everything = "SELECT id, NULL, NULL, id, 0, 1 FROM {_live}"
    stand_ins = "SELECT tree, -1 - tree FROM {_rooted} WHERE v = tree"
    return (
        _bulk("take_all", "Each vertex is a unit.", target=RELINKED, select=everything),
        *(_find_wires(shape), _SPAN, _ROOT_TREES),
        _bulk("number_trees", "No cluster has a negative id.", target=HEIR, select=stand_ins),
        _ORDER_PIECES,
    )
