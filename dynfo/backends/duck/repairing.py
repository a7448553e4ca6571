"""Opening a graph that is not as this release would install it: new steps, or a repair."""

from collections.abc import Iterable

from dynfo.backends.duck import (
    building,
    ddl,
    following,
    installation,
    migrations,
    ordering,
    overlap,
)
from dynfo.backends.duck.refreshing import REFRESH
from dynfo.backends.duck.store import DuckStore
from dynfo.backends.record import Part, is_whole
from dynfo.errors import StorageError
from dynfo.formats.graph_data import counted
from dynfo.programs.distances.cells import filling as cells
from dynfo.programs.distances.cells.relations import PAIR
from dynfo.programs.lengths import MAX_WEIGHT
from dynfo.programs.universe.relations import LIVE, UNIVERSE, VERTICES, latest

_ADD_ENDS = """
    INSERT INTO {vertex} (name)
    SELECT name
    FROM (SELECT unnest([source, target]) AS name, unnest([2 * rowid, 2 * rowid + 1]) AS place
        FROM {edge})
    ANTI JOIN {vertex} USING (name)
    GROUP BY name
    ORDER BY min(place)
"""
# Ids that are sound stay as they are.
_RENUMBER = """
    SELECT CAST(row_number() OVER (ORDER BY min(id) NULLS LAST, min(place)) - 1 AS INTEGER)
        AS id, name
    FROM (
        SELECT id, name, rowid AS place FROM {universe}
        UNION ALL
        SELECT NULL, name, rowid FROM {vertex}
    )
    WHERE name IS NOT NULL
    GROUP BY name
"""


class Inspection:
    """A graph's record of its parts, held against the catalog and against this release."""

    def __init__(self, store: DuckStore, *, macros: bool) -> None:
        """Listing the `macros` is slow, and a lost one only makes its callers fail."""
        blueprint = store.blueprint
        self.is_current = store.revision == installation.revision(blueprint)
        macros = macros or not self.is_current
        self.parts = migrations.unrecorded_parts(store) or store.recorded()
        present = store.present(macros=macros) | store.own_triggers()
        listed = {part for part in self.parts if macros or part.kind != "macro"}
        self.is_right = is_whole(blueprint, store.revision, listed, present)
        if macros and self.parts:
            # A later release may bring a reader whose name a user has taken. Theirs stays.
            theirs = {(part.kind == "macro", part.name) for part in present - self.parts}
            readers = map(installation.reader_part, blueprint.plan.readers)
            store.names_taken = {r for r in readers if (r.kind == "macro", r.name) in theirs}


def upgrade(store: DuckStore, before: set[Part]) -> None:
    """Replace an earlier release's steps by this one's, and keep the maintained rows."""
    store.session.require_exact_names()
    with store.without_triggers(unchecked=True):
        _drop_retired(store, before)
        store.recreate([LIVE, *(r for r in store.blueprint.relations if r.scratch)])
        store.write(f"INSERT INTO {{_live}} SELECT id FROM {VERTICES} ORDER BY id")
        following.copy_tables(store)
        if not store.shape.depth and PAIR in store.blueprint.relations:
            store.start_anew(cells.STORED)
            cells.from_flat_cells(store)
            store.write("DROP TABLE {_rim}")
        store.create_readers()


def _drop_retired(store: DuckStore, before: set[Part]) -> None:
    tables = {ddl.table_name(relation) for relation in store.blueprint.relations}
    for part in before & store.present():
        if part.kind == "table" and part.name.endswith("_rows") and part.name not in tables:
            view = part.name.removesuffix("_rows")
            store.write(f"DROP VIEW IF EXISTS {{{view}}}; DROP TABLE {{{part.name}}}")


