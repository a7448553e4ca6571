"""The relations that the steps read from the followed tables, as queries on those tables."""

from dynfo.backends.blueprint import identifier, literal
from dynfo.backends.duck import shadowing
from dynfo.backends.followed import EdgeRows, Followed, Table, VertexRows
from dynfo.programs.lengths import WEIGHT_TYPE

BUCKETS = 1024  # for each table
_NARROW_INTEGERS = ("TINYINT", "SMALLINT", "INTEGER", "BIGINT", "UTINYINT", "USMALLINT", "UINTEGER")


def placeholders(followed: Followed, name_type: str, schema: str) -> dict[str, str]:
    """`{counted}` and `{listed}`, and for the table of each number n:

    - `{counted_n}`, its part of `{counted}`, in the buckets that are marked as changed
    - `{hashes_n}`, the hash and the bucket of each row
    - `{bucketed_n}`, the ends and the weight of each row in those buckets
    """
    listed = [
        f"SELECT {_listed_name(rows, name_type)} AS name FROM {_with_ends(rows)}"
        for rows in followed.vertices
    ]
    found = {
        "counted": _union([_counted(rows, name_type) for rows in followed.links], "counted"),
        "listed": _union(listed, "listed"),
        "followed_title": literal(followed.title),
    }
    for number, table in enumerate(followed.tables):
        parts = {n: part for n, part in enumerate(followed.parts) if part.place == table}
        changed = (
            f"SELECT bucket FROM {identifier(schema)}._bucket "
            f"WHERE table_number = {number} AND is_changed"
        )
        counted = [
            _counted(part, name_type, f"{_bucket(_row_hash(part, n))} IN ({changed})")
            for n, part in parts.items()
            if isinstance(part, EdgeRows)
        ]
        hashes = [_hashes(part, n) for n, part in parts.items()]
        bucketed = [_bucketed(part, n, name_type, changed) for n, part in parts.items()]
        found |= {
            f"followed_table_{number}": ".".join(map(identifier, table)),
            f"counted_{number}": _union(counted, "counted"),
            f"hashes_{number}": _union(hashes, "hashes"),
            f"bucketed_{number}": _union(bucketed, "bucketed"),
        }
    return found


def _union(selects: list[str], alias: str) -> str:
    return "(" + "\nUNION ALL\n".join(selects) + f") AS {alias}"


def source(table: Table, columns: str = "*") -> str:
    if table.schema == "main":
        return shadowing.in_main(identifier(table.name), columns)
    return ".".join(map(identifier, table))


def vertex_name(
    table: str, column: str, prefix: str, name_type: str, cast: str = "TRY_CAST"
) -> str:
    name = f"{cast}({identifier(table)}.{identifier(column)} AS {name_type})"
    if name_type != "VARCHAR":
        return name
    return (
        f'({literal(prefix)} || {name}) COLLATE "binary"' if prefix else f'{name} COLLATE "binary"'
    )


def rows_that_count(rows: EdgeRows) -> str:
    """The FROM and WHERE clauses for the rows that `where` counts, without the word FROM."""
    where = rows.where or "true"
    # A graph of format 2 may have a condition on rowid.
    table = source(rows.place, "*, rowid" if "rowid" in where.lower() else "*")
    where = shadowing.without_main(where) if rows.schema == "main" else where
    return f"{table} WHERE ({where}\n)"  # It may end in a comment.


def _counted(rows: EdgeRows, name_type: str, condition: str = "true") -> str:
    one, other = (
        vertex_name(rows.table, column, prefix, name_type) for column, prefix in rows.ends
    )
    return (
        f"SELECT * FROM (SELECT {one}, {other}, {edge_weight(rows)}, {_has_ends(rows)}, "
        f"{literal(rows.place.title)}, CAST(struct_pack(*COLUMNS(*)) AS VARCHAR) "
        f"FROM {rows_that_count(rows)} AND {condition}) "
        "AS links(source, target, weight, has_ends, title, row_text)"
    )


