"""The functions that bring the maintained relations to what some edges or vertices now are.

They are told which edges and vertices to look at, and find the change themselves, after they have
their locks. So the triggers of one statement may call them in any order.
"""

from collections.abc import Iterable

from dynfo.backends.postgres import errors, judging, lasting, limits, locking, many_edges, recent
from dynfo.backends.postgres.blueprint import PostgresBlueprint, dollar_quoted
from dynfo.backends.postgres.functions import function
from dynfo.backends.postgres.stepping import PLAN_GENERICALLY, Variables, replan_if_long
from dynfo.errors import InvalidInput
from dynfo.logic import Event, Kind, Relation, Step
from dynfo.programs import custom, following, lengths
from dynfo.programs.full_program import has_cheap_bulk_steps
from dynfo.programs.universe import edges, guards, naming
from dynfo.programs.universe.relations import VERTEX, edge, latest

ENDS = Relation("ends", "An edge by its names.", "source {name_type}, target {name_type}")
CHANGE = Relation(
    "change",
    "An edge with its old and its new weight, which are NULL where there is no edge.",
    f"{ENDS.columns}, old_weight {{weight_type}}, weight {{weight_type}}",
)
_FEW_EDGES = 50  # A statement of no more never rebuilds.
_SECONDS_PER_PAIR = 1e-5  # of a rebuild

_SET_EDGES = """
    DECLARE
        changes {_row_change}[];
        change {_row_change};
        tails integer[];
        heads integer[];
        missing {name_type}[];
        claimed integer[];
        done integer := 0;
        began timestamptz := clock_timestamp();
        {variables}
        {kept}
    BEGIN
        {take_turn}
        IF {is_much} THEN PERFORM {_rebuild}(); RETURN; END IF;
        {plan_for_pairs}
        LOOP
            WITH state AS MATERIALIZED (
                SELECT pair.source, pair.target, pair.ordinality AS place, one.id AS a, two.id AS b,
                    (SELECT {old_weight} FROM {arc} AS arc WHERE x = one.id AND y = two.id) AS old,
                    CASE WHEN NOT are_gone THEN ({weight}) END AS new,
                    (SELECT true FROM {_live} AS live WHERE live.id = one.id)
                        AND (SELECT true FROM {_live} AS live WHERE live.id = two.id) AS is_live
                FROM unnest(pairs) WITH ORDINALITY AS pair
                LEFT JOIN {universe} AS one ON one.name = pair.source
                LEFT JOIN {universe} AS two ON two.name = pair.target
            )
            -- Edges go before others come, so a cycle on the way is one that stays.
            SELECT array_agg(a), array_agg(b),
                array_agg(CAST(ROW(source, target, old, new) AS {_row_change})
                    ORDER BY new IS NOT NULL, place) FILTER (WHERE old IS DISTINCT FROM new),
                array_agg(ARRAY[source, target] ORDER BY place)
                    FILTER (WHERE new IS NOT NULL AND is_live IS NULL)
            INTO tails, heads, changes, missing
            FROM state;
            IF missing IS NOT NULL THEN
                PERFORM {_add_vertices}(missing);
                claimed := NULL;
            ELSE
                EXIT WHEN {is_done};
                {claim}
                claimed := tails || heads;
            END IF;
        END LOOP;
        IF cardinality(changes) > 1 AND {is_large} THEN PERFORM {_rebuild}(); RETURN; END IF;
        IF cardinality(changes) > 1 AND NOT are_gone THEN
            IF {is_made_in_bulk} THEN {settle_part} RETURN; END IF;
        END IF;
        FOREACH change IN ARRAY coalesce(changes, '{{}}') LOOP
            IF done > {few} AND {is_slow} THEN {record} PERFORM {_rebuild}(); RETURN; END IF;
            done := done + 1;
            IF current_setting('plan_cache_mode') <> 'force_generic_plan' THEN {generic} END IF;
            IF change.old_weight IS NULL THEN
                {insert}
            ELSIF change.weight IS NULL THEN
                {delete}
            ELSE
                {update}
            END IF;
            IF "dynfo state changed" AND NOT are_gone THEN
                {record} {forget}
                PERFORM {_judge}(false);
                "dynfo state changed" := false;
            END IF;
        END LOOP;
        {record}
        {settle_parts}
    END
"""
_ADD_VERTICES = """
    BEGIN
        names := ARRAY(
            SELECT name FROM unnest(names) WITH ORDINALITY AS given(name, place)
            GROUP BY name ORDER BY min(place)
        );
        {take_turn}
        INSERT INTO {vertex} (name) SELECT unnest(names) ON CONFLICT DO NOTHING;
        -- Some may have been inserted by this statement, with their trigger still to come.
        PERFORM {_set_vertices}(names);
    END
"""
_SET_VERTICES = """
    DECLARE
        {variables}
        {kept}
    BEGIN
        {plan_for_names}
        names := ARRAY(
            SELECT name FROM unnest(names) WITH ORDINALITY AS given(name, place)
            -- An old snapshot sees a name twice if it came back. The lock then fails its writer.
            WHERE (SELECT count(*) FROM {vertex} AS vertex WHERE vertex.name = given.name)
                <> CAST({is_live} AS integer)
            ORDER BY place
        );
        IF cardinality(names) = 0 THEN RETURN; END IF;
        {lock}
        {deleted} := ARRAY(
            SELECT DISTINCT CAST(ROW(name) AS {_row_vertex}) FROM unnest(names) AS given(name)
            WHERE {is_live}
        );
        IF cardinality({deleted}) > 0 THEN
            names := ARRAY(SELECT name FROM unnest(names) AS given(name) WHERE NOT {is_live});
            {depart}
        END IF;
        IF cardinality(names) > 0 THEN
            {inserted} := ARRAY(SELECT CAST(ROW(name) AS {_row_vertex}) FROM unnest(names) AS name);
            WITH numbered AS (
                INSERT INTO {universe} (id, name)
                SELECT {next_id}, name FROM unnest(names) WITH ORDINALITY AS given(name, place)
                WHERE NOT EXISTS (SELECT FROM {universe} AS known WHERE known.name = given.name)
                ORDER BY place ON CONFLICT (name) DO NOTHING RETURNING id
            )
            {add_claims};
            {arrive}
        END IF;
        {record}
    END
"""
_IS_LIVE = """EXISTS (
    SELECT FROM {universe} AS known JOIN {_live} AS live USING (id) WHERE known.name = given.name
)"""


