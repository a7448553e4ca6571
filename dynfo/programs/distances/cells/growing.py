"""The steps that add stored pairs. They change no distance."""

from dynfo.errors import TooLarge
from dynfo.logic import Action, Kind, Step, fill
from dynfo.programs.distances.cells.relations import CELL, PAIR, RIM, with_kinds
from dynfo.programs.distances.sizing import MOST_CONNECTED

# A removed vertex keeps its rows, which are those of a vertex without edges.
_NEWCOMERS = "FROM {member} ANTI JOIN {_cell} USING (id)"
VERTEX_STEPS = (
    Step(
        name="add_roots",
        means="A new vertex is at distance 0 from itself.",
        action=Action.INSERT,
        target=PAIR,
        select=with_kinds("SELECT {INSIDE}, id, id, 0 {newcomers}", newcomers=_NEWCOMERS),
    ),
    Step(
        "add_cells",
        "A new vertex is a cell by itself.",
        Action.INSERT,
        CELL,
        f"SELECT id, id {_NEWCOMERS}",
    ),
)

# Rows (id, cell) of the ends that are no hubs, of edges that do not join a stored pair.
_FRESH_HUBS = """
    WITH half AS MATERIALIZED (
        SELECT id, cell, other
        FROM {_cell}
        JOIN (SELECT unnest([a, b]) AS id, unnest([b, a]) AS other FROM {link}) AS ends USING (id)
    )
    SELECT DISTINCT own.id, own.cell
    FROM half AS own
    JOIN half AS far ON far.id = own.other AND far.other = own.id AND far.cell <> own.cell
    ANTI JOIN {_rim} ON _rim.id = own.id
    ANTI JOIN {_rim} AS around ON around.id = far.id AND around.cell = own.cell
"""

REFUSE_HUBS = Step(
    name="refuse_many_hubs",
    means="Only a load can cut a large graph. In one statement, all its vertices would be hubs.",
    action=Action.REFUSE,
    kind=Kind.BULK,
    error=TooLarge,
    select=fill(
        """
        SELECT 'the graph would have more than {most} hubs; load it with the driver, which cuts it'
            AS message
        FROM (
            {fresh}
        ) AS fresh
        WHERE (SELECT many FROM {latest})
        HAVING count(*) > 0 AND count(*) + (SELECT count(DISTINCT id) FROM {_rim}) > {most}
        """,
        fresh=_FRESH_HUBS,
        most=str(MOST_CONNECTED),
    ),
)

PAIR_HUBS = Step(
    name="pair_hubs",
    means="An edge across the cut makes its ends hubs, with the distances from before it.",
    action=Action.INSERT,
    target=PAIR,
    select=with_kinds(
        """
        WITH fresh AS MATERIALIZED (
            {fresh}
        ),
        own AS MATERIALIZED (
            SELECT kind, v, x, l FROM {_pair} WHERE kind >= {ENTRY} AND v IN (SELECT id FROM fresh)
        ),
        -- Every old hub, with a path or without.
        to_old AS MATERIALIZED (
            SELECT own.v, across.x, min(own.l + across.l) AS l
            FROM {_pair} AS across JOIN own ON own.x = across.v
            WHERE across.kind = {ACROSS} AND own.kind = {ENTRY}
            GROUP BY own.v, across.x
        ),
        outward AS MATERIALIZED (
            SELECT v, x, min(l) AS l, min(is_old) AS is_old
            FROM (
                SELECT v, x, l, true AS is_old FROM to_old
                UNION ALL
                SELECT fresh.id, _rim.id, NULL, true FROM fresh, {_rim}
                UNION ALL
                SELECT fresh.id, other.id, NULL, false FROM fresh, fresh AS other
                UNION ALL
                SELECT v, x, l, false FROM own WHERE x IN (SELECT id FROM fresh)
                UNION ALL
                SELECT to_old.v, own.v, to_old.l + own.l, false FROM to_old JOIN own USING (x)
            ) AS ways
            GROUP BY v, x
        )
        SELECT {ACROSS} AS kind, v, x, l FROM outward
        UNION ALL
        SELECT {ACROSS}, x, v, l FROM outward WHERE is_old
        UNION ALL
        SELECT unnest([{EXIT}, {ENTRY}]), unnest([v, x]), unnest([x, v]), l
        FROM own
        WHERE kind = {INSIDE}
        """,
        fresh=_FRESH_HUBS,
    ),
)
ADD_HUBS = Step("add_hubs", "Each joins the rim of its cell.", Action.INSERT, RIM, _FRESH_HUBS)

EDGE_STEPS = (REFUSE_HUBS, PAIR_HUBS, ADD_HUBS)
