"""The script that installs a graph or brings it up to date, and the one that removes it.

Each is one DO statement, so it is all or nothing under any client or migration tool.
"""

from collections.abc import Iterable
from functools import cache, lru_cache
from hashlib import sha256
from pathlib import Path

from dynfo.backends.blueprint import identifier, literal
from dynfo.backends.postgres import (
    attaching,
    errors,
    following,
    lasting,
    locking,
    own_tables,
    readers,
    rebuilding,
    recent,
    refreshing,
    stepping,
    translating,
    updating,
)
from dynfo.backends.postgres.blueprint import FORMAT_VERSION, PostgresBlueprint, dollar_quoted
from dynfo.backends.record import editions
from dynfo.errors import InvalidInput, StorageError
from dynfo.logic import Relation
from dynfo.programs import custom
from dynfo.programs.universe.relations import UNIVERSE

SETTINGS = Relation(
    "dynfo_graph",
    "Marks this schema as a graph. revision identifies the release of its functions, and editions "
    "the rows that its programs store.",
    "format INTEGER, revision VARCHAR, layout VARCHAR, names VARCHAR, editions VARCHAR, "
    "kind VARCHAR",
)
_OPTIONS = Relation(
    "_options", "The kind of graph.", "weighted BOOLEAN, directed BOOLEAN, followed VARCHAR"
)
_OWN = Relation("_program", "The user's programs, as JSON.", "place INTEGER, body VARCHAR")
_DEFINITIONS = Relation(
    "_definition",
    "What check() holds their relations to.",
    "program VARCHAR, relation VARCHAR, query VARCHAR",
)
_INVARIANTS = Relation(
    "_invariant", "What must give no row.", "program VARCHAR, name VARCHAR, query VARCHAR"
)

