"""Filling `shift`, and so `last_change`, for a statement whose steps gave way to a rebuild."""

from collections.abc import Iterator
from contextlib import contextmanager

from dynfo.backends.duck.store import DuckStore
from dynfo.logic import fill
from dynfo.programs.distances.relations import SHIFT

# The steps may have written some pairs before they stopped. `shift` has their old distances.
_KEEP_OLD = """
    CREATE TEMP TABLE dynfo_old_level AS
    WITH written AS (SELECT {pair}, old_l FROM {shift})
    SELECT v, x, l FROM {level} ANTI JOIN written USING (v, x) WHERE {once}
    UNION ALL
    SELECT v, x, old_l FROM written WHERE old_l IS NOT NULL
"""
_COMPARE = """
    INSERT INTO {shift}
    SELECT v, x, earlier.l, later.l
    FROM (SELECT * FROM {level} WHERE {once}) AS later
    FULL JOIN temp.main.dynfo_old_level AS earlier USING (v, x)
    WHERE earlier.l IS DISTINCT FROM later.l;
    DROP TABLE temp.main.dynfo_old_level
"""


@contextmanager
def noting_changes(store: DuckStore) -> Iterator[None]:
    """Around the rebuild that follows one run of the steps, inside its transaction."""
    if SHIFT not in store.blueprint.relations:
        yield
        return
    parts = {"pair": "least(v, x) AS v, greatest(v, x) AS x", "once": "v < x"}
    if store.shape.directed:
        parts = {"pair": "v, x", "once": "v <> x"}
    store.write(fill(_KEEP_OLD, **parts))
    yield
    store.write(fill(_COMPARE, **parts))
