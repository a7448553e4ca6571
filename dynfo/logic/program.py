"""A program, and the plan that several programs make together."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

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
from dynfo.logic.tables import Edges, Obstacle, Tables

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

    # The rest is for the programs that come with dynfo, as a file cannot hold Python.

    # Raise it when earlier steps stored wrong or other rows. Opening then rebuilds.
    edition: int = 1
    # The program for a kind of graph and a layout, and for whether `level` is written by key alone.
    variant: "Callable[[Shape, Layout, bool], Program] | None" = None
    # The steps of an UPDATE serve any change of edges, and are first-order for one edge.
    has_general_update: bool = False
    # Whether the driver changes the edges at one vertex in one statement: always, or else never.
    takes_stars: bool | None = None
    # For a class of graphs: the condition on its row of `program` under which precomputation is
    # due, and the number of the forbidden graph that a witness induces.
    due: str | None = None
    classify_witness: Callable[[Tables, list[Any]], int | None] | None = None
    # The order in which a load gives ids to this many vertices with these edges.
    number: "Callable[[int, Edges, Shape], Edges | None] | None" = None
    # The bytes that it would store for them, uncompressed. It raises TooLarge past a limit.
    estimate: Callable[[int, Edges, Shape], float] | None = None
    # A note, if a graph on its way into another layout would do better in this one. It also gets
    # the order from `number`.
    recommend: Callable[[int, Edges, Edges], list[str]] | None = None
    # Fills its empty relations from `arc`, or tells why the graph is outside its class.
    precompute: Callable[[Tables], Obstacle | None] | None = None
    # How long that takes for each row of some relations.
    seconds_per_row: Mapping[str, float] = field(default_factory=dict)
    # Puts its storage in order, if that is due, after an update has committed.
    tidy: Callable[[Tables], None] | None = None
    # Runs the statements of one verb of the driver, and tells what they changed.
    changes: Callable[[Tables, Sequence[Callable[[], None]]], Any] | None = None
    # The queries behind the driver's reads.
    reads: Mapping[str, str] = field(default_factory=dict)

    @property
    def is_class(self) -> bool:
        """It holds for some graphs only, so it has a state and can be enforced."""
        return self.due is not None

    def fitted(self, shape: Shape, layout: Layout, is_keyed: bool = False) -> "Program":
        """Raises InvalidInput for a kind of graph or a layout that it does not take."""
        return self.variant(shape, layout, is_keyed) if self.variant else self


@dataclass(frozen=True)
class Plan:
    """All that a back end installs for one graph."""

    programs: tuple[Program, ...]
    layout: Layout
    relations: tuple[Relation, ...]
    readers: tuple[View | Macro, ...]
    steps: Steps
    shape: Shape = PLAIN

    @classmethod
    def combine(cls, programs: Iterable[Program], layout: Layout, shape: Shape = PLAIN) -> "Plan":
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

    def program(self, name: str) -> Program:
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
