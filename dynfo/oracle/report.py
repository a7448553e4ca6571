"""What a check found."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any

Row = tuple[Any, ...]

EXAMPLES = 5


@dataclass(frozen=True)
class Fault:
    """The rows that one relation lacks, and those it should not have. Duplicates count.

    A missing row whose values are not determined is shown by its key alone. `note` gives any
    other finding: that the relation is unreadable, or why a state is wrong.
    """

    relation: str
    missing: int = 0
    extra: int = 0
    missing_examples: tuple[Row, ...] = ()
    extra_examples: tuple[Row, ...] = ()
    note: str = ""

    def __str__(self) -> str:
        parts = [
            f"{count:,} {kind}, such as {', '.join(map(repr, examples))}"
            for count, kind, examples in (
                (self.missing, "missing", self.missing_examples),
                (self.extra, "extra", self.extra_examples),
            )
            if count
        ]
        return f"{self.relation}: {'; '.join(filter(None, [self.note, *parts]))}"


@dataclass(frozen=True)
class Report:
    """At most one fault for each relation. A report is true when it has no fault.

    `sampled` names those of `checked` that are views too large to compare in full. `unchecked`
    names what could not be compared at all, such as a user's relation without a definition.
    `checked` includes the invariants of users' programs, and `not_first_order` gives each step,
    view and macro of theirs that may count or recurse, after the name of its program.

    >>> print(Report((Fault("level", 1, 0, ((0, 2, 1),)),), ("edge", "level")))
    faults in 1 of 2 relations checked
      level: 1 missing, such as (0, 2, 1)
    """

    faults: tuple[Fault, ...] = ()
    checked: tuple[str, ...] = ()
    sampled: tuple[str, ...] = ()
    unchecked: tuple[str, ...] = ()
    not_first_order: tuple[tuple[str, str], ...] = ()

    @property
    def ok(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        verdict = "ok:" if self.ok else f"faults in {len(self.faults)} of"
        sampled = f" (on a sample: {', '.join(self.sampled)})" if self.sampled else ""
        unchecked = f"; not checked: {', '.join(self.unchecked)}" if self.unchecked else ""
        headline = f"{verdict} {len(self.checked)} relations checked{sampled}{unchecked}"
        notes = [
            f"the program {program} is not first-order: {part} may count or recurse"
            for program, part in self.not_first_order
        ]
        return "\n  ".join([headline, *map(str, self.faults), *notes])


def fault_of(
    relation: str, missing: Iterable[Row] = (), extra: Iterable[Row] = (), note: str = ""
) -> Fault:
    """Count the given rows and keep the first few of each kind."""
    absent, surplus = Counter(missing), Counter(extra)
    examples = (tuple(islice(rows, EXAMPLES)) for rows in (absent, surplus))
    return Fault(relation, absent.total(), surplus.total(), next(examples), next(examples), note)


def merged(first: Fault, second: Fault) -> Fault:
    """Two findings about one relation as one."""
    return Fault(
        first.relation,
        first.missing + second.missing,
        first.extra + second.extra,
        (first.missing_examples + second.missing_examples)[:EXAMPLES],
        (first.extra_examples + second.extra_examples)[:EXAMPLES],
        "; ".join(dict.fromkeys(filter(None, (first.note, second.note)))),
    )
