"""dynfo's errors as PostgreSQL raises them, and PostgreSQL's errors in dynfo's terms."""

import json
import re
from contextlib import suppress
from typing import TYPE_CHECKING

from dynfo import errors

if TYPE_CHECKING:
    import psycopg

WITNESS_MARK = "; witness: "
_SQLSTATES = {
    errors.NotInClass: "check_violation",
    errors.NotFound: "no_data_found",
    errors.TooLarge: "program_limit_exceeded",
    errors.Conflict: "serialization_failure",
    errors.StorageError: "object_not_in_prerequisite_state",
    errors.DynfoError: "invalid_parameter_value",
}
_RAISED_IN_SQL = re.compile(r"dynfo (\w+): (.*)", re.DOTALL)
# By SQLSTATE, or else by its first two characters.
_CLASSES: dict[str, type[errors.DynfoError]] = {
    **dict.fromkeys(("40", "55P03"), errors.Conflict),
    **dict.fromkeys(("54", "53200"), errors.TooLarge),
    **dict.fromkeys(("08", "28", "3D", "53", "57P", "58", "25006"), errors.StorageError),
}


def raising(kind: type[errors.DynfoError], message: str) -> str:
    """The statement of PL/pgSQL that raises it. `message` is SQL."""
    state = next(state for base, state in _SQLSTATES.items() if issubclass(kind, base))
    return f"RAISE {state} USING MESSAGE = 'dynfo {kind.__name__}: ' || {message};"


def translate(error: "psycopg.Error") -> errors.DynfoError:
    state, found = error.sqlstate or "08", error.diag
    text = found.message_primary or str(error).strip()
    if (raised := _RAISED_IN_SQL.match(text)) and raised[1] in errors.BY_NAME:
        kind, message = errors.BY_NAME[raised[1]], raised[2]
        if issubclass(kind, errors.NotInClass):
            with suppress(ValueError, TypeError):
                return kind(message, json.loads(message.partition(WITNESS_MARK)[2]))
        return kind(message)
    text = " ".join(filter(None, (f"{text.rstrip('.')}.", found.message_detail)))
    if state.startswith("23") and found.table_name in ("edge", "vertex"):
        return errors.InvalidInput(
            f"each {found.table_name} is there once, with no NULL name: {text}"
        )
    if state == "22P02" and "uuid" in text:
        return errors.InvalidInput(text)
    if error.sqlstate is None and type(error).__name__ in ("ProgrammingError", "DataError"):
        return errors.SqlError(text)
    kinds = (_CLASSES.get(state[:size]) for size in (5, 3, 2))
    return (next(filter(None, kinds), errors.SqlError))(f"{text} (SQLSTATE {state})")
