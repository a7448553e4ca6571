"""Keep a user's macros and temporary tables from standing in for what our SQL names.

DuckDB binds a trigger, a view or a macro anew for each caller. It looks among the caller's
temporary objects and in the schema `main` before it looks among its own functions.
"""

import re
from contextlib import closing
from functools import cache, lru_cache

import duckdb

# Strings, quoted names and comments are matched first, so that nothing in them is changed.
_QUOTED = (
    r"""\b[eE]'(?:\\.|[^'\\])*'|'[^']*'|"[^"]*"|--[^\n]*|/\*.*?\*/"""
    r"|\$(?P<tag>[A-Za-z_]*)\$.*?\$(?P=tag)\$"
)
# A name before a bracket may also be an alias, a type, a CTE, or qualified already.
_NO_CALL = (
    r"(?:\bAS +|::|[.)] *)\w+\("
    r"|\b\w+\([\w\s,]*\)\s+(?:AS\s*(?:\(|MATERIALIZED\b|NOT\b)|USING\s+KEY)"
)
_CALL = re.compile(rf"{_QUOTED}|{_NO_CALL}|\b(?P<name>\w+)\(", re.DOTALL | re.IGNORECASE)
_SYNTAX = {"unnest", "trim", "overlay", "position", "substring", "if", "nullif", "filter"}
_SYNTAX |= {"row", "map", "json"}
_ANSWERED_BY_KEPT_PLANS = {"getvariable", "txid_current", "current_setting"}

# Operators cannot be qualified, so a guard tries them on constants.
IS_OPERATOR_REPLACED = (
    "[1 + 2, 7 - 2, 2 * 3, [4, 8][2], length('a' || 'bc')]::VARCHAR <> '[3, 5, 6, 8, 3]'"
)


@cache
def _built_in_functions() -> frozenset[str]:
    with closing(duckdb.connect()) as connection:
        found = connection.execute(
            "SELECT function_name FROM duckdb_functions() WHERE schema_name = 'main' "
            "GROUP BY ALL HAVING NOT bool_or(function_type = 'window')"
        )
        return frozenset(name for (name,) in found.fetchall()) - _SYNTAX - _ANSWERED_BY_KEPT_PLANS


@lru_cache(maxsize=1024)
def qualify_functions(sql: str) -> str:
    """
    >>> qualify_functions("SELECT min(x), 'max(x)' FROM t AS least(x)")
    "SELECT system.main.min(x), 'max(x)' FROM t AS least(x)"
    """

    def qualified(found: re.Match[str]) -> str:
        is_built_in = found["name"] and found["name"].lower() in _built_in_functions()
        return f"system.main.{found[0]}" if is_built_in else found[0]

    return _CALL.sub(qualified, sql)


def without_main(condition: str) -> str:
    """Drop the schema from columns such as `main.links.up`, as `in_main` gives an alias.

    >>> without_main("main.links.up AND kind <> 'main.links.up'")
    "links.up AND kind <> 'main.links.up'"
    """
    schema = r"""(?P<schema>(?:\bmain|"main")\s*\.\s*(?=(?:\w+|(?:"[^"]*")+)\s*\.))"""
    return re.sub(
        f"(?is){schema}|{_QUOTED}", lambda found: "" if found["schema"] else found[0], condition
    )


def in_main(quoted_table: str, columns: str = "*") -> str:
    """A table of the schema `main`, where a temporary one of the same name would come first.

    The database is named only when the statement runs, as a file may be opened under any name.
    """
    table = quoted_table.replace("'", "''")
    database = """replace(current_database(), '"', '""')"""
    query = f"""concat('SELECT {columns} FROM "', {database}, '".main.{table}')"""
    return f"query({query}) AS {quoted_table}"
