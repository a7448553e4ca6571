"""What commands print: a short answer at a terminal, and all the rows in a pipe or a file."""

import argparse
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from threading import Event, Thread
from typing import Any, Protocol

from tqdm import tqdm

from dynfo.formats import write_rows
from dynfo.formats.names import is_integer
from dynfo.formats.writers import visible

FEW_ROWS = 10
PATIENCE = 1.0  # seconds before a bar appears

Row = Sequence[object]


class Rows(Protocol):
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Row]: ...


def add_flags(parser: argparse.ArgumentParser, *, rows: float | None = FEW_ROWS) -> None:
    """`rows` is how many a terminal gets without --limit. With None there is no such flag."""
    group = parser.add_mutually_exclusive_group()
    for style in ("json", "csv"):
        group.add_argument(
            f"--{style}",
            dest="style",
            action="store_const",
            const=style,
            default="table",
            help=f"write {style.upper()} instead of a table",
        )
    if rows is not None:
        default = "all" if rows == math.inf else f"{rows:,} in a table at a terminal, or else all"
        parser.add_argument(
            "--limit", metavar="N", type=_count, help=f"show N rows, or all; default: {default}"
        )
        parser.set_defaults(rows_at_a_terminal=rows)


def _count(text: str) -> float:
    if text != "all" and not (is_integer(text) and int(text) >= 0):
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number of rows nor 'all'")
    return math.inf if text == "all" else int(text)


def is_for_a_person(args: argparse.Namespace) -> bool:
    return args.style == "table" and sys.stdout.isatty()


def row_limit(args: argparse.Namespace) -> int | None:
    default = args.rows_at_a_terminal if is_for_a_person(args) else math.inf
    limit = default if args.limit is None else args.limit
    return None if limit >= sys.maxsize else int(limit)


def answer(
    args: argparse.Namespace,
    sentence: str,
    columns: Sequence[str],
    rows: Rows,
    *,
    even_piped: bool = False,
) -> None:
    """At a terminal, print the sentence and the first rows. Otherwise print the rows, and after
    them the sentence if `even_piped` is set.
    """
    limit = row_limit(args)
    # A vertex's name in the sentence must not send control codes to the terminal.
    sentence = visible(sentence)
    if not is_for_a_person(args):
        show(args, columns, islice(rows, limit))
        if even_piped:
            remark(args, sentence)
        return
    print(sentence)
    if rows and limit != 0:
        print()
        show(args, columns, islice(rows, limit))
        if limit is not None and len(rows) > limit:
            print(f"... and {len(rows) - limit:,} more; give --limit N, or --limit all")


def show(args: argparse.Namespace, columns: Sequence[str], rows: Iterable[Row]) -> None:
    write_rows(columns, rows, sys.stdout, args.style)


def remark(args: argparse.Namespace, sentence: str) -> None:
    """A sentence for people. Beside JSON or CSV it goes to stderr, so that those stay parseable."""
    print(sentence, file=sys.stdout if args.style == "table" else sys.stderr)


@contextmanager
def progress(title: str, total: int | None = None, unit: str = "") -> Iterator[Any]:
    """A bar on a terminal's stderr while the block is slow. With no `unit` it is a clock."""
    clock = None if total or unit else "{desc}: {elapsed}"
    settings = {"delay": PATIENCE, "miniters": 0, "mininterval": PATIENCE / 10, "smoothing": 0}
    with tqdm(
        desc=title, total=total, unit=unit, bar_format=clock, disable=None, leave=False, **settings
    ) as bar:
        if bar.disable:
            yield bar
            return
        done = Event()

        def keep_time() -> None:  # One long statement gives no other sign of life.
            while not done.wait(PATIENCE / 2):
                bar.update(0)

        ticker = Thread(target=keep_time, daemon=True)
        ticker.start()
        try:
            yield bar
        finally:
            done.set()
            ticker.join()
