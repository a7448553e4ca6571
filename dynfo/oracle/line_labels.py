"""The state of `line_graph`, Morgan's labels, and the numbers in `spare` that are free for reuse.

A label makes a vertex an edge of the root graph (the core), and numbers that edge (its prelabel).
"""

from collections import Counter, defaultdict
from itertools import islice

import numpy as np

from dynfo.oracle.audit import Audit
from dynfo.oracle.difference import row_difference
from dynfo.oracle.graph import Graph
from dynfo.oracle.line_graphs import flaw_in_violation, is_line_graph
from dynfo.oracle.report import EXAMPLES, Fault, Row, fault_of
from dynfo.oracle.status import Status, refute

LABEL = ("id", "pre", "ep0", "ep1", "nn0", "nn1", "nx0", "nx1")
SPARE = ("core", "number")

# By vertex: its prelabel and the ends of its core edge. The rest of a label follows from these.
FreeFields = dict[int, tuple[int, int, int]]


def check_line_graph(audit: Audit, graph: Graph, status: Status) -> None:
    if status.state != "holds":
        is_violated = status.state == "violated"
        if is_violated and (flaw := flaw_in_violation(graph, status.witness, status.reason)):
            refute(audit, status, flaw)
        audit.expect_empty("line_label", LABEL)
        audit.expect_empty("spare", SPARE)
        return
    choices: FreeFields = {}
    with audit.reading("line_label"):
        rows = list(audit.reader.rows("line_label", LABEL))
        choices = _free_fields(graph, rows)
        audit.record(row_difference("line_label", _labels(graph, choices), rows))
    # Correct labels prove the state, and only they tell which numbers are in use.
    if audit.has_passed("line_label"):
        with audit.reading("spare"):
            _check_spare(audit, choices)
    elif not is_line_graph(graph.neighbours):
        refute(audit, status, "the graph is not a line graph")


def _free_fields(graph: Graph, rows: list[Row]) -> FreeFields:
    """The fields that a label may choose, except in labels that clash with an earlier one."""
    choices: FreeFields = {}
    prelabels: set[int] = set()
    core_edges: set[tuple[int, int]] = set()
    for vertex, pre, ep0, ep1, *_ in rows:
        if not all(isinstance(number, int) and number >= 0 for number in (pre, ep0, ep1)):
            continue
        edge = (min(ep0, ep1), max(ep0, ep1))
        is_new = vertex not in choices and pre not in prelabels and edge not in core_edges
        if is_new and vertex in graph.vertices and ep0 != ep1:
            choices[vertex] = (pre, ep0, ep1)
            prelabels.add(pre)
            core_edges.add(edge)
    return choices


def _labels(graph: Graph, choices: FreeFields) -> list[Row]:
    """The label of each vertex, or its id alone where its core edge is lacking or wrong."""
    lists: defaultdict[int, list[int]] = defaultdict(list)
    for pre, *ends in sorted(choices.values()):
        for end in ends:
            lists[end].append(pre)
    after = {(end, at[n - 1]): pre for end, at in lists.items() for n, pre in enumerate(at)}
    meeting = _count_sharing_an_end(graph, choices)

    labels: list[Row] = [(vertex,) for vertex in sorted(graph.vertices - choices.keys())]
    for vertex, (pre, ep0, ep1) in choices.items():
        nn0, nn1 = len(lists[ep0]), len(lists[ep1])
        # In a simple core nn0 + nn1 - 2 edges meet this one. They must be just its neighbours.
        if meeting[vertex] == (nn0 + nn1 - 2, 0):
            labels.append((vertex, pre, ep0, ep1, nn0, nn1, after[ep0, pre], after[ep1, pre]))
        else:
            labels.append((vertex,))
    return labels


def _count_sharing_an_end(graph: Graph, choices: FreeFields) -> list[tuple[int, int]]:
    """By id: how many labelled neighbours have a core edge that meets its own, and how many not."""
    ends = np.full((2, graph.size), -1)
    for vertex, (_, ep0, ep1) in choices.items():
        ends[:, vertex] = ep0, ep1
    meets = np.zeros(len(graph.heads), dtype=bool)
    for here in ends:
        for there in ends:
            meets |= here[graph.tails] == there[graph.heads]
    labelled = (ends[0] >= 0)[graph.heads]
    met, unmet = (
        np.bincount(graph.tails[labelled & chosen], minlength=graph.size).tolist()
        for chosen in (meets, ~meets)
    )
    return list(zip(met, unmet, strict=True))


def _check_spare(audit: Audit, choices: FreeFields) -> None:
    in_use = {
        False: {pre for pre, _, _ in choices.values()},
        True: {end for _, *ends in choices.values() for end in ends},
    }
    rows = Counter(audit.reader.rows("spare", SPARE))
    for core, used in in_use.items():
        offered = {number for kind, number in rows if kind is core and isinstance(number, int)}
        free = {number for number in offered - used if number >= 0}
        rows.subtract((core, number) for number in free)
        # One huge number in use can leave billions missing, so they are counted, not listed.
        top, known = max(used, default=0), used | free
        lost = top - sum(number < top for number in known)
        examples = islice(((core, n) for n in range(top) if n not in known), EXAMPLES)
        audit.record(Fault("spare", missing=lost, missing_examples=tuple(examples)))
    audit.record(fault_of("spare", extra=rows.elements()))