def _column(rows: EdgeRows | VertexRows, title: str) -> str:
    return f"{identifier(rows.table)}.{identifier(title)}"


def edge_weight(rows: EdgeRows) -> str:
    """A float stands for the decimal that it prints as. A direct cast makes 86.400002 of 86.4."""
    if rows.weight is None:
        return "1"
    weight = _column(rows, rows.weight)
    return (
        f"CASE WHEN {weight} < 0 THEN NULL WHEN typeof({weight}) IN ('FLOAT', 'DOUBLE') "
        f"THEN TRY_CAST(CAST({weight} AS VARCHAR) AS {WEIGHT_TYPE}) "
        f"ELSE TRY_CAST({weight} AS {WEIGHT_TYPE}) END"
    )


def _listed_name(rows: VertexRows, name_type: str) -> str:
    return vertex_name(rows.table, rows.column, rows.prefix, name_type, "CAST")


def _has_ends(part: EdgeRows | VertexRows) -> str:
    return " AND ".join(f"{_column(part, column)} IS NOT NULL" for column, _ in part.ends)


def _with_ends(part: EdgeRows | VertexRows) -> str:
    """The FROM and WHERE clauses for the rows that count and have no NULL end."""
    if isinstance(part, EdgeRows):
        return f"{rows_that_count(part)} AND {_has_ends(part)}"
    return f"{source(part.place)} WHERE {_has_ends(part)}"


def _row_hash(part: EdgeRows | VertexRows, number: int) -> str:
    """Without the outer hash, two rows that swap values could cancel in a sum."""
    values = [str(number + 1), *(_name_hash(_column(part, column)) for column, _ in part.ends)]
    if part.weight is not None:
        # DuckDB gives some numbers of 128 bits one hash, such as 0 and -1, but not their floats.
        weight = _column(part, part.weight)
        values += [weight, f"CAST({weight} AS DOUBLE)"]
    return f"hash(hash({', '.join(values)}))"


def _name_hash(column: str) -> str:
    """DuckDB's own hash is only trusted for integers of 64 bits and for texts of 8 bytes.

    It follows a column's collation, and lets the halves of a UUID cancel. In a longer text, changes
    in the last bytes of two blocks of 8 can cancel, so the text is also hashed at another offset.
    """
    text = f'CAST({column} AS VARCHAR) COLLATE "binary"'
    return (
        f"CASE WHEN typeof({column}) IN {_NARROW_INTEGERS} THEN hash(TRY_CAST({column} AS BIGINT)) "
        f"WHEN strlen({text}) <= 8 THEN hash({text}) ELSE hash({text}, concat('....', {text})) END"
    )


def _bucket(row_hash: str) -> str:
    """The operator is called by its full name, as a user's macro could replace it."""
    return f'CAST(system.main."&"({row_hash}, {BUCKETS - 1}) AS INTEGER)'


def _hashes(part: EdgeRows | VertexRows, number: int) -> str:
    rows = f"SELECT {_row_hash(part, number)} AS row_hash FROM {_with_ends(part)}"
    return f"SELECT row_hash, {_bucket('row_hash')} AS bucket FROM ({rows})"


def _bucketed(part: EdgeRows | VertexRows, number: int, name_type: str, buckets: str) -> str:
    if isinstance(part, EdgeRows):
        ends = [vertex_name(part.table, column, prefix, name_type) for column, prefix in part.ends]
        columns = f"{', '.join(ends)}, {edge_weight(part)}, true"
    else:
        name = _listed_name(part, name_type)
        columns = f"{name}, {name}, 0, false"
    bucket = _bucket(_row_hash(part, number))
    return (
        f"SELECT * FROM (SELECT {bucket}, {columns} FROM {_with_ends(part)} "
        f"AND {bucket} IN ({buckets})) AS part(bucket, source, target, weight, is_link)"
    )
