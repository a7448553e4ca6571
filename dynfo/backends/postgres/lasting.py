"""PostgreSQL's half of `programs/lasting_ids.py`.

The counter is a sequence, so that writers share no row. The journal is one of `recent`, and so
holds all parts of the session's statement, in whichever order their triggers fire.
"""

from dynfo.backends.blueprint import identifier
from dynfo.backends.postgres import recent
from dynfo.backends.postgres.blueprint import PostgresBlueprint
from dynfo.backends.postgres.functions import ENTRY, IN_BULK, function
from dynfo.backends.postgres.stepping import Variables, replan_if_long
from dynfo.programs.lasting_ids import LastingIds

# A user's row trigger may add a part for each of many rows, and each would read all before it.
_PARTS_AT_ONCE = 64

_SETTLE = """
    DECLARE
        hold text := {hold};
        latest_part integer;
        first_part integer := 0;
        known integer;
        {variables}
    BEGIN
        IF hold = '{held}' THEN RETURN; END IF;
        latest_part := ({latest_part});
        IF latest_part = 0 AND NOT is_due THEN RETURN; END IF;
        IF hold = '' THEN first_part := latest_part - latest_part % {at_once}; END IF;
        {forget_others}
        {settle}
    END
"""
# The steps of one part have applied the rule to it already, and new vertices have no ids to claim.
_SETTLE_ONE = """
    IF is_due OR (SELECT count(*) > 1 FROM {parts} AND cardinality(kept.{array}) > 0) THEN
        {read}
        known := cardinality({journal});
        IF EXISTS (SELECT FROM unnest({journal}) WHERE old_id IS NOT NULL) THEN
            {steps}
            {journal} := {journal}[known + 1:];
            IF cardinality({journal}) > 0 THEN {record} END IF;
        END IF;
    END IF;
"""
_REMEMBER = """
    DECLARE
        latest_part integer;
        first_part integer := 0;
        {variables}
    BEGIN
        {record}
        latest_part := ({latest_part});
        {steps}
    END
"""
_LATEST_PART = "SELECT last_part FROM {_recent} WHERE pid = pg_backend_pid() AND part = 0"
_PARTS = (
    "{_recent} AS kept{more} "
    "WHERE kept.pid = pg_backend_pid() AND kept.part BETWEEN first_part AND latest_part"
)


def counters(blueprint: PostgresBlueprint) -> list[str]:
    """The statements that create each counter, as a view of its sequence."""
    made = []
    for ids in blueprint.lasting_ids:
        sequence = blueprint.sequence_of(ids)
        made += [
            f"CREATE SEQUENCE {sequence}",
            f"CREATE VIEW {blueprint.qualified(ids.counter.name)} AS "
            f"SELECT last_value - CAST(NOT is_called AS integer) AS id FROM {sequence}",
        ]
    return made


def _variables(blueprint: PostgresBlueprint) -> Variables:
    variables = Variables(blueprint)
    for relation in blueprint.plan.relations:
        if relation.scratch or relation in blueprint.recent:
            variables.declare(relation.name, relation)
    return variables


def _read_journal(blueprint: PostgresBlueprint, variables: Variables, ids: LastingIds) -> str:
    journal = variables.fill(ids.journal.name)
    moves = f", unnest(kept.{identifier(ids.journal.name)}) AS move"
    rows = blueprint.sql(_PARTS, more=moves)
    return f"{journal} := ARRAY(SELECT move FROM {rows}); {replan_if_long(journal)}"


def record(blueprint: PostgresBlueprint, variables: Variables, *kept: LastingIds) -> str:
    """The statement that adds the variables of these journals to the session's, as one part."""
    journals = [ids.journal for ids in kept]
    arrays = [variables.fill(r.name) if r in journals else "'{}'" for r in blueprint.recent]
    return recent.record(blueprint, arrays)


def _settle(blueprint: PostgresBlueprint) -> str:
    variables = _variables(blueprint)
    blocks = [
        blueprint.sql(
            _SETTLE_ONE,
            parts=blueprint.sql(_PARTS, more=""),
            array=identifier(ids.journal.name),
            read=_read_journal(blueprint, variables, ids),
            journal=variables.fill(ids.journal.name),
            steps=variables.steps(ids.settle),
            record=record(blueprint, variables, ids),
        )
        for ids in blueprint.lasting_ids
    ]
    journals = [ids.journal for ids in blueprint.lasting_ids]
    emptied = ", ".join(
        f"{identifier(r.name)} = '{{}}'" for r in blueprint.recent if r not in journals
    )
    forget = (
        f"IF hold = '{recent.Hold.ENDS_BATCH}' THEN UPDATE {blueprint.qualified('_recent')} "
        f"SET {emptied} WHERE pid = pg_backend_pid(); END IF;"
    )
    return function(
        blueprint,
        "{_settle}(is_due boolean) RETURNS void",
        _SETTLE,
        hold=recent.hold_now(blueprint),
        held=recent.Hold.ON,
        latest_part=blueprint.sql(_LATEST_PART),
        at_once=_PARTS_AT_ONCE,
        forget_others=forget if emptied else "",
        settle="\n".join(blocks),
        variables=variables.declarations(),
    )


def _remember(blueprint: PostgresBlueprint) -> str:
    variables = _variables(blueprint)
    steps = [
        _read_journal(blueprint, variables, ids)
        + variables.steps([ids.remember_start])
        + f"\nANALYZE {blueprint.qualified(ids.former.name)};"
        for ids in blueprint.lasting_ids
    ]
    return function(
        blueprint,
        "{_remember}() RETURNS void",
        _REMEMBER,
        f"{ENTRY} {IN_BULK}",
        record=recent.record(blueprint),
        latest_part=blueprint.sql(_LATEST_PART),
        steps="\n".join(steps),
        variables=variables.declarations(),
    )


def functions(blueprint: PostgresBlueprint) -> list[str]:
    return [_settle(blueprint), _remember(blueprint)] if blueprint.lasting_ids else []


def settle(blueprint: PostgresBlueprint, is_due: str = "false") -> str:
    """The statement after a part is recorded. It `is_due` if that part was several changes."""
    return f"PERFORM {blueprint.qualified('_settle')}({is_due});" if blueprint.lasting_ids else ""


def remember(blueprint: PostgresBlueprint) -> str:
    """The statement before a rebuild. It notes the ids from before the session's statement."""
    return blueprint.sql("PERFORM {_remember}();") if blueprint.lasting_ids else ""
