"""The steps that decide the state: holds, violated, or stale where SQL cannot tell."""

from dynfo.logic import Action, Relation, Step, fill
from dynfo.programs.states import verdict

NOT_PLANAR = "not planar"
NOT_3_CONNECTED = "not 3-connected"
TOO_SMALL = f"{NOT_3_CONNECTED}: it has fewer than four vertices"
LOW_DEGREE = f"{NOT_3_CONNECTED}: a vertex has fewer than three neighbours"
SEPARATED = f"{NOT_3_CONNECTED}: removing the witness disconnects it"
TOO_DENSE = f"{NOT_PLANAR}: it has more than 3n - 6 edges"
KURATOWSKI = f"{NOT_PLANAR}: it holds a Kuratowski subgraph"
NO_SHARED_FACE = f"{NOT_PLANAR}: the ends of an added edge share no face"
_WAS_NOT_PLANAR = f"reason[1:{len(NOT_PLANAR)}] = '{NOT_PLANAR}'"

SITE = Relation(
    "site",
    "The faces that hold both a and b, read from a.",
    "f INTEGER, word INTEGER[], a INTEGER, b INTEGER",
    scratch=True,
)

FIND_SITE = Step(
    name="find_site",
    means="A new edge lies in at most one face, and an old edge lies between two.",
    action=Action.INSERT,
    target=SITE,
    select="""
        SELECT f, {starting_at}(word, a) AS word, a, b
        FROM {boundary}, {latest}
        WHERE list_contains(word, a) AND list_contains(word, b)
    """,
)

# `finding` is one row. If the graph is outside the class, `found` is the reason and `evidence` the
# witness. `settled` is the condition under which an earlier violation is known to remain.
_VERDICT = """
    SELECT name,
        CASE WHEN found IS NULL THEN 'stale' ELSE 'violated' END AS state,
        coalesce(found, {stale_reason}) AS reason,
        coalesce(evidence, witness) AS witness
    FROM (
        {finding}
    ) AS finding
    WHERE name = 'planar' AND (many OR a IS NOT NULL) AND (found IS NOT NULL OR (
        state = 'holds' AND NOT many
        OR {settled}
    ) IS NOT TRUE)
"""

JUDGE_INSERT = verdict(
    "judge_insert",
    "An insert keeps the graph planar exactly when its ends share a face.",
    fill(
        _VERDICT,
        finding=f"""
            SELECT *, state = 'holds' AND NOT many AND f IS NULL AS is_crossed,
                CASE
                    WHEN is_crossed THEN '{NO_SHARED_FACE}'
                    WHEN least(length(at_a), length(at_b)) < 3 THEN '{LOW_DEGREE}'
                END AS found,
                CASE
                    WHEN is_crossed THEN [a, b]
                    WHEN length(at_a) < 3 THEN at_a
                    WHEN length(at_b) < 3 THEN at_b
                END AS evidence
            FROM {{program}}, {{latest}}, (
                SELECT min(f) AS f, min(at_a, 3) AS at_a, min(at_b, 3) AS at_b
                FROM (
                    SELECT f, NULL AS at_a, NULL AS at_b FROM {{site}}
                    UNION ALL
                    SELECT NULL, CASE x WHEN a THEN y END, CASE x WHEN b THEN y END
                    FROM {{arc}}, {{latest}}
                ) AS signs
            ) AS summary
        """,
        settled=f"""
            {_WAS_NOT_PLANAR}
            OR (list_contains(witness, a) OR list_contains(witness, b))
        """,
    ),
)

JUDGE_DELETE = verdict(
    "judge_delete",
    "The graph stays 3-connected exactly when no third face meets both faces of ab elsewhere.",
    fill(
        _VERDICT,
        finding=f"""
            SELECT *, CASE WHEN evidence IS NOT NULL THEN '{SEPARATED}' END AS found
            FROM {{program}}, {{latest}}, (
                SELECT min(pair) AS evidence
                FROM (
                    SELECT [arg_min(x, side), arg_max(x, side)] AS pair
                    FROM (SELECT f, unnest(word) AS x FROM {{boundary}}) AS third
                    JOIN (SELECT f AS side, unnest(word) AS x, a, b FROM {{site}}) AS rim USING (x)
                    WHERE x <> a AND x <> b
                    GROUP BY f
                    HAVING min(side) < max(side)
                ) AS separating
            ) AS summary
        """,
        settled=f"NOT {_WAS_NOT_PLANAR}",
    ),
)

JUDGE_UPDATE = verdict(
    "judge_update",
    "An UPDATE both deletes and inserts edges, so the state must be recomputed.",
    """
    SELECT name, 'stale' AS state, {stale_reason} AS reason, witness
    FROM {program}, {latest}
    WHERE name = 'planar' AND many
    """,
)

JUDGE_ARRIVAL = verdict(
    "judge_arrival",
    "A new vertex has no edges, so the graph is disconnected and the witness is empty.",
    f"""
    SELECT name, 'violated' AS state, '{LOW_DEGREE}' AS reason, [] AS witness
    FROM {{program}}
    WHERE name = 'planar' AND EXISTS (SELECT 1 FROM {{member}})
    """,
)

JUDGE_DEPARTURE = verdict(
    "judge_departure",
    "Without the vertex, the graph may be back in the class.",
    """
    SELECT name, 'stale' AS state, {stale_reason} AS reason, [] AS witness
    FROM {program}
    WHERE name = 'planar' AND EXISTS (SELECT 1 FROM {member})
    """,
)
