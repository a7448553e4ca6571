"""What a step and a rebuild cost, so that a batch can take the cheaper way.

Both start from a model, fitted on a machine of two cores, and then follow what is measured.
"""

from collections.abc import Sequence

from dynfo.backends.duck.store import Store
from dynfo.driver.draft import Edit

_SECONDS_PER_STEP = 0.0012  # of one step of a program, on small tables
_SECONDS_PER_TRIGGER = 0.002  # to drop and to create
_SECONDS_PER_ROW = 2.5e-6  # of vertex and edge
_SECONDS_PER_PAIR = {"distances": 1.5e-7, "paths": 2e-6, "planar": 7e-6}
_MEMORY = 8  # steps, of the running mean


class Costs:
    def __init__(self) -> None:
        self._step: float | None = None
        self._steps_seen = 0
        self._correction = 1.0

    def step_seconds(self, store: Store) -> float:
        if self._step is None:
            self._step = _SECONDS_PER_STEP * max(map(len, store.blueprint.plan.steps.values()))
        return self._step

    def saw_step(self, seconds: float) -> None:
        # The first guess counts as one step seen, so that a single slow step does not decide.
        self._steps_seen = min(self._steps_seen + 1, _MEMORY)
        known = self._step or seconds
        self._step = known + (seconds - known) / (self._steps_seen + 1)

    def rebuild_seconds(self, store: Store, edits: Sequence[Edit]) -> float:
        [(vertices, edges)] = store.rows(
            "SELECT count(*), (SELECT count(*) FROM {edge}) FROM {vertex}"
        )
        vertices += sum(edit.insert and len(edit.names) == 1 for edit in edits)
        blueprint = store.blueprint
        per_pair = sum(_SECONDS_PER_PAIR.get(program, 0) for program in blueprint.programs)
        triggers = sum(map(len, blueprint.plan.steps.values()))
        modelled = _SECONDS_PER_TRIGGER * triggers + _SECONDS_PER_ROW * (vertices + edges)
        return float(self._correction * (modelled + per_pair * vertices**2))

    def saw_rebuild(self, expected: float, seconds: float) -> None:
        self._correction *= (seconds / expected) ** 0.5