def row_relations(blueprint: PostgresBlueprint) -> list[Relation]:
    """Those whose rows a variable may hold."""
    scratch = [relation for relation in blueprint.plan.relations if relation.scratch]
    return [ENDS, CHANGE, VERTEX, edge(blueprint.shape), latest(blueprint.shape), *scratch]


def variables_for(
    blueprint: PostgresBlueprint, rows: Relation, *, one_edge: bool = False, in_bulk: bool = False
) -> Variables:
    """`rows` is the relation of `{inserted}` and `{deleted}`."""
    variables = Variables(blueprint, in_bulk=in_bulk)
    own = {r for p in blueprint.plan.programs if custom.is_own(p) for r in p.relations}
    for relation in blueprint.plan.relations:
        if relation.scratch or relation in blueprint.recent:
            is_single = one_edge and relation.size == "one" and relation not in own
            variables.declare(relation.name, relation, is_single=is_single)
    variables.declare("latest", latest(blueprint.shape), is_single=True)
    for name in ("inserted", "deleted"):
        variables.declare(name, rows, is_single=one_edge)
    return variables


def _steps(blueprint: PostgresBlueprint, event: Event, *, in_bulk: bool = False) -> list[Step]:
    """Those for one edge or `in_bulk` for many, or for vertices that have ids."""
    shape = blueprint.shape
    replaced = [*naming.NAME_ENDS, *naming.NUMBER_VERTICES, edges.take_turn(shape)]
    replaced += guards.of_edges(shape, Event.EDGE_UPDATE)
    replaced += [ids.settle[0] for ids in blueprint.lasting_ids]  # The others are then idle.
    names = {step.name for step in replaced}
    steps: list[Step] = []
    for step in blueprint.plan.steps[event]:
        is_for_many = step.kind is Kind.BULK and not (step.for_one_edge or in_bulk)
        if not (
            step.name in names or is_for_many or (step.forgets and step.target in blueprint.recent)
        ):
            is_removal = blueprint.followed and step.name == edges.remove_edges(shape).name
            steps += [following.GUARD_VERTEX] if is_removal else [step, *limits.after(step, shape)]
    return steps


def _kept(relation: Relation) -> str:
    return f'"dynfo kept {relation.name}"'


