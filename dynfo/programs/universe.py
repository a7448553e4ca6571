"""What every graph keeps: ids, order, arithmetic and the edge relation over ids.

Mehta, Dynamic Complexity of Planar 3-connected Graph Isomorphism, sections 3 and 4.1.
The steps here also describe the statement to the other programs, in `member`, `link` and `latest`.
"""

from dynfo.logic import Action, Derived, Event, Kind, Macro, Program, Relation, Step, View, fill
from dynfo.programs import guards

VERTEX = Relation("vertex", "The vertices. Write here.", "name {name_type}")
EDGE = Relation(
    "edge", "The edges, each once. Write here.", "source {name_type}, target {name_type}"
)
UNIVERSE = Relation(
    "universe",
    "Every name that ever was a vertex, with its position in order of first appearance.",
    "id INTEGER, name {name_type}",
)
ARC = Relation("arc", "Each edge over ids, in both directions.", "x INTEGER, y INTEGER")
STATE = Relation(
    "program",
    "Each maintained program, and whether the graph is in its class.",
    "name VARCHAR, state VARCHAR, reason VARCHAR, witness INTEGER[], enforced BOOLEAN",
)
LATEST = Relation(
    "latest",
    "One row on the latest statement: its edge ab if it changed just one, or else whether many.",
    "statements BIGINT, a INTEGER, b INTEGER, many BOOLEAN",
    initial="SELECT 0, NULL, NULL, false",
)
MEMBER = Relation("member", "The vertices that the statement changes.", "id INTEGER", scratch=True)
LINK = Relation("link", "The edges that it changes.", "a INTEGER, b INTEGER", scratch=True)

ORDER = Derived(
    Relation("order", "x <= y.", "x INTEGER, y INTEGER"),
    key={"y": "y.id"},
    select="""
        SELECT x.id AS x, y.id AS y
        FROM {universe} AS y
        {touched}
        JOIN {universe} AS x ON x.id <= y.id
    """,
)
SUM = Derived(
    Relation("sum", "t = x + y.", "t INTEGER, x INTEGER, y INTEGER"),
    key={"t": "t.id"},
    select="""
        SELECT t.id AS t, x.id AS x, t.id - x.id AS y
        FROM {universe} AS t
        {touched}
        JOIN {universe} AS x ON x.id <= t.id
    """,
)

STATUS = View(
    "status",
    "Whether each program holds, is violated or is stale, with the reason and a witness.",
    kind=Kind.BULK,
    select="""
        SELECT name AS program, state, reason, (
            SELECT list(universe.name ORDER BY id ASC)
            FROM {universe}
            WHERE state = 'violated' AND list_contains(program.witness, id)
        ) AS witness
        FROM {program}
    """,
)

LINE_EDGE = View(
    "line_edge",
    "The line graph of this graph: each two edges that meet, once.",
    """
    WITH half AS (
        SELECT source, target, unnest([source, target]) AS shared FROM {edge}
    )
    SELECT one.source AS source1, one.target AS target1,
        two.source AS source2, two.target AS target2
    FROM half AS one JOIN half AS two USING (shared)
    WHERE [one.source, one.target] < [two.source, two.target]
    """,
)


def id_of(name: str) -> str:
    """An expression for the id of a vertex. An unknown name is an error.

    A macro's argument may be a column such as `name`, which any column in scope here would capture.
    """
    return fill(
        """
        coalesce(
            (
                SELECT min(dynfo_id)
                FROM (SELECT id, name FROM {universe} JOIN {vertex} USING (name))
                    AS dynfo_known(dynfo_id, dynfo_name)
                WHERE dynfo_name = CAST({given} AS {name_type})
            ),
            error('dynfo NotFound: no vertex is named ' || coalesce('' || {given}, 'NULL'))
        )
        """,
        given=name,
    )


