"""From a caller's lists to the programs, layouts and clients of the cases."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import networkx as nx

from dynfo.driver.database import Database
from dynfo.errors import DynfoError, InvalidInput
from dynfo.harness import model, postgres
from dynfo.harness.case import (
    CLIENTS,
    DRIVER_CLIENTS,
    REFRESH_CLIENT,
    SHELL_CLIENT,
    STEPWISE_CLIENTS,
    Case,
    Op,
    require_one_of,
    require_program,
)
from dynfo.harness.corners import CORNERS
from dynfo.harness.creating import create, takes_sql, trying
from dynfo.harness.programs import Maintained, name_of, own_programs
from dynfo.harness.shell import find_shell
from dynfo.logic import Event, Layout, Program
from dynfo.logic.checker import NotFirstOrder
from dynfo.programs import PROGRAMS, custom

Group = tuple[Maintained, ...]
_LAYOUTS = tuple(dict.fromkeys(["views", *map(str, Layout)]))


def chosen(what: str, given: Iterable[str], choices: tuple[str, ...]) -> tuple[str, ...]:
    named = (given,) if isinstance(given, str) else tuple(dict.fromkeys(given))
    for value in named:
        require_one_of(what, value, choices)
    return named or choices


def chosen_programs(given: Iterable[Maintained]) -> Group:
    listed = [given] if isinstance(given, str | Program) else list(given)
    for program in listed:
        require_program(program)
    return tuple({name_of(program): program for program in listed}.values())


def corner_cases(group: Group, layout: str, client: str, *shape: bool) -> Iterator[Case]:
    """A user's program gets the corners of `distances`, which any graph can take."""
    names = [*map(name_of, group)]
    own = tuple(program for program in group if name_of(program) not in PROGRAMS)
    for corner in CORNERS:
        case = corner.case(layout, client, *shape)
        if corner.programs[0] in names:
            yield replace(case, programs=(*case.programs, *own))
        elif own and corner.programs == ("distances",):
            yield replace(case, programs=own)


def _for_one_edge_only(group: Group) -> list[Program]:
    """A program that has a relation without a definition refuses statements of many edges."""
    return [program for program in own_programs(group) if custom.unchecked(program)]


def _takes_new_weights(group: Group) -> bool:
    return all(Event.EDGE_UPDATE in program.steps for program in _for_one_edge_only(group))


def why_left_out(case: Case) -> str | None:
    """Why the case's programs must refuse the statements of its client, if they must."""
    for program in _for_one_edge_only(case.programs):
        if case.client not in (*DRIVER_CLIENTS, *STEPWISE_CLIENTS):
            return f"{program.name} takes no statement of many edges"
        # Among parallel rows of a followed table, even a DELETE may change an edge's weight.
        if case.client == "follow" and case.weighted and Event.EDGE_UPDATE not in program.steps:
            return f"{program.name} takes no change of a weight"
    return None


def repeats_another(case: Case) -> bool:
    """Whether its client would only repeat sql-batch, as no program has anything to refresh."""
    built_in = (PROGRAMS[name] for name in map(name_of, case.programs) if name in PROGRAMS)
    return case.client == REFRESH_CLIENT and not any(p.refresh_steps for p in built_in)


def within_reach(case: Case) -> Case:
    """The same changes, by updates that the case's programs take."""
    if not _for_one_edge_only(case.programs):
        return case
    graph, rounds = case.start(), []
    for ops in case.rounds:
        simpler: list[Op] = []
        for op in ops:
            simpler += _edge_by_edge(case, graph, op)
            model.apply(graph, op)
        rounds.append(tuple(simpler))
    # A batch would turn an edge that goes and comes back into a change of its weight.
    if case.client == "batch-step" and case.weighted and not _takes_new_weights(case.programs):
        rounds = [(op,) for ops in rounds for op in ops]
    return replace(case, rounds=tuple(rounds))


def _edge_by_edge(case: Case, graph: nx.Graph, op: Op) -> list[Op]:
    """The driver splits the update of a vertex by itself, which plain SQL does not."""
    if op.weight is not None and graph.has_edge(*op.names):
        if not _takes_new_weights(case.programs):
            return [Op("remove_edge", op.names), Op("add_edge", op.names, op.weight)]
    elif op.verb == "add_node" and case.client == "sql":
        name, *others = op.names
        return [Op("add_node", (name,)), *(Op("add_edge", (name, other)) for other in others)]
    elif op.verb == "remove_node" and case.client == "sql":
        return [*(Op("remove_edge", edge) for edge in graph.edges if op.names[0] in edge), op]
    return [op]


class Offer:
    """The programs, layouts and clients of a back end, and which of them can be combined."""

    def __init__(self, db: Database) -> None:
        self._db, self._is_full = db, takes_sql(db)
        self._is_postgres = postgres.is_postgres(db)
        self._refusals: dict[str, DynfoError | None] = {}

    def layouts(self, given: Iterable[str]) -> tuple[str, ...]:
        offered = ("views", "cells") if self._is_postgres else _LAYOUTS
        return chosen("layout", given, offered if self._is_full else ("views",))

    def clients(self, given: Iterable[str]) -> tuple[str, ...]:
        """The shell takes a process for each statement, so it has to be asked for."""
        named = chosen("client", given, CLIENTS if self._is_full else DRIVER_CLIENTS)
        if not given:
            return tuple(client for client in named if client != SHELL_CLIENT)
        if SHELL_CLIENT in named:
            (postgres.find_psql if self._is_postgres else find_shell)()
        return named

    def why_left_out(self, case: Case) -> str | None:
        """Why the case's client is not run on this back end, or with these programs."""
        is_for_duckdb = self._is_postgres and case.client in postgres.LEFT_OUT
        return postgres.LEFT_OUT[case.client] if is_for_duckdb else why_left_out(case)

    def groups(self, given: Group, together: bool, *shape: bool) -> list[Group]:
        """The programs of each graph. By default, `together` takes all that the shape allows."""
        if not self._is_full:
            return [chosen("program", map(name_of, given), ("distances",))]
        if not together:
            return [(program,) for program in given or PROGRAMS]
        empty = Case("", (), "views", "driver", (), (), (), *shape)
        return [given or tuple(p for p in PROGRAMS if not self.ask(replace(empty, programs=(p,))))]

    def is_refused(self, case: Case) -> bool:
        """Whether `ask` has already found that such a graph cannot be made."""
        return bool(self._refusals.get(str(_emptied(case))))

    def ask(self, case: Case) -> DynfoError | None:
        """Why not even an empty graph can have the case's programs, layout and shape."""
        empty = _emptied(case)
        if str(empty) not in self._refusals:
            self._refusals[str(empty)] = None
            with trying(self._db, empty) as name:
                try:
                    create(self._db, empty, name)
                except (InvalidInput, NotFirstOrder) as refusal:
                    self._refusals[str(empty)] = refusal
        return self._refusals[str(empty)]


def _emptied(case: Case) -> Case:
    return replace(case, workload="", client="driver", vertices=(), edges=(), rounds=())