_SCRIPT = """
    DECLARE
        is_new boolean := pg_catalog.to_regclass({settings}) IS NULL;
        is_stale boolean := true;
        callers_path text := pg_catalog.current_setting('search_path');
        callers_role text := pg_catalog.current_setting('role');
        callers_messages text := pg_catalog.current_setting('client_min_messages');
        known oid[];
        found record;
    BEGIN
        {own_path}
        IF NOT is_new THEN
            SELECT * INTO STRICT found FROM {dynfo_graph};
            IF found.format > {format} THEN {too_new} END IF;
            IF found.kind <> {kind} THEN {other_kind} END IF;
            is_stale := found.editions <> {editions} OR to_regclass({fault}) IS NULL;
            IF NOT is_stale THEN is_stale := (SELECT fault IS NOT NULL FROM {_fault}); END IF;
            IF found.revision = {revision} AND NOT is_stale THEN {callers_path} RETURN; END IF;
            -- What an administrator made for the graph would be closed to its owner.
            PERFORM set_config('role', pg_get_userbyid(nspowner), true)
            FROM pg_namespace WHERE nspname = {graph};
        END IF;
        PERFORM set_config('client_min_messages', 'warning', true);
        known := ARRAY(
            SELECT oid FROM pg_proc WHERE pronamespace = {namespace}
            UNION ALL SELECT oid FROM pg_class WHERE relnamespace = {namespace}
        );
        IF is_new THEN
            {create}
        END IF;
        -- No write may fall between the load and the triggers.
        {bind}
        LOCK TABLE {watched} IN SHARE ROW EXCLUSIVE MODE;
        IF NOT is_new AND NOT is_stale THEN
            is_stale := (SELECT fault IS NOT NULL FROM {_fault});
        END IF;
        -- The private functions of another release may have other parameters or results.
        FOR found IN
            SELECT CAST(oid AS regprocedure) AS name FROM pg_proc
            WHERE pronamespace = {namespace} AND starts_with(proname, '_') AND NOT EXISTS (
                SELECT FROM pg_depend WHERE refclassid = pg_proc.tableoid AND refobjid = pg_proc.oid
            )
        LOOP
            EXECUTE format('DROP FUNCTION %s', found.name);
        END LOOP;
        {code}
        PERFORM {_attach}();
        UPDATE {dynfo_graph} SET format = {format}, revision = {revision}, editions = {editions}
        WHERE true;
        {restrict}
        {load}
        PERFORM set_config('role', callers_role, true);
        PERFORM set_config('client_min_messages', callers_messages, true);
        {callers_path}
    END
"""
_OWN_PATH = "PERFORM pg_catalog.set_config('search_path', 'pg_catalog, pg_temp', true);"
_CALLERS_PATH = "PERFORM pg_catalog.set_config('search_path', callers_path, true);"
# The names of the user's tables are looked up once, so a later run does not mind a renaming.
# A condition finds its functions by the caller's search path.
_BIND = """
    {read_committed}
    IF {is_unbound} THEN
        LOCK TABLE {tables} IN SHARE ROW EXCLUSIVE MODE;
        {unbind}
        {callers_path}
        {bindings}
        {own_path}
    END IF;
"""
# A new function may be run by anybody, and default privileges may grant more.
_RESTRICT = """
    FOR found IN
        SELECT 'FUNCTION' AS kind, CAST(CAST(oid AS regprocedure) AS text) AS name, grantee
        FROM pg_proc, aclexplode(coalesce(proacl, acldefault('f', proowner)))
        WHERE pronamespace = {namespace} AND grantee <> proowner AND oid <> ALL (known)
        UNION
        SELECT 'TABLE', CAST(CAST(oid AS regclass) AS text), grantee
        FROM pg_class, aclexplode(relacl)
        WHERE relnamespace = {namespace} AND grantee <> relowner AND oid <> ALL (known)
        UNION
        SELECT 'SCHEMA', quote_ident(nspname), grantee FROM pg_namespace, aclexplode(nspacl)
        WHERE oid = {namespace} AND grantee <> nspowner AND is_new
    LOOP
        EXECUTE format('REVOKE ALL ON %s %s FROM %s', found.kind, found.name,
            CASE found.grantee WHEN 0 THEN 'PUBLIC'
                ELSE CAST(CAST(found.grantee AS regrole) AS text) END);
    END LOOP;
"""
_UNINSTALL = """
    DECLARE
        other text;
        callers_path text := pg_catalog.current_setting('search_path');
        callers_messages text := pg_catalog.current_setting('client_min_messages');
    BEGIN
        IF pg_catalog.to_regclass({settings}) IS NULL THEN RETURN; END IF;
        {own_path}
        -- CASCADE would take a policy or a view of the user's with it.
        SELECT min(pg_describe_object(classid, objid, 0)) INTO other
        FROM pg_depend, pg_identify_object(refclassid, refobjid, 0) AS ours
        WHERE deptype = 'n' AND ours.schema = quote_ident({graph}) AND NOT EXISTS (
            SELECT FROM pg_identify_object_as_address(classid, objid, 0) AS theirs
            WHERE theirs.object_names[1] = {graph}
                OR theirs.type = 'trigger' AND starts_with(theirs.object_names[3], 'dynfo_')
        );
        IF other IS NOT NULL THEN {in_use} END IF;
        SET LOCAL client_min_messages = warning;
        DROP SCHEMA {schema} CASCADE;
        PERFORM set_config('client_min_messages', callers_messages, true);
        {callers_path}
    END
"""


def _executed(statements: Iterable[str]) -> str:
    return "\n".join(f"EXECUTE {dollar_quoted(statement, 'sql')};" for statement in statements)


def _table(blueprint: PostgresBlueprint, relation: Relation) -> list[str]:
    """A table without a key needs another replica identity before it can be published."""
    table, columns = (
        blueprint.qualified(relation.name),
        translating.column_list(blueprint, relation),
    )

    def listed(names: tuple[str, ...]) -> str:
        return ", ".join(map(identifier, names))

    key = f", PRIMARY KEY ({listed(relation.key)})" if relation.key else ""
    if relation == UNIVERSE:  # A read looks up a name for each of its rows.
        key += " INCLUDE (name)"
    room = " WITH (fillfactor = 70)" if relation in (locking.CLAIM, locking.TURN) else ""
    made = [f"CREATE TABLE {table} ({columns}{key}){room}"]
    if not relation.key:
        made.append(f"ALTER TABLE {table} REPLICA IDENTITY FULL")
    unique = "UNIQUE " if relation == UNIVERSE else ""
    made += [f"CREATE {unique}INDEX ON {table} ({listed(lookup)})" for lookup in relation.lookups]
    if relation.name == "edge" and not blueprint.directed:
        made.append(
            f"CREATE UNIQUE INDEX ON {table} (least(source, target), greatest(source, target))"
        )
    if relation.initial:
        rows = translating.translate(
            blueprint, f"the first rows of {relation.name}", relation.initial
        )
        made.append(f"INSERT INTO {table} {rows.sql}")
    return [*made, f"COMMENT ON TABLE {table} IS {literal(relation.means)}"]


