"""Deterministic layouts. A place is the position of a vertex, as a complex number x + yi."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import spsolve
from tqdm import tqdm

from dynfo.draw.subject import Coordinates
from dynfo.errors import InvalidInput

Places = dict[Any, complex]

_PIVOTS = 150  # vertices whose distances to all others stand in for those of all pairs
_STRESS_ROUNDS = 120
_PLANAR_ROUNDS = 40
_CLEARANCE = 0.2  # between a vertex and the edges of others, in lengths of an edge
_MAX_CLEARED_EDGES = 200


def corners(places: Iterable[complex]) -> tuple[complex, complex]:
    """The lower left and upper right corners of the places' bounding box."""
    z = np.array(list(places) or [0j])
    return complex(z.real.min(), z.imag.min()), complex(z.real.max(), z.imag.max())


def located(graph: nx.Graph, coordinates: Coordinates, degrees: bool | None = None) -> Places:
    """Places from coordinates. A vertex with none goes among its neighbours, or below the map.

    By default the coordinates count as `degrees` if all are valid longitudes and latitudes, and
    some have a fraction.
    """
    known = [name for name in graph if name in coordinates]
    if not known:
        raise InvalidInput("the coordinates are for none of the graph's vertices")
    x, y = np.array([_point(name, coordinates[name]) for name in known]).T
    if degrees is None:
        degrees = bool(abs(x).max() <= 180 and abs(y).max() <= 90 and np.any([x % 1, y % 1]))
    if degrees:
        if abs(y).max() > 90:
            raise InvalidInput(f"{abs(y).max():g} is no latitude; give the longitude as x")
        if np.ptp(x % 360) < min(np.ptp(x), 180):  # The map lies across the date line.
            x = x % 360
        x = x * np.cos(np.radians((y.min() + y.max()) / 2))
    places: Places = dict(zip(known, (x + 1j * y).tolist(), strict=True))
    return places if len(places) == len(graph) else _place_the_rest(graph, places)


def _point(name: Any, point: Sequence[float]) -> tuple[float, float]:
    with suppress(TypeError, ValueError, LookupError, OverflowError):
        x, y = float(point[0]), float(point[1])
        if abs(x) < 1e100 and abs(y) < 1e100:
            return x, y
    raise InvalidInput(f"the coordinates of {name!r} are not two finite numbers: {point!r}")


def _place_the_rest(graph: nx.Graph, places: Places) -> Places:
    """Put each vertex without a place at the mean of its neighbours.

    Components in which no vertex has a place get a stress layout below the others.
    """
    graph = graph.to_undirected(as_view=True)
    parts = (part for part in nx.connected_components(graph) if not places.keys().isdisjoint(part))
    anchored = set().union(*parts)
    low, high = corners(places.values())
    width = abs(high - low) or 1
    if free := [name for name in graph if name in anchored and name not in places]:
        matrix = nx.to_scipy_sparse_array(graph, [*free, *places], weight=None, dtype=float)
        forces, count = csgraph.laplacian(matrix).tocsc(), len(free)
        pulls = -forces[:count, count:] @ np.array(list(places.values()))
        z = spsolve(forces[:count, :count].astype(complex), pulls)
        z += 0.005 * width * np.exp(2.4j * np.arange(count))  # A leaf would hide its neighbour.
        places = places | dict(zip(free, z.tolist(), strict=True))
    if rest := stress_layout(induced(graph, [name for name in graph if name not in anchored])):
        start, end = corners(rest.values())
        scale = width / max(abs(end - start), 20)
        corner = complex(start.real, end.imag + 1)
        places = places | {name: low + (z - corner) * scale for name, z in rest.items()}
    return places


def induced(graph: nx.Graph, names: Sequence[Any]) -> nx.Graph:
    """Unlike `subgraph`, this keeps the order of the names, so layouts are repeatable."""
    part = nx.empty_graph(names)
    part.add_edges_from(edge for edge in graph.edges(names, data=True) if edge[1] in part)
    return part


def stress_layout(graph: nx.Graph) -> Places:
    """Match distances on the page to those in the graph. Components go in rows, largest first."""
    if not graph:
        return {}
    names, matrix = list(graph), _lengths(graph)
    _, labels = csgraph.connected_components(matrix, directed=False)
    members = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
    parts = sorted(members, key=len, reverse=True)
    rounds = len(graph) * _STRESS_ROUNDS
    bar_format = "{l_bar}{bar}| {elapsed}<{remaining}"
    with tqdm(
        desc="Laying out", total=rounds, leave=False, disable=None, delay=1, bar_format=bar_format
    ) as bar:
        shapes = [_stress(matrix[part][:, part], bar.update) for part in parts]
    shapes = [z - complex(z.real.min(), z.imag.max()) for z in shapes]
    sizes = [(z.real.max() + 1, 1 - z.imag.min()) for z in shapes]
    row_width = max(sizes[0][0], 1.5 * sum(w * h for w, h in sizes) ** 0.5)
    if len(parts[0]) > 0.7 * len(graph):  # One component dominates, so it gets a whole row.
        row_width = sizes[0][0]
    places: Places = {}
    x = top = bottom = 0.0
    for part, shape, (width, height) in zip(parts, shapes, sizes, strict=True):
        if x + width > row_width:
            x, top = 0.0, bottom
        places |= zip((names[i] for i in part), (shape + complex(x, top)).tolist(), strict=True)
        x, bottom = x + width, min(bottom, top - height)
    return places


