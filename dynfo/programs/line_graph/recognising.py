"""The labels from scratch, by a root graph; or else one of Beineke's forbidden subgraphs."""

from typing import Any

from dynfo.errors import NotALineGraph
from dynfo.logic.tables import Obstacle, Tables
from dynfo.programs import universe

NOT_A_LINE_GRAPH = "not a line graph"


def precompute(store: Tables) -> Obstacle | None:
    import numpy as np

    from dynfo.programs.line_graph.labelling import line_labels
    from dynfo.roots import BEINEKE_NAMES, root_edges

    ids = universe.live_ids(store)
    try:
        ends = root_edges(len(ids), np.searchsorted(ids, universe.undirected_edges(store)))
    except NotALineGraph as error:
        graph = f"Beineke's graph {error.beineke}, {BEINEKE_NAMES[error.beineke]}"
        witness = tuple(ids[np.array(list(error.witness))].tolist())
        return Obstacle(f"{NOT_A_LINE_GRAPH}: the witness induces {graph}", witness)
    if len(ids):
        store.append("line_label", id=ids, **line_labels(ends.astype(np.int32)))
    return None


def classify_witness(store: Tables, names: list[Any]) -> int | None:
    import networkx as nx

    from dynfo.roots import beineke_witness

    inside = "SELECT source, target FROM {edge} WHERE source{exact} IN $1 AND target{exact} IN $1"
    found = beineke_witness(nx.Graph(store.rows(inside, names)))
    return found[1] if found else None
