"""Rank the links by what their failure would do, or show who is hit by one failure.

dynfo impact DB              each link: how many pairs it cuts off, and how many go further
dynfo impact DB A            if the vertex A fails
dynfo impact DB A B          if the link A B fails
dynfo impact DB --by COLUMN  each id, or each shared duct, of the table that the graph follows
dynfo impact DB --where SQL  if the rows of that table that meet the condition fail

For each vertex that is hit: how many others it can no longer reach, how many are further away,
and its longest detour. The database stays as it was.
"""

import argparse
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from heapq import nlargest
from typing import Any

from dynfo import Graph, Impact, InvalidInput, Ranking
from dynfo.cli import common, output
from dynfo.driver.link_rows import parallel_notice
from dynfo.errors import warn
from dynfo.formats import Name

DEMAND_HELP = "count each pair by its volume, from a table or view (source, target, volume)"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_graph(parser)
    parser.add_argument("a", metavar="A", nargs="?", help="a vertex, or one end of a link")
    parser.add_argument("b", metavar="B", nargs="?", help="the other end")
    parser.add_argument(
        "--pairs", action="store_true", help="list each pair whose distance changes instead"
    )
    add = parser.add_mutually_exclusive_group().add_argument
    add("--by", metavar="COLUMN", help="rank its values; the rows with one value fail together")
    add("--where", metavar="SQL", help="the rows that meet this condition fail together")
    parser.add_argument("--demand", metavar="TABLE", help=DEMAND_HELP)
    output.add_flags(parser)


def run(args: argparse.Namespace) -> int:
    words = [word for word in (args.a, args.b) if word is not None]
    _check_flags(args, has_names=bool(words))
    with common.opened_graph(args, write=args.pairs) as graph:
        names = common.vertex_names(graph, *words)
        found: Impact | Ranking
        if names or args.where is not None:
            found = graph.impact(*names, where=args.where, demand=args.demand)
        else:
            found = graph.critical_edges(by=args.by, demand=args.demand)
        if args.by is None and args.where is None and len(names) != 1:
            tell_of_parallel_rows(graph, names)
        columns = found.columns
        rows: output.Rows = found
        if args.pairs and isinstance(found, Impact):
            old_and_new = ("old_length", "new_length") if graph.weighted else ("old", "new")
            columns, rows = ("source", "target", *old_and_new), _pairs(graph, names, found)
            if output.is_for_a_person(args):
                rows = _worst_first(rows, output.row_limit(args))
    output.answer(args, str(found), columns, rows, even_piped=True)
    return common.YES


def _check_flags(args: argparse.Namespace, *, has_names: bool) -> None:
    if has_names and (args.by is not None or args.where is not None):
        raise InvalidInput("--by and --where choose the failure themselves; leave out the names")
    if args.pairs and not has_names:
        raise InvalidInput("--pairs needs a failure: a vertex A, or a link A B")
    if args.pairs and args.demand is not None:
        raise InvalidInput("--pairs lists all pairs that change; leave out --demand")


def tell_of_parallel_rows(graph: Graph, ends: Sequence[Name] = ()) -> None:
    """Warn that an edge fails as a whole, if the edge between `ends`, or any, has several rows."""
    if notice := parallel_notice(graph._engine, ends):
        warn([notice])


@dataclass(frozen=True)
class _Counted:
    """Rows to be read once, of which there are `count` in all."""

    rows: Iterable[output.Row]
    count: int

    def __iter__(self) -> Iterator[output.Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return self.count


def _pairs(graph: Graph, names: list[Name], hit: Impact) -> output.Rows:
    """Only an update lists the pairs, so the failure is made and then taken back."""
    graph.distance(names[0], names[0])  # This names the cause if distances are not maintained.
    with output.progress("Listing the pairs"), graph.what_if():
        changes = graph.remove_edge(*names) if names[1:] else graph.remove_node(*names)
    if changes is None:
        raise InvalidInput(f"the layout {graph.layout} lists no changed pairs; leave out --pairs")
    if names[1:]:
        return changes
    others = (row for row in changes if names[0] not in row[:2])
    return _Counted(others, hit.cut_off + hit.longer)


def _worst_first(pairs: output.Rows, limit: int | None) -> output.Rows:
    def growth(row: Any) -> float:
        return math.inf if row[3] is None else float(row[3] - row[2])

    with output.progress("Sorting the pairs"):
        return _Counted(nlargest(len(pairs) if limit is None else limit, pairs, growth), len(pairs))
