"""The user's table of demand: checking its rows, and turning its volumes into whole numbers."""

from decimal import Context, Decimal
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dynfo.backends.interface import Engine
from dynfo.errors import InvalidInput, NotFound
from dynfo.programs.universe import reading

_DIGITS = 15  # of the total volume, so that floats hold every sum of volumes exactly
_DECIMALS = Context(prec=40)  # The caller's own context may have few digits.


class Traffic(NamedTuple):
    """Pairs of ids, and their positive volumes as whole numbers of a `unit`."""

    sources: NDArray[np.int64]
    targets: NDArray[np.int64]
    volumes: NDArray[np.int64]
    unit: Fraction

    def volume(self, units: int) -> float:
        exact = units * self.unit
        return int(exact) if exact.denominator == 1 else float(exact)


def read_traffic(engine: Engine, table: str, names: NDArray[Any]) -> Traffic:
    """`names` is indexed by id. Names are matched as text, whatever the type of their column."""
    if not isinstance(table, str):
        raise InvalidInput(f"demand is the name of a table or view, not a {type(table).__name__}")
    present = {name for (name,) in engine.store.rows(reading.NAMES_IN_ORDER)}
    ids = {str(name): number for number, name in enumerate(names.tolist()) if name in present}
    pairs, volumes = [], []
    for source, target, volume in engine.demand_rows(table):
        for name in (source, target):
            if name is None:
                raise InvalidInput(f"{_row(table, source, target)} has an end that is NULL")
            if str(name) not in ids:
                raise NotFound(
                    f"{_row(table, source, target)} names {name!r}, "
                    f"which is no vertex of the graph {engine.store.name!r}"
                )
        exact = _as_decimal(volume)
        if exact is None:
            raise InvalidInput(
                f"{_row(table, source, target)} has the volume {_shown(volume)}; "
                "a volume is a finite number that is not negative"
            )
        pairs.append((ids[str(source)], ids[str(target)]))
        volumes.append(exact)
    places = _DIGITS - 1 - reduce(_DECIMALS.add, volumes, Decimal(0)).adjusted()
    whole = np.array([round(_DECIMALS.scaleb(v, places)) for v in volumes], dtype=np.int64)
    sources, targets = np.array(pairs, dtype=np.int64).reshape(-1, 2)[whole > 0].T
    return Traffic(sources, targets, whole[whole > 0], Fraction(10) ** -places)


def _as_decimal(volume: object) -> Decimal | None:
    """A float stands for the decimal that it prints as. A bad volume gives None."""
    if isinstance(volume, bool) or not isinstance(volume, int | float | Decimal):
        return None
    exact = Decimal(str(volume))
    return exact if exact.is_finite() and exact >= 0 else None


def _row(table: str, source: object, target: object) -> str:
    return f"the row of {table!r} from {_shown(source)} to {_shown(target)}"


def _shown(value: object) -> str:
    if value is None:
        return "NULL"
    return repr(value) if isinstance(value, str) else str(value)