def _lengths(graph: nx.Graph) -> sparse.csr_array:
    """The drawn length of each edge, about 1. Weights count less in a small, labelled graph."""
    index = {name: i for i, name in enumerate(graph)}
    rows = [(index[a], index[b], float(w)) for a, b, w in graph.edges(data="weight", default=1)]
    tails, heads, weights = np.array(rows).reshape(-1, 3).T
    usual = np.median(weights[weights > 0]) if weights.any() else 1
    lengths = np.minimum(weights / usual, 30) + 0.05 + min(60 / len(graph), 1.5)
    lengths /= lengths.mean() if rows else 1
    ends = tails.astype(np.int32), heads.astype(np.int32)
    matrix = sparse.csr_array((lengths, ends), shape=(len(graph), len(graph)))
    return matrix.maximum(matrix.T).tocsr()


def _stress(matrix: sparse.csr_array, advance: Callable[[int], object]) -> NDArray[Any]:
    """Classical scaling, then stress majorisation over the edges and the paths to some pivots."""
    size = matrix.shape[0]
    if size < 3:
        advance(size * _STRESS_ROUNDS)
        return np.arange(size, dtype=complex)
    random = np.random.default_rng(0)
    pivots = np.sort(random.permutation(size)[:_PIVOTS])
    distances = csgraph.shortest_path(matrix, indices=pivots).T
    squares = distances**2 - (distances**2).mean(axis=0)
    axes, scales, _ = np.linalg.svd(squares - squares.mean(axis=1)[:, None], full_matrices=False)
    z = axes[:, 0] * scales[0] ** 0.5 + 1j * axes[:, 1] * scales[1] ** 0.5
    z *= distances.mean() / np.abs(z[:, None] - z[pivots]).mean()
    z += random.normal(0, 0.1, (size, 2)) @ [1, 1j]  # This separates coincident vertices.

    # A far pivot stands for the vertices around it too.
    weights = np.where(
        distances > 1, np.minimum(distances, size / len(pivots)) / distances.clip(1) ** 2, 0
    )
    (ends, others), lengths = matrix.nonzero(), matrix.data
    edge_weights = 1 / lengths.clip(0.3) ** 2
    totals = weights.sum(axis=1) + np.bincount(ends, edge_weights)
    pushes = (weights * distances).astype(np.float32)
    for _ in range(_STRESS_ROUNDS):
        coarse = z.astype(np.complex64)  # Single precision is enough here, and faster.
        shares = pushes / np.maximum(np.abs(coarse[:, None] - coarse[pivots]), 1e-3)
        pulls = np.einsum("ij,j", weights - shares, z[pivots]) + z * shares.sum(axis=1, dtype=float)
        np.add.at(pulls, ends, edge_weights * (z[others] + lengths * _unit(z[ends] - z[others])))
        z = 0.2 * z + 0.8 * pulls / totals
        advance(size)
    if len(ends) <= 2 * _MAX_CLEARED_EDGES:
        z = _push_off_edges(z, ends[ends < others], others[ends < others])
    z -= z.mean()
    # Turn the drawing so that its longest axis is horizontal.
    turned: NDArray[Any] = z * np.exp(-0.5j * np.angle((z**2).sum()))
    return turned


def _push_off_edges(z: NDArray[Any], tails: NDArray[Any], heads: NDArray[Any]) -> NDArray[Any]:
    """Move each vertex away from edges that pass through it and would look incident to it."""
    for _ in range(60):
        along = z[heads] - z[tails]
        # Each vertex relative to each edge: the real part is along it, the imaginary part across.
        offset = (z[:, None] - z[tails]) * _unit(along).conj()
        beside = (offset.real > 0.01) & (offset.real < abs(along) - 0.01)
        shortfall = np.maximum(_CLEARANCE - abs(offset.imag), 0) * beside
        pushes = 0.3j * np.copysign(shortfall, offset.imag) * _unit(along)
        z = z + pushes.sum(axis=1)
        for end in (tails, heads):
            np.subtract.at(z, end, pushes.sum(axis=0) / 2)
    return z


def _unit(z: NDArray[Any]) -> NDArray[Any]:
    unit: NDArray[Any] = z / np.maximum(np.abs(z), 1e-9)
    return unit


def tutte_layout(faces: Sequence[Sequence[Any]]) -> Places:
    """Tutte's drawing of a 3-connected planar graph, with the first face outside.

    Any positive edge weights give convex faces and no crossing. Equal weights crowd the middle, so
    each round raises the weights of the edges of large faces.
    """
    names = list(dict.fromkeys(name for face in faces for name in face))
    index = {name: i for i, name in enumerate(names)}
    outer, size = len(faces[0]), len(names)
    darts = [  # each edge once for each direction, with the face that it bounds
        (index[face[i - 1]], index[name], number)
        for number, face in enumerate(faces)
        for i, name in enumerate(face)
    ]
    tails, heads, face_of = np.array(darts).T
    z = np.zeros(size, dtype=complex)
    z[:outer] = -1j * np.exp(2j * np.pi * (np.arange(outer) + 0.5) / outer)
    springs = np.ones(len(darts))
    for _ in range(_PLANAR_ROUNDS):
        matrix = sparse.csr_array((springs, (tails, heads)), shape=(size, size))
        forces = csgraph.laplacian(matrix + matrix.T).tocsc()
        z[outer:] = spsolve(
            forces[outer:, outer:].astype(complex), -forces[outer:, :outer] @ z[:outer]
        )
        areas = np.abs(np.bincount(face_of, (z[tails].conj() * z[heads]).imag))
        strain = areas[face_of] * np.abs(z[tails] - z[heads])
        springs = springs**0.9 * (strain / strain.mean()).clip(1e-3) ** 0.15
    return dict(zip(names, z.tolist(), strict=True))
