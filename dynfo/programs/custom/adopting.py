"""Completes a user's program. Its steps handle one edge, and steps that are generated from its
definitions handle every other statement.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from dynfo.logic import Action, Event, Kind, Layout, Program, Relation, Shape, Step, fill
from dynfo.logic.program import Steps
from dynfo.logic.tables import Tables
from dynfo.programs.full_program import FullProgram

_MANY = "(SELECT many FROM {latest})"


def definitions(program: Program) -> dict[str, str]:
    """The query that defines each relation that has one, in the order in which to fill them."""
    given = {**program.definitions, **{w.relation.name: w.view().select for w in program.wide}}
    return {
        name: _nested("SELECT DISTINCT *", query) if name in program.definitions else query
        for name, query in given.items()
    }


def invariants(program: Program) -> dict[str, str]:
    """Each invariant as a query that can stand inside another."""
    return {name: _nested("SELECT *", query) for name, query in program.invariants.items()}


def unchecked(program: Program) -> list[str]:
    """The program's stored relations that have no definition."""
    return [r.name for r in program.relations if not (r.scratch or r.name in program.definitions)]


def _nested(head: str, query: str) -> str:
    return fill(
        f"{head}\nFROM (\n    {{query}}\n) AS given", query=query.strip("\n").rstrip("; \n")
    )


def _with_stand_ins(query: str, stand_ins: Mapping[str, str]) -> str:
    """The query, with each relation in `stand_ins` replaced by the SELECT that is given for it."""
    used = {name: select for name, select in stand_ins.items() if f"{{{name}}}" in query}
    if not used:
        return query
    ctes = ",\n".join(f'"{name}" AS NOT MATERIALIZED ({select})' for name, select in used.items())
    return _nested(f"WITH {ctes}\nSELECT *", fill(query, **{name: f'"{name}"' for name in used}))


def _stand_ins(shape: Shape, event: Event, links: str) -> dict[str, str]:
    """Queries to read in place of the tables that users write. `edge` itself may have a row twice,
    or rows that the steps have not reached: an edge that brings new vertices, or those of a replay.
    """

    def if_weighted(columns: str) -> str:
        return columns if shape.weighted else ""

    def edges(w: str) -> str:
        weight = if_weighted(f", CAST({w} AS DECIMAL(38, 6)) AS weight")
        return (
            f"SELECT one.name AS source, two.name AS target{weight} FROM ({links}) AS link "
            "JOIN {universe} AS one ON one.id = a JOIN {universe} AS two ON two.id = b "
            f"WHERE {w} IS NOT NULL"
        )

    members = "SELECT name FROM {universe} SEMI JOIN {member} USING (id)"
    return {
        "vertex": "SELECT name FROM {universe} SEMI JOIN {_live} USING (id)",
        "edge": f"SELECT source, target{if_weighted(', weight')} FROM {{edge}} "
        "JOIN {universe} AS one ON one.name = source JOIN {universe} AS two ON two.name = target "
        "SEMI JOIN {arc} ON arc.x = one.id AND arc.y = two.id",
        "link": f"SELECT a, b{if_weighted(', old_w, w')} FROM ({links}) AS link",
        "inserted": members if event.table == "vertex" else edges("w"),
        "deleted": members if event.table == "vertex" else edges("old_w"),
    }


def as_the_steps_see_it(query: str, shape: Shape) -> str:
    """The query, with `vertex` and `edge` as far as the steps have got."""
    seen = _stand_ins(shape, Event.EDGE_INSERT, "")
    return _with_stand_ins(query, {name: seen[name] for name in ("vertex", "edge")})


def _scratch_for(relation: Relation) -> Relation:
    means = f"{relation.name}, as its definition gives it."
    return Relation(f"_{relation.name}_defined", means, relation.columns, scratch=True)


