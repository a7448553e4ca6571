from dataclasses import replace

import pytest

from dynfo.backends.duck import comparing
from dynfo.logic import (
    Action,
    Event,
    Kind,
    Layout,
    Macro,
    Plan,
    Program,
    Relation,
    Shape,
    Step,
    View,
)
from dynfo.logic.checker import NotFirstOrder, check, check_plan
from dynfo.programs import PROGRAMS, plan_for

TABLES = {"level", "arc"}
UNDIRECTED = tuple(name for name in PROGRAMS if name != "acyclic")


@pytest.mark.parametrize(
    ("programs", "layout"),
    [
        *((("distances",), layout) for layout in Layout),
        *((UNDIRECTED, layout) for layout in (Layout.TABLES, Layout.VIEWS)),
    ],
)
def test_every_generated_query_is_of_its_kind(programs, layout):
    plan = plan_for(programs, layout)
    check_plan(plan)
    beyond = {
        s.name: s.kind for steps in plan.steps.values() for s in steps if s.kind != "first-order"
    }
    assert beyond.pop("count_pairs" if layout is Layout.CELLS else "choose_side") is Kind.HINT
    assert set(beyond.values()) == {Kind.BULK}


@pytest.mark.parametrize("is_general", [False, True])
def test_following_a_table_is_first_order(is_general):
    shape = Shape(weighted=is_general, directed=is_general, followed=True)
    plan = plan_for(("distances",), Layout.VIEWS, shape)
    compare = comparing.compare(shape)
    steps = (compare, *comparing.on_difference(plan))
    relations = (*plan.relations, comparing.DIFFERENCE, Relation("counted", "", "a INTEGER"))
    check_plan(replace(plan, relations=relations, steps={Event.EDGE_INSERT: steps}))
    assert {step.kind for step in (steps[0], *comparing.write_edges(shape))} == {Kind.FIRST_ORDER}


