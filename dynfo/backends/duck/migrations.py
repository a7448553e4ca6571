"""Files from before: graphs that have no record of their parts, and databases of DuckDB 1.x."""

import os
from contextlib import closing, suppress
from graphlib import TopologicalSorter
from pathlib import Path

import duckdb

from dynfo.backends.blueprint import identifier, literal
from dynfo.backends.duck.session import Session
from dynfo.backends.duck.store import DuckStore
from dynfo.backends.record import Part
from dynfo.errors import InvalidInput, NotFound, StorageError
from dynfo.logic import View

# Each revision that kept no record, with its number of triggers. The list is closed.
_UNRECORDED = """
    315b316d9e5e2394:43 9002b935894e3473:39 dff952f2a6ae6370:89 b85d3db1572461e6:79
    40336e3a0dec5ff2:151 c1bd0ef93cb466b7:141 3020b2efe00778a3:113 c774ebf79c41da59:95
    80d4b62948a4b0e7:175 d2212bb0d628a295:157 c9493e4febc1feb5:199 c9e033097a92d42d:141
    4034fec0fa0b6d16:261 f1e625c42bf493f3:203 1bd880fce7029746:175 3f894c10ad9d5d22:125
    fe1a0304fc81ae4e:237 62763a07ce58be19:187 911c7acfb6cd28c9:105 b2e8670991e9494f:101
    08e595b5069dc78e:95 bc3fcd4079c382dc:85 057a30d415542eab:157 5c98279a249df18d:147
    238334f7ea904b5b:119 36eef47232d37296:101 0fe27bce19128212:181 4b4a65ae19ec1abf:163
    84392ba4c7ab2f78:210 1cac7339e7ecf0a7:152 6e3b4bd2a0b1a56c:272 3b8694f05cdcef97:214
    91edf202cea5f0cb:186 a98764dfeda0ce59:136 fca765eda70dca31:248 ca579bb0867fc0fc:198
    70d5e04743033399:97 8c3ba606701f6227:87 cabe28ebe5ef9848:159 632440ff50d520e7:149
    8753bcf0a42434e8:119 8d58e1394198a520:103 ec18b6e691756fdc:181 6c467447b044f203:165
    32a19750fa0e837a:210 e45f59c6a7fd13fc:152 335db8522b3f194f:272 be827eac9c5a0dee:214
    40a957160020d118:186 1d5d3518375ad73f:136 7477c9aa3faa7aa5:248 8a54c0c33a38c34c:198
    f6550442a2688b60:97 61ebf5f714b5010e:87 1185d7d216e2a2e3:119 3d6c91d811248293:103
    39115cd6056fd359:186 d714ae6f066daa15:136 27a3cd33f346bd3e:159 8d1201e4ba456486:149
    c23eb89e3099169e:210 21e9a872bb7ff9c9:152 1611f65f372bf663:181 593bb8d06629364d:165
    96c28e293561ee4a:248 cdc9532983760c50:198 4b4f04e5842646dc:272 064f9b478d419e90:214
"""
_TRIGGERS = dict(entry.split(":") for entry in _UNRECORDED.split())
# The stored tables, views and macros that those revisions could have. This list is closed too, so
# a part that a later release adds does not count as lost from an old file.
_NAMES = """
    _first_start _incidence _least_canon _matchings adjacent arc bfs_edge boundary canon cbfs_edges
    clique closeness component cpath distance eccentricity edge emb emb_flipped emb_normalised face
    is_isomorphic isomorphism labels_adjacent last_change latest level line_edge line_label
    neighbors order path program root_edge rotation route shift shortest_path spare starting_at
    status sum trail turn universe vertex vertex_id
"""
_RETIRED_SCRATCH = "outdated"


def unrecorded_parts(store: DuckStore) -> set[Part] | None:
    """What such a graph would have recorded, or None for any other graph."""
    count = _TRIGGERS.get(store.revision)
    if count is None:
        return None
    plan, triggers = store.blueprint.plan, store.own_triggers()
    planned = {Part("table", relation.name) for relation in plan.relations if not relation.scratch}
    planned |= {Part("view" if isinstance(r, View) else "macro", r.name) for r in plan.readers}
    parts = {part for part in planned if part.name in _NAMES.split()}
    parts |= {Part("revision", store.revision), *triggers}
    parts |= {Part("edition", f"{program.name} 1") for program in plan.programs}
    if len(triggers) != int(count):
        parts.add(Part("trigger", "one that is lost"))
    if Part("table", f"{_RETIRED_SCRATCH}_rows") in store.present():
        parts |= {Part("table", f"{_RETIRED_SCRATCH}_rows"), Part("view", _RETIRED_SCRATCH)}
    return parts


