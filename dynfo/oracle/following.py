"""A followed graph: `edge` and `vertex` against the user's tables."""

import json
from collections.abc import Hashable
from typing import NamedTuple

from dynfo.oracle.audit import Audit
from dynfo.oracle.decimals import decimal, millionths, rounded
from dynfo.oracle.difference import row_difference
from dynfo.oracle.graph import Graph
from dynfo.oracle.reading import Reader
from dynfo.oracle.report import Fault, Row
from dynfo.oracle.source import Unreadable


class _Part(NamedTuple):
    schema: str
    table: str
    weight: str | None
    where: str | None
    ends: list[tuple[str, str]]  # each column of names, with its prefix


def check_followed(audit: Audit, graph: Graph, followed: str) -> None:
    def oriented(source: Hashable, target: Hashable) -> Row:
        ends = source, target
        return ends if graph.directed else tuple(sorted(ends))

    with audit.reading("edge"):
        least: dict[Row, int] = {}
        links, columns = _described(followed)
        for source, target, weight in (row for each in links for row in _rows(audit, each)):
            if source is None or target is None or source == target:
                continue
            ends, number = oriented(source, target), millionths(rounded(weight))
            if number is None:
                audit.record(Fault("edge", note=f"the followed row {ends} has no valid weight"))
            else:
                least[ends] = min(number, least.get(ends, number))
        weights = [0] * len(graph.heads) if graph.weights is None else graph.weights.tolist()
        arcs = zip(graph.tails.tolist(), graph.heads.tolist(), weights, strict=True)
        stored = {oriented(graph.names[x], graph.names[y]): weight for x, y, weight in arcs}
        wanted, found = (
            [ends if graph.weights is None else (*ends, decimal(w)) for ends, w in edges.items()]
            for edges in (least, stored)
        )
        audit.record(row_difference("edge", wanted, found))
        if columns:
            names = {name for each in columns for name, *_ in _rows(audit, each)} - {None}
            names.update(end for ends in least for end in ends)
            live = [(graph.names[v],) for v in graph.vertices]
            audit.record(row_difference("vertex", [(name,) for name in names], live))


def _described(followed: str) -> tuple[list[_Part], list[_Part]]:
    """The tables of edges, and the columns of vertices."""
    try:
        given = json.loads(followed)
        links = [
            _Part(
                each["schema"],
                each["table"],
                each["weight"],
                each["where"],
                ends=[
                    *zip(
                        (each["source"], each["target"]),
                        each.get("prefixes", ("", "")),
                        strict=True,
                    )
                ],
            )
            for each in given.get("links", [given])
        ]
        columns = [
            _Part(each["schema"], each["table"], None, None, [(each["column"], each["prefix"])])
            for each in given.get("vertices", ())
        ]
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise Unreadable(f"_options does not say what it follows: {error!r}") from error
    return links, columns


def _rows(audit: Audit, part: _Part) -> list[Row]:
    """The names and the weight of each row that passes `where`. Without weights, each weighs 0."""
    reader = Reader(audit.reader.source, part.schema)
    _, name_type = audit.reader.column("edge", "source")
    try:
        ends = [f"CAST({reader.column(part.table, end)[0]} AS {name_type})" for end, _ in part.ends]
        number = "0" if part.weight is None else reader.column(part.table, part.weight)[0]
    except Unreadable as error:
        raise Unreadable(f"it follows {part.schema}.{part.table}, but {error}") from error
    # A weight is read as text, because a float stands for the decimal that it prints as.
    rows = reader.source.rows_of_user_sql(
        f"SELECT {', '.join(ends)}, CAST({number} AS VARCHAR) "
        f"FROM {reader.table(part.table).qualified_name} WHERE (\n{part.where or 'true'}\n)"
    )
    prefixes = [*(prefix for _, prefix in part.ends), ""]
    return [
        tuple(p + x if p and x is not None else x for p, x in zip(prefixes, row, strict=True))
        for row in rows
    ]