def _start_latest(blueprint: PostgresBlueprint, variables: Variables) -> str:
    known = {"statements": "0", "many": "false"}
    start = (known.get(column, "NULL") for column in latest(blueprint.shape).column_names)
    return variables.set_single("latest", ", ".join(start))


def _run(
    blueprint: PostgresBlueprint, variables: Variables, event: Event, rows: Iterable[str]
) -> str:
    """The steps of one event. What they leave on the latest statement is added to what is kept."""
    parts = [*rows, _start_latest(blueprint, variables)]
    steps = _steps(blueprint, event)
    if event is Event.EDGE_INSERT and blueprint.enforced:
        first = {step.name for step in blueprint.plan.programs[0].steps[event]}
        parts.append(variables.steps(step for step in steps if step.name in first))
        parts.append(judging.ahead(blueprint, variables))
        steps = [step for step in steps if step.name not in first]
    parts.append(variables.steps(steps))
    parts += [f"{_kept(r)} := {_kept(r)} || {variables.fill(r.name)};" for r in blueprint.recent]
    parts.append(variables.clear(["inserted", "deleted", *(r.name for r in blueprint.recent)]))
    return "\n".join(parts)


def _keeping(blueprint: PostgresBlueprint) -> dict[str, str]:
    arrays = [_kept(relation) for relation in blueprint.recent]
    types = [blueprint.qualified(f"_row_{relation.name}") for relation in blueprint.recent]
    return {
        "kept": " ".join(f"{a} {kind}[] := '{{}}';" for a, kind in zip(arrays, types, strict=True)),
        "record": recent.record(blueprint, arrays),
        "forget": " ".join(f"{array} := '{{}}';" for array in arrays),
    }


def _stored_weight(blueprint: PostgresBlueprint) -> str:
    """The weight that the edge `pair` should have, or NULL."""
    weight = "weight" if blueprint.weighted else "1"
    same = "stored.source = pair.source AND stored.target = pair.target"
    if blueprint.followed:
        return blueprint.sql(
            f"SELECT min({weight}) FROM {{_support}} AS stored WHERE {same} AND rows > 0"
        )
    if not blueprint.directed:
        ways = "(pair.source, pair.target), (pair.target, pair.source)"
        same = f"(stored.source, stored.target) IN ({ways})"
        same = f"{same} AND stored.source IN (pair.source, pair.target)"
    return blueprint.sql(f"SELECT {weight} FROM {{edge}} AS stored WHERE {same} LIMIT 1")


def _take_turn(blueprint: PostgresBlueprint) -> str:
    return "" if blueprint.uses_claims else blueprint.sql("PERFORM {_take_turn}();")


def _set_edges(blueprint: PostgresBlueprint) -> str:
    variables = variables_for(blueprint, edge(blueprint.shape), one_edge=True)

    def row(name: str, weight: str) -> str:
        ends = "change.source, change.target"
        return variables.set_single(
            name, f"{ends}, change.{weight}" if blueprint.weighted else ends
        )

    def run(event: Event, *rows: str) -> str:
        return _run(blueprint, variables, event, rows)

    insert = run(Event.EDGE_INSERT, row("inserted", "weight"))
    delete = run(Event.EDGE_DELETE, row("deleted", "old_weight"))
    update = "NULL;"
    if blueprint.weighted:
        update = run(Event.EDGE_UPDATE, row("inserted", "weight"), row("deleted", "old_weight"))
    is_much = is_slow = "false"
    if blueprint.can_rebuild:
        is_much = blueprint.sql(
            "NOT are_gone AND cardinality(pairs) > {few} AND "
            "NOT EXISTS (SELECT FROM {arc} OFFSET 5 * cardinality(pairs))",
            few=_FEW_EDGES,
        )
        largest = "level" if blueprint.has_level else "arc"
        is_slow = blueprint.sql(
            "NOT are_gone AND extract(epoch FROM clock_timestamp() - began) > 1 + {seconds} * "
            "(SELECT reltuples FROM pg_class "
            "WHERE oid = CAST(format('%I.%I', {graph}, '{largest}') "
            "AS regclass))",
            seconds=_SECONDS_PER_PAIR,
            largest=largest,
        )
    claim = blueprint.sql("PERFORM {_claim_edges}(tails, heads);") if blueprint.uses_claims else ""
    return function(
        blueprint,
        "{_set_edges}(pairs {_row_ends}[], are_gone boolean) RETURNS void",
        _SET_EDGES,
        **_keeping(blueprint),
        variables=variables.declarations(),
        take_turn=_take_turn(blueprint),
        plan_for_pairs=replan_if_long("pairs"),
        old_weight=lengths.length(blueprint.shape, "w") if blueprint.weighted else "1",
        weight=_stored_weight(blueprint),
        # While it waited, the vertices may have been numbered anew.
        is_done="claimed IS NOT DISTINCT FROM tails || heads" if blueprint.uses_claims else "true",
        claim=claim,
        is_much=is_much,
        is_large=limits.brings_many(blueprint),
        is_slow=is_slow,
        is_made_in_bulk=many_edges.attempt(blueprint),
        settle_part=lasting.settle(blueprint),
        settle_parts=lasting.settle(blueprint, "done > 1"),
        few=_FEW_EDGES,
        generic=PLAN_GENERICALLY,
        insert=insert,
        delete=delete,
        update=update,
    )


