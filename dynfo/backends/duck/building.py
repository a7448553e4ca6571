"""Precomputation of a whole graph: a bulk load, and a rebuild."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any

import duckdb
import numpy as np
from numpy.typing import NDArray

from dynfo.backends.duck import catalog, ddl, following, installation, sizing, standing, stepping
from dynfo.backends.duck.blueprint import NAME_TYPES, Blueprint, identifier, literal
from dynfo.backends.duck.session import Session
from dynfo.backends.duck.store import Store
from dynfo.errors import DynfoError, InvalidInput, TooLarge, warn
from dynfo.formats import GraphData, Name
from dynfo.logic import Action, Event, Kind, Layout, Program, Step, View
from dynfo.logic.tables import Edges
from dynfo.programs import custom, universe
from dynfo.programs.lengths import WEIGHT_TYPE
from dynfo.programs.limits import auto_layout
from dynfo.programs.universe.relations import UNIVERSE
from dynfo.progress import progress

# All else can be computed again from these.
SOURCES = ("vertex", "edge", "universe", "program", "latest")
_LARGE = 10_000  # vertices, from which on a load may suggest `cells`
WEIGHT_OF_MILLIONTHS = f"CAST(CAST(weight AS DECIMAL(24, 0)) * 0.000001 AS {WEIGHT_TYPE})"


def name_array(names: Sequence[Name]) -> NDArray[Any]:
    return np.array(names, dtype=np.int64 if names and isinstance(names[0], int) else object)


def create(
    session: Session, blueprint: Blueprint, enforced: tuple[str, ...], data: GraphData
) -> Store:
    """Install a new graph and load it, inside the caller's transaction."""
    store, size = Store(session, blueprint), len(data.names)
    session.require_exact_names()
    store.check_settings_to_install()
    if blueprint.followed and blueprint.directed and enforced:  # Only cycles can be refused there.
        followed = replace(blueprint.followed, refuses_loops=True)
        store.blueprint = blueprint = replace(blueprint, followed=followed)
        following.refuse_bad_rows(store)
    store.blueprint = blueprint = _that_fits(session, blueprint, size, data.edges)
    store.write_all(
        [*installation.create_tables(blueprint, enforced), *installation.probe(blueprint)]
    )
    orders = (p.number(size, data.edges, store.shape) for p in store.programs if p.number)
    order = next(orders, None)
    if size >= _LARGE and order is not None and (other := _in_cells(blueprint)):
        for recommend in filter(None, (program.recommend for program in other.plan.programs)):
            warn(recommend(size, data.edges, order))
    with store.without_triggers(unchecked=True):
        write_data(store, data, order)
        _keep_places(store, data)
        _fill_relations(store)
    store.reload()
    if data.names:
        standing.check_enforced(store)
    return store


def _that_fits(session: Session, blueprint: Blueprint, size: int, edges: Edges) -> Blueprint:
    """`auto` takes `cells` where `views` is refused."""
    try:
        sizing.check_fits(session, blueprint, size, edges)
    except TooLarge as refusal:
        if not (other := _in_cells(blueprint)):
            raise
        try:
            sizing.check_fits(session, other, size, edges)
        except InvalidInput as lack:
            raise TooLarge(f"{refusal}; {lack}") from None
        return other
    return blueprint


def _in_cells(blueprint: Blueprint) -> Blueprint | None:
    """The same graph in `cells`, if the choice is ours and its programs take that layout."""
    if not (blueprint.auto and blueprint.layout is Layout.VIEWS):
        return None
    other = replace(blueprint, layout=Layout.CELLS)
    try:
        if any(map(custom.is_own, other.plan.programs)):
            rehearse(other)
    except InvalidInput:
        return None
    return None if other.relations == blueprint.relations else other


def write_data(store: Store, data: GraphData, order: NDArray[Any] | None) -> None:
    """Fill `vertex`, `edge` and `universe`, with ids in this order."""
    names = name_array(data.names)
    store.append(
        "universe", id=np.arange(len(names)), name=names if order is None else names[order]
    )
    store.append("vertex", name=names)
    edges = {"source": names[data.edges[:, 0]], "target": names[data.edges[:, 1]]}
    if store.blueprint.followed and not store.shape.directed:  # as its steps spell them
        edges = {"source": np.minimum(*edges.values()), "target": np.maximum(*edges.values())}
    append_edges(store, edges | ({} if data.weights is None else {"weight": data.weights}))


def append_edges(store: Store, edges: dict[str, NDArray[Any]]) -> None:
    weight = f", {WEIGHT_OF_MILLIONTHS} AS weight" * store.shape.weighted
    store.write_from(
        f"INSERT INTO {{edge}} BY NAME SELECT source, target{weight} FROM dynfo_rows", edges
    )


def _keep_places(store: Store, data: GraphData) -> None:
    if data.coordinates is not None and data.coordinates.shape[1] >= 2:
        x, y = np.ascontiguousarray(data.coordinates[:, :2].T)
        known = np.isfinite(x) & np.isfinite(y)
        store.write("CREATE TABLE {_place} (name VARCHAR, x DOUBLE, y DOUBLE)")
        store.append("_place", name=name_array(data.names)[known], x=x[known], y=y[known])


