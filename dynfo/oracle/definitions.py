"""Users' programs: each relation against its definition, and each invariant for rows."""

import json

from dynfo.oracle.audit import Audit
from dynfo.oracle.reading import Unreadable
from dynfo.oracle.report import EXAMPLES, Fault, fault_of


def check_definitions(audit: Audit) -> None:
    definitions, programs = [], set()
    with audit.reading("_definition"):
        definitions = list(audit.reader.rows("_definition", ("program", "relation", "query")))
        programs = {name for (name,) in audit.reader.rows("program", ("name",))}
    lost = sorted({(program,) for program, _, _ in definitions if program not in programs})
    audit.record(fault_of("status", missing=lost))
    for program, relation, query in definitions:
        if query is None:
            audit.note_unchecked(relation or program)
        else:
            with audit.reading(relation):
                audit.record(_difference(audit, relation, query))


def check_stored_programs(audit: Audit) -> None:
    """Run the invariants that each program lists, and note its parts that are not first-order."""
    with audit.reading("_definition"):
        for (body,) in list(audit.reader.rows("_program", ("body",), "ORDER BY place")):
            program, invariants, parts = _outline(body)
            audit.not_first_order += [(program, part) for part in parts]
            for name in invariants:
                with audit.reading(name):
                    audit.record(_violations(audit, program, name))


def _outline(body: str) -> tuple[str, list[str], list[str]]:
    """The name of a stored program, of its invariants, and of its parts beyond first order."""
    try:
        program = json.loads(body)
        lists = [*program["steps"].values(), *program["table_steps"].values()]
        lists += [program["macros"], program["readers"]]
        beyond = [
            part["name"] for parts in lists for part in parts if part["kind"] != "first-order"
        ]
        invariants = [name for name, _ in program.get("invariants", ())]
        return program["name"], invariants, list(dict.fromkeys(beyond))
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise Unreadable(f"a program in _program is damaged: {error!r}") from error


def _violations(audit: Audit, program: str, name: str) -> Fault:
    stored = audit.reader.rows("_invariant", ("program", "name", "query"))
    query = {(owner, title): query for owner, title, query in stored}.get((program, name))
    if query is None:
        raise Unreadable("_invariant has lost its query")
    rows = audit.reader.evaluate(
        f"SELECT count(*) OVER (), * FROM (\n{query}\n) AS violation LIMIT {EXAMPLES}"
    )
    if not rows:
        return Fault(name)
    examples = tuple(row[1:] for row in rows)
    note = f"this invariant of {program} must give no row"
    return Fault(name, extra=rows[0][0], extra_examples=examples, note=note)


def _difference(audit: Audit, relation: str, query: str) -> Fault:
    types = audit.reader.types(relation).values()
    names = [f"c{place}" for place in range(len(types))]
    # As an INSERT would store them.
    casts = ", ".join(f"CAST({name} AS {kind})" for name, kind in zip(names, types, strict=True))
    surplus = "SELECT {}, count(*) OVER (), * FROM (FROM {} EXCEPT ALL FROM {}) LIMIT {}"
    stored = audit.reader.qualified(relation)
    rows = audit.reader.evaluate(
        f"WITH dynfo_wanted AS MATERIALIZED ("
        f"SELECT {casts} FROM (\n{query}\n) AS defined({', '.join(names)})) "
        f"({surplus.format('true', 'dynfo_wanted', stored, EXAMPLES)}) UNION ALL "
        f"({surplus.format('false', stored, 'dynfo_wanted', EXAMPLES)})"
    )
    sides = [[row for row in rows if row[0] is is_missing] for is_missing in (True, False)]
    missing, extra = (side[0][1] if side else 0 for side in sides)
    absent, unwanted = (tuple(row[2:] for row in side) for side in sides)
    return Fault(relation, missing, extra, absent, unwanted)
