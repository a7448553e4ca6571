"""The relations `{counted}` and `{listed}`, as queries on the followed tables."""

from dynfo.backends.blueprint import identifier, literal
from dynfo.backends.duck import shadowing
from dynfo.backends.followed import EdgeRows, Followed, Table
from dynfo.programs.lengths import WEIGHT_TYPE


def placeholders(followed: Followed, name_type: str) -> dict[str, str]:
    counted = "\nUNION ALL\n".join(_counted(rows, name_type) for rows in followed.links)
    listed = " UNION ALL ".join(
        f"SELECT {_name(rows.table, rows.column, rows.prefix, name_type, 'CAST')} AS name "
        f"FROM {source(rows.place)} WHERE {identifier(rows.column)} IS NOT NULL"
        for rows in followed.vertices
    )
    tables = [".".join(map(identifier, table)) for table in followed.tables]
    return {f"followed_table_{number}": table for number, table in enumerate(tables)} | {
        "counted": f"({counted}) AS counted",
        "listed": f"({listed}) AS listed",
        "followed_title": literal(followed.title),
    }


def source(table: Table, columns: str = "*") -> str:
    if table.schema == "main":
        return shadowing.in_main(identifier(table.name), columns)
    return ".".join(map(identifier, table))


def _name(table: str, column: str, prefix: str, name_type: str, cast: str = "TRY_CAST") -> str:
    name = f"{cast}({identifier(table)}.{identifier(column)} AS {name_type})"
    if name_type != "VARCHAR":
        return name
    return (
        f'({literal(prefix)} || {name}) COLLATE "binary"' if prefix else f'{name} COLLATE "binary"'
    )


def rows_that_count(rows: EdgeRows) -> str:
    """What follows FROM."""
    where = rows.where or "true"
    # A graph of format 2 may have a condition on rowid.
    table = source(rows.place, "*, rowid" if "rowid" in where.lower() else "*")
    where = shadowing.without_main(where) if rows.schema == "main" else where
    return f"{table} WHERE ({where}\n)"  # It may end in a comment.


def _counted(rows: EdgeRows, name_type: str) -> str:
    one, other = (_name(rows.table, column, prefix, name_type) for column, prefix in rows.ends)
    has_ends = " AND ".join(f"{_column(rows, column)} IS NOT NULL" for column, _ in rows.ends)
    return (
        f"SELECT * FROM (SELECT {one}, {other}, {_weight(rows)}, {has_ends}, "
        f"{literal(rows.place.title)}, CAST(struct_pack(*COLUMNS(*)) AS VARCHAR) "
        f"FROM {rows_that_count(rows)}) AS links(source, target, weight, has_ends, title, row_text)"
    )


def _column(rows: EdgeRows, title: str) -> str:
    return f"{identifier(rows.table)}.{identifier(title)}"


def _weight(rows: EdgeRows) -> str:
    """A float stands for the decimal that it prints as. A direct cast makes 86.400002 of 86.4."""
    if rows.weight is None:
        return "1"
    weight = _column(rows, rows.weight)
    return (
        f"CASE WHEN {weight} < 0 THEN NULL WHEN typeof({weight}) IN ('FLOAT', 'DOUBLE') "
        f"THEN TRY_CAST(CAST({weight} AS VARCHAR) AS {WEIGHT_TYPE}) "
        f"ELSE TRY_CAST({weight} AS {WEIGHT_TYPE}) END"
    )