def _set_many_edges(blueprint: PostgresBlueprint) -> list[str]:
    if not has_cheap_bulk_steps(blueprint.plan):
        return []
    variables = variables_for(blueprint, edge(blueprint.shape), in_bulk=True)
    steps = _steps(blueprint, Event.EDGE_UPDATE, in_bulk=True)
    start = _start_latest(blueprint, variables)
    return [many_edges.set_many_edges(blueprint, variables, steps, start)]


def _set_vertices(blueprint: PostgresBlueprint) -> str:
    variables = variables_for(blueprint, VERTEX)
    deleted = variables.fill("deleted")
    emptying = locking.remove_every_edge(blueprint, variables)
    depart = _run(blueprint, variables, Event.VERTEX_DELETE, [emptying])
    inserted = variables.fill("inserted")
    arrive = _run(blueprint, variables, Event.VERTEX_INSERT, ())
    # Counting on from the greatest id would make all writers wait for each other.
    next_id = "(SELECT coalesce(max(id), -1) FROM {universe}) + row_number() OVER (ORDER BY place)"
    add_claims = 'SELECT count(*) INTO "dynfo refusal" FROM numbered'
    if blueprint.uses_claims:
        next_id = "nextval(format('%I._ids', {graph}))"
        add_claims = "INSERT INTO {_claim} SELECT id, 0 FROM numbered"
    return function(
        blueprint,
        "{_set_vertices}(names {name_type}[]) RETURNS void",
        _SET_VERTICES,
        **_keeping(blueprint),
        variables=variables.declarations(),
        plan_for_names=replan_if_long("names"),
        is_live=blueprint.sql(_IS_LIVE),
        lock=locking.of_names(blueprint, "names"),
        deleted=deleted,
        inserted=inserted,
        depart=depart,
        arrive=arrive,
        next_id=blueprint.sql(next_id),
        add_claims=blueprint.sql(add_claims),
    )


def functions(blueprint: PostgresBlueprint) -> list[str]:
    add = "{_add_vertices}(names {name_type}[]) RETURNS void"
    return [
        *lasting.functions(blueprint),
        *_set_many_edges(blueprint),
        _set_edges(blueprint),
        judging.judge(blueprint, variables_for(blueprint, edge(blueprint.shape))),
        _set_vertices(blueprint),
        function(blueprint, add, _ADD_VERTICES, take_turn=_take_turn(blueprint)),
    ]


def rehearsal(blueprint: PostgresBlueprint) -> list[str]:
    """PL/pgSQL binds a statement when it first runs. These blocks bind a user's steps at once."""
    blocks = []
    for program in filter(custom.is_own, blueprint.plan.programs):
        for event, steps in program.steps.items():
            variables = variables_for(
                blueprint, VERTEX if event.table == "vertex" else edge(blueprint.shape)
            )
            for step in (step for step in steps if step.select):
                select = variables.query(f"the step {step.name}", step.select).sql
                refusal = errors.raising(
                    InvalidInput, f"'the step {step.name} is refused: ' || SQLERRM"
                )
                trial = dollar_quoted(f"EXPLAIN {select}", "step")
                block = f"BEGIN EXECUTE {trial}; EXCEPTION WHEN OTHERS THEN {refusal} END"
                blocks.append(f"DO {dollar_quoted(block, 'check')}")
    return blocks
