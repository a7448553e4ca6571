"""The command `dynfo`.

A command is a module: its docstring is its help, `add_arguments(parser)` declares what it takes,
and `run(args)` returns its exit code. It reports bad input by raising a `DynfoError`.
"""

import argparse
import io
import os
import sys
import traceback
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from dynfo.cli import (
    apply,
    check,
    copy,
    difftest,
    distance,
    draw,
    explain,
    impact,
    info,
    iso,
    load,
    path,
    refresh,
    root,
    shell,
    sql,
)
from dynfo.cli.common import ERROR, INTERRUPTED, complain
from dynfo.errors import DynfoError

COMMANDS = (
    load,
    apply,
    distance,
    path,
    impact,
    iso,
    root,
    draw,
    info,
    check,
    refresh,
    explain,
    shell,
    sql,
    difftest,
    copy,
)


def build_parser() -> argparse.ArgumentParser:
    # Without abbreviations, a new flag can never break a command line that works today.
    parser = argparse.ArgumentParser(
        prog="dynfo",
        description="Graph answers that stay true inside DuckDB, kept by first-order SQL.",
        epilog="Exit codes: 0 yes, 1 no, 2 error, 130 interrupted.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"dynfo {version('dynfo')}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for module in COMMANDS:
        text = module.__doc__ or ""
        command = commands.add_parser(
            module.__name__.rpartition(".")[2],
            help=text.partition("\n")[0],
            description=text,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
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
    try:
        args = build_parser().parse_args(argv)
    except SystemExit as stop:
        return ERROR if stop.code else 0
    return int(args.run(args))


def _open_closed_streams() -> None:
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open(mode))  # noqa: SIM115


def _discard_output() -> None:
    """Python flushes once more as it exits, and would report the closed pipe then."""
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), sys.stdout.fileno())
