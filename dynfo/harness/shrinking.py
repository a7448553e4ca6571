"""From a failure to a small case that fails in the same way."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from time import monotonic

from dynfo.formats import Name
from dynfo.harness import model
from dynfo.harness.case import Case, Op
from dynfo.harness.cases import starting_on
from dynfo.harness.running import Failure


def shrink(failure: Failure, run: Callable[[Case], Failure | None], seconds: float) -> Failure:
    """Keep each smaller case that fails alike, until none does or the time is up."""
    deadline = monotonic() + seconds
    tried: set[object] = set()
    while True:
        case = replace(failure.case, rounds=failure.case.rounds[: failure.round + 1])
        failure = replace(failure, case=case)
        for candidate in _smaller(case):
            if monotonic() >= deadline:
                return failure
            key = str(candidate), replace(candidate, programs=())  # A program has no hash.
            if key in tried:
                continue
            tried.add(key)
            found = run(candidate)
            if found and found.kind == failure.kind:
                failure = found
                break
        else:
            return failure


def _smaller(case: Case) -> Iterator[Case]:
    """Smaller cases, the smallest first. Most faults need only the last round and its graph."""
    for done in _halvings(len(case.rounds) - 1):
        start = model.applied(case.start(), (op for ops in case.rounds[:done] for op in ops))
        yield starting_on(case, start, case.rounds[done:])
    for cut in _cuts(len(case.rounds) - 1):
        yield replace(case, rounds=case.rounds[: cut.start] + case.rounds[cut.stop :])
    names = list(dict.fromkeys(case.names))
    for cut in _cuts(len(names)):
        yield _without(case, set(names[cut]))
    for number, ops in enumerate(case.rounds):
        for cut in _cuts(len(ops)):
            fewer = ops[: cut.start] + ops[cut.stop :]
            yield replace(case, rounds=(*case.rounds[:number], fewer, *case.rounds[number + 1 :]))
    for cut in _cuts(len(case.edges)):
        yield replace(case, edges=case.edges[: cut.start] + case.edges[cut.stop :])
    if len(case.programs) > 1:
        yield from (replace(case, programs=(program,)) for program in case.programs)


def _halvings(size: int) -> Iterator[int]:
    while size > 0:
        yield size
        size //= 2


def _cuts(size: int) -> Iterator[slice]:
    for width in _halvings(size):
        yield from (slice(start, min(start + width, size)) for start in range(0, size, width))


def _without(case: Case, names: set[Name]) -> Case:
    def spared(op: Op) -> Iterator[Op]:
        if op.verb == "add_node" and op.names[0] not in names:
            yield Op(op.verb, tuple(name for name in op.names if name not in names))
        elif names.isdisjoint(op.names):
            yield op

    return replace(
        case,
        vertices=tuple(name for name in case.vertices if name not in names),
        edges=tuple(edge for edge in case.edges if names.isdisjoint(edge[:2])),
        rounds=tuple(tuple(kept for op in ops for kept in spared(op)) for ops in case.rounds),
    )
