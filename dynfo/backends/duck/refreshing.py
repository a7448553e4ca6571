"""The table `refresh`. An insert into it runs the precomputation that is due, from any client.

Its triggers are on no other table, so ordinary updates do not plan them. They do not read a
followed table, as DuckDB would then refuse to drop or replace that table.
"""

from dataclasses import replace

from dynfo.backends.duck import guards
from dynfo.logic import Action, Event, Kind, Layout, Relation, Step, View, fill
from dynfo.programs.full_program import FullPlan, FullProgram
from dynfo.programs.states import DUE
from dynfo.programs.universe.edges import take_turn

# The name of its column tells it from a table of the user's that is also called refresh.
REFRESH = Relation(
    "refresh", "Insert here to run the precomputation that is due.", "dynfo_request BOOLEAN"
)
CREATE = f"-- {REFRESH.means}\nCREATE TABLE IF NOT EXISTS {{refresh}} ({REFRESH.columns})"
IS_NAME_TAKEN = f"""
    SELECT coalesce(bool_and(column_name <> '{REFRESH.column_names[0]}'), false)
    FROM duckdb_columns()
    WHERE database_name = current_database() AND schema_name COLLATE "binary" = {{graph}}
        AND lower(table_name) = '{REFRESH.name}'
"""


def has_name_taken(plan: FullPlan) -> bool:
    """Whether a user's program has a table or a view called refresh."""
    views = [reader.name for reader in plan.readers if isinstance(reader, View)]
    return REFRESH.name in (*views, *(relation.name for relation in plan.relations))


def steps(plan: FullPlan) -> list[Step]:
    """The steps of an insert into `refresh`. With nothing due, they write no row."""
    programs = [program for program in plan.programs if program.refresh_steps]
    tests = [f"name = '{p.name}' AND ({p.due})" for p in programs if p.is_class]
    select = f"SELECT name FROM {{program}} WHERE {' OR '.join(tests) or 'false'}"
    find_due = Step("find_due", "The programs that wait for it.", Action.INSERT, DUE, select)
    if not programs:
        return [find_due]
    turn = take_turn(plan.shape)
    found = [
        guards.session_guard(Event.EDGE_INSERT),
        find_due,
        replace(turn, select=f"{turn.select} WHERE EXISTS (SELECT 1 FROM {{_due}})"),
    ]
    for program in programs:
        found += program.refresh_steps
        if plan.layout is Layout.TABLES:
            found += _fill_wide(program)
    filled = [step.target for step in found if step.action is Action.INSERT and step.target]
    return found + [
        Step(f"clear_{scratch.name}", "Scratch is left empty.", Action.CLEAR, scratch)
        for scratch in dict.fromkeys(filled)
        if scratch.scratch
    ]


def _fill_wide(program: FullProgram) -> list[Step]:
    """A class that was due has empty tables. They stay so if its stored relations do."""
    if_due = f"JOIN {{_due}} ON _due.name = '{program.name}'"
    return [
        Step(
            name=f"fill_{wide.relation.name}",
            means=f"Compute {wide.relation.name} from its definition.",
            action=Action.INSERT,
            target=wide.relation,
            select=fill(wide.select, touched=if_due),
            kind=Kind.BULK,
        )
        for wide in program.wide
    ]
