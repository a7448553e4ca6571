"""The steps that find a cell for each changed arc. They add stored pairs, and change no distance.

A new edge belongs to the deepest cell above both its ends. Each end first joins the cells on the
way there. A vertex that has no home yet starts in that of a neighbour, or else in the root.
"""

from dynfo.errors import TooLarge
from dynfo.logic import Action, Kind, Relation, Shape, Step, fill
from dynfo.programs.distances.cells.climbing import Walk
from dynfo.programs.distances.cells.relations import (
    ARC_CHANGE,
    CELL_ARC,
    HOME,
    PAIR,
    nesting,
)
from dynfo.programs.distances.sizing import MOST_CONNECTED
from dynfo.programs.universe.edges import arc_ends

JOINING = Relation(
    "_joining",
    "The cells that an end of a new edge joins, and its old home, in which is_new is false.",
    "id INTEGER, depth INTEGER, parent INTEGER, cell INTEGER, on_rim BOOLEAN, is_new BOOLEAN",
    scratch=True,
)

# A removed vertex keeps its rows, which are those of a vertex without edges.
ADD_HOMES = Step(
    name="add_homes",
    means="A new vertex is in no cell.",
    action=Action.INSERT,
    target=HOME,
    select="""
        SELECT id, CAST(NULL AS INTEGER), CAST(NULL AS INTEGER)
        FROM {member} ANTI JOIN {_home} USING (id)
    """,
)


def _arcs(shape: Shape) -> str:
    select = """
        SELECT x, y, arcs.w, coalesce(x = a, false) AS is_along
        FROM (SELECT {ends}, w FROM {link}) AS arcs, {latest}
    """
    return fill(select, ends=arc_ends(shape))


def find_arcs(shape: Shape) -> Step:
    select = """
        SELECT depth, cell, x, y, stored.w, changed.w, false, is_along
        FROM {_cell_arc} AS stored
        JOIN (
            {arcs}
        ) AS changed USING (x, y)
    """
    select = fill(select, arcs=_arcs(shape))
    return Step("find_arcs", "The cells of the changed arcs.", Action.INSERT, ARC_CHANGE, select)


# Defines `start`, the cell from which each end of the arcs in `fresh` sets out.
_START = """
    half AS MATERIALIZED (
        SELECT id, other, cell
        FROM {_home}
        JOIN (SELECT unnest([x, y]) AS id, unnest([y, x]) AS other FROM fresh) AS ends USING (id)
    ),
    start AS MATERIALIZED (
        SELECT own.id, coalesce(own.cell, max(far.cell), 0) AS cell, own.cell IS NULL AS is_new
        FROM half AS own
        JOIN half AS far ON far.id = own.other AND far.other = own.id
        GROUP BY own.id, own.cell
    ),
    above AS MATERIALIZED (
        SELECT id, depth, parent, ancestor, is_new OR ancestor <> cell AS is_new
        FROM {_cell} JOIN start USING (cell)
    )
"""

_PLACE_ARCS = """
    WITH fresh AS MATERIALIZED (
        SELECT x, y, changed.w, changed.is_along
        FROM (
            {arcs}
        ) AS changed
        ANTI JOIN {_arc_change} USING (x, y)
        WHERE changed.w IS NOT NULL
    ),
    {start}
    SELECT max(tail.depth), arg_max(tail.ancestor, tail.depth), x, y,
        CAST(NULL AS {length_type}), w, true, is_along
    FROM fresh
    JOIN above AS tail ON tail.id = x
    JOIN above AS head ON head.id = y AND head.ancestor = tail.ancestor
    GROUP BY x, y, w, is_along
"""

_FIND_JOININGS = """
    WITH fresh AS MATERIALIZED (SELECT x, y, depth FROM {_arc_change} WHERE is_new),
    {start}
    SELECT id, depth, parent, ancestor, depth > highest, is_new
    FROM above
    JOIN (
        SELECT id, min(depth) AS highest
        FROM (SELECT unnest([x, y]) AS id, depth FROM fresh) AS ends
        GROUP BY id
    ) AS goal USING (id)
    WHERE depth > highest OR depth = highest AND is_new
"""

_JOINED = "SELECT cell FROM {_joining}"
_MEMBERS = """
    SELECT cell, v AS id, v_on_rim AS on_rim, false AS is_new
    FROM {_pair}
    WHERE v = x AND cell IN (SELECT cell FROM {_joining} WHERE is_new)
    UNION ALL
    SELECT cell, id, on_rim, true FROM {_joining} WHERE is_new
"""

REFUSE_LARGE_CELL = Step(
    name="refuse_large_cell",
    means="Only a load can cut a large graph. In one statement, it would all go to one cell.",
    action=Action.REFUSE,
    kind=Kind.BULK,
    error=TooLarge,
    joins_in_memory=True,
    select=fill(
        """
        SELECT 'a cell would have more than {most} vertices; load it with the driver, which cuts '
            || 'the graph' AS message
        FROM (
            {members}
        ) AS members
        WHERE EXISTS (SELECT 1 FROM {latest} WHERE many)
        GROUP BY cell
        HAVING count(*) > {most}
        """,
        members=_MEMBERS,
        most=str(MOST_CONNECTED),
    ),
)

_MARK_RIMS = """
    WITH leaving AS MATERIALIZED (SELECT cell, id FROM {_joining} WHERE NOT is_new)
    SELECT depth, pair.cell, v, x,
        v_on_rim OR tail.id IS NOT NULL AS v_on_rim, x_on_rim OR head.id IS NOT NULL AS x_on_rim
    FROM {_pair} AS pair
    LEFT JOIN leaving AS tail ON tail.cell = pair.cell AND tail.id = v
    LEFT JOIN leaving AS head ON head.cell = pair.cell AND head.id = x
    WHERE pair.cell IN (SELECT cell FROM leaving) AND coalesce(tail.id, head.id) IS NOT NULL
"""

