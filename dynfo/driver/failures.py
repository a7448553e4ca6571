"""The answers about failures: the impact of one, and a ranking of all."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dynfo.driver.demand import Traffic
from dynfo.formats import Name
from dynfo.formats.graph_data import counted
from dynfo.tabular import Tabular

if TYPE_CHECKING:  # SciPy is slow to import.
    from dynfo.programs.distances.failures.detours import Losses

_MILLION = 10**6

# A number of pairs, which is an int, or with a demand a volume, which may be a float.
Amount = Any
# The ends of an edge, and its weight after a failure. An edge that is lost has None.
FailedEdge = tuple[Name, Name, float | None]


class Effect(NamedTuple):
    """How many vertices one no longer reaches, how many are further, and its longest detour.

    With a demand the first two are volumes. In a weighted graph the last is a length.
    """

    name: Name
    cut_off_from: Amount
    further_from: Amount
    extra_hops: float


class CriticalEdge(NamedTuple):
    source: Name
    target: Name
    cut_off: Amount
    longer: Amount


class CriticalKey(NamedTuple):
    key: Any
    cut_off: Amount
    longer: Amount


class Scale(NamedTuple):
    """How whole numbers are turned back into the lengths and volumes that the user gave."""

    weighted: bool
    unit: int  # of length, in millionths
    traffic: Traffic | None

    def length(self, units: float) -> float:
        millionths = int(units) * self.unit
        return millionths / _MILLION if millionths % _MILLION else millionths // _MILLION

    def amounts(self, counts: NDArray[Any]) -> list[Amount]:
        """Numbers of pairs, or with a demand their volumes."""
        listed: list[int] = counts.tolist()
        return [self.traffic.volume(count) if self.traffic else count for count in listed]


class Ranking(list[Any], Tabular):
    """Edges as they are stored, or values of a column, with the greatest (cut_off, longer) first.

    The rows are (source, target, cut_off, longer), or with `by` (key, cut_off, longer).
    """

    columns: Sequence[str] = CriticalEdge._fields
    _by: str | None = None
    _has_volumes = False
    _failed_edges: Sequence[Sequence[FailedEdge]] = ()  # with `by`, those of each row

    def __str__(self) -> str:
        if not self:
            return "No edge is ranked." if self._by is None else f"No {self._by} is ranked."
        *failed, cut_off, longer = self[0]
        if not cut_off and not longer:
            if self._has_volumes:
                return "No single failure cuts off any demand, or makes its route longer."
            return "No single failure cuts anyone off, or makes a route longer."
        harm = [f"cuts off {_amount(cut_off, self._has_volumes)}"] if cut_off else []
        harm += [f"gives {_amount(longer, self._has_volumes)} further to go"] if longer else []
        what = f"{self._by} {failed[0]}" if self._by else f"link from {failed[0]} to {failed[1]}"
        return f"The {what} matters most: its loss {' and '.join(harm)}."


class Impact(Tabular):
    """`cut_off` pairs lose their path, and `longer` others get a longer one.

    With a demand, both are volumes. Its rows are `effects`: one for each vertex that loses
    anything, with the worst hit first.
    """

    def __init__(
        self,
        names: NDArray[Any],
        losses: "Losses",
        scale: Scale,
        failed_edges: Iterable[FailedEdge],
        *,
        directed: bool,
    ) -> None:
        self._names, self._losses, self._scale = names, losses, scale
        self._failed_edges = list(failed_edges)  # A vertex that fails lists none.
        totals = np.array([losses.cut_off.sum(), losses.longer.sum()])
        # Without directions, a pair is counted at both of its ends.
        self.cut_off, self.longer = scale.amounts(totals if directed else totals // 2)
        self._hit = np.flatnonzero(losses.cut_off + losses.longer)
        self._is_bridge = len(self._failed_edges) == 1 and not directed and self.cut_off > 0
        self.columns = (*Effect._fields[:3], "extra_length" if scale.weighted else "extra_hops")

    @cached_property
    def effects(self) -> list[Effect]:
        losses, scale, hit = self._losses, self._scale, self._hit
        lost, further = scale.amounts(losses.cut_off[hit]), scale.amounts(losses.longer[hit])
        extra = map(scale.length, losses.extra[hit].tolist())
        effects = map(Effect, self._names[hit].tolist(), lost, further, extra)
        return sorted(
            effects, key=lambda e: (-e.cut_off_from, -e.further_from, -e.extra_hops, e.name)
        )

    def __iter__(self) -> Iterator[Effect]:
        return iter(self.effects)

    def __len__(self) -> int:
        return len(self._hit)

    def __repr__(self) -> str:
        lost = _amount(self.cut_off, self._scale.traffic is not None)
        return f"<Impact: {lost} cut off, {self.longer:,} longer>"

    def __str__(self) -> str:
        has_volumes = self._scale.traffic is not None
        if self._is_bridge and not has_volumes:
            many = int(self._losses.cut_off.max())
            few = self.cut_off // many
            who = "1 vertex is" if few == 1 else f"{few:,} vertices are"
            return f"{who} cut off from {counted(many, 'other')}."
        lost = "No demand is cut off" if has_volumes else "Nobody is cut off"
        if self.cut_off:
            verb = "loses its" if has_volumes or self.cut_off == 1 else "lose their"
            lost = f"{_amount(self.cut_off, has_volumes).capitalize()} {verb} path"
        if not self.longer:
            return f"{lost}, and no route gets longer."
        verb = "has" if has_volumes or self.longer == 1 else "have"
        most = self._scale.length(self._losses.extra.max())
        extra = f"{most:,}" if isinstance(most, int) else f"{most:,.6f}".rstrip("0")
        extra = extra if self._scale.weighted else counted(int(most), "hop")
        return (
            f"{lost}; {_amount(self.longer, has_volumes)} {verb} further to go, by up to {extra}."
        )


def _amount(amount: float, is_volume: bool) -> str:
    return f"a volume of {amount:,}" if is_volume else counted(int(amount), "pair")
