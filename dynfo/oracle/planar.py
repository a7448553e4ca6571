"""The state and the relations of `planar`."""

from random import Random

from dynfo.oracle.audit import Audit, Constants, Expected, stack_columns
from dynfo.oracle.canonical_trees import CanonicalTrees
from dynfo.oracle.distances import path_length, walk_columns
from dynfo.oracle.embedding import aligned, numbered_faces, starting_like, stored_rows
from dynfo.oracle.graph import Graph
from dynfo.oracle.polyhedra import Rotations, flaw_in_violation, polyhedral_rotations
from dynfo.oracle.reading import Integers
from dynfo.oracle.report import Row
from dynfo.oracle.status import Status, refute

COLUMNS = {
    "emb": ("v", "x", "n"),
    "rotation": ("v", "mirrored", "word"),
    "boundary": ("f", "word"),
    "face": ("f", "x", "y", "z"),
    "trail": ("v", "u", "mirrored", "x", "parent", "turns"),
    "canon": ("v", "ve", "mirrored", "x", "word"),
    "cbfs_edges": ("v", "ve", "mirrored", "s", "t"),
    "cpath": ("v", "ve", "mirrored", "x", "y", "z"),
}


def check_planar(audit: Audit, graph: Graph, status: Status) -> None:
    if status.state == "holds":
        if rotations := polyhedral_rotations(graph):
            rotations = _check_rotations(audit, rotations)
            _check_faces(audit, rotations)
            _check_trees(audit, graph, rotations)
            return
        refute(audit, status, "the graph is not 3-connected and planar")
    elif status.state == "violated" and (flaw := flaw_in_violation(graph, status)):
        refute(audit, status, flaw)
    for relation, columns in COLUMNS.items():
        audit.expect_empty(relation, columns)


def _check_rotations(audit: Audit, reference: Rotations) -> Rotations:
    """Check `emb` and `rotation`, and return the embedding that they stand for."""
    stored = stored_rows(audit, "rotation", COLUMNS["rotation"])
    rotations = aligned(reference, stored_rows(audit, "emb", COLUMNS["emb"]), stored)
    reversed_words = {v: word for v, mirrored, word in stored if mirrored}

    def emb(v: int) -> Integers:
        return stack_columns(v, rotations[v], range(len(rotations[v])))

    def rotation(v: int) -> list[Row]:
        backwards = starting_like(rotations[v][::-1], reversed_words.get(v, ()))
        return [(v, False, tuple(rotations[v])), (v, True, backwards)]

    vertices, darts = sorted(rotations), sum(map(len, rotations.values()))
    audit.expect(Expected("emb", COLUMNS["emb"], "v", vertices, emb, darts))
    audit.expect(Expected("rotation", COLUMNS["rotation"], "v", vertices, rotation, darts))
    return rotations


def _check_faces(audit: Audit, rotations: Rotations) -> None:
    stored = stored_rows(audit, "boundary", COLUMNS["boundary"])
    corners = [row[:2] for row in stored_rows(audit, "face", COLUMNS["face"], "WHERE x = y")]
    faces = numbered_faces(rotations, corners, stored)
    words: dict[int, Row] = dict(stored)

    def boundary(f: int) -> list[Row]:
        return [(f, starting_like(faces[f], words.get(f, ())))]

    def walks_from(f: int, start: int) -> list[list[int]]:
        walk = faces[f][start:] + faces[f][:start]
        return [walk[: end + 1] for end in range(len(walk))]

    def face(f: int) -> Integers:
        walks = [walk for start in range(len(faces[f])) for walk in walks_from(f, start)]
        return stack_columns(f, *walk_columns(walks))

    def face_from_one(f: int, random: Random) -> tuple[Constants, Integers]:
        start = random.randrange(len(faces[f]))
        return {"x": faces[f][start]}, stack_columns(f, *walk_columns(walks_from(f, start)))

    numbers = sorted(faces)
    size = sum(len(walk) ** 2 * (len(walk) + 1) // 2 for walk in faces.values())
    audit.expect(Expected("boundary", COLUMNS["boundary"], "f", numbers, boundary, len(faces)))
    audit.expect(Expected("face", COLUMNS["face"], "f", numbers, face, size, face_from_one))


def _check_trees(audit: Audit, graph: Graph, rotations: Rotations) -> None:
    trees, roots = CanonicalTrees(rotations), sorted(rotations)
    size = 2 * len(graph.heads) * len(roots)
    paths = size * len(roots) * path_length(graph)
    for expected in (
        Expected("trail", COLUMNS["trail"], "v", roots, trees.trail, 2 * len(roots) ** 2),
        Expected("canon", COLUMNS["canon"], "v", roots, trees.canon, size),
        Expected("cbfs_edges", COLUMNS["cbfs_edges"], "v", roots, trees.cbfs_edges, size),
        Expected("cpath", COLUMNS["cpath"], "v", roots, trees.cpath, paths, trees.cpath_from_one),
    ):
        audit.expect(expected)
