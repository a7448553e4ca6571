"""Graphs from Python objects: pairs, matrices, networkx graphs, data frames and DuckDB relations.

An object is recognised by the package of its class, so none of those packages is imported here.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import chain, compress, islice, repeat
from numbers import Number
from operator import not_
from typing import Any

import numpy as np

from dynfo.errors import InvalidInput
from dynfo.formats import attributes, limits
from dynfo.formats.columns import choose_columns, endpoint_columns, weight_column
from dynfo.formats.directions import one_row_per_arc, possible_direction_columns
from dynfo.formats.evidence.ends import check_not_vertices
from dynfo.formats.graph_data import (
    GraphData,
    LoadReport,
    first_seen_index,
    note_columns,
    note_stored_zeros,
    simple_graph,
)
from dynfo.formats.hierarchies import parent_end, roots_note
from dynfo.formats.names import check_name, check_one_type, convert_name, is_missing, shown
from dynfo.formats.options import ReadOptions
from dynfo.formats.profiles import Column
from dynfo.formats.table import SAMPLE_ROWS
from dynfo.formats.weights import edge_namer, value_weights

_NUMERIC_TYPE = re.compile("u?(tiny|small|big|huge)int|u?integer|float|double|decimal")


def object_graph(source: Any, options: ReadOptions) -> GraphData:
    kinds = {(c.__module__.partition(".")[0].lstrip("_"), c.__name__) for c in type(source).__mro__}
    if ("duckdb", "DuckDBPyRelation") in kinds:
        return relation_graph(source, options, "relation")
    if ("polars", "LazyFrame") in kinds:
        return object_graph(source.head(limits.MAX_RECORDS + 1).collect(), options)
    if ("pandas", "DataFrame") in kinds:
        if options.source is None and _is_adjacency_frame(source, options):
            return _matrix_graph(source.to_numpy(), source.index.to_list(), options)
        return _frame_graph("pandas", source.columns, lambda i: source.iloc[:, i], options)
    if ("polars", "DataFrame") in kinds:
        return _frame_graph("polars", source.columns, source.to_series, options)
    if kinds & {("pyarrow", "Table"), ("pyarrow", "RecordBatch")}:
        return _frame_graph("arrow", source.column_names, source.column, options)
    if ("networkx", "Graph") in kinds:
        return _networkx_graph(source, options)
    is_edge_view = ("networkx", "OutEdgeView") in kinds
    if any(package == "scipy" for package, _ in kinds) and hasattr(source, "tocoo"):
        return _matrix_graph(source, range(source.shape[0]), options)
    if isinstance(source, np.ndarray) and source.ndim == 2:
        source = np.asarray(source) if isinstance(source, np.matrix) else source
        if _is_matrix(source, options):
            return _matrix_graph(np.ma.filled(source, 0), range(len(source)), options)
        limits.check_size("the array", records=len(source))
        if source.shape[1] == (3 if options.weighted else 2):
            ends = _as_integers(source[:, :2].ravel().tolist())
            weights = _to_list(source[:, 2]) if options.weighted else None
            return _graph_of_values([], ends, weights, options, LoadReport("pairs"))
        source = source[:1].tolist()  # Enough for the error.
    if not isinstance(source, Iterable) or (
        isinstance(source, bytes | Mapping) and not is_edge_view
    ):
        raise InvalidInput(
            f"cannot read a graph from a value of type {type(source).__name__}; give a path, "
            "an open file, pairs of names, a networkx graph or a table"
        )
    return _pairs_graph(source, options)


def _to_list(array: Any) -> list[Any]:
    """The values as a list. A float32 keeps its type, since widening it would add false digits."""
    return list(array) if array.dtype == np.float32 else list(array.tolist())


def _as_integers(values: list[Any]) -> list[Any]:
    """Convert whole floats and decimals to `int`, so that they can name vertices."""
    if not {float, Decimal} & set(map(type, values)):
        return values
    return [
        int(v) if type(v) in (float, Decimal) and v == v and abs(v) < 2**53 and v == int(v) else v
        for v in values
    ]


def _is_matrix(array: Any, options: ReadOptions) -> bool:
    """Whether an array is an adjacency matrix, and not two pairs or three weighted edges."""
    count = len(array)
    if array.shape != (count, count) or count < 3 or array.dtype.kind not in "biuf":
        return False
    array = _finite(array)
    if count > 3 or not options.weighted:
        return count > 3 or not array.diagonal().any() or bool(np.isin(array, (0, 1)).all())
    if array.diagonal().any() or (array == array.T).all():
        return not array.diagonal().any()
    raise InvalidInput("3 by 3 numbers are a matrix or three triples; give a list of triples")


def _finite(entries: Any) -> Any:
    """NaN and infinity become 0, since SciPy reads all three as no edge."""
    return np.nan_to_num(entries, nan=0, posinf=0, neginf=0)


def _is_adjacency_frame(frame: Any, options: ReadOptions) -> bool:
    labels = frame.columns.to_list()
    if not labels or len(frame) != len(labels) or frame.index.to_list() != labels:
        return False
    return labels != list(range(len(labels))) or _is_matrix(frame.to_numpy(), options)


def _matrix_graph(matrix: Any, labels: Sequence[Any], options: ReadOptions) -> GraphData:
    """A dense or sparse adjacency matrix. An entry of 0, NaN or infinity is no edge."""
    if matrix.shape != (len(labels), len(labels)) or matrix.dtype.kind not in "biuf":
        raise InvalidInput("an adjacency matrix is a square of real numbers, and this is not")
    limits.check_size("the matrix", vertices=len(labels))
    report = LoadReport("matrix")
    if isinstance(matrix, np.ndarray):
        matrix = _finite(matrix)
        limits.check_size("the matrix", records=int(np.count_nonzero(matrix)))
        rows, columns = np.nonzero(matrix)
        values, symmetric = matrix[rows, columns], bool((matrix == matrix.T).all())
    else:
        limits.check_size("the matrix", records=matrix.nnz)
        matrix = matrix.tocsr(copy=True)  # That adds up the duplicates, as SciPy defines.
        matrix.data = _finite(matrix.data)
        entries = matrix.tocoo()
        kept = entries.data != 0
        rows, columns, values = entries.row[kept], entries.col[kept], entries.data[kept]
        symmetric = not (matrix != matrix.T).nnz
        note_stored_zeros(report, int((~kept).sum()))
    names = _check_names(labels, len(labels), options)
    check_one_type(names)
    if len(set(names)) < len(names):
        raise InvalidInput("the labels of the matrix repeat")
    ends, weights = np.column_stack([rows, columns]).ravel(), None
    if options.weighted:
        numbers = values.astype(int) if values.dtype == bool else values
        weights = value_weights(_to_list(numbers), edge_namer(names, ends))
    elif (values != 1).any():
        report.ignored, report.unread_weight = ["weights"], True
    return simple_graph(names, ends, report, options, weights, not symmetric, two_sided=symmetric)


def _networkx_graph(graph: Any, options: ReadOptions) -> GraphData:
    report = LoadReport("networkx")
    limits.check_size("the networkx graph", records=graph.number_of_edges())
    edges = list(graph.edges(data=True))
    weights = _attribute_values([data for _, _, data in edges], options, report)
    ends = [end for edge in edges for end in edge[:2]]
    data = _graph_of_values(list(graph), ends, weights, options, report, graph.is_directed())
    if len(data.names) == len(graph):  # As text, 1 and "1" are one vertex.
        data.coordinates = attributes.coordinates(map(attributes.position, graph.nodes.values()))
        data.colours = attributes.colours(graph.nodes.values(), options)
    return data


def _attribute_values(
    dicts: list[Any], options: ReadOptions, report: LoadReport
) -> list[Any] | None:
    keys = dict.fromkeys(chain.from_iterable(dicts))
    key = attributes.weight_attribute(keys, options, report) if dicts else None
    return [data.get(key) for data in dicts] if options.weighted else None


def _pairs_graph(records: Iterable[Any], options: ReadOptions) -> GraphData:
    """Pairs, or with `weight` triples that end in a number or in a dict of attributes."""
    ends: list[Any] = []
    weights: list[Any] | None = [] if options.weighted else None
    for number, record in enumerate(islice(records, limits.MAX_RECORDS + 1), 1):
        # A string of two characters would unpack too.
        unfit = type(record) is not tuple and isinstance(record, str | bytes | dict)
        cells: Any = () if unfit else record
        try:
            if weights is None:
                a, b = cells
            else:
                a, b, weight = cells
                weights.append(weight)
        except (TypeError, ValueError):
            wanted = "a pair of names; for triples (a, b, w), give weight=True"
            wanted = wanted if weights is None else "a triple of two names and a weight"
            raise InvalidInput(f"edge {number} is {shown(record)}, not {wanted}") from None
        ends += a, b
    report = LoadReport("pairs")
    if weights and all(isinstance(weight, dict) for weight in weights):
        weights = _attribute_values(weights, options, report)
    return _graph_of_values([], ends, weights, options, report)


def _restore_float32(values: list[Any], kind: object) -> list[Any]:
    """Narrow the fractions of a float32 column again, since widening added false digits."""
    if str(kind).lower() not in ("float", "float32"):
        return values
    return [np.float32(v) if type(v) is float and not v.is_integer() else v for v in values]


def _frame_graph(
    format: str, labels: Iterable[Any], column: Any, options: ReadOptions
) -> GraphData:
    def read(columns: Sequence[int], limit: int) -> list[list[Any]]:
        parts = [column(i) for i in columns]
        if format == "arrow":
            return [_restore_float32(p.slice(0, limit).to_pylist(), p.type) for p in parts]
        return [_restore_float32(part.head(limit).to_list(), part.dtype) for part in parts]

    return _table_graph(format, [str(label) for label in labels], read, options)


def relation_graph(relation: Any, options: ReadOptions, format: str) -> GraphData:
    """Read through the relation itself, which sees what its open transaction has written."""
    import duckdb

    def read(columns: Sequence[int], limit: int) -> list[list[Any]]:
        try:
            chosen = relation.project(", ".join(f"#{i + 1} AS c{i}" for i in columns))
            rows = chosen.limit(limit).fetchall()
        except duckdb.Error as error:
            raise InvalidInput(f"cannot read the edges: {error}") from error
        return [
            _restore_float32([row[i] for row in rows], kind.id)
            for i, kind in enumerate(chosen.types)
        ]

    # A relation may be a stream that can be read only once, so its types stand in for a sample.
    numeric = [bool(_NUMERIC_TYPE.fullmatch(kind.id)) for kind in relation.types]
    return _table_graph(format, relation.columns, read, options, numeric.__getitem__)


def _table_graph(
    format: str,
    titles: list[str],
    read: Callable[[Sequence[int], int], list[list[Any]]],
    options: ReadOptions,
    is_numeric: Callable[[int], bool] | None = None,
) -> GraphData:
    """`read(columns, limit)` gives the first values of each of the columns."""

    def starts_with_numbers(column: int) -> bool:
        return any(type(v) is not bool and isinstance(v, Number) for v in read([column], 200)[0])

    ends, report = choose_columns(titles, len(titles), options), LoadReport(format)
    candidates = possible_direction_columns(titles, options)
    used = [*ends, *(columns[-1] for columns in candidates if len(columns) == 2)]  # Reverse costs.
    weight = weight_column(titles, len(titles), used, options, is_numeric or starts_with_numbers)
    weights = [weight] if weight is not None and options.weighted else []
    places = attributes.place_columns(titles, ends)
    flags = [*chain.from_iterable(candidates)]
    wanted = list(dict.fromkeys([*ends, *weights, *places, *flags]))
    values = dict(zip(wanted, read(wanted, limits.MAX_RECORDS + 1), strict=True))
    if options.source is None and values[ends[0]] and not endpoint_columns(titles):
        sample = [Column(map(str, values[end][:SAMPLE_ROWS]), end) for end in ends]
        check_not_vertices(titles, sample, sample)
    roots, directions = [], list[int]()
    parent = parent_end([titles[end] for end in ends], [values[end] for end in ends], options)
    if parent is not None:
        has_parent = [not is_missing(value) for value in values[ends[parent]]]
        roots = _as_integers(list(compress(values[ends[1 - parent]], map(not_, has_parent))))
        values = {i: list(compress(column, has_parent)) for i, column in values.items()}
        report.warn(roots_note(len(roots), titles[ends[parent]]))
    if flags:
        full = zip(*(values.get(i, repeat("")) for i in range(len(titles))), strict=False)
        rows = enumerate(map(list, full), 1)
        arcs, directions = one_row_per_arc(rows, titles, ends, options, report, _edge_error)
        arcs = list(arcs)
        values = {i: [cells[i] for _, cells in arcs] for i in values}
    note_columns(report, titles, len(titles), [*ends, *places, *directions], weight, options)
    names = _as_integers(_interleave(*(values[end] for end in ends)))
    graph = _graph_of_values(roots, names, values[weights[0]] if weights else None, options, report)
    if places:
        x1, y1, x2, y2 = (values[column] for column in places)
        index = {name: i for i, name in enumerate(graph.names)}
        vertices = (index[convert_name(name, options.names)] for name in names)
        points = zip(_interleave(x1, x2), _interleave(y1, y2), strict=True)
        graph.coordinates = attributes.end_coordinates(len(index), vertices, points)
    return graph


def _edge_error(cause: str, number: int) -> InvalidInput:
    return InvalidInput(f"edge {number}: {cause}")


def _interleave(first: list[Any], second: list[Any]) -> list[Any]:
    return [*chain.from_iterable(zip(first, second, strict=True))]


def _graph_of_values(
    vertices: list[Any],
    ends: list[Any],
    weights: list[Any] | None,
    options: ReadOptions,
    report: LoadReport,
    one_way: bool | None = None,
) -> GraphData:
    limits.check_size(f"the {report.format} input", records=len(ends) // 2)
    values = vertices + ends
    # As dict keys, True and 1.0 equal 1, so anything unusual is checked value by value.
    if set(map(type, values)) not in ({int}, {str}):
        values = _check_names(values, len(vertices), options)
    index = first_seen_index()
    indices = np.fromiter(map(index.__getitem__, values), np.int64, len(values))[len(vertices) :]
    names = [convert_name(value, options.names) for value in index]
    check_one_type(names)
    if report.format in ("pairs", "networkx"):
        for i in indices[::2][indices[::2] == indices[1::2]][:1]:
            raise InvalidInput(f"a loop at {shown(names[i])}: an edge joins two different vertices")
    exact = None if weights is None else value_weights(weights, edge_namer(names, indices))
    return simple_graph(names, indices, report, options, weights=exact, one_way=one_way)


def _check_names(values: Sequence[Any], vertex_count: int, options: ReadOptions) -> list[Any]:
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
        raise _edge_error(str(error), (at - vertex_count) // 2 + 1) from None
    return names
