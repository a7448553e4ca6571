"""A followed graph: `edge` against the user's table."""

import json
from collections.abc import Hashable

from dynfo.oracle.audit import Audit
from dynfo.oracle.decimals import decimal, millionths, rounded
from dynfo.oracle.difference import row_difference
from dynfo.oracle.graph import Graph
from dynfo.oracle.reading import Reader
from dynfo.oracle.report import Fault, Row
from dynfo.oracle.source import Unreadable


def check_followed(audit: Audit, graph: Graph, followed: str) -> None:
    def oriented(source: Hashable, target: Hashable) -> Row:
        ends = source, target
        return ends if graph.directed else tuple(sorted(ends))

    with audit.reading("edge"):
        least: dict[Row, int] = {}
        for source, target, weight in _rows(audit, followed):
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


def _rows(audit: Audit, followed: str) -> list[Row]:
    """The ends and weight of each row that passes `where`. Without weights, each weighs 0."""
    try:
        given = json.loads(followed)
        schema, table, source, target, weight, where = (
            given[key] for key in ("schema", "table", "source", "target", "weight", "where")
        )
    except (ValueError, KeyError, TypeError) as error:
        raise Unreadable(f"_options does not say what it follows: {error!r}") from error
    reader = Reader(audit.reader.source, schema)
    _, name_type = audit.reader.column("edge", "source")
    try:
        ends = [f"CAST({reader.column(table, end)[0]} AS {name_type})" for end in (source, target)]
        number = "0" if weight is None else reader.column(table, weight)[0]
    except Unreadable as error:
        raise Unreadable(f"it follows {schema}.{table}, but {error}") from error
    # A weight is read as text, because a float stands for the decimal that it prints as.
    return reader.source.rows_of_user_sql(
        f"SELECT {', '.join(ends)}, CAST({number} AS VARCHAR) "
        f"FROM {reader.table(table).qualified_name} WHERE (\n{where or 'true'}\n)"
    )
