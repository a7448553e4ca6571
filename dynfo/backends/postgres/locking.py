"""How writers keep out of each other's way. Readers take none of these locks.

A lock is a row that is written, and not only locked. Under REPEATABLE READ and SERIALIZABLE that
is what fails a writer whose snapshot misses another's changes.

With claims, an edge from a to b changes only rows of `level` whose root reaches a, and reads only
those and rows whose root b reaches. So a writer claims b and each root that reaches a. The mirror
image claims a and all that b reaches. All writers of a graph use the same one: `_turn.by_roots`.
Other programs say in `claims` which vertices a writer needs.
"""

from dynfo.backends.postgres import errors
from dynfo.backends.postgres.blueprint import PostgresBlueprint
from dynfo.backends.postgres.functions import function
from dynfo.backends.postgres.stepping import Variables
from dynfo.backends.postgres.translating import Source, cte_by_cte
from dynfo.errors import Conflict, InvalidInput
from dynfo.logic import Relation
from dynfo.programs.universe import edges

TURN = Relation(
    "_turn",
    "One row, which is the lock of the whole graph, or else says which vertices writers claim.",
    "writes BIGINT, by_roots BOOLEAN",
    initial="SELECT 0, true",
)
CLAIM = Relation("_claim", "The lock of each vertex.", "id INTEGER, writes BIGINT", key=("id",))

TOO_OLD = errors.raising(
    Conflict, "'this transaction is older than the graph, and cannot see it; try it again'"
)

_CLAIM_VERTICES = """
    BEGIN
        UPDATE {_claim} AS claim SET writes = claim.writes + 1
        WHERE claim.id = ANY (ARRAY(
            SELECT free.id FROM {_claim} AS free WHERE free.id = ANY (ids)
            ORDER BY free.id FOR NO KEY UPDATE
        ));
    END
"""
# While it waits, other writers may bring more vertices into reach, and a rebuild may choose the
# other side. So it looks again.
_CLAIM_EDGES = """
    DECLARE
        held integer[] := '{{}}';
        wanted integer[];
        by_roots boolean;
    BEGIN
        LOOP
            by_roots := (SELECT turn.by_roots FROM {_turn} AS turn);
            IF by_roots IS NULL THEN {too_old} END IF;
            {find_wanted}
            EXIT WHEN wanted = held;
            IF held <> '{{}}' THEN
                EXIT WHEN NOT EXISTS (SELECT unnest(wanted) EXCEPT SELECT unnest(held));
            END IF;
            PERFORM {_claim_vertices}(wanted);
            held := wanted;
        END LOOP;
    END
"""
_OF_LEVEL = """
    IF by_roots THEN
        wanted := heads || ARRAY(SELECT v FROM {level} WHERE x = ANY (tails));
    ELSE
        wanted := tails || ARRAY(SELECT x FROM {level} WHERE v = ANY (heads));
    END IF;
"""
_ENDS = Relation("link", "The edges whose claims are wanted.", "a INTEGER, b INTEGER")
_TAKE_TURN = """
    BEGIN
        UPDATE {_turn} SET writes = writes + 1 WHERE true;
        IF NOT FOUND THEN {too_old} END IF;
    END
"""


def relations(blueprint: PostgresBlueprint) -> tuple[Relation, ...]:
    return (TURN, CLAIM) if blueprint.uses_claims else (TURN,)


def functions(blueprint: PostgresBlueprint) -> list[str]:
    """`_take_turn` excludes all other writers."""
    if not blueprint.uses_claims:
        return [function(blueprint, "{_take_turn}() RETURNS void", _TAKE_TURN, too_old=TOO_OLD)]
    # Writing each claim fails the writers whose snapshots are older.
    exclusive = _TAKE_TURN.replace(
        "BEGIN",
        "BEGIN\n        LOCK TABLE {_claim} IN EXCLUSIVE MODE;"
        "\n        UPDATE {_claim} SET writes = writes + 1 WHERE true;",
    )
    of_edges = "{_claim_edges}(tails integer[], heads integer[]) RETURNS void"
    return [
        function(blueprint, "{_take_turn}() RETURNS void", exclusive, too_old=TOO_OLD),
        function(blueprint, "{_claim_vertices}(ids integer[]) RETURNS void", _CLAIM_VERTICES),
        function(
            blueprint, of_edges, _CLAIM_EDGES, too_old=TOO_OLD, find_wanted=_wanted(blueprint)
        ),
    ]


def _wanted(blueprint: PostgresBlueprint) -> str:
    """The statements that leave the claims of all programs in `wanted`."""
    statements = [blueprint.sql(_OF_LEVEL) if blueprint.has_level else "wanted := '{}';"]
    link = Source(_ENDS, "(SELECT * FROM unnest(tails, heads) AS ends(a, b))")
    for program in blueprint.plan.programs:
        if program.claims:
            query = cte_by_cte(
                blueprint, f"the claims of {program.name}", program.claims, {"link": link}
            )
            ids = f"ARRAY(SELECT CAST(id AS integer) FROM ({query.sql}) AS claims ORDER BY 1)"
            statements.append(f"wanted := wanted || tails || heads || {ids};")
    return "\n".join(statements)


def of_names(blueprint: PostgresBlueprint, names: str) -> str:
    """The statement that locks the vertices in an array of names."""
    if not blueprint.uses_claims:
        return blueprint.sql("PERFORM {_take_turn}();")
    # The table's lock comes first, as whoever holds all of it may number the vertices anew.
    return blueprint.sql(
        "LOCK TABLE {_claim} IN ROW EXCLUSIVE MODE;\n"
        "IF NOT EXISTS (SELECT FROM {_turn}) THEN {too_old} END IF;\n"
        "PERFORM {_claim_vertices}(ARRAY(SELECT id FROM {universe} WHERE name = ANY ({names})));",
        names=names,
        too_old=TOO_OLD,
    )


def remove_every_edge(blueprint: PostgresBlueprint, variables: Variables) -> str:
    """An UPDATE may give an edge a new row without changing it, and takes no lock for that. A
    DELETE that has waited for it misses that row, so a vertex looks again for its edges.
    """
    if blueprint.followed:
        return ""
    step = edges.remove_edges(blueprint.shape)
    left = variables.query(step.name, step.select).sql
    return f"WHILE EXISTS ({left}) LOOP\n{variables.steps([step])}\nEND LOOP;"


def choose_side(blueprint: PostgresBlueprint) -> str:
    """Few roots reach the tail of most edges if more vertices have no edge in than none out."""
    if not (blueprint.uses_claims and blueprint.has_level):
        return ""
    return blueprint.sql(
        "UPDATE {_turn} SET by_roots = (SELECT count(DISTINCT x) >= count(DISTINCT y) FROM {arc}) "
        "WHERE true;"
    )


def require_read_committed(what: str) -> str:
    """For work that locks a table and then reads it whole, which an older snapshot would miss."""
    refusal = errors.raising(InvalidInput, f"'{what} needs the isolation level READ COMMITTED'")
    level = "current_setting('transaction_isolation')"
    return f"IF {level} NOT IN ('read committed', 'read uncommitted') THEN {refusal} END IF;"
