"""Print the SQL that installs an empty graph in any DuckDB client."""

import argparse
import sys

from dynfo.backends.blueprint import Blueprint
from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.backends.duck.installation import script
from dynfo.backends.duck.own_programs import rehearse
from dynfo.cli import common, creating
from dynfo.driver import options
from dynfo.programs import PROGRAMS, fits


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "programs",
        metavar="PROGRAM",
        nargs="+",
        type=common.comma_list,
        help=f"{creating.ANY_PROGRAM}; what it needs is added",
    )
    add("--schema", metavar="NAME", default=common.DEFAULT_GRAPH, help="default: g")
    add("--layout", choices=creating.LAYOUTS, default="views", help="default: views")
    add("--names", choices=("text", "integer"), default="text", help="default: text")
    add("--weight", action="store_true", help="give the table edge a column weight")
    add("--directed", action="store_true", help="an edge leads from its source to its target only")
    creating.add_enforce_flag(parser)


def _rehearse(blueprint: Blueprint) -> None:
    rehearse(DuckBlueprint.of(blueprint))


def run(args: argparse.Namespace) -> int:
    options.check_graph_name(args.schema)
    asked = creating.programs(name for names in args.programs for name in names)
    choice = options.programs(asked, args.enforce)
    # A program that takes no undirected graph leaves nothing to choose.
    directed = args.directed or not all(fits(name) for name in choice.names if name in PROGRAMS)
    blueprint = options.blueprint(
        args.schema,
        choice,
        args.layout,
        args.names,
        _rehearse,
        weighted=args.weight,
        directed=directed,
    )
    sys.stdout.write(script(DuckBlueprint.of(blueprint), choice.enforced))
    return common.YES
