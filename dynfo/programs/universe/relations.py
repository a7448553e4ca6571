"""The relations of every graph, and what users read from them."""

from dataclasses import replace

from dynfo.logic import Derived, Kind, Macro, Relation, Shape, View, fill

VERTEX = Relation("vertex", "The vertices. Write here.", "name {name_type}", key=("name",))
UNIVERSE = Relation(
    "universe",
    "Every name that ever was a vertex, with its position in order of first appearance.",
    "id INTEGER, name {name_type}",
    key=("id",),
    lookups=(("name",),),
)
LIVE = Relation(
    "_live", "The ids of the vertices, as the steps have seen them.", "id INTEGER", key=("id",)
)
STATE = Relation(
    "program",
    "Each maintained program, and whether the graph is in its class.",
    "name VARCHAR, state VARCHAR, reason VARCHAR, witness INTEGER[], enforced BOOLEAN",
    key=("name",),
)
MENTION = Relation(
    "_mention",
    "The names that become vertices, by row and by place in the row. Line 0 is for a few.",
    "name {name_type}, line BIGINT, place INTEGER",
    scratch=True,
)
MEMBER = Relation(
    "member", "The vertices that the statement changes.", "id INTEGER", scratch=True, size="one"
)
LINK = Relation(
    "link",
    "The edges that it changes, with their lengths before and after. NULL stands for no edge.",
    "a INTEGER, b INTEGER, old_w {length_type}, w {length_type}",
    scratch=True,
    size="one",
)


def vertex(shape: Shape) -> Relation:
    """The steps write names alone, so their target is `VERTEX`."""
    return (
        replace(VERTEX, columns=f"{VERTEX.columns}, colour VARCHAR") if shape.coloured else VERTEX
    )


def edge(shape: Shape) -> Relation:
    weight = ", weight {weight_type}" if shape.weighted else ""
    columns = "source {name_type}, target {name_type}" + weight
    return Relation(
        "edge",
        "The edges, each once. Write here.",
        columns,
        key=("source", "target"),
        lookups=(("target",),),
    )


def arc(shape: Shape) -> Relation:
    means = "Each edge over ids" + ("." if shape.directed else ", in both directions.")
    columns = "x INTEGER, y INTEGER, w {length_type}" if shape.weighted else "x INTEGER, y INTEGER"
    return Relation(
        "arc", means, columns, key=("x", "y"), lookups=(("y",),) if shape.directed else ()
    )


def latest(shape: Shape) -> Relation:
    columns, initial = (
        "statements BIGINT, a INTEGER, b INTEGER, many BOOLEAN",
        "0, NULL, NULL, false",
    )
    if shape.updates_one_edge:
        columns, initial = (
            columns + ", old_w {length_type}, w {length_type}",
            initial + ", NULL, NULL",
        )
    means = "One row on the latest statement: its edge ab if it changed just one, or whether many."
    return Relation("latest", means, columns, initial=f"SELECT {initial}", size="one")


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

# `vertex` may have columns of the user's, and the session a collation.
VERTICES = "(SELECT * FROM {universe} SEMI JOIN {vertex} ON universe.name{exact} = vertex.name)"

WITNESS = """
    (
        SELECT list(universe.name ORDER BY id ASC)
        FROM {universe}
        WHERE state = 'violated' AND list_contains(program.witness, id)
    )
"""

# The back end fills in `{installation_fault}`: one row that says why writes may have been missed.
STATUS = View(
    "status",
    "Whether each program holds, is violated or is stale, with the reason and a witness.",
    kind=Kind.CATALOG,
    select=fill(
        """
        SELECT name AS program, CASE WHEN fault IS NULL THEN state ELSE 'stale' END AS state,
            coalesce(fault, reason) AS reason,
            CASE WHEN fault IS NULL THEN {witness} END AS witness
        FROM {program}, (
            {installation_fault}
        ) AS installation
        """,
        witness=WITNESS,
    ),
)


def line_edge(shape: Shape) -> View:
    if shape.directed:
        means = "The line graph of this graph: each edge with each that continues it."
        pairs = "{edge} AS one JOIN {edge} AS two ON one.target{exact} = two.source"
    else:
        means = "The line graph of this graph: each two edges that meet, once."
        pairs = """
            (SELECT source, target, unnest([source, target]) AS shared FROM {edge}) AS one
            JOIN (SELECT source, target, unnest([source, target]) AS shared FROM {edge}) AS two
                ON one.shared{exact} = two.shared
            WHERE one.source{exact} < two.source
                OR one.source{exact} = two.source AND one.target{exact} < two.target
        """
    select = """
        SELECT one.source AS source1, one.target AS target1,
            two.source AS source2, two.target AS target2
        FROM {pairs}
    """
    return View("line_edge", means, fill(select, pairs=pairs))


def id_of(name: str) -> str:
    """An expression for the id of a vertex. An unknown name is an error.

    A macro's argument may be a column such as `name`, which any column in scope here would capture.
    """
    return fill(
        """
        coalesce(
            (
                SELECT min(dynfo_id)
                FROM {vertices}
                    AS dynfo_known(dynfo_id, dynfo_name)
                WHERE dynfo_name{exact} = CAST({given} AS {name_type})
            ),
            error('dynfo NotFound: no vertex is named ' || coalesce('' || {given}, 'NULL'))
        )
        """,
        given=name,
        vertices=VERTICES,
    )


VERTEX_ID = Macro("vertex_id", "The id of a vertex.", ("vertex_name",), id_of("vertex_name"))
# It comes first in its FROM clause, so that no other table's columns are in scope.
PATH_ENDS = fill(
    "SELECT *\nFROM (\n    SELECT {v},\n    {x}\n) AS dynfo_ends(v, x)",
    v=id_of("start_name"),
    x=id_of("end_name"),
)
