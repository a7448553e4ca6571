"""The programs: SQL templates and nothing else."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from dynfo.errors import InvalidInput
from dynfo.logic import Event, Layout, Plan, Program
from dynfo.programs import distances, line_graph, paths, planar, universe
from dynfo.programs.limits import size_guard, vertex_limit

# In the order in which their steps run.
PROGRAMS: dict[str, Program] = {
    program.name: program
    for program in (distances.PROGRAM, paths.PROGRAM, planar.PROGRAM, line_graph.PROGRAM)
}
# These hold for one class of graphs only, so they have a state and can be enforced.
CLASSES = ("planar", "line_graph")
# Up to this many vertices, planning a join that skips tiles costs more than reading them.
_TOO_SMALL_TO_SKIP = 2_000


def with_needs(names: Iterable[str]) -> tuple[str, ...]:
    """The named programs and those that they need, in running order.

    >>> with_needs(["paths"])
    ('distances', 'paths')
    """
    wanted = set()
    for name in names:
        if not isinstance(name, str) or name not in PROGRAMS:
            raise InvalidInput(f"unknown program {name!r}: choose from {', '.join(PROGRAMS)}")
        wanted |= {name, *PROGRAMS[name].needs}
    return tuple(name for name in PROGRAMS if name in wanted)


def programs_for(names: Iterable[str]) -> tuple[Program, ...]:
    return (universe.PROGRAM, *(PROGRAMS[name] for name in with_needs(names)))


@cache
def plan_for(names: tuple[str, ...], layout: Layout, *, is_keyed: bool = False) -> Plan:
    """`is_keyed` asks for steps that write `level` by its key, as those of a small graph do."""
    base, *others = programs = programs_for(names)
    if is_keyed or vertex_limit(programs, layout)[0] <= _TOO_SMALL_TO_SKIP:
        others = [distances.KEYED_PROGRAM if p is distances.PROGRAM else p for p in others]
    arrival = (*base.steps[Event.VERTEX_INSERT], size_guard(programs, layout))
    guarded = replace(base, steps={**base.steps, Event.VERTEX_INSERT: arrival})
    return Plan.combine((guarded, *others), layout)
