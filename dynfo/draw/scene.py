"""Lays out a picture of a graph. A small answer is enlarged, with the whole graph as an inset."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice, product
from typing import Any, TypedDict

import networkx as nx
import numpy as np

from dynfo.draw.canvas import Picture, Table
from dynfo.draw.labels import within
from dynfo.draw.layouts import Places, corners, induced, located, stress_layout
from dynfo.draw.panel import MAX_LABELS, View
from dynfo.draw.style import GREY, SLATE, number
from dynfo.draw.subject import Coordinates, Subject, drawable

_SURROUNDINGS = 35  # A close-up shows at least this many other vertices.
_MAX_CLOSE_UP = 40  # A longer route is easy to see in the layout of the whole graph.
_MAX_WEIGHTS = 40
_MAX_FAINT_LABELS = 40


class Placing(TypedDict, total=False):
    """`coordinates` maps names to (x, y), in place of the graph's own. If it is empty, a layout
    is computed. `degrees` says whether they are longitude and latitude; by default it is guessed.
    """

    coordinates: Coordinates | None
    degrees: bool | None


class Scene:
    """Call `frame`, draw edges and then vertices, and take the picture from `labelled`."""

    def __init__(
        self, graph: Subject, *, coordinates: Coordinates | None = None, degrees: bool | None = None
    ) -> None:
        self.network = network = drawable(graph)
        given = graph.coordinates() if coordinates is None else coordinates
        self._located = located(network, given, degrees) if len(given) else None
        self._unplaced = sum(name not in given for name in network) if self._located else 0
        self.is_weighted = graph.weighted
        self._highlighted: dict[tuple[Any, Any], Any] = {}

    def frame(self, title: str, caption: str, focus: Iterable[Any] = (), table: Table = ()) -> None:
        """Begin the picture. All vertices in `focus` will be visible."""
        whole = self._located or stress_layout(self.network)
        focus = list(dict.fromkeys(focus))
        near = self._located is None and _close_up(self.network, focus)
        places = near or whole
        wanted = near or _crop(whole, focus)
        if near:
            caption += f" Shown are {len(near):,} of the {len(whole):,} vertices."
        if self._unplaced:
            caption += f" Coordinates are missing for {self._unplaced:,}, whose places are guessed."
        self.picture = Picture(title, caption, wanted or whole, zoomed=bool(wanted), table=table)
        size = self.picture.panel_size
        self._inset = None
        if wanted:
            low, high = corners(whole.values())
            shape = min(max((high - low).imag / ((high - low).real or 1), 0.4), 1.2)
            small = 125 * complex(shape**-0.5, shape**0.5)
            view, corner = _view_and_inset_corner(wanted, places, size, small)
            self.panel = self.picture.panel(places, view=view)
            self.panel.placer.reserve(corner + small / 2, small)
            self._inset = self.picture.inset(whole, corner, small)
            self._inset.edges(self.network.edges)
            if near:
                self._inset.edges(induced(self.network, list(near)).edges, SLATE, 2)
            else:
                self.panel.border()
                self._inset.outline(view, size)
        else:
            self.panel = self.picture.panel(places)

    def edges(
        self,
        edges: Iterable[Sequence[Any]],
        colour: Any = GREY,
        width: float = 1.2,
        style: str = "-",
    ) -> None:
        """Draw edges. Wide edges mark the answer, and are drawn in the inset too."""
        pairs = [(a, b) for a, b in edges]
        self.panel.edges(pairs, colour, width, style, arrows=self.network.is_directed())
        if width > 2:
            self._highlighted |= dict.fromkeys(pairs, colour)
            if self._inset:
                self._inset.edges(pairs, colour, width)

    def vertices(
        self, colours: Mapping[Any, Any], emphasised: Sequence[Any] = (), named: Sequence[Any] = ()
    ) -> None:
        seen = set(self.panel.visible)
        self._emphasised = list(dict.fromkeys(filter(seen.__contains__, emphasised)))[:MAX_LABELS]
        others = [name for name in dict.fromkeys(named) if name in seen and name not in emphasised]
        self._named = _evenly_spaced(others, 30 if len(others) <= 30 else 14)
        self.panel.vertices(colours, self._emphasised, self._named)
        if self._inset:
            self._inset.dots(colours, self._emphasised)

    def labelled(self, *, weights: bool = True) -> Picture:
        """Write the names and weights that there is room for, the most needed first."""
        panel, network = self.panel, self.network
        panel.names(self._emphasised, bold=True)
        panel.names(self._named)
        done = {*self._emphasised, *self._named}
        rest = [name for name in panel.visible if name not in done]
        is_small = len(network) <= MAX_LABELS
        if is_small:
            panel.names(rest)
        if weights and self.is_weighted:
            self._write_weights()
        # In a large graph, text names help the reader to find a place, but numbers do not.
        is_few = len(panel.visible) <= MAX_LABELS
        if not is_small and (is_few or (rest and isinstance(rest[0], str))):
            rest.sort(key=network.degree, reverse=True)
            panel.names(rest[: MAX_LABELS if is_few else _MAX_FAINT_LABELS], faint=True)
        return self.picture

    def _write_weights(self) -> None:
        network, seen = self.network, set(self.panel.visible)
        others = [edge for edge in network.edges if seen.issuperset(edge)]
        chosen = [*self._highlighted] if len(self._highlighted) <= _MAX_WEIGHTS else []
        written = set()
        for a, b in chain(chosen, others if len(others) <= _MAX_WEIGHTS else ()):
            key = (a, b) if network.is_directed() else frozenset((a, b))
            if key not in written and seen.issuperset(key):
                written.add(key)
                is_shared = network.is_directed() and network.has_edge(b, a)
                self.panel.write_on(
                    (a, b),
                    number(network[a][b]["weight"]),
                    0.7 if is_shared else 0.5,
                    size=7.5,
                    style="italic",
                    color=self._highlighted.get((a, b), SLATE),
                )


def _evenly_spaced(names: Sequence[Any], most: int) -> Sequence[Any]:
    step = -(-len(names) // most) or 1
    return names[step // 2 :: step]


def _close_up(network: nx.Graph, focus: Sequence[Any]) -> Places | None:
    """A new layout of the focus and its surroundings, which overlap others in the whole layout.

    The first vertex of the focus is placed to the left of the second.
    """
    count = len(focus) + max(_SURROUNDINGS, len(focus))
    if not 0 < len(focus) <= _MAX_CLOSE_UP or 2 * count > len(network):
        return None
    around = network.to_undirected(as_view=True)
    near = list(islice(chain.from_iterable(_bfs_layers(around, focus)), count))
    part = induced(around, near)
    if nx.number_connected_components(part) > 2:
        return None
    places = stress_layout(part)
    is_backwards = places[focus[0]].real > places[near[1]].real
    return {name: -z for name, z in places.items()} if is_backwards else places


def _bfs_layers(network: nx.Graph, names: Sequence[Any]) -> Iterable[Sequence[Any]]:
    seen = set(names)
    while names:
        yield names
        names = list(dict.fromkeys(b for a in names for b in network[a] if b not in seen))
        seen.update(names)


def _crop(places: Places, focus: Sequence[Any]) -> Places | None:
    """The focus and the vertices nearest to it on the page, unless that is most of the page."""
    if not focus or len(places) <= MAX_LABELS:
        return None
    middle = sum(corners(places[name] for name in focus)) / 2
    nearest = sorted(places, key=lambda name: abs(places[name] - middle))[:_SURROUNDINGS]
    wanted = {name: places[name] for name in (*focus, *nearest)}
    (low, high), (start, end) = corners(wanted.values()), corners(places.values())
    return wanted if 0 < abs(high - low) < 0.6 * abs(end - start) else None


def _view_and_inset_corner(
    wanted: Places, places: Places, size: complex, inset: complex
) -> tuple[View, complex]:
    """The closest view in which the inset hides nothing wanted, and the corner that hides least."""
    spare, margin = size - inset, 36 + 28j
    choices = []
    for share in np.arange(1, 0, -0.04):
        for right, top in product((1, 0), (0, 1)):
            corner = complex(right * spare.real, top * spare.imag)
            away = (1 - share) * complex((1 - right) * size.real, (1 - top) * size.imag)
            origin, zoom = View.around(wanted.values(), share * size)
            view = View(origin - away / zoom, zoom)
            middle = corner + inset / 2
            if not within(view.on_page(wanted.values()), middle, inset + margin).any():
                hidden = within(view.on_page(places.values()), middle, inset).sum()
                choices.append((hidden, view, corner))
        if choices:
            break
    return min(choices, key=lambda choice: choice[0])[1:]
