"""Which tables a text of SQL writes to. A write that is missed here simply runs all its steps."""

import re

import duckdb

from dynfo.backends.duck.session import Session
from dynfo.errors import DynfoError

_PART = r'"(?:[^"]|"")+"|\w+'
_TARGET = re.compile(
    r"(?i)\b(?:INTO|UPDATE|DELETE\s+FROM|TRUNCATE(?:\s+TABLE)?|COPY)\s+"
    rf"((?>(?:{_PART})(?:\s*\.\s*(?:{_PART}))*))(?!\s*(?:\([^)]*\)\s*)?TO\b)"
)
_VERB = re.compile(r"(?i)(?:INSERT|UPDATE|DELETE|TRUNCATE|COPY|OR\s+REPLACE)\b")
_WRITES = {"INSERT", "UPDATE", "DELETE", "COPY", "MERGE_INTO"}
_SILENT = {*_WRITES, "TRANSACTION", "CREATE", "DROP", "ALTER", "SET", "ATTACH", "DETACH"}


def _parsed(session: Session, text: str) -> list[duckdb.Statement]:
    """A fault is left for the run to report, so that it ends a transaction as it otherwise does."""
    try:
        with session.guarded() as connection:
            return connection.extract_statements(text)
    except DynfoError:
        return []


def split(session: Session, text: str) -> list[str]:
    """The statements of a script that writes, or else the whole text."""
    if not (isinstance(text, str) and ";" in text and _TARGET.search(text)):
        return [text]
    found = _parsed(session, text)
    parts = [statement.query for statement in found]
    # DuckDB turns some statements, such as PIVOT, into several that have no text of their own.
    is_faithful = all(parts) and _bare("".join(parts)) == _bare(text)
    # A script may give the rows of an earlier statement than its last.
    has_early_rows = any(
        statement.type.name not in _SILENT or "returning" in statement.query.lower()
        for statement in found[:-1]
    )
    return parts if is_faithful and not has_early_rows else [text]


def _bare(text: str) -> str:
    return re.sub(r"[\s;]", "", text)


def written_tables(session: Session, text: str) -> set[tuple[str, str]]:
    """The schema and the name, in lower case, of each table of the current database that a single
    statement names as its target.
    """
    targets = _TARGET.findall(text) if isinstance(text, str) else []
    if not targets:
        return set()
    kinds = [statement.type.name for statement in _parsed(session, text)]
    if len(kinds) != 1 or kinds[0] not in _WRITES:
        return set()
    [(database, schema)] = session.rows("SELECT lower(current_database()), lower(current_schema())")
    tables = set()
    for target in targets:
        *place, table = (_unquoted(part).lower() for part in re.findall(_PART, target))
        if place[:1] == [database]:
            place = place[1:]
        if len(place) <= 1:
            tables.add((place[0] if place else schema, table))
    return tables


def writes_once(text: str) -> bool:
    """Whether a statement fires one chain of triggers, which an upsert or a second write does not.

    >>> writes_once("UPDATE l SET w = 1"), writes_once("INSERT OR REPLACE INTO l FROM m")
    (True, False)
    """
    # DuckDB counts bytes, so each character is made one.
    tokens = duckdb.tokenize(re.sub(r"[^\0-\x7f]", "_", text))
    return sum(1 for start, _ in tokens if _VERB.match(text, start)) == 1


def _unquoted(part: str) -> str:
    return part[1:-1].replace('""', '"') if part.startswith('"') else part
