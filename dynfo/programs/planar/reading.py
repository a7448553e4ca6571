"""The driver's reads of `planar`. All but `require_comparable` assume that the program holds."""

from collections import defaultdict

from dynfo.errors import NotInClass
from dynfo.formats import Name
from dynfo.logic.tables import Tables
from dynfo.programs.planar.canonical import least_numbering

IS_ISOMORPHIC = "SELECT {is_isomorphic}({other})"
ISOMORPHISM = "SELECT * FROM {isomorphism}({other})"
CanonicalForm = tuple[tuple[int, int | str], ...]


def canonical_form(store: Tables) -> CanonicalForm:
    """The edges as pairs of places, and then each place that has a colour with that colour."""
    [(edges, colours)] = store.rows(least_numbering(store.shape))
    coded = (entry.split(":") for entry in colours.split())
    coloured = ((int(place), bytes.fromhex(colour).decode()) for place, colour in coded)
    return (*map(tuple, edges), *coloured)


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
