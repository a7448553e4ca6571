"""Translating DuckDB's exceptions into dynfo's."""

import json
import re
from contextlib import suppress

import duckdb

from dynfo import errors
from dynfo.backends.duck.ddl import WITNESS_MARK

OLD_FILE = (
    "the file was made by DuckDB 1.x, and its storage version takes no triggers. Copy it with "
    "`dynfo upgrade OLD NEW`; its clients then need DuckDB 2.0"
)
# DuckDB has no class of error for these. The last two are Windows' words for a lock.
_LOCKED = ("Could not set lock", "being used by another process", "File is already open in")
_STORAGE_FAULTS = ("Failed to commit", "read-only mode", "storage version")
_RAISED_IN_SQL = re.compile(r"Invalid Input Error: dynfo (\w+): (.*)", re.DOTALL)


def _plain(error: duckdb.Error) -> str:
    """The message as it is without the setting errors_as_json."""
    title, colon, rest = str(error).partition(": ")
    with suppress(ValueError, LookupError, TypeError):
        return f"{title}{colon}{json.loads(rest)['exception_message']}"
    return str(error)


def _refusal(kind: type[errors.DynfoError], message: str) -> errors.DynfoError:
    if issubclass(kind, errors.NotInClass):
        with suppress(ValueError, TypeError):
            return kind(message, json.loads(message.partition(WITNESS_MARK)[2]))
    return kind(message)


def translate(error: duckdb.Error) -> errors.DynfoError:
    text = _plain(error)
    if (raised := _RAISED_IN_SQL.match(text)) and raised[1] in errors.BY_NAME:
        return _refusal(errors.BY_NAME[raised[1]], raised[2])
    if isinstance(error, duckdb.IOException) and any(sign in text for sign in _LOCKED):
        return errors.Conflict(f"another process has the database open. {text}")
    if isinstance(error, duckdb.TransactionException) and "conflict" in text.lower():
        return errors.Conflict("another transaction is writing to this graph; nothing changed")
    if "transaction is aborted" in text:
        return errors.SqlError("an earlier error ended this transaction, and took its updates back")
    if isinstance(error, duckdb.OutOfMemoryException):
        advice = "raise memory_limit, keep the database in a file, or maintain fewer programs"
        return errors.TooLarge(f"out of memory; {advice}. {text}")
    if isinstance(error, duckdb.BinderException) and "storage version" in text:
        return errors.StorageError(f"{OLD_FILE}. {text}")
    storage = duckdb.IOException | duckdb.FatalException | duckdb.ConnectionException
    if isinstance(error, storage) or any(sign in text for sign in _STORAGE_FAULTS):
        return errors.StorageError(text)
    return errors.SqlError(text)
