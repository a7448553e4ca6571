"""Cases for the steps of a refresh. Each replaces the whole graph again and again."""

from random import Random

import networkx as nx

from dynfo.harness.case import REFRESH, REFRESH_CLIENT, Case, Op, Round
from dynfo.harness.corners import Corner
from dynfo.roots import beineke_witness


def _glued(one: nx.Graph, other: nx.Graph, shared: int) -> nx.Graph:
    """The two graphs, with their first vertices in common."""
    return nx.compose(one, nx.relabel_nodes(other, lambda v: v if v < shared else v + len(one)))


def _stacked(size: int, seed: int) -> nx.Graph:
    """A triangulation with many separating triangles, in which a depth-first search must fork."""
    graph, faces, rng = nx.cycle_graph(3), [(0, 1, 2), (0, 1, 2)], Random(seed)
    for v in range(3, size):
        a, b, c = faces.pop(rng.randrange(min(len(faces), 3)))
        nx.add_star(graph, [v, a, b, c])
        faces += (a, b, v), (a, c, v), (b, c, v)
    return graph


def _around_polyhedra() -> list[nx.Graph]:
    wheel, apart = nx.wheel_graph(5), nx.Graph([(0, 2), (0, 3), (1, 2), (1, 3), (2, 3)])
    return [
        *(nx.octahedral_graph(), nx.cubical_graph(), nx.complete_graph(4), nx.frucht_graph()),
        *(nx.complete_bipartite_graph(3, 3), nx.complete_graph(5), nx.diamond_graph()),
        *(_glued(wheel, wheel, shared) for shared in (0, 1, 2)),
        _glued(apart, apart, 2),
        *(nx.icosahedral_graph(), nx.petersen_graph(), nx.cycle_graph(3)),
        *(_stacked(size, size) for size in (11, 14, 17)),
    ]


def _around_line_graphs() -> list[nx.Graph]:
    atlas = nx.graph_atlas_g()
    roots = [root for root in atlas[3:150] if nx.is_connected(root) and root.size() <= 7]
    small = [nx.line_graph(root) for root in roots + roots[:9] * 4]
    forbidden = (g for g in atlas[:209] if (w := beineke_witness(g)) and len(w[0]) == len(g))
    padded = (nx.disjoint_union(graph, nx.cycle_graph(3)) for graph in forbidden)
    return [*padded, nx.empty_graph(1), nx.disjoint_union_all([*small, nx.empty_graph(2)])]


_GALLERIES = {"planar": _around_polyhedra, "line_graph": _around_line_graphs}


# One program is due while the other holds, or is violated. In the end there are many claws.
_BOTH = Corner(
    "one of two",
    ("planar", "line_graph"),
    nx.wheel_graph(5),
    "+ 1 3, refresh; - 1 3, refresh; - 1 2, - 3 4, refresh; + 1 2, + 3 4, refresh; "
    "- 1, refresh; + 7, + 8, + 9, refresh; + 7 0, + 8 0, + 9 0, + 9 5, + 9 6, refresh",
).case("views", REFRESH_CLIENT)


def galleries(programs: tuple[str, ...]) -> list[Case]:
    return [*(_gallery(programs, seed) for seed in range(2)), _BOTH]


def _gallery(programs: tuple[str, ...], seed: int) -> Case:
    """The seed decides the order of the vertices, and with it the searches and the pivots."""
    rng, rounds, names = Random(seed), list[Round](), list[int]()
    for graph in _GALLERIES[programs[-1]]():
        ops = [Op("remove_node", (name,)) for name in names]
        names = rng.sample(range(len(graph)), len(graph))
        name_of = dict(zip(graph, names, strict=True))
        ops += [Op("add_node", (name,)) for name in names]
        ops += [Op("add_edge", (name_of[a], name_of[b])) for a, b in graph.edges]
        rounds.append((*ops, REFRESH))
    rounds.insert(1, (REFRESH,))  # With nothing due, inside the class or outside it.
    return Case(
        f"gallery seed {seed}", programs, "views", REFRESH_CLIENT, (), (), (*rounds, (REFRESH,))
    )
