"""Answers from the canons. Each caller has made sure that `planar` holds."""

from collections import defaultdict

from dynfo.backends.duck.store import Store
from dynfo.formats import Name

CanonicalForm = tuple[tuple[int, int], ...]

# The order of the words, by length and then by letters, is the order in which the search visits.
_FORM = """
    WITH visit AS (
        SELECT v, ve, mirrored, x,
            row_number() OVER (PARTITION BY v, ve, mirrored ORDER BY length(word), word) - 1
                AS place
        FROM {_least_canon}
    )
    SELECT min(edges) FROM (
        SELECT list([one.place, two.place] ORDER BY one.place, two.place) AS edges
        FROM visit AS one
        JOIN {arc} ON arc.x = one.x
        JOIN visit AS two USING (v, ve, mirrored)
        WHERE two.x = arc.y AND one.place < two.place
        GROUP BY v, ve, mirrored
    )
"""


def canonical_form(store: Store) -> CanonicalForm:
    return tuple((a, b) for a, b in store.value(_FORM))


def automorphisms(store: Store) -> list[dict[Name, Name]]:
    found: defaultdict[tuple[int, int, bool], dict[Name, Name]] = defaultdict(dict)
    for v, ve, mirrored, name, image in store.rows(
        "SELECT v, ve, mirrored, one.name, two.name FROM {_matchings}(?) "
        "JOIN {universe} AS one ON one.id = x JOIN {universe} AS two ON two.id = y "
        "ORDER BY mirrored, v, ve, x",
        store.name,
    ):
        found[v, ve, mirrored][name] = image
    return list(found.values())


def faces(store: Store) -> list[list[Name]]:
    found = store.rows(
        "SELECT list(name ORDER BY i) FROM ("
        "SELECT f, unnest(word) AS id, generate_subscripts(word, 1) AS i FROM {boundary}"
        ") JOIN {universe} USING (id) GROUP BY f ORDER BY f"
    )
    return [face for (face,) in found]
