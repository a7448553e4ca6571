"""The reference embedding, adjusted to the choices that the stored one was free to make.

Those are the mirror image, where each vertex's cyclic order of neighbours starts, and the face
numbers. The stored rows vote on each choice, so that one bad row is outvoted and reported alone.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import count

from dynfo.oracle.audit import Audit
from dynfo.oracle.polyhedra import Rotations
from dynfo.oracle.report import Row


def stored_rows(audit: Audit, relation: str, columns: Sequence[str], clause: str = "") -> list[Row]:
    """The rows without a NULL, and none if the relation is unreadable."""
    with audit.reading(relation):
        return [row for row in audit.reader.rows(relation, columns, clause) if None not in row]
    return []


def aligned(rotations: Rotations, emb: list[Row], rotation: list[Row]) -> Rotations:
    """The mirror image and the starts that agree with most of `emb` and `rotation`."""
    # A tie goes to the earlier vote, and so to `emb`.
    votes = emb + [
        (v, x, n) for v, mirrored, word in rotation if not mirrored for n, x in enumerate(word)
    ]
    mirror = {v: around[::-1] for v, around in rotations.items()}
    candidates = _best_starts(rotations, votes), _best_starts(mirror, votes)
    return max(candidates, key=lambda candidate: candidate[0])[1]


def _best_starts(rotations: Rotations, votes: list[Row]) -> tuple[int, Rotations]:
    """Each cyclic order from the start with most votes, after the number of votes that agree."""
    number = {(v, x): n for v, around in rotations.items() for n, x in enumerate(around)}
    starts: dict[int, Counter[int]] = {v: Counter() for v in rotations}
    for v, x, n in votes:
        if (v, x) in number and isinstance(n, int):
            starts[v][(number[v, x] - n) % len(rotations[v])] += 1
    agreeing, turned = 0, {}
    for v, around in rotations.items():
        start, support = starts[v].most_common(1)[0] if starts[v] else (0, 0)
        agreeing += support
        turned[v] = around[start:] + around[:start]
    return agreeing, turned


def starting_like(cycle: Sequence[int], word: Row) -> Row:
    """The cycle, started where the stored word starts if that is on it."""
    start = cycle.index(word[0]) if word and word[0] in cycle else 0
    return (*cycle[start:], *cycle[:start])


def face_walks(rotations: Rotations) -> Iterator[list[int]]:
    """The walk around each face. After the edge px comes xq, where q follows p around x."""
    following = {
        (around[n - 1], x): (x, q) for x, around in rotations.items() for n, q in enumerate(around)
    }
    while following:
        first, dart = following.popitem()
        walk = [first[0]]
        while dart != first:
            walk.append(dart[0])
            dart = following.pop(dart)
        yield walk


def numbered_faces(
    rotations: Rotations, corners: list[Row], boundary: list[Row]
) -> dict[int, list[int]]:
    """Each face under the number that `face`, as (f, vertex) pairs, and `boundary` give it."""
    # In a 3-connected graph a face is known by its set of vertices.
    unnumbered = {frozenset(walk): walk for walk in face_walks(rotations)}
    members: defaultdict[int, set[int]] = defaultdict(set)
    for f, x in corners:
        members[f].add(x)
    votes = Counter((f, frozenset(vertices)) for f, vertices in members.items())
    votes.update((f, frozenset(word)) for f, word in dict.fromkeys(boundary))
    faces: dict[int, list[int]] = {}
    for (f, vertices), _ in votes.most_common():
        if isinstance(f, int) and f not in faces and vertices in unnumbered:
            faces[f] = unnumbered.pop(vertices)
    # A face that no row describes properly still needs a number, to be reported missing.
    unused = (f for f in count() if f not in faces)
    return faces | dict(zip(unused, unnumbered.values(), strict=False))
