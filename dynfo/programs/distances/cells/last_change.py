"""The distances that the latest statement changed, worked out when they are read.

The search, run backwards, gives the stored pairs as they were. For each pair that changed there is
a changed arc ab such that its source has moved for b, and its target for a. So it is enough to walk
from those sources or from those targets, whichever are fewer.
"""

from dataclasses import replace

from dynfo.logic import Shape, fill
from dynfo.programs.distances.cells import search_in_cells
from dynfo.programs.distances.cells.climbing import Walk, at_home
from dynfo.programs.distances.readers import subquery
from dynfo.programs.universe.edges import arc_ends

# A filter on the source does not shorten a walk from targets, so those must be few.
_FEW_TARGETS = 32

_BOTH_STATES = """
    (
        SELECT kept.*, CASE WHEN undone.v IS NULL THEN kept.l ELSE undone.l END AS old_l
        FROM {_pair} AS kept LEFT JOIN undone USING (cell, v, x)
    ) AS both_states
"""
# If another session has cut the graph since, an edge that is gone has no cell. Like a rebuild, that
# leaves no change to show.
_CHANGES = """
    WITH earlier AS MATERIALIZED (SELECT {ends}, w FROM {_before}),
    placed AS MATERIALIZED (
        SELECT depth, cell, x, y, stored.w AS old_w, earlier.w, false AS is_along
        FROM {_cell_arc} AS stored JOIN earlier USING (x, y)
    ),
    undo AS MATERIALIZED (
        SELECT * FROM placed WHERE (SELECT count(*) FROM placed) = (SELECT count(*) FROM earlier)
    ),
    {searches},
    undone AS MATERIALIZED (
        {undone}
    ),
    from_tail AS MATERIALIZED (
        {from_tails}
    ),
    to_head AS MATERIALIZED (
        {to_heads}
    ),
    weighed AS MATERIALIZED (
        SELECT x, y, sources.vertices <= targets.vertices AS has_fewer_sources
        FROM undo
        JOIN (SELECT root AS y, count(*) AS vertices FROM to_head GROUP BY root) AS sources
            USING (y)
        JOIN (SELECT root AS x, count(*) AS vertices FROM from_tail GROUP BY root) AS targets
            USING (x)
    ),
    near_source AS MATERIALIZED (
        SELECT DISTINCT id FROM to_head
        WHERE root IN (SELECT y FROM weighed WHERE has_fewer_sources)
    ),
    near_target AS MATERIALIZED (
        SELECT DISTINCT id FROM from_tail
        WHERE root IN (SELECT x FROM weighed WHERE NOT has_fewer_sources)
    ),
    far_source AS MATERIALIZED (SELECT id FROM to_head EXCEPT SELECT id FROM near_source),
    any_target AS MATERIALIZED (SELECT DISTINCT id FROM from_tail)
    {onward}
    UNION ALL
    {back}
    UNION ALL
    {from_afar}
"""


def _moved(walk: Walk, end: str) -> str:
    """Rows (root, id): one end of each changed arc, with the vertices that have moved for it."""
    roots = f"(SELECT DISTINCT {end} AS id FROM undo) AS roots"
    found = replace(walk, keys=("root",)).to_all(at_home(roots, "id AS root", lengths=walk.lengths))
    select = "SELECT root, y AS id\nFROM {found}\nWHERE old_l IS DISTINCT FROM l"
    return fill(select, found=subquery(found, "found"))


def _between(walk: Walk, roots: str, goals: str, condition: str = "true") -> str:
    """The changed distances between the ids in two CTEs, as rows (source, target, old_l, l)."""
    select = """
        SELECT {ends}, old_l, l
        FROM {found}
        JOIN {universe} AS goal ON goal.id = y
        WHERE old_l IS DISTINCT FROM l AND y IN (SELECT id FROM {goals})
    """
    named = (
        f"(SELECT id, name FROM {{universe}} JOIN {roots} USING (id) WHERE {condition}) AS roots"
    )
    cells = f"SELECT ancestor FROM {{_cell}} JOIN {{_home}} USING (cell) JOIN {goals} USING (id)"
    starts = at_home(named, "id", "name", lengths=walk.lengths)
    found = replace(walk, keys=("id", "name")).to_all(starts, cells)
    source, target = ("goal", "found") if walk.backwards else ("found", "goal")
    ends = f"{source}.name AS source, {target}.name AS target"
    return fill(select, ends=ends, found=subquery(found, "found"), goals=goals)


def changed_distances(shape: Shape) -> str:
    """A query for the rows (source, target, old_l, l)."""
    depths = range(shape.depth - 1, -1, -1)
    searches = (
        fill(
            f"undone_{depth} AS MATERIALIZED (\n    {{search}}\n)",
            search=search_in_cells.at_depth(depth, shape, "undo", f"undone_{depth + 1}"),
        )
        for depth in depths
    )
    onward = Walk(shape, lengths=("old_l", "l"), pairs=fill(_BOTH_STATES))
    back, targets = replace(onward, backwards=True), "(SELECT count(*) FROM near_target)"
    return fill(
        _CHANGES,
        ends=arc_ends(shape),
        searches=",\n".join(searches),
        undone="\nUNION ALL ".join(f"SELECT cell, v, x, l FROM undone_{depth}" for depth in depths),
        from_tails=_moved(onward, "x"),
        to_heads=_moved(back, "y") if shape.directed else "SELECT * FROM from_tail",
        onward=_between(onward, "near_source", "any_target"),
        back=_between(back, "near_target", "far_source", f"{targets} <= {_FEW_TARGETS}"),
        from_afar=_between(onward, "far_source", "near_target", f"{targets} > {_FEW_TARGETS}"),
    )
