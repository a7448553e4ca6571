"""Views and macros as PostgreSQL's views and functions."""

from string import Formatter

from sqlglot import exp

from dynfo.backends.blueprint import identifier
from dynfo.backends.postgres import translating
from dynfo.backends.postgres.blueprint import PostgresBlueprint
from dynfo.backends.postgres.functions import AS_OWNER, BY_INDEX, function
from dynfo.logic import Kind, Macro, View
from dynfo.logic.lowering import CannotLower
from dynfo.logic.lowering.expanding import is_known
from dynfo.logic.lowering.postgres import type_name
from dynfo.programs import lengths
from dynfo.programs.universe.relations import ORDER, SUM

# It is volatile, or else the planner could call it to estimate a condition.
_FAIL = """
    BEGIN
        RAISE USING MESSAGE = message, ERRCODE = CASE
            WHEN starts_with(message, 'dynfo NotFound') THEN 'no_data_found' ELSE 'raise_exception'
        END;
    END
"""
_SEEN_EDGE = """
    CREATE OR REPLACE VIEW {view} AS
    SELECT one.name AS source, two.name AS target{weight}
    FROM {arc} JOIN {universe} AS one ON one.id = x JOIN {universe} AS two ON two.id = y{once}
"""


def seen_by_steps(blueprint: PostgresBlueprint) -> list[str]:
    """The vertices and edges as far as the steps have got. A followed graph stores no other."""
    weight = f", CAST({lengths.length(blueprint.shape, 'w')} AS {lengths.WEIGHT_TYPE}) AS weight"
    order = ' COLLATE "C"' if blueprint.types["name_type"] == "TEXT" else ""
    return [
        blueprint.sql(
            "CREATE OR REPLACE VIEW {_seen_vertex} AS "
            "SELECT name FROM {universe} JOIN {_live} USING (id)"
        ),
        blueprint.sql(
            _SEEN_EDGE,
            view=blueprint.qualified("edge" if blueprint.followed else "_seen_edge"),
            weight=weight if blueprint.weighted else "",
            once="" if blueprint.directed else f" WHERE one.name{order} < two.name",
        ),
    ]


def statements(blueprint: PostgresBlueprint) -> list[str]:
    """A reader of scratch is shorthand for steps, which have it written out."""
    unfit = {relation.name for relation in blueprint.plan.relations if relation.scratch}
    unfit |= {ids.fresh_id.name for ids in blueprint.lasting_ids}
    if blueprint.uses_claims:  # Its ids have gaps.
        unfit |= {ORDER.relation.name, SUM.relation.name}
    made = [function(blueprint, "{_fail}(message text) RETURNS text", _FAIL)]
    for reader in blueprint.plan.readers:
        text = reader.select if isinstance(reader, View) else reader.body
        if unfit & {reader.name, *(name for _, name, _, _ in Formatter().parse(text))}:
            unfit.add(reader.name)
        elif isinstance(reader, View) and reader.joins_in_memory:
            made += _view_of_function(blueprint, reader)
        elif isinstance(reader, View):
            say = translating.cte_by_cte if reader.kind is Kind.BULK else translating.translate
            select = say(blueprint, f"the view {reader.name}", text, {}).sql
            made.append(f"CREATE OR REPLACE VIEW {blueprint.qualified(reader.name)} AS {select}")
        else:
            made.append(_function(blueprint, reader))
    return made


def _view_of_function(blueprint: PostgresBlueprint, view: View) -> list[str]:
    """Only a function can forbid nested loops. A filter on its view shortens none of its work."""
    name, subject = f"_{view.name}", f"the view {view.name}"
    query = translating.cte_by_cte(blueprint, subject, view.select, {}, without_loops=True)
    settings = f"{BY_INDEX} SET enable_nestloop = off SET work_mem = '64MB'"
    return [
        _returning(
            blueprint, subject, f"{blueprint.qualified(name)}()", query, settings, is_table=True
        ),
        blueprint.sql(f"CREATE OR REPLACE VIEW {{{view.name}}} AS SELECT * FROM {{{name}}}()"),
    ]


def _parameter_types(blueprint: PostgresBlueprint, macro: Macro) -> list[str]:
    """A parameter has the type of what it is first cast to or compared with, or else is a name."""
    marks = {name: exp.Placeholder(this=name) for name in macro.parameters}
    tree = translating.tree_of(blueprint, f"the macro {macro.name}", macro.body, {}, marks)
    types: dict[str, str] = {}
    for mark in tree.find_all(exp.Placeholder):
        use = mark.parent
        while isinstance(use, exp.Paren):
            use = use.parent
        if isinstance(use, exp.Cast):
            types.setdefault(mark.name, type_name(use.to))
        elif use is not None and not isinstance(use, exp.DPipe | exp.Is | exp.Alias):
            kinds = (other.type for other in use.iter_expressions() if is_known(other.type))
            if kind := next(kinds, None):
                types.setdefault(mark.name, type_name(kind))
    return [types.get(name, blueprint.types["name_type"]) for name in macro.parameters]


def _function(blueprint: PostgresBlueprint, macro: Macro) -> str:
    subject, types = f"the macro {macro.name}", _parameter_types(blueprint, macro)
    arguments = {
        name: exp.Cast(
            this=exp.Placeholder(this=str(number)), to=exp.DataType.build(kind, "postgres")
        )
        for number, (name, kind) in enumerate(zip(macro.parameters, types, strict=True), 1)
    }
    tree = translating.tree_of(blueprint, subject, macro.body, {}, arguments)
    query = translating.lowered(blueprint, subject, tree, {})
    listed = ", ".join(f"{identifier(n)} {t}" for n, t in zip(macro.parameters, types, strict=True))
    head = f"{blueprint.qualified(macro.name)}({listed})"
    return _returning(blueprint, subject, head, query, BY_INDEX, is_table=macro.is_table)


def _returning(
    blueprint: PostgresBlueprint,
    subject: str,
    head: str,
    query: translating.Query,
    settings: str,
    *,
    is_table: bool,
) -> str:
    """A function that gives the rows of a query, or its one value."""
    columns = {}
    for name, kind in query.columns:
        if kind is None or not is_known(kind):
            raise CannotLower(f"{subject} needs a CAST that gives the type of its result {name}")
        columns[identifier(name)] = type_name(kind)
    casts = ", ".join(f"CAST({name} AS {kind})" for name, kind in columns.items())
    select = f"SELECT {casts} FROM ({query.sql}) AS result({', '.join(columns)})"
    result, statement = next(iter(columns.values())), f"RETURN ({select});"
    if is_table:
        result = f"TABLE ({', '.join(map(' '.join, columns.items()))})"
        statement = f"RETURN QUERY {select};"
    return function(
        blueprint,
        "{signature} RETURNS {result}",
        "#variable_conflict use_column\nBEGIN {statement} END",
        f"STABLE {AS_OWNER} {settings}",
        signature=head,
        result=result,
        statement=statement,
    )
