"""Pictures of any graph, and of its distances."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Unpack

import networkx as nx

from dynfo.draw.canvas import Picture
from dynfo.draw.scene import Placing, Scene
from dynfo.draw.style import BLUE, GREY, INK, label, number, shade
from dynfo.draw.subject import Subject
from dynfo.formats import Name
from dynfo.formats.graph_data import counted


def plain(graph: Subject, **placing: Unpack[Placing]) -> Picture:
    """The vertices and edges."""
    scene = Scene(graph, **placing)
    network = scene.network
    vertices = "1 vertex" if len(network) == 1 else f"{len(network):,} vertices"
    scene.frame(label(graph.name), f"{vertices}, {counted(network.size(), 'edge')}.")
    scene.edges(network.edges)
    scene.vertices(dict.fromkeys(network, shade("Blues", 0.45)))
    return scene.labelled()


def path(graph: Subject, source: Name, target: Name, **placing: Unpack[Placing]) -> Picture:
    """The shortest path from `source` to `target`."""
    scene = Scene(graph, **placing)
    stops, caption = graph.shortest_path(source, target) or [], "No path."
    if stops:
        caption = f"A shortest path has {counted(len(stops) - 1, 'hop')}"
        if scene.is_weighted:
            caption += f" and length {number(graph.distance(source, target) or 0)}"
        caption += "."
    colours = dict.fromkeys([source, target, *stops], BLUE)
    scene.frame(f"From {label(source)} to {label(target)}", caption, colours)
    scene.edges(scene.network.edges)
    scene.edges(pairwise(stops), BLUE, 4)
    scene.vertices(colours, (source, target), stops)
    return scene.labelled()


def tree(graph: Subject, root: Name, **placing: Unpack[Placing]) -> Picture:
    """The tree of shortest paths from `root`, with each vertex coloured by its distance."""
    scene = Scene(graph, **placing)
    network, lengths = scene.network, graph.distances(root)
    depth = max(lengths.values())

    def as_text(distance: float) -> str:
        return number(distance) if scene.is_weighted else counted(int(distance), "hop")

    def colour(distance: float) -> object:
        return shade("viridis", 1 - distance / (depth or 1))

    kind, within = ("shortest-path", "within") if scene.is_weighted else ("breadth-first", "in")
    caption = f"It reaches {len(lengths):,} of {len(network):,} vertices {within} {as_text(depth)}."
    scene.frame(f"The {kind} tree of {label(root)}", caption, lengths)
    scene.edges(network.edges, GREY, 0.8)
    scene.edges(_tree_edges(network, root, lengths), INK, 2)
    scene.vertices({name: colour(distance) for name, distance in lengths.items()}, [root])
    digits = 6 if scene.is_weighted and depth < 5 else 0
    levels = sorted({round(depth * step / 5, digits) for step in range(6)})
    scene.picture.legend(*((as_text(level), colour(level), "o") for level in levels))
    return scene.labelled()


def _tree_edges(
    network: nx.Graph, root: Name, lengths: Mapping[Name, float]
) -> list[tuple[Name, Name]]:
    """The edges of a shortest-path tree. Ties go to the fewest hops, then to the least parent."""
    tight = nx.empty_graph(filter(lengths.__contains__, network), nx.DiGraph)
    for a in list(tight):
        for b, edge in network[a].items():
            if abs(lengths[a] + edge.get("weight", 1) - lengths[b]) < 5e-7 + lengths[b] * 1e-15:
                tight.add_edge(a, b)
    hops = nx.shortest_path_length(tight, root)
    # Vertices come in the order of their ids, so the first parent to claim a child is its least.
    parents: dict[Name, Name] = {}
    for a, b in tight.edges:
        if hops[b] == hops[a] + 1:
            parents.setdefault(b, a)
    return [(parent, child) for child, parent in parents.items()]
