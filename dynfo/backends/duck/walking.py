"""The view `distance` in the layout `cells`, so that a filter on either name shortens the work.

A walk from the source gives its distances to all targets, and one from the target those from all
sources. Either is right for any pair, but only the walk from the filtered end is quick, and SQL
cannot ask which end that is. In a cross product DuckDB holds one row of the smaller side as a
constant, and `vector_type` tells which side that is. The lateral join then walks once from each
distinct end that was chosen.
"""

from dynfo.logic import Shape, View, fill
from dynfo.programs.distances import readers
from dynfo.programs.distances.cells.climbing import Walk

_PAIRS = """
    SELECT source, target, l
    FROM (
        SELECT source, target, is_back,
            CASE WHEN is_back THEN v ELSE x END AS goal,
            CASE WHEN is_back THEN x ELSE v END AS root,
            CASE WHEN is_back THEN x_cell ELSE v_cell END AS root_cell,
            CASE WHEN is_back THEN x_depth ELSE v_depth END AS root_depth
        FROM (
            SELECT *, vector_type(x) = 'CONSTANT_VECTOR' AS is_back
            FROM ({vertices}) AS sources(source, v, v_depth, v_cell),
                ({vertices}) AS targets(target, x, x_depth, x_cell)
        ) AS product
    ) AS asked
    JOIN LATERAL (
        {walks}
    ) AS found ON found.y = goal
"""
_VERTICES = (
    "SELECT name, id, depth, cell FROM {universe} JOIN {_home} USING (id) JOIN {_live} USING (id)"
)
_START = "SELECT root_depth AS depth, root_cell AS cell, root AS y, CAST(0 AS {length_type}) AS l"


def distance(shape: Shape) -> View:
    walks = Walk(shape).to_all(_START)
    if shape.directed:
        walks = fill(
            "({onward})\nUNION ALL\n({back})",
            onward=Walk(shape).to_all(f"{_START} WHERE NOT is_back"),
            back=Walk(shape, backwards=True).to_all(f"{_START} WHERE is_back"),
        )
    return readers.distance(shape, fill(_PAIRS, vertices=_VERTICES, walks=walks))
