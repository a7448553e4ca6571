"""A graph records its format and the parts that were installed. While all of those parts are
there, no write has been missed.
"""

from collections.abc import Sequence, Set
from typing import NamedTuple

from dynfo.backends.blueprint import Blueprint
from dynfo.errors import StorageError


class Unreachable(StorageError):
    """A graph that is not damaged, and yet needs a later release or another name for its file."""


class Part(NamedTuple):
    """Only a trigger has a schema and a table of its own."""

    kind: str
    name: str
    schema: str | None = None
    table: str | None = None


def editions(blueprint: Blueprint) -> list[Part]:
    return [Part("edition", f"{p.name} {p.edition}") for p in blueprint.plan.programs]


def check_format(graph: str, versions: Sequence[object], newest: int) -> None:
    if len(versions) != 1 or not isinstance(versions[0], int):
        raise StorageError(f"the graph {graph!r} has lost its one row of dynfo_graph")
    if versions[0] not in range(1, newest + 1):
        raise Unreachable(
            f"the graph {graph!r} has format {versions[0]}, and this release of dynfo reads "
            f"formats up to {newest}; upgrade dynfo. Nothing was changed."
        )


def is_whole(blueprint: Blueprint, revision: str, recorded: Set[Part], present: Set[Part]) -> bool:
    """Whether the stored rows can be trusted: nothing is missing, and no program has changed."""
    expected = {Part("revision", revision), *editions(blueprint)}
    return expected <= recorded and recorded - expected <= present
