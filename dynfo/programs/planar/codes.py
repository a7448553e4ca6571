"""A canonical code of an embedded polyhedron, for sorting graphs that are in no database.

By Whitney's theorem the embedding is unique up to its mirror image, so an isomorphism is fixed by
the image of one edge and a choice of orientation.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

from dynfo.programs.planar.polyhedra import Embedding

Rotations = dict[int, list[int]]
Code = tuple[tuple[int, ...], tuple[str | None, ...]]


def canonical_code(embedding: Embedding, colours: Sequence[str | None] | None = None) -> Code:
    """Equal exactly for isomorphic graphs. `colours` has one for each vertex."""
    palette = sorted({colour for colour in colours or () if colour is not None})
    rank = {colour: number for number, colour in enumerate((None, *palette))}
    ranks = {v: rank[colours[v] if colours else None] for v in embedding.rotations}
    least = min(_walk(*start, ranks) for start in _starts(embedding, ranks))
    return tuple(least), tuple(palette)


def _starts(embedding: Embedding, ranks: dict[int, int]) -> Iterator[tuple[Rotations, int, int]]:
    """The edges and orientations of the rarest kind. An isomorphism keeps the kinds."""
    rotations = embedding.rotations
    size = {
        edge: len(face)
        for face in embedding.faces
        for edge in zip(face, face[1:] + face[:1], strict=True)
    }
    mark = {v: (ranks[v], sorted(size[v, x] for x in around)) for v, around in rotations.items()}
    kinds = {(v, x): repr((mark[v], mark[x], size[v, x], size[x, v])) for v, x in size}
    mirrored = {(v, x): repr((mark[v], mark[x], size[x, v], size[v, x])) for v, x in size}
    counts = Counter(chain(kinds.values(), mirrored.values()))
    rarest = min(counts, key=lambda kind: (counts[kind], kind))
    mirror = {v: around[::-1] for v, around in rotations.items()}
    for orientation, marked in ((rotations, kinds), (mirror, mirrored)):
        yield from ((orientation, *edge) for edge, kind in marked.items() if kind == rarest)


def _walk(rotations: Rotations, root: int, first: int, ranks: dict[int, int]) -> list[int]:
    """Each vertex in breadth-first order: its colour, its degree, and its neighbours' places."""
    place, queue = {root: 0}, [(root, first)]
    code: list[int] = []
    for v, came in queue:
        around = rotations[v]
        turn = around.index(came)
        code += ranks[v], len(around)
        for x in around[turn:] + around[:turn]:
            if x not in place:
                place[x] = len(place)
                queue.append((x, v))
            code.append(place[x])
    return code
