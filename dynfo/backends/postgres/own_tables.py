"""The triggers on the graph's tables `vertex` and `edge`."""

from dynfo.backends.postgres import errors, lasting, locking, recent, updating
from dynfo.backends.postgres.blueprint import PostgresBlueprint
from dynfo.backends.postgres.functions import ENTRY, Trigger, function, watching
from dynfo.backends.postgres.stepping import Variables, replan_if_long, row_type
from dynfo.errors import InvalidInput
from dynfo.logic import Event, Relation
from dynfo.programs.following import POINTER
from dynfo.programs.universe import guards
from dynfo.programs.universe.relations import VERTEX, edge

_ON_VERTEX = """
    DECLARE
        {variables}
    BEGIN
        {pointer}
        {take}
        {guards}
        IF TG_OP = 'UPDATE' THEN
            {renaming}
        END IF;
        {record}
        PERFORM {_set_vertices}(ARRAY(SELECT name FROM unnest({deleted} || {inserted})));
        {settle}
        RETURN NULL;
    END
"""
_ON_EDGE = """
    DECLARE
        pairs {_row_ends}[];
        {variables}
    BEGIN
        {take}
        {guards}
        pairs := ARRAY(
            SELECT (array_agg(CAST(ROW(source, target) AS {_row_ends}) ORDER BY place))[1]
            FROM (
                SELECT source, target, {weight} AS weight, ordinality AS place, 1 AS sign
                FROM unnest({inserted}) WITH ORDINALITY
                UNION ALL
                SELECT source, target, {weight}, NULL, -1 FROM unnest({deleted})
            ) AS states
            GROUP BY {key}
            HAVING sum(sign) <> 0 OR min(weight) <> max(weight)
            ORDER BY min(place)
        );
        IF cardinality(pairs) > 0 THEN PERFORM {_set_edges}(pairs, false); ELSE {record} END IF;
        RETURN NULL;
    END
"""
_TAKE = """
    IF TG_OP = 'TRUNCATE' THEN
        {read_committed}
        {all_rows}
    ELSIF TG_LEVEL = 'ROW' THEN
        IF TG_OP <> 'DELETE' THEN {new_row} END IF;
        IF TG_OP <> 'INSERT' THEN {old_row} END IF;
    ELSE
        IF TG_OP <> 'DELETE' THEN {new_rows} END IF;
        IF TG_OP <> 'INSERT' THEN {old_rows} END IF;
    END IF;
"""


def take_rows(blueprint: PostgresBlueprint, **statements: str) -> str:
    """Run the one of the `statements` that reads the rows of the trigger which has fired."""
    # TRUNCATE also removes the rows that an older snapshot does not see.
    needs = locking.require_read_committed("TRUNCATE")
    return blueprint.sql(_TAKE, read_committed=needs, **statements)


def _take_own_rows(blueprint: PostgresBlueprint, variables: Variables, relation: Relation) -> str:
    values = ", ".join(f"r.{column}" for column in relation.column_names)
    row = f"CAST(ROW({values}) AS {row_type(blueprint, relation)})"

    def take(name: str, rows: str) -> str:
        array = variables.fill(name)
        return f"{array} := ARRAY(SELECT {row} FROM {rows} AS r); {replan_if_long(array)}"

    # After a TRUNCATE the table is empty, and the steps still have all that it held.
    seen = "{_seen_vertex}" if relation == VERTEX else "{_seen_edge}"
    return take_rows(
        blueprint,
        all_rows=take("deleted", blueprint.sql(seen)),
        new_row=take("inserted", "(SELECT NEW.*)"),
        old_row=take("deleted", "(SELECT OLD.*)"),
        new_rows=take("inserted", "dynfo_new"),
        old_rows=take("deleted", "dynfo_old"),
    )


def _pointer(blueprint: PostgresBlueprint) -> str:
    return errors.raising(InvalidInput, blueprint.sql(POINTER))


def _on_vertex(blueprint: PostgresBlueprint) -> str:
    variables, pointer = updating.variables_for(blueprint, VERTEX), ""
    take = _take_own_rows(blueprint, variables, VERTEX)
    if blueprint.followed and blueprint.followed.vertices:
        is_direct = (
            "TG_OP <> 'UPDATE' AND pg_trigger_depth() = 1 "
            "AND (SELECT followed IS NOT NULL FROM {_options})"
        )
        pointer = f"IF {blueprint.sql(is_direct)} THEN {_pointer(blueprint)} END IF;"
    return function(
        blueprint,
        "{_on_vertex}() RETURNS trigger",
        _ON_VERTEX,
        ENTRY,
        pointer=pointer,
        take=take,
        guards=variables.steps([guards.BAD_VERTICES]),
        settle=lasting.settle(blueprint),
        renaming=variables.steps([guards.RENAMING]),
        record=recent.record(blueprint),
        inserted=variables.fill("inserted"),
        deleted=variables.fill("deleted"),
        variables=variables.declarations(),
    )


def _on_edge(blueprint: PostgresBlueprint) -> str:
    head, shape = "{_on_edge}() RETURNS trigger", blueprint.shape
    if blueprint.followed:
        return function(blueprint, head, "BEGIN {pointer} END", pointer=_pointer(blueprint))
    variables = updating.variables_for(blueprint, edge(shape))
    return function(
        blueprint,
        head,
        _ON_EDGE,
        ENTRY,
        take=_take_own_rows(blueprint, variables, edge(shape)),
        guards=variables.steps(guards.of_edges(shape, Event.EDGE_INSERT)),
        weight="weight" if shape.weighted else "1",
        key="source, target"
        if shape.directed
        else "least(source, target), greatest(source, target)",
        record=recent.record(blueprint),
        inserted=variables.fill("inserted"),
        deleted=variables.fill("deleted"),
        variables=variables.declarations(),
    )


def functions(blueprint: PostgresBlueprint) -> list[str]:
    return [_on_vertex(blueprint), _on_edge(blueprint)]


def triggers(blueprint: PostgresBlueprint) -> list[Trigger]:
    """The `edge` of a followed graph is a view, and has none of these."""
    tables = ("vertex",) if blueprint.followed else ("vertex", "edge")
    return [
        trigger._replace(event="AFTER TRUNCATE") if trigger.event == "BEFORE TRUNCATE" else trigger
        for table in tables
        for trigger in watching(blueprint, blueprint.qualified(table), f"_on_{table}")
    ]
