"""The first-order rules for one edge. They say which pieces of the old tours go where.

Patnaik and Immerman keep a spanning forest by all its paths. Its Euler tours, as Henzinger and
King use them, answer the same questions in linear space.
"""

from dynfo.logic import Action, Shape, Step, fill
from dynfo.programs.clusters.relations import JOURNAL, MINOR, NO_VERTEX, PIECE, SPLICE

# The first and the last piece of a tour reach this far, so that no block seems near their end.
_FAR = 1_000_000_000


def _find_splice(*, links: bool, cuts: bool) -> Step:
    select = """
        WITH
        wanted AS MATERIALIZED (
            SELECT a, b, unnest([a, b]) AS x, unnest({others}) AS y
            FROM {link}
            WHERE NOT EXISTS (SELECT 1 FROM {latest} WHERE many){is_new_or_gone}
        ),
        found AS MATERIALIZED (
            SELECT a, b, x, block, place FROM {_tour} JOIN wanted USING (x, y)
        )
        SELECT a, b,
            min(CASE WHEN x = a THEN cluster_id END), min(CASE WHEN x = b THEN cluster_id END),
            min(CASE WHEN x = a THEN low + place END), min(CASE WHEN x = b THEN low + place END),
            min(CASE WHEN x = a THEN total END), min(CASE WHEN x = b THEN total END)
        FROM {_block} JOIN found USING (block)
        GROUP BY a, b
        {differ}
    """
    others, differ, is_new_or_gone = "[b, a]", "", ""
    if links:
        others, differ = "[a, b]", "HAVING min(cluster_id) < max(cluster_id)"
    if links and cuts:
        others = "CASE WHEN w IS NULL THEN [b, a] ELSE [a, b] END"
        differ += " OR EXISTS (SELECT 1 FROM {link} WHERE w IS NULL)"
        is_new_or_gone = " AND (w IS NULL OR old_w IS NULL)"
    return Step(
        "find_splice",
        "Only a new edge between two clusters, or a lost edge of the forest, changes a tour.",
        Action.INSERT,
        SPLICE,
        fill(select, others=others, differ=differ, is_new_or_gone=is_new_or_gone),
    )


_LINK = "(SELECT * FROM {_splice} WHERE a_cluster <> b_cluster)"
# The rows of the edge are at i and j. Between them lies the tour of the inner side.
_CUT = """
    (
        SELECT a_cluster AS cluster_id, a_total AS total, least(a_at, b_at) AS i,
            greatest(a_at, b_at) AS j, abs(a_at - b_at) - 1 AS inner_total,
            a_total - abs(a_at - b_at) - 1 AS outer_total
        FROM {_splice}
        WHERE a_cluster = b_cluster
    )
"""

_MINOR_OF_LINK = Step(
    "find_smaller_cluster",
    "The vertices of the smaller of the two clusters.",
    Action.INSERT,
    MINOR,
    fill(
        """
        WITH
        sides AS MATERIALIZED (
            SELECT unnest([a_cluster, b_cluster]) AS cluster_id, unnest([true, false]) AS is_first,
                unnest([a_total <= b_total, b_total <= a_total]) AS is_minor
            FROM {link} AS link
        ),
        blocks AS MATERIALIZED (
            SELECT block, cluster_id, low, is_first FROM {_block} JOIN sides USING (cluster_id)
            WHERE is_minor
        ),
        found AS MATERIALIZED (
            SELECT x, cluster_id, low + place AS spot, is_first
            FROM {_tour} JOIN blocks USING (block)
            WHERE x = y
        )
        SELECT x, name, cluster_id, spot, is_first FROM {universe} JOIN found ON id = x
        """,
        link=_LINK,
    ),
)

