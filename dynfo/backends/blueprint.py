"""All that decides the SQL of a graph, on any engine."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from dynfo.backends.followed import Followed
from dynfo.logic import Layout, Relation, Shape
from dynfo.programs import Stored, plan_for
from dynfo.programs.distances.cells.nesting import depth_for
from dynfo.programs.full_program import FullPlan, lasting_ids
from dynfo.programs.limits import auto_layout


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str | None) -> str:
    return "NULL" if text is None else "'" + text.replace("'", "''") + "'"


@dataclass(frozen=True)
class Blueprint:
    """`names` is "auto" until the first vertex settles it. `own` are the user's programs."""

    schema: str
    programs: tuple[str, ...]
    layout: Layout
    names: str = "text"
    auto: bool = field(default=False, compare=False)
    weighted: bool = False
    directed: bool = False
    own: Stored = ()
    followed: Followed | None = None
    depth: int = 1  # as in `Shape`
    coloured: bool = False

    @cached_property
    def shape(self) -> Shape:
        return Shape(
            self.weighted, self.directed, self.followed is not None, self.depth, self.coloured
        )

    @cached_property
    def plan(self) -> FullPlan:
        return plan_for(self.programs, self.layout, self.shape, self.own)

    @property
    def format(self) -> int:
        """The first format whose release could keep this kind of graph true."""
        if self.coloured or (self.followed and not self.followed.is_plain):
            return 3
        if self.layout is Layout.CELLS or lasting_ids(self.plan.programs):
            return 3
        return 2 if self.shape != Shape() or self.own else 1

    @property
    def relations(self) -> tuple[Relation, ...]:
        return self.plan.relations

    def sized(self, vertices: int) -> Self:
        """With the depth of cells, or the layout under `auto`, for this many vertices."""
        if self.layout is Layout.CELLS:
            return replace(self, depth=depth_for(vertices))
        if not self.auto:
            return self
        return replace(self, layout=auto_layout(self.plan.programs, vertices))

    def refuses_loops(self, enforced: tuple[str, ...]) -> bool:
        return any(self.plan.program(name).excludes_loops for name in enforced)
