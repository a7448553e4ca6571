"""Run updates through the engine, and compare with a recomputation after each.

The updates are seeded workloads, or your own stream. The first failure is shrunk, and written
to a file that --replay runs again. A list that is left out means all.

With --writers, transactions race on PostgreSQL while a reader checks snapshots.
"""

import argparse
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from dynfo import InvalidInput, formats, harness
from dynfo.cli import common
from dynfo.harness.case import CLIENTS
from dynfo.harness.workloads import WORKLOAD_NAMES
from dynfo.logic import Layout
from dynfo.programs import PROGRAMS

_CHOICES: dict[str, tuple[str, ...]] = {
    "programs": (*PROGRAMS, "or your own as module:NAME"),
    "workloads": WORKLOAD_NAMES,
    "layouts": tuple(Layout),
    "clients": CLIENTS,
}
_OPTIONS = (*_CHOICES, "together", "seed", "updates", "vertices", "batch", "weight", "directed")
_FOR_WRITERS = {"programs", "clients", "seed", "updates", "vertices", "weight", "directed"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, count = parser.add_argument, common.positive_integer
    for flag, choices in _CHOICES.items():
        add(f"--{flag}", metavar="LIST", type=common.comma_list, help=", ".join(choices))
    add("--together", action="store_true", default=None, help="keep the programs in one graph")
    add("--seed", metavar="N", type=int, help="default: 0")
    add("--updates", metavar="N", type=count, help="in each case; default: 10, or the whole stream")
    add("--vertices", metavar="N", type=count, help="the size of seeded graphs; default: 8")
    add("--stream", metavar="FILE", help="your updates, in place of the workloads")
    add("--start", metavar="FILE", help="the graph that they begin on; default: the empty graph")
    add("--batch", metavar="N", type=count, help="updates of the stream to a batch; default: 10")
    add("--window", metavar="TIME", type=float, help="as for `dynfo apply`")
    databases = "a DuckDB file, a PostgreSQL URL or a Spark address; default: in memory"
    add("--database", metavar="DB", help=databases)
    add("--writers", metavar="N", type=count, help="on PostgreSQL, run N writers at once")
    add("--out", metavar="FILE", default="difftest-failure.json", help="default: %(default)s")
    add("--replay", metavar="FILE", help="run the case of an earlier failure, and nothing else")
    common.add_reader_flags(parser)
    parser.conflict_handler = "resolve"  # These two say more here than how to read a file.
    weights = "give the edges weights; for files, those of this column"
    add("--weight", metavar="COLUMN", nargs="?", const=True, help=weights)
    add("--directed", action="store_true", default=None, help="give the edges directions")


@contextmanager
def _progress() -> Iterator[Callable[[object], None]]:
    with tqdm(disable=None, delay=1, leave=False, unit=" cases") as bar:

        def show(case: object) -> None:
            bar.set_postfix_str(str(case), refresh=False)
            bar.update()

        yield show


def run(args: argparse.Namespace) -> int:
    options = {name: value for name in _OPTIONS if (value := getattr(args, name)) is not None}
    reading = common.read_options(args)
    if args.stream is not None:
        options["stream"] = formats.read_updates(args.stream, reading, window=args.window)
    if args.start is not None:
        options["start"] = formats.read_graph(
            args.start, names=reading.names, weight=reading.weight, directed=reading.directed
        )
        options["weight"] = "weight" if reading.weighted else None
    outcome: harness.Outcome | harness.Tally
    if args.writers is not None:
        if others := (options.keys() - _FOR_WRITERS) | ({"replay"} if args.replay else set()):
            raise InvalidInput(f"--writers runs seeded transactions, and takes no --{min(others)}")
        with _progress() as progress:
            outcome = harness.contend(
                **options, database=args.database, writers=args.writers, progress=progress
            )
    elif args.replay is not None:
        own = [program for program in options.pop("programs", ()) if ":" in program]
        if args.programs and own != list(args.programs):
            options["programs"] = args.programs
        if options:
            raise InvalidInput(f"a replay file says what to run, so --{min(options)} cannot")
        outcome = harness.replay(args.replay, database=args.database, programs=own)
    else:
        with _progress() as progress:
            outcome = harness.difftest(
                **options, database=args.database, replay_file=args.out, progress=progress
            )
    print(outcome)
    return common.YES if outcome.ok else common.NO
