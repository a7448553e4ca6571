"""What a step and a rebuild cost, so that a batch can take the cheaper way.

Both start from a model, fitted on a machine of two cores, and then follow what is measured.
"""

from collections.abc import Sequence

from dynfo.backends.duck.store import Store
from dynfo.driver.draft import Edit

_SECONDS_PER_STEP = 0.0015  # of one step of a program, on small tables
_SECONDS_PER_TRIGGER = 0.002  # to drop and to create
_SECONDS_PER_ROW = 2.5e-6  # of vertex and edge
_SECONDS_PER_PAIR = {"distances": 1.1e-7, "paths": 2e-6, "planar": 4.5e-6}
_SHARE_OF_PAIRS = 0.1  # the mean update, against computing all pairs; the median is far less
_MEMORY = 8  # observations in a running mean


class Costs:
    """Call `size_up` at the start of each batch."""

    def __init__(self) -> None:
        self._step_model = self._rebuild_model = 1.0
        self._step_factor = self._rebuild_factor = 1.0

    def size_up(self, store: Store, edits: Sequence[Edit]) -> None:
        [(vertices, edges)] = store.rows(
            "SELECT count(*), (SELECT count(*) FROM {edge}) FROM {vertex}"
        )
        vertices += sum(edit.insert and len(edit.names) == 1 for edit in edits)
        blueprint = store.blueprint
        pairs = vertices**2 * sum(_SECONDS_PER_PAIR.get(name, 0) for name in blueprint.programs)
        steps = [len(steps) for steps in blueprint.plan.steps.values()]
        self._step_model = _SECONDS_PER_STEP * max(steps) + _SHARE_OF_PAIRS * pairs
        self._rebuild_model = (
            _SECONDS_PER_TRIGGER * sum(steps) + _SECONDS_PER_ROW * (vertices + edges) + pairs
        )

    def favour_rebuild(self, steps_left: int) -> bool:
        stepping = steps_left * self._step_model * self._step_factor
        return stepping > self._rebuild_model * self._rebuild_factor

    def saw_step(self, seconds: float) -> None:
        self._step_factor += (seconds / self._step_model - self._step_factor) / _MEMORY

    def saw_rebuild(self, seconds: float) -> None:
        self._rebuild_factor += (seconds / self._rebuild_model - self._rebuild_factor) / 2