VERTEX_ID = Macro("vertex_id", "The id of a vertex.", ("vertex_name",), id_of("vertex_name"))
# It comes first in its FROM clause, so that no other table's columns are in scope.
PATH_ENDS = fill(
    "SELECT *\nFROM (\n    SELECT {v},\n    {x}\n) AS dynfo_ends(v, x)",
    v=id_of("start_name"),
    x=id_of("end_name"),
)


def number_names(mentions: str, few: str) -> tuple[Step, Step]:
    """Give ids to new names. `mentions` selects (name, place) from `{rows}`."""
    size = "(SELECT coalesce(max(id) + 1, 0) FROM {universe})"
    first_order = """
        WITH fresh AS (
            SELECT name, place FROM ({mentions}) AS mention ANTI JOIN {universe} USING (name)
        )
        SELECT DISTINCT {size} + CASE WHEN name = earliest THEN 0 ELSE 1 END AS id, name
        FROM fresh, (
            SELECT arg_min(name, place) AS earliest, min(name) = max(name) AS alone FROM fresh
        ) AS summary
        WHERE {few}
    """
    bulk = """
        WITH numbered AS (SELECT *, row_number() OVER () AS line FROM {inserted})
        SELECT {size} + row_number() OVER (ORDER BY min([line, place]) ASC) - 1 AS id, name
        FROM (SELECT line, {mentions} FROM numbered) AS mention ANTI JOIN {universe} USING (name)
        GROUP BY name
    """
    return (
        Step(
            name="number_names",
            means="One new name, or the two of one edge, take the next ids.",
            action=Action.INSERT,
            target=UNIVERSE,
            routine=False,
            select=fill(
                first_order, mentions=f"SELECT {mentions} FROM {{inserted}}", size=size, few=few
            ),
        ),
        Step(
            name="number_many_names",
            means="More names than that are numbered in the order of the rows.",
            action=Action.INSERT,
            target=UNIVERSE,
            kind=Kind.BULK,
            select=fill(bulk, mentions=mentions, size=size),
        ),
    )


NUMBER_VERTICES = number_names("name, 0 AS place", few="alone")
NUMBER_ENDS = number_names(
    "unnest([source, target]) AS name, unnest([0, 1]) AS place",
    few="""
        alone
        OR (SELECT min([source, target]) = max([source, target]) FROM {inserted})
    """,
)

ADD_ENDS = Step(
    name="add_ends",
    means="An end that is not yet a vertex becomes one, which runs the steps for vertices.",
    action=Action.INSERT,
    target=VERTEX,
    routine=False,
    select="""
        SELECT DISTINCT name
        FROM (SELECT unnest([source, target]) AS name FROM {inserted}) AS mention
        ANTI JOIN {vertex} USING (name)
    """,
)

REMOVE_EDGES = Step(
    name="remove_edges",
    means="A vertex takes its edges with it, which runs the steps for edges first.",
    action=Action.DELETE,
    target=EDGE,
    on=("source", "target"),
    select="""
        SELECT source, target FROM {edge} WHERE source IN (SELECT name FROM {deleted})
        UNION ALL
        SELECT source, target FROM {edge} WHERE target IN (SELECT name FROM {deleted})
    """,
)

# Every statement writes the one row of `latest`. So two transactions on one graph always
# conflict, and never combine updates that each computed from the state without the other.
TAKE_TURN = Step(
    name="take_turn",
    means="One transaction at a time writes to a graph.",
    action=Action.UPDATE,
    target=LATEST,
    sets=("statements",),
    select="SELECT statements + 1 AS statements FROM {latest}",
)

DESCRIBE = Step(
    name="describe",
    means="Note whether one edge changes or many. One transaction at a time can write this row.",
    action=Action.UPDATE,
    target=LATEST,
    sets=("statements", "a", "b", "many"),
    select="""
        SELECT
            statements + 1 AS statements,
            CASE WHEN lowest = highest THEN lowest[1] END AS a,
            CASE WHEN lowest = highest THEN lowest[2] END AS b,
            coalesce(lowest <> highest, false) AS many
        FROM {latest}, (SELECT min([a, b]) AS lowest, max([a, b]) AS highest FROM {link}) AS span
    """,
)

