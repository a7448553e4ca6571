"""The labels from scratch, by a root graph; or else one of Beineke's forbidden subgraphs."""

from typing import Any

from dynfo.beineke import BEINEKE_NAMES
from dynfo.errors import NotALineGraph
from dynfo.logic.tables import Obstacle, Tables
from dynfo.programs import universe

NOT_A_LINE_GRAPH = "not a line graph"


def reason_for(number: int) -> str:
    graph = f"Beineke's graph {number}, {BEINEKE_NAMES[number]}"
    return f"{NOT_A_LINE_GRAPH}: the witness induces {graph}"


def precompute(store: Tables) -> Obstacle | None:
    import numpy as np

    from dynfo.programs.line_graph.labelling import line_labels
    from dynfo.roots import root_edges

    ids = universe.live_ids(store)
    try:
        ends = root_edges(len(ids), np.searchsorted(ids, universe.undirected_edges(store)))
    except NotALineGraph as error:
        witness = tuple(ids[np.array(list(error.witness))].tolist())
        return Obstacle(reason_for(error.beineke), witness)
    if len(ids):
        store.append("line_label", id=ids, **line_labels(ends.astype(np.int32)))
    return None


def classify_witness(store: Tables, names: list[Any]) -> int | None:
    import networkx as nx

    from dynfo.roots import beineke_witness

    inside = "SELECT source, target FROM {edge} WHERE source{exact} IN $1 AND target{exact} IN $1"
    found = beineke_witness(nx.Graph(store.rows(inside, names)))
    return found[1] if found else None
