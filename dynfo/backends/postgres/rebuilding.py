"""The functions that compute a graph again from its edges."""

from collections.abc import Sequence

from sqlglot import exp

from dynfo.backends.postgres import (
    errors,
    lasting,
    limits,
    locking,
    recent,
    translating,
    updating,
)
from dynfo.backends.postgres.blueprint import PostgresBlueprint
from dynfo.backends.postgres.functions import ENTRY, IN_BULK, function
from dynfo.backends.postgres.translating import Source
from dynfo.errors import TooLarge
from dynfo.logic import Action, Relation, Step
from dynfo.logic.lowering import recursion
from dynfo.programs import following as rule
from dynfo.programs import rebuilding
from dynfo.programs.distances.cells.relations import PAIR
from dynfo.programs.distances.relations import LEVEL
from dynfo.programs.universe import edges
from dynfo.programs.universe.relations import edge

ROOTS_AT_ONCE = 2_000
_ROOTS = Relation("roots", "", "v INTEGER")

# The table itself holds what is known, so a round costs by its offers alone.
_FILL_LEVEL = """
    DECLARE
        front {level}[];
        pairs bigint := 0;
    BEGIN
        WITH written AS (INSERT INTO {level} AS kept {seed} RETURNING kept)
        SELECT array_agg(kept) INTO front FROM written;
        WHILE front IS NOT NULL LOOP
            pairs := pairs + cardinality(front);
            WITH written AS (
                INSERT INTO {level} AS kept
                SELECT v, x, min(l) FROM ({round}) AS offer(v, x, l) GROUP BY v, x ORDER BY v, x
                ON CONFLICT (v, x) DO UPDATE SET l = excluded.l WHERE excluded.l < kept.l
                RETURNING kept
            )
            SELECT array_agg(kept) INTO front FROM written;
        END LOOP;
        RETURN pairs;
    END
"""
_FILL_ARCS = """
    DECLARE
        {variables}
    BEGIN
        PERFORM {_take_turn}();
        PERFORM {_add_vertices}(ARRAY(SELECT unnest(ARRAY[source, target]) FROM {edges} AS edge));
        {remember}
        {steps}
        ANALYZE {arc}, {universe}, {_live}, {vertex};
        {choose_side}
    END
"""
_FINISH = """
    DECLARE
        {variables}
    BEGIN
        {steps}
        PERFORM {_judge}(false);
        {start_anew} {record}
    END
"""
_REBUILD = """
    DECLARE
        roots integer[];
        pairs bigint := 0;
    BEGIN
        PERFORM {_fill_arcs}();
        {fill_level}
        PERFORM {_refill}();
        PERFORM {_finish_rebuild}();
    END
"""
_IN_BANDS = """
    FOR roots IN SELECT array_agg(id) FROM {_live}
        GROUP BY id / {at_once} ORDER BY id / {at_once} LOOP
        pairs := pairs + {_fill_level}(roots);
        IF pairs > {most} AND (SELECT count(*) FROM {level}) > {most} THEN {too_large} END IF;
    END LOOP;
"""
# A relation without a definition is filled by its steps, from the empty graph on.
_REPLAY = """
    DECLARE
        {variables}
    BEGIN
        PERFORM {_take_turn}();
        {remember}
        {steps}
        PERFORM {_set_vertices}(ARRAY(
            SELECT name FROM {vertex} LEFT JOIN {universe} USING (name) ORDER BY id, name
        ));
        PERFORM {_set_edges}(
            ARRAY(SELECT CAST(ROW(source, target) AS {_row_ends}) FROM {edges} AS edge), false
        );
        {restore}
        {start_anew} {record}
    END
"""
SETTLE_VERTICES = """
    PERFORM {_add_vertices}(ARRAY(SELECT name FROM {_listing} WHERE rows > 0 ORDER BY name));
"""


def around_first_load(blueprint: PostgresBlueprint) -> tuple[str, str]:
    """The statements before and after it. An index is built faster than it is filled, and dropping
    it blocks no reader of a graph that is new.
    """
    before, after = [], []
    for relation in (
        r for r in (LEVEL, PAIR) if r in blueprint.relations and blueprint.can_rebuild
    ):
        table = blueprint.qualified(relation.name)
        for lookup in relation.lookups:
            index = blueprint.qualified(f"{relation.name}_{'_'.join(lookup)}_idx")
            before.append(f"DROP INDEX {index};")
            after.append(f"CREATE INDEX ON {table} ({', '.join(lookup)});")
    return " ".join(before), " ".join(after)


def wanted_edges(blueprint: PostgresBlueprint) -> str:
    if not blueprint.followed:
        return blueprint.qualified("edge")
    rows = blueprint.sql("SELECT * FROM {_support} WHERE rows > 0")
    return f"({rule.least_weights('{rows}').replace('{rows}', rows)})"


def _fill_level(blueprint: PostgresBlueprint) -> str:
    """It runs the seed and the round of the search as two statements."""
    step = rebuilding.fill_level(blueprint.shape, "SELECT v FROM {roots}")
    sources = {
        "roots": Source(_ROOTS, "(SELECT unnest(roots) AS v)"),
        "front": Source(LEVEL, "unnest(front)"),
    }
    tree = translating.tree_of(blueprint, step.name, step.select, sources)
    [search] = tree.find_all(exp.CTE)
    assert tuple(recursion.key_of(search)) == LEVEL.key
    seed, later = search.this.this.pop(), search.this.expression.pop()
    for table in [table for table in later.find_all(exp.Table) if table.name == search.alias]:
        table.set("this", exp.to_identifier("front"))
        table.set("db", exp.to_identifier("stored"))
    parts = [translating.lowered(blueprint, step.name, part, sources).sql for part in (seed, later)]
    head = "{_fill_level}(roots integer[]) RETURNS bigint"
    return function(blueprint, head, _FILL_LEVEL, ENTRY, seed=parts[0], round=parts[1])


