"""The built-in programs, one to a folder, and how a choice of them becomes one plan."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from dynfo.errors import InvalidInput
from dynfo.logic import Event, Layout, Plan, Shape
from dynfo.logic.model import PLAIN
from dynfo.programs import (
    acyclic,
    clusters,
    custom,
    distances,
    line_graph,
    paths,
    planar,
    universe,
)
from dynfo.programs.budget import BUDGET, OUTGROW_TABLES
from dynfo.programs.full_program import FullPlan, FullProgram
from dynfo.programs.limits import size_guard

# In the order in which their steps run.
PROGRAMS: dict[str, FullProgram] = {
    module.PROGRAM.name: module.PROGRAM
    for module in (distances, paths, planar, line_graph, acyclic, clusters)
}
# Releases let users give these names to programs of their own, which then hide the built-in ones.
UNRESERVED = frozenset({clusters.PROGRAM.name})
CLASSES = tuple(name for name, program in PROGRAMS.items() if program.is_class)

Stored = tuple[str, ...]  # users' programs, each as the text that a graph keeps


def with_needs(names: Iterable[str], own: Stored = ()) -> tuple[str, ...]:
    """The named programs and those that they need, in running order.

    >>> with_needs(["paths"])
    ('distances', 'paths')
    """
    known = _known(own)
    wanted, pending = set(), list(names)
    for name in pending:
        if not isinstance(name, str) or name not in known:
            raise InvalidInput(f"unknown program {name!r}: choose from {', '.join(known)}")
        if name not in wanted:
            wanted.add(name)
            pending += known[name].needs
    return tuple(name for name in known if name in wanted)


def _known(own: Stored) -> dict[str, FullProgram]:
    theirs = {program.name: program for program in map(custom.loads, own)}
    return {name: program for name, program in PROGRAMS.items() if name not in theirs} | theirs


def programs_for(names: Iterable[str], own: Stored = ()) -> tuple[FullProgram, ...]:
    known = _known(own)
    return (universe.PROGRAM, *(known[name] for name in with_needs(names, own)))


def fits(name: str, shape: Shape = PLAIN, layout: Layout = Layout.VIEWS) -> bool:
    """Whether a program of dynfo's, with all that it needs, supports this kind of graph."""
    try:
        plan_for(with_needs([name]), layout, shape)
    except InvalidInput:
        return False
    return True


@cache
def plan_for(
    names: tuple[str, ...], layout: Layout, shape: Shape = PLAIN, own: Stored = ()
) -> FullPlan:
    base, *others = programs = tuple(
        custom.adopted(program, shape, layout)
        if custom.is_own(program)
        else program.fitted(shape, layout)
        for program in programs_for(names, own)
    )
    leave_tables = OUTGROW_TABLES if layout is Layout.TABLES else ()
    on_new_vertex = (*base.steps[Event.VERTEX_INSERT], *leave_tables, size_guard(programs, layout))
    steps = {**base.steps, Event.VERTEX_INSERT: on_new_vertex}
    guarded = replace(base, relations=(*base.relations, BUDGET), steps=steps)
    return Plan.combine((guarded, *others), layout, shape)
