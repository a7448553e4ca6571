"""Cases from a seed, or from a user's stream."""

from collections.abc import Iterable
from dataclasses import replace
from random import Random

import networkx as nx

from dynfo.formats import Name
from dynfo.formats.updates import AnyUpdate
from dynfo.formats.weights import as_number
from dynfo.harness import model
from dynfo.harness.case import REFRESH, STEPWISE_CLIENTS, Case, Op, Round
from dynfo.harness.programs import Maintained, name_of
from dynfo.harness.shaping import with_directions, with_weights
from dynfo.harness.workloads import WORKLOADS

# Neither their order as text nor their quoting may matter.
_TEXT_NAMES = ("{}", "Köln {}", "d'{}", '"{}"')


def seeded_case(
    workload: str,
    programs: tuple[Maintained, ...],
    layout: str,
    client: str,
    seed: int,
    updates: int,
    size: int,
    weighted: bool = False,
    directed: bool = False,
) -> Case:
    """Each client and layout gets updates of its own, so that more is tried in the same time."""
    rng = Random(f"{workload} {tuple(map(name_of, programs))} {layout} {client} {seed}")
    start, move = WORKLOADS[workload](rng, size)
    weighted = weighted or model.is_weighted(start)  # Directions drop the weights of the start.
    if directed and not start.is_directed():
        start, move = with_directions(rng, start, move)
    if weighted and not model.is_weighted(start):
        start, move = with_weights(rng, start, move)
    as_text = rng.random() < 0.5

    def name(number: Name) -> Name:
        return _TEXT_NAMES[int(number) % 4].format(number) if as_text else number

    graph, made = start.copy(), 0
    rounds: list[Round] = []
    while made < updates:
        ops: list[Op] = []
        for _ in range(1 if client in STEPWISE_CLIENTS else rng.randint(1, 4)):
            for op in move(graph):
                model.apply(graph, op)
                ops.append(op._replace(names=tuple(map(name, op.names))))
        made += len(ops)
        # Some statements must meet a program that is stale, or that has no witness yet.
        rounds.append((*ops, REFRESH) if rng.random() < 0.75 else tuple(ops))
    case = Case(f"{workload} seed {seed}", programs, layout, client, (), (), ())
    case = replace(case, cell_size=rng.randint(2, 5) if layout == "cells" else None)
    return starting_on(case, nx.relabel_nodes(start, name), tuple(rounds))


def starting_on(case: Case, start: nx.Graph, rounds: tuple[Round, ...]) -> Case:
    """The case with another start graph, whose shape it takes, and other updates."""
    return replace(
        case,
        vertices=tuple(start),
        edges=tuple(model.rows(start, start.edges)),
        rounds=rounds,
        weighted=model.is_weighted(start),
        directed=start.is_directed(),
    )


def stream_case(
    start: nx.Graph,
    stream: Iterable[AnyUpdate],
    programs: tuple[Maintained, ...],
    layout: str,
    client: str,
    batch: int,
) -> Case:
    """Names are integers only if those of both the graph and the stream are."""
    ops = [
        Op(
            ("add" if insert else "remove") + ("_node" if target is None else "_edge"),
            (source,) if target is None else (source, target),
            as_number(weight[0]) if weight else None,
        )
        for insert, source, target, _, *weight in stream
    ]
    if any(isinstance(name, str) for name in (*start, *(x for op in ops for x in op.names))):
        start = nx.relabel_nodes(start, str)
        ops = [op._replace(names=tuple(map(str, op.names))) for op in ops]
    width = 1 if client in STEPWISE_CLIENTS else batch
    rounds = tuple((*ops[i : i + width], REFRESH) for i in range(0, len(ops), width))
    return starting_on(Case("stream", programs, layout, client, (), (), ()), start, rounds)
