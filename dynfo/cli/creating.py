"""What the commands that make a graph share."""

import argparse
from collections.abc import Iterable
from typing import Any

from dynfo import Database, InvalidInput, Links
from dynfo.backends.blueprint import identifier
from dynfo.cli import common
from dynfo.logic import Layout, Program
from dynfo.programs import CLASSES, PROGRAMS
from dynfo.programs.importing import resolve

LAYOUTS = tuple(layout.value for layout in Layout)
NAME_TYPES = ("text", "integer", "uuid")
ANY_PROGRAM = f"any of {','.join(PROGRAMS)}, or module:NAME for one of your own"


def add_flags(parser: argparse.ArgumentParser) -> None:
    """The flags for `options`, and --graph."""
    add = parser.add_argument
    add("--graph", metavar="NAME", default=common.DEFAULT_GRAPH, help="default: g")
    add_weight_flag(parser)
    add("--directed", action="store_true", help="an edge leads from its source to its target only")
    add_maintain_flag(parser, default="distances")
    add_enforce_flag(parser)
    add("--layout", choices=("auto", *LAYOUTS), default="auto", help="default: auto")
    add("--replace", action="store_true", help="replace a graph of the same name")


def add_follow_flags(parser: argparse.ArgumentParser) -> None:
    """The flags for `follow_arguments`, which also reads --weight and --directed."""
    add = parser.add_argument
    add("--source", metavar="COLUMN", help="one end; default: found from the titles")
    add("--target", metavar="COLUMN", help="the other end")
    add("--where", metavar="SQL", help="which rows count, such as \"status = 'up'\"")
    add(
        "--vertices",
        metavar="TABLE.COLUMN",
        action="append",
        default=[],
        help="a column whose names are vertices even with no edge; may be repeated",
    )
    add(
        "--reverse-weight",
        metavar="COLUMN",
        help="the length from target to source, as in pgRouting: a negative length closes that "
        "way, and the other columns are by default source, target and cost; implies --directed",
    )


def add_weight_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--weight",
        metavar="COLUMN",
        nargs="?",
        const=True,
        help="the lengths of the edges, by title or position; bare, the weights that are evident",
    )


def add_maintain_flag(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument(
        "--maintain",
        metavar="PROGRAMS",
        type=common.comma_list,
        action="extend",
        help=f"{ANY_PROGRAM}; default: {default}",
    )


def add_enforce_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--enforce",
        metavar="PROGRAMS",
        type=common.comma_list,
        action="extend",
        default=[],
        help=f"refuse updates that leave the class of any of {','.join(CLASSES)}",
    )


def programs(names: Iterable[str]) -> list[str | Program]:
    return [resolve(name) for name in names]


def options(args: argparse.Namespace) -> dict[str, Any]:
    """For `create_graph` and `follow`."""
    plain = ("layout", "enforce", "weight", "directed", "replace")
    chosen = {name: getattr(args, name) for name in plain} | {"names": args.names or "auto"}
    return chosen | ({"maintain": programs(args.maintain)} if args.maintain else {})


def follow_arguments(table: str, args: argparse.Namespace) -> dict[str, Any]:
    """The arguments of `Database.follow` that say which rows give which edges and vertices."""
    columns = {"source": args.source, "target": args.target, "weight": args.weight}
    arguments = {"table": table, **columns, "where": args.where, "directed": args.directed}
    if args.reverse_weight is not None:
        arguments = dict.fromkeys(arguments) | {"table": _both_ways(table, args), "directed": True}
    return arguments | {"vertices": [*map(_vertex_column, args.vertices)] or None}


def _both_ways(table: str, args: argparse.Namespace) -> list[Links]:
    def one_way(source: str, target: str, weight: str) -> Links:
        if weight.isdigit():  # The condition below is SQL, which knows no positions.
            raise InvalidInput(f"with --reverse-weight, give the column {weight} by its title")
        is_open = f"{identifier(weight)} >= 0"
        # The user's condition may end in a comment.
        where = f"({args.where}\n) AND {is_open}" if args.where else is_open
        return Links(table, source=source, target=target, weight=weight, where=where)

    source, target = args.source or "source", args.target or "target"
    weight = args.weight if isinstance(args.weight, str) else "cost"
    return [one_way(source, target, weight), one_way(target, source, args.reverse_weight)]


def _vertex_column(given: str) -> tuple[str, str]:
    table, _, column = given.rpartition(".")
    if not table or not column:
        raise InvalidInput(f"--vertices takes TABLE.COLUMN, not {given!r}")
    return table, column


def require_free(database: Database, name: str, replace: bool, otherwise: str) -> None:
    if name in database.graphs() and not replace:
        raise InvalidInput(f"a graph named {name!r} exists already; give --replace, or {otherwise}")
