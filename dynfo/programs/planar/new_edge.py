"""The steps of an insert. Each trail stays, or is replaced by a better one over the new edge."""

from dynfo.logic import Action, Step, fill
from dynfo.programs.planar import embedding, trees
from dynfo.programs.planar.relations import TRAIL

# A trail through the end where it could enter the new edge is replaced, so that end is left out.
FIND_PASSING = trees.find_passing("WHEN onto IS NOT NULL THEN [a + b - onto]")

REVISE = Step(
    name="revise_trails",
    means="Take the path over the new edge if it is shorter, or as short with lesser turns.",
    action=Action.INSERT,
    target=trees.REVISED,
    select=fill(
        """
        WITH {approaches},
        -- The parent is appended to the turns, where it never decides a comparison.
        onward AS (
            SELECT other AS onto, mirrored, x,
                min([{turn}(word, other, u)] || turns || [parent]) AS word
            FROM {_seen} JOIN ends USING (pole, mirrored)
            WHERE v = pole
            GROUP BY other, mirrored, x
        ),
        offer AS (
            SELECT v, u, mirrored, x, onto, head
            FROM {passing}
            JOIN (
                SELECT v, u, mirrored, pole AS onto, prefix || [gap] AS head FROM approach
                UNION ALL
                SELECT pole, other, mirrored, pole, [] FROM ends
            ) AS heads USING (v, onto)
        ),
        won AS (
            SELECT row, v, u, mirrored, x, offer.onto, head
            FROM (SELECT * FROM {_seen} WHERE onto IS NOT NULL) AS old
            FULL JOIN offer USING (v, u, mirrored, x)
            WHERE row IS NULL OR length(turns) >= l OR turns >= head
        )
        SELECT row, v, u, mirrored, x, coalesce(word[-1], onto) AS parent,
            head || coalesce(word[1:length(word) - 1], []) AS turns, false AS shifted
        FROM won LEFT JOIN onward USING (onto, mirrored, x)
        UNION ALL
        SELECT row, v, u, mirrored, x, parent,
            prefix || [turns[i] + 1] || turns[i + 1:], true
        FROM {through}
        """,
        approaches=trees.APPROACHES,
        through=trees.THROUGH,
    ),
)

ADD_TRAILS = Step(
    name="add_trails",
    means="Add the revised trails. One that was both replaced and renumbered is only replaced.",
    action=Action.INSERT,
    target=TRAIL,
    select="""
        SELECT v, u, mirrored, x, parent, turns
        FROM {_revised} AS own
        ANTI JOIN {_revised} AS lost ON lost.row = own.row AND lost.shifted < own.shifted
        WHERE turns IS NOT NULL
    """,
)

_TRAIL_STEPS = (FIND_PASSING, trees.READ_TRAILS, REVISE, trees.DROP_TRAILS, ADD_TRAILS)
STEPS = (embedding.SPLIT_FACE, embedding.WIDEN_ROTATIONS, *_TRAIL_STEPS)
