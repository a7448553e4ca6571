"""What a step and a rebuild cost, so that a batch can take the cheaper way.

Both start from a model, fitted on a machine of two cores, and then follow what is measured.
"""

from collections.abc import Sequence

from dynfo.backends.interface import Edit
from dynfo.backends.store import Store
from dynfo.logic import Event

_SECONDS_PER_STEP = 0.0015  # of one step of a program, on small tables
_SECONDS_PER_TRIGGER = 0.002  # to drop and to create
_SHARE_OF_PAIRS = 0.1  # the mean update, against computing all pairs; the median is far less
_SECONDS_PER_SEARCHED_PAIR = 6e-7  # by the bulk steps
_MEMORY = 8  # observations in a running mean


class Costs:
    """Call `size_up` at the start of each batch."""

    def __init__(self) -> None:
        self._step_model = self._rebuild_model = 1.0
        self._step_factor = self._rebuild_factor = 1.0

    def size_up(self, store: Store, edits: Sequence[Edit]) -> None:
        rates = [rate for program in store.programs for rate in program.seconds_per_row.items()]
        [seconds] = store.rows(
            "SELECT " + ", ".join(f"(SELECT count(*) FROM {{{r}}}) * {rate:e}" for r, rate in rates)
        )
        sources = len(store.programs[0].seconds_per_row)
        # The graph's pairs grow with the square of its vertices, at the most.
        vertices = max(1, store.value("SELECT count(*) FROM {vertex}"))
        growth = 1 + sum(edit.event is Event.VERTEX_INSERT for edit in edits) / vertices
        pairs = float(sum(seconds[sources:])) * growth**2
        steps = [len(steps) for steps in store.blueprint.plan.steps.values()]
        self._step_model = _SECONDS_PER_STEP * max(steps) + _SHARE_OF_PAIRS * pairs
        self._rebuild_model = _SECONDS_PER_TRIGGER * sum(steps) + sum(seconds[:sources]) + pairs

    @property
    def budget(self) -> float:
        """The pairs that the steps can search in the time of a rebuild."""
        return self._rebuild_model / _SECONDS_PER_SEARCHED_PAIR

    def favour_rebuild(self, steps_left: int, seconds_spent: float) -> bool:
        """A few steps may each take far longer than the mean, so the time spent counts too."""
        stepping = steps_left * self._step_model * self._step_factor
        return max(stepping, seconds_spent) > self._rebuild_model * self._rebuild_factor

    def saw_step(self, seconds: float) -> None:
        self._step_factor += (seconds / self._step_model - self._step_factor) / _MEMORY

    def saw_rebuild(self, seconds: float) -> None:
        self._rebuild_factor += (seconds / self._rebuild_model - self._rebuild_factor) / 2
