"""Liu, Trajanovski and Van Mieghem, "ILIGRA: An Efficient Inverse Line Graph Algorithm".

Once the neighbours of one vertex are split between its two ends, each of them has one end
known. Giving such a vertex its second end splits its own neighbours, and so on outwards.
Line numbers are those of the paper's Algorithm 1.
"""

from collections.abc import Iterator
from itertools import count

from dynfo.roots.model import Adjacency, Ends, Vertex
from dynfo.roots.verify import require_clique, require_no_other_edges

_SETTLED = -1


def iligra(adjacency: Adjacency, *, check: bool = True) -> Ends:
    """The root of a line graph. Other graphs raise `Obstacle` if `check` is set."""
    ends: Ends = {}
    # A vertex is absent while no end is known (the paper's N_w), maps to its one known end (N_h),
    # and maps to _SETTLED once both are known.
    first_end: dict[Vertex, int] = {}
    new_ids = count()
    for n1 in adjacency:
        if n1 in first_end:
            continue
        ends[n1] = (next(new_ids), next(new_ids))
        first_end[n1] = _SETTLED
        half_known = []
        for end, side in zip(ends[n1], _split_neighbours(adjacency, n1), strict=True):
            if check:
                require_clique(adjacency, side)
            first_end.update(dict.fromkeys(side, end))
            half_known += side
        _settle_component(adjacency, half_known, first_end, ends, new_ids, check)
    if check:
        # The paper's clique tests find every missing edge, but not every extra edge.
        require_no_other_edges(adjacency, ends)
    return ends


def _settle_component(
    adjacency: Adjacency,
    half_known: list[Vertex],
    first_end: dict[Vertex, int],
    ends: Ends,
    new_ids: Iterator[int],
    check: bool,
) -> None:
    """Lines 26 to 38: settle the rest of a component, one new root vertex at a time."""
    end_of = first_end.get
    for vertex in half_known:
        known = first_end[vertex]
        if known == _SETTLED:
            continue
        new = next(new_ids)
        ends[vertex] = (known, new)
        first_end[vertex] = _SETTLED
        clique = []
        for neighbour in adjacency[vertex]:
            other = end_of(neighbour)
            if other is None:
                first_end[neighbour] = new
                half_known.append(neighbour)
                clique.append(neighbour)
            elif other != known and other != _SETTLED:
                ends[neighbour] = (other, new)
                first_end[neighbour] = _SETTLED
                clique.append(neighbour)
        if check:
            require_clique(adjacency, clique)


def _split_neighbours(adjacency: Adjacency, n1: Vertex) -> tuple[list[Vertex], list[Vertex]]:
    """Lines 4 to 21: the neighbours of `n1` at the end that it shares with n2, and the others."""
    neighbours = list(adjacency[n1])
    if not neighbours:
        return [], []
    n2 = neighbours[0]
    beside_n2 = set(adjacency[n2])
    common = [vertex for vertex in neighbours if vertex in beside_n2]
    shared = {n2, *common}
    in_common = set(common)
    for candidate in common:
        # Theorem 2. It is necessary with few common neighbours too, though not sufficient.
        if in_common.isdisjoint(adjacency[candidate]) and (
            len(common) >= 3 or _closes_triangle(adjacency, n1, n2, candidate, in_common)
        ):
            shared.remove(candidate)
            break
    return (
        [vertex for vertex in neighbours if vertex in shared],
        [vertex for vertex in neighbours if vertex not in shared],
    )


def _closes_triangle(
    adjacency: Adjacency, n1: Vertex, n2: Vertex, candidate: Vertex, common: set[Vertex]
) -> bool:
    """Whether `candidate`, of at most two common neighbours, joins the far ends of n1 and n2.

    This is Theorem 3 and the table of Appendix A, whose J, C and Z are `common`, `covered` and
    `further`.
    """
    covered = {*adjacency[n1], *adjacency[n2]}
    further = set(adjacency[candidate]) - {n1, n2}
    if not further <= covered:
        return False
    if len(further) >= 3:
        return True
    rival = common - {candidate}
    if not further and not rival:
        return False
    if len(further) == 1 and rival and further.isdisjoint(adjacency[rival.pop()]):
        return True
    if len(further) == 2:
        s, t = further
        if t not in adjacency[s] or any(further.issubset(adjacency[n]) for n in (n1, n2)):
            return True
    # Both cases are still possible. One more vertex (the paper's n_x) decides, if there is one.
    seen = {n1, n2} | common | further
    beyond = {neighbour for vertex in seen for neighbour in adjacency[vertex]} - seen
    return beyond.isdisjoint(covered)
