"""Steps that empty the journals of lasting ids when a statement begins.

A statement on a followed table, or a batch, is several writes to `vertex` and `edge`. A row in
`_open_write` tells their steps that no new statement begins. A step's own write to those tables
needs none, as it comes before anything is noted.
"""

from collections.abc import Sequence
from dataclasses import replace

from dynfo.logic import Action, Relation, Step
from dynfo.programs.full_program import FullPlan, lasting_ids
from dynfo.programs.lasting_ids import LastingIds

OPEN_WRITE = Relation(
    "_open_write",
    "The writes that are under way, and may cause more.",
    "kind VARCHAR",
    scratch=True,
)


def _forgetting(kept: Sequence[LastingIds]) -> list[Step]:
    return [
        Step(
            f"forget{ids.journal.name}",
            "Forget the previous statement, unless this write is a part of it.",
            Action.DELETE,
            ids.journal,
            "SELECT 1 AS is_new WHERE NOT EXISTS (SELECT 1 FROM {_open_write})",
        )
        for ids in kept
    ]


def opening(kept: Sequence[LastingIds], kind: str) -> list[Step]:
    means = "The writes that follow are parts of this one."
    mark = Step("open_write", means, Action.INSERT, OPEN_WRITE, f"SELECT '{kind}'", routine=False)
    return [*_forgetting(kept), mark]


def closing(kind: str) -> Step:
    select = f"SELECT '{kind}' AS kind"
    means = "This write causes no more."
    return Step("close_write", means, Action.DELETE, OPEN_WRITE, select, ("kind",), routine=False)


def within(steps: Sequence[Step], plan: FullPlan, kind: str) -> list[Step]:
    """The steps as one statement, whatever writes they cause."""
    kept = lasting_ids(plan.programs)
    return [*opening(kept, kind), *steps, closing(kind)] if kept else [*steps]


def with_journals(plan: FullPlan) -> FullPlan:
    kept = lasting_ids(plan.programs)
    if not kept:
        return plan
    steps = {event: (*_forgetting(kept), *listed) for event, listed in plan.steps.items()}
    return replace(plan, relations=(*plan.relations, OPEN_WRITE), steps=steps)
