"""Checks a user's program before anything is installed."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import fields
from string import Formatter

from dynfo import errors
from dynfo.errors import InvalidInput
from dynfo.logic import Action, Derived, Event, Kind, Macro, Plan, Program, Relation, Step, View
from dynfo.programs.custom.storing import FIELDS, is_own
from dynfo.programs.full_program import FullProgram

_TAKEN = ("dynfo_graph", "refusal", "inserted", "deleted", "graph", "revision", "exact", "followed")
_TYPES = ("name_type", "length_type")
_RESERVED = {"takes_stars", *(field.name for field in fields(FullProgram))} - {*FIELDS}
_NAME = r"[a-z_][a-z0-9_]*"


def vet(program: Program) -> None:
    """Raise InvalidInput unless each part has the right type and a valid name."""
    try:
        for fault in _faults(program):
            raise InvalidInput(f"the program {program.name!r} is refused: {fault}")
    except (AttributeError, TypeError) as error:
        raise InvalidInput(f"the program {program.name!r} is malformed: {error}") from error


def _all_steps(program: Program) -> list[Step]:
    return [s for steps in (*program.steps.values(), *program.table_steps.values()) for s in steps]


def _faults(program: Program) -> Iterator[str]:
    for field in fields(program):
        default = field.default_factory() if callable(field.default_factory) else field.default
        if field.name in _RESERVED and getattr(program, field.name) != default:
            yield f"{field.name} is for the programs that come with dynfo"
    if not isinstance(program.max_vertices, int) or program.max_vertices < 1:
        yield f"max_vertices is a whole number above 0, not {program.max_vertices!r}"
    for event in (*program.steps, *program.table_steps):
        if not isinstance(event, Event):
            yield f"its steps are listed by Event, not by {event!r}"
    steps = _all_steps(program)
    for parts, kind in (
        (steps, Step),
        (program.relations, Relation),
        (program.wide, Derived),
        (program.macros, Macro),
        (program.readers, View | Macro),
    ):
        yield from (f"{part!r} is out of place" for part in parts if not isinstance(part, kind))
    relations = [*program.relations, *(wide.relation for wide in program.wide)]
    for part in (program, *steps, *relations, *program.macros, *program.readers):
        if not re.fullmatch(_NAME, part.name):
            yield f"{part.name!r} is no name of small letters, digits and _"
    for relation in relations:
        declared = {*relation.key, *(column for lookup in relation.lookups for column in lookup)}
        for column in sorted(declared - {name.strip('"') for name in relation.column_names}):
            yield f"{relation.name} has no column {column!r} for its key or its lookups"
    stored = [relation.name for relation in program.relations if not relation.scratch]
    for name, query in program.definitions.items():
        if name not in stored or not isinstance(query, str):
            yield f"definitions gives a query for one of its stored relations, and not for {name!r}"
    for name, query in program.invariants.items():
        if not re.fullmatch(_NAME, name):
            yield f"{name!r} is no name of small letters, digits and _"
        if not isinstance(query, str) or not query.strip():
            yield f"the invariant {name} is the text of a SELECT, not {query!r}"
    for step in steps:
        if step.action is not Action.REFUSE and step.target not in relations:
            yield f"the step {step.name} does not write to one of the program's own relations"
        if step.action is not Action.CLEAR and not step.select.strip():
            yield f"the step {step.name} has no query"
        if errors.BY_NAME.get(step.error.__name__) is not step.error:
            yield f"the step {step.name} must raise one of dynfo's errors"


def vet_plan(plan: Plan[Program]) -> None:
    """`plan` combines the users' programs as they were written with those that they need."""
    from dynfo.logic.checker import check_plan

    names = [relation.name for relation in plan.relations]
    names += [f"{relation.name}_rows" for relation in plan.relations if relation.scratch]
    others = [p for p in plan.programs if not is_own(p)]
    built_in = {reader.name for p in others for reader in (*p.macros, *p.readers)}
    own = [program for program in plan.programs if is_own(program)]
    names += [reader.name for p in own for reader in (*p.macros, *p.readers)]
    wide = [w.relation.name for p in plan.programs for w in p.wide]
    if plan.layout != "tables":  # In tables, they are among the relations already.
        names += wide
    invariants = [name for program in own for name in program.invariants]
    for name, count in Counter([*names, *invariants, *built_in, *_TAKEN, *_TYPES]).items():
        if count > 1:
            raise InvalidInput(f"the name {name!r} is taken: the graph has it already")
    known = {*names, *built_in, *_TYPES, "inserted", "deleted"}
    for program in own:
        for title, template in _templates(program):
            try:
                used = {name for _, name, _, _ in Formatter().parse(template) if name is not None}
            except ValueError as error:
                raise InvalidInput(f"{title}: {error}; double a brace that is text") from None
            if unknown := used - known:
                raise InvalidInput(f"{title}: {{{min(unknown)}}} is no relation of the graph")
    check_plan(plan)


def beyond_first_order(program: Program) -> list[str]:
    """The steps, views and macros whose kind lets them count or recurse."""
    parts = (*_all_steps(program), *program.macros, *program.readers)
    return list(dict.fromkeys(part.name for part in parts if part.kind is not Kind.FIRST_ORDER))


def _templates(program: Program) -> Iterator[tuple[str, str]]:
    yield from ((f"the step {step.name}", step.select) for step in _all_steps(program))
    for name, query in program.definitions.items():
        yield f"the definition of {name}", query
    for name, query in program.invariants.items():
        yield f"the invariant {name}", query
    for relation in program.relations:
        yield relation.name, f"{relation.columns} {relation.initial}"
    for reader in (*program.macros, *program.readers, *(wide.view() for wide in program.wide)):
        yield reader.name, reader.select if isinstance(reader, View) else reader.body
