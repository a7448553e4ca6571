import pytest

from dynfo.errors import FormatError, TooLarge
from tests.formats.reading import pairs, read, weighted

HEADING = "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t;\n"
NETWORK = (
    "<NUMBER OF ZONES> 2\n<NUMBER OF NODES> 4\t\t\n<FIRST THRU NODE> 1\n<NUMBER OF LINKS> 2\n"
    f"<END OF METADATA>\n\n{HEADING}\t1\t2\t500\t1.5\t7\t;\n\t2\t3\t600\t4\t9;\n"
)


@pytest.mark.parametrize(
    "text",
    [
        NETWORK,
        NETWORK.replace("\t", " "),
        NETWORK.replace(";", ""),
        NETWORK.replace(HEADING, ""),
        NETWORK.replace(HEADING, "~ \tInit node \tTerm node \tCapacity \tLength (ft)\tTime\t;\n"),
        NETWORK.replace("\t500", "\t"),
        f"~ A made-up town\n{NETWORK}~ 3 4 1 1 1 ;\n",
    ],
)
def test_links_are_arcs_and_every_declared_node_is_a_vertex(text):
    data = read(text, weight=True, directed=True)
    assert (data.report.format, data.names) == ("tntp", [1, 2, 3, 4])
    assert (weighted(data), data.report.warnings()) == ({(1, 2): 1.5, (2, 3): 4}, [])


def test_any_column_can_be_the_weight():
    for text in (NETWORK, NETWORK.replace("free_flow_time", "Free Flow Time ")):
        assert weighted(read(text, weight="free_flow_time")) == {(1, 2): 7, (2, 3): 9}


def test_nodes_may_be_numbered_freely():
    data = read(NETWORK.replace("\t3\t", "\t7003\t"))
    assert (data.names, pairs(data)) == ([1, 2, 7003], [(1, 2), (2, 7003)])


def test_zones_and_ignored_directions_get_a_warning():
    warnings = " ".join(read(NETWORK.replace("NODE> 1", "NODE> 3")).report.warnings())
    assert "Nodes below 3 are zones" in warnings
    assert "directions were ignored" in warnings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (NETWORK.replace("LINKS> 2", "LINKS> 3"), "line 4: 3 links are declared"),
        (NETWORK.replace("\t4\t9", ""), "line 9: expected a link of 5 values"),
        (NETWORK.replace("NODES> 4", "NODES> many"), "line 2: expected a count"),
        ("<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n2 : 6.0;", "table of trips"),
    ],
)
def test_damage_is_named(text, cause):
    with pytest.raises(FormatError, match=cause):
        read(text)


def test_a_declared_size_is_checked_first():
    with pytest.raises(TooLarge):
        read(NETWORK.replace("NODES> 4", "NODES> 4000000000"))
