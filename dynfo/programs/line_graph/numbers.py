"""Numbers for the root graph's vertices (core numbers) and for its edges (prelabels).

The least free numbers are taken first, so labels stay short.
"""

from dynfo.logic import Action, Step, fill
from dynfo.programs.line_graph.relations import LINE_LABEL, SPARE

# The four least free core numbers, or prelabels, as a list.
_LEAST_FREE = """
    (
        SELECT min(number, 4)
        FROM (
            SELECT number FROM {spare} WHERE {is_wanted}
            UNION ALL
            SELECT unnest([1, 2, 3, 4]) + coalesce(max(number), -1)
            FROM (
                SELECT number FROM {spare} WHERE {is_wanted}
                UNION ALL
                SELECT {used} FROM {line_label}
            ) AS known
        ) AS free
    )
"""
FREE_CORES = fill(_LEAST_FREE, is_wanted="core", used="greatest(ep0, ep1)")
FREE_PRELABELS = fill(_LEAST_FREE, is_wanted="NOT core", used="pre")

_NUMBERS_OF_MEMBERS = """
    SELECT unnest([false, true, true]) AS core, unnest([pre, ep0, ep1]) AS number
    FROM {line_label} JOIN {member} USING (id)
"""

ARRIVE = (
    Step(
        name="label_lone_vertices",
        means="Each of at most two new vertices is an isolated edge of the root graph.",
        action=Action.INSERT,
        target=LINE_LABEL,
        select=fill(
            """
            SELECT id, pres[k], cores[k + k - 1], cores[k + k], 1, 1, pres[k], pres[k]
            FROM (
                SELECT id, list_position((SELECT min(id, 2) FROM {member}), id) AS k,
                    {prelabels} AS pres,
                    {cores} AS cores
                FROM {member}
            ) AS arrival
            """,
            prelabels=FREE_PRELABELS,
            cores=FREE_CORES,
        ),
    ),
    Step(
        name="take_numbers",
        means="The numbers of the new vertices are no longer free.",
        action=Action.DELETE,
        target=SPARE,
        on=("core", "number"),
        select=_NUMBERS_OF_MEMBERS,
    ),
)

DEPART = (
    Step(
        name="free_numbers",
        means="A removed vertex has no edges by now, so all its numbers become free.",
        action=Action.INSERT,
        target=SPARE,
        select=_NUMBERS_OF_MEMBERS,
    ),
    Step(
        name="drop_labels",
        means="Delete the label of a removed vertex.",
        action=Action.DELETE,
        target=LINE_LABEL,
        on=("id",),
        select="SELECT id FROM {member}",
    ),
)
