"""Where the vertices go. A place is a complex number, and the same graph gets the same places."""

from collections.abc import Sequence
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import spsolve

Places = dict[Any, complex]

_PIVOTS = 150
_STRESS_ROUNDS = 120
_PLANAR_ROUNDS = 40


def spread(graph: nx.Graph) -> Places:
    """Distance on the page follows distance in the graph. Components lie in rows, largest first."""
    if not graph:
        return {}
    names = list(graph)
    matrix = nx.to_scipy_sparse_array(graph, weight=None, format="csr")
    count, labels = csgraph.connected_components(matrix, directed=False)
    parts = sorted((np.flatnonzero(labels == n) for n in range(count)), key=len, reverse=True)
    shapes = [_stress(matrix[part][:, part]) for part in parts]
    shapes = [z - complex(z.real.min(), z.imag.max()) for z in shapes]
    sizes = [(z.real.max() + 1, 1 - z.imag.min()) for z in shapes]
    row_width = max(sizes[0][0], 1.5 * sum(w * h for w, h in sizes) ** 0.5)
    places: Places = {}
    x = top = bottom = 0.0
    for part, shape, (width, height) in zip(parts, shapes, sizes, strict=True):
        if x + width > row_width:
            x, top = 0.0, bottom
        places |= zip((names[i] for i in part), (shape + complex(x, top)).tolist(), strict=True)
        x, bottom = x + width, min(bottom, top - height)
    return places


def _stress(matrix: sparse.csr_array) -> NDArray[Any]:
    """Classical scaling, then stress majorisation over the edges and the hops to some pivots."""
    size = matrix.shape[0]
    if size < 3:
        return np.arange(size, dtype=complex)
    random = np.random.default_rng(0)
    pivots = np.sort(random.permutation(size)[:_PIVOTS])
    hops = csgraph.shortest_path(matrix, unweighted=True, indices=pivots).T
    squares = hops**2 - (hops**2).mean(axis=0)
    axes, scales, _ = np.linalg.svd(squares - squares.mean(axis=1)[:, None], full_matrices=False)
    z = axes[:, 0] * scales[0] ** 0.5 + 1j * axes[:, 1] * scales[1] ** 0.5
    z *= hops.mean() / np.abs(z[:, None] - z[pivots]).mean()
    z += random.normal(0, 0.1, (size, 2)) @ [1, 1j]  # Twins would stay on one spot.

    # A far pivot stands for the vertices around it too.
    weights = np.where(hops > 1, np.minimum(hops, size / len(pivots)) / hops.clip(1) ** 2, 0)
    ends, others = matrix.nonzero()
    totals = weights.sum(axis=1) + np.bincount(ends)
    for _ in range(_STRESS_ROUNDS):
        pulls = (weights * (z[pivots] + hops * _unit(z[:, None] - z[pivots]))).sum(axis=1)
        np.add.at(pulls, ends, z[others] + _unit(z[ends] - z[others]))
        z = 0.2 * z + 0.8 * pulls / totals
    z -= z.mean()
    widest_across: NDArray[Any] = z * np.exp(-0.5j * np.angle((z**2).sum()))
    return widest_across


def _unit(z: NDArray[Any]) -> NDArray[Any]:
    unit: NDArray[Any] = z / np.maximum(np.abs(z), 1e-9)
    return unit


def convex(faces: Sequence[Sequence[Any]]) -> Places:
    """Tutte's drawing of a 3-connected planar graph, with the first face outside.

    Any positive springs give convex faces and no crossing. Equal ones crowd the middle, so those
    beside large faces are tightened, round after round.
    """
    names = list(dict.fromkeys(name for face in faces for name in face))
    index = {name: i for i, name in enumerate(names)}
    rim, size = len(faces[0]), len(names)
    darts = [
        (index[face[i - 1]], index[name], number)
        for number, face in enumerate(faces)
        for i, name in enumerate(face)
    ]
    tails, heads, sides = np.array(darts).T
    z = np.zeros(size, dtype=complex)
    z[:rim] = -1j * np.exp(2j * np.pi * (np.arange(rim) + 0.5) / rim)
    springs = np.ones(len(darts))
    for _ in range(_PLANAR_ROUNDS):
        matrix = sparse.csr_array((springs, (tails, heads)), shape=(size, size))
        forces = csgraph.laplacian(matrix + matrix.T).tocsc()
        z[rim:] = spsolve(forces[rim:, rim:].astype(complex), -forces[rim:, :rim] @ z[:rim])
        areas = np.abs(np.bincount(sides, (z[tails].conj() * z[heads]).imag))
        strain = areas[sides] * np.abs(z[tails] - z[heads])
        springs = springs**0.9 * (strain / strain.mean()).clip(1e-3) ** 0.15
    return dict(zip(names, z.tolist(), strict=True))
