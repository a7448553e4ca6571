"""What is free in an embedding or a labelling may change; nothing beside it may."""

import pytest

from tests.oracle.damage import blamed, check_after, counts

VERTEX = "(SELECT id FROM g.universe WHERE name = 'v0')"
FIRST_FACE, LAST_FACE = "(SELECT min(f) FROM g.boundary)", "(SELECT max(f) FROM g.boundary)"
TURNED = "word = word[2:] || word[:1]"
OTHER_END = "ep0 = ep1, ep1 = ep0, nn0 = nn1, nn1 = nn0, nx0 = nx1, nx1 = nx0"
MIRROR = {
    "emb": ["UPDATE g.emb SET n = 2 - n"],
    "rotation": ["UPDATE g.rotation SET word = list_reverse(word)"],
    "boundary": ["UPDATE g.boundary SET word = list_reverse(word)"],
    "face": ["UPDATE g.face SET x = y, y = x"],
    "trees": [
        f"UPDATE g.{relation} SET mirrored = NOT mirrored"
        for relation in ("trail", "canon", "cbfs_edges", "cpath")
    ],
}


@pytest.mark.parametrize(
    "statements",
    [
        [statement for part in MIRROR.values() for statement in part],
        [f"UPDATE g.boundary SET {TURNED}", f"UPDATE g.rotation SET {TURNED} WHERE mirrored"],
        ["UPDATE g.emb SET n = (n + 2) % 3", f"UPDATE g.rotation SET {TURNED}"],
        ["UPDATE g.face SET f = 1000 - f", "UPDATE g.boundary SET f = 1000 - f"],
        [f"UPDATE g.line_label SET {OTHER_END}"],
        ["INSERT INTO g.spare VALUES (true, 50), (false, 50)"],
    ],
    ids=["mirror", "starts", "numbering", "face numbers", "ends", "spare beyond use"],
)
def test_free_choices_pass(prism, statements):
    assert check_after(prism, *statements).faults == ()


@pytest.mark.parametrize(
    ("statement", "relations"),
    [
        (MIRROR["face"][0], {"face"}),
        (MIRROR["trees"][1], {"canon"}),
        (f"UPDATE g.emb SET n = 2 - n WHERE v = {VERTEX}", {"emb"}),
        (f"UPDATE g.rotation SET {TURNED} WHERE v = {VERTEX} AND NOT mirrored", {"rotation"}),
        (f"UPDATE g.boundary SET f = 100 WHERE f = {LAST_FACE}", {"boundary"}),
        (f"UPDATE g.boundary SET f = {FIRST_FACE} WHERE f = {LAST_FACE}", {"boundary"}),
        (f"UPDATE g.face SET f = {FIRST_FACE} WHERE f = {LAST_FACE}", {"face"}),
        ("DELETE FROM g.emb", {"emb"}),
        ("DELETE FROM g.face", {"face"}),
        ("DELETE FROM g.boundary", {"boundary"}),
        (f"UPDATE g.line_label SET pre = nx0 WHERE id = {VERTEX}", {"line_label"}),
        (f"UPDATE g.line_label SET pre = -1 WHERE id = {VERTEX}", {"line_label"}),
        (f"UPDATE g.line_label SET ep0 = ep1 WHERE id = {VERTEX}", {"line_label"}),
        (f"UPDATE g.line_label SET ep0 = 77 WHERE id = {VERTEX}", {"line_label"}),
        (f"UPDATE g.line_label SET nx0 = pre WHERE id = {VERTEX}", {"line_label"}),
        (f"UPDATE g.line_label SET id = -1 WHERE id = {VERTEX}", {"line_label"}),
        ("DELETE FROM g.spare WHERE core", {"spare"}),
        ("DELETE FROM g.spare WHERE NOT core", {"spare"}),
        ("UPDATE g.spare SET number = -1 WHERE NOT core", {"spare"}),
        ("INSERT INTO g.spare SELECT false, max(pre) FROM g.line_label", {"spare"}),
        ("INSERT INTO g.spare SELECT true, max(ep0) FROM g.line_label", {"spare"}),
    ],
)
def test_other_changes_fail(prism, statement, relations):
    assert blamed(check_after(prism, statement)) == relations


def test_circular_lists_must_ascend(prism):
    renumbered = ", ".join(f"{column} = 7 - {column}" for column in ("pre", "nx0", "nx1"))
    assert blamed(check_after(prism, f"UPDATE g.line_label SET {renumbered}")) == {"line_label"}


def test_labels_of_a_graph_with_more_edges_fail(prism):
    assert "line_label" in blamed(
        check_after(prism, "DELETE FROM g.edge WHERE 'v0' IN (source, target)")
    )


def test_lost_numbers_are_counted_without_listing_them(prism):
    report = check_after(prism, "UPDATE g.line_label SET ep0 = ep0 + 2e9, ep1 = ep1 + 2e9")
    assert counts(report) == [("spare", 2_000_000_000, 0)]
