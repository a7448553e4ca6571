"""A table that a graph follows: its description, its rows, and catching up with it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches

from dynfo.backends.blueprint import Followed, identifier
from dynfo.backends.duck import conditions, ddl, overlap
from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.backends.duck.session import Session
from dynfo.backends.duck.store import DuckStore
from dynfo.backends.interface import Following
from dynfo.errors import InvalidInput, NotFound, NotInClass, SqlError, StorageError, warn
from dynfo.formats import GraphData, ReadOptions, load
from dynfo.formats.columns import choose_columns, pick
from dynfo.programs import following

_NARROW = {f"{sign}{size}" for sign in ("", "U") for size in ("TINYINT", "SMALLINT", "INTEGER")}
_NARROW |= {"BIGINT"}
_INTEGERS = _NARROW | {"UBIGINT", "HUGEINT", "UHUGEINT", "BIGNUM"}
_NUMBERS = _INTEGERS | {"DECIMAL", "FLOAT", "DOUBLE"}


def _columns(session: Session, schema: str, table: str) -> dict[str, str]:
    found = session.rows(
        "SELECT column_name, data_type FROM duckdb_columns() WHERE database_name = "
        "current_database() AND schema_name = ? AND table_name = ? ORDER BY column_index",
        [schema, table],
    )
    return {title: kind.partition("(")[0] for title, kind in found}


def _find_table(session: Session, given: object) -> tuple[str, str]:
    """By its title in the current schema, or else as `schema.title`. Neither is SQL."""
    if not isinstance(given, str):
        raise InvalidInput(f"the table is given by its name, not as {given!r}")
    [(current,)] = session.rows("SELECT current_schema()")
    tables = session.rows(
        "SELECT schema_name, table_name, true FROM duckdb_tables() "
        "WHERE database_name = current_database() "
        "UNION ALL SELECT schema_name, view_name, false FROM duckdb_views() "
        "WHERE database_name = current_database() AND NOT internal"
    )

    def folded(text: str) -> bytes:
        return text.encode(errors="replace").lower()

    plain = [t for t in tables if t[0] == current and folded(t[1]) == folded(given)]
    spelled = [
        t
        for t in tables
        if folded(given)
        in (folded(f"{t[0]}.{t[1]}"), folded(f"{identifier(t[0])}.{identifier(t[1])}"))
    ]
    for schema, table, is_table in plain or spelled:
        if not is_table:
            raise InvalidInput(
                f"{given!r} is a view, and DuckDB has no triggers on views; follow its table"
            )
        return schema, table
    nearest = get_close_matches(given, [table for _, table, is_table in tables if is_table], n=1)
    hint = f"did you mean {nearest[0]!r}?" if nearest else "a temporary one cannot be followed"
    raise NotFound(f"the current database has no table {given!r}; {hint}")


def describe(session: Session, table: object, options: ReadOptions, where: object) -> Followed:
    schema, title = _find_table(session, table)
    columns = _columns(session, schema, title)
    titles = list(columns)
    source, target = (titles[i] for i in choose_columns(titles, len(titles), options))
    weight = None
    if options.weight is not None and options.weight is not False:
        chosen = "weight" if options.weight is True else options.weight
        weight = titles[pick(titles, chosen, len(titles), "column")]
    if not isinstance(where, str | None):
        raise InvalidInput(f"where is a condition in SQL, not {where!r}")
    followed = Followed(schema, title, source, target, weight, where)
    _check_columns(followed, columns)
    conditions.check_stable(session, followed)
    overlap.exclude_writers(session, schema, title)
    warn(_foreign_key_notes(session, followed))
    return followed


def _foreign_key_notes(session: Session, followed: Followed) -> list[str]:
    referring = session.rows(
        "SELECT DISTINCT table_name FROM duckdb_constraints() WHERE database_name = "
        "current_database() AND schema_name = ? AND lower(referenced_table) = lower(?) ORDER BY 1",
        [followed.schema, followed.table],
    )
    return [
        f"A foreign key of {table} refers to {followed.title}. While a table has triggers, DuckDB "
        "refuses every UPDATE of a row that is referred to."
        for (table,) in referring
    ]


def _check_columns(followed: Followed, columns: dict[str, str], names: str = "text") -> None:
    ends = _INTEGERS | (set() if names == "integer" else {"VARCHAR", "ENUM", "UUID"})
    for title, kinds, wanted in (
        (followed.source, ends, f"{names} names"),
        (followed.target, ends, f"{names} names"),
        (followed.weight, _NUMBERS, "weights"),
    ):
        if title is not None and columns.get(title) not in kinds:
            found = f"is of type {columns[title]}" if title in columns else "is gone"
            raise InvalidInput(
                f"the column {title!r} of {followed.title} {found}, and gives no {wanted}"
            )


def read(
    session: Session, blueprint: DuckBlueprint, names: str
) -> tuple[DuckBlueprint, GraphData, bool]:
    """The blueprint with its type of names, the edges, and whether a weight was rounded."""
    followed = blueprint.followed
    assert followed is not None
    columns = _columns(session, followed.schema, followed.table)
    _check_columns(followed, columns, "integer" if names == "integer" else "text")
    store = DuckStore(session, replace(blueprint, names="integer"))
    try:
        if names == "auto":
            kinds = {columns[followed.source], columns[followed.target]}
            wide = f"FROM {{followed}} WHERE {following.HAS_ENDS} AND ({following.IS_LOOP}) IS NULL"
            fits = kinds <= _NARROW or (kinds <= _INTEGERS and not store.rows(f"{wide} LIMIT 1"))
            names = "integer" if fits else "text"
        store.blueprint = replace(blueprint, names=names)
        refuse_bad_rows(store)
    except SqlError as error:
        raise InvalidInput(f"where cannot be evaluated on {followed.title}: {error}") from None
    shape, query = store.shape, f"{following.wanted_edges(store.shape)} ORDER BY 1, 2"
    options = ReadOptions(
        source=1, target=2, weight=3 if shape.weighted else None, directed=shape.directed
    )
    with session.guarded() as connection:
        data = load(connection.sql(store.blueprint.sql(query)), options)
    finer = (
        "SELECT 1 FROM (SELECT CAST(CAST({weight_column} AS VARCHAR) AS DOUBLE) AS weight "
        "FROM {followed} WHERE {counts}) WHERE abs(weight - round(weight, 6)) > 1e-12"
    )
    return store.blueprint, data, shape.weighted and bool(store.rows(f"{finer} LIMIT 1"))


def refuse_bad_rows(store: DuckStore) -> None:
    followed = store.blueprint.followed
    assert followed is not None
    for guard in following.guards_of_rows(store.shape, refuses_loops=followed.refuses_loops):
        for message, *witness in store.rows(f"FROM ({guard.select}) LIMIT 1"):
            raise guard.error(message, *witness)


def is_behind(store: DuckStore) -> bool:
    """Whether the followed table gives other edges than the graph has."""
    if not store.blueprint.followed or store.is_in_what_if:
        return False
    return bool(store.rows(f"FROM ({following.changed_edges(store.shape)}) LIMIT 1"))


def check_table(store: DuckStore) -> None:
    followed = store.blueprint.followed
    assert followed is not None
    columns = _columns(store.session, followed.schema, followed.table)
    try:
        _find_table(store.session, f"{identifier(followed.schema)}.{identifier(followed.table)}")
        _check_columns(followed, columns, store.blueprint.names)
        refuse_bad_rows(store)
    except (InvalidInput, NotFound, NotInClass, SqlError) as error:
        raise StorageError(
            f"the graph {store.name!r} cannot follow {followed.title}: {error}"
        ) from None


def catch_up(store: DuckStore) -> None:
    """Bring `edge` to what the table says, for a rebuild to follow. No triggers may exist."""
    store.recreate([following.DIFFERENCE])
    for step in (
        following.compare(store.shape),
        *following.write_edges(store.shape),
        following.CLEAR,
    ):
        store.write(ddl.dml(step))


def summary(store: DuckStore) -> Following | None:
    followed = store.blueprint.followed
    if followed is None:
        return None
    [skipped] = store.rows(
        f"SELECT count(*) FILTER ({following.IS_LOOP}), "
        f"count(*) FILTER (NOT ({following.HAS_ENDS})) "
        "FROM {followed} WHERE {counts}"
    )
    return Following(
        followed.title, followed.source, followed.target, followed.weight, followed.where, *skipped
    )


@contextmanager
def what_if(store: DuckStore) -> Iterator[None]:
    """Let `edge` take writes, inside a transaction that will be taken back."""
    store.is_in_what_if = True
    try:
        with store.without_triggers():
            store.write(
                "UPDATE {_options} SET followed = NULL"
            )  # or check() would hold it to the table
        yield
    finally:
        store.is_in_what_if = False
