"""SQL that `paths` and `planar` share, to find the paths that replace those over an edge ab.

The vertices that are nearer to one end of ab than to the other form a half, and the column `pole`
names that end. A path between the halves leaves the first by some edge st, a gate. No shortest path
within a half uses ab, nor does one from t to the other half, so the stored paths to s and from t
are still right.
"""

# Defines `half`. The distances in `reach` are the old ones, which give the same halves.
HALVES = """
    half AS NOT MATERIALIZED (
        SELECT x, least(to_a, to_b) AS hops, pole, moved FROM {reach} WHERE pole IS NOT NULL
    )
"""

# For a delete. Given `half` and `pair(v, x, l, moved)`, with v and x in opposite halves and l hops
# apart now, defines `crossing`: each pair with the edges st by which a shortest path leaves the
# half of v. Unless x has `moved` further from v's pole, the pole has another edge towards x. The
# best path then stays the same up to the pole, so only the pole's edges are tried.
CROSSINGS = """
    gate AS (
        SELECT inside.pole, arc.x AS s, arc.y AS t,
            outside.pole IS DISTINCT FROM inside.pole AS leaves, arc.x = inside.pole AS at_pole
        FROM {arc}
        JOIN half AS inside USING (x)
        JOIN {reach} AS outside ON outside.x = arc.y
        WHERE leaves OR at_pole
    ),
    to_gate AS MATERIALIZED (
        SELECT level.x AS v, s, t, l, leaves, at_pole
        FROM {level}
        JOIN gate ON level.v = s
        JOIN half ON half.x = level.x AND half.pole = gate.pole
    ),
    attempt AS MATERIALIZED (
        SELECT pair.*, s, t, pair.l - to_gate.l - 1 AS rest
        FROM pair JOIN to_gate USING (v)
        WHERE to_gate.l < pair.l AND CASE WHEN moved THEN leaves ELSE at_pole END
    ),
    crossing AS (
        SELECT attempt.*
        FROM {level} JOIN attempt ON level.v = t AND level.x = attempt.x AND level.l = rest
    )
"""
