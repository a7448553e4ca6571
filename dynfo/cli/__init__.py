"""The command `dynfo`.

A command is a module: its docstring is its help, `add_arguments(parser)` declares what it takes,
and `run(args)` returns its exit code. It reports bad input by raising a `DynfoError`.
"""

import argparse
import io
import os
import sys
import traceback
from collections.abc import Container, Sequence
from importlib import import_module
from pathlib import Path

from dynfo.cli.exits import ERROR, INTERRUPTED, complain, plain_warnings
from dynfo.errors import DynfoError

# A module brings DuckDB, NumPy and more with it, so only that of the running command is imported.
COMMANDS = {
    "load": "load a graph from a file, and start maintaining it",
    "follow": "maintain a graph over a table of your own",
    "apply": "apply a stream of updates",
    "distance": "show the distance from A to B, or to all that A reaches",
    "path": "show a shortest path from A to B",
    "cluster": "list the clusters, or show why A and B are in one",
    "impact": "rank the links, or show what the failure of a link or a vertex does",
    "iso": "test 3-connected planar graphs for isomorphism",
    "root": "find the graph whose line graph is in a file",
    "draw": "draw a graph, or an answer about it",
    "info": "list the graphs of a database",
    "check": "compare every relation with a recomputation",
    "refresh": "run the precomputation that is due, and reinstall lost triggers",
    "compact": "free the ids of names that have left",
    "drop": "drop a graph",
    "upgrade": "copy a database of DuckDB 1.x to a file that can hold graphs",
    "explain": "show each step of one update with its rows and time",
    "shell": "open a SQL prompt",
    "sql": "print the SQL that installs a graph",
    "difftest": "run updates, and compare with a recomputation after each",
    "copy": "copy a graph to another database",
}


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"dynfo {version('dynfo')}")
        parser.exit()


def build_parser(commands: Container[str] = COMMANDS) -> argparse.ArgumentParser:
    """It lists every command, and knows the arguments of those in `commands`."""
    # Without abbreviations, a new flag can never break a command line that works today.
    parser = argparse.ArgumentParser(
        prog="dynfo",
        description="Graph answers that stay true in DuckDB and PostgreSQL, by first-order SQL.",
        epilog="Exit codes: 0 yes, 1 no, 2 error, 130 interrupted.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = subparsers.add_parser(
            name,
            help=summary,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        if name in commands:
            module = import_module(f"{__name__}.{name}")
            command.description = module.__doc__
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command line, by default that of the process, and return its exit code."""
    _open_closed_streams()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        code = _run(argv)
        sys.stdout.flush()
        return code
    except BrokenPipeError:
        _discard_output()
        return ERROR
    except KeyboardInterrupt as interrupt:
        complain(interrupt, "interrupted")
        return INTERRUPTED
    except MemoryError as error:
        complain(error, "out of memory")
    except (DynfoError, OSError) as error:
        complain(error)
    except Exception:  # A fault of ours. Left to Python it would exit with 1, which means no.
        traceback.print_exc()
    return ERROR


def _run(argv: Sequence[str] | None) -> int:
    words = sys.argv[1:] if argv is None else list(argv)
    # No flag before the command takes a value, so the command is the first word that is no flag.
    command = [word for word in words if not word.startswith("-")][:1]
    try:
        args = build_parser(command).parse_args(words)
    except SystemExit as stop:
        return ERROR if stop.code else 0
    with plain_warnings():
        return int(args.run(args))


def _open_closed_streams() -> None:
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open(mode))  # noqa: SIM115


def _discard_output() -> None:
    """Python flushes once more as it exits, and would report the closed pipe then."""
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), sys.stdout.fileno())
