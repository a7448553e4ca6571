"""Precomputation in SQL alone: the labels, or else one of Beineke's graphs as a witness.

In a line graph the neighbours of a vertex x form two cliques, one for each end of its root edge.
Its neighbour of greatest degree is the pivot. Their common neighbours are in its clique, except
for one that may close a triangle in the root. A triangle is odd if some vertex is adjacent to just
one of its corners, or to all three. An odd triangle lies within a clique (van Rooij and Wilf).

These rules split the neighbours in any graph, and the result is then verified.
"""

from dynfo.beineke import NUMBER_BY_DEGREES
from dynfo.logic import Action, Kind, Relation, Step, fill
from dynfo.programs.line_graph.recognising import reason_for
from dynfo.programs.line_graph.relations import LINE_LABEL
from dynfo.programs.states import verdict

_IS_DUE = "EXISTS (SELECT 1 FROM {_due} WHERE name = 'line_graph')"

# For the graph in `part(x, y)`, `side` has the two cliques at each vertex, and `fault` has a row
# unless it is a line graph.
_CLIQUES = """
    degree AS MATERIALIZED (SELECT x, count(*) AS degree FROM part GROUP BY x),
    -- Half of a vertex's neighbours are in its larger clique. Hubs that fail this are not expanded.
    pivoted AS MATERIALIZED (
        SELECT part.x, min([-far.degree, y])[2] AS p,
            2 * count(*) FILTER (2 * far.degree >= own.degree) < count(*) AS is_hub
        FROM part JOIN degree AS own USING (x) JOIN degree AS far ON far.x = y
        GROUP BY part.x
    ),
    common AS MATERIALIZED (
        SELECT x, p, y
        FROM part JOIN pivoted USING (x)
        SEMI JOIN part AS link ON link.x = p AND link.y = part.y
        WHERE NOT (SELECT bool_or(is_hub) FROM pivoted)
    ),
    -- Of any two common neighbours, one is in the pivot's clique.
    triangle AS MATERIALIZED (
        SELECT x, p, w, bool_or(seen <> 2) AS is_odd
        FROM (
            SELECT corners.x, p, w, count(*) AS seen
            FROM (
                SELECT x, p, w, unnest([x, p, w]) AS corner
                FROM (SELECT x, p, unnest(min(y, 2)) AS w FROM common GROUP BY x, p) AS tried
            ) AS corners
            JOIN part ON part.x = corner
            GROUP BY corners.x, p, w, y
        ) AS onlookers
        GROUP BY x, p, w
    ),
    -- Two even triangles share an edge only in three small graphs, which have two roots each.
    -- There one triangle is made a clique, and with it those that share just one of its corners.
    chosen AS (
        SELECT y AS x, min(corners) AS corners
        FROM (
            SELECT x, [least(x, p), greatest(x, p), min(w)] AS corners
            FROM triangle WHERE NOT is_odd GROUP BY x, p HAVING count(*) = 2
        ) AS twins
        JOIN part USING (x)
        GROUP BY y
    ),
    third AS (
        SELECT x, min(w) AS w
        FROM triangle LEFT JOIN chosen USING (x)
        WHERE is_odd OR length(list_intersect(corners, [x, p, w])) % 2 = 1
        GROUP BY x
    ),
    with_pivot AS (
        SELECT x, p AS y FROM pivoted
        UNION ALL
        SELECT x, w FROM third
        UNION ALL
        SELECT x, y
        FROM common JOIN third USING (x)
        SEMI JOIN part AS link ON link.x = w AND link.y = common.y
    ),
    split AS MATERIALIZED (
        SELECT x, y, with_pivot.x IS NOT NULL AS is_first
        FROM part LEFT JOIN with_pivot USING (x, y)
    ),
    -- No two cliques share an edge, so its least and its greatest vertex name a clique.
    side AS MATERIALIZED (
        SELECT x, is_first, least(x, min(y)) AS low, greatest(x, max(y)) AS high
        FROM split
        GROUP BY x, is_first
    ),
    -- The ends of each edge must name the same clique, and the cliques must hold no other pair.
    fault AS (
        SELECT 1 FROM split JOIN side USING (x, is_first)
        GROUP BY least(x, y), greatest(x, y)
        HAVING min(low) < max(low) OR min(high) < max(high)
        UNION ALL
        SELECT 1 FROM (SELECT count(*) AS size FROM side GROUP BY low, high) AS cliques
        HAVING sum(size * (size - 1)) <> (SELECT sum(degree) FROM degree)
    )
"""