_MINOR_OF_CUT = Step(
    "find_smaller_part",
    "The vertices of the smaller of the two parts.",
    Action.INSERT,
    MINOR,
    fill(
        """
        WITH
        blocks AS MATERIALIZED (
            SELECT block, cluster_id, low, i, j, inner_total, outer_total
            FROM {_block} JOIN {cut} AS cut USING (cluster_id)
            WHERE inner_total <= outer_total AND i < high AND low < j
                OR outer_total <= inner_total AND (low < i OR j < high)
        ),
        found AS MATERIALIZED (
            SELECT x, cluster_id, low + place AS spot, low + place BETWEEN i AND j AS is_first
            FROM {_tour} JOIN blocks USING (block)
            WHERE x = y AND CASE
                WHEN low + place BETWEEN i AND j THEN inner_total <= outer_total
                ELSE outer_total <= inner_total
            END
        )
        SELECT x, name, cluster_id, spot, is_first FROM {universe} JOIN found ON id = x
        """,
        cut=_CUT,
    ),
)

# A side that is not in `_minor` is the larger. Of two that are, the one with the least name counts
# as the larger.
_FIRST_IS_LARGER = """
    (
        SELECT CASE
            WHEN bool_and(is_first) = bool_or(is_first) THEN NOT bool_or(is_first)
            ELSE arg_min(is_first, name)
        END AS first_is_larger
        FROM {_minor}
    )
"""


def _pieces(*pieces: tuple[str, ...]) -> str:
    """The columns of `_piece` up to y, with a row for each piece."""
    titles = ("cluster_id", "low", "high", "shift", "x", "y")
    columns = zip(titles, zip(*pieces, strict=True), strict=True)
    return ",\n".join(f"unnest([{', '.join(values)}]) AS {title}" for title, values in columns)


def _moved(cluster: str, low: str, high: str, shift: str) -> tuple[str, ...]:
    return cluster, low, high, shift, NO_VERTEX, NO_VERTEX


def _new_row(x: str, y: str, spot: str) -> tuple[str, ...]:
    return "NULL", "NULL", "NULL", spot, x, y


_LINK_TOURS = Step(
    "link_tours",
    "Turn the smaller tour to begin at its end u of the edge, and put it into the larger after "
    "the other end w. The larger keeps its id.",
    Action.INSERT,
    PIECE,
    fill(
        """
        SELECT {pieces},
            host, total
        FROM (
            SELECT a_total + b_total + 2 AS total,
                CASE WHEN first_is_larger THEN a ELSE b END AS w,
                CASE WHEN first_is_larger THEN b ELSE a END AS u,
                CASE WHEN first_is_larger THEN a_at ELSE b_at END AS w_at,
                CASE WHEN first_is_larger THEN b_at ELSE a_at END AS u_at,
                CASE WHEN first_is_larger THEN a_cluster ELSE b_cluster END AS host,
                CASE WHEN first_is_larger THEN b_cluster ELSE a_cluster END AS guest,
                least(a_total, b_total) AS guest_total
            FROM {link} AS link,
                {larger} AS larger
        ) AS sides
        """,
        link=_LINK,
        larger=_FIRST_IS_LARGER,
        pieces=_pieces(
            _moved("host", f"-{_FAR}", "w_at", "0"),
            _new_row("w", "u", "w_at + 1"),
            _moved("guest", "u_at", "guest_total", "w_at + 2 - u_at"),
            _moved("guest", "0", "u_at - 1", "w_at + 2 - u_at + guest_total"),
            _new_row("u", "w", "w_at + 2 + guest_total"),
            _moved("host", "w_at + 1", f"{_FAR}", "guest_total + 2"),
        ),
    ),
)


