"""Steps that refuse bad rows. An error in a step takes the whole statement back.

That no edge or vertex is there twice follows from their keys, which each back end enforces.
"""

from dynfo.logic import Action, Event, Shape, Step, fill
from dynfo.programs import lengths

MAX_NAME_LENGTH = 1000


BAD_EDGES = Step(
    name="refuse_bad_edges",
    means="The graph is simple: no NULL end, no loop, and each edge once.",
    action=Action.REFUSE,
    routine=False,
    select="""
        SELECT CASE
            WHEN source = target THEN 'a loop at ' || source || ' is no edge of a simple graph'
            ELSE 'a vertex name cannot be NULL'
        END AS message
        FROM {inserted}
        WHERE source IS NULL OR target IS NULL OR source = target
    """,
)

_BAD_WEIGHTS = Step(
    name="refuse_bad_weights",
    means="A weight is a number from 0 to 10^12.",
    action=Action.REFUSE,
    routine=False,
    select=f"""
        SELECT 'the weight of the edge ' || source || ' - ' || target || CASE
            WHEN weight IS NULL THEN ' is missing (NULL)'
            WHEN weight < 0 THEN ' is negative (' || weight || ')'
            ELSE ' is too large (' || weight || ')'
        END || '; weights run from 0 to 10^12' AS message
        FROM {{inserted}}
        WHERE weight IS NULL OR weight < 0 OR weight > {lengths.MAX_WEIGHT}
    """,
)


def of_edges(shape: Shape, event: Event) -> tuple[Step, ...]:
    if event is Event.EDGE_DELETE:
        return ()
    return (BAD_EDGES, _BAD_WEIGHTS) if shape.weighted else (BAD_EDGES,)


BAD_VERTICES = Step(
    name="refuse_bad_vertices",
    means="A name is not NULL, not overlong, and there once.",
    action=Action.REFUSE,
    select=fill(
        """
        SELECT CASE
            WHEN name IS NULL THEN 'a vertex name cannot be NULL'
            ELSE 'a vertex name is longer than {longest} characters'
        END AS message
        FROM {inserted}
        WHERE name IS NULL OR length(CAST(name AS VARCHAR)) > {longest}
        """,
        longest=str(MAX_NAME_LENGTH),
    ),
)

RENAMING = Step(
    name="refuse_renaming",
    means="A name is what a vertex is known by, so it stays.",
    action=Action.REFUSE,
    select="""
        SELECT 'a vertex cannot be renamed; update its edges to the new name, then delete it'
            AS message
        FROM {deleted} ANTI JOIN {inserted} USING (name)
    """,
)
