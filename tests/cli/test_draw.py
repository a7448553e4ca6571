from pathlib import Path

import pytest

OCTAHEDRON = "1 2\n2 3\n3 4\n4 1\n5 1\n5 2\n5 3\n5 4\n6 1\n6 2\n6 3\n6 4\n"


def test_each_flag_draws_its_picture(run):
    run("load net.db - --maintain planar,line_graph", OCTAHEDRON)
    run("load net.db - --maintain line_graph --graph claw", "1 2\n1 3\n1 4\n")
    for flags, title in {
        "": "6 vertices, 12 edges",
        "--path 1 3": "From 1 to 3",
        "--tree 1": "tree of 1",
        "--impact 1 2": "If 1 – 2 fails",
        "--faces": "8 faces",
        "--mapping g": "are isomorphic",
        "--root": "its root",
        "--witness line_graph --graph claw": "the claw",
    }.items():
        assert run(f"draw net.db out.svg {flags}").code == 0
        assert title in Path("out.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("out.txt", ".png"),
        ("nowhere/out.png", "nowhere"),
        ("out.png --faces", "does not maintain planar"),
        ("out.png --tree Borgia", "'Borgia'"),
    ],
)
def test_a_refused_picture_leaves_no_file(run, families, arguments, cause):
    assert run(f"draw net.db {arguments}").refused(cause)
    assert [file.name for file in Path().iterdir()] == ["net.db"]