def test_the_relations_of_the_papers_and_isomorphism_are_first_order():
    kinds = {r.name: r.kind for r in plan_for(UNDIRECTED, Layout.VIEWS).readers}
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
        # Collecting rows
        "SELECT length(ARRAY(SELECT v FROM level))",
        "SELECT length(ARRAY((SELECT v FROM level)))",
        "SELECT length(array(FROM level))",
        "SELECT ARRAY(SELECT v FROM level UNION ALL SELECT x FROM arc)[7]",
        "SELECT length(ARRAY(WITH t AS (FROM level) SELECT v FROM t))",
        "SELECT length(list(SELECT v FROM level))",
        "SELECT length(min(DISTINCT x, 1000000 ORDER BY x)) FROM level",
        "SELECT length(min(x, 1000000 ORDER BY x)) FROM level",
        "SELECT length(max_by(x, l, 1000000)) FROM level",
        "SELECT length([y FOR y IN word IF y > 0]) FROM level",
        "SELECT length(list_filter(word, lambda y: y > 0)) FROM level",
        "SELECT word.list_count() FROM level",
        "SELECT level(x) FROM arc",
        # Numbering rows
        "SELECT x FROM arc JOIN (SELECT 3 AS rowid) USING (rowid)",
        "SELECT x FROM arc AS a JOIN level AS b USING (rowid)",
        'SELECT x FROM arc JOIN level USING ("RowId")',
        "SELECT x FROM arc NATURAL JOIN (SELECT rowid FROM level)",
        "SELECT x FROM arc NATURAL JOIN (SELECT 3) AS t(rowid)",
        "SELECT rowid AS r, r + 1 FROM arc",
        "SELECT rowid AS r, r AS s, s + 1 FROM arc",
        "SELECT rowid AS r FROM arc WHERE r = 3",
        "SELECT rowid AS r FROM arc JOIN (SELECT 3 AS r) AS t ON t.r = arc.rowid",
        'SELECT "ROWID" + 1 FROM arc',
        "SELECT arc.rowid + 1 FROM arc",
        "SELECT (SELECT rowid FROM arc WHERE x = 1) + 1",
        "SELECT x FROM arc WHERE 3 IN (SELECT rowid FROM level)",
        "SELECT x FROM arc JOIN level ON (SELECT rowid FROM arc WHERE x = 1)",
        "SELECT n + 1 FROM (SELECT rowid FROM arc) AS t(n)",
        "WITH t(n) AS (SELECT rowid FROM arc) SELECT n + 1 FROM t",
        "SELECT n + 1 FROM (SELECT 0 AS n UNION SELECT rowid FROM arc)",
        "SELECT n + 1 FROM (SELECT 0 AS n UNION SELECT * FROM (SELECT rowid FROM arc))",
        "SELECT n + 1 FROM (SELECT * RENAME (r AS n) FROM (SELECT rowid AS r FROM arc))",
        "SELECT t['r'] + 1 FROM (SELECT rowid AS r FROM arc) AS t",
        "SELECT #1 + 1 FROM (SELECT rowid FROM arc)",
        "SELECT COLUMNS('row.*') + 1 FROM (SELECT rowid FROM arc)",
        "SELECT COLUMNS('rowid') FROM arc",
        "SELECT min(rowid) + 2 < max(rowid) FROM arc",
        "SELECT * FROM unnest([1, 2]) WITH ORDINALITY",
        "SELECT DISTINCT ON (v) x FROM level",
        # Samples
        "SELECT * FROM arc USING SAMPLE 3",
        "SELECT * FROM arc TABLESAMPLE reservoir(50%)",
        "SELECT * FROM (FROM arc) AS t TABLESAMPLE 3",
        "SELECT * FROM arc FETCH FIRST 3 ROWS ONLY",
        # Text and other types
        "SELECT length(repeat('ab', x)) FROM arc",
        "SELECT length(replace(name, 'a', '')) FROM level",
        "SELECT length(string_split(name, ',')) FROM level",
        "SELECT length(CAST('[' || name || ']' AS INTEGER[])) FROM level",
        "SELECT CAST(x AS BIT) FROM arc",
        "SELECT CAST(word AS JSON) FROM level",
        "SELECT CAST('2000-01-01' AS DATE) + x FROM arc",
        # Nearly a product with a number
        "SELECT x * 2 * y FROM arc",
        "SELECT 2 * (x * y) FROM arc",
        "SELECT x * (2 + y) FROM arc",
        "SELECT x * -y FROM arc",
        "SELECT x * (SELECT max(y) FROM arc) FROM arc",
        "SELECT x * '2' FROM arc",
        "SELECT x * CASE WHEN y > 0 THEN y ELSE 2 END FROM arc",
        "SELECT 2 ** x FROM arc",
        "SELECT x / 2 FROM arc",
        "SELECT x // 2 FROM arc",
        # Nearly a remainder by a fixed number
        "SELECT x % y FROM arc",
        "SELECT 7 % x FROM arc",
        "SELECT mod(x, 2 + y) FROM arc",
        "SELECT x % (SELECT max(y) FROM arc) FROM arc",
        "SELECT x % 0 FROM arc",
        "SELECT x % '2' FROM arc",
        "SELECT rowid % 2 FROM arc",
        # Nearly the first few rows in an order
        "SELECT x FROM arc LIMIT 1",
        "SELECT * FROM (SELECT x FROM arc ORDER BY x) LIMIT 1",
        "SELECT x FROM arc ORDER BY x LIMIT 9",
        "SELECT x FROM arc ORDER BY x LIMIT 1%",
        "SELECT x FROM arc ORDER BY x LIMIT 1 + 1",
        "SELECT x FROM arc ORDER BY x LIMIT 7, 1",
        "SELECT x FROM arc ORDER BY x LIMIT (SELECT max(y) FROM arc)",
        "SELECT x FROM arc ORDER BY x OFFSET 1",
        "SELECT x FROM arc ORDER BY rowid LIMIT 1",
        "SELECT rowid AS r FROM arc ORDER BY ALL LIMIT 1",
        # Counting inside a form that is allowed
        "SELECT count(*) FILTER (WHERE x > 1) FROM arc",
        "SELECT min(x) FILTER (WHERE rowid < 3) FROM arc",
        "SELECT bool_or(x > 1) OVER () FROM arc",
        "SELECT bit_xor(x) FROM arc",
        "SELECT x FROM arc WHERE rowid BETWEEN 1 AND 3",
        "SELECT x FROM arc WHERE (rowid, x) IN ((3, 1))",
        "SELECT x FROM arc WHERE 3 <= ALL (SELECT rowid FROM level)",
        "SELECT x FROM arc WHERE x <= ALL (SELECT count(*) FROM level)",
        "SELECT abs(rowid) FROM arc",
        "SELECT * FROM (VALUES ((SELECT count(*) FROM arc)))",
        "SELECT (x, y) FROM arc",
        "SELECT length(CAST([x, y] AS VARCHAR)) FROM arc",
        # Nearly the exact collation
        "SELECT name COLLATE nocase FROM level",
        'SELECT name COLLATE "nocase" FROM level',
        'SELECT name COLLATE "binary".nocase FROM level',
        'SELECT name COLLATE "binary.nocase" FROM level',
        'SELECT (name COLLATE "binary") COLLATE noaccent FROM level',
        'SELECT string_agg(name) COLLATE "binary" FROM level',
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