def copy_database(old: str | os.PathLike[str], new: str | os.PathLike[str]) -> None:
    """Copy all that a file holds into a new one that takes triggers. The old one is only read."""
    source, goal = Path(old), Path(new)
    if not source.is_file():
        raise NotFound(f"there is no database {os.fspath(old)!r}")
    if os.path.lexists(goal):
        raise InvalidInput(f"{os.fspath(new)!r} exists already; give the name of a new file")
    pending = goal.with_name(f"{goal.name}.{os.getpid()}.part")
    try:
        with closing(duckdb.connect()) as connection:
            session = Session(connection)
            session.rows(
                "SET enable_progress_bar = false;"
                f"ATTACH {literal(str(source.resolve()))} AS dynfo_old (TYPE duckdb, READ_ONLY);"
                f"ATTACH {literal(str(pending.resolve()))} AS dynfo_new (TYPE duckdb);"
                "COPY FROM DATABASE dynfo_old TO dynfo_new (SCHEMA); USE dynfo_new"
            )
            _copy_rows(session)
            # COPY leaves them behind.
            triggers = "SELECT sql FROM duckdb_triggers() WHERE database_name = 'dynfo_old'"
            for (statement,) in session.rows(f"{triggers} ORDER BY trigger_name"):
                session.rows(statement)
            session.rows("CHECKPOINT")
        pending.rename(goal)
    finally:
        for made in (pending, Path(f"{pending}.wal")):
            with suppress(OSError):
                made.unlink()


def _copy_rows(session: Session) -> None:
    """DuckDB checks a foreign key against earlier statements only, so parents are copied first."""
    old = "WHERE database_name = 'dynfo_old'"
    tables = session.rows(
        "SELECT schema_name, table_name, list(column_name ORDER BY column_index) "
        f"FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid) {old} "
        "AND NOT is_generated GROUP BY ALL"
    )
    columns = {(schema, table): ", ".join(map(identifier, c)) for schema, table, c in tables}
    order: TopologicalSorter[tuple[str, str]] = TopologicalSorter(dict.fromkeys(columns, ()))
    has_parent: dict[tuple[str, str], list[str]] = {table: [] for table in columns}
    for schema, table, parent, own, theirs in session.rows(
        "SELECT key.schema_name, key.table_name, parent.table_name, constraint_column_names, "
        "referenced_column_names FROM duckdb_constraints() AS key JOIN duckdb_tables() AS parent "
        f"USING (database_name, schema_oid) {old} "
        "AND lower(parent.table_name) = lower(referenced_table)"
    ):
        if parent != table:
            order.add((schema, table), (schema, parent))
            continue
        own, theirs = [f"child.{identifier(c)}" for c in own], [*map(identifier, theirs)]
        same = " AND ".join(f"{a} = copied.{b}" for a, b in zip(own, theirs, strict=True))
        name = f"{identifier(schema)}.{identifier(table)}"
        tests = [*(f"{c} IS NULL" for c in own), f"EXISTS (FROM {name} AS copied WHERE {same})"]
        has_parent[schema, table].append(f"({' OR '.join(tests)})")
    for key in order.static_order():
        name = ".".join(map(identifier, key))
        rows = f"SELECT {columns[key]} FROM dynfo_old.{name} AS child"
        copy = f"INSERT INTO {name} ({columns[key]}) {rows}"
        if not has_parent[key]:
            session.rows(copy)
            continue
        missing = f"EXCEPT ALL SELECT {columns[key]} FROM {name}"
        while session.rows(f"{copy} WHERE {' AND '.join(has_parent[key])} {missing}") != [(0,)]:
            pass
        if session.rows(f"{rows} {missing} LIMIT 1"):
            raise StorageError(
                f"rows of {name} refer to each other in a circle; nothing was copied"
            )