# Two vertices that both join a cell are as far apart as their climbs, which meet in it or below.
_ADD_PAIRS = """
    WITH old_home AS MATERIALIZED (
        SELECT depth, cell, id, id AS y, CAST(0 AS {length_type}) AS l
        FROM {_joining}
        WHERE NOT is_new
    ),
    {climbs},
    member AS MATERIALIZED (
        {members}
    ),
    meeting AS (
        SELECT onward.depth, onward.id AS v, back.id AS x, min(onward.l + back.l) AS l
        FROM onward JOIN {back} AS back ON back.cell = onward.cell AND back.y = onward.y
        GROUP BY onward.depth, onward.id, back.id
    ),
    way AS (
        SELECT cell, v, x, min(l) AS l
        FROM (
            SELECT cell, id AS v, y AS x, l FROM onward
            UNION ALL
            SELECT cell, y, id, l FROM {back}
            UNION ALL
            SELECT cell, v, x, l
            FROM meeting JOIN {_joining} AS own ON own.id = v AND own.depth <= meeting.depth
        ) AS ways
        GROUP BY cell, v, x
    )
    SELECT depth, parent, cell, v, x, v_on_rim, x_on_rim, CASE WHEN v = x THEN 0 ELSE l END
    FROM (
        SELECT depth, parent, cell, own.id AS v, member.id AS x,
            own.on_rim AS v_on_rim, member.on_rim AS x_on_rim
        FROM {_joining} AS own JOIN member USING (cell)
        WHERE own.is_new
        UNION ALL
        SELECT depth, parent, cell, member.id, own.id, member.on_rim, own.on_rim
        FROM {_joining} AS own JOIN member USING (cell)
        WHERE own.is_new AND NOT member.is_new
    ) AS pairs
    LEFT JOIN way USING (cell, v, x)
    ORDER BY cell ASC
"""

_COUNT_PAIRS = """
    SELECT added_pairs + 2 * pairs AS added_pairs
    FROM {_nesting}, (
        SELECT count(*) AS pairs
        FROM {_joining} AS own
        JOIN (
            {members}
        ) AS member USING (cell)
        WHERE own.is_new
    ) AS added
    WHERE pairs > 0
"""


def _add_pairs(shape: Shape) -> str:
    to_members = """
        {entries},
        {name} AS MATERIALIZED (
            SELECT id, pair.depth, pair.cell, pair.{far} AS y, min(entry.l + pair.l) AS l
            FROM {_pair} AS pair
            JOIN {name}_entry AS entry
                ON entry.depth = pair.depth AND entry.cell = pair.cell AND entry.y = pair.{near}
            WHERE pair.cell IN ({joined})
            GROUP BY id, pair.depth, pair.cell, pair.{far}
        )
    """
    ways = [("onward", "v", "x"), ("back", "x", "v")] if shape.directed else [("onward", "v", "x")]
    climbs = (
        fill(
            to_members,
            entries=Walk(shape, ("id",), name == "back").entries(
                f"{name}_entry", "old_home", _JOINED
            ),
            joined=_JOINED,
            name=name,
            near=near,
            far=far,
        )
        for name, near, far in ways
    )
    return fill(_ADD_PAIRS, climbs=",\n".join(climbs), back=ways[-1][0], members=_MEMBERS)


def steps(shape: Shape) -> tuple[Step, ...]:
    """They follow `find_arcs`, and have no input unless an edge has no cell yet."""
    return (
        Step(
            "place_arcs",
            "A new arc belongs to the deepest cell above both its ends.",
            Action.INSERT,
            ARC_CHANGE,
            fill(_PLACE_ARCS, arcs=_arcs(shape), start=_START),
        ),
        Step(
            "find_joinings",
            "Each end of a new arc joins the cells from its home up to that of the arc.",
            Action.INSERT,
            JOINING,
            fill(_FIND_JOININGS, start=_START),
        ),
        REFUSE_LARGE_CELL,
        Step(
            "count_pairs",
            "The driver cuts the graph again once many pairs have been added.",
            Action.UPDATE,
            nesting(shape.depth),
            fill(_COUNT_PAIRS, members=_MEMBERS),
            sets=("added_pairs",),
            kind=Kind.HINT,
            joins_in_memory=True,
        ),
        Step(
            "mark_rims",
            "An end that leaves its home lies on that cell's rim from now on.",
            Action.UPDATE,
            PAIR,
            _MARK_RIMS,
            on=PAIR.key,
            sets=("v_on_rim", "x_on_rim"),
            narrowing="kept.cell IN (SELECT cell FROM {_joining} WHERE NOT is_new)",
        ),
        Step(
            "add_pairs",
            "In each cell that it joins, an end gets the distances of a climb from its old home.",
            Action.INSERT,
            PAIR,
            _add_pairs(shape),
            joins_in_memory=True,
        ),
        Step(
            "move_homes",
            "The highest cell that an end joins is its new home.",
            Action.UPDATE,
            HOME,
            "SELECT id, depth, cell FROM {_joining} WHERE NOT on_rim",
            on=("id",),
            sets=("depth", "cell"),
        ),
        Step(
            "add_cell_arcs",
            "Each new arc gets its row, and its length later.",
            Action.INSERT,
            CELL_ARC,
            "SELECT depth, cell, x, y, old_w FROM {_arc_change} WHERE is_new",
        ),
    )
