"""The SQL that installs a plan in one schema."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from hashlib import sha256

from dynfo.logic import Action, Event, Kind, Layout, Macro, Plan, Relation, Step, View, fill
from dynfo.logic.templates import render
from dynfo.programs import plan_for

FORMAT_VERSION = 1
NAME_TYPES = {"text": "VARCHAR", "integer": "BIGINT", "auto": "VARCHAR"}

# Around a routine update the driver sets these to its transaction's id and to the graph's name.
# They are constants when a statement is bound, so DuckDB drops the other steps before planning.
ROUTINE, ROUTINE_GRAPH = "dynfo_routine", "dynfo_graph"
NOT_ROUTINE = f"(getvariable('{ROUTINE}') IS NULL OR getvariable('{ROUTINE_GRAPH}') <> {{graph}})"

SETTINGS = Relation(
    "dynfo_graph",
    "Marks this schema as a graph. revision identifies the text of its steps, "
    "and tiled_rows says how much of level lies in tiles.",
    "format INTEGER, revision VARCHAR, layout VARCHAR, auto BOOLEAN, names VARCHAR, "
    "tiled_rows BIGINT",
)
REFUSAL = Relation("refusal", "Never gets a row: a guard raises first.", "message VARCHAR")


def session_guard(event: Event) -> Step:
    """Its conditions are constants too, so it costs a routine update next to nothing."""
    select = f"""
        SELECT 'an update was cut short; run RESET VARIABLE {ROUTINE} first' AS message
        WHERE getvariable('{ROUTINE}') <> txid_current()
        UNION ALL
        SELECT 'names are compared exactly; run RESET default_collation first'
        WHERE current_setting('default_collation') <> ''
    """
    if event is Event.VERTEX_INSERT:
        select += f"""    UNION ALL
        SELECT 'a trigger on edge cannot add vertices during an update by the driver'
        FROM {{inserted}}
        WHERE NOT {NOT_ROUTINE}
        """
    means = "Steps are left out only in the driver's own update, and names compare as they are."
    return Step("refuse_session", means, Action.REFUSE, select=select)


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str | None) -> str:
    return "NULL" if text is None else "'" + text.replace("'", "''") + "'"


@dataclass(frozen=True)
class Blueprint:
    """All that decides the SQL of a graph. `names` is "auto" until the first vertex settles it."""

    schema: str
    programs: tuple[str, ...]
    layout: Layout
    names: str = "text"
    auto: bool = field(default=False, compare=False)

    @property
    def plan(self) -> Plan:
        return plan_for(self.programs, self.layout)

    @property
    def relations(self) -> tuple[Relation, ...]:
        return (REFUSAL, *self.plan.relations)

    def sql(self, template: str, **overrides: str) -> str:
        """Put in real names, with their schema: a trigger binds by its caller's search path."""
        special = {
            "inserted": "inserted",
            "deleted": "deleted",
            "graph": literal(self.schema),
            "name_type": NAME_TYPES[self.names],
        }

        def resolve(name: str) -> str:
            if name.startswith("other."):
                relation = name.removeprefix("other.")
                return f"""query_table('"' || replace(other_graph, '"', '""') || '".{relation}')"""
            relation = identifier(name) if name == "order" else name
            return (special | overrides).get(name) or f"{identifier(self.schema)}.{relation}"

        return render(template, resolve)


def table_name(relation: Relation) -> str:
    return f"{relation.name}_rows" if relation.scratch else relation.name


def create_table(relation: Relation) -> str:
    """DuckDB plans all steps of a statement at once, while scratch is still empty. From an
    estimate of no rows it builds hash tables on the wrong side, over all of `level`. So a scratch
    table keeps rows of padding, and is read through a view that hides them.
    """
    table = f"{{{table_name(relation)}}}"
    create = f"-- {relation.means}\nCREATE TABLE {table} ({relation.columns}"
    if not relation.scratch:
        return create + ")"
    return (
        f"{create}, padding BOOLEAN DEFAULT false);\n"
        f"INSERT INTO {table} (padding) SELECT true FROM range({relation.weight});\n"
        f"CREATE OR REPLACE VIEW {{{relation.name}}} AS "
        f"SELECT * EXCLUDE (padding) FROM {table} WHERE NOT padding"
    )


def create_reader(reader: View | Macro) -> str:
    if isinstance(reader, View):
        head, body = f"VIEW {{{reader.name}}} AS", reader.select
    else:
        table = " TABLE" if reader.is_table else ""
        head = f"MACRO {{{reader.name}}}({', '.join(reader.parameters)}) AS{table}"
        body = reader.body
    return f"-- {reader.means}\nCREATE OR REPLACE {head}\n{fill(body)}"


