"""Places labels inside a panel, so that they never overlap and cover as little as possible.

Lengths are in points from the panel's lower left corner. Positions and sizes are complex numbers.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Below and above come first, as they need the least width.
_SIDES = np.exp(2j * np.pi * np.array([12, 4, 0, 8, 14, 10, 2, 6, 13, 11, 3, 5, 15, 9, 1, 7]) / 16)
_PADDING = 3 + 1.5j
_COST_PER_POINT_OF_GAP = 1.5
_COST_OF_CROSSING = 80  # The line to a distant label passes under another label.
_COST_OF_OTHER_VERTEX = 4  # The label is so near another vertex that it could be misread.


def within(points: NDArray[Any], centre: Any, size: complex) -> NDArray[Any]:
    apart = points - centre
    inside: NDArray[Any] = (abs(apart.real) < size.real / 2) & (abs(apart.imag) < size.imag / 2)
    return inside


class LabelPlacer:
    """Holds the cost of covering each square point of a panel, and the boxes that are reserved."""

    def __init__(self, size: complex) -> None:
        self._size = size
        self._costs = np.zeros((int(size.real) + 1, int(size.imag) + 1))
        self._sums: NDArray[Any] | None = None
        self.dots: NDArray[Any] = np.zeros(0, complex)
        self._reserved: list[tuple[complex, complex]] = []

    def contains(self, points: Any) -> Any:
        x, y = np.real(points), np.imag(points)
        return (x >= 0) & (x <= self._size.real) & (y >= 0) & (y <= self._size.imag)

    def avoid_lines(self, starts: NDArray[Any], ends: NDArray[Any], cost: float) -> None:
        """Charge a label `cost` for each point of these lines that it covers."""
        lengths = np.abs(ends - starts)
        counts = np.clip(lengths / 2, 1, 500).astype(int)
        line = np.repeat(np.arange(len(starts)), counts)
        share = (np.arange(len(line)) - (np.cumsum(counts) - counts)[line] + 0.5) / counts[line]
        self._add(starts[line] + share * (ends - starts)[line], cost * (lengths / counts)[line])

    def avoid_dots(self, centres: NDArray[Any], radii: NDArray[Any], costs: NDArray[Any]) -> None:
        for offset in (0, *_SIDES[:8]):
            self._add(centres + offset * radii, costs / 4)

    def _add(self, points: NDArray[Any], costs: NDArray[Any]) -> None:
        inside = self.contains(points)
        cells = points[inside].real.astype(int), points[inside].imag.astype(int)
        np.add.at(self._costs, cells, costs[inside])
        self._sums = None

    def reserve(self, centre: complex, size: complex) -> None:
        self._reserved.append((centre, size))

    def place(
        self, anchor: complex, size: complex, gaps: Iterable[float], max_cost: float = np.inf
    ) -> complex | None:
        """Reserve the cheapest free box at one of `gaps` from the anchor, and return its centre.

        A gap of 0 is on the anchor. Returns None if no free box is within `max_cost`.
        """
        size += _PADDING
        gap = np.repeat(list(gaps), len(_SIDES))
        side = np.resize(_SIDES, len(gap))
        across, up = (2 * side.real).clip(-1, 1), (2 * side.imag).clip(-1, 1)
        outward = across * size.real + 1j * up * size.imag
        centres = anchor + gap * side + np.where(gap > 0, outward / 2, 0)
        low, high = centres - size / 2, centres + size / 2
        free = self.contains(low) & self.contains(high)
        leaders = anchor + np.outer(gap * side, np.linspace(0.2, 1, 9))
        crossings = np.zeros(len(gap))
        for centre, other in self._reserved:
            if centre != anchor:
                crossings += (gap > gap[0]) & within(leaders, centre, other).any(axis=1)
            free &= ~within(centres, centre, size + other)
        if not free.any():
            return None
        costs = self._cost_within(low[free], high[free])
        costs += _COST_PER_POINT_OF_GAP * (gap[free] - gap[0]) + _COST_OF_CROSSING * crossings[free]
        others = self.dots[within(self.dots, anchor, 2 * size + 60 + 60j) & (self.dots != anchor)]
        too_near = within(others[:, None], centres[free], size + (2 + 2j) * (gap[0] + 3))
        costs += _COST_OF_OTHER_VERTEX * too_near.any(axis=0)
        if costs.min() > max_cost:
            return None
        best = complex(centres[free][costs.round(3).argmin()])
        self.reserve(best, size)
        return best

    def _cost_within(self, low: NDArray[Any], high: NDArray[Any]) -> NDArray[Any]:
        if self._sums is None:
            self._sums = np.pad(self._costs.cumsum(0).cumsum(1), ((1, 0), (1, 0)))
        left, bottom = low.real.astype(int), low.imag.astype(int)
        right, top = high.real.astype(int) + 1, high.imag.astype(int) + 1
        sums = self._sums
        cost: NDArray[Any] = sums[right, top] - sums[left, top] - sums[right, bottom]
        cost += sums[left, bottom]
        return cost
