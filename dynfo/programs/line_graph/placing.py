"""Which edge of the root graph (the core) a vertex becomes when its neighbours change.

All changed edges meet in one vertex, the centre. Without it the graph is still a line graph, so it
is taken out of a draft of the nearby labels, and put back with its new neighbours. A family is a
component of the core on three or four vertices, which a second core may describe as well.
"""

from dynfo.logic import Action, Relation, Step, fill
from dynfo.programs.line_graph.numbers import FREE_CORES
from dynfo.programs.line_graph.relations import LINE_LABEL

CENTRE = Relation(
    "centre",
    "The old label of the centre, and four free core numbers.",
    f"{LINE_LABEL.columns}, free INTEGER[]",
    scratch=True,
)
BESIDE = Relation(
    "beside", "The old labels of the centre's new neighbours.", LINE_LABEL.columns, scratch=True
)
FAMILY = Relation(
    "family",
    "The vertices of each core component of three or four that the centre will touch.",
    "word INTEGER[]",
    scratch=True,
)
DRAFT = Relation(
    "draft",
    "The labels that may change, without the centre. alt is an edge in its family's other core.",
    f"{LINE_LABEL.columns}, old INTEGER[], adjacent BOOLEAN, family INTEGER, alt INTEGER[]",
    scratch=True,
)
PLACE = Relation(
    "place",
    "The centre's new ends c0 and c1, and the families low and high that change core (or -1).",
    "low INTEGER, high INTEGER, c0 INTEGER, c1 INTEGER",
    scratch=True,
)
SCRATCH = (CENTRE, BESIDE, FAMILY, DRAFT, PLACE)

FIND_CENTRE = Step(
    name="find_centre",
    means="Find the centre: a vertex that is an end of every changed edge.",
    action=Action.INSERT,
    target=CENTRE,
    select=fill(
        """
        SELECT line_label.*,
            {free} AS free
        FROM {line_label}
        JOIN (
            SELECT CASE
                WHEN min(ends[1] IN (a, b)) THEN min(ends[1])
                WHEN min(ends[2] IN (a, b)) THEN min(ends[2])
            END AS id
            FROM {link}, (SELECT min([a, b]) AS ends FROM {link}) AS any_link
        ) AS shared USING (id)
        """,
        free=FREE_CORES,
    ),
)

FIND_BESIDE = Step(
    name="find_beside",
    means="Read the labels of the neighbours that the centre has now.",
    action=Action.INSERT,
    target=BESIDE,
    select="""
        SELECT line_label.*
        FROM {centre} JOIN {arc} ON arc.x = centre.id JOIN {line_label} ON line_label.id = arc.y
    """,
)

FIND_FAMILIES = Step(
    name="find_families",
    means="A component has at most four vertices if walks of three edges reach no fifth.",
    action=Action.INSERT,
    target=FAMILY,
    select="""
        SELECT DISTINCT min(DISTINCT three.far, 5) AS word
        FROM (
            SELECT beside.id, centre.id AS gone, unnest([beside.ep0, beside.ep1]) AS c
            FROM {beside}, {centre}
        ) AS seed
        -- With the centre, a vertex of such a component has at most four edges. The joins are
        -- outer ones so that they run in this order, outwards from the seeds.
        LEFT JOIN {_incidence} AS one ON one.c = seed.c AND one.id <> gone AND one.nn <= 4
        LEFT JOIN {_incidence} AS two ON two.c = one.far AND two.id <> gone AND two.nn <= 4
        LEFT JOIN {_incidence} AS three ON three.c = two.far AND three.id <> gone AND three.nn <= 4
        GROUP BY seed.id
        HAVING max(three.far_nn) <= 4 AND length(min(DISTINCT three.far, 5)) IN (3, 4)
    """,
)

_WITHOUT_CENTRE = """
    near.nn{i} - CAST(near.ep{i} IN (centre.ep0, centre.ep1) AS INTEGER) AS nn{i}
"""
_PAST_CENTRE = """
    CASE
        WHEN near.nx{i} <> centre.pre THEN near.nx{i}
        WHEN near.ep{i} = centre.ep0 THEN centre.nx0
        ELSE centre.nx1
    END AS nx{i}
"""


def for_both_ends(template: str) -> str:
    return ",\n".join(fill(template, i=i) for i in "01")


