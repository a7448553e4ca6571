"""Graphs from Python objects: pairs, networkx graphs, data frames and DuckDB relations.

An object is known by the package of its class, so none of those packages is imported here.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np

from dynfo.errors import InvalidInput
from dynfo.formats import limits
from dynfo.formats.columns import choose_columns, other_columns
from dynfo.formats.graph_data import DIRECTED, GraphData, LoadReport, first_seen_index, simple_graph
from dynfo.formats.names import check_name, check_one_type, convert_name, shown
from dynfo.formats.options import ReadOptions


def object_graph(source: Any, options: ReadOptions) -> GraphData:
    kinds = {(c.__module__.partition(".")[0].lstrip("_"), c.__name__) for c in type(source).__mro__}
    if ("duckdb", "DuckDBPyRelation") in kinds:
        return relation_graph(source, options, "relation")
    if ("polars", "LazyFrame") in kinds:
        return object_graph(source.head(limits.MAX_RECORDS + 1).collect(), options)
    if ("pandas", "DataFrame") in kinds:
        return _frame_graph("pandas", source.columns, lambda i: source.iloc[:, i], options)
    if ("polars", "DataFrame") in kinds:
        return _frame_graph("polars", source.columns, source.to_series, options)
    if kinds & {("pyarrow", "Table"), ("pyarrow", "RecordBatch")}:
        return _frame_graph("arrow", source.column_names, source.column, options)
    if ("networkx", "Graph") in kinds:
        report = LoadReport("networkx", remarks=[DIRECTED] if source.is_directed() else [])
        if any("weight" in data for _, _, data in source.edges(data=True)):
            report.ignored = ["weights"]
        return _loop_free_graph(list(source), source.edges(), options, report)
    is_edge_view = ("networkx", "OutEdgeView") in kinds
    if isinstance(source, np.ndarray) and source.ndim == 2:
        limits.check_size("the array", records=len(source))
        source = source.tolist()
    if not isinstance(source, Iterable) or (
        isinstance(source, bytes | Mapping) and not is_edge_view
    ):
        raise InvalidInput(
            f"cannot read a graph from a value of type {type(source).__name__}; give a path, "
            "an open file, pairs of names, a networkx graph or a table"
        )
    return _loop_free_graph([], source, options, LoadReport("pairs"))


def _loop_free_graph(
    vertices: list[Any], pairs: Iterable[Any], options: ReadOptions, report: LoadReport
) -> GraphData:
    values: list[Any] = []
    for number, pair in enumerate(islice(pairs, limits.MAX_RECORDS + 1), 1):
        try:
            # A string of two characters would unpack too.
            a, b = () if type(pair) is not tuple and isinstance(pair, str | bytes | dict) else pair
        except (TypeError, ValueError):
            raise InvalidInput(f"edge {number} is {shown(pair)}, not a pair of names") from None
        values += a, b
    return _graph_of_values(vertices, values, options, report, refuse_loops=True)


def _frame_graph(
    format: str, labels: Iterable[Any], column: Any, options: ReadOptions
) -> GraphData:
    titles = [str(label) for label in labels]
    ends = choose_columns(titles, len(titles), options)
    columns = [column(i) for i in ends]
    limits.check_size("the table", records=len(columns[0]))
    lists = [c.to_pylist() if format == "arrow" else c.to_list() for c in columns]
    report = LoadReport(format, ignored=other_columns(titles, len(titles), ends))
    return _graph_of_values([], [*chain.from_iterable(zip(*lists, strict=True))], options, report)


def relation_graph(relation: Any, options: ReadOptions, format: str) -> GraphData:
    """Read through the relation itself, which sees what its open transaction has written."""
    import duckdb

    titles = relation.columns
    ends = choose_columns(titles, len(titles), options)
    try:
        pairs = relation.project(f"#{ends[0] + 1} AS a, #{ends[1] + 1} AS b")
        rows = pairs.limit(limits.MAX_RECORDS + 1).fetchall()
    except duckdb.Error as error:
        raise InvalidInput(f"cannot read the edges: {error}") from error
    report = LoadReport(format, ignored=other_columns(titles, len(titles), ends))
    return _graph_of_values([], [*chain.from_iterable(rows)], options, report)


def _graph_of_values(
    vertices: list[Any],
    ends: list[Any],
    options: ReadOptions,
    report: LoadReport,
    refuse_loops: bool = False,
) -> GraphData:
    limits.check_size(f"the {report.format} input", records=len(ends) // 2)
    values = vertices + ends
    # As keys, True and 1.0 would pass for 1, so anything unusual is checked value by value.
    if set(map(type, values)) not in ({int}, {str}):
        values = _checked(values, len(vertices), options)
    index = first_seen_index()
    indices = np.fromiter(map(index.__getitem__, values), np.int64, len(values))[len(vertices) :]
    names = [convert_name(value, options.names) for value in index]
    check_one_type(names)
    if refuse_loops:
        for i in indices[::2][indices[::2] == indices[1::2]][:1]:
            raise InvalidInput(f"a loop at {shown(names[i])}: an edge joins two different vertices")
    return simple_graph(names, indices, report)


def _checked(values: Sequence[Any], vertex_count: int, options: ReadOptions) -> list[Any]:
    names = []
    # One missing value turns a pandas column of integers into floats, so that is the true cause.
    missing = (i for i, v in enumerate(values) if v is None or (type(v) is float and v != v))
    at = next(missing, None)
    try:
        if at is not None:
            check_name(values[at])
        for at, value in enumerate(values):  # noqa: B007
            names.append(convert_name(value, options.names))
    except InvalidInput as error:
        if at is None or at < vertex_count:
            raise
        raise InvalidInput(f"edge {(at - vertex_count) // 2 + 1}: {error}") from None
    return names