# The rules for one edge are written for a pure insert or a pure delete.
DESCRIBE_UPDATE = Step(
    name="describe",
    means="An UPDATE counts as a change of many edges.",
    action=Action.UPDATE,
    target=LATEST,
    sets=DESCRIBE.sets,
    select="""
        SELECT statements + 1 AS statements, NULL AS a, NULL AS b,
            EXISTS (SELECT 1 FROM {link}) AS many
        FROM {latest}
    """,
)


def find_members(rows: str) -> Step:
    return Step(
        name="find_members",
        means="The ids of the statement's vertices.",
        action=Action.INSERT,
        target=MEMBER,
        select=fill("SELECT id FROM {universe} JOIN {rows} USING (name)", rows=rows),
    )


def find_links(rows: str) -> Step:
    return Step(
        name="find_links",
        means="The statement's edges over ids.",
        action=Action.INSERT,
        target=LINK,
        select=fill(
            """
            SELECT a.id AS a, b.id AS b
            FROM {rows} AS changed
            JOIN {universe} AS a ON a.name = changed.source
            JOIN {universe} AS b ON b.name = changed.target
            """,
            rows=rows,
        ),
    )


LINK_ARCS = "SELECT unnest([a, b]) AS x, unnest([b, a]) AS y FROM {link}"
ADD_ARCS = Step("add_arcs", "Each new edge, both ways.", Action.INSERT, ARC, LINK_ARCS)
REMOVE_ARCS = Step(
    "remove_arcs", "Each old edge, both ways.", Action.DELETE, ARC, LINK_ARCS, on=("x", "y")
)


def arcs_of(edges: str) -> str:
    links = fill("(\n    {select}\n) AS links", select=find_links(edges).select)
    return fill(LINK_ARCS, link=links)


ADD_UPDATED_ARCS = Step(
    name="add_arcs",
    means="The edges as the UPDATE left them. UPDATE ... FROM may report a row more than once.",
    action=Action.INSERT,
    target=ARC,
    select=arcs_of("(SELECT DISTINCT source, target FROM {inserted})"),
)

PROGRAM = Program(
    name="universe",
    relations=(VERTEX, EDGE, UNIVERSE, ARC, STATE, LATEST, MEMBER, LINK),
    wide=(ORDER, SUM),
    wide_rows=lambda n: n * (n + 1),
    readers=(STATUS, LINE_EDGE, VERTEX_ID),
    max_vertices=10_000_000,
    steps={
        Event.VERTEX_INSERT: (
            guards.BAD_VERTICES,
            TAKE_TURN,
            *NUMBER_VERTICES,
            find_members("{inserted}"),
        ),
        Event.VERTEX_DELETE: (REMOVE_EDGES, find_members("{deleted}")),
        Event.VERTEX_UPDATE: (guards.RENAMING,),
        Event.EDGE_INSERT: (
            guards.BAD_EDGES,
            *NUMBER_ENDS,
            ADD_ENDS,
            find_links("{inserted}"),
            DESCRIBE,
            ADD_ARCS,
        ),
        Event.EDGE_DELETE: (find_links("{deleted}"), DESCRIBE, REMOVE_ARCS),
        Event.EDGE_UPDATE: (
            guards.BAD_EDGES,
            guards.AMBIGUOUS_UPDATE,
            *NUMBER_ENDS,
            ADD_ENDS,
            find_links("(SELECT * FROM {inserted} UNION SELECT * FROM {deleted})"),
            DESCRIBE_UPDATE,
            REMOVE_ARCS,
            ADD_UPDATED_ARCS,
        ),
    },
    table_steps={
        Event.VERTEX_INSERT: (
            *ORDER.rewrite("SELECT id AS y FROM {member}"),
            *SUM.rewrite("SELECT id AS t FROM {member}"),
        )
    },
)
