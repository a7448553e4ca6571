"""How one edge changes the embedding: an insert splits a face, and a delete merges two.

A face's walk enters x from p and leaves by the neighbour that follows p around x.
"""

from dynfo.logic import Action, Step
from dynfo.programs.planar.relations import BOUNDARY, ROTATION

WIDEN_ROTATIONS = Step(
    name="widen_rotations",
    means="At each end, the new edge goes between the two edges of the face.",
    action=Action.UPDATE,
    target=ROTATION,
    on=("v", "mirrored"),
    sets=("word",),
    select="""
        SELECT v, mirrored, word[1:gap] || [other] || word[gap + 1:] AS word
        FROM (
            SELECT v, mirrored, word, other,
                list_position(word, CASE WHEN mirrored THEN walk[2] ELSE walk[-1] END) AS gap
            FROM {rotation}
            JOIN (
                SELECT unnest([a, b]) AS v, unnest([b, a]) AS other,
                    unnest([word, {starting_at}(word, b)]) AS walk
                FROM {site}
            ) AS ends USING (v)
        ) AS corner
    """,
)

NARROW_ROTATIONS = Step(
    name="narrow_rotations",
    means="Remove each end of the edge from the rotation of the other.",
    action=Action.UPDATE,
    target=ROTATION,
    on=("v", "mirrored"),
    sets=("word",),
    select="""
        SELECT v, mirrored,
            word[1:list_position(word, other) - 1] || word[list_position(word, other) + 1:] AS word
        FROM {rotation}
        JOIN (SELECT unnest([a, b]) AS v, unnest([b, a]) AS other FROM {latest}) AS ends USING (v)
    """,
)

DROP_FACES = Step(
    name="drop_faces",
    means="Delete the faces that the edge splits or merges.",
    action=Action.DELETE,
    target=BOUNDARY,
    on=("f",),
    select="SELECT f FROM {site}",
)

SPLIT_FACE = Step(
    name="split_face",
    means="The walk from a to b keeps the number, and the walk from b to a takes a new one.",
    action=Action.INSERT,
    target=BOUNDARY,
    select="""
        SELECT
            unnest([f, greatest(f, (SELECT max(f) FROM {boundary})) + 1]) AS f,
            unnest([word[1:list_position(word, b)], word[list_position(word, b):] || [a]]) AS word
        FROM {site}
    """,
)

MERGE_FACES = Step(
    name="merge_faces",
    means="One face leads from a to b the long way, and the other leads back.",
    action=Action.INSERT,
    target=BOUNDARY,
    select="""
        SELECT least(there.f, back.f) AS f, there.word || back.word[3:] AS word
        FROM {site} AS there, {site} AS back
        WHERE there.word[-1] = back.word[2]
    """,
)

CHANGED_FACES = """
    SELECT f FROM {site}
    UNION
    SELECT f FROM {boundary}, {latest} WHERE list_contains(word, a) AND list_contains(word, b)
"""
CHANGED_ROTATIONS = "SELECT DISTINCT unnest([a, b]) AS v FROM {site}"
