"""Draws vertices, edges and labels on one panel of a picture."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from dynfo.draw.labels import LabelPlacer
from dynfo.draw.layouts import Places, corners
from dynfo.draw.style import GREY, INK, PALE, SLATE, label, size_in_points, text_style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_LABELS = 64
_MARGIN = 40 + 22j
_LABEL_GAPS = (0, 10, 20, 32, 46, 64, 90, 130)


class View(NamedTuple):
    """The place at a panel's lower left corner, and the number of points per unit of the layout."""

    origin: complex
    zoom: float

    @classmethod
    def around(cls, places: Iterable[complex], size: complex, margin: complex = _MARGIN) -> Self:
        low, high = corners(places)
        span, room = high - low, size - 2 * margin
        zoom = 1 / (max(span.real / room.real, span.imag / room.imag) or 1)
        return cls((low + high - size / zoom) / 2, zoom)

    def on_page(self, places: Iterable[complex]) -> NDArray[Any]:
        points: NDArray[Any] = (np.fromiter(places, complex) - self.origin) * self.zoom
        return points


def _xy(z: complex) -> tuple[float, float]:
    return z.real, z.imag


class Panel:
    """Marks get smaller as more vertices are visible. Later marks lie above earlier ones.

    Vertices that have no place, and their edges, are left out. Labels avoid what is already
    drawn, so add them last.
    """

    def __init__(self, axes: "Axes", size: complex, places: Places, view: View) -> None:
        self._axes, self._places, self._view, self.placer = axes, places, view, LabelPlacer(size)
        seen = self.placer.contains(view.on_page(places.values()))
        self.visible = [name for name, is_seen in zip(places, seen, strict=True) if is_seen]
        room = min(1.0, size.real * size.imag / 60_000)
        self._scale = min(1.0, (40 * room / max(len(self.visible), 1)) ** 0.42)
        self._big_scale = room**0.35 * max(self._scale, 0.3) ** 0.35
        self._radii: dict[Any, float] = {}
        low, high = view.origin, view.origin + size / view.zoom
        axes.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag))
        axes.set_axis_off()

    def _on_page(self, names: Iterable[Any]) -> NDArray[Any]:
        return self._view.on_page(self._places[name] for name in names)

    def _in_places(self, points: NDArray[Any]) -> NDArray[Any]:
        places = points / self._view.zoom + self._view.origin
        return np.stack([places.real, places.imag], axis=-1)

    def faces(self, faces: Iterable[Sequence[Any]], colours: Sequence[Any]) -> None:
        from matplotlib.collections import PolyCollection

        shapes = [[_xy(self._places[name]) for name in face] for face in faces]
        self._axes.add_collection(PolyCollection(shapes, facecolors=colours, alpha=0.22, lw=0))

    def edges(
        self,
        edges: Iterable[Sequence[Any]],
        colour: Any = GREY,
        width: float = 1.2,
        style: str = "-",
        *,
        arrows: bool = False,
    ) -> None:
        """`colour` may be a list, with one for each edge. Labels avoid wide lines."""
        from matplotlib.collections import LineCollection

        shown = [(a, b) for a, b in edges if a in self._places and b in self._places]
        starts, ends = self._on_page(a for a, _ in shown), self._on_page(b for _, b in shown)
        for beside in (2, -2, 2j, -2j) if width > 2 else (0,):
            self.placer.avoid_lines(
                starts + beside, ends + beside, 2 if beside else 0.5 * self._scale
            )
        layer = 2 if width > 2 else 1.5
        width *= self._big_scale if width > 2 else self._scale**0.45
        lines = [(_xy(self._places[a]), _xy(self._places[b])) for a, b in shown]
        self._axes.add_collection(
            LineCollection(lines, colors=colour, linewidths=width, linestyles=style, zorder=layer)
        )
        if arrows:
            self._arrowheads(starts, ends, colour, 2 + 3.5 * self._scale**0.5 + 1.8 * width)

    def _arrowheads(
        self, starts: NDArray[Any], ends: NDArray[Any], colour: Any, size: float
    ) -> None:
        """Draw arrowheads past the middle, clear of the vertex and of an opposite arc's head."""
        from matplotlib.collections import PolyCollection

        along = (ends - starts)[np.abs(ends - starts) > 2 * size]
        centres = starts[np.abs(ends - starts) > 2 * size] + 0.7 * along
        heads = centres[:, None] + np.outer(
            size * along / np.abs(along), [0.5, -0.5 + 0.4j, -0.3, -0.5 - 0.4j]
        )
        self.placer.avoid_dots(
            centres, np.full(len(centres), size / 2), np.full(len(centres), size)
        )
        shapes = list(self._in_places(heads))
        self._axes.add_collection(PolyCollection(shapes, facecolors=colour, lw=0, zorder=2))

    def vertices(
        self,
        colours: Mapping[Any, Any],
        emphasised: Collection[Any] = (),
        named: Collection[Any] = (),
    ) -> None:
        """Vertices with no colour are pale. `emphasised` are large, and `named` at least medium."""
        rank = dict.fromkeys(named, 1) | dict.fromkeys(emphasised, 2)
        names = sorted(self._places, key=lambda name: (rank.get(name, 0), name in colours))
        plain = 90 * self._scale**2
        sizes = [plain, max(plain, 42 * self._big_scale**2), 130 * self._big_scale**2]
        rims = [0.6 * self._scale, 0.6, 1.4 * self._big_scale]
        ranks = np.array([rank.get(name, 0) for name in names], dtype=int)
        areas = np.take(sizes, ranks)
        self._axes.scatter(
            [self._places[name].real for name in names],
            [self._places[name].imag for name in names],
            s=areas,
            facecolors=[colours.get(name, PALE) for name in names],
            edgecolors=[INK if name in colours or name in rank else SLATE for name in names],
            linewidths=np.take(rims, ranks).tolist(),
            zorder=3,
        )
        radii = areas**0.5 / 2
        self._radii = dict(zip(names, radii.tolist(), strict=True))
        self.placer.dots = self._on_page(names)
        self.placer.avoid_dots(self.placer.dots, radii, np.where(ranks, 300, plain))
        for name in filter(self._places.__contains__, emphasised):
            self.placer.reserve(self._on_page([name])[0], self._radii[name] * (1.4 + 1.4j))

    def dots(self, colours: Mapping[Any, Any], emphasised: Collection[Any]) -> None:
        """Draw the vertices of an inset: only the coloured and the emphasised ones."""
        for names, area, rim in ((colours, 3, 0), (emphasised, 22, 0.8)):
            z = np.array([self._places[name] for name in names], dtype=complex)
            fills = [colours.get(name, PALE) for name in names]
            self._axes.scatter(
                z.real, z.imag, area, facecolors=fills, ec=INK, lw=rim, zorder=1.8 + 2 * rim
            )

    def cross(self, name: Any, colour: Any) -> None:
        if name in self._places:
            size, place = 17 * self._big_scale, _xy(self._places[name])
            self._axes.plot(*place, "o", c="white", ms=size, zorder=4)
            self._axes.plot(*place, "X", c=colour, ms=size, mew=0, zorder=4)
            self._radii[name] = size / 2

    def border(self) -> None:
        from matplotlib.patches import Rectangle

        card = Rectangle((0, 0), 1, 1, fc="white", ec=GREY, lw=0.7, zorder=0, clip_on=False)
        card.set_transform(self._axes.transAxes)
        self._axes.add_patch(card)

    def outline(self, view: View, size: complex) -> None:
        """Draw a box around the region that another panel shows."""
        from matplotlib.patches import Rectangle

        box = Rectangle(_xy(view.origin), *_xy(size / view.zoom), fill=False, ec=INK, lw=0.9)
        self._axes.add_patch(box).set_zorder(4)

    def names(self, names: Iterable[Any], *, bold: bool = False, faint: bool = False) -> None:
        """Label vertices. If a label does not fit, it moves away, or if `faint` is left out."""
        style = {"size": 7.5, "color": SLATE} if faint else {"size": 9.5 if bold else 8.5}
        for name in names:
            gaps = [self._radii[name] + 1 + out for out in _LABEL_GAPS[: 1 if faint else None]]
            weight = "bold" if bold else "normal"
            max_cost = 6 if faint else np.inf
            self.write(self._places[name], label(name), gaps, max_cost, weight=weight, **style)

    def write_on(
        self,
        edge: Sequence[Any],
        text: str,
        share: float = 0.5,
        *,
        required: bool = False,
        **style: Any,
    ) -> None:
        """Label an edge `share` of the way along it, if there is room or the text is `required`."""
        a, b = (self._places[name] for name in edge)
        gaps = [4.0 + out for out in _LABEL_GAPS[: None if required else 1]]
        self.write(a + share * (b - a), text, gaps, np.inf if required else 20, **style)

    def write(
        self,
        place: complex,
        text: str,
        gaps: Sequence[float],
        max_cost: float = np.inf,
        **style: Any,
    ) -> None:
        """Write at one of the `gaps` from the place. Distant text gets a line to the place."""
        [anchor] = self._view.on_page([place])
        if not self.placer.contains(anchor):
            return
        backing = {"boxstyle": "round,pad=0.1", "fc": "white", "alpha": 0.8, "lw": 0}
        note = self._axes.annotate(
            text,
            _xy(place),
            (0, 0),
            textcoords="offset points",
            zorder=5,
            **text_style(**{"size": 8.5, "ha": "center", "va": "center", "bbox": backing} | style),
        )
        size = size_in_points(note) + (5 + 5j if "bbox" in style else 0)
        centre = self.placer.place(anchor, size, gaps, max_cost)
        if centre is None:
            note.remove()
            return
        note.set_position(_xy(centre - anchor))
        low, high = centre - size / 2, centre + size / 2
        nearest = complex(*np.clip(_xy(anchor), _xy(low), _xy(high)))
        if abs(nearest - anchor) > gaps[0] + 6:
            leader = np.array([anchor, nearest])
            self._axes.plot(*self._in_places(leader).T, c=INK, lw=0.6, zorder=2.5)
            self.placer.avoid_lines(leader[:1], leader[1:], 6)
