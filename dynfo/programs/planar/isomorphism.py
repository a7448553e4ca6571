"""Isomorphism as a first-order query over two graphs' canons. `{other.x}` is the other's x."""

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
    "The rows of canon for those starts.",
    canon_for("(SELECT v AS x, ve AS y FROM {_first_start}) AS arc"),
)

_ONE_START = """
    (
        SELECT start[1] AS x, start[2] AS y
        FROM (SELECT min([v, ve]) AS start FROM {_first_start}) AS least_start
    ) AS arc
"""

MATCHINGS = Macro(
    "_matchings",
    "Every isomorphism over ids: x goes to y under the other graph's tree (v, ve, mirrored).",
    ("other_graph",),
    fill(
        """
        WITH
        mine AS (
            {one_canon}
        ),
        alike AS MATERIALIZED (
            SELECT theirs.v, theirs.ve, theirs.mirrored, mine.x, theirs.x AS y
            FROM {other._least_canon} AS theirs
            LEFT JOIN mine ON mine.word = theirs.word AND NOT mine.mirrored
        ),
        -- Most trees have a word that ours lacks, and are spared the test of their edges.
        image AS MATERIALIZED (
            SELECT *
            FROM alike ANTI JOIN (FROM alike WHERE x IS NULL) AS odd USING (v, ve, mirrored)
        ),
        -- Their edges under our ids, and our edges. A tree fits unless one is in one list alone.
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
        )
        SELECT v, ve, mirrored, x, y FROM image ANTI JOIN misfit USING (v, ve, mirrored)
        """,
        one_canon=canon_for(_ONE_START),
    ),
)

# Whether both graphs are in the class. It is an error if that leaves the answer open.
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
        matchings=MATCHINGS.body,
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