@pytest.mark.parametrize(
    "sql",
    [
        "SELECT x * 2, 0.5 * y, x * -3, (x + y) * (100000000000000), 2 * x * 3 FROM arc",
        "SELECT CAST((l - CAST(l AS DECIMAL(26, 6))) * 100000000000000 AS INTEGER) FROM level",
        'SELECT x FROM arc WHERE name COLLATE "binary" = CAST(y AS VARCHAR) COLLATE "binary"',
        "SELECT [x, (SELECT max(y) FROM arc)], CAST([] AS INTEGER[]) FROM arc",
        "SELECT [(SELECT max(y) FROM arc)]",
        "SELECT rowid AS r FROM arc",
        "SELECT x FROM arc WHERE x BETWEEN 1 AND y OR y NOT BETWEEN 2 AND 3",
        "SELECT x FROM arc WHERE (x, y) IN (SELECT v, x FROM level) OR (x, y) NOT IN ((1, 2))",
        "SELECT x FROM arc WHERE x <= ALL (SELECT v FROM level) AND y > ANY (SELECT v FROM level)",
        "SELECT bool_or(x < y), bool_and(x < y), min(x) FILTER (WHERE y > 1) FROM arc",
        "SELECT abs(x - y), x % 2, mod(y, 3) FROM arc",
        "SELECT a FROM (VALUES (1, 2), (3, 4)) AS t(a, b)",
        "VALUES (1, 2)",
        "SELECT x FROM arc ORDER BY y DESC, x LIMIT 1",
        "SELECT x FROM arc UNION SELECT v FROM level ORDER BY ALL LIMIT 8",
        "SELECT x FROM arc GROUP BY x HAVING min(rowid) < max(rowid)",
    ],
)
def test_accepts(sql):
    check(sql, Kind.FIRST_ORDER, TABLES)


ARC = Relation("arc", "", "x INTEGER, y INTEGER")
WORDS = Relation("words", "", "word BOOLEAN[]")
NOTED = Relation("noted", "", "place BIGINT, x INTEGER", scratch=True)
NOTE = Step("note", "", Action.INSERT, NOTED, "SELECT rowid, x FROM {arc}")
DEGREE = Macro("list_count", "", ("v",), "(SELECT min(y) FROM {arc} WHERE x = v)")
SIZE = View("size", "", "SELECT count(*) AS n FROM {arc}", Kind.BULK)
SPELT = Macro("spelt", "", ("w",), "CAST(w AS VARCHAR)")


def plan_of(*steps, relations=(), readers=()):
    relations, readers = (ARC, WORDS, NOTED, *relations), (DEGREE, SIZE, SPELT, *readers)
    program = Program("p", relations, {Event.EDGE_INSERT: (NOTE, *steps)}, 9, readers=readers)
    return Plan.combine((program,), Layout.VIEWS)


def adding(select, target=ARC):
    return Step("suspect", "", Action.INSERT, target, select)


def deleting(select):
    return Step("suspect", "", Action.DELETE, ARC, select, on=("rowid",))


@pytest.mark.parametrize(
    "step",
    [
        deleting("SELECT place AS rowid FROM {noted}"),
        adding("SELECT x, {list_count}(x) FROM {noted} WHERE place IS NOT NULL"),
        adding("SELECT x, y FROM {arc} WHERE CAST(x AS {name_type}){exact} <> {graph}"),
        adding("SELECT x, length({spelt}(y)) FROM {arc}"),
    ],
)
def test_a_plan_passes(step):
    check_plan(plan_of(step))


@pytest.mark.parametrize(
    "step",
    [
        adding("SELECT rowid, x FROM {arc}"),
        adding("SELECT place + 1, x FROM {noted}"),
        adding("SELECT place, x FROM {noted}"),
        adding("SELECT * FROM {noted}"),
        adding("SELECT n, x FROM {noted} AS t(n, x)"),
        adding("SELECT 3, 3", NOTED),
        deleting("SELECT 3 AS rowid"),
        Step("suspect", "", Action.UPDATE, ARC, "SELECT x, rowid AS y FROM {arc}", ("x",), ("y",)),
        adding("SELECT 1, length(CAST(word AS VARCHAR)) FROM {words}"),
        adding("SELECT 1, length({spelt}(word)) FROM {words}"),
        adding("SELECT 1, length('' || words) FROM {words}"),
        adding("SELECT 1, list_count(word) FROM {words}"),
        adding("SELECT x, y FROM arc"),
        adding("WITH size AS (SELECT 1 AS n) SELECT n, n FROM {size}"),
    ],
    ids=lambda step: step.select,
)
def test_a_plan_cannot_count_across_its_parts(step):
    with pytest.raises(NotFirstOrder, match=r"^suspect: "):
        check_plan(plan_of(step))


@pytest.mark.parametrize(
    "parts",
    [
        {"readers": [View("suspect", "", "SELECT rowid AS rank, x FROM {arc}")]},
        {"relations": [Relation("suspect", "", "x INTEGER, square INTEGER AS (x * x)")]},
        {"relations": [Relation("suspect", "", "n BIGINT DEFAULT nextval('ranks')")]},
    ],
)
def test_views_and_columns_cannot_count_either(parts):
    with pytest.raises(NotFirstOrder, match=r"^suspect: "):
        check_plan(plan_of(**parts))


def test_a_view_of_the_catalog_is_for_users_alone():
    readers = [View("triggers", "", "SELECT count(*) AS n FROM duckdb_triggers()", Kind.CATALOG)]
    check_plan(plan_of(readers=readers))
    with pytest.raises(NotFirstOrder, match=r"suspect: .triggers. reads the catalog"):
        check_plan(plan_of(adding("SELECT n, n FROM {triggers}"), readers=readers))
    with pytest.raises(NotFirstOrder, match="suspect: a step cannot be of the kind"):
        check_plan(plan_of(replace(adding("SELECT 1, 2"), kind=Kind.CATALOG)))
