"""Whether a graph is in each program's class, and the precomputation that brings it back."""

from collections.abc import Iterator
from contextlib import contextmanager

from dynfo.backends.store import Store
from dynfo.logic import Layout
from dynfo.programs.full_program import FullProgram
from dynfo.programs.states import Status
from dynfo.programs.universe.relations import WITNESS

# What the steps have found. The view `status` also asks whether they are all there.
_FOUND = f"(SELECT name AS program, state, reason, {WITNESS} AS witness FROM {{program}})"
# The witness in a directed graph is a cycle, which is of use only in its order.
_AS_FOUND = """
    SELECT list(universe.name ORDER BY list_position(witness, id) ASC)
    FROM {universe} JOIN {program} ON list_contains(witness, id) WHERE program.name = ?
"""


def status(store: Store, name: str, source: str = "{status}") -> Status:
    classify = store.require(name).classify_witness
    query = f"SELECT state, reason, witness FROM {source} WHERE program = ?"
    [(state, reason, names)] = store.rows(query, name)
    if names is None:
        return Status(name, state, reason)
    return Status(name, state, reason, frozenset(names), classify and classify(store, names))


def require_holds(store: Store, program: str) -> None:
    current = status(store, program)
    if not current.holds:
        raise current.error(f"{program} is {current.state} for the graph {store.name!r}")


def check_enforced(store: Store) -> None:
    for program in store.enforced:
        current = status(store, program, _FOUND)
        if not current.holds:
            context = f"{program} is enforced, and the graph would be outside its class"
            order = store.value(_AS_FOUND, program) if store.shape.directed else ()
            raise current.error(context, order)


@contextmanager
def enforced_at_end(store: Store) -> Iterator[None]:
    """Judge the result rather than each statement. The driver can then also give a witness."""
    enforced = store.enforced
    if enforced:
        store.write("UPDATE {program} SET enforced = false WHERE enforced")
    yield
    if enforced:
        store.write("UPDATE {program} SET enforced = true WHERE list_contains(?, name)", enforced)
        store.enforced = enforced
        check_enforced(store)


def refresh(store: Store) -> list[str]:
    """Precompute for the programs that wait for it, and tell which those were."""
    tests = [f"name = '{p.name}' AND ({p.due})" for p in store.programs if p.is_class]
    query = f"SELECT name FROM {{program}} WHERE {' OR '.join(tests)}"
    due = [name for (name,) in store.frequent_rows(query)] if tests else []
    due.sort(key=store.blueprint.programs.index)
    for name in due:
        store.prepare_to_write()
        store.take_turn()
        precompute(store, store.require(name))
    return due


def precompute(store: Store, program: FullProgram) -> None:
    """Fill a program's relations, which are empty, and decide its class if it has one."""
    obstacle = program.precompute and program.precompute(store)
    if program.is_class:
        store.write(
            "UPDATE {program} SET state = ?, reason = ?, witness = ? WHERE name = ?",
            "violated" if obstacle else "holds",
            obstacle.reason if obstacle else None,
            list(obstacle.witness) if obstacle else None,
            program.name,
        )
    if not obstacle and store.layout is Layout.TABLES:
        for wide in program.wide:
            store.write(f"INSERT INTO {{{wide.relation.name}}} {wide.view().select}")