LABEL = Step(
    name="label_by_cliques",
    means="Each clique is a vertex of the root. A vertex in fewer than two has ends of its own.",
    action=Action.INSERT,
    target=LINE_LABEL,
    kind=Kind.BULK,
    select=fill(
        """
        WITH
        part AS MATERIALIZED (SELECT x, y FROM {arc} WHERE {is_due}),
        {cliques},
        ends AS (
            SELECT x, pre, is_first, dense_rank() OVER (
                ORDER BY coalesce(low, x) ASC, high ASC, (high IS NULL AND is_first) ASC
            ) - 1 AS ep
            FROM (
                SELECT x, pre, unnest([true, false]) AS is_first
                FROM (
                    SELECT id AS x, row_number() OVER (ORDER BY id ASC) - 1 AS pre FROM {_live}
                    WHERE {is_due} AND NOT EXISTS (SELECT 1 FROM fault)
                ) AS numbered
            ) AS halves
            LEFT JOIN side USING (x, is_first)
        ),
        listed AS MATERIALIZED (
            SELECT *, count(*) OVER (PARTITION BY ep) AS nn,
                coalesce(
                    lead(pre) OVER (PARTITION BY ep ORDER BY pre ASC),
                    min(pre) OVER (PARTITION BY ep)
                ) AS nx
            FROM ends
        )
        SELECT x, pre, one.ep, two.ep, one.nn, two.nn, one.nx, two.nx
        FROM listed AS one JOIN listed AS two USING (x, pre)
        WHERE one.is_first AND NOT two.is_first
        ORDER BY x ASC
        """,
        cliques=_CLIQUES,
        is_due=_IS_DUE,
    ),
)

FORBIDDEN = Relation(
    "_forbidden", "The vertices that induce one of Beineke's graphs.", "id INTEGER", scratch=True
)

# Block k holds the ids from k * width on. A block that cannot be dropped meets every witness that
# remains, so six at most are kept in each round, and the tests shrink with the blocks.
SHRINK = Step(
    name="shrink_to_witness",
    means="Drop ever smaller blocks of vertices, as long as the rest is no line graph.",
    action=Action.INSERT,
    target=FORBIDDEN,
    kind=Kind.BULK,
    select=fill(
        """
        WITH RECURSIVE shrinking(width, needed, untried) AS (
            SELECT CAST(pow(2, length(bin(max(id)))) AS INTEGER), [0], CAST([] AS INTEGER[])
            FROM {_live}
            WHERE {is_due} AND NOT EXISTS (SELECT 1 FROM {line_label})
            HAVING count(*) > 0
            UNION ALL
            (
                WITH
                trial AS MATERIALIZED (
                    SELECT width, needed, untried FROM shrinking WHERE untried <> []
                    UNION ALL
                    SELECT width // 2, [],
                        flatten(list_transform(needed, lambda k: [2 * k, 2 * k + 1]))
                    FROM shrinking
                    WHERE untried = [] AND width > 1
                ),
                rest AS MATERIALIZED (
                    SELECT id
                    FROM (
                        SELECT unnest(range(k * width, (k + 1) * width)) AS id
                        FROM (SELECT width, unnest(needed || untried[2:]) AS k FROM trial) AS blocks
                    ) AS ids
                ),
                part AS MATERIALIZED (
                    SELECT x, y FROM {arc} WHERE x IN (FROM rest) AND y IN (FROM rest)
                ),
                {cliques}
                -- They are counted, as DuckDB 2.0.1 gets EXISTS wrong in later rounds.
                SELECT width, CASE faults WHEN 0 THEN needed || untried[:1] ELSE needed END,
                    untried[2:]
                FROM trial, (SELECT count(*) AS faults FROM fault) AS verdict
            )
        )
        SELECT unnest(needed) AS id FROM shrinking WHERE width = 1 AND untried = []
        """,
        cliques=_CLIQUES,
        is_due=_IS_DUE,
    ),
)

JUDGE = verdict(
    "judge_witness",
    "With no witness the graph is a line graph. The degrees within one tell which graph it is.",
    fill(
        """
        SELECT name, CASE WHEN witness IS NULL THEN 'holds' ELSE 'violated' END AS state,
            CASE
                WHEN witness IS NULL THEN NULL
                {reasons}
                ELSE error('dynfo StorageError: no witness was found; run dynfo check --repair')
            END AS reason,
            witness
        FROM {_due}, (
            SELECT list(x ORDER BY x ASC) AS witness, list(degree ORDER BY degree ASC) AS degrees
            FROM (
                SELECT x, count(*) AS degree FROM {arc}
                WHERE x IN (FROM {_forbidden}) AND y IN (FROM {_forbidden})
                GROUP BY x
            ) AS induced
        ) AS summary
        WHERE name = 'line_graph'
        """,
        reasons="\n".join(
            "WHEN degrees = {} THEN '{}'".format([*degrees], reason_for(number).replace("'", "''"))
            for degrees, number in NUMBER_BY_DEGREES.items()
        ),
    ),
    Kind.BULK,
)

STEPS = (LABEL, SHRINK, JUDGE)