def dml(step: Step) -> str:
    """The statement, still a template, that does with a step's rows what the step says."""
    if step.action is Action.REWRITE:
        return _in_place(step)
    relation = step.target or REFUSAL
    target = f"{{{table_name(relation)}}}"
    rows = "(\n    {select}\n) AS step"
    conditions = [f"kept.{column} = step.{column}" for column in step.on]
    # A join on two columns filters the scan by their ranges only, and one on a single column by its
    # values. Without DISTINCT, a large change would fill the memory with their repeats.
    conditions += [
        f"kept.{column} IN (\n    SELECT DISTINCT {column} FROM (\n        {{select}}\n    )\n)"
        for column in (step.on if step.is_sparse else ())
    ]
    if relation.scratch and step.action is Action.INSERT:
        target += f" ({', '.join(column.split()[0] for column in relation.columns.split(','))})"
    elif relation.scratch:
        conditions.append("NOT kept.padding")
    conditions += [] if step.routine else [NOT_ROUTINE]
    where = "\nWHERE " + " AND ".join(conditions) if conditions else ""
    changes = ", ".join(f"{column} = step.{column}" for column in step.sets)
    raised = f"error('dynfo {step.error.__name__}: ' || message)"
    statement = {
        Action.INSERT: f"INSERT INTO {target}\n" + (f"FROM {rows}" if where else "{select}"),
        Action.REFUSE: f"INSERT INTO {target}\nSELECT {raised} FROM {rows}",
        Action.CLEAR: f"DELETE FROM {target} AS kept",
        Action.DELETE: f"DELETE FROM {target} AS kept USING {rows}",
        Action.UPDATE: f"UPDATE {target} AS kept SET {changes} FROM {rows}",
    }[step.action]
    return fill(statement + where, select=step.select)


def _in_place(step: Step) -> str:
    """The SELECT has the rows at hand, so they need not be found again by their key."""
    [column], keys = step.sets, ", ".join(f"kept.{key}" for key in step.on)
    shape = rf"SELECT {keys}, (.+) AS {column}\s+FROM (\S+) AS kept, (.+)"
    parts = re.fullmatch(shape, fill(step.select), re.DOTALL)
    if not parts:
        raise ValueError(f"{step.name} does not begin with the rows that it rewrites")
    value, target, others = parts.groups()
    return f"UPDATE {target} AS kept SET {column} = {value}\nFROM {others}"


@dataclass(frozen=True)
class Trigger:
    name: str
    event: Event
    step: Step

    def create(self) -> str:
        rows = {
            "INSERT": "NEW TABLE AS inserted",
            "DELETE": "OLD TABLE AS deleted",
            "UPDATE": "OLD TABLE AS deleted NEW TABLE AS inserted",
        }[self.event.verb]
        kind = "" if self.step.kind is Kind.FIRST_ORDER else f" ({self.step.kind})"
        return (
            f"-- {self.step.means}{kind}\n"
            f"CREATE TRIGGER {self.name} AFTER {self.event.verb} ON {{{self.event.table}}}\n"
            f"REFERENCING {rows} FOR EACH STATEMENT\n{dml(self.step)}"
        )


def triggers(plan: Plan) -> Iterator[Trigger]:
    """They fire in order of name, as text."""
    for event, steps in plan.steps.items():
        for number, step in enumerate((session_guard(event), *steps)):
            yield Trigger(f"dynfo_{event.verb.lower()}_{number:03}_{step.name}", event, step)


@cache
def revision(programs: tuple[str, ...], layout: Layout) -> str:
    plan = plan_for(programs, layout)
    texts = [*map(create_reader, plan.readers), *(trigger.create() for trigger in triggers(plan))]
    return sha256("\n".join(texts).encode()).hexdigest()[:16]


def create_tables(blueprint: Blueprint, enforced: tuple[str, ...] = ()) -> list[str]:
    """The schema and its tables, as they are for the empty graph."""
    settings = [
        str(FORMAT_VERSION),
        literal(revision(blueprint.programs, blueprint.layout)),
        literal(blueprint.layout),
        str(blueprint.auto).lower(),
        literal(blueprint.names),
        "0",
    ]
    states = ",\n".join(
        f"    ({', '.join(map(literal, (program.name, *program.empty_status)))}, NULL, "
        f"{str(program.name in enforced).lower()})"
        for program in blueprint.plan.programs[1:]
    )
    templates = [create_table(relation) for relation in (SETTINGS, *blueprint.relations)]
    templates.append(f"INSERT INTO {{{SETTINGS.name}}} VALUES ({', '.join(settings)})")
    templates += [f"INSERT INTO {{program}} VALUES\n{states}"] if states else []
    templates += [f"INSERT INTO {{{r.name}}} {r.initial}" for r in blueprint.relations if r.initial]
    return [f"CREATE SCHEMA {identifier(blueprint.schema)}", *map(blueprint.sql, templates)]


def create_readers(blueprint: Blueprint) -> list[str]:
    return [blueprint.sql(create_reader(reader)) for reader in blueprint.plan.readers]


def create_triggers(blueprint: Blueprint) -> list[str]:
    return [blueprint.sql(trigger.create()) for trigger in triggers(blueprint.plan)]


def script(blueprint: Blueprint, enforced: tuple[str, ...] = ()) -> str:
    """A script for any DuckDB client that installs an empty, working graph."""
    title = (
        f"-- dynfo, format {FORMAT_VERSION}: {', '.join(blueprint.programs)}; "
        f"layout {blueprint.layout}. Written by `dynfo sql`; do not edit.\n"
        "-- Write to the tables vertex and edge. The triggers below keep all else true.\n"
        f"-- The variable {ROUTINE} is the driver's: it lets DuckDB drop steps that would be idle."
    )
    statements = [
        "BEGIN",
        *create_tables(blueprint, enforced),
        *create_readers(blueprint),
        *create_triggers(blueprint),
        "COMMIT",
    ]
    return title + "\n\n" + ";\n\n".join(statements) + ";\n"