@contextmanager
def _empty_copy(blueprint: Blueprint) -> Iterator[Store]:
    """The empty graph in a spare database, without triggers. It names a part that is refused."""
    blueprint = replace(blueprint, schema="rehearsal", followed=None)
    with closing(duckdb.connect()) as connection:
        store = Store(Session(connection), blueprint)
        for statement in installation.create_tables(blueprint):
            _attempt(store, "a relation", statement)
        for reader in blueprint.plan.readers:
            _attempt(store, reader.name, installation.create_reader(blueprint, reader))
        for program in filter(custom.is_own, store.programs):
            for name, query in _stored_definitions(store, program).items():
                fill = f"DELETE FROM {{{name}}}; INSERT INTO {{{name}}} {query}"
                _attempt(store, f"the definition of {name}", blueprint.sql(fill))
        yield store


def _attempt(store: Store, title: str, statement: str) -> None:
    try:
        store.session.write(statement)
    except DynfoError as error:
        cause = str(error).split("\n\nLINE")[0]
        raise InvalidInput(f"{title} is refused: {cause}") from None


def _stored_definitions(store: Store, program: Program) -> dict[str, str]:
    """The definitions of those relations of a user's program that are tables in this layout."""
    tables = {relation.name for relation in store.blueprint.relations}
    return {name: query for name, query in custom.definitions(program).items() if name in tables}


def rehearse(blueprint: Blueprint) -> None:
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


def _refuse_casts_of_words(store: Store, part: Step | View, template: str) -> None:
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


def rebuild(store: Store) -> None:
    """Compute all again from `vertex`, `edge` and `universe`. No triggers may exist."""
    store.session.require_exact_names()
    size = universe.size_of(store)
    if outgrew_tables(store, size):
        store.move_to_views()
    edges = store.pairs(f"SELECT a, b FROM ({universe.edges.links_of('{edge}', '1')})")
    departed = size - int(store.value("SELECT count(*) FROM {vertex}"))
    sizing.check_fits(store.session, store.blueprint, size, edges, departed)
    store.recreate([r for r in store.blueprint.relations if r.name not in SOURCES])
    _fill_relations(store)


def add_programs(store: Store) -> None:
    """Bring the graph to a blueprint with more programs. No triggers may exist."""
    listed = {name for (name,) in store.rows("SELECT name FROM {program}")}
    for program in (p for p in store.programs[1:] if p.name not in listed):
        store.write("INSERT INTO {program} VALUES (?, 'holds', NULL, NULL, false)", program.name)
    rebuild(store)


def outgrew_tables(store: Store, size: int) -> bool:
    return (
        store.blueprint.auto
        and store.layout is Layout.TABLES
        and auto_layout(store.programs, size) is Layout.VIEWS
    )


def _fill_relations(store: Store) -> None:
    store.create_readers()
    if any(custom.is_own(p) and custom.unchecked(p) for p in store.programs):
        _replay(store)
        return
    for program in store.programs:
        standing.precompute(store, program)


def _replay(store: Store) -> None:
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
    standing.refresh(store)
    for name, query in defined.items():  # A definition may also cover the names that have left.
        store.write(f"DELETE FROM {{{name}}}; INSERT INTO {{{name}}} {query}")


def _fill_as_for_the_empty_graph(store: Store, relations: Sequence[str]) -> None:
    """`vertex` and `edge` are full already, so the definitions are run on an empty copy."""
    if not relations:
        return
    with _empty_copy(store.blueprint) as empty:
        for name in relations:
            store.write(f"DELETE FROM {{{name}}}")
            for row in empty.rows(f"FROM {{{name}}}"):
                store.write(f"INSERT INTO {{{name}}} VALUES ({', '.join('?' for _ in row)})", *row)


def settle_name_type(store: Store, names: str) -> None:
    """The first vertex of an empty graph decides the type of the columns that hold names."""
    session = store.session
    with (
        store.without_triggers(),
        catalog.lifted(session, catalog.dependent_triggers(session, store.name, of_sources=True)),
    ):
        store.blueprint = replace(store.blueprint, names=names)
        _retype(store, "vertex", "name")
        _retype(store, "edge", "source", "target")
        others = [r for r in store.blueprint.relations if r.name not in SOURCES]
        store.recreate([UNIVERSE, *(r for r in others if "{name_type}" in r.columns)])
        store.create_readers()


def _retype(store: Store, table: str, *columns: str) -> None:
    """Make an empty table again, with all that the user has added. ALTER would refuse a key."""
    here = "WHERE database_name = current_database() AND schema_name = {graph} AND table_name = ?"
    [(create, comment)] = store.rows(f"SELECT sql, comment FROM duckdb_tables() {here}", table)
    indexes = store.rows(f"SELECT sql FROM duckdb_indexes() {here}", table)
    noted = store.rows(f"SELECT column_name, comment FROM duckdb_columns() {here}", table)
    kind = NAME_TYPES[store.blueprint.names]
    for column in columns:
        create = re.sub(rf'([(,] ?"?{column}"? )VARCHAR', rf"\g<1>{kind}", create, count=1)
    name = store.blueprint.sql(f"{{{table}}}")
    comments = [
        (f"TABLE {name}", comment),
        *((f"COLUMN {name}.{identifier(c)}", n) for c, n in noted),
    ]
    store.write_all(
        [
            f"DROP TABLE {name}",
            create,
            *(index for (index,) in indexes),
            *(f"COMMENT ON {what} IS {literal(text)}" for what, text in comments if text),
        ]
    )
