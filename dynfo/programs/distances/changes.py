"""What an update did to the distances."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from numpy.typing import NDArray

from dynfo.formats import Name
from dynfo.logic.tables import Tables
from dynfo.programs import lengths
from dynfo.programs.distances.readers import has_other_length
from dynfo.programs.distances.reading import Length, as_length
from dynfo.tabular import Tabular

NO_PATH = -1
_FEW_PAIRS = 100_000  # With more, fetching all names is faster than picking theirs.
_EXACT_AS_FLOAT = 10**8  # Up to this length, rounding a float to six places is exact.

_NET_SHIFT = """
    INSERT INTO {shift}
    SELECT * FROM (
        SELECT {pair}, arg_min_null(old_l, turn) AS old_l, arg_max_null(l, turn) AS l
        FROM temp.dynfo_shifts
        GROUP BY 1, 2
    )
    WHERE old_l IS DISTINCT FROM l
"""


class DistanceChange(NamedTuple):
    """`old` and `new` are hops, or lengths in a weighted graph, or None for no path.

    In an undirected graph `source` has the lesser id.
    """

    source: Name
    target: Name
    old: Length | None
    new: Length | None


class Changes(Tabular):
    """The pairs whose distance an update changed, each once. There may be millions of them, so
    they become Python objects only when iterated.
    """

    columns = DistanceChange._fields

    def __init__(
        self,
        rows: Sequence[NDArray[Any]],
        ids: NDArray[Any],
        names: NDArray[Any],
        *,
        directed: bool = False,
    ) -> None:
        """`rows` are the columns v, x, old and new. `ids` ascend, and `names` go with them."""
        self._rows, self._ids, self._names, self._directed = rows, ids, names, directed

    def __len__(self) -> int:
        return len(self._rows[0])

    def __iter__(self) -> Iterator[DistanceChange]:
        for start in range(0, len(self), 10_000):
            v, x, old, new = (column[start : start + 10_000] for column in self._rows)
            if not self._directed:
                v, x = v.clip(max=x), v.clip(min=x)
            ends = [self._names[self._ids.searchsorted(end)].tolist() for end in (v, x)]
            for a, b, was, now in zip(*ends, old.tolist(), new.tolist(), strict=True):
                yield DistanceChange(
                    a, b, None if was < 0 else as_length(was), None if now < 0 else as_length(now)
                )

    def _joins_pairs(self) -> bool:
        return bool((self._rows[2] == NO_PATH).any())

    def __repr__(self) -> str:
        return f"<Changes: {len(self):,} pair{'' if len(self) == 1 else 's'}>"


def _changed_pairs(store: Tables, limit: str) -> list[NDArray[Any]]:
    """The columns v, x, old and new. DuckDB takes five times as long to round a wide decimal as to
    hand it over as a float, so it rounds only those that a float is too coarse for.
    """

    def fetched(old: str, new: str, which: str) -> list[NDArray[Any]]:
        old, new = (f"coalesce({number}, {NO_PATH})" for number in (old, new))
        query = f"SELECT v, x, {old}, {new} FROM {{shift}} {which}"
        return list(store.frequent_columns(query).values())

    v, x, old, new = fetched("old_l", "l", limit)
    if not store.shape.weighted:
        return [v, x, old, new]
    if max(old.max(initial=0), new.max(initial=0)) > _EXACT_AS_FLOAT:
        exact = [lengths.nearest_float(store.shape, number) for number in ("old_l", "l")]
        return fetched(exact[0], exact[1], has_other_length(store.shape))
    old, new = old.round(6), new.round(6)
    differs = old != new
    return [column[differs] for column in (v, x, old, new)]


def of_statements(store: Tables, statements: Sequence[Callable[[], None]]) -> Changes:
    """Run the statements, and leave their net effect in `shift` for `last_change`."""
    shape = store.shape
    if len(statements) == 1:
        statements[0]()
    elif statements:
        store.write("CREATE TEMP TABLE dynfo_shifts AS SELECT 0 AS turn, * FROM {shift} LIMIT 0")
        for turn, statement in enumerate(statements):
            statement()
            store.write(f"INSERT INTO temp.dynfo_shifts SELECT {turn}, * FROM {{shift}}")
        pair = "v, x" if shape.directed else "least(v, x), greatest(v, x)"
        store.write("DELETE FROM {shift}")
        store.write(_NET_SHIFT.replace("{pair}", pair) + "; DROP TABLE temp.dynfo_shifts")
    rows = _changed_pairs(store, "" if statements else "LIMIT 0")
    if not len(rows[0]):
        return Changes(rows, rows[0], rows[0])
    named = "WHERE id IN (SELECT unnest([v, x]) FROM {shift})" if len(rows[0]) < _FEW_PAIRS else ""
    ids, names = store.frequent_columns(f"SELECT id, name FROM {{universe}} {named}").values()
    order = ids.argsort()
    return Changes(rows, ids[order], names[order], directed=shape.directed)
