"""Morgan's labels for a whole root graph."""

import numpy as np

from dynfo.logic.tables import Edges


def line_labels(ends: Edges) -> dict[str, Edges]:
    """The columns of `line_label` after `id`, for these root edges. Edge i gets prelabel i.

    >>> line_labels(np.array([[0, 1], [1, 2]]))["nx1"].tolist()
    [1, 1]
    """
    vertices = ends.ravel()
    order = np.argsort(vertices, kind="stable")  # It groups the edges by root vertex.
    degree = np.bincount(vertices)
    first = (np.cumsum(degree) - degree)[vertices[order]]
    following = first + (np.arange(len(order)) - first + 1) % degree[vertices[order]]
    successor = np.empty_like(order)
    successor[order] = order[following] // 2
    fields = {"pre": np.arange(len(ends), dtype=np.int32)}
    for name, values in (("ep", vertices), ("nn", degree[vertices]), ("nx", successor)):
        fields[f"{name}0"], fields[f"{name}1"] = values.astype(np.int32).reshape(-1, 2).T.copy()
    return fields
