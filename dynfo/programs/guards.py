"""Steps that refuse bad rows. An error in a step takes the whole statement back."""

from dynfo.logic import Action, Step, fill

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
        UNION ALL
        SELECT 'the edge ' || least(source, target) || ' - ' || greatest(source, target)
            || ' would be there twice; give each edge once, either way round'
        FROM {edge}
        WHERE source IN (SELECT unnest([source, target]) FROM {inserted}) AND source <> target
        GROUP BY least(source, target), greatest(source, target)
        HAVING min(rowid) < max(rowid)
    """,
)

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
        UNION ALL
        SELECT 'the vertex ' || name || ' would be there twice'
        FROM {vertex} SEMI JOIN {inserted} USING (name)
        GROUP BY name
        HAVING min(rowid) < max(rowid)
        """,
        longest=str(MAX_NAME_LENGTH),
    ),
)

AMBIGUOUS_UPDATE = Step(
    name="refuse_ambiguous_update",
    means="DuckDB stores one of the values that UPDATE ... FROM finds for a row, but reports all.",
    action=Action.REFUSE,
    select="""
        SELECT 'the UPDATE gives one edge several new values, such as ' || source || ' - ' || target
            AS message
        FROM {inserted} ANTI JOIN {edge} USING (source, target)
    """,
)

RENAMING = Step(
    name="refuse_renaming",
    means="A name is what a vertex is known by, so it stays.",
    action=Action.REFUSE,
    select="""
        SELECT 'a vertex cannot be renamed; update its edges to the new name, then delete it'
            AS message
        FROM {inserted}
    """,
)
