"""The cut that the rules for words share.

Every vertex that is nearer one end of the edge ab than the other lies in that end's half. A path
between the halves leaves the first by some edge st. No shortest path within a half uses ab, nor
does one from outside a half into the other, so the words up to s and on from t are still right.
"""

# Defines `half`. The distances in `reach` are the old ones, which give the same halves.
HALVES = """
    half AS (
        SELECT x, least(to_a, to_b) AS hops,
            CASE WHEN to_b IS NULL OR to_a < to_b THEN a ELSE b END AS pole
        FROM {reach}, {latest}
        WHERE to_a IS DISTINCT FROM to_b
    )
"""

# Given `half` and `pair(v, x, l)`, with v and x in opposite halves and l hops apart now, defines
# `crossing(v, x, s, t)`: the edges st by which a shortest path from v to x leaves the half of v.
CROSSINGS = """
    gate AS (
        SELECT inside.pole, arc.x AS s, arc.y AS t
        FROM {arc}
        JOIN half AS inside USING (x)
        LEFT JOIN half AS outside ON outside.x = arc.y
        WHERE outside.pole IS DISTINCT FROM inside.pole
    ),
    to_gate AS MATERIALIZED (
        SELECT level.v, s, t, l
        FROM {level}
        JOIN gate ON level.x = s
        JOIN half ON half.x = level.v AND half.pole = gate.pole
    ),
    attempt AS MATERIALIZED (
        SELECT v, x, s, t, pair.l - to_gate.l - 1 AS rest
        FROM pair JOIN to_gate USING (v)
        WHERE to_gate.l < pair.l
    ),
    crossing AS MATERIALIZED (
        SELECT attempt.v, attempt.x, s, t
        FROM {level} JOIN attempt ON level.v = t AND level.x = attempt.x AND level.l = rest
    )
"""
