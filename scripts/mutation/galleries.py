"""Cases for the steps of a refresh. Each replaces the whole graph again and again."""

from random import Random

import networkx as nx

from dynfo.harness.case import REFRESH, REFRESH_CLIENT, Case, Op
from dynfo.roots import beineke_witness


def _glued(one: nx.Graph, other: nx.Graph, shared: int) -> nx.Graph:
    """The two graphs, with their first vertices in common."""
    return nx.compose(one, nx.relabel_nodes(other, lambda v: v if v < shared else v + len(one)))


def _around_polyhedra() -> list[nx.Graph]:
    wheel, apart = nx.wheel_graph(5), nx.Graph([(0, 2), (0, 3), (1, 2), (1, 3), (2, 3)])
    return [
        *(nx.octahedral_graph(), nx.cubical_graph(), nx.complete_graph(4), nx.frucht_graph()),
        *(nx.complete_bipartite_graph(3, 3), nx.complete_graph(5), nx.diamond_graph()),
        *(_glued(wheel, wheel, shared) for shared in (0, 1, 2)),
        _glued(apart, apart, 2),
        *(nx.icosahedral_graph(), nx.dodecahedral_graph(), nx.petersen_graph()),
        *(nx.truncated_cube_graph(), nx.circulant_graph(12, [1, 2]), nx.cycle_graph(3)),
    ]


def _around_line_graphs() -> list[nx.Graph]:
    atlas = nx.graph_atlas_g()
    roots = [root for root in atlas[3:150] if nx.is_connected(root) and root.size() <= 7]
    small = [nx.line_graph(root) for root in roots + roots[:9] * 4]
    forbidden = (g for g in atlas[:209] if (w := beineke_witness(g)) and len(w[0]) == len(g))
    padded = (nx.disjoint_union(graph, nx.cycle_graph(3)) for graph in forbidden)
    return [nx.disjoint_union_all([*small, nx.empty_graph(2)]), *padded, nx.empty_graph(1)]


_GALLERIES = {"planar": _around_polyhedra, "line_graph": _around_line_graphs}


def gallery(programs: tuple[str, ...], seed: int) -> Case:
    """The seed decides the order of the vertices, and with it the searches and the pivots."""
    rng, rounds, names = Random(seed), [], list[int]()
    for graph in _GALLERIES[programs[-1]]():
        ops = [Op("remove_node", (name,)) for name in names]
        names = rng.sample(range(len(graph)), len(graph))
        name_of = dict(zip(graph, names, strict=True))
        ops += [Op("add_node", (name,)) for name in names]
        ops += [Op("add_edge", (name_of[a], name_of[b])) for a, b in graph.edges]
        rounds.append((*ops, REFRESH))
    return Case(f"gallery seed {seed}", programs, "views", REFRESH_CLIENT, (), (), tuple(rounds))
