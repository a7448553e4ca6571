"""The bulk rule: a search within each cell whose overlay has changed, from the deepest cells up.

It serves a statement of many edges, and a directed edge that goes or gets longer. A suspect is a
pair that had a shortest path over an edge of the overlay that is now longer. All other pairs can
only get closer, so the search starts from their old distances and visits what it improves.
"""

from dynfo.logic import Action, Kind, Shape, Step, fill
from dynfo.programs.distances.cells.relations import (
    CHANGE,
    PAIR,
    changed_ways,
    no_path,
    overlay,
    pairs_in,
)
from dynfo.programs.distances.search import keyed

_SEED = """
    SELECT cell, v, x, CAST(min(l) AS {length_type}) AS l
    FROM (
        SELECT suspect.cell, suspect.v, suspect.x, min(bound.l + overlay.l) AS l
        FROM suspect
        JOIN overlay ON overlay.cell = suspect.cell AND overlay.x = suspect.x
        LEFT JOIN bound ON bound.cell = suspect.cell AND bound.v = suspect.v AND bound.x = overlay.v
        GROUP BY suspect.cell, suspect.v, suspect.x
        UNION ALL
        SELECT cell, v, x, offer
        FROM crossing
        ANTI JOIN (SELECT cell, v, x AS tail FROM suspect) AS unsure USING (cell, v, tail)
        WHERE offer < coalesce(l, {no_path})
    ) AS offers
    GROUP BY cell, v, x
    HAVING min(l) IS NOT NULL
"""
_ROUND = """
    SELECT cell, v, x, CAST(offer.l AS {length_type})
    FROM (
        SELECT known.cell, known.v, overlay.x, min(known.l + overlay.l) AS l
        FROM {frontier} AS known JOIN overlay ON overlay.cell = known.cell AND overlay.v = known.x
        GROUP BY known.cell, known.v, overlay.x
    ) AS offer
    JOIN bound USING (cell, v, x)
    WHERE offer.l < coalesce(bound.l, {no_path})
"""

# `crossing` has each member v with each changed edge that was, or may be, on a shortest path of
# its own. The outer joins keep their order, so that no two whole cells are joined.
_SEARCH = """
    WITH changed AS MATERIALIZED (
        {changed}
    ),
    own AS MATERIALIZED (
        {own}
    ),
    crossing AS MATERIALIZED (
        SELECT changed.cell, to_tail.v, changed.v AS tail, changed.x, to_head.l,
            to_tail.l + changed.l AS offer, coalesce(old_l < changed.l, changed.l IS NULL) AS grows
        FROM changed
        JOIN own AS to_tail ON to_tail.cell = changed.cell AND to_tail.x = changed.v
        LEFT JOIN own AS to_head
            ON to_head.cell = changed.cell AND to_head.v = to_tail.v AND to_head.x = changed.x
        WHERE to_tail.l + least(old_l, changed.l) <= coalesce(to_head.l, {no_path})
    ),
    suspect AS MATERIALIZED (
        SELECT DISTINCT lost.cell, lost.v, onward.x
        FROM (SELECT DISTINCT cell, v, x, l FROM crossing WHERE grows) AS lost
        JOIN own AS onward ON onward.cell = lost.cell AND onward.v = lost.x
        LEFT JOIN own AS whole
            ON whole.cell = lost.cell AND whole.v = lost.v AND whole.x = onward.x
        WHERE lost.l + onward.l = coalesce(whole.l, -1)
    ),
    bound AS MATERIALIZED (
        SELECT parent, cell, v, x, own.l AS old_l, CASE WHEN suspect.v IS NULL THEN own.l END AS l
        FROM own SEMI JOIN crossing USING (cell, v) LEFT JOIN suspect USING (cell, v, x)
    ),
    overlay AS MATERIALIZED (
        {overlay}
    ),
    found AS (
        {search}
    )
    SELECT {depth} AS depth, parent, cell, v, x, old_l, coalesce(found.l, bound.l) AS l,
        false AS is_along
    FROM bound LEFT JOIN found USING (cell, v, x)
    WHERE old_l IS DISTINCT FROM coalesce(found.l, bound.l)
"""

WRITE = Step(
    name="move_pairs",
    means="Write the distances that changed.",
    action=Action.UPDATE,
    target=PAIR,
    select="SELECT depth, cell, v, x, l FROM {_change}",
    on=PAIR.key,
    sets=("l",),
    narrowing="kept.cell IN (SELECT DISTINCT cell FROM {_change})",
)


def at_depth(depth: int, shape: Shape, arcs: str, pairs: str = "{_change}") -> str:
    """Rows as in `_change`, given the changed `arcs` and the changed `pairs` of the level below."""
    select = fill(
        _SEARCH,
        changed=changed_ways(depth, shape, arcs, pairs),
        own=pairs_in("changed", depth),
        overlay=overlay("crossing", depth, shape),
        search=keyed(_SEED, _ROUND, ("cell", "v", "x")),
    )
    return fill(select, depth=str(depth), no_path=no_path(shape))


def _steps(shape: Shape, arcs: str, *, for_one_edge: bool = False) -> list[Step]:
    means = "Search the cells at one depth in which an edge of the overlay has changed."
    return [
        Step(
            f"search_{depth}",
            means,
            Action.INSERT,
            CHANGE,
            at_depth(depth, shape, arcs),
            kind=Kind.BULK,
            for_one_edge=for_one_edge,
            joins_in_memory=True,
        )
        for depth in reversed(range(shape.depth))
    ]


def steps(shape: Shape, *, grows: bool) -> list[Step]:
    for_one_edge = grows and shape.directed
    test = "EXISTS (SELECT 1 FROM {latest} WHERE many)"
    if for_one_edge:
        test = "NOT is_along OR coalesce(old_w < w, w IS NULL)"
    arcs = f"(SELECT * FROM {{_arc_change}} WHERE {test}) AS arcs"
    return _steps(shape, arcs, for_one_edge=for_one_edge)


def from_nothing(shape: Shape) -> list[Step]:
    """Given the pairs of the graph without edges, these steps give those of `_cell_arc`."""
    as_new = "CAST(NULL AS {length_type}) AS old_w, false AS is_along"
    arcs = f"(SELECT *, {as_new} FROM {{_cell_arc}} WHERE w IS NOT NULL) AS arcs"
    return [*_steps(shape, arcs), WRITE, Step("clear_change", "", Action.CLEAR, CHANGE)]
