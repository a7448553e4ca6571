"""A change of many edges by one run of the bulk steps, where all programs have `prefers_bulk`."""

from dynfo.backends.postgres import recent
from dynfo.backends.postgres.blueprint import PostgresBlueprint
from dynfo.backends.postgres.functions import function
from dynfo.backends.postgres.stepping import Variables, replan_if_long, row_type
from dynfo.logic import Event, Step
from dynfo.programs.full_program import has_cheap_bulk_steps
from dynfo.programs.universe import edges
from dynfo.programs.universe.relations import edge

_SET_MANY_EDGES = """
    DECLARE
        {variables}
    BEGIN
        {take}
        {find_links}
        IF NOT ({is_preferred}) THEN RETURN false; END IF;
        {steps}
        {record}
        IF "dynfo state changed" THEN PERFORM {_judge}(false); END IF;
        RETURN true;
    END
"""


def attempt(blueprint: PostgresBlueprint) -> str:
    """A condition that makes the `changes` by the bulk steps, or else is false."""
    if not has_cheap_bulk_steps(blueprint.plan):
        return "false"
    return blueprint.sql("{_set_many_edges}(changes)")


def _take(blueprint: PostgresBlueprint, variables: Variables, name: str, weight: str) -> str:
    columns = f"source, target, {weight}" if blueprint.weighted else "source, target"
    row = f"CAST(ROW({columns}) AS {row_type(blueprint, edge(blueprint.shape))})"
    rows = f"SELECT {row} FROM unnest(changes) WHERE {weight} IS NOT NULL"
    return f"{variables.fill(name)} := ARRAY({rows});"


def set_many_edges(
    blueprint: PostgresBlueprint, variables: Variables, steps: list[Step], start: str
) -> str:
    """`steps` are those of an UPDATE, which serve any change. `start` gives `latest` its row."""
    take = [
        start,
        replan_if_long("changes"),
        _take(blueprint, variables, "inserted", "weight"),
        _take(blueprint, variables, "deleted", "old_weight"),
    ]
    links = edges.find_links(blueprint.shape, Event.EDGE_UPDATE), edges.describe(blueprint.shape)
    first = {step.name for step in links}
    find_links = variables.steps(step for step in steps if step.name in first)
    tests = [
        f"EXISTS ({variables.query(f'the choice of {program.name}', program.prefers_bulk).sql})"
        for program in blueprint.plan.programs
        if program.prefers_bulk
    ]
    rest = variables.steps(step for step in steps if step.name not in first)
    return function(
        blueprint,
        "{_set_many_edges}(changes {_row_change}[]) RETURNS boolean",
        _SET_MANY_EDGES,
        take="\n".join(take),
        find_links=find_links,
        is_preferred=" AND ".join(tests),
        steps=rest,
        record=recent.record(blueprint, [variables.fill(r.name) for r in blueprint.recent]),
        variables=variables.declarations(),
    )
