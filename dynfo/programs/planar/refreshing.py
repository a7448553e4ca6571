"""Precomputation in SQL alone. While the program is stale, its tables are empty.

Each step reads no row once a verdict is in. The rotation from `left_right` is a candidate: its
faces show whether it is an embedding, and whether the graph is 3-connected.
"""

from dynfo.logic import Action, Kind, Step, fill
from dynfo.programs.planar import left_right, state
from dynfo.programs.planar.precomputing import trails_among
from dynfo.programs.planar.relations import BOUNDARY, ROTATION, TRAIL
from dynfo.programs.states import is_stale, verdict, withdraw

_IS_STALE = is_stale("planar")

JUDGE_DEGREES = verdict(
    "judge_degrees",
    "The degrees and the distances may show that the graph is outside the class.",
    f"""
    WITH degree AS (
        SELECT id, count(y) AS degree, min(y, 2) AS around
        FROM {{_live}} LEFT JOIN {{arc}} ON x = id
        WHERE {_IS_STALE}
        GROUP BY id
    )
    SELECT name, 'violated' AS state, found AS reason,
        CASE found WHEN '{state.LOW_DEGREE}' THEN around END AS witness
    FROM {{program}}, (
        SELECT arg_min_null(around, [degree, id]) AS around, CASE
            WHEN count(*) < 4 THEN '{state.TOO_SMALL}'
            WHEN min(degree) < 3 THEN '{state.LOW_DEGREE}'
            WHEN sum(degree) > 6 * count(*) - 12 THEN '{state.TOO_DENSE}'
            WHEN count(*) > (
                SELECT count(*) FROM {{level}} WHERE v = (SELECT min(id) FROM degree)
            ) THEN '{state.SEPARATED}'
        END AS found
        FROM degree
    ) AS summary
    WHERE name = 'planar' AND state = 'stale' AND found IS NOT NULL
    """,
    Kind.BULK,
)

TRACE_FACES = Step(
    name="trace_faces",
    means="Walk from each edge until a lesser one comes. The walk from a face's least edge closes.",
    action=Action.INSERT,
    target=BOUNDARY,
    kind=Kind.BULK,
    select=f"""
        WITH RECURSIVE
        corner AS MATERIALIZED (
            SELECT unnest(word) AS came, v, unnest(word[2:] || word[:1]) AS goes
            FROM {{rotation}}
            WHERE NOT mirrored AND {_IS_STALE}
        ),
        walk(start, i, x, y) AS (
            SELECT [came, v], 0, v, goes FROM corner
            UNION ALL
            SELECT start, i + 1, v, goes
            FROM walk JOIN corner ON came = x AND v = y
            WHERE [x, y] > start
        )
        SELECT row_number() OVER (ORDER BY start ASC) - 1 AS f, list(x ORDER BY i ASC) AS word
        FROM walk
        WHERE start IN (SELECT start FROM walk WHERE [x, y] = start)
        GROUP BY start
    """,
)

JUDGE_FACES = verdict(
    "judge_faces",
    "The faces of an embedding meet Euler's formula. In a 3-connected graph each is a cycle, "
    "and two share one vertex or one edge at most.",
    f"""
    WITH
    corner AS MATERIALIZED (
        SELECT f, unnest(word[-1:] || word[:-2]) AS came, unnest(word) AS x,
            unnest(word[2:] || word[:1]) AS goes
        FROM {{boundary}}
        WHERE {_IS_STALE}
    ),
    -- The faces f and g meet at x, and also along the edge from there to along.
    meeting AS MATERIALIZED (
        SELECT one.f, two.f AS g, x,
            CASE WHEN one.goes = two.came THEN one.goes WHEN one.came = two.goes THEN one.came END
                AS along
        FROM corner AS one JOIN corner AS two USING (x)
        WHERE one.f < two.f
    ),
    cut AS (
        SELECT [x] AS cut FROM corner GROUP BY f, x HAVING count(*) > 1
        UNION ALL
        SELECT [one.x, two.x]
        FROM meeting AS one JOIN meeting AS two USING (f, g)
        WHERE one.x < two.x AND one.along IS DISTINCT FROM two.x
    )
    SELECT name,
        CASE
            WHEN NOT is_planar THEN '{state.KURATOWSKI}'
            WHEN cut IS NOT NULL THEN '{state.SEPARATED}'
        END AS found,
        CASE WHEN found IS NULL THEN 'holds' ELSE 'violated' END AS state, found AS reason,
        CASE WHEN is_planar THEN cut END AS witness
    FROM {{program}},
        (SELECT arg_min(cut, [length(cut)] || cut) AS cut FROM cut) AS least_cut,
        (
            SELECT 2 * (count(DISTINCT x) + count(DISTINCT f)) - count(*) = 4 AS is_planar
            FROM corner
        ) AS euler
    WHERE name = 'planar' AND state = 'stale'
    """,
    Kind.BULK,
)

GROW_TRAILS = Step(
    name="grow_trails",
    means="If the graph is back in the class, its canonical paths follow from the distances.",
    action=Action.INSERT,
    target=TRAIL,
    kind=Kind.BULK,
    select=trails_among(
        fill(
            """
            EXISTS (
                SELECT 1 FROM {program} JOIN {_due} USING (name)
                WHERE name = 'planar' AND state = 'holds'
            )
            """
        )
    ),
)

STEPS = (
    JUDGE_DEGREES,
    *left_right.STEPS,
    TRACE_FACES,
    JUDGE_FACES,
    *withdraw("planar", ROTATION, BOUNDARY),
    GROW_TRAILS,
)
