"""The trails after an insert: each stays, or loses to the least way over the new edge."""

from dynfo.logic import Action, Step, fill
from dynfo.programs.planar.relations import TRAIL
from dynfo.programs.planar.trees import (
    APPROACHES,
    DROP_TRAILS,
    READ_TRAILS,
    REVISED,
    THROUGH,
    find_passing,
)

# A trail that would be shifted where it could enter the edge loses to the way over it.
FIND_PASSING = find_passing("WHEN onto IS NOT NULL THEN [a + b - onto]")

REVISE = Step(
    name="revise_trails",
    means="An approach, the edge, and on as in the tree [b, a] wins if it is shorter or less.",
    action=Action.INSERT,
    target=REVISED,
    select=fill(
        """
        WITH {approaches},
        -- The parent rides along as a last letter, which never decides a comparison.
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
        approaches=APPROACHES,
        through=THROUGH,
    ),
)

ADD_TRAILS = Step(
    name="add_trails",
    means="What takes their place. A trail that is lost is not shifted as well.",
    action=Action.INSERT,
    target=TRAIL,
    select="""
        SELECT v, u, mirrored, x, parent, turns
        FROM {_revised} AS own
        ANTI JOIN {_revised} AS lost ON lost.row = own.row AND lost.shifted < own.shifted
        WHERE turns IS NOT NULL
    """,
)

STEPS = (FIND_PASSING, READ_TRAILS, REVISE, DROP_TRAILS, ADD_TRAILS)
