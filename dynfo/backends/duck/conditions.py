"""What a graph reads from a followed row may change only when that row is written."""

import json
from collections.abc import Iterator
from typing import Any

from dynfo.backends.blueprint import identifier
from dynfo.backends.duck.session import Session
from dynfo.backends.followed import EdgeRows, VertexRows
from dynfo.errors import InvalidInput

# The binder replaces these by their values, so only the text shows them.
_OF_THE_SESSION = {"current_date", "current_time", "current_timestamp", "localtime"}
_OF_THE_SESSION |= {"localtimestamp", "current_user", "current_role", "session_user", "user"}
_OF_THE_SESSION |= {"current_schema", "current_catalog"}
_CHANGING = _OF_THE_SESSION | {"getvariable", "current_setting", "getenv", "age"}
# Stability is listed for each overload. Those that take a time zone are refused by their type.
_UNSTABLE = """
    SELECT function_name FROM duckdb_functions()
    WHERE NOT internal OR stability <> 'CONSISTENT'
        AND NOT regexp_matches(CAST(parameter_types AS VARCHAR), 'TIME ZONE|TZ')
"""


def check_stable(session: Session, followed: EdgeRows | VertexRows) -> None:
    """Refuse a condition, or a generated column, whose value could change without a write."""
    generated = dict(
        session.rows(
            "SELECT lower(column_name), generation_expression FROM duckdb_columns() WHERE "
            "database_name = current_database() AND schema_name = ? AND table_name = ?",
            [followed.schema, followed.table],
        )
    )
    unstable = _CHANGING | {name.lower() for (name,) in session.rows(_UNSTABLE)}
    columns = [*(column for column, _ in followed.ends), *filter(None, [followed.weight])]
    parts = {f"the column {column!r}": identifier(column) for column in columns}
    if followed.where is not None:
        parts["where"] = followed.where
    for subject, text in parts.items():
        for name in _names_in_text(session, text, generated):
            if name in unstable or name == "rowid":
                raise InvalidInput(f"{subject} cannot use {name}: it changes without a write")
        _check_bound(session, followed, subject, text, unstable)


def _nodes(tree: Any, parent: Any = None) -> Iterator[tuple[dict[str, Any], Any]]:
    if isinstance(tree, dict):
        yield tree, parent
        tree, parent = list(tree.values()), tree
    if isinstance(tree, list):
        for child in tree:
            yield from _nodes(child, parent)


def _parsed(session: Session, sql: str) -> Any:
    [(text,)] = session.rows("SELECT json_serialize_sql(CAST(? AS VARCHAR))", [sql])
    return json.loads(text)


def _names_in_text(session: Session, text: str, columns: dict[str, str | None]) -> Iterator[str]:
    """The functions of an expression and its keywords, through the generated `columns`."""
    parsed = _parsed(session, f"SELECT 1 WHERE {text}")
    if parsed["error"]:
        raise InvalidInput(f"where is no condition in SQL: {parsed['error_message']}")
    query = parsed["statements"][0]["node"]
    bare = _parsed(session, "SELECT 1")["statements"][0]["node"]
    rest = [key for key in bare if key not in ("where_clause", "select_list")]
    if len(parsed["statements"]) > 1 or any(query.get(key) != bare[key] for key in rest):
        raise InvalidInput(f"where is one condition, and {text!r} is more than that")
    for node, _ in _nodes(query["where_clause"]):
        if node.get("class") == "SUBQUERY":
            raise InvalidInput(
                "where cannot have a subquery: a change of its tables would be missed"
            )
        if "function_name" in node:
            yield node["function_name"].lower()
        column = node.get("column_names", [""])[-1].lower()
        if definition := columns.get(column):
            yield from _names_in_text(session, definition, columns)
        elif column not in columns and column in {"rowid", *_OF_THE_SESSION}:
            yield column


def _check_bound(
    session: Session, followed: EdgeRows | VertexRows, subject: str, text: str, unstable: set[str]
) -> None:
    """The bound expression shows what DuckDB's own macros call, and each implicit cast."""
    [(database,)] = session.rows("SELECT current_database()")
    table = ".".join(map(identifier, (database, followed.schema, followed.table)))
    [(plan,)] = session.rows(
        "SELECT json_serialize_plan(CAST(? AS VARCHAR), optimize := false)",
        [f"SELECT ({text}\n) FROM {table}"],
    )
    bound = json.loads(plan)
    if bound["error"]:
        cause = bound["error_message"].split("\n")[0]
        raise InvalidInput(f"{subject} cannot be evaluated on {followed.place.title}: {cause}")
    for node, parent in _nodes(bound["plans"][0]["expressions"]):
        if "expression_class" not in node:
            continue
        if (name := node.get("qname", {}).get("path", [""])[-1]) in unstable:
            raise InvalidInput(f"{subject} cannot use {name}: it changes without a write")
        kind = json.dumps(node.get("return_type") or node.get("value", {}).get("type"))
        is_null_test = node["expression_class"] == "BOUND_REF" and parent
        is_null_test = is_null_test and parent["type"].endswith("_NULL")
        if ("TIME ZONE" in kind or "TIMESTAMPTZ" in kind) and not is_null_test:
            raise InvalidInput(
                f"{subject} can only ask whether a time with a time zone IS NULL: all else "
                "depends on the clock or on the setting TimeZone, and changes without a write"
            )
