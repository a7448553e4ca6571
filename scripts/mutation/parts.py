"""The parts that are mutated, each with the steps that it adds to those below it."""

from dataclasses import dataclass, replace
from functools import cache

from dynfo.backends.duck import comparing, ddl
from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.backends.duck.refreshing import REFRESH
from dynfo.backends.followed import EdgeRows, Followed
from dynfo.harness.case import FOLLOWING_CLIENTS, Case
from dynfo.logic import Event, Layout, Step
from dynfo.programs import with_needs
from dynfo.programs.following import GUARD_VERTEX

from .steps import identity, triggers_by_step

# Steps are templates, so they are the same for any table.
_SOME_TABLE = Followed((EdgeRows("main", "links", "a", "z", "km", None),))
# The steps of each depth come from one template, so a root and its leaves have all of its text.
CELL_DEPTH = 2


@dataclass(frozen=True)
class Part:
    programs: tuple[str, ...]
    below: tuple[str, ...] = ()
    layout: Layout = Layout.TABLES
    weighted: bool = False
    directed: bool = False
    followed: bool = False
    refreshes: bool = False  # only the steps of an insert into `refresh`

    @property
    def blueprint(self) -> DuckBlueprint:
        plain = DuckBlueprint("g", with_needs(self.programs), self.layout)
        if self.layout is Layout.CELLS:
            plain = replace(plain, depth=CELL_DEPTH)
        table = _SOME_TABLE if self.followed else None
        return replace(plain, weighted=self.weighted, directed=self.directed, followed=table)


# A rule without weights is the same text with 1 for w, so the later parts have weights.
PARTS = {
    "universe": Part(()),
    "distances": Part(("distances",), ("universe",)),
    "paths": Part(("paths",), ("distances",)),
    "planar": Part(("planar",), ("distances",)),
    "line_graph": Part(("line_graph",), ("universe",)),
    "planar_refresh": Part(("planar",), ("planar",), refreshes=True),
    "line_graph_refresh": Part(("line_graph",), ("line_graph",), refreshes=True),
    "weighted": Part(("distances",), ("distances",), weighted=True),
    "directed": Part(("distances",), ("weighted",), weighted=True, directed=True),
    "acyclic": Part(("acyclic",), ("directed",), weighted=True, directed=True),
    "follow": Part(("distances",), weighted=True, followed=True),
    "cells": Part(("distances",), ("weighted",), Layout.CELLS, weighted=True),
    "directed_cells": Part(("distances",), ("cells", "directed"), Layout.CELLS, True, True),
    "clusters": Part(("clusters",), ("universe", "weighted"), Layout.VIEWS, weighted=True),
    "weak_clusters": Part(("clusters",), ("clusters", "directed"), Layout.VIEWS, True, True),
}


def part_of(case: Case) -> Part:
    shape = case.weighted, case.directed, case.client in FOLLOWING_CLIENTS
    return Part(tuple(map(str, case.programs)), (), Layout(case.layout), *shape)


def _installed(part: Part) -> dict[Step, Event]:
    found = triggers_by_step(part.blueprint).items()
    return {
        step: trigger.event
        for step, triggers in found
        for trigger in reversed(triggers)
        if step.name != "refuse_size" and trigger != ddl.FORGET_REQUEST
        if (trigger.table == REFRESH.name) == part.refreshes
    }


@cache
def steps_of(name: str) -> dict[Step, Event]:
    """Each with its first event."""
    part = PARTS[name]
    steps = _installed(part)
    if part.followed:  # The rest are the programs' steps, over other rows.
        shape = part.blueprint.shape
        own = (*comparing.on_table(shape, _SOME_TABLE, 0), *comparing.write_edges(shape))
        guards = (comparing.GUARD_EDGE, GUARD_VERTEX)
        return {step: steps[step] for step in map(identity, (*own, *guards))}
    if not part.programs:
        # The size guard differs by its number alone, so it is mutated for one plan.
        triggers = ddl.triggers_of(Part((), layout=Layout.VIEWS).blueprint)
        steps |= {identity(t.step): t.event for t in triggers if t.step.name == "refuse_size"}
    below = {step for other in part.below for step in _installed(PARTS[other])}
    return {step: event for step, event in steps.items() if step not in below}
