"""Templates as sqlglot's syntax trees. Steps are written in DuckDB's dialect of SQL."""

import re

import sqlglot
from sqlglot import exp

from dynfo.errors import InvalidInput
from dynfo.logic.templates import render


def parse(sql: str) -> list[exp.Expr | None]:
    """Raises SqlglotError."""
    # sqlglot reads no aggregate in the key of a search, and a search always keeps the least l.
    sql = re.sub(r"(?i)(USING KEY \([\w, ]+), min\(l\)\)", rf"\1, {LEAST})", sql)
    return list(sqlglot.parse(sql, dialect="duckdb"))


LEAST = "dynfo_least_l"  # stands for min(l) in the key of a parsed search


def column_definitions(
    columns: str, name_type: str = "VARCHAR", length_type: str = "INTEGER"
) -> list[exp.ColumnDef]:
    types = {"name_type": name_type, "length_type": length_type, "weight_type": "DECIMAL(38, 6)"}
    text = render(columns, lambda name: types.get(name, name))
    try:
        table = sqlglot.parse_one(f"CREATE TABLE t ({text}\n)", "duckdb")
    except sqlglot.errors.SqlglotError as error:
        cause = str(error).partition("\n")[0]
        raise InvalidInput(f"the columns {columns!r} cannot be parsed: {cause}") from None
    return [column for column in table.this.expressions if isinstance(column, exp.ColumnDef)]
