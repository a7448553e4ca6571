"""Apply a stream of updates, such as lines of `+ a b` and `- a b`."""

import argparse
from collections.abc import Callable, Sequence
from fractions import Fraction

from dynfo import DynfoError, FormatError, Graph, InvalidInput, formats
from dynfo.cli import common, creating, output
from dynfo.formats.graph_data import counted
from dynfo.formats.updates import AnyUpdate
from dynfo.formats.weights import ONE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_graph(parser)
    parser.add_argument("file", metavar="FILE", help="a stream, or - for standard input")
    parser.add_argument(
        "--batch",
        metavar="N",
        type=common.positive_integer,
        help="commit after every N updates; default: all or nothing",
    )
    parser.add_argument(
        "--window",
        metavar="TIME",
        type=float,
        help="delete a timestamped edge once it is this old, in the file's unit or in seconds",
    )
    creating.add_weight_flag(parser)
    parser.add_argument(
        "--directed", action="store_true", help="refuse the stream unless the graph is directed"
    )
    common.add_reader_flags(parser)


def run(args: argparse.Namespace) -> int:
    file = "standard input" if args.file == "-" else args.file
    with common.opened_graph(args, write=True) as graph:
        applied, updates = 0, []
        try:
            options = _read_options(args, graph)
            with common.reading(args.file):
                stream = formats.read_updates(args.file, options, window=args.window)
            updates = stream.updates
            size = args.batch or len(updates)
            with output.progress("Applying", len(updates), "update") as bar:
                while batch := updates[applied : applied + size]:
                    _commit(graph, batch, file, bar.update)
                    applied += len(batch)
        except (DynfoError, KeyboardInterrupt) as error:
            error.add_note(_how_far_it_got(updates, applied))
            raise
        done = f"Applied {counted(applied, 'update')}; {graph.name!r} has {common.size_of(graph)}."
        print(done, *stream.report.notes(), *common.broken_classes(graph), sep="\n")
    return common.YES


def _read_options(args: argparse.Namespace, graph: Graph) -> formats.ReadOptions:
    """Read the stream with the graph's type of names, and its weights and directions."""
    for kind, flag, asked, given in (
        ("weighted", "--weight", args.weight is not None, graph.weighted),
        ("directed", "--directed", args.directed, graph.directed),
    ):
        if asked and not given:
            raise InvalidInput(f"the graph {graph.name!r} is not {kind}; load it with {flag}")
    names = common.name_type(graph)
    return common.read_options(
        args,
        names=args.names if names == "auto" else names,
        weight=(graph.weighted or None) if args.weight is None else args.weight,
        directed=graph.directed,
    )


def _commit(
    graph: Graph, batch: Sequence[AnyUpdate], file: str, count: Callable[[], object]
) -> None:
    suspected = batch
    try:
        with graph.batch():
            for update in batch:
                suspected = [update]
                _apply_one(graph, update)
                count()
            suspected = batch  # Classes and sizes are judged on the result of the whole batch.
    except DynfoError as error:
        first, last = min(u.line for u in suspected), max(u.line for u in suspected)
        if first == last:
            raise FormatError(str(error), file, first) from error
        raise FormatError(str(error), f"{file}, lines {first} to {last}") from error


def _apply_one(graph: Graph, update: AnyUpdate) -> None:
    if update.target is None:
        (graph.add_node if update.insert else graph.remove_node)(update.source)
    elif update.insert and update.weight is not None:
        graph.add_edge(update.source, update.target, Fraction(update.weight, ONE))
    else:
        (graph.add_edge if update.insert else graph.remove_edge)(update.source, update.target)


def _how_far_it_got(updates: Sequence[AnyUpdate], applied: int) -> str:
    if not applied:
        return "Nothing was applied."
    return (
        f"Applied the first {applied:,} of {len(updates):,} updates, through line "
        f"{updates[applied - 1].line}, and none of the other {len(updates) - applied:,}."
    )