def _cut_tour(shape: Shape) -> Step:
    select = """
        WITH
        cut AS MATERIALIZED {cut},
        leaving AS MATERIALIZED (
            {leaving}
        ),
        spare AS MATERIALIZED (
            SELECT near, far, spot AS near_at, is_first
            FROM leaving
            LEFT JOIN (SELECT v, is_first AS far_is_first FROM {_minor}) AS side ON v = far
            WHERE far_is_first IS DISTINCT FROM is_first
            ORDER BY near ASC, far ASC
            LIMIT 1
        ),
        far_row AS MATERIALIZED (
            SELECT near, far, near_at, is_first, block, place
            FROM {_tour} JOIN spare ON x = far AND y = far
        ),
        mended AS MATERIALIZED (
            SELECT CASE WHEN is_first THEN near ELSE far END AS u,
                CASE WHEN is_first THEN far ELSE near END AS w,
                CASE WHEN is_first THEN near_at ELSE low + place END AS u_at,
                CASE WHEN is_first THEN low + place ELSE near_at END AS w_at
            FROM {_block} JOIN far_row USING (block)
        ),
        parted AS MATERIALIZED (
            SELECT cut.*, first_is_larger, {_fresh_cluster}(1) AS fresh
            FROM cut,
                {larger} AS larger
            WHERE NOT EXISTS (SELECT 1 FROM spare)
        )
        SELECT {mended_pieces},
            cluster_id AS new_id, total
        FROM (
            SELECT *, CASE WHEN w_at < i THEN w_at ELSE w_at - inner_total - 2 END AS w_spot
            FROM cut, mended
        ) AS cut
        UNION ALL
        SELECT {parted_pieces},
            unnest([outer_id, inner_id, outer_id]), unnest([outer_total, inner_total, outer_total])
        FROM (
            SELECT *, CASE WHEN first_is_larger THEN cluster_id ELSE fresh END AS inner_id,
                CASE WHEN first_is_larger THEN fresh ELSE cluster_id END AS outer_id
            FROM parted
        ) AS cut
    """
    leaving = "SELECT v AS near, {1} AS far, spot, is_first FROM {{arc}} JOIN {{_minor}} ON v = {0}"
    own = "cut.cluster_id"
    mended = _pieces(
        _moved(own, f"-{_FAR}", "least(w_at, i - 1)", "0"),
        _moved(own, "j + 1", "w_at", "-inner_total - 2"),
        _new_row("w", "u", "w_spot + 1"),
        _moved(own, "u_at", "j - 1", "w_spot + 2 - u_at"),
        _moved(own, "i + 1", "u_at - 1", "w_spot + 2 - u_at + inner_total"),
        _new_row("u", "w", "w_spot + 2 + inner_total"),
        _moved(own, "w_at + 1", "i - 1", "inner_total + 2"),
        _moved(own, "greatest(w_at, j) + 1", f"{_FAR}", "0"),
    )
    parted = _pieces(
        _moved(own, f"-{_FAR}", "i - 1", "0"),
        _moved(own, "i + 1", "j - 1", "-i - 1"),
        _moved(own, "j + 1", f"{_FAR}", "-inner_total - 2"),
    )
    ways = ("xy", "yx") if shape.directed else ("xy",)
    return Step(
        "cut_tour",
        "If some edge leaves the smaller part, hang the inner tour on the least such edge uw. "
        "Otherwise the smaller part gets a new id.",
        Action.INSERT,
        PIECE,
        fill(
            select,
            cut=_CUT,
            leaving="\nUNION ALL\n".join(leaving.format(*way) for way in ways),
            larger=_FIRST_IS_LARGER,
            mended_pieces=mended,
            parted_pieces=parted,
        ),
    )


_NOTE_MOVES = Step(
    "note_moves",
    "Only vertices of the smaller side can change their cluster.",
    Action.INSERT,
    JOURNAL,
    """
    SELECT name, cluster_id, new_id
    FROM {_minor} JOIN {_piece} USING (cluster_id)
    WHERE spot BETWEEN low AND high AND new_id <> cluster_id
    """,
)


def rules(shape: Shape, *, links: bool, cuts: bool) -> tuple[Step, ...]:
    steps = [_find_splice(links=links, cuts=cuts)]
    if links:
        steps += [_MINOR_OF_LINK, _LINK_TOURS]
    if cuts:
        steps += [_MINOR_OF_CUT, _cut_tour(shape)]
    return (*steps, _NOTE_MOVES)