def _by_definition(
    relation: Relation, query: str, condition: str, seen: Mapping[str, str]
) -> tuple[Step, ...]:
    """Write the rows in which a relation differs from its definition, if `condition` holds."""
    scratch, name = _scratch_for(relation), relation.name
    # The condition filters every input, so a definition that is not needed reads no rows.
    filtered = {
        read: f"SELECT * FROM ({seen.get(read, f'FROM {{{read}}}')}) WHERE {condition}"
        for read in _placeholders(query)
    }
    same = " AND ".join(f"new.{c} IS NOT DISTINCT FROM old.{c}" for c in relation.column_names)
    bulk = partial(Step, kind=Kind.BULK, for_one_edge=condition != _MANY)
    return (
        bulk(
            f"define_{name}",
            f"The definition of {name}, for a statement that its steps do not handle.",
            Action.INSERT,
            scratch,
            _nested("SELECT *", _with_stand_ins(query, filtered)) + f"\nWHERE {condition}",
        ),
        bulk(
            f"drop_from_{name}",
            "Delete the rows that the definition no longer gives.",
            Action.DELETE,
            relation,
            f"SELECT old.rowid AS rowid FROM {{{name}}} AS old\n"
            f"WHERE {condition} AND NOT EXISTS (FROM {{{scratch.name}}} AS new WHERE {same})",
            on=("rowid",),
        ),
        bulk(
            f"add_to_{name}",
            "Add the rows that the definition gives now.",
            Action.INSERT,
            relation,
            f"SELECT * FROM {{{scratch.name}}} EXCEPT SELECT * FROM {{{name}}}",
        ),
    )


def _placeholders(query: str) -> list[str]:
    """The relations that a query reads. A name before a bracket is a macro."""
    found = re.findall(r"(?<!\{)\{(\w+)\}(?!\s*\()", query)
    return [name for name in dict.fromkeys(found) if name not in ("name_type", "length_type")]


def _completed(
    program: Program, given: Steps, defined: Mapping[Relation, str], shape: Shape
) -> Steps:
    of_edges_alone = {"arc", "edge", *(relation.name for relation in program.relations)}
    reads_vertices = any(set(_placeholders(query)) - of_edges_alone for query in defined.values())
    completed: dict[Event, tuple[Step, ...]] = {}
    for event in (event for event in Event if event is not Event.VERTEX_UPDATE):
        if event.table == "vertex":
            needed = reads_vertices and event not in given
            condition = "EXISTS (SELECT 1 FROM {member})" if needed else ""
        else:
            condition = _MANY if event in given else "EXISTS (SELECT 1 FROM {link})"
        seen = _stand_ins(shape, event, "SELECT * FROM {link}")
        one = _stand_ins(shape, event, f"SELECT * FROM {{link}} WHERE NOT {_MANY}")
        steps = [
            step
            for relation, query in (defined.items() if condition else ())
            for step in _by_definition(relation, query, condition, seen)
        ]
        for step in given.get(event, ()):
            select = _with_stand_ins(step.select, seen if step.action is Action.REFUSE else one)
            # A user's step runs for one edge even if its kind is bulk.
            steps.append(
                replace(step, select=select, in_place=None, routine=True, for_one_edge=True)
            )
        completed[event] = tuple(steps)
    return completed


def _refusals(program: Program) -> Steps:
    """Guards for the statements that neither a step nor a definition can keep true."""

    def refusal(what: str, condition: str) -> Step:
        select = f"""
            SELECT 'the program {program.name} has no definition of {unchecked(program)[0]}, '
                || 'so it takes no {what}' AS message
            WHERE {condition}
        """
        means = "The program's steps handle one edge at a time."
        return Step(f"refuse_for_{program.name}", means, Action.REFUSE, select=select)

    many = refusal("statement of many edges", _MANY)
    update = refusal("UPDATE of edges", "EXISTS (SELECT 1 FROM {link})")
    return {
        Event.EDGE_INSERT: (many,),
        Event.EDGE_DELETE: (many,),
        Event.EDGE_UPDATE: (many if Event.EDGE_UPDATE in program.steps else update,),
    }


def adopted(program: FullProgram, shape: Shape, layout: Layout) -> FullProgram:
    queries = definitions(program)
    relations = {relation.name: relation for relation in program.relations}
    narrow = {relations[name]: queries[name] for name in program.definitions}
    wide = {w.relation: queries[w.relation.name] for w in program.wide if layout is Layout.TABLES}
    steps = _completed(program, program.steps, narrow, shape)
    if unchecked(program):
        first = _refusals(program)
        steps = {event: (*first.get(event, ()), *rest) for event, rest in steps.items()}

    def precompute(store: Tables) -> None:
        for name in program.definitions:
            store.write(f"DELETE FROM {{{name}}}; INSERT INTO {{{name}}} {queries[name]}")

    return replace(
        program,
        relations=(*program.relations, *map(_scratch_for, (*narrow, *wide))),
        steps=steps,
        table_steps=_completed(program, program.table_steps, wide, shape),
        changes_vertex_at_once=False if unchecked(program) else None,
        precompute=precompute,
        seconds_per_row=dict.fromkeys(program.definitions, 1e-6),
    )
