"""Isomorphism as a first-order query over `canon`. `{other.x}` is x in the other graph."""

from dynfo.logic import Macro, View, fill
from dynfo.programs.planar.relations import canon_for

FIRST_START = View(
    "_first_start",
    "The edges (v, ve) that are least by an invariant. An isomorphism maps these onto each other.",
    """
    WITH dart AS (
        SELECT own.v, far.v AS ve, [eccentricity, length(own.word), length(far.word)] AS mark
        FROM {arc}
        JOIN {rotation} AS own ON own.v = arc.x AND NOT own.mirrored
        JOIN {rotation} AS far ON far.v = arc.y AND NOT far.mirrored
        JOIN (SELECT v AS x, max(l) AS eccentricity FROM {level} GROUP BY v) AS reach USING (x)
    )
    SELECT v, ve FROM dart WHERE mark = (SELECT min(mark) FROM dart)
    """,
)

LEAST_CANON = View(
    "_least_canon",
    "The rows of canon for the trees that start along an edge of _first_start.",
    canon_for("(SELECT v AS x, ve AS y FROM {_first_start}) AS arc"),
)

# An isomorphism also maps these first edges onto each other. They are quicker to find: few
# vertices have the greatest degree, and only their rows of `level` are read.
_HIGHEST_DEGREE_STARTS = """
    WITH dart AS (
        SELECT own.v, far.v AS ve, [length(own.word), length(far.word)] AS mark
        FROM {arc}
        JOIN {rotation} AS own ON own.v = arc.x AND NOT own.mirrored
        JOIN {rotation} AS far ON far.v = arc.y AND NOT far.mirrored
    ),
    widest AS MATERIALIZED (SELECT v, ve FROM dart WHERE mark = (SELECT max(mark) FROM dart)),
    central AS MATERIALIZED (
        SELECT v, max(l) AS eccentricity FROM {level} SEMI JOIN widest USING (v) GROUP BY v
    )
    SELECT v, ve FROM widest JOIN central USING (v)
    WHERE eccentricity = (SELECT min(eccentricity) FROM central)
"""

_ONE_START = """
    (
        SELECT start[1] AS x, start[2] AS y
        FROM (SELECT min([v, ve]) AS start FROM {starts}) AS least_start
    ) AS arc
"""

_MATCHINGS = """
    WITH
    mine AS (
        {one_canon}
    ),
    alike AS MATERIALIZED (
        SELECT theirs.v, theirs.ve, theirs.mirrored, mine.x, theirs.x AS y
        FROM {their_canon} AS theirs
        LEFT JOIN mine ON mine.word = theirs.word AND NOT mine.mirrored
    ),
    -- Most trees have a word that ours lacks, so their edges need no test.
    image AS MATERIALIZED (
        SELECT *
        FROM alike ANTI JOIN (FROM alike WHERE x IS NULL) AS odd USING (v, ve, mirrored)
    ),
    -- Their edges under our ids, and our edges. A tree fits unless one is in one list alone.
    -- The same goes for the colours.
    misfit AS (
        SELECT v, ve, mirrored
        FROM (
            SELECT v, ve, mirrored, one.x AS p, two.x AS q, 0 AS list
            FROM image AS one
            JOIN {other.arc} AS link ON link.x = one.y
            JOIN image AS two USING (v, ve, mirrored)
            WHERE two.y = link.y
            UNION ALL
            SELECT v, ve, mirrored, arc.x, arc.y, 1 FROM image, {arc} WHERE image.y = v
        ) AS edges
        GROUP BY v, ve, mirrored, p, q
        HAVING min(list) = max(list)
        UNION ALL
        SELECT v, ve, mirrored
        FROM (
            SELECT v, ve, mirrored, x, colour, 0 AS list FROM image JOIN {other._colour} ON id = y
            UNION ALL
            SELECT v, ve, mirrored, x, colour, 1 FROM image JOIN {_colour} ON id = x
        ) AS colours
        GROUP BY v, ve, mirrored, x, colour
        HAVING min(list) = max(list)
    )
    SELECT v, ve, mirrored, x, y FROM image ANTI JOIN misfit USING (v, ve, mirrored)
"""


