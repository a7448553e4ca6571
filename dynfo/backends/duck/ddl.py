"""Relations, readers and steps as DuckDB's tables, views, macros and triggers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from dynfo.backends.duck import comparing, guards, nesting, refreshing, tuning
from dynfo.backends.duck.blueprint import REFUSAL, DuckBlueprint
from dynfo.backends.duck.guards import HAS_BUDGET, LAST, NOT_ROUTINE, NOT_TRUSTED
from dynfo.backends.followed import Followed
from dynfo.logic import Action, Event, Kind, Macro, Relation, Step, View, fill
from dynfo.logic.model import EDGE_EVENTS
from dynfo.programs.budget import BUDGET
from dynfo.programs.following import GUARD_VERTEX
from dynfo.programs.full_program import FullPlan, lasting_ids
from dynfo.programs.states import DUE
from dynfo.programs.universe.edges import remove_edges

WITNESS_MARK = "; witness: "
FOLLOWED = "followed_table_"  # and its number among the followed tables


def _comment(text: str) -> str:
    return "-- " + " ".join(text.split()).replace("{", "{{").replace("}", "}}")


def table_name(relation: Relation) -> str:
    return f"{relation.name}_rows" if relation.scratch else relation.name


def create_table(relation: Relation) -> str:
    """DuckDB plans all steps of a statement at once, while scratch is still empty. From an
    estimate of no rows it builds hash tables on the wrong side, over all of `level`. So a scratch
    table keeps rows of padding, and is read through a view that hides them.
    """
    table = f"{{{table_name(relation)}}}"
    create = f"{_comment(relation.means)}\nCREATE TABLE {table} ({relation.columns}"
    if not relation.scratch:
        return create + ")"
    rows = f"* EXCLUDE (padding) FROM {table} WHERE NOT padding"
    if relation == BUDGET:
        rows += f" AND getvariable('{HAS_BUDGET}') IS NOT NULL"
    if tuning.is_read_without_repeats(relation):
        # A routine statement gives no repeats, and DuckDB drops the branch that is not needed.
        rows = f"DISTINCT {rows} AND {NOT_ROUTINE}\nUNION ALL SELECT {rows} AND NOT {NOT_ROUTINE}"
    return (
        f"{create}, padding BOOLEAN DEFAULT false);\n"
        f"INSERT INTO {table} (padding) SELECT true FROM range({tuning.padding(relation)});\n"
        f"CREATE OR REPLACE VIEW {{{relation.name}}} AS SELECT {rows}"
    )


def create_reader(reader: View | Macro) -> str:
    if isinstance(reader, View):
        head, body = f"VIEW {{{reader.name}}} AS", reader.select
    else:
        table = " TABLE" if reader.is_table else ""
        head = f"MACRO {{{reader.name}}}({', '.join(reader.parameters)}) AS{table}"
        body = reader.body
    return f"{_comment(reader.means)}\nCREATE OR REPLACE {head}\n{fill(body)}"


def dml(step: Step) -> str:
    """The statement, still a template, that does with a step's rows what the step says."""
    relation = step.target or REFUSAL
    target = f"{{{table_name(relation)}}}"
    if step.in_place:  # The rows are at hand, so they need not be found again by their key.
        value, others = step.in_place
        statement = f"UPDATE {target} AS kept SET {step.sets[0]} = {value}\nFROM {{others}}"
        return fill(statement, others=others)
    rows = "(\n    {select}\n) AS step"
    conditions = [f"kept.{column} = step.{column}" for column in step.on]
    # A join on two columns filters the scan by their ranges only, and one on a single column by its
    # values. Without DISTINCT, a large change would fill the memory with their repeats.
    conditions += [
        f"kept.{column} IN (\n    SELECT DISTINCT {column} FROM (\n        {{select}}\n    )\n)"
        for column in (step.on if step.is_sparse else ())
    ]
    if step.narrowing:
        conditions.append(step.narrowing)
    if step.action is Action.INSERT:  # Scratch has its padding, and a user may have added columns.
        target += f" ({', '.join(relation.column_names)})"
    elif relation.scratch:
        conditions.append("NOT kept.padding")
    if step.doubts_client:
        conditions.append(NOT_TRUSTED)
    elif not step.routine:
        conditions.append(NOT_ROUTINE)
    where = "\nWHERE " + " AND ".join(conditions) if conditions else ""
    changes = ", ".join(f"{column} = step.{column}" for column in step.sets)
    witness = f" || '{WITNESS_MARK}' || to_json(witness)" if step.has_witness else ""
    raised = f"error('dynfo {step.error.__name__}: ' || message{witness})"
    statement = {
        Action.INSERT: f"INSERT INTO {target}\n" + (f"FROM {rows}" if where else "{select}"),
        Action.REFUSE: f"INSERT INTO {target}\nSELECT {raised} FROM {rows}",
        Action.CLEAR: f"DELETE FROM {target} AS kept",
        Action.DELETE: f"DELETE FROM {target} AS kept USING {rows}",
        Action.UPDATE: f"UPDATE {target} AS kept SET {changes} FROM {rows}",
    }[Action.UPDATE if step.action is Action.REWRITE else step.action]
    return fill(statement + where, select=step.select)


