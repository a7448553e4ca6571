"""Pictures of what a failure would do."""

from contextlib import suppress
from itertools import chain, pairwise
from typing import Any, Unpack

import networkx as nx

from dynfo.draw.canvas import Picture
from dynfo.draw.scene import Placing, Scene
from dynfo.draw.style import BLUE, INK, PALE, RED, label, number, shade
from dynfo.draw.subject import Failure, Subject
from dynfo.errors import InvalidInput
from dynfo.formats import Name
from dynfo.formats.graph_data import counted

MAX_RANKED = 15
_MAX_IN_FOCUS = 60  # Up to this many cut-off vertices are all kept in view.


def impact(
    graph: Subject, source: Name, target: Name | None = None, **placing: Unpack[Placing]
) -> Picture:
    """The vertices that are cut off, or have longer paths, if the edge `source`-`target` fails.

    Without `target`, the vertex `source` fails. The graph is not changed.
    """
    scene = Scene(graph, **placing)
    network, failure = scene.network, graph.impact(source, target)
    rest, detour = network.copy(), []
    if target is None:
        neighbours = list(dict.fromkeys(nx.to_undirected(network)[source]))
        cut = [edge for edge in network.edges if source in edge]
        ends, what = [source], label(source)
        rest.remove_node(source)
    else:
        ends, cut, neighbours = [source, target], [(source, target)], []
        what = _link(network, source, target)
        rest.remove_edge(source, target)
        with suppress(nx.NetworkXNoPath):
            detour = nx.shortest_path(rest, source, target, weight="weight")
    unreachable = _cut_off(rest, failure)
    groups = [group for group in (neighbours, unreachable) if len(group) <= _MAX_IN_FOCUS]
    named = [*detour, *chain.from_iterable(groups)]
    scene.frame(f"If {what} fails", str(failure), ends + named)
    scene.edges(rest.edges)
    scene.edges(pairwise(detour), BLUE, 3)
    scene.edges(cut, RED, 3, ":")
    colours, keys = _detour_colours(failure, set(unreachable))
    fills = colours | dict.fromkeys(unreachable, RED) | ({source: INK} if target is None else {})
    scene.vertices(fills, ends, named)
    if unreachable:
        keys.insert(0, ("loses a path" if network.is_directed() else "cut off", RED, "o"))
        keys += [] if colours else [("the rest", PALE, "o")]
    if detour:
        keys.insert(0, ("detour", BLUE, "-"))
    if target is None:
        scene.panel.cross(source, INK)
    failed = ("failed", INK, "X") if target is None else ("failed link", RED, ":")
    scene.picture.legend(failed, *keys)
    return scene.labelled()


def critical(graph: Subject, limit: int = 5, **placing: Unpack[Placing]) -> Picture:
    """The links whose failure would hurt most, numbered, above a table of what each would do."""
    if not 1 <= limit <= MAX_RANKED:
        raise InvalidInput(f"a picture ranks 1 to {MAX_RANKED} links, not {limit!r}")
    scene = Scene(graph, **placing)
    network = scene.network
    ranking = [row for row in graph.critical_edges(limit) if row[2] or row[3]]
    links = {(a, b): RED if cut_off else BLUE for a, b, cut_off, _ in ranking}
    ends = [name for link in links for name in link]
    table = [("", "link", "pairs cut off", "pairs with further to go")] if ranking else []
    table += [
        (str(rank), _link(network, a, b), number(cut_off), number(longer))
        for rank, (a, b, cut_off, longer) in enumerate(ranking, 1)
    ]
    caption = f"The worst {len(links)} of {counted(network.size(), 'link')}, failing one at a time."
    caption = caption if links else "No failure of a link changes a distance."
    scene.frame("The failures that hurt most", caption, ends, table)
    scene.edges(network.edges)
    keys = []
    for text, colour in (("cuts some off", RED), ("makes routes longer", BLUE)):
        if chosen := [link for link in links if links[link] == colour]:
            scene.edges(chosen, colour, 4)
            keys.append((text, colour, "-"))
    scene.vertices(dict.fromkeys(ends, "white"), named=ends)
    for rank, (link, colour) in enumerate(links.items(), 1):
        badge = {"boxstyle": "circle,pad=0.25", "fc": colour, "lw": 0}
        scene.panel.write_on(
            link, str(rank), required=True, color="white", weight="bold", bbox=badge
        )
    scene.picture.legend(*keys)
    return scene.labelled(weights=False)


def _link(network: nx.Graph, source: Name, target: Name) -> str:
    return f"{label(source)} {'→' if network.is_directed() else '–'} {label(target)}"


def _cut_off(rest: nx.Graph, failure: Failure) -> list[Name]:
    """The vertices that lose a path. In an undirected graph, the largest part does not count."""
    losers = [name for name, lost, _, _ in failure if lost]
    if rest.is_directed() or not losers:
        return losers
    main = nx.node_connected_component(rest, losers[-1])
    return [name for name in losers if name not in main]


def _detour_colours(
    failure: Failure, cut_off: set[Name]
) -> tuple[dict[Name, Any], list[tuple[str, Any, str]]]:
    """A colour for each vertex with longer paths, and legend entries for the two extremes."""
    counts = {name: further for name, _, further, _ in failure if further and name not in cut_off}
    if not counts:
        return {}, []
    most, least = max(counts.values()), min(counts.values())

    def colour(count: int) -> Any:
        # Orange would be too close to the red of the vertices that are cut off.
        return shade("Purples" if cut_off else "Oranges", 0.3 + 0.55 * count / most)

    keys = [(f"further from {counted(n, 'other')}", colour(n), "o") for n in {most: 0, least: 0}]
    return {name: colour(count) for name, count in counts.items()}, keys
