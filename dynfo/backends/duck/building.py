"""Precomputation of a whole graph: a bulk load, and a rebuild."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dynfo.backends import states
from dynfo.backends.blueprint import identifier, literal
from dynfo.backends.duck import (
    catalog,
    following,
    installation,
    lasting,
    ordering,
    own_programs,
    sizing,
    tiles,
)
from dynfo.backends.duck.blueprint import NAME_TYPES, DuckBlueprint
from dynfo.backends.duck.session import Session
from dynfo.backends.duck.store import DuckStore
from dynfo.errors import InvalidInput, TooLarge, warn
from dynfo.formats import GraphData, Name
from dynfo.logic import Layout
from dynfo.logic.tables import Edges
from dynfo.programs import custom, universe
from dynfo.programs.distances.relations import LEVEL
from dynfo.programs.lengths import WEIGHT_TYPE
from dynfo.programs.limits import auto_layout
from dynfo.programs.universe.relations import UNIVERSE

# A rebuild keeps these relations, and computes all others again.
SOURCES = ("vertex", "edge", "universe", "program", "latest", "_copy", "_bucket")
_LARGE = 10_000  # vertices, from which on a load may suggest `cells`
WEIGHT_OF_MILLIONTHS = f"CAST(CAST(weight AS DECIMAL(24, 0)) * 0.000001 AS {WEIGHT_TYPE})"


def name_array(names: Sequence[Name]) -> NDArray[Any]:
    return np.array(names, dtype=np.int64 if names and isinstance(names[0], int) else object)


def create(
    session: Session,
    blueprint: DuckBlueprint,
    enforced: tuple[str, ...],
    data: GraphData,
    carried: lasting.Carried = (),
) -> DuckStore:
    """Install a new graph and load it, inside the caller's transaction."""
    store, size = DuckStore(session, blueprint), len(data.names)
    session.require_exact_names()
    store.check_settings_to_install()
    store.blueprint = blueprint = _that_fits(session, blueprint, size, data.edges)
    store.write_all(
        [*installation.create_tables(blueprint, enforced), *installation.probe(blueprint)]
    )
    orders = (p.number(size, data.edges, store.shape) for p in store.programs if p.number)
    order = next(orders, None)
    if size >= _LARGE and order is not None and (other := _in_cells(blueprint, size)):
        for recommend in filter(None, (program.recommend for program in other.plan.programs)):
            warn(recommend(size, data.edges, order))
    with store.without_triggers(unchecked=True):
        write_data(store, data, order)
        _keep_places(store, data)
        following.copy_tables(store)
        lasting.carry_in(store, carried)
        _fill_relations(store)
        lasting.restore(store)
    store.reload()
    if data.names:
        states.check_enforced(store)
    return store


def _that_fits(
    session: Session, blueprint: DuckBlueprint, size: int, edges: Edges
) -> DuckBlueprint:
    """The blueprint, if its graph is not too large. `auto` then tries the layout `cells`."""
    try:
        sizing.check_fits(session, blueprint, size, edges)
    except TooLarge as refusal:
        if not (other := _in_cells(blueprint, size)):
            raise
        try:
            sizing.check_fits(session, other, size, edges)
        except InvalidInput as lack:
            raise TooLarge(f"{refusal}; {lack}") from None
        return other
    return blueprint


def _in_cells(blueprint: DuckBlueprint, size: int) -> DuckBlueprint | None:
    """The same graph in `cells`, if the choice is ours and its programs take that layout."""
    if not (blueprint.auto and blueprint.layout is Layout.VIEWS):
        return None
    other = replace(blueprint, layout=Layout.CELLS).sized(size)
    try:
        if any(map(custom.is_own, other.plan.programs)):
            own_programs.rehearse(other)
    except InvalidInput:
        return None
    return None if other.relations == blueprint.relations else other


def write_data(store: DuckStore, data: GraphData, order: NDArray[Any] | None) -> None:
    """Fill `vertex`, `edge` and `universe`, with ids in this order."""
    names = name_array(data.names)
    store.write_from(
        "INSERT INTO {universe} FROM dynfo_rows" + ordering.of_universe(len(names)),
        {"id": np.arange(len(names)), "name": names if order is None else names[order]},
    )
    colours = {} if data.colours is None else {"colour": np.array(data.colours, dtype=object)}
    store.write_from(
        "INSERT INTO {vertex} BY NAME FROM dynfo_rows" + ordering.by_name("name", len(names)),
        {"name": names, **colours},
    )
    edges = {"source": names[data.edges[:, 0]], "target": names[data.edges[:, 1]]}
    if store.blueprint.followed and not store.shape.directed:  # The lesser name comes first.
        edges = {"source": np.minimum(*edges.values()), "target": np.maximum(*edges.values())}
    append_edges(store, edges | ({} if data.weights is None else {"weight": data.weights}))


def append_edges(store: DuckStore, edges: dict[str, NDArray[Any]]) -> None:
    weight = f", {WEIGHT_OF_MILLIONTHS} AS weight" if store.shape.weighted else ""
    rows = f"SELECT source, target{weight} FROM dynfo_rows"
    order = ordering.by_name("source", len(edges["source"]))
    store.write_from(f"INSERT INTO {{edge}} BY NAME {rows}{order}", edges)


def _keep_places(store: DuckStore, data: GraphData) -> None:
    if data.coordinates is not None and data.coordinates.shape[1] >= 2:
        x, y = np.ascontiguousarray(data.coordinates[:, :2].T)
        known = np.isfinite(x) & np.isfinite(y)
        store.write("CREATE TABLE {_place} (name VARCHAR, x DOUBLE, y DOUBLE)")
        store.append("_place", name=name_array(data.names)[known], x=x[known], y=y[known])


def rebuild(store: DuckStore) -> None:
    """Compute all again from `vertex`, `edge` and `universe`. No triggers may exist."""
    store.session.require_exact_names()
    size = universe.size_of(store)
    if outgrew_tables(store, size):
        store.move_to_views()
    store.fit_depth()
    edges = store.pairs(f"SELECT a, b FROM ({universe.edges.links_of('{edge}', '1')})")
    departed = size - int(store.value("SELECT count(*) FROM {vertex}"))
    sizing.check_fits(store.session, store.blueprint, size, edges, departed)
    lasting.remember(store)
    kept = {*SOURCES, *lasting.kept_tables(store)}
    store.recreate([r for r in store.blueprint.relations if r.name not in kept])
    _fill_relations(store)
    lasting.restore(store)


def add_programs(store: DuckStore) -> None:
    """Bring the graph to a blueprint with more programs. No triggers may exist."""
    listed = {name for (name,) in store.rows("SELECT name FROM {program}")}
    for program in (p for p in store.programs[1:] if p.name not in listed):
        store.write("INSERT INTO {program} VALUES (?, 'holds', NULL, NULL, false)", program.name)
    rebuild(store)


def outgrew_tables(store: DuckStore, size: int) -> bool:
    return (
        store.blueprint.auto
        and store.layout is Layout.TABLES
        and auto_layout(store.programs, size) is Layout.VIEWS
    )


def _fill_relations(store: DuckStore) -> None:
    store.create_readers()
    if any(custom.is_own(p) and custom.unchecked(p) for p in store.programs):
        own_programs.replay(store)
        return
    for program in store.programs:
        states.precompute(store, program)
    if LEVEL in store.blueprint.relations:
        tiles.note_tiled(store)


def settle_name_type(store: DuckStore, names: str) -> None:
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


def _retype(store: DuckStore, table: str, *columns: str) -> None:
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
