"""The state that each program claims."""

from dataclasses import dataclass

from dynfo.oracle.audit import Audit
from dynfo.oracle.difference import row_difference
from dynfo.oracle.report import Fault, Row, fault_of

# Each program, and a relation whose presence shows that the program is installed, if any.
PROGRAMS = {
    "distances": "level",
    "paths": "route",
    "acyclic": "",
    "planar": "emb",
    "line_graph": "line_label",
    "clusters": "_tour",
}


@dataclass(frozen=True)
class Status:
    program: str
    state: str
    reason: str
    witness: tuple[int, ...]


def read_statuses(audit: Audit) -> dict[str, Status]:
    """The row of each maintained program."""
    statuses: dict[str, Status] = {}
    with audit.reading("status"):
        rows = list(audit.reader.rows("program", ["name", "state", "reason", "witness"]))
        theirs = _users_programs(audit)
        for name, state, reason, witness in rows:
            status = Status(name, state, reason or "", witness or ())
            if name in statuses:
                refute(audit, status, "it has a second row")
            elif name in PROGRAMS and name not in theirs:
                statuses[name] = status
                if state not in ("holds", "violated", "stale"):
                    refute(audit, status, "there is no such state")
        # A lost row would otherwise switch off the check of its relations.
        installed = [name for name, relation in PROGRAMS.items() if audit.reader.has(relation)]
        audit.record(fault_of("status", [(name,) for name in installed if name not in statuses]))
        _check_view(audit, [row[:2] for row in rows])
    return statuses


def _users_programs(audit: Audit) -> set[str]:
    """One of them may be older than the built-in program of its name."""
    if not audit.reader.has("_definition"):
        return set()
    return {name for (name,) in audit.reader.rows("_definition", ["program"])}


def _check_view(audit: Audit, stored: list[Row]) -> None:
    """The view gives the stored states, except while a trigger is missing."""
    shown = list(audit.reader.rows("status", ["program", "state"]))
    fault = row_difference("status", stored, shown)
    if fault.extra and all(state == "stale" for _, state in shown):
        fault = Fault("status", note="triggers are missing, so updates are not followed")
    audit.record(fault)


def refute(audit: Audit, status: Status, why: str) -> None:
    """Record that a program's row claims something false."""
    row = (status.program, status.state, status.reason, status.witness)
    audit.record(fault_of("status", extra=[row], note=f"{status.program}: {why}"))
