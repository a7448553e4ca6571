"""Show each step of one update with its rows and time, and take the update back."""

import argparse
import math
from dataclasses import replace
from decimal import Decimal, InvalidOperation

from dynfo import Database, Graph, InvalidInput
from dynfo.backends.blueprint import Blueprint
from dynfo.backends.duck.explain import explain
from dynfo.backends.duck.store import DuckStore
from dynfo.backends.interface import Edit
from dynfo.cli import common, contents, creating, output
from dynfo.driver import options
from dynfo.driver.draft import NO_WEIGHT, Draft
from dynfo.formats import Name
from dynfo.logic import Program


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    common.add_graph(parser)
    add("sign", choices=("+", "-"), metavar="+|-", help="insert or delete")
    add("a", metavar="A", help="a vertex")
    add("b", metavar="B", nargs="?", help="with it, the update is of the edge A B")
    add("--weight", metavar="W", type=_number, help="of a new edge, or the new weight of an edge")
    creating.add_maintain_flag(parser, default="no more than the graph has")
    output.add_flags(parser, rows=math.inf)


def _number(text: str) -> Decimal:
    try:
        return Decimal(text)
    except InvalidOperation:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None


def run(args: argparse.Namespace) -> int:
    common.require_duckdb(args.database, "explain")
    if args.weight is not None and (args.sign == "-" or args.b is None):
        raise InvalidInput("--weight goes with + A B")
    extra = creating.programs(args.maintain or ())
    with common.opened(args.database, write=True) as database, output.progress("Running the steps"):
        graph = common.chosen_graph(database, args.graph)
        assert isinstance(graph._store, DuckStore)
        names = common.vertex_names(graph, args.a, *([] if args.b is None else [args.b]))
        edit = _checked(Draft(graph._store), args.sign == "+", names, args.weight)
        trial = _with_programs(database, graph, extra) if extra else None
        steps = explain(graph._store, edit.event, [edit.names], edit.weight, trial)
    total = sum(step.seconds for step in steps) * 1000
    output.answer(
        args,
        f"{len(steps)} steps took {total:,.0f} ms. Nothing was changed.",
        ("event", "step", "kind", "rows", "ms", "means"),
        [(s.event, s.step, s.kind, s.rows, round(s.seconds * 1000, 1), s.means) for s in steps],
        even_piped=True,
    )
    return common.YES


def _checked(draft: Draft, insert: bool, names: list[Name], weight: Decimal | None) -> Edit:
    """The update as the driver would write it: an edge that is there is spelled as it is stored."""
    if len(names) == 1:
        (draft.add_node if insert else draft.remove_node)(names[0])
    elif insert:
        draft.add_edge(names[0], names[1], NO_WEIGHT if weight is None else weight)
    else:
        draft.remove_edge(*names)
    if draft.key(*names) not in draft.edits:
        raise InvalidInput(f"{' - '.join(map(repr, names))} is there already, so no step would run")
    return draft.edits[draft.key(*names)]


def _with_programs(database: Database, graph: Graph, extra: list[str | Program]) -> Blueprint:
    """A program from the command line takes the place of a stored one of its name."""
    by_name = {getattr(p, "name", p): p for p in (*contents.programs_of(graph), *extra)}
    now, choice = graph._store.blueprint, options.programs(by_name.values())
    trial = options.blueprint(
        now.schema,
        choice,
        now.layout,
        now.names,
        database._backend.rehearse,
        weighted=now.weighted,
        directed=now.directed,
    )
    return replace(trial, followed=now.followed)
