"""What an update did to the distances."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dynfo.formats import Name

NO_PATH = -1


class DistanceChange(NamedTuple):
    """`source` has the lesser id. `old` and `new` are hops, or None for no path."""

    source: Name
    target: Name
    old: int | None
    new: int | None


class Changes:
    """The pairs whose distance an update changed, each once. There may be millions of them, so
    they become Python objects only when iterated.
    """

    def __init__(self, rows: NDArray[Any], names: NDArray[Any]) -> None:
        self._rows, self._names = rows, names

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[DistanceChange]:
        names = self._names.tolist()
        for start in range(0, len(self), 10_000):
            for v, x, old, new in self._rows[start : start + 10_000].tolist():
                ends = names[min(v, x)], names[max(v, x)]
                yield DistanceChange(*ends, None if old < 0 else old, None if new < 0 else new)

    def _joins_components(self) -> bool:
        return bool((self._rows[:, 2] == NO_PATH).any())

    def __repr__(self) -> str:
        return f"<Changes: {len(self):,} pair{'' if len(self) == 1 else 's'}>"


def net_shift(shifts: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Rows (v, x, old, new) of several updates in turn, as those of one.

    >>> net_shift([np.array([[0, 1, 1, 2], [0, 2, 5, 6]]), np.array([[1, 0, 2, 1]])]).tolist()
    [[0, 2, 5, 6]]
    """
    rows = np.concatenate(shifts)
    keys = rows[:, :2].min(axis=1).astype(np.int64) << 32 | rows[:, :2].max(axis=1)
    first = np.unique(keys, return_index=True)[1]
    last = len(keys) - 1 - np.unique(keys[::-1], return_index=True)[1]
    net = np.column_stack([rows[first, :3], rows[last, 3]])
    changed: NDArray[Any] = net[net[:, 2] != net[:, 3]]
    return changed