def functions(blueprint: PostgresBlueprint) -> list[str]:
    shape, kept = blueprint.shape, blueprint.lasting_ids
    settings, wanted = f"{ENTRY} {IN_BULK}", wanted_edges(blueprint)
    variables = updating.variables_for(blueprint, edge(shape), in_bulk=True)
    defined = [s for p in blueprint.plan.programs for s in rebuilding.after_level(p, shape)]
    restore = [step for ids in kept for step in ids.restore]
    remember, start_anew = lasting.remember(blueprint), recent.start_anew(blueprint)
    if not blueprint.can_rebuild:
        cleared = [r for r in blueprint.plan.relations if not (r.scratch or r in blueprint.recent)]
        staying = {"vertex", "edge", "universe", "program", "latest"}
        staying |= {r.name for ids in kept for r in (ids.counter, ids.former)}
        cleared = [r for r in cleared if r.name not in staying]
        start = [Step(f"clear_{r.name}", "", Action.CLEAR, r) for r in cleared]
        start += [
            Step(f"start_{r.name}", "", Action.INSERT, r, r.initial) for r in cleared if r.initial
        ]
        steps = variables.steps([*start, *defined])
        head = "{_rebuild}() RETURNS void"
        return [
            function(
                blueprint,
                head,
                _REPLAY,
                ENTRY,
                remember=remember,
                steps=steps,
                restore=variables.steps(restore),
                start_anew=start_anew,
                record=lasting.record(blueprint, variables, *kept),
                variables=variables.declarations(),
                edges=wanted,
            )
        ]
    arcs = translating.translate(
        blueprint, "all arcs", edges.all_arcs(shape), {"edge": Source(edge(shape), wanted)}
    ).sql
    refill = blueprint.sql(
        "DELETE FROM {arc} WHERE true; INSERT INTO {arc} {arcs} ORDER BY 1, 2;", arcs=arcs
    )
    refill += "".join(f"DELETE FROM {table} WHERE true;" for table in _refilled_tables(blueprint))
    made, fill_level, analyse = [], "", ""
    if blueprint.has_level:
        refill += blueprint.sql("DELETE FROM {level} WHERE true; ANALYZE {arc};")
        refill += variables.steps([limits.REFUSE_LARGE_GRAPH])
        too_large = errors.raising(TooLarge, f"'{limits.TOO_MANY_PAIRS}'")
        fill_level = blueprint.sql(
            _IN_BANDS, at_once=ROOTS_AT_ONCE, most=limits.MOST_PAIRS, too_large=too_large
        )
        made, analyse = [_fill_level(blueprint)], blueprint.sql("ANALYZE {level};")
    if blueprint.followed and blueprint.followed.vertices:
        refill = blueprint.sql(SETTLE_VERTICES) + refill
    analyse += "".join(f"ANALYZE {table};" for table in _refilled_tables(blueprint))
    finish = analyse + variables.steps([*restore, *defined])
    record = lasting.record(blueprint, variables, *kept)
    return [
        *made,
        _refill(blueprint),
        function(
            blueprint,
            "{_fill_arcs}() RETURNS void",
            _FILL_ARCS,
            settings,
            edges=wanted,
            remember=remember,
            steps=refill,
            choose_side=locking.choose_side(blueprint),
            variables=variables.declarations(),
        ),
        function(
            blueprint,
            "{_finish_rebuild}() RETURNS void",
            _FINISH,
            settings,
            steps=finish,
            start_anew=start_anew,
            record=record,
            variables=variables.declarations(),
        ),
        function(blueprint, "{_rebuild}() RETURNS void", _REBUILD, settings, fill_level=fill_level),
    ]


def _refilled_tables(blueprint: PostgresBlueprint) -> list[str]:
    targets = (step.target for program in blueprint.plan.programs for step in program.refill)
    return sorted({blueprint.qualified(r.name) for r in targets if r and not r.scratch})


def _refill(blueprint: PostgresBlueprint) -> str:
    """`_fill_arcs` has emptied the tables of each `refill`."""
    steps = [step for p in blueprint.plan.programs for step in (*p.refill, *p.catch_up)]
    return bulk_function(blueprint, "_refill", steps)


def bulk_function(blueprint: PostgresBlueprint, name: str, listed: Sequence[Step]) -> str:
    """The statement that creates a function which runs these steps."""
    variables = updating.variables_for(blueprint, edge(blueprint.shape), in_bulk=True)
    for relation in set(blueprint.recent) - {step.target for step in listed}:
        variables.stand_in(relation.name, Source(relation, blueprint.qualified(relation.name)))
    steps = variables.steps(listed)
    return function(
        blueprint,
        f"{{{name}}}() RETURNS void",
        "DECLARE\n{variables}\nBEGIN\n{steps}\nEND",
        f"{ENTRY} {IN_BULK}",
        steps=steps,
        variables=variables.declarations(),
    )