TAKE_OUT = Step(
    name="take_out",
    means="Copy the labels that may change, with the centre removed from their circular lists.",
    action=Action.INSERT,
    target=DRAFT,
    select=fill(
        """
        WITH near AS (
            SELECT DISTINCT id, pre, ep0, ep1, nn0, nn1, nx0, nx1
            FROM {_incidence}
            WHERE c IN (
                SELECT unnest([ep0, ep1]) FROM {centre}
                UNION ALL SELECT unnest([ep0, ep1]) FROM {beside}
                UNION ALL SELECT unnest(word) FROM {family}
            )
        )
        SELECT near.id, near.pre, near.ep0, near.ep1,
            {degrees},
            {successors},
            [near.ep0, near.ep1, near.nn0, near.nn1, near.nx0, near.nx1] AS old,
            near.id IN (SELECT id FROM {beside}) AS adjacent,
            word[1] AS family,
            -- The two of the four that the edge does not have. A missing fourth is NULL.
            [
                CASE WHEN word[1] NOT IN (near.ep0, near.ep1) THEN word[1]
                    WHEN word[2] NOT IN (near.ep0, near.ep1) THEN word[2] ELSE word[3] END,
                CASE WHEN coalesce(word[4] NOT IN (near.ep0, near.ep1), true) THEN word[4]
                    WHEN word[3] NOT IN (near.ep0, near.ep1) THEN word[3] ELSE word[2] END
            ] AS alt
        FROM {centre}, near
        LEFT JOIN (SELECT word, unnest(word) AS c FROM {family}) AS kin ON kin.c = near.ep0
        WHERE near.id <> centre.id
        """,
        degrees=for_both_ends(_WITHOUT_CENTRE),
        successors=for_both_ends(_PAST_CENTRE),
    ),
)

# A drafted edge's ends in its family's second core. A family of three gets a free fourth vertex.
OTHER_CORE = "[alt[1], coalesce(alt[2], CASE family WHEN low THEN free[3] ELSE free[4] END)]"

FIND_PLACE = Step(
    name="find_place",
    means="Morgan's valid set: two core vertices whose edges are the neighbours, each once.",
    action=Action.INSERT,
    target=PLACE,
    select=fill(
        """
        WITH
        world AS (
            SELECT unnest([0, 1, 2, 3]) AS w,
                unnest([-1, min(family), -1, min(family)]) AS low,
                unnest([-1, -1, max(family), max(family)]) AS high
            FROM {draft}
        ),
        seen AS (
            SELECT w, low, high, adjacent, free, CASE
                WHEN family IN (low, high) THEN {other_core}
                ELSE [draft.ep0, draft.ep1]
            END AS ends
            FROM {draft}, world, {centre}
            WHERE low IS NOT NULL AND high IS NOT NULL
        ),
        -- One end lies on any one neighbour, and the other on any neighbour that is left.
        one_end AS (SELECT w, unnest(min(ends)) AS c0 FROM seen WHERE adjacent GROUP BY w),
        both_ends AS (
            SELECT w, c0, unnest(coalesce(
                min(CASE WHEN adjacent AND c0 NOT IN (ends[1], ends[2]) THEN ends END),
                [min(free[1])]
            )) AS c1
            FROM one_end JOIN seen USING (w)
            GROUP BY w, c0
        ),
        valid AS (
            SELECT w, low, high, c0, c1
            FROM both_ends JOIN seen USING (w)
            GROUP BY w, low, high, c0, c1
            HAVING min(
                CAST(list_contains(ends, c0) AS INTEGER) + CAST(list_contains(ends, c1) AS INTEGER)
                    = CAST(adjacent AS INTEGER)
            )
            UNION ALL
            SELECT 0, -1, -1, free[1], free[2] FROM {centre}
            WHERE NOT EXISTS (SELECT 1 FROM {beside})
        )
        -- Prefer the core as it is, and the ends that the centre had.
        SELECT best[3] AS low, best[4] AS high, best[5] AS c0, best[6] AS c1
        FROM (
            SELECT min([
                w,
                CAST(c0 NOT IN (ep0, ep1) AS INTEGER) + CAST(c1 NOT IN (ep0, ep1) AS INTEGER),
                low, high, c0, c1
            ]) AS best
            FROM valid, {centre}
        ) AS preferred
        WHERE best IS NOT NULL
        """,
        other_core=OTHER_CORE,
    ),
)

STEPS = (FIND_CENTRE, FIND_BESIDE, FIND_FAMILIES, TAKE_OUT, FIND_PLACE)
