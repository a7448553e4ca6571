"""The steps that find which rows of a followed table have changed.

The rows that DuckDB reports to a trigger cannot serve: they are repeated under a FOR EACH ROW
trigger, missing for a CTE that feeds another write, and not available for an upsert. So the graph
keeps a copy of the ends and weights, divided into buckets by a hash of each row, and the sum of the
hashes in each bucket. After a statement, only the buckets whose sum changed are compared.
"""

from dataclasses import replace

from dynfo.backends.duck.followed_rows import BUCKETS
from dynfo.backends.followed import Followed
from dynfo.logic import Action, Kind, Relation, Shape, Step, fill

_COLUMNS = (
    "table_number INTEGER, bucket INTEGER, source {name_type}, target {name_type}, "
    "weight {weight_type}, is_link BOOLEAN"
)
_NAMES = "table_number, bucket, source, target, weight, is_link"
COPY = Relation(
    "_copy",
    "The edge that each followed row gives. A listed vertex is no link, and has its name twice.",
    _COLUMNS,
)
CHANGED = Relation(
    "_changed",
    "The rows in which a followed table differs from _copy.",
    f"{_COLUMNS}, is_new BOOLEAN",
    scratch=True,
)
_BUCKET = Relation(
    "_bucket",
    "The sum of the hashes of each bucket's rows, and whether the last write changed it.",
    "table_number INTEGER, bucket INTEGER, total HUGEINT, is_changed BOOLEAN",
)
_IS_COPIED = "(source <> target OR NOT is_link)"  # A loop gives neither an edge nor a vertex.


def buckets(followed: Followed) -> Relation:
    """`_bucket`, with the rows that it has while all tables are empty."""
    numbers = f"range({len(followed.tables)}) AS tables, range({BUCKETS}) AS buckets"
    return replace(_BUCKET, initial=f"SELECT *, 0, false FROM {numbers}")


def _sum_buckets(number: int) -> Step:
    select = f"""
        SELECT table_number, bucket, coalesce(fresh.total, 0) AS total,
            coalesce(fresh.total, 0) <> stored.total AS is_changed
        FROM {{_bucket}} AS stored
        LEFT JOIN (SELECT bucket, sum(row_hash) AS total FROM {{hashes_{number}}} GROUP BY bucket)
            AS fresh USING (bucket)
        WHERE table_number = {number}
            AND (stored.is_changed OR coalesce(fresh.total, 0) <> stored.total)
    """
    return Step(
        name="sum_buckets",
        means="One pass over the table marks the buckets in which some row came or went.",
        action=Action.UPDATE,
        target=_BUCKET,
        select=select,
        on=("table_number", "bucket"),
        sets=("total", "is_changed"),
        kind=Kind.CATALOG,
    )


def _rows_in_changed_buckets(shape: Shape, number: int) -> str:
    """The table's rows in the form of `_copy`. An undirected edge has its lesser name first."""
    select = """
        SELECT {number} AS table_number, bucket, {ends}, weight, is_link FROM {rows}
    """
    ends = "source, target"
    if not shape.directed:  # Unlike least and greatest, CASE keeps the NULL of a bad end.
        ends = """
            CASE WHEN source > target THEN target ELSE source END AS source,
            CASE WHEN source > target THEN source ELSE target END AS target
        """
    return fill(select, number=str(number), ends=ends, rows=f"{{bucketed_{number}}}")


def find_changes(shape: Shape, number: int) -> tuple[Step, Step]:
    """The steps that fill `_changed` for the followed table of this number."""
    select = """
        SELECT {names}, min(is_present) AS is_new
        FROM (
            SELECT {names}, false AS is_present
            FROM {_copy}
            WHERE table_number = {number} AND bucket IN (
                SELECT bucket FROM {_bucket} WHERE table_number = {number} AND is_changed
            )
            UNION ALL
            SELECT {names}, true
            FROM (
                {present}
            ) AS present
        ) AS both_states
        GROUP BY {names}
        HAVING min(is_present) = max(is_present)
    """
    present = _rows_in_changed_buckets(shape, number)
    select = fill(select, names=_NAMES, number=str(number), present=present)
    means = "The rows of those buckets that are only in the table, or only in its copy."
    return _sum_buckets(number), Step("find_rows", means, Action.INSERT, CHANGED, select)


UPDATE_COPY = (
    Step(
        name="drop_rows",
        means="The copy loses the rows that are gone.",
        action=Action.DELETE,
        target=COPY,
        select=f"SELECT {_NAMES} FROM {{_changed}} WHERE NOT is_new",
        on=COPY.column_names,
    ),
    Step(
        name="add_rows",
        means="The copy gets the new rows.",
        action=Action.INSERT,
        target=COPY,
        select=f"SELECT {_NAMES} FROM {{_changed}} WHERE is_new AND {_IS_COPIED}",
    ),
)
CLEAR = Step("clear_changed", "Scratch is left empty.", Action.CLEAR, CHANGED)


def copy_table(shape: Shape, number: int) -> tuple[Step, Step]:
    """The steps that fill an empty copy. It is sorted, so that a scan can skip most buckets."""
    select = fill(
        f"SELECT DISTINCT * FROM (\n    {{rows}}\n) WHERE {_IS_COPIED} ORDER BY bucket",
        rows=_rows_in_changed_buckets(shape, number),
    )
    copy = Step("copy_rows", "The copy gets all rows.", Action.INSERT, COPY, select)
    return _sum_buckets(number), copy


def unseen_write(number: int) -> str:
    """A query that has a row if the table has changed since its buckets were summed."""
    return f"""
        SELECT 1
        FROM (SELECT coalesce(sum(row_hash), 0) AS total FROM {{hashes_{number}}}) AS fresh,
            (SELECT sum(total) AS total FROM {{_bucket}} WHERE table_number = {number}) AS stored
        WHERE fresh.total <> stored.total
    """