def _values(blueprint: PostgresBlueprint, name: str, rows: Iterable[Iterable[object]]) -> list[str]:
    def value(item: object) -> str:
        return literal(item) if isinstance(item, str | None) else str(item)

    listed = ", ".join(f"({', '.join(map(value, row))})" for row in rows)
    return [f"INSERT INTO {blueprint.qualified(name)} VALUES {listed}"] if listed else []


def _kind(blueprint: PostgresBlueprint) -> str:
    """Two scripts install the same graph if this agrees, whichever release wrote them."""
    followed = blueprint.followed and blueprint.followed.to_json()
    shape = blueprint.weighted, blueprint.directed, blueprint.stored_names, str(blueprint.layout)
    text = repr((blueprint.programs, sorted(blueprint.enforced), *shape, blueprint.own, followed))
    return sha256(text.encode()).hexdigest()[:16]


def _type(blueprint: PostgresBlueprint, relation: Relation) -> str:
    columns = translating.column_list(blueprint, relation)
    return f"CREATE TYPE {stepping.row_type(blueprint, relation)} AS ({columns})"


def _create(blueprint: PostgresBlueprint) -> list[str]:
    followed, plan = blueprint.followed, blueprint.plan
    # These are views here, or variables.
    absent = {"latest", *(r.name for r in blueprint.recent), *(["edge"] if followed else [])}
    absent |= {ids.counter.name for ids in blueprint.lasting_ids}
    stored = [r for r in plan.relations if not (r.scratch or r.name in absent)]
    stored += [*locking.relations(blueprint), *(following.relations(followed) if followed else [])]
    own, layout = [custom.loads(text) for text in blueprint.own], str(blueprint.layout)
    rows: dict[Relation, list[tuple[object, ...]]] = {
        SETTINGS: [(FORMAT_VERSION, "", layout, blueprint.stored_names, "", _kind(blueprint))],
        _OPTIONS: [(blueprint.weighted, blueprint.directed, followed and followed.to_json())],
        _OWN: [*enumerate(blueprint.own)],
        _DEFINITIONS: [],
        _INVARIANTS: [],
    }
    for program in own:
        for relation, queries in (
            (_DEFINITIONS, custom.definitions),
            (_INVARIANTS, custom.invariants),
        ):
            for name, query in queries(program).items():
                rows[relation].append(
                    (program.name, name, translating.translate(blueprint, name, query).sql)
                )
        unchecked = (*custom.unchecked(program), *(reader.name for reader in program.readers))
        rows[_DEFINITIONS] += [(program.name, name, None) for name in unchecked]
    states = [
        (p.name, *p.empty_status, None, p.name in blueprint.enforced) for p in plan.programs[1:]
    ]
    made = [f"CREATE SCHEMA {identifier(blueprint.schema)}"]
    made += [
        statement for relation in (*rows, *stored) for statement in _table(blueprint, relation)
    ]
    made += [
        s for relation, values in rows.items() for s in _values(blueprint, relation.name, values)
    ]
    made += [_type(blueprint, relation) for relation in blueprint.recent]
    made += lasting.counters(blueprint)
    if blueprint.uses_claims:
        made.append(blueprint.sql("CREATE SEQUENCE {_ids} AS integer MINVALUE 0"))
    return made + _values(blueprint, "program", states)


@lru_cache(maxsize=16)
def _code(blueprint: PostgresBlueprint) -> tuple[str, ...]:
    """All that a later release may replace. Users' views and grants on it stay."""
    followed = blueprint.followed
    rows = [*updating.row_relations(blueprint), following.COUNTED, following.LISTED]
    made = [
        f"DROP TYPE IF EXISTS {', '.join(stepping.row_type(blueprint, r) for r in rows)} CASCADE"
    ]
    made += [_type(blueprint, relation) for relation in rows]
    made += attaching.statements(blueprint)
    made += [*recent.statements(blueprint), *readers.seen_by_steps(blueprint)]
    made += [*readers.statements(blueprint), *locking.functions(blueprint)]
    made += [*updating.functions(blueprint), *own_tables.functions(blueprint)]
    made += refreshing.statements(blueprint)
    if followed:
        made += following.functions(blueprint, followed)
        made.append(
            blueprint.sql(
                "CREATE OR REPLACE TRIGGER refuse INSTEAD OF INSERT OR UPDATE OR DELETE ON {edge} "
                "FOR EACH ROW EXECUTE FUNCTION {_on_edge}()"
            )
        )
    return (*made, *updating.rehearsal(blueprint))


