"""Users' programs: each relation against its definition, and each invariant for rows."""

import json

from dynfo.oracle.audit import Audit
from dynfo.oracle.report import EXAMPLES, Fault, Row, fault_of
from dynfo.oracle.source import Unreadable


def check_definitions(audit: Audit) -> None:
    definitions, programs = [], set()
    with audit.reading("_definition"):
        definitions = list(audit.reader.rows("_definition", ("program", "relation", "query")))
        programs = {name for (name,) in audit.reader.rows("program", ("name",))}
    lost = sorted({(program,) for program, _, _ in definitions if program not in programs})
    audit.record(fault_of("status", missing=lost))
    for program, relation, query in definitions:
        if query is None:
            audit.unchecked.append(relation or program)
        else:
            with audit.reading(relation):
                audit.record(_difference(audit, relation, query))


def check_stored_programs(audit: Audit) -> None:
    """Run the invariants that each program lists, and note its parts that are not first-order."""
    with audit.reading("_definition"):
        for (body,) in list(audit.reader.rows("_program", ("body",), "ORDER BY place")):
            program, invariants, parts = _summary_of(body)
            audit.not_first_order += [(program, part) for part in parts]
            for name in invariants:
                with audit.reading(name):
                    audit.record(_violations(audit, program, name))


def _summary_of(body: str) -> tuple[str, list[str], list[str]]:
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
    rows = audit.reader.source.rows_of_user_sql(_counted("false", query))
    return _fault(name, rows, f"this invariant of {program} must give no row" if rows else "")


def _difference(audit: Audit, relation: str, query: str) -> Fault:
    table = audit.reader.table(relation)
    types = {f"c{place}": kind for place, kind in enumerate(table.types.values())}
    # The values are cast as an INSERT would cast them.
    casts = ", ".join(f"CAST({name} AS {kind})" for name, kind in types.items())
    wanted, stored = "SELECT * FROM dynfo_wanted", f"SELECT * FROM {table.qualified_name}"
    rows = audit.reader.source.rows_of_user_sql(
        "WITH dynfo_wanted AS MATERIALIZED ("
        f"SELECT {casts} FROM (\n{query}\n) AS defined({', '.join(types)})) "
        f"({_counted('true', f'{wanted} EXCEPT ALL {stored}')}) UNION ALL "
        f"({_counted('false', f'{stored} EXCEPT ALL {wanted}')})"
    )
    return _fault(relation, rows)


def _counted(are_missing: str, query: str) -> str:
    """A few rows of a query, each after whether they are missing and how many there are."""
    return f"SELECT {are_missing}, count(*) OVER (), * FROM (\n{query}\n) AS found LIMIT {EXAMPLES}"


def _fault(relation: str, counted_rows: list[Row], note: str = "") -> Fault:
    counts = {is_missing: count for is_missing, count, *_ in counted_rows}
    missing = tuple(row[2:] for row in counted_rows if row[0])
    extra = tuple(row[2:] for row in counted_rows if not row[0])
    return Fault(relation, counts.get(True, 0), counts.get(False, 0), missing, extra, note)
