"""Users' programs: trying their SQL in a spare database, and filling relations by their steps."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cache
from typing import Any

import duckdb

from dynfo.backends import states
from dynfo.backends.duck import ddl, installation, stepping
from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.backends.duck.session import Session
from dynfo.backends.duck.store import DuckStore
from dynfo.errors import DynfoError, InvalidInput
from dynfo.logic import Action, Event, Kind, Layout, Program, Step, View
from dynfo.programs import custom
from dynfo.progress import progress


@contextmanager
def _empty_copy(blueprint: DuckBlueprint) -> Iterator[DuckStore]:
    """The empty graph in a spare database, without triggers. It names a part that is refused."""
    blueprint = replace(blueprint, schema="rehearsal", followed=None)
    with closing(duckdb.connect()) as connection:
        store = DuckStore(Session(connection), blueprint)
        for statement in installation.create_tables(blueprint):
            _attempt(store, "a relation", statement)
        for reader in blueprint.plan.readers:
            _attempt(store, reader.name, installation.create_reader(blueprint, reader))
        for program in filter(custom.is_own, store.programs):
            for name, query in _stored_definitions(store, program).items():
                fill = f"DELETE FROM {{{name}}}; INSERT INTO {{{name}}} {query}"
                _attempt(store, f"the definition of {name}", blueprint.sql(fill))
        yield store


def _attempt(store: DuckStore, title: str, statement: str) -> None:
    try:
        store.session.write(statement)
    except DynfoError as error:
        cause = str(error).split("\n\nLINE")[0]
        raise InvalidInput(f"{title} is refused: {cause}") from None


def _stored_definitions(store: DuckStore, program: Program) -> dict[str, str]:
    """The definitions of those relations of a user's program that are tables in this layout."""
    tables = {relation.name for relation in store.blueprint.relations}
    return {name: query for name, query in custom.definitions(program).items() if name in tables}


@cache
def rehearse(blueprint: DuckBlueprint) -> None:
    """Bind each part of the user's programs in a spare database, to name the one that fails."""
    with _empty_copy(blueprint) as store:
        sql = store.blueprint.sql
        for program in filter(custom.is_own, store.programs):
            for name, query in custom.invariants(program).items():
                _attempt(store, f"the invariant {name}", sql(f"EXPLAIN {query}"))
            lists = [*program.steps.values()]
            if store.layout is Layout.TABLES:
                lists += program.table_steps.values()
            for step in dict.fromkeys(step for steps in lists for step in steps):
                _attempt(store, f"the step {step.name}", sql(f"EXPLAIN {ddl.dml(step)}"))
                _refuse_casts_of_words(store, step, ddl.dml(step))
            for view in (*program.readers, *(wide.view() for wide in program.wide)):
                if isinstance(view, View):
                    _refuse_casts_of_words(store, view, view.select)


def _refuse_casts_of_words(store: DuckStore, part: Step | View, template: str) -> None:
    """The length of a word's text is a sum over its letters. The checker sees no types, so only
    the bound plan shows every such cast, as when a word is inserted into a column of text.
    """
    from dynfo.logic.checker import NotFirstOrder

    def check_cast(node: dict[str, Any]) -> dict[str, Any]:
        if node.get("type") == "OPERATOR_CAST" and node["return_type"]["id"] == "VARCHAR":
            given = json.dumps(node.get("arguments"))
            if re.search(r'"id": "(LIST|ARRAY)"', given):
                raise NotFirstOrder(f"{part.name}: a {part.kind} query cannot cast a word to text")
        return node

    if part.kind in (Kind.FIRST_ORDER, Kind.HINT):
        statement = store.blueprint.sql(template)
        plan = store.value("SELECT json_serialize_plan(?, optimize := false)", statement)
        json.loads(plan, object_hook=check_cast)


def replay(store: DuckStore) -> None:
    """Only its steps can fill a relation that has no definition: from the empty graph on, one
    vertex or edge at a time.
    """

    def is_needed(step: Step) -> bool:
        is_idle = step.kind is Kind.BULK and not step.for_one_edge
        writes_source = step.target is not None and step.target.name in ("vertex", "_mention")
        return not (is_idle or writes_source or step.action is Action.REFUSE)

    for program in store.programs[1:]:
        store.write(
            "UPDATE {program} SET state = ?, reason = ? WHERE name = ?",
            *program.empty_status,
            program.name,
        )
    own = filter(custom.is_own, store.programs)
    defined = {name: query for p in own for name, query in _stored_definitions(store, p).items()}
    _fill_as_for_the_empty_graph(store, list(defined))
    for event in (Event.VERTEX_INSERT, Event.EDGE_INSERT):
        rows = store.rows(f"SELECT rowid FROM {{{event.table}}} ORDER BY 1")
        for (row,) in progress(f"replaying {event.table}", rows):
            stepping.set_rows(
                store, event.table, "inserted", f"FROM {{{event.table}}} WHERE rowid = {row}"
            )
            list(stepping.run(store, event, is_needed))
    stepping.drop_rows(store)
    for wide in store.programs[0].wide if store.layout is Layout.TABLES else ():
        name = wide.relation.name  # It also covers the names that have left.
        store.write(f"INSERT INTO {{{name}}} FROM ({wide.view().select}) EXCEPT FROM {{{name}}}")
    states.refresh(store)
    for name, query in defined.items():  # A definition may also cover the names that have left.
        store.write(f"DELETE FROM {{{name}}}; INSERT INTO {{{name}}} {query}")


def _fill_as_for_the_empty_graph(store: DuckStore, relations: Sequence[str]) -> None:
    """`vertex` and `edge` are full already, so the definitions are run on an empty copy."""
    if not relations:
        return
    with _empty_copy(store.blueprint) as empty:
        for name in relations:
            store.write(f"DELETE FROM {{{name}}}")
            for row in empty.rows(f"FROM {{{name}}}"):
                store.write(f"INSERT INTO {{{name}}} VALUES ({', '.join('?' for _ in row)})", *row)
