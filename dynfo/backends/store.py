"""One graph's tables, as the driver and the programs' Python see them on any engine."""

from abc import ABC, abstractmethod
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from dynfo.backends.blueprint import Blueprint
from dynfo.errors import InvalidInput, NotFound
from dynfo.logic import Layout, Shape
from dynfo.logic.tables import Edges, Tables
from dynfo.programs import PROGRAMS
from dynfo.programs.distances import search
from dynfo.programs.full_program import FullProgram


class Store(Tables, ABC):
    """It runs templates, which are written in the dialect of the steps whatever the engine."""

    def __init__(self, blueprint: Blueprint) -> None:
        self.blueprint = blueprint
        self.enforced: tuple[str, ...] = ()
        self.is_in_what_if = False  # then the tables of a followed graph take writes too

    @property
    def name(self) -> str:
        return self.blueprint.schema

    @property
    def shape(self) -> Shape:
        return self.blueprint.shape

    @property
    def layout(self) -> Layout:
        return self.blueprint.layout

    @property
    def programs(self) -> tuple[FullProgram, ...]:
        """The universe, and then those that are maintained, each fitted to this graph."""
        return self.blueprint.plan.programs

    def maintains(self, program: str) -> bool:
        return program in self.blueprint.programs

    def require(self, program: str) -> FullProgram:
        if not self.maintains(program):
            advice = f"create it with maintain=[{program!r}] (--maintain {program})"
            if isinstance(program, str) and program in PROGRAMS:
                try:
                    PROGRAMS[program].fitted(self.blueprint.shape, self.blueprint.layout)
                except InvalidInput as obstacle:
                    advice = str(obstacle)
            raise NotFound(f"the graph {self.name!r} does not maintain {program}; {advice}")
        return self.blueprint.plan.program(program)

    def value(self, template: str, *parameters: object) -> Any:
        found = self.rows(template, *parameters)
        return found[0][0] if found else None

    def pairs(self, template: str) -> Edges:
        return np.column_stack(list(self.columns(template).values())).astype(np.int32, copy=False)

    def fill_level(self, roots: Edges) -> None:
        found = search.from_roots(self.shape, "SELECT v FROM dynfo_rows")
        self.write_from(f"INSERT INTO {{level}} FROM ({found}) ORDER BY v, x", {"v": roots})

    @property
    @abstractmethod
    def lock(self) -> AbstractContextManager[object]:
        """The same for all graphs of one connection, which one thread at a time may use."""

    @abstractmethod
    def transaction(self) -> AbstractContextManager[None]:
        """A transaction, or a part of the one that is open. Its queries see one state."""

    @abstractmethod
    def reload(self) -> None:
        """Read the blueprint again, as another connection or a rollback may have changed it."""

    def with_current_reads(self) -> AbstractContextManager[None]:
        """Within it, the programs' `reads` suit what is stored."""
        return nullcontext()

    @abstractmethod
    def prepare_to_read(self) -> None:
        """Raise if a setting of the connection would change an answer."""

    @abstractmethod
    def prepare_to_write(self) -> None: ...

    @abstractmethod
    def take_turn(self) -> None:
        """Exclude other writers of the graph, as a statement on `edge` would."""

    @abstractmethod
    def kept_rows(self, template: str, *parameters: object) -> list[tuple[Any, ...]] | None:
        """The rows of a frequent query, or None if it would first have to be planned."""

    @abstractmethod
    def column_titles(self, relation: str) -> list[str]:
        """With those that the user has added. A table that is not there has none."""

    @abstractmethod
    def similar_name(self, name: str) -> str | None:
        """The name of a vertex that may have been meant."""
