"""Finding the witness of a graph that has left a class, and refusing it where that is enforced."""

from dynfo.backends.postgres.blueprint import PostgresBlueprint
from dynfo.backends.postgres.functions import function
from dynfo.backends.postgres.stepping import Variables
from dynfo.logic import Action, Event, Kind, Step

# A statement such as MERGE fires its triggers one after another. So an edge of the cycle may have
# gone already, in a part of the statement whose trigger is still to come.
_JUDGE = """
    DECLARE
        gone {_row_ends}[];
        {variables}
    BEGIN
        LOOP
            {trace}
            gone := ARRAY(
                SELECT CAST(ROW(one.name, two.name) AS {_row_ends})
                FROM {program} AS program, generate_subscripts(witness, 1) AS place
                JOIN LATERAL (SELECT name FROM {universe} WHERE id = witness[place]) AS one ON true
                JOIN LATERAL (
                    SELECT name FROM {universe} WHERE id = witness[place % cardinality(witness) + 1]
                ) AS two ON true
                WHERE enforced
            );
            EXIT WHEN cardinality(gone) = 0;
            gone := ARRAY(SELECT pair FROM unnest(gone) AS pair WHERE NOT {is_there});
            EXIT WHEN cardinality(gone) = 0;
            IF is_ahead THEN
                UPDATE {program} SET state = 'holds', reason = NULL, witness = NULL WHERE enforced;
                RETURN;
            END IF;
            PERFORM {_set_edges}(gone, true);
        END LOOP;
        {enforce}
    END
"""
_AHEAD = """
    {steps}
    IF "dynfo state changed" THEN PERFORM {_judge}(true); END IF;
"""


def _steps_of_classes(blueprint: PostgresBlueprint, kind: Kind) -> list[Step]:
    classes = [program for program in blueprint.plan.programs if program.is_class]
    return [s for p in classes for s in p.steps[Event.EDGE_INSERT] if s.kind is kind]


def ahead(blueprint: PostgresBlueprint, variables: Variables) -> str:
    """Judge a new edge before its pairs are written, as a cycle through a root brings millions.

    If an edge of that cycle has gone, the verdict is left to the steps in their usual order.
    """
    steps = variables.steps(_steps_of_classes(blueprint, Kind.FIRST_ORDER))
    return blueprint.sql(_AHEAD, steps=steps)


def judge(blueprint: PostgresBlueprint, variables: Variables) -> str:
    steps = _steps_of_classes(blueprint, Kind.BULK)
    trace = variables.steps(step for step in steps if step.action is not Action.REFUSE)
    enforce = variables.steps(step for step in steps if step.action is Action.REFUSE)
    rows = "{_counted}" if blueprint.followed else "{edge}"
    same = "now.source = pair.source AND now.target = pair.target"
    is_there = f"EXISTS (SELECT FROM {rows} AS now WHERE {same})"
    if blueprint.followed:  # Within what_if the graph is not what the tables say.
        is_there = f"((SELECT followed IS NULL FROM {{_options}}) OR {is_there})"
    return function(
        blueprint,
        "{_judge}(is_ahead boolean) RETURNS void",
        _JUDGE,
        variables=variables.declarations(),
        trace=trace,
        is_there=blueprint.sql(is_there),
        enforce=enforce,
    )
