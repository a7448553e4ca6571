"""Fills the tables of `planar` from scratch.

networkx finds the embedding, which gives `rotation` and `boundary`. `trail` then follows from the
distances in `level`.
"""

from dynfo.logic import Shape, fill
from dynfo.logic.tables import Edges, Obstacle, Tables
from dynfo.programs import universe
from dynfo.programs.distances.sizing import survey
from dynfo.progress import progress

_TARGETS_AT_ONCE = 264  # a multiple of the 24 by which `_TRAILS` sorts its rows into blocks

# The canonical paths to the targets x that meet a condition. At each vertex, such a path takes the
# first turn that leads nearer x. In `toward`, the edge vu leads nearer x. In `hop`, the path that
# begins with vu goes on to w. `grown` builds each path backwards from its last edge.
_TRAILS = """
    WITH RECURSIVE
    near AS MATERIALIZED (SELECT * FROM {level} WHERE {condition}),
    toward AS MATERIALIZED (
        SELECT here.v, arc.y AS u, here.x
        FROM near AS here
        JOIN {arc} ON arc.x = here.v
        JOIN near AS next ON next.v = arc.y AND next.x = here.x AND next.l + 1 = here.l
    ),
    hop AS MATERIALIZED (
        SELECT one.v, one.u, mirrored, one.x,
            arg_min(two.u, {turn}(word, one.v, two.u)) AS w, min({turn}(word, one.v, two.u)) AS turn
        FROM toward AS one
        JOIN toward AS two ON two.v = one.u AND two.x = one.x
        JOIN {rotation} ON rotation.v = one.u
        GROUP BY one.v, one.u, mirrored, one.x
    ),
    grown(v, u, mirrored, x, parent, turns) AS (
        SELECT v, u, unnest([false, true]), x, v, CAST([] AS INTEGER[]) FROM toward WHERE u = x
        UNION ALL
        SELECT hop.v, hop.u, mirrored, x, parent, [turn] || turns
        FROM grown JOIN hop USING (mirrored, x)
        WHERE hop.u = grown.v AND hop.w = grown.u
    )
    SELECT * FROM grown ORDER BY x // 24, v // 24, v, x
"""


def trails_among(condition: str) -> str:
    """The rows of `trail` for the targets x that meet the condition."""
    return fill(_TRAILS, condition=condition)


def precompute(store: Tables) -> Obstacle | None:
    """Fill the empty tables, or return why the graph is not planar and 3-connected."""
    import networkx as nx

    from dynfo.programs.planar.polyhedra import embed

    graph = nx.empty_graph(universe.live_ids(store).tolist())
    graph.add_edges_from(universe.undirected_edges(store).tolist())
    found = embed(graph, store.value("SELECT witness FROM {program} WHERE name = 'planar'") or ())
    if isinstance(found, Obstacle):
        return found
    store.write(
        "INSERT INTO {rotation} "
        "SELECT v, unnest([false, true]), unnest([word, list_reverse(word)]) "
        "FROM (SELECT unnest(?) AS v, unnest(?) AS word)",
        list(found.rotations),
        list(found.rotations.values()),
    )
    numbers = list(range(len(found.faces)))
    store.write("INSERT INTO {boundary} SELECT unnest(?), unnest(?)", numbers, found.faces)
    insert = f"INSERT INTO {{trail}} {trails_among('x >= $1 AND x < $2')}"
    for start in progress("planar", range(0, max(graph) + 1, _TARGETS_AT_ONCE)):
        store.write(insert, start, start + _TARGETS_AT_ONCE)
    return None


def estimate(size: int, edges: Edges, shape: Shape) -> float:
    """The bytes that `trail` would take.

    A pair has a row for each orientation and each first edge of a shortest path, taken as 3.5 in
    all. A row has about 25 bytes, and 4 more for each turn.
    """
    pairs, hops = survey(size, edges, shape)
    return pairs * 3.5 * (25 + 4 * hops)
