from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from dynfo.draw.layouts import stress_layout, tutte_layout
from dynfo.programs.planar.polyhedra import embed


@pytest.mark.parametrize(
    "graph",
    [nx.complete_graph(4), nx.wheel_graph(9), nx.icosahedral_graph(), nx.tutte_graph()],
    ids=str,
)
def test_inner_faces_are_convex_and_turn_one_way_so_no_edges_cross(graph):
    faces = embed(graph).faces
    places = tutte_layout(faces)
    turns = []
    for face in faces[1:]:
        corners = np.array([places[name] for name in face])
        sides = np.roll(corners, -1) - corners
        turns += list(np.angle(np.roll(sides, -1) / sides))
    assert len(set(np.sign(turns))) == 1
    assert abs(sum(turns)) == pytest.approx(2 * np.pi * len(faces[1:]))


def test_twins_and_components_keep_apart():
    parts = [nx.star_graph(8), nx.complete_graph(5), nx.path_graph(2), nx.empty_graph(3)]
    places = stress_layout(nx.disjoint_union_all(parts))
    assert len(places) == 19
    assert min(abs(a - b) for a, b in combinations(places.values(), 2)) > 0.4


@pytest.mark.slow
def test_a_grid_with_more_vertices_than_pivots_unfolds():
    grid = nx.grid_2d_graph(20, 20)
    places = stress_layout(grid)
    assert max(abs(places[a] - places[b]) for a, b in grid.edges) < 2
    assert abs(places[0, 0] - places[19, 19]) > 25


@pytest.mark.parametrize(
    "graph", [nx.karate_club_graph(), nx.gnm_random_graph(30, 45, 1), nx.ladder_graph(8)], ids=str
)
def test_no_edge_runs_through_another_vertex(graph):
    places = stress_layout(graph)
    for a, b in graph.edges:
        line = np.linspace(places[a], places[b], 200)
        assert min(abs(line - places[v]).min() for v in graph if v not in (a, b)) > 0.05


def test_a_graph_too_dense_for_that_keeps_its_shape():
    places = stress_layout(nx.complete_graph(20)).values()
    assert all(0.1 < abs(a - b) < 4 for a, b in combinations(places, 2))
