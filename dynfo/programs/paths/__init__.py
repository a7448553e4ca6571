"""The paths of every breadth-first tree, kept as one word (a list of ids) for each pair.

Mehta, Dynamic Complexity of Planar 3-connected Graph Isomorphism, section 4.2.
The word from x up to the root v is their lexicographically least shortest path, so each part of it
is the word of some pair too. New words are put together from such parts.
"""

from math import sqrt

from dynfo.logic import Event, Shape, fill
from dynfo.logic.model import EDGE_EVENTS
from dynfo.logic.tables import Edges, Tables
from dynfo.programs import universe
from dynfo.programs.distances.relations import BFS_EDGE
from dynfo.programs.distances.sizing import survey
from dynfo.programs.full_program import FullProgram
from dynfo.programs.limits import only_plain
from dynfo.programs.paths import steps
from dynfo.programs.paths.relations import PATH, REROUTE, ROUTE, SHORTEST_PATH
from dynfo.progress import progress

_ROOTS_AT_ONCE = 45
_ROUTES = fill(
    """
    INSERT INTO {route}
    WITH RECURSIVE
    roots AS (SELECT id AS v FROM {_live} WHERE id >= $1 AND id < $2),
    tree AS MATERIALIZED (
        {parents}
    ),
    grown(v, x, word) AS (
        SELECT v, v, [v] FROM roots
        UNION ALL
        SELECT v, tree.y, [tree.y] || word FROM grown JOIN tree USING (v, x)
    )
    SELECT * FROM grown ORDER BY x // 45, v, x
    """,
    parents=fill(BFS_EDGE.select, touched="JOIN roots ON roots.v = child.v"),
)


def _precompute(store: Tables) -> None:
    for start in progress("paths", range(0, universe.size_of(store), _ROOTS_AT_ONCE)):
        store.write(_ROUTES, start, start + _ROOTS_AT_ONCE)


def _estimate(size: int, edges: Edges, shape: Shape) -> float:
    pairs, hops = survey(size, edges, shape)
    return pairs * (20 + 4 * hops)


PROGRAM: FullProgram = FullProgram(
    name="paths",
    needs=("distances",),
    relations=(ROUTE, REROUTE),
    wide=(PATH,),
    wide_rows=lambda n: n**3 * (1 + sqrt(n)),
    readers=(SHORTEST_PATH,),
    max_vertices=5_000,
    steps={
        Event.VERTEX_INSERT: (steps.ADD_ROOTS,),
        Event.VERTEX_DELETE: (steps.REMOVE_ROOTS,),
        Event.EDGE_INSERT: (steps.OVER_NEW_EDGE, steps.REGROW, *steps.WRITE),
        Event.EDGE_DELETE: (steps.AROUND_OLD_EDGE, steps.REGROW, *steps.WRITE),
        Event.EDGE_UPDATE: (steps.REGROW, *steps.WRITE),
    },
    table_steps={
        Event.VERTEX_INSERT: steps.LONE_PATHS[1:],
        Event.VERTEX_DELETE: steps.LONE_PATHS[:1],
        **dict.fromkeys(EDGE_EVENTS, PATH.rewrite(steps.CHANGED_PATHS)),
    },
    variant=only_plain(lambda: PROGRAM),
    estimate=_estimate,
    precompute=_precompute,
    seconds_per_row={"route": 2e-6},
)
