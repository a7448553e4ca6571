"""Steps as sqlglot's trees, and as the triggers that hold them."""

import re
from dataclasses import replace
from functools import cache

import sqlglot
from sqlglot import exp

from dynfo.backends.duck import ddl
from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.logic import Step
from dynfo.logic.templates import render

_WHOLE_ROW = "struct_pack(*COLUMNS(*))"  # which sqlglot would write as a struct of one field


def identity(step: Step) -> Step:
    """Events and plans may differ in how they speed a step up, and it is still one step."""
    return replace(step, routine=True, is_sparse=False)


@cache
def triggers_by_step(blueprint: DuckBlueprint) -> dict[Step, list[ddl.Trigger]]:
    found: dict[Step, list[ddl.Trigger]] = {}
    for trigger in ddl.triggers_of(blueprint):
        found.setdefault(identity(trigger.step), []).append(trigger)
    return found


def parse(template: str) -> exp.Expr:
    sql = render(template, lambda name: f"{' COLLATE ' * (name == 'exact')}__{name}__")
    # sqlglot reads no aggregate in the key of a recursion, so that passes through it as a name.
    sql = re.sub(r"(USING KEY \([\w, ]+)min\((\w+)\)", r"\1least_of_\2", sql)
    return sqlglot.parse_one(sql.replace(_WHOLE_ROW, "whole_row"), dialect="duckdb")


def template(tree: exp.Expr) -> str:
    sql = tree.sql("duckdb", normalize_functions=False, comments=False)
    sql = re.sub(r"\bleast_of_(\w+)", r"min(\1)", sql).replace("whole_row", _WHOLE_ROW)
    return re.sub(r"\b__(\w+)__\b", r"{\1}", sql.replace(" COLLATE __exact__", "{exact}"))


@cache
def round_trip(step: Step) -> Step:
    return replace(step, select=template(parse(step.select))) if step.select else step