def _matchings(starts: str, their_canon: str) -> str:
    one_canon = canon_for(fill(_ONE_START, starts=starts))
    return fill(_MATCHINGS, one_canon=one_canon, their_canon=their_canon)


def _quick_matchings() -> str:
    theirs = {name: f"{{other.{name}}}" for name in ("arc", "rotation", "level", "trail")}
    aliased = theirs | {name: f"{theirs[name]} AS {name}" for name in ("arc", "level")}
    canon = fill(
        canon_for("(SELECT v AS x, ve AS y FROM their_start) AS arc"),
        trail=theirs["trail"],
        rotation="their_rotation AS rotation",
    )
    return fill(
        """
        WITH my_start AS (
            {mine}
        ),
        their_start AS MATERIALIZED (
            {theirs}
        ),
        their_rotation AS (SELECT * FROM {other.rotation})
        SELECT * FROM (
            {matchings}
        ) AS matchings
        """,
        mine=_HIGHEST_DEGREE_STARTS,
        theirs=fill(_HIGHEST_DEGREE_STARTS, **aliased),
        matchings=_matchings("my_start", fill("(\n    {canon}\n)", canon=canon)),
    )


MATCHINGS = Macro(
    "_matchings",
    "Every isomorphism over ids: x goes to y under the other graph's tree (v, ve, mirrored).",
    ("other_graph",),
    _matchings("{_first_start}", "{other._least_canon}"),
)

# Whether both graphs are in the class. It raises if one is stale, or if both are outside.
_COMPARABLE = """
    (
        SELECT CASE
            WHEN mine.state = 'stale' OR theirs.state = 'stale' THEN error(
                'dynfo NotInClass: cannot compare, as a graph is stale: '
                || CASE mine.state WHEN 'stale' THEN mine.reason ELSE theirs.reason END)
            WHEN mine.state = 'violated' AND theirs.state = 'violated' THEN error(
                'dynfo NotInClass: cannot compare, as neither graph is 3-connected and planar: '
                || 'one is ' || mine.reason || '; the other is ' || theirs.reason)
            ELSE mine.state = theirs.state
        END
        FROM {program} AS mine, {other.program} AS theirs
        WHERE mine.name = 'planar' AND theirs.name = 'planar'
    )
"""

IS_ISOMORPHIC = Macro(
    "is_isomorphic",
    "Whether the named graph is isomorphic to this one. Mirror images are.",
    ("other_graph",),
    fill(
        """
        CASE WHEN {comparable} THEN EXISTS (
            {matchings}
        ) ELSE false END
        """,
        comparable=_COMPARABLE,
        matchings=_quick_matchings(),
    ),
)

ISOMORPHISM = Macro(
    "isomorphism",
    "One isomorphism onto the named graph, or no rows if there is none.",
    ("other_graph",),
    fill(
        """
        WITH found AS (
            SELECT [v, ve, CAST(mirrored AS INTEGER)] AS tree, x, y
            FROM (
                {matchings}
            ) AS matchings
        )
        SELECT mine.name, theirs.name AS image
        FROM found
        JOIN {universe} AS mine ON mine.id = x
        JOIN {other.universe} AS theirs ON theirs.id = y
        WHERE tree = (SELECT min(tree) FROM found)
        UNION ALL
        -- Never a row: this raises where no answer is known.
        SELECT NULL, NULL WHERE {comparable} IS NULL
        """,
        comparable=_COMPARABLE,
        matchings=MATCHINGS.body,
    ),
)

READERS = (FIRST_START, LEAST_CANON, MATCHINGS, IS_ISOMORPHIC, ISOMORPHISM)
