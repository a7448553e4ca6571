"""Shared by the programs that hold only for a class of graphs: their state, and its steps."""

from collections.abc import Sequence
from dataclasses import dataclass

from dynfo.errors import NotALineGraph, NotInClass
from dynfo.logic import Action, Kind, Relation, Step, fill
from dynfo.programs.universe.relations import STATE

STALE_REASON = "'precomputation is due: run dynfo refresh, or ' || {refresh_statement}"

IS_STALE = "state = 'stale'"

DUE = Relation(
    "_due", "The programs that an insert into refresh precomputes.", "name VARCHAR", scratch=True
)


@dataclass(frozen=True)
class Status:
    """`state` is "holds", "violated" or "stale". `witness` is a set of names, if there is one.

    For `line_graph` the witness induces the graph numbered `beineke` among Beineke's nine.
    """

    program: str
    state: str
    reason: str | None = None
    witness: frozenset[int | str] | None = None
    beineke: int | None = None

    @property
    def holds(self) -> bool:
        return self.state == "holds"

    def error(self, context: str, order: Sequence[int | str] = ()) -> NotInClass:
        """The message lists the witness sorted, unless an `order` is given, as for a cycle."""
        message = f"{context} ({self.reason})"
        if self.witness:
            message += f"; witness: {', '.join(map(repr, order or sorted(self.witness)))}"
        if self.beineke:
            return NotALineGraph(message, self.witness or (), self.beineke)
        return NotInClass(message, self.witness or ())


def is_stale(program: str) -> str:
    """A condition in SQL."""
    return f"EXISTS (SELECT 1 FROM {{program}} WHERE name = '{program}' AND {IS_STALE})"


def verdict(name: str, means: str, select: str, kind: Kind = Kind.FIRST_ORDER) -> Step:
    """A step that sets the state of a program, if `select` gives a row for it."""
    return Step(
        name=name,
        means=means,
        action=Action.UPDATE,
        target=STATE,
        on=("name",),
        sets=("state", "reason", "witness"),
        select=fill(select, stale_reason=STALE_REASON),
        kind=kind,
    )


def enforce(program: str, changed: str) -> Step:
    """Refuse a statement that has rows in `changed` and leaves the class of an enforced program."""
    return Step(
        name=f"enforce_{program}",
        means=f"Where {program} is enforced, it must still hold.",
        action=Action.REFUSE,
        error=NotInClass,
        select=fill(
            """
            SELECT '{name} is enforced, and ' || CASE state
                WHEN 'violated' THEN 'the graph would leave that class (' || reason || ')'
                ELSE 'SQL alone cannot tell if this statement keeps it; make smaller changes, '
                    || 'or use a batch of the driver'
            END AS message
            FROM {program}, {changed}
            WHERE name = '{name}' AND enforced AND state <> 'holds'
            """,
            name=program,
            changed=changed,
        ),
    )


def withdraw(program: str, *relations: Relation) -> tuple[Step, ...]:
    """Empty relations unless their program holds, so that nobody reads a wrong row."""
    return tuple(
        Step(
            name=f"withdraw_{relation.name}",
            means="This relation is emptied when the graph leaves the program's class.",
            action=Action.DELETE,
            target=relation,
            select=f"SELECT name FROM {{program}} WHERE name = '{program}' AND state <> 'holds'",
        )
        for relation in relations
    )
