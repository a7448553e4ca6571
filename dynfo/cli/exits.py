"""Exit codes, errors and warnings. `dynfo --help` imports this, so it imports nothing slow."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from dynfo.errors import GraphWarning

YES, NO, ERROR, INTERRUPTED = 0, 1, 2, 130


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Print each `GraphWarning` as one line on stderr, without Python's file and line."""
    show_others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if issubclass(category, GraphWarning):
            print(message, file=sys.stderr)
        else:
            show_others(message, category, *place, **more)

    with warnings.catch_warnings(action="default", category=GraphWarning):
        warnings.showwarning = show
        yield


def complain(error: BaseException, message: str | None = None) -> None:
    """Report an error, with the notes that were added on its way up."""
    with suppress(OSError):
        sys.stdout.flush()
    lines = [f"dynfo: {message or error}", *getattr(error, "__notes__", ())]
    print(*lines, sep="\n", file=sys.stderr)
