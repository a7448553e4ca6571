"""Print the SQL that installs a graph from any client of DuckDB or PostgreSQL.

The graph is empty, unless on PostgreSQL it is to --follow a table. Then the script also loads it.
"""

import argparse
import sys

from dynfo import InvalidInput
from dynfo.backends import followed
from dynfo.backends.blueprint import Blueprint
from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.backends.duck.installation import script
from dynfo.backends.duck.own_programs import rehearse
from dynfo.backends.postgres import scripts
from dynfo.cli import common, creating
from dynfo.driver import options
from dynfo.programs import PROGRAMS, fits

_OF_A_TABLE = ("source", "target", "where", "vertices", "reverse_weight")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "programs",
        metavar="PROGRAM",
        nargs="*",
        type=common.comma_list,
        help=f"{creating.ANY_PROGRAM}; what it needs is added",
    )
    creating.add_maintain_flag(parser, default="with --follow, distances")
    add("--dialect", choices=("duckdb", "postgres"), default="duckdb", help="default: duckdb")
    add("--schema", "--graph", metavar="NAME", default=common.DEFAULT_GRAPH, help="default: g")
    add("--layout", choices=creating.LAYOUTS, default="views", help="default: views")
    add("--names", choices=creating.NAME_TYPES, help="default: text, or as the followed columns")
    add(
        "--weight",
        metavar="COLUMN",
        nargs="?",
        const=True,
        help="give the table edge a column weight; with --follow, name the column",
    )
    add("--directed", action="store_true", help="an edge leads from its source to its target only")
    add("--colour", action="store_true", help="give the table vertex a column colour, for planar")
    creating.add_enforce_flag(parser)
    add("--follow", metavar="TABLE", help="a table of the schema public, or SCHEMA.TABLE")
    creating.add_follow_flags(parser)
    add("--down", action="store_true", help="print the SQL that removes the graph instead")


def run(args: argparse.Namespace) -> int:
    options.check_graph_name(args.schema)
    if args.follow is None and isinstance(args.weight, str):  # The word after it is a program.
        args.programs, args.weight = [common.comma_list(args.weight), *args.programs], True
    _check_flags(args)
    sys.stdout.write(scripts.down(args.schema) if args.down else _installing(args))
    return common.YES


def _check_flags(args: argparse.Namespace) -> None:
    if args.dialect == "duckdb" and (args.follow or args.down or args.names == "uuid"):
        raise InvalidInput(
            "--follow, --down and --names uuid need --dialect postgres; "
            "for DuckDB, use `dynfo follow` and `dynfo drop`"
        )
    for name in _OF_A_TABLE:
        if getattr(args, name) and args.follow is None:
            raise InvalidInput(f"--{name.replace('_', '-')} goes with --follow")
    if not (args.programs or args.maintain or args.follow or args.down):
        raise InvalidInput(f"a PROGRAM is required: {creating.ANY_PROGRAM}")


def _rehearse(blueprint: Blueprint) -> None:
    rehearse(DuckBlueprint.of(blueprint))


def _installing(args: argparse.Namespace) -> str:
    named = [name for names in (*args.programs, args.maintain or ()) for name in names]
    choice = options.programs(creating.programs(named or ["distances"]), args.enforce)
    # A program that takes no undirected graph leaves nothing to choose.
    directed = args.directed or not all(fits(name) for name in choice.names if name in PROGRAMS)
    has_two_ways = args.reverse_weight is not None
    blueprint = options.blueprint(
        args.schema,
        choice,
        args.layout,
        args.names or ("auto" if args.follow else "text"),
        _rehearse,
        weighted=bool(args.weight) or has_two_ways,
        directed=directed or has_two_ways,
        coloured=args.colour,
    )
    if args.dialect == "duckdb":
        return script(DuckBlueprint.of(blueprint), choice.enforced)
    asked = None
    if args.follow is not None:
        arguments = creating.follow_arguments(args.follow, args)
        del arguments["directed"]
        asked = followed.request(**arguments)
    return scripts.up(blueprint, choice.enforced, asked)
