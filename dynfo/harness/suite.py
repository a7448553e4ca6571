"""Choose the cases, run them, and shrink the first failure."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import islice, product
from pathlib import Path

from dynfo.driver.connecting import connect
from dynfo.driver.database import Database
from dynfo.errors import InvalidInput, StorageError
from dynfo.formats import ReadOptions, UpdateStream, load, read_updates
from dynfo.formats.graph_data import counted
from dynfo.harness.case import Case
from dynfo.harness.cases import seeded_case, stream_case
from dynfo.harness.choosing import (
    Group,
    Offer,
    chosen,
    chosen_programs,
    corner_cases,
    repeats_another,
    within_reach,
)
from dynfo.harness.postgres import LEFT_OUT, is_postgres
from dynfo.harness.programs import Maintained, name_of, own_programs
from dynfo.harness.running import Failure, run_case
from dynfo.harness.shrinking import shrink
from dynfo.harness.workloads import CORNER_CASES, GENERAL, SUITED, WORKLOAD_NAMES
from dynfo.programs import custom

File = str | os.PathLike[str]
Address = File | Callable[[], Database] | None


@dataclass(frozen=True)
class Outcome:
    """How many cases ran, and how many calls and statements passed. True if nothing failed.

    Of a user's program, `unchecked` names what has no definition to be compared with, and
    `invariants` what was checked instead. `left_out` gives the reason for each client not run.
    """

    cases: int
    actions: int
    failure: Failure | None = None
    replay_file: Path | None = None
    unchecked: tuple[str, ...] = ()
    invariants: tuple[str, ...] = ()
    left_out: Mapping[str, str] = field(default_factory=dict, hash=False)

    @property
    def ok(self) -> bool:
        return self.failure is None

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        if self.ok:
            return "\n".join(self._summary())
        hint = f"\nrun it again: dynfo difftest --replay {self.replay_file}"
        return f"failed: {self.failure}{hint if self.replay_file else ''}"

    def _summary(self) -> Iterator[str]:
        yield f"ok: {counted(self.cases, 'case')}, {counted(self.actions, 'comparison')}"
        if self.unchecked:
            yield f"not checked against a definition: {', '.join(self.unchecked)}"
        if self.invariants:
            yield f"invariants that held: {', '.join(self.invariants)}"
        for reason in dict.fromkeys(self.left_out.values()):
            clients = [client for client, why in self.left_out.items() if why == reason]
            yield f"clients left out, as {reason}: {', '.join(clients)}"


def difftest(
    programs: Iterable[Maintained] = (),
    *,
    workloads: Iterable[str] = (),
    layouts: Iterable[str] = (),
    clients: Iterable[str] = (),
    together: bool = False,
    weight: str | int | bool | None = None,
    directed: bool = False,
    seed: int = 0,
    updates: int | None = None,
    vertices: int = 8,
    stream: File | UpdateStream | None = None,
    start: object = None,
    batch: int = 10,
    database: Address = None,
    replay_file: File | None = None,
    shrink_seconds: float = 60,
    progress: Callable[[Case], object] = lambda case: None,
) -> Outcome:
    """Run one case for each program, workload, layout and client, up to the first failure.

    A choice that is left out means all that the back end has, but for the client `follow-shell`.
    What `create_graph` cannot combine is passed over. A program is a name, a `Program` or
    "module:NAME", and gets a graph of its own unless they are `together`. A program that has a
    relation without a definition runs only under the clients that change one edge at a time.

    A seeded case has about `updates` updates (10 by default) on about `vertices` vertices, with
    weights if `weight` is given, and directions if it is `directed`. A `stream` takes the place
    of the workloads: its first `updates` updates run on the graph `start`, in rounds of `batch`.

    `database` is an address for `connect`, or a function that opens one; it is closed at the end.
    A failure is shrunk for at most `shrink_seconds`, and written to `replay_file`.

    >>> difftest(["distances"], workloads=["grid"], clients=["sql"], updates=2).ok
    True
    """
    if vertices < 4 or batch < 1 or (updates is not None and updates < 1):
        raise InvalidInput("vertices is at least 4, and updates and batch are at least 1")
    named = chosen("workload", workloads, WORKLOAD_NAMES) if workloads else ()
    if (start is not None and stream is None) or (named and stream is not None):
        raise InvalidInput("give workloads, or else a stream with its start graph")
    reading = ReadOptions(weight=weight, directed=directed)
    shape = reading.weighted, directed
    if stream is not None:
        stream = stream if isinstance(stream, UpdateStream) else read_updates(stream, reading)
        graph = load([] if start is None else start, reading).to_networkx()
        graph.graph["weighted"] = reading.weighted
    asked, length = chosen_programs(programs), updates or 10

    def cases(group: Group, layout: str, client: str) -> Iterator[Case]:
        if isinstance(stream, UpdateStream):
            yield stream_case(graph, islice(stream.updates, updates), group, layout, client, batch)
            return
        suited = (w for program in group for w in SUITED.get(name_of(program), GENERAL))
        for workload in named or dict.fromkeys(suited):
            if workload == CORNER_CASES:
                yield from corner_cases(group, layout, client, *shape)
            else:
                yield seeded_case(workload, group, layout, client, seed, length, vertices, *shape)

    count = actions = 0
    left_out: dict[str, str] = {}
    with closing(open_database(database)) as db:
        offer, refusal = Offer(db), None
        ways = list(product(offer.layouts(layouts), offer.clients(clients)))
        for group in offer.groups(asked, together, *shape):
            earlier, refusal = count, None if asked else refusal
            for case in (within_reach(c) for way in ways for c in cases(group, *way)):
                if not clients and repeats_another(case):
                    continue
                if reason := offer.why_left_out(case):
                    left_out[case.client] = reason
                if reason or offer.is_refused(case):
                    continue
                progress(case)
                passed, failure = run_case(db, case)
                if failure and failure.round < 0 and offer.ask(case):
                    refusal = refusal or offer.ask(case)
                    continue
                count, actions = count + 1, actions + passed
                if failure:
                    failure = shrink(failure, lambda small: run_case(db, small)[1], shrink_seconds)
                    saved = _save(failure, replay_file)
                    return _with_coverage(
                        Outcome(count, actions, failure, saved, left_out=left_out), asked
                    )
            # A program that was asked for is never passed over altogether.
            if refusal and asked and count == earlier:
                raise refusal
            if left_out and count == earlier:
                causes = "; ".join(f"{client}: {why}" for client, why in left_out.items())
                raise InvalidInput(f"none of these clients can be run. {causes}")
        if refusal and not count:
            raise refusal
    return _with_coverage(Outcome(count, actions, left_out=left_out), asked)


def replay(
    case: Case | File, *, database: Address = None, programs: Iterable[Maintained] = ()
) -> Outcome:
    """Run one case, or the file that a failure was written to.

    The file names a user's program as "module:NAME", and that module is imported. One of
    `programs` takes the place of the program with its name.
    """
    case = case if isinstance(case, Case) else Case.read(case, programs)
    with closing(open_database(database)) as db:
        Offer(db).clients([case.client])
        if is_postgres(db) and case.client in LEFT_OUT:
            raise InvalidInput(f"the client {case.client} runs on DuckDB alone")
        return _with_coverage(Outcome(1, *run_case(db, case)), case.programs)


def _with_coverage(outcome: Outcome, programs: Group) -> Outcome:
    """Add what the oracle can and cannot check in the user's programs."""
    unchecked: list[str] = []
    invariants: list[str] = []
    for program in own_programs(programs):
        unchecked += [*custom.unchecked(program), *(reader.name for reader in program.readers)]
        invariants += program.invariants
    return replace(outcome, unchecked=tuple(unchecked), invariants=tuple(invariants))


def open_database(database: Address) -> Database:
    return database() if callable(database) else connect(database)


def _save(failure: Failure, file: File | None) -> Path | None:
    if file is None:
        return None
    try:
        failure.case.write(file, f"after {failure.action}: {failure.kind}: {failure.detail}")
    except OSError as error:
        raise StorageError(f"cannot write {file}: {error.strerror}\nfailed: {failure}") from error
    return Path(file)
