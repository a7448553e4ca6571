"""The arguments of a new graph, checked."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from dynfo.backends.blueprint import Blueprint
from dynfo.errors import InvalidInput
from dynfo.formats import check_name
from dynfo.logic import Layout, Plan, Program
from dynfo.programs import CLASSES, PROGRAMS, UNRESERVED, Stored, custom, programs_for, with_needs

_RESERVED = ("main", "temp", "system", "memory", "information_schema", "pg_catalog")
READ_COLOURS = frozenset(name for name, program in PROGRAMS.items() if program.reads_colours)


def check_graph_name(name: object) -> None:
    if not isinstance(name, str) or not name or "\0" in name:
        raise InvalidInput(f"a graph's name is text, not empty and without NUL; got {name!r}")
    check_name(name)
    if name.lower() in _RESERVED:
        raise InvalidInput(f"a graph cannot be named {name!r}: DuckDB reserves that name")


class Choice(NamedTuple):
    """The programs to maintain, with all that they need; those to enforce; and the user's own."""

    names: tuple[str, ...]
    enforced: tuple[str, ...]
    own: Stored


def programs(maintain: Iterable[str | Program], enforce: Iterable[str] = ()) -> Choice:
    maintained, enforced = _listed("maintain", maintain), _listed("enforce", enforce)
    for name in enforced:
        if name not in CLASSES:
            raise InvalidInput(f"only {', '.join(CLASSES)} can be enforced, not {_name(name)!r}")
    own: dict[str, Program] = {}
    for program in maintained:
        if not isinstance(program, Program) or PROGRAMS.get(program.name) is program:
            continue
        custom.vet(program)
        is_reserved = program.name in {"universe", *PROGRAMS} - UNRESERVED
        if is_reserved or own.get(program.name, program) is not program:
            raise InvalidInput(f"there is another program named {program.name!r}")
        for need in set(program.needs) - {*PROGRAMS, *own}:
            raise InvalidInput(f"{program.name} needs {need!r}: list that before it in maintain")
        own[program.name] = program
    stored = tuple(map(custom.dumps, own.values()))
    names = with_needs(map(_name, maintained + enforced), stored)
    return Choice(names, tuple(map(_name, enforced)), stored)


def _name(program: str | Program) -> str:
    return program.name if isinstance(program, Program) else program


def _listed(argument: str, value: object) -> tuple[str | Program, ...]:
    if isinstance(value, str | Program):
        return (value,)
    if not isinstance(value, Iterable):
        raise InvalidInput(f"{argument} is a list of programs, not {value!r}")
    return tuple(value)


def blueprint(
    schema: str,
    choice: Choice,
    layout: str,
    names: str,
    rehearse: Callable[[Blueprint], None],
    *,
    weighted: bool = False,
    directed: bool = False,
    coloured: bool = False,
) -> Blueprint:
    """For the empty graph. What cannot be combined, and a faulty program, is refused here."""
    if layout not in ("auto", *Layout):
        raise InvalidInput(f"layout is one of auto, {', '.join(Layout)}, not {layout!r}")
    auto = layout == "auto"
    chosen = Layout.VIEWS if auto else Layout(layout)
    made = Blueprint(schema, choice.names, chosen, names, auto, weighted, directed, choice.own)
    made = replace(made, coloured=coloured)
    if coloured and READ_COLOURS.isdisjoint(choice.names):
        raise InvalidInput(f"colours count only in {', '.join(READ_COLOURS)}, so maintain that too")
    for each in {chosen, Layout.TABLES if auto else chosen}:
        trial = replace(made, schema="", layout=each, names="text" if names == "auto" else names)
        _vet(trial)
        if made.own:
            rehearse(trial)
    return made


@cache
def _vet(made: Blueprint) -> None:
    written = [
        program
        if custom.is_own(program)
        else replace(program.fitted(made.shape, made.layout), steps={}, table_steps={})
        for program in programs_for(made.programs, made.own)
    ]
    if made.own:
        custom.vet_plan(Plan.combine(written, made.layout, made.shape))
