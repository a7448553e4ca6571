"""Compare every relation with a recomputation from the edges."""

import argparse

from dynfo import NotFound
from dynfo.cli import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_database(parser)
    parser.add_argument("--graph", metavar="NAME", help="default: every graph")
    parser.add_argument(
        "--repair", action="store_true", help="rebuild a faulty graph from its edges and vertices"
    )
    common.add_output_flags(parser)


def run(args: argparse.Namespace) -> int:
    rows: list[tuple[object, ...]] = []
    sound = True
    with common.opened(args.database, write=args.repair) as database:
        names = database.graphs() if args.graph is None else [args.graph]
        if not names:
            raise NotFound("the database holds no graph to check")
        for graph in map(database.graph, names):
            report = graph.check()
            if args.repair and not report.ok:
                graph.repair()
                common.remark(args, f"{graph.name}: {report}\n{graph.name}: rebuilt from its edges")
                report = graph.check()
            common.remark(args, f"{graph.name}: {report}")
            sound &= report.ok
            counts = {fault.relation: (fault.missing, fault.extra) for fault in report.faults}
            for relation in dict.fromkeys([*report.checked, *counts]):
                verdict = relation not in counts, relation in report.sampled
                rows.append((graph.name, relation, *verdict, *counts.get(relation, (0, 0))))
    if args.style != "table":
        common.show(args, ("graph", "relation", "ok", "sampled", "missing", "extra"), rows)
    return common.YES if sound else common.NO
