"""The driver's reads of `planar`. All but `require_comparable` assume that the program holds."""

from collections import defaultdict

from dynfo.errors import NotInClass
from dynfo.formats import Name
from dynfo.logic.tables import Tables

IS_ISOMORPHIC = "SELECT {is_isomorphic}({other})"
ISOMORPHISM = "SELECT * FROM {isomorphism}({other})"
CanonicalForm = tuple[tuple[int, int], ...]

# Sorted by length and then by value, the words are in the order of the breadth-first search.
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


def canonical_form(store: Tables) -> CanonicalForm:
    return tuple((a, b) for a, b in store.value(_FORM))


def automorphisms(store: Tables) -> list[dict[Name, Name]]:
    found: defaultdict[tuple[int, int, bool], dict[Name, Name]] = defaultdict(dict)
    for v, ve, mirrored, name, image in store.rows(
        "SELECT v, ve, mirrored, one.name, two.name FROM {_matchings}(?) "
        "JOIN {universe} AS one ON one.id = x JOIN {universe} AS two ON two.id = y "
        "ORDER BY mirrored, v, ve, x",
        store.name,
    ):
        found[v, ve, mirrored][name] = image
    return list(found.values())


def faces(store: Tables) -> list[list[Name]]:
    found = store.rows(
        "SELECT list(name ORDER BY i) FROM ("
        "SELECT f, unnest(word) AS id, generate_subscripts(word, 1) AS i FROM {boundary}"
        ") JOIN {universe} USING (id) GROUP BY f ORDER BY f"
    )
    return [face for (face,) in found]


def require_comparable(*stores: Tables) -> None:
    query = "SELECT state, reason FROM {program} WHERE name = 'planar'"
    found = [(store.name, *store.frequent_rows(query)[0]) for store in stores]
    states = {state for _, state, _ in found}
    if "stale" in states or "holds" not in states:
        cause = "a graph is stale" if "stale" in states else "neither is 3-connected and planar"
        reasons = "; ".join(f"{name!r}: {reason}" for name, _, reason in found if reason)
        raise NotInClass(f"cannot compare, as {cause} ({reasons})")


def canonical_tree(store: Tables, v: int, ve: int) -> list[tuple[Name, Name]]:
    return store.rows(
        "SELECT above.name, below.name FROM {cbfs_edges} "
        "JOIN {universe} AS above ON above.id = s JOIN {universe} AS below ON below.id = t "
        "WHERE v = ? AND ve = ? AND NOT mirrored ORDER BY t",
        v,
        ve,
    )
