"""A program, and the plan that several programs make together."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from dynfo.logic.derived import Derived
from dynfo.logic.model import (
    PLAIN,
    Action,
    Event,
    Kind,
    Layout,
    Macro,
    Relation,
    Shape,
    Step,
    View,
)

Steps = Mapping[Event, tuple[Step, ...]]


@dataclass(frozen=True)
class Program:
    """Relations, and the fixed list of steps that keeps them true after each kind of statement.

    `definitions` gives a query for each relation from scratch, which may recurse. `table_steps`
    follow `steps` in the layout `tables`, and keep the `wide` relations. `wide_rows` estimates
    their size for a number of vertices. `invariants` are named queries that must give no row,
    which is how to check a relation whose rows depend on the order of updates.

    EXPORT DATABASE writes macros and then views, each by name, and IMPORT fails on one that uses
    a later one. So readers share fragments of text where their names would not allow a call.
    """

    name: str
    relations: tuple[Relation, ...]
    steps: Steps
    max_vertices: int
    needs: tuple[str, ...] = ()
    macros: tuple[Macro, ...] = ()  # shorthand for the steps and the wide relations
    wide: tuple[Derived, ...] = ()
    table_steps: Steps = field(default_factory=dict)
    wide_rows: Callable[[int], float] = lambda vertices: 0
    readers: tuple[View | Macro, ...] = ()  # each may use those before it
    empty_status: tuple[str, str | None] = ("holds", None)
    definitions: Mapping[str, str] = field(default_factory=dict)
    invariants: Mapping[str, str] = field(default_factory=dict, kw_only=True)

    def __new__(cls, *args: Any, **named: Any) -> "Program":
        """A call that passes one of the reserved arguments makes the subclass that takes them."""
        has_reserved = len(args) > len(Program.__match_args__) or not _RESERVED.isdisjoint(named)
        return object.__new__(_WithReserved if cls is Program and has_reserved else cls)


@dataclass(frozen=True)
class _WithReserved(Program):
    """The further arguments that released versions of `Program` take, in their order.

    They are for built-in programs, and `programs.full_program` explains them. A graph refuses a
    user's program that gives one of them a value other than its default.
    """

    edition: int = 1
    variant: Any = None
    has_general_update: bool = False
    takes_stars: bool | None = None  # `changes_vertex_at_once` in a built-in program
    due: str | None = None
    classify_witness: Any = None
    number: Any = None
    estimate: Any = None
    recommend: Any = None
    precompute: Any = None
    seconds_per_row: Mapping[str, float] = field(default_factory=dict)
    tidy: Any = None
    changes: Any = None
    reads: Mapping[str, str] = field(default_factory=dict)


_RESERVED = frozenset(_WithReserved.__match_args__) - frozenset(Program.__match_args__)
P_co = TypeVar("P_co", bound=Program, covariant=True)


@dataclass(frozen=True)
class Plan(Generic[P_co]):
    """All that a back end installs for one graph."""

    programs: tuple[P_co, ...]
    layout: Layout
    relations: tuple[Relation, ...]
    readers: tuple[View | Macro, ...]
    steps: Steps
    shape: Shape = PLAIN

    @classmethod
    def combine(
        cls, programs: Iterable[P_co], layout: Layout, shape: Shape = PLAIN
    ) -> "Plan[P_co]":
        programs = tuple(programs)
        tables = layout is Layout.TABLES
        relations: list[Relation] = []
        readers: dict[str, View | Macro] = {}
        for program in programs:
            relations += program.relations
            readers |= {macro.name: macro for macro in program.macros}
            if tables:
                relations += [wide.relation for wide in program.wide]
            else:
                readers |= {wide.relation.name: wide.view() for wide in program.wide}
            # A later program may answer the same question better, as `paths` does.
            readers |= {reader.name: reader for reader in program.readers}
        steps = {event: _steps_for(event, programs, tables) for event in Event}
        return cls(programs, layout, tuple(relations), tuple(readers.values()), steps, shape)

    def program(self, name: str) -> P_co:
        return next(program for program in self.programs if program.name == name)


def _steps_for(event: Event, programs: tuple[Program, ...], tables: bool) -> tuple[Step, ...]:
    steps: list[Step] = []
    for program in programs:
        steps += program.steps.get(event, ())
        if tables:
            steps += program.table_steps.get(event, ())
    # A routine update changes no vertex, and gives a bulk step no input.
    steps = [
        replace(step, routine=False)
        if event.table == "vertex" or (step.kind is Kind.BULK and not step.for_one_edge)
        else step
        for step in steps
    ]
    filled: dict[Relation, bool] = {}
    for step in steps:
        if step.action is Action.INSERT and step.target and step.target.scratch:
            filled[step.target] = filled.get(step.target, False) or step.routine
    steps += [
        Step(f"clear_{scratch.name}", "Scratch is left empty.", Action.CLEAR, scratch, routine=used)
        for scratch, used in filled.items()
    ]
    return tuple(steps)
