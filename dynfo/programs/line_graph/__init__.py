"""Adjacency labels and the root graph, for line graphs.

Morgan, A dynamic implicit adjacency labelling scheme for line graphs, section 3.
"""

from dynfo.logic import Event
from dynfo.logic.model import EDGE_EVENTS
from dynfo.programs.full_program import FullProgram
from dynfo.programs.limits import only_plain
from dynfo.programs.line_graph import numbers, placing, refreshing, relabelling
from dynfo.programs.line_graph.recognising import NOT_A_LINE_GRAPH, classify_witness, precompute
from dynfo.programs.line_graph.relations import LINE_LABEL, READERS, SPARE
from dynfo.programs.states import IS_STALE, enforce, verdict, withdraw

JUDGE_EDGES = verdict(
    "judge_edges",
    "If no root edge fits, this is no line graph. That stays so while the witness is unchanged.",
    f"""
    SELECT name,
        CASE WHEN centred THEN 'violated' ELSE 'stale' END AS state,
        CASE
            WHEN centred THEN '{NOT_A_LINE_GRAPH}: no edge of the root fits the changed vertex'
            ELSE {{stale_reason}}
        END AS reason,
        NULL AS witness
    FROM {{program}}, (
        SELECT
            EXISTS (SELECT 1 FROM {{centre}}) AS centred, EXISTS (SELECT 1 FROM {{place}}) AS placed
    ) AS search, (
        SELECT max(list_contains(witness, a) AND list_contains(witness, b) OR witness IS NULL)
            AS unsure
        FROM {{link}}, {{program}}
        WHERE name = 'line_graph'
    ) AS doubt
    WHERE name = 'line_graph' AND unsure AND NOT placed
    """,
)

JUDGE_ARRIVAL = verdict(
    "judge_arrival",
    "Numbering more than two new vertices would need counting, so the labels become stale.",
    """
    SELECT name, 'stale' AS state, {stale_reason} AS reason, witness
    FROM {program}
    WHERE name = 'line_graph' AND state = 'holds' AND (SELECT length(min(id, 3)) FROM {member}) > 2
    """,
)

_WITHDRAW = withdraw("line_graph", LINE_LABEL, SPARE)
_EDGE_STEPS = (
    *placing.STEPS,
    JUDGE_EDGES,
    enforce("line_graph", "{link}"),
    *relabelling.STEPS,
    *_WITHDRAW,
)

PROGRAM: FullProgram = FullProgram(
    name="line_graph",
    relations=(LINE_LABEL, SPARE, *placing.SCRATCH, refreshing.FORBIDDEN),
    readers=READERS,
    max_vertices=10_000_000,
    steps={
        Event.VERTEX_INSERT: (
            JUDGE_ARRIVAL,
            enforce("line_graph", "{member}"),
            *numbers.ARRIVE,
            *_WITHDRAW,
        ),
        # A vertex of a witness has edges in it, and deleting those has already set the state.
        Event.VERTEX_DELETE: numbers.DEPART,
        **dict.fromkeys(EDGE_EVENTS, _EDGE_STEPS),
    },
    variant=only_plain(lambda: PROGRAM),
    has_general_update=True,
    # Edge by edge, the graph would pass through states that are no line graphs.
    changes_vertex_at_once=True,
    # The steps cannot find a forbidden subgraph, so precomputation supplies the witness.
    due=f"{IS_STALE} OR state = 'violated' AND witness IS NULL",
    classify_witness=classify_witness,
    precompute=precompute,
    refresh_steps=refreshing.STEPS,
)
