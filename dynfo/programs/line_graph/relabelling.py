"""Writing the labels that change, from the tables `draft` and `place` of `placing.py`."""

from dynfo.logic import Action, Step, fill
from dynfo.programs.line_graph.placing import DRAFT, OTHER_CORE, for_both_ends
from dynfo.programs.line_graph.relations import LINE_LABEL, SPARE

FIELDS = ("ep0", "ep1", "nn0", "nn1", "nx0", "nx1")

CHANGE_CORE = Step(
    name="change_core",
    means="In a family that changes its core, each edge moves to the other two of four vertices.",
    action=Action.UPDATE,
    target=DRAFT,
    on=("id",),
    sets=FIELDS,
    select=fill(
        """
        WITH
        turned AS (
            SELECT draft.id, draft.pre, {other_core} AS ends
            FROM {draft}, {place}, {centre}
            WHERE family IN (low, high)
        ),
        ring AS (
            SELECT c, min(pre, 3) AS pres
            FROM (SELECT pre, unnest(ends) AS c FROM turned) AS half
            GROUP BY c
        )
        SELECT id,
            {fields}
        FROM turned JOIN ring AS ring0 ON ring0.c = ends[1] JOIN ring AS ring1 ON ring1.c = ends[2]
        """,
        other_core=OTHER_CORE,
        fields=for_both_ends(
            """
            ring{i}.c AS ep{i}, length(ring{i}.pres) AS nn{i},
            coalesce(ring{i}.pres[list_position(ring{i}.pres, pre) + 1], ring{i}.pres[1]) AS nx{i}
            """
        ),
    ),
)

PUT_BACK = Step(
    name="put_back",
    means="The centre enters the lists of its ends. Only the labels that differ are written.",
    action=Action.UPDATE,
    target=LINE_LABEL,
    on=("id",),
    sets=FIELDS,
    select=fill(
        """
        -- At each end it follows the greatest prelabel below its own, or else the greatest.
        WITH spot AS (
            SELECT
                {before}
            FROM {draft}, {place}, {centre}
        ),
        label AS (
            SELECT draft.id, draft.ep0, draft.ep1,
                {others},
                old
            FROM {draft}, {place}, {centre}, spot
            UNION ALL
            SELECT id, c0, c1,
                {own},
                [ep0, ep1, nn0, nn1, nx0, nx1]
            FROM {centre}, {place}, spot
        )
        SELECT id, ep0, ep1, nn0, nn1, nx0, nx1 FROM label
        WHERE [ep0, ep1, nn0, nn1, nx0, nx1] <> old
        """,
        before=for_both_ends(
            """
            max(CASE c{i}
                WHEN draft.ep0
                THEN [CAST(draft.pre < centre.pre AS INTEGER), draft.pre, draft.nn0, draft.nx0]
                WHEN draft.ep1
                THEN [CAST(draft.pre < centre.pre AS INTEGER), draft.pre, draft.nn1, draft.nx1]
            END) AS before{i}
            """
        ),
        others=for_both_ends(
            """
            draft.nn{i} + CAST(draft.ep{i} IN (c0, c1) AS INTEGER) AS nn{i},
            CASE
                WHEN draft.ep{i} = c0 AND draft.pre = before0[2] THEN centre.pre
                WHEN draft.ep{i} = c1 AND draft.pre = before1[2] THEN centre.pre
                ELSE draft.nx{i}
            END AS nx{i}
            """
        ),
        own=for_both_ends("coalesce(before{i}[3], 0) + 1, coalesce(before{i}[4], pre)"),
    ),
)

_AFFECTED_NUMBERS = """
    SELECT true AS core, unnest(free || [ep0, ep1]) AS number FROM {centre}
    UNION ALL
    SELECT true, unnest(word) FROM {family}
"""

SETTLE_NUMBERS = (
    Step(
        name="take_numbers",
        means="Take every core number that the update may use or release off the free list.",
        action=Action.DELETE,
        target=SPARE,
        on=("core", "number"),
        select=_AFFECTED_NUMBERS,
    ),
    Step(
        name="free_numbers",
        means="Put those that no edge of the core uses back on the free list.",
        action=Action.INSERT,
        target=SPARE,
        select=fill(
            """
            (
                {affected}
            )
            EXCEPT
            (
                SELECT true, unnest([ep0, ep1]) FROM {draft}
                UNION ALL
                SELECT true, unnest([c0, c1]) FROM {place}
            )
            """,
            affected=_AFFECTED_NUMBERS,
        ),
    ),
)

STEPS = (CHANGE_CORE, PUT_BACK, *SETTLE_NUMBERS)