@dataclass(frozen=True)
class Trigger:
    """A step as a trigger. If it is `elsewhere`, on another table than its event's, it is not
    given the statement's rows.
    """

    name: str
    event: Event
    step: Step
    elsewhere: str = ""
    timing: str = "AFTER"

    @property
    def table(self) -> str:
        return self.elsewhere or self.event.table

    def create(self) -> str:
        rows = {
            "INSERT": "NEW TABLE AS inserted",
            "DELETE": "OLD TABLE AS deleted",
            "UPDATE": "OLD TABLE AS deleted NEW TABLE AS inserted",
        }[self.event.verb]
        referencing = "" if self.elsewhere else f"REFERENCING {rows} "
        kind = "" if self.step.kind is Kind.FIRST_ORDER else f" ({self.step.kind})"
        return (
            f"{_comment(self.step.means)}{kind}\n"
            f"CREATE TRIGGER {self.name} {self.timing} {self.event.verb} ON {{{self.table}}}\n"
            f"{referencing}FOR EACH STATEMENT\n{dml(self.step)}"
        )


# A trigger cannot write to its own table. DuckDB allows a write back through a second table if that
# trigger is created last, so its name also sorts last.
FORGET_REQUEST = Trigger(
    "dynfo_insert_999_forget_request",
    Event.EDGE_INSERT,
    Step("forget_request", "refresh keeps no row.", Action.CLEAR, refreshing.REFRESH),
    table_name(DUE),
)


def _chain(
    event: Event, steps: Sequence[Step], elsewhere: str = "", prefix: str = "dynfo"
) -> Iterator[Trigger]:
    """DuckDB's code fires triggers in order of name, and its manual in order of creation.

    A guard against unseen writes runs after the user's triggers, as those may make such writes.
    """
    for number, step in enumerate(sorted(steps, key=lambda step: step.doubts_client)):
        name = f"{prefix}_{event.verb.lower()}_{number:03}_{step.name}"
        yield Trigger(LAST + name if step.doubts_client else name, event, step, elsewhere)


def triggers(plan: FullPlan) -> Iterator[Trigger]:
    """The triggers of a graph that follows no table."""
    for event, steps in plan.steps.items():
        yield from _chain(event, guards.around(event, steps, plan.shape))


def triggers_of(
    blueprint: DuckBlueprint, *, is_in_what_if: bool = False, has_refresh: bool = True
) -> Iterator[Trigger]:
    """A followed graph refuses writes to `edge`, except within `what_if`."""
    plan, shape, followed = blueprint.plan, blueprint.shape, blueprint.followed
    if has_refresh:
        yield from _chain(Event.EDGE_INSERT, refreshing.steps(plan), refreshing.REFRESH.name)
        yield FORGET_REQUEST
    if is_in_what_if or not followed:
        yield from triggers(plan)
    if not followed:
        return
    yield from _chain(
        Event.EDGE_INSERT,
        _on_difference(plan, followed, is_in_what_if=is_in_what_if),
        table_name(comparing.DIFFERENCE),
    )
    if not is_in_what_if:
        yield from _on_own_tables(plan, lists_vertices=bool(followed.vertices))
    for number, event in product(range(len(followed.tables)), EDGE_EVENTS):
        table = f"{FOLLOWED}{number}"
        if is_in_what_if:
            name = f"{blueprint.follower}_before_{event.verb.lower()}"
            yield Trigger(
                name, event, comparing.refuse_mixed_trial(shape, followed), table, "BEFORE"
            )
        steps = comparing.on_table(shape, followed, number)
        yield from _chain(event, steps, table, blueprint.follower)


def _on_difference(plan: FullPlan, followed: Followed, *, is_in_what_if: bool) -> list[Step]:
    steps = [guards.session_guard(Event.EDGE_INSERT), guards.FIND_USER_TRIGGERS]
    if is_in_what_if:
        # Each write runs the steps on `edge`, and no one of them is the whole change.
        writes = (*comparing.write_edges(plan.shape), *comparing.forgetting(plan))
        steps += comparing.with_changed_vertices(writes, followed)
        steps += [step for ids in lasting_ids(plan.programs) for step in ids.settle]
    else:
        steps.append(guards.refuse_early_readers(plan))
        steps += comparing.with_changed_vertices(comparing.on_difference(plan), followed)
        steps.append(comparing.refuse_other_rows(plan.shape, followed))
    return [*nesting.within(steps, plan, "followed"), guards.CLEAR_USER_TRIGGERS]


def _on_own_tables(plan: FullPlan, *, lists_vertices: bool) -> Iterator[Trigger]:
    """The triggers of a followed graph on `vertex` and `edge`."""
    removal = remove_edges(plan.shape).name
    for event, steps in plan.steps.items():
        if event in EDGE_EVENTS:
            yield from _chain(event, [comparing.GUARD_EDGE])
            continue
        steps = tuple(GUARD_VERTEX if step.name == removal else step for step in steps)
        if lists_vertices and event is not Event.VERTEX_UPDATE:
            steps = (comparing.GUARD_EDGE, *steps)
        yield from _chain(event, guards.around(event, steps, plan.shape))
