from dataclasses import replace

import pytest

from dynfo.logic import Event, Kind, Layout
from dynfo.logic.checker import NotFirstOrder, check, check_plan
from dynfo.programs import PROGRAMS, plan_for

TABLES = {"level", "arc"}


@pytest.mark.parametrize("layout", Layout)
@pytest.mark.parametrize("programs", [("distances",), tuple(PROGRAMS)])
def test_every_generated_query_is_of_its_kind(programs, layout):
    plan = plan_for(programs, layout)
    check_plan(plan)
    beyond = {
        s.name: s.kind for steps in plan.steps.values() for s in steps if s.kind != "first-order"
    }
    assert beyond.pop("choose_side") is Kind.HINT
    assert set(beyond.values()) == {Kind.BULK}


def test_the_relations_of_the_papers_and_isomorphism_are_first_order():
    kinds = {r.name: r.kind for r in plan_for(tuple(PROGRAMS), Layout.VIEWS).readers}
    names = (
        "order sum bfs_edge path emb face cbfs_edges cpath canon is_isomorphic isomorphism adjacent"
    )
    assert {kinds[name] for name in names.split()} == {Kind.FIRST_ORDER}


@pytest.mark.parametrize("name", ["choose_side", "search_from_ends"])
def test_a_plan_that_understates_a_kind_fails(name):
    plan = plan_for(("distances",), Layout.VIEWS)
    [step] = [step for step in plan.steps[Event.EDGE_DELETE] if step.name == name]
    wrong = {Event.EDGE_DELETE: (replace(step, kind=Kind.FIRST_ORDER),)}
    with pytest.raises(NotFirstOrder, match=name):
        check_plan(replace(plan, steps=wrong))


@pytest.mark.parametrize(
    "sql",
    [
        "WITH RECURSIVE r(x) AS (SELECT 0 UNION SELECT y FROM r JOIN arc USING (x)) FROM r",
        "SELECT x FROM arc WHERE x IN (WITH RECURSIVE r AS (SELECT 1 AS x) SELECT x FROM r)",
        "SELECT count(*) FROM level",
        "SELECT v FROM level GROUP BY v HAVING count(DISTINCT x) > 2",
        "SELECT sum(l) FROM level",
        "SELECT avg(l) FROM level",
        "SELECT length(list(x)) FROM level",
        "SELECT string_agg(x) FROM level",
        "SELECT length(min(x, 1000000)) FROM level",
        "SELECT length(min(DISTINCT x, 1000000)) FROM level",
        "SELECT length(arg_min(x, l, (SELECT max(x) FROM arc))) FROM level",
        "SELECT row_number() OVER () FROM level",
        "SELECT min(l) OVER (PARTITION BY v) FROM level",
        "SELECT list_transform([1], x -> x + 1)",
        "SELECT list_reduce([1], lambda a, b: a + b)",
        "SELECT [x FOR x IN [1, 2]]",
        "SELECT list_sum([1, 2])",
        "SELECT my_function(x) FROM arc",
        "SELECT x * y FROM arc",
        "SELECT x % 2 FROM arc",
        "SELECT * FROM range(10)",
        "SELECT * FROM read_csv('answers.csv')",
        "SELECT * FROM elsewhere",
        "SELECT * FROM (WITH hidden AS (SELECT 1) FROM hidden), hidden",
        "WITH hidden AS (SELECT * FROM hidden) FROM hidden",
        "SELECT x FROM arc ORDER BY x LIMIT 1 OFFSET 7",
        "SELECT * FROM arc POSITIONAL JOIN level",
        "SELECT x FROM arc EXCEPT ALL SELECT x FROM level",
        "SELECT max(rowid) FROM level",
        "SELECT max(r) FROM (SELECT rowid AS r FROM level)",
        "SELECT [1, 2, 3][1:3:2]",
        "SELECT * FROM elsewhere.level",
        "SELECT 1; SELECT 2",
        "DELETE FROM arc",
        "SELECT FROM WHERE (",
    ],
)
def test_rejects(sql):
    with pytest.raises(NotFirstOrder):
        check(sql, Kind.FIRST_ORDER, TABLES)


@pytest.mark.parametrize(
    "use", ["SELECT * FROM outer_view", "SELECT degree(x) FROM arc", "FROM t(1)"]
)
def test_looks_through_views_and_macros(use):
    definitions = {
        "outer_view": "SELECT * FROM inner_view",
        "inner_view": "SELECT degree(v) FROM level",
        "t": "SELECT * FROM inner_view",
        "degree": "(SELECT count(*) FROM arc WHERE x = given)",
    }
    check(use, Kind.HINT, TABLES, definitions)
    with pytest.raises(NotFirstOrder, match="in degree: COUNT"):
        check(use, Kind.FIRST_ORDER, TABLES, definitions)


def test_rejects_views_that_recurse_through_each_other():
    with pytest.raises(NotFirstOrder, match="defined by itself"):
        check("FROM one", Kind.FIRST_ORDER, TABLES, {"one": "FROM two", "two": "FROM one"})


def test_a_hint_may_count_but_not_recurse():
    recursive = "WITH RECURSIVE r AS (SELECT 1 UNION SELECT * FROM r) FROM r"
    check(recursive, Kind.BULK, TABLES)
    with pytest.raises(NotFirstOrder):
        check(recursive, Kind.HINT, TABLES)
