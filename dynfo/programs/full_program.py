"""A program together with the Python that runs beside its steps.

A database cannot store Python, so only built-in programs set these fields. A user's program gets
standard values for them from `custom.adopted`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from dynfo.logic import Layout, Plan, Program, Shape, Step
from dynfo.logic.tables import Edges, Obstacle, Tables
from dynfo.programs.lasting_ids import LastingIds


@dataclass(frozen=True, kw_only=True)
class FullProgram(Program):
    # Increase it when the stored rows change. Opening a graph of another edition rebuilds it.
    edition: int = 1
    # Gives the program for one kind of graph and one layout.
    variant: "Callable[[Shape, Layout], FullProgram] | None" = None
    # Whether the steps of an UPDATE serve any change of edges, and are first-order for one edge.
    has_general_update: bool = False
    # Whether the driver changes all edges of a vertex in one statement. None lets it choose.
    changes_vertex_at_once: bool | None = None
    # Whether its steps can be lowered to PostgreSQL, and it can be rebuilt there in SQL alone.
    runs_on_row_stores: bool = False
    # The steps that fill its relations again from `arc`, on such an engine.
    refill: tuple[Step, ...] = ()
    # Where SQL cannot do that: the steps that bring the rows that it has to a changed `arc`.
    catch_up: tuple[Step, ...] = ()
    # Selects a row if its bulk steps take the edges in `link` faster than those for one edge would
    # in turn. Without it, a back end that has the choice takes a change edge by edge, or rebuilds.
    prefers_bulk: str | None = None
    # Selects the `id` of some vertices. Writers who have locked those and the ends of their edges
    # in `link` read and write none of each other's rows. Without it, writers take turns.
    claims: str | None = None
    # For a program whose ids depend on the history of the graph.
    lasting_ids: LastingIds | None = None
    # Whether its answers depend on the colours of the vertices.
    reads_colours: bool = False

    # For a class of graphs: a SQL condition on its row of `program`, true if it must be recomputed.
    due: str | None = None
    # Whether a followed row from a vertex to itself would leave the class, and is not just skipped.
    excludes_loops: bool = False
    # Gives the number of the forbidden graph that a witness induces.
    classify_witness: Callable[[Tables, list[Any]], int | None] | None = None

    # Given the number of vertices and the edges, gives the order in which a load assigns ids.
    number: "Callable[[int, Edges, Shape], Edges | None] | None" = None
    # Gives the bytes that such a graph would take, uncompressed, or raises TooLarge.
    estimate: Callable[[int, Edges, Shape], float] | None = None
    # Gives a note if a graph that is being loaded in another layout would do better in this one.
    recommend: Callable[[int, Edges, Edges], list[str]] | None = None
    # Fills its empty relations from `arc`, or tells why the graph is outside its class.
    precompute: Callable[[Tables], Obstacle | None] | None = None
    # The same in SQL, for `INSERT INTO refresh`. They must write nothing unless it is in `_due`.
    refresh_steps: tuple[Step, ...] = ()
    # How long precomputation takes for each row of some relations.
    seconds_per_row: Mapping[str, float] = field(default_factory=dict)
    # Reorganises what it stores, if that is due, after an update has committed.
    tidy: Callable[[Tables], None] | None = None

    # Runs the statements of one verb of the driver, and tells what they changed.
    changes: Callable[[Tables, Sequence[Callable[[], None]]], Any] | None = None
    # The queries behind the driver's reads.
    reads: Mapping[str, str] = field(default_factory=dict)

    @property
    def is_class(self) -> bool:
        """Whether the program holds for some graphs only, so it has a state and can be enforced."""
        return self.due is not None

    def fitted(self, shape: Shape, layout: Layout) -> "FullProgram":
        """The variant for this kind of graph and layout. Raises InvalidInput if there is none."""
        return self.variant(shape, layout) if self.variant else self


FullPlan = Plan[FullProgram]


def has_cheap_bulk_steps(plan: FullPlan) -> bool:
    """Whether all that the graph maintains may take many edges in one run of its bulk steps."""
    _, *programs = plan.programs
    return bool(programs) and all(program.prefers_bulk for program in programs)


def lasting_ids(programs: Sequence[FullProgram]) -> list[LastingIds]:
    return [program.lasting_ids for program in programs if program.lasting_ids]
