"""The rows of a followed table, sorted into the groups that fail together."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from dynfo.backends.interface import Engine
from dynfo.errors import InvalidInput, warn
from dynfo.formats import Name
from dynfo.formats.graph_data import counted


class GroupedRows(NamedTuple):
    """Each row is a source, a target, a weight in millionths, and its key or None."""

    rows: list[tuple[Name, Name, int, Any]]
    keys: list[Any]  # distinct, and in order


def rows_where(engine: Engine, where: str) -> GroupedRows:
    """The rows that meet the condition have the key True."""
    _check(engine, "where", where, "a condition in SQL")
    rows = [(a, b, weight, fails or None) for a, b, weight, fails in engine.link_rows(where=where)]
    if not any(row[3] for row in rows):
        warn([f"No row that gives an edge meets the condition {where!r}, so nothing fails."])
    return GroupedRows(rows, [True])


def rows_by(engine: Engine, by: str) -> GroupedRows:
    """A row with NULL or NaN in the column is in no group, and never fails."""
    _check(engine, "by", by, "the title of a column")
    rows = [(a, b, w, key if key == key else None) for a, b, w, key in engine.link_rows(by=by)]
    try:
        return GroupedRows(rows, sorted({row[3] for row in rows} - {None}))
    except TypeError:
        raise InvalidInput(
            f"by needs a column of single values such as ids, and {by!r} has lists, "
            "structures or values of several types"
        ) from None


def _check(engine: Engine, option: str, value: object, wanted: str) -> None:
    followed, name = engine.store.blueprint.followed, engine.store.name
    if not isinstance(value, str):
        raise InvalidInput(f"{option} is {wanted}, not {value!r}")
    if not followed:
        raise InvalidInput(
            f"{option} fails rows of a followed table, and the graph {name!r} follows none"
        )
    tables = dict.fromkeys(links.place.title for links in followed.links)
    if len(tables) > 1:
        raise InvalidInput(
            f"{option} fails rows of one table, and the graph {name!r} has its edges from "
            f"several: {', '.join(tables)}"
        )


def parallel_notice(engine: Engine, ends: Sequence[Name] = ()) -> str | None:
    """For a command that fails whole edges: a sentence if any, or this one, has parallel rows."""
    followed, directed = engine.store.blueprint.followed, engine.store.shape.directed
    if not followed:
        return None
    with engine.reading():
        counts = Counter((a, b) for a, b, _, _ in engine.link_rows())

    def edge(pair: Sequence[Name]) -> Hashable:
        return tuple(pair) if directed else frozenset(pair)

    # A row that is followed in both directions comes once for each, and is still one link.
    columns = {(links.place, *links.ends) for links in followed.links}
    comes_twice = any((table, b, a) in columns for table, a, b in columns)
    rows_of: Counter[Hashable] = Counter()
    for pair, count in counts.items():
        known = rows_of[edge(pair)]
        rows_of[edge(pair)] = max(known, count) if comes_twice else known + count
    if ends:
        count = rows_of[edge(ends)]
        found = f"This edge stands for {count:,} parallel rows" if count > 1 else None
    else:
        count = sum(rows > 1 for rows in rows_of.values())
        verb = "stands" if count == 1 else "each stand"
        found = f"{counted(count, 'edge')} {verb} for parallel rows" if count else None
    if found is None:
        return None
    remedy = "To fail them apart, give --by with a column of ids, or --where."
    if len({links.place for links in followed.links}) > 1:
        remedy = "--by fails them apart, in a graph that follows one table."
    return f"{found} of {followed.title}, which are counted as one link. {remedy}"