@cache
def _source() -> str:
    """The Python that writes a graph's functions."""
    package = Path(__file__).parents[2]
    folders = ("backends", "logic", "programs")
    files = sorted(file for folder in folders for file in (package / folder).rglob("*.py"))
    return sha256("".join(file.read_text("utf-8") for file in files).encode()).hexdigest()


def revision(blueprint: PostgresBlueprint) -> str:
    """Each opening compares it, and writing the functions out for that would take seconds."""
    text = repr((_source(), blueprint.schema, _kind(blueprint), blueprint.depth))
    return sha256(text.encode()).hexdigest()[:16]


def _names(blueprint: PostgresBlueprint) -> dict[str, str]:
    return {
        "settings": literal(blueprint.qualified(SETTINGS.name)),
        "namespace": blueprint.sql(attaching.NAMESPACE),
        "own_path": _OWN_PATH,
        "callers_path": _CALLERS_PATH,
    }


def _bind(blueprint: PostgresBlueprint) -> str:
    if not (followed := blueprint.followed):
        return ""
    return blueprint.sql(
        _BIND,
        **_names(blueprint),
        read_committed=locking.require_read_committed("following a table"),
        is_unbound=attaching.is_unbound(blueprint),
        tables=", ".join(map(following.quoted, followed.tables)),
        unbind=attaching.unbinding(blueprint, followed),
        bindings=_executed(
            [*following.checks(blueprint, followed), *following.bindings(blueprint, followed)]
        ),
    )


def script(blueprint: PostgresBlueprint, *, loads: bool = True) -> str:
    """It changes nothing where this graph is installed, whole and of this release.

    Unless it `loads`, the caller fills a new graph.
    """
    return statement(blueprint, installing_block(blueprint, loads=loads))


def statement(blueprint: PostgresBlueprint, block: str) -> str:
    title = f"-- dynfo: {', '.join(blueprint.programs)}. Written by `dynfo sql`; do not edit."
    return f"{title}\nDO {dollar_quoted(block, 'dynfo')};\n"


def installing_block(blueprint: PostgresBlueprint, *, loads: bool = True) -> str:
    followed, graph = blueprint.followed, literal(repr(blueprint.schema))
    watched = [*attaching.whole_views(followed), "vertex"] if followed else ["edge", "vertex"]
    too_new = f"'the graph ' || {graph} || ' has format ' || found.format || '; upgrade dynfo'"
    other_kind = f"'another graph is installed as ' || {graph} || '; remove that one first'"
    load = blueprint.sql("INSERT INTO {refresh} VALUES (true);")
    before, after = rebuilding.around_first_load(blueprint)
    forget = f"{recent.start_anew(blueprint)} {recent.record(blueprint)}"
    first_load = f"{before} {load} {after} {forget}" if loads else "NULL;"
    return blueprint.sql(
        _SCRIPT,
        **_names(blueprint),
        fault=literal(blueprint.qualified("_fault")),
        format=FORMAT_VERSION,
        too_new=errors.raising(StorageError, too_new),
        kind=literal(_kind(blueprint)),
        other_kind=errors.raising(InvalidInput, other_kind),
        editions=literal(", ".join(part.name for part in editions(blueprint))),
        revision=literal(revision(blueprint)),
        watched=", ".join(map(blueprint.qualified, watched)),
        create=_executed(_create(blueprint)),
        bind=_bind(blueprint),
        code=_executed(_code(blueprint)),
        restrict=blueprint.sql(_RESTRICT, **_names(blueprint)),
        load=f"IF is_new THEN {first_load} ELSIF is_stale THEN {load} END IF;",
    )


def removal(blueprint: PostgresBlueprint) -> str:
    """Its triggers go with their functions, and the user's tables are then as they were."""
    in_use = "other || ' depends on the graph; drop that first'"
    block = blueprint.sql(
        _UNINSTALL,
        **_names(blueprint),
        schema=identifier(blueprint.schema),
        in_use=errors.raising(InvalidInput, in_use),
    )
    title = "-- dynfo: removes a graph. Written by `dynfo sql --down`."
    return f"{title}\nDO {dollar_quoted(block, 'dynfo')};\n"
