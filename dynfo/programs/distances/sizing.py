"""How many pairs a graph has, before any is computed."""

from dynfo.errors import TooLarge
from dynfo.logic import Shape
from dynfo.logic.tables import Edges
from dynfo.programs.limits import shown_bytes

MOST_CONNECTED = 50_000
MOST_PAIRS = MOST_CONNECTED**2
TOO_MANY_PAIRS = (
    f"the program distances takes {MOST_CONNECTED:,} connected vertices, or as many pairs with a "
    "path in all. If the graph has a small cut, as roads do, use the layout cells with distances "
    "alone. If you only need to know what is connected, maintain clusters"
)
_SAMPLE = 64


def survey(size: int, edges: Edges, shape: Shape) -> tuple[float, float]:
    """The number of pairs with a path, sampled if the graph is directed, and their mean hops."""
    import numpy as np
    from scipy.sparse.csgraph import breadth_first_order, connected_components

    from dynfo.programs.distances.bfs import adjacency, levels

    if not size:
        return 0, 0
    matrix = adjacency(size, edges, directed=shape.directed)
    sample = levels(matrix, range(0, size, -(-size // 8)))
    hops = float(sample[sample >= 0].mean())
    if not shape.directed:
        sizes = np.bincount(connected_components(matrix)[1])
        return float(np.square(sizes.astype(float)).sum()), hops
    # Searches along and against the arcs have the same mean size. In a hierarchy a few vertices
    # reach all others and would skew a sample, so the two largest searches of each are left out.
    roots = np.random.default_rng(0).integers(size, size=_SAMPLE)
    reaches = [
        sorted(len(breadth_first_order(way, root, return_predecessors=False)) for root in roots)
        for way in (matrix, matrix.T.tocsr())
    ]
    return size * max(float(np.mean(reach[:-2])) for reach in reaches), hops


def estimate(size: int, edges: Edges, shape: Shape) -> float:
    pairs, _ = survey(size, edges, shape)
    needed = pairs * (24 if shape.weighted else 12)
    if pairs > MOST_PAIRS:
        raise TooLarge(
            f"a graph of {size:,} vertices is too large (up to {shown_bytes(needed)}): "
            + TOO_MANY_PAIRS
        )
    return needed
