"""Many writers at once on PostgreSQL, while a reader compares snapshots with the oracle."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count, product
from threading import Event
from typing import TYPE_CHECKING, Any

from dynfo.driver.database import Database
from dynfo.driver.graph import Graph
from dynfo.errors import DynfoError, InvalidInput
from dynfo.formats.graph_data import counted
from dynfo.harness.choosing import chosen, chosen_programs
from dynfo.harness.contests import CLIENTS, ISOLATIONS, Contest, Transaction
from dynfo.harness.creating import free_name
from dynfo.harness.postgres import credentials, is_postgres, new_session
from dynfo.harness.programs import Maintained
from dynfo.harness.suite import Address, open_database

if TYPE_CHECKING:
    import psycopg

_CONFLICTS = ("40001", "40P01")
_CYCLE, _DUPLICATE = "23514", "23505"
_PAUSE = 0.02  # seconds between two snapshots


@dataclass(frozen=True)
class Tally:
    """How the transactions ended, and how many snapshots were compared. True if nothing failed.

    `endings` counts committed, rolled back, in conflict and refused.
    """

    cases: int = 0
    snapshots: int = 0
    endings: Counter[str] = field(default_factory=Counter, hash=False)
    failure: str | None = None

    @property
    def ok(self) -> bool:
        return self.failure is None

    def __bool__(self) -> bool:
        return self.ok

    def __add__(self, other: "Tally") -> "Tally":
        sums = self.cases + other.cases, self.snapshots + other.snapshots
        return Tally(*sums, self.endings + other.endings, self.failure or other.failure)

    def __str__(self) -> str:
        if not self.ok:
            return f"failed: {self.failure}"
        endings = ", ".join(f"{number:,} {how}" for how, number in self.endings.most_common())
        return (
            f"ok: {counted(self.cases, 'case')}, {counted(self.snapshots, 'snapshot')}, "
            f"{counted(self.endings.total(), 'transaction')} ({endings})"
        )


def contend(
    programs: Iterable[Maintained] = (),
    *,
    database: Address,
    writers: int = 4,
    clients: Iterable[str] = (),
    isolations: Iterable[str] = (),
    weight: str | int | bool | None = None,
    directed: bool = False,
    seed: int = 0,
    updates: int = 100,
    vertices: int = 8,
    progress: Callable[[Contest], object] = lambda contest: None,
) -> Tally:
    """Run `updates` transactions for each program, client and isolation, up to the first failure.

    A choice that is left out means all. `acyclic` runs both enforced and not.
    """
    if vertices < 4 or writers < 1 or updates < 1:
        raise InvalidInput("vertices is at least 4, and updates and writers are at least 1")
    ways = chosen("client", clients, CLIENTS), chosen("isolation", isolations, ISOLATIONS)
    weighted, tally = weight not in (None, False), Tally()
    with closing(open_database(database)) as db:
        if not is_postgres(db):
            raise InvalidInput("many writers need PostgreSQL; give its URL as the database")
        for program in chosen_programs(programs) or ("distances", "acyclic"):
            is_class = program == "acyclic"
            for enforce, way in product([(), ("acyclic",)] if is_class else [()], product(*ways)):
                shape = weighted, directed or is_class
                contest = Contest((program,), *way, *shape, enforce, seed, vertices)
                progress(contest)
                with new_session(db) as own, staged(own, contest) as graph:
                    tally += run_contest(own, graph, contest, writers, updates)
                if not tally.ok:
                    return tally
    return tally


@contextmanager
def staged(db: Database, contest: Contest) -> Iterator[Graph]:
    """The contest's graph and tables, which are dropped afterwards."""
    name = free_name(db)
    try:
        yield contest.create(db, name)
    finally:
        with suppress(DynfoError):
            db.drop_graph(name)
        with suppress(DynfoError):
            db.sql(f"DROP SCHEMA IF EXISTS {name}_user CASCADE")


def run_contest(
    db: Database, graph: Graph, contest: Contest, writers: int, transactions: int
) -> Tally:
    """Each writer has a thread and a connection. This thread is the reader."""
    import psycopg

    numbers, stop, address = count(), Event(), credentials(db)

    def write() -> Tally:
        endings: Counter[str] = Counter()
        number = 0
        try:
            with psycopg.Connection.connect(autocommit=True, **address) as connection:
                with suppress(psycopg.errors.InsufficientPrivilege):
                    connection.execute("SET deadlock_timeout = '5ms'")
                while not stop.is_set() and (number := next(numbers)) < transactions:
                    endings[_send(connection, contest, graph.name, number)] += 1
        except psycopg.Error as error:
            stop.set()
            sent = "; ".join(part.sql for part in contest.transaction(number).parts)
            cause = f"in {sent.replace('{}', 'g')}\nSQLSTATE {error.sqlstate}: {error}"
            return Tally(endings=endings, failure=f"{contest}\n{cause}")
        return Tally(endings=endings)

    def read() -> Tally:
        report = graph.check()
        return Tally(snapshots=1, failure=None if report.ok else f"{contest}\noracle: {report}")

    tally = Tally(cases=1)
    with ThreadPoolExecutor(writers) as pool:
        running = [pool.submit(write) for _ in range(writers)]
        try:
            while tally.ok and not all(w.done() for w in running) and not stop.wait(_PAUSE):
                tally += read()
        finally:
            stop.set()
    return sum((writer.result() for writer in running), tally) + read()


def _send(connection: "psycopg.Connection[Any]", contest: Contest, name: str, number: int) -> str:
    """How the transaction ended. An error that a right engine would not give is raised."""
    import psycopg

    transaction: Transaction = contest.transaction(number)

    def run(sql: str) -> str | None:
        try:
            connection.execute(sql.replace("{}", name).encode(), prepare=False)
        except psycopg.Error as error:
            if error.sqlstate in _CONFLICTS:
                return "in conflict"
            is_cycle = error.sqlstate == _CYCLE and contest.enforce
            is_twice = error.sqlstate == _DUPLICATE and error.diag.table_name == "edge"
            if is_cycle or is_twice:
                return "refused"
            raise
        return None

    run(f"BEGIN ISOLATION LEVEL {transaction.isolation}")
    for part in transaction.parts:
        ending = run(f"SAVEPOINT part; {part.sql}" if part.has_savepoint else part.sql)
        if part.has_savepoint and (ending or part.is_undone):
            ending = run("ROLLBACK TO part")
        if ending:
            run("ROLLBACK")
            return ending
    if transaction.commits:
        return run("COMMIT") or "committed"
    return run("ROLLBACK") or "rolled back"
