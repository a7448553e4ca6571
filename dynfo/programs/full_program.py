"""A program with the Python that runs beside its steps. A file cannot hold that Python, so only
dynfo's own programs have some of their own. A user's program gets a standard set when it is used.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from dynfo.logic import Layout, Plan, Program, Shape
from dynfo.logic.tables import Edges, Obstacle, Tables


@dataclass(frozen=True, kw_only=True)
class FullProgram(Program):
    # Raise it when earlier steps stored wrong or other rows. Opening a graph then rebuilds it.
    edition: int = 1
    # Gives the program for one kind of graph and one layout.
    variant: "Callable[[Shape, Layout], FullProgram] | None" = None
    # Whether the steps of an UPDATE serve any change of edges, and are first-order for one edge.
    has_general_update: bool = False
    # Whether the driver changes all edges of a vertex in one statement. None leaves it the choice.
    changes_vertex_at_once: bool | None = None

    # For a class of graphs: the condition on its row of `program` that calls for precomputation.
    due: str | None = None
    # Whether a followed row from a vertex to itself would leave the class, and is not just skipped.
    excludes_loops: bool = False
    # Gives the number of the forbidden graph that a witness induces.
    classify_witness: Callable[[Tables, list[Any]], int | None] | None = None

    # Gives the order in which a load numbers this many vertices with these edges.
    number: "Callable[[int, Edges, Shape], Edges | None] | None" = None
    # Gives the bytes that it would store for them, uncompressed. It raises TooLarge past a limit.
    estimate: Callable[[int, Edges, Shape], float] | None = None
    # Gives a note if a graph on its way into another layout would do better in this one.
    recommend: Callable[[int, Edges, Edges], list[str]] | None = None
    # Fills its empty relations from `arc`, or tells why the graph is outside its class.
    precompute: Callable[[Tables], Obstacle | None] | None = None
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
        """Whether it holds for some graphs only, so that it has a state and can be enforced."""
        return self.due is not None

    def fitted(self, shape: Shape, layout: Layout) -> "FullProgram":
        """Raises InvalidInput for a kind of graph or a layout that it does not take."""
        return self.variant(shape, layout) if self.variant else self


FullPlan = Plan[FullProgram]
