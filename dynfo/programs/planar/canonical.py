"""A numbering of the vertices that isomorphic graphs share, and the colours that count in it."""

from dynfo.logic import Kind, Macro, Shape, View, fill


def colours(shape: Shape) -> View:
    """Every graph has this view, so that one without colours can be compared with one with them."""
    select = "SELECT id, CAST(NULL AS VARCHAR) AS colour FROM {universe} WHERE false"
    if shape.coloured:
        select = """
            SELECT id, colour COLLATE "binary" AS colour
            FROM {universe} JOIN {vertex} ON universe.name{exact} = vertex.name
            WHERE colour IS NOT NULL
        """
    return View("_colour", "The vertices that have a colour.", select)


# Sorted by length and then by value, the words are in the order of the breadth-first search.
# In hexadecimal, a colour holds no separator, and no collation takes it for another.
_LEAST_NUMBERING = """
    WITH
    visit AS MATERIALIZED (
        SELECT v, ve, mirrored, x, row_number() OVER (
            PARTITION BY v, ve, mirrored ORDER BY length(word) ASC, word ASC
        ) - 1 AS place
        FROM {canon}
    ),
    numbered AS (
        SELECT v, ve, mirrored,
            list([one.place, two.place] ORDER BY one.place ASC, two.place ASC) AS edges
        FROM visit AS one
        JOIN {arcs} AS link ON link.x = one.x
        JOIN visit AS two USING (v, ve, mirrored)
        WHERE two.x = link.y AND one.place < two.place
        GROUP BY v, ve, mirrored
    ),
    painted AS (
        SELECT v, ve, mirrored,
            string_agg(concat(' ', place, ':', hex(colour)), '' ORDER BY place ASC) AS colours
        FROM visit JOIN {colours} AS coloured ON id = x
        GROUP BY v, ve, mirrored
    )
    SELECT edges, coalesce(colours, '') AS colours
    FROM numbered LEFT JOIN painted USING (v, ve, mirrored)
    ORDER BY edges ASC, colours COLLATE "binary" ASC
    LIMIT 1
"""


def least_numbering(shape: Shape) -> str:
    """One row: the list of `edges`, and as `colours` a text " place:hex" for each that has one.

    It does not read the view `_colour`, which a file of an earlier release lacks.
    """
    own = fill("(\n    {select}\n)", select=colours(shape).select)
    return fill(_LEAST_NUMBERING, canon="{_least_canon}", arcs="{arc}", colours=own)


# The parameter defers binding, so IMPORT DATABASE can create the macro before the views.
# The error is in no subquery, so a caller's CASE can guard against it.
CANONICAL_KEY = Macro(
    "canonical_key",
    "Text that is equal exactly for isomorphic graphs: all the edges and colours, by place.",
    ("other_graph := {graph}",),
    kind=Kind.CATALOG,
    body=fill(
        """
        CASE (SELECT state FROM {other.status} WHERE program = 'planar')
            WHEN 'holds' THEN (
                SELECT concat(array_to_string(
                    list_transform(edges, lambda ends: concat(ends[1], '-', ends[2])), ' '
                ), colours)
                FROM (
                    {numbering}
                ) AS numbering
            )
            ELSE error(concat(
                'dynfo NotInClass: there is no canonical key: ',
                (SELECT reason FROM {other.status} WHERE program = 'planar')
            ))
        END
        """,
        numbering=fill(
            _LEAST_NUMBERING,
            canon="{other._least_canon}",
            arcs="{other.arc}",
            colours="{other._colour}",
        ),
    ),
)
