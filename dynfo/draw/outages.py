"""Pictures of what a failure would do."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, pairwise
from textwrap import shorten
from typing import Any, Protocol, Unpack

import networkx as nx

from dynfo.draw.canvas import Picture
from dynfo.draw.scene import Placing, Scene
from dynfo.draw.style import BLUE, INK, PALE, RED, label, number, shade
from dynfo.draw.subject import Failure, Subject
from dynfo.errors import InvalidInput
from dynfo.formats import Name
from dynfo.formats.graph_data import counted
from dynfo.formats.writers import visible

MAX_RANKED = 15
_MAX_IN_FOCUS = 60  # Up to this many cut-off vertices are all kept in view.
_CONDITION_LENGTH = 50

_FailedEdges = Sequence[tuple[Name, Name, float | None]]  # each with its new weight, if it stays


class _Impact(Failure, Protocol):
    @property
    def _failed_edges(self) -> _FailedEdges: ...


class _Ranking(Protocol):
    def __iter__(self) -> Iterator[Any]: ...
    @property
    def _failed_edges(self) -> Sequence[_FailedEdges]: ...


class _Failing(Subject, Protocol):
    """A graph whose rows can fail too."""

    def impact(
        self,
        source: Name | None,
        target: Name | None,
        *,
        where: str | None = None,
        demand: str | None = None,
    ) -> _Impact: ...

    def critical_edges(
        self, limit: int, *, by: str | None = None, demand: str | None = None
    ) -> _Ranking: ...


def impact(
    graph: _Failing,
    source: Name | None = None,
    target: Name | None = None,
    *,
    where: str | None = None,
    demand: str | None = None,
    **placing: Unpack[Placing],
) -> Picture:
    """The vertices that are cut off, or have longer paths, if the edge `source`-`target` fails.

    Without `target`, the vertex `source` fails. `where` and `demand` are as for `Graph.impact`.
    The graph is not changed.
    """
    scene = Scene(graph, **placing)
    network, failure = scene.network, graph.impact(source, target, where=where, demand=demand)
    vertex = source if target is None else None
    rest, detour, neighbours, lengthened = network.copy(), [], [], []
    if vertex is not None:
        neighbours = list(dict.fromkeys(nx.to_undirected(network)[vertex]))
        cut = [edge for edge in network.edges if vertex in edge]
        ends, title = [vertex], f"If {label(vertex)} fails"
        rest.remove_node(vertex)
    elif source is not None and target is not None:
        ends, cut = [source, target], [(source, target)]
        title = f"If {_link(network, source, target)} fails"
        rest.remove_edge(source, target)
        with suppress(nx.NetworkXNoPath):
            detour = nx.shortest_path(rest, source, target, weight="weight")
    else:
        cut = [(a, b) for a, b, weight in failure._failed_edges if weight is None]
        lengthened = [(a, b) for a, b, weight in failure._failed_edges if weight is not None]
        ends = _few([*dict.fromkeys(chain(*cut, *lengthened))])
        title = f"If the rows where {_condition(where)} fail"
        rest.remove_edges_from(cut)
    unreachable = _cut_off(rest, failure, has_volumes=demand is not None)
    named = [*detour, *_few(neighbours), *_few(unreachable)]
    scene.frame(title, str(failure), ends + named)
    scene.edges(rest.edges)
    scene.edges(pairwise(detour), BLUE, 3)
    scene.edges(lengthened, BLUE, 3, ":")
    scene.edges(cut, RED, 3, ":")
    colours, keys = _detour_colours(failure, set(unreachable), has_volumes=demand is not None)
    fills = colours | dict.fromkeys(unreachable, RED) | ({} if vertex is None else {vertex: INK})
    scene.vertices(fills, ends, named)
    if unreachable:
        is_apart = not network.is_directed() and demand is None
        keys.insert(0, ("cut off" if is_apart else "loses a path", RED, "o"))
        keys += [] if colours else [("the rest", PALE, "o")]
    if detour:
        keys.insert(0, ("detour", BLUE, "-"))
    if lengthened:
        keys.insert(0, ("gets longer", BLUE, ":"))
    if vertex is not None:
        scene.panel.cross(vertex, INK)
        keys.insert(0, ("failed", INK, "X"))
    elif cut:
        keys.insert(0, ("failed link", RED, ":"))
    scene.picture.legend(*keys)
    return scene.labelled()


def critical(
    graph: _Failing,
    limit: int = 5,
    *,
    by: str | None = None,
    demand: str | None = None,
    **placing: Unpack[Placing],
) -> Picture:
    """The links whose failure would hurt most, numbered, above a table of what each would do.

    `by` and `demand` are as for `Graph.critical_edges`.
    """
    if not 1 <= limit <= MAX_RANKED:
        raise InvalidInput(f"a picture ranks 1 to {MAX_RANKED} links, not {limit!r}")
    scene = Scene(graph, **placing)
    network, ranking = scene.network, graph.critical_edges(limit, by=by, demand=demand)
    table, links = [], {}
    ranks: dict[tuple[Name, Name], int] = {}
    for rank, (*failed, cut_off, longer) in enumerate(ranking, 1):
        if not cut_off and not longer:
            break
        name = _link(network, *failed) if by is None else label(failed[0])
        table.append((str(rank), name, number(cut_off), number(longer)))
        for a, b, *_ in [failed] if by is None else ranking._failed_edges[rank - 1]:
            links[a, b] = RED if cut_off else BLUE
            if ranks.get((b, a)) != rank:  # The two ways of a link share one number.
                ranks[a, b] = rank
    if not table:
        caption = "No failure of a link changes a distance."
    elif by is None:
        caption = f"The worst {len(table)} of {counted(network.size(), 'link')}, "
        caption += "failing one at a time."
    else:
        caption = f"The worst {len(table)} by {label(by)}. The rows with one value fail together."
    if table:
        unit, what = "pairs" if demand is None else "volume", "link" if by is None else label(by)
        table.insert(0, ("", what, f"{unit} cut off", f"{unit} with further to go"))
    ends = [name for link in links for name in link]
    scene.frame("The failures that hurt most", caption, ends, table)
    scene.edges(network.edges)
    keys = []
    for text, colour in (("cuts some off", RED), ("makes routes longer", BLUE)):
        if chosen := [link for link in links if links[link] == colour]:
            scene.edges(chosen, colour, 4)
            keys.append((text, colour, "-"))
    scene.vertices(dict.fromkeys(ends, "white"), named=ends)
    for link, rank in ranks.items():
        badge = {"boxstyle": "circle,pad=0.25", "fc": links[link], "lw": 0}
        scene.panel.write_on(
            link, str(rank), required=True, color="white", weight="bold", bbox=badge
        )
    scene.picture.legend(*keys)
    return scene.labelled(weights=False)


def _few(names: list[Name]) -> list[Name]:
    return names if len(names) <= _MAX_IN_FOCUS else []


def _condition(where: str | None) -> str:
    """One short line, without the control characters that SVG cannot hold."""
    return shorten(visible(" ".join(str(where).split())), _CONDITION_LENGTH, placeholder="…")


def _link(network: nx.Graph, source: Name, target: Name) -> str:
    return f"{label(source)} {'→' if network.is_directed() else '–'} {label(target)}"


def _cut_off(rest: nx.Graph, failure: Failure, *, has_volumes: bool) -> list[Name]:
    """The vertices that lose a path. Without directions or demand, the largest part is left out."""
    losers = [name for name, lost, _, _ in failure if lost]
    if rest.is_directed() or has_volumes or not losers:
        return losers
    main = nx.node_connected_component(rest, losers[-1])
    return [name for name in losers if name not in main]


def _detour_colours(
    failure: Failure, cut_off: set[Name], *, has_volumes: bool
) -> tuple[dict[Name, Any], list[tuple[str, Any, str]]]:
    """A colour for each vertex with longer paths, and legend entries for the two extremes."""
    counts = {name: further for name, _, further, _ in failure if further and name not in cut_off}
    if not counts:
        return {}, []
    most, least = max(counts.values()), min(counts.values())

    def colour(count: float) -> Any:
        # Orange would be too close to the red of the vertices that are cut off.
        return shade("Purples" if cut_off else "Oranges", 0.3 + 0.55 * count / most)

    def text(count: float) -> str:
        if has_volumes:
            return f"a volume of {number(count)} goes further"
        return f"further from {counted(int(count), 'other')}"

    keys = [(text(count), colour(count), "o") for count in dict.fromkeys([most, least])]
    return {name: colour(count) for name, count in counts.items()}, keys
