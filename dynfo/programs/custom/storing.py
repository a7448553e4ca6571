"""A user's program as JSON. It holds SQL and numbers, so reading it runs no Python of theirs."""

import json
from bisect import bisect_left
from dataclasses import dataclass, fields
from functools import cache
from typing import Any

from dynfo import errors
from dynfo.logic import Action, Derived, Event, Kind, Macro, Program, Relation, Step, View
from dynfo.programs.full_program import FullProgram

FIELDS = (
    *("name", "relations", "steps", "max_vertices", "needs", "macros", "wide", "table_steps"),
    *("wide_rows", "readers", "definitions", "invariants"),
)
_PARTS = {kind.__name__: kind for kind in (Relation, Step, View, Macro, Derived)}
_SIZES = sorted({round(1.25**power) for power in range(74)})  # up to 10 million vertices


@dataclass(frozen=True)
class _SampledRows:
    """Stands in for `wide_rows`, by its value at the next size that was sampled."""

    rows: tuple[float, ...]

    def __call__(self, vertices: int) -> float:
        return self.rows[min(bisect_left(_SIZES, vertices), len(self.rows) - 1)]


def is_own(program: Program) -> bool:
    """Whether the program is a user's, which is to say that `loads` made it."""
    return isinstance(program.wide_rows, _SampledRows)


def dumps(program: Program) -> str:
    data = {name: getattr(program, name) for name in FIELDS}
    for name in ("steps", "table_steps"):
        data[name] = {event.name: steps for event, steps in data[name].items()}
    data["wide_rows"] = [float(program.wide_rows(n)) for n in _SIZES] if program.wide else [0]
    data["definitions"] = list(program.definitions.items())
    # A graph's revision is a hash of this text, which must not change for older programs.
    if invariants := data.pop("invariants"):
        data["invariants"] = list(invariants.items())
    return json.dumps(data, default=_encode, ensure_ascii=False)


def _encode(part: Any) -> object:
    if isinstance(part, type):
        return part.__name__
    # Fields that came after format 2 are left out unless they are used.
    stored = (f for f in fields(part) if not f.kw_only or getattr(part, f.name) != f.default)
    return {"is": type(part).__name__} | {f.name: getattr(part, f.name) for f in stored}


@cache
def loads(text: str) -> FullProgram:
    try:
        data = _decode(json.loads(text))
        for name in ("steps", "table_steps"):
            data[name] = {Event[event]: steps for event, steps in data[name].items()}
        data |= {
            "wide_rows": _SampledRows(data["wide_rows"]),
            "definitions": dict(data["definitions"]),
            "invariants": dict(data.get("invariants", ())),
        }
        return FullProgram(**{name: data[name] for name in FIELDS})
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise errors.StorageError(
            f"a program that the graph stores is damaged: {error!r}"
        ) from None


def _decode(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_decode, value))
    if not isinstance(value, dict):
        return value
    data = {key: _decode(item) for key, item in value.items()}
    if "means" not in data and "select" not in data:
        return data
    kind = _PARTS[data.pop("is")]
    if "kind" in data:
        data["kind"] = Kind(data["kind"])
    if kind is Step:
        data |= {"action": Action(data["action"]), "error": errors.BY_NAME[data["error"]]}
    return kind(**data)