def repair(store: DuckStore, before: set[Part], *, compact: bool = False) -> list[str]:
    """Rebuild from `edge` and `vertex`, or the followed tables. Triggers may have been lost."""
    store.session.require_exact_names()
    if store.blueprint.followed:
        following.check_tables(store, store.blueprint.followed)
    else:
        _refuse_bad_rows(store)
    unwatched = {(p.schema, p.table) for p in before - store.own_triggers() if p.kind == "trigger"}
    refresh = store.name, REFRESH.name  # No write to it is lost, and it may be gone itself.
    for schema, table in unwatched:
        if schema and table and not table.endswith("_rows") and (schema, table) != refresh:
            overlap.exclude_writers(store.session, schema, table)
    repeats = {table: _repeats(store, table) for table in ("edge", "vertex")}
    turn = latest(store.shape)
    store.recreate([r for r in (UNIVERSE, turn) if Part("table", r.name) not in store.present()])
    store.write(f"INSERT INTO {{latest}} {turn.initial} WHERE NOT EXISTS (FROM {{latest}})")
    with store.without_triggers(unchecked=True):
        _drop_retired(store, before)
        store.write("DELETE FROM {latest} WHERE rowid > (SELECT min(rowid) FROM {latest})")
        for table in (table for table, found in repeats.items() if found):
            key = ", ".join(_key(store, table).values())
            first = f"SELECT min(rowid) FROM {{{table}}} GROUP BY {key}"
            store.write(f"DELETE FROM {{{table}}} WHERE rowid NOT IN ({first})")
        if store.blueprint.followed and not store.is_in_what_if:
            following.catch_up(store, store.blueprint.followed)
        store.write(_ADD_ENDS)
        if compact:
            store.write("DELETE FROM {universe} WHERE name NOT IN (SELECT name FROM {vertex})")
        order = ordering.of_universe(store.value("SELECT count(*) FROM {vertex}"))
        store.write(f"CREATE OR REPLACE TABLE {{universe}} AS FROM ({_RENUMBER}){order}")
        store.write("UPDATE {program} SET state = 'holds', reason = NULL, witness = NULL")
        if not store.shape.depth:
            store.write("DROP TABLE IF EXISTS {_rim}")
        building.rebuild(store)
    return [
        f"Merged {counted(count - 1, 'exact repeat')} of the {table} {_shown(names)} "
        f"in the graph {store.name!r}."
        for table, found in repeats.items()
        for count, *names in found
    ]


def _shown(names: Iterable[object]) -> str:
    return " - ".join(map(repr, names))


def _cannot(store: DuckStore, cause: str) -> StorageError:
    return StorageError(f"the graph {store.name!r} cannot be rebuilt: {cause} with any SQL client.")


def _refuse_bad_rows(store: DuckStore) -> None:
    for row in store.rows(
        "SELECT source, target FROM {edge} WHERE (source <> target) IS NOT TRUE "
        "UNION ALL SELECT name, name FROM {vertex} WHERE name IS NULL LIMIT 1"
    ):
        raise _cannot(
            store, f"{row} is a loop or has a NULL name. Delete that row from edge or vertex"
        )
    unfit = (
        f"SELECT source, target FROM {{edge}} WHERE (weight BETWEEN 0 AND {MAX_WEIGHT}) IS NOT TRUE"
    )
    for row in store.rows(f"{unfit} LIMIT 1") if store.shape.weighted else ():
        raise _cannot(store, f"the weight of the edge {_shown(row)} is not from 0 to 10^12. Set it")


def _key(store: DuckStore, table: str) -> dict[str, str]:
    if table == "vertex":
        return {"name": "name"}
    if store.shape.directed:
        return {"source": "source", "target": "target"}
    return {"source": "least(source, target)", "target": "greatest(source, target)"}


def _repeats(store: DuckStore, table: str) -> list[tuple[int, ...]]:
    """Each repeated edge or vertex, with its number of rows. Repeats that differ are refused."""
    if "rowid" in map(str.lower, store.columns(f"FROM {{{table}}} LIMIT 0")):
        raise _cannot(store, f"a column of {table} hides DuckDB's rowid. Rename it")
    key = _key(store, table)
    names = ", ".join(key)
    spelled = ", ".join(f"{value} AS {name}" for name, value in key.items())
    rows = f"SELECT {{}} * REPLACE ({spelled}) FROM {{{{{table}}}}}"
    twice = f"SELECT count(*), {names} FROM ({rows}) GROUP BY ALL HAVING count(*) > 1 ORDER BY ALL"
    found = store.rows(twice.format(""))
    for _, *row in store.rows(twice.format("DISTINCT")) if found else ():
        raise _cannot(
            store, f"the {table} {_shown(row)} has several rows that differ. Delete all but one"
        )
    return found
