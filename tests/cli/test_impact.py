"""The failure of a vertex, and the ranking. That of a link is in test_reading.py."""

from itertools import combinations

import duckdb
import networkx as nx

import dynfo

FAMILIES = nx.florentine_families_graph()
OLD = dict(nx.shortest_path_length(FAMILIES))


def changed_pairs(nodes=(), edges=()):
    new = dict(nx.shortest_path_length(nx.restricted_view(FAMILIES, nodes, edges)))
    pairs = {frozenset((a, b)): (OLD[a][b], new[a].get(b)) for a, b in combinations(new, 2)}
    return {pair: change for pair, change in pairs.items() if change[0] != change[1]}


def counts(pairs):
    lost = sum(new is None for _, new in pairs.values())
    return lost, len(pairs) - lost


def test_the_ranking_is_brute_force_and_shares_the_file_with_other_readers(run, families):
    with duckdb.connect("net.db", read_only=True):
        outcome = run("impact net.db --json")
        assert run("impact net.db Medici").code == run("draw net.db a.svg --critical").code == 0
    assert len(outcome.rows) == 20 and "Medici to Salviati" in outcome.err
    found = [row[2:] for row in outcome.rows]
    assert found == [counts(changed_pairs(edges=[row[:2]])) for row in outcome.rows]
    assert found == sorted(found, reverse=True)
    assert run("impact net.db --pairs").refused("needs a failure")


def test_a_vertex_fails(run, families):
    expected = changed_pairs(nodes=["Medici"])
    outcome = run("impact net.db Medici --pairs --json")
    assert {frozenset(row[:2]): row[2:] for row in outcome.rows} == expected
    assert "{} pairs lose their path; {} pairs".format(*counts(expected)) in outcome.err
    shown = run("impact net.db Medici --pairs", terminal=True).out
    assert f"and {len(expected) - 10} more" in shown
    table = run("impact net.db Medici --pairs --limit all", terminal=True).out.splitlines()[4:]
    changes = [expected[frozenset(line.split()[:2])] for line in table]
    growths = [99 if new is None else new - old for old, new in changes]
    assert len(growths) == len(expected) and growths == sorted(growths, reverse=True)


def test_lengths_in_cells_and_a_name_that_would_steer_the_terminal(run):
    run("load net.db - --weight --layout cells", 'a b 1.5\nb c 2\na c 7\nc "\\u001b[2J" 1\n')
    lines = run("impact net.db a b --csv").out.splitlines()
    assert lines[:2] == ["name,cut_off_from,further_from,extra_length", "a,0,3,7.5"]
    assert run("impact net.db a b --pairs").refused("cells")
    sentence = run("impact net.db --limit 0", terminal=True).out
    assert "\\x1b[2J" in sentence and "\x1b" not in sentence


def follow_links(run, flags=""):
    """A doubled line from a to b, and a single one from b to c."""
    with duckdb.connect("net.db") as connection:
        connection.execute("""
            CREATE TABLE links AS FROM (
                VALUES (1, 'a', 'b', 1, 'D7'), (2, 'b', 'a', 2, 'D8'), (3, 'b', 'c', 1, 'D7')
            ) AS given(id, source, target, km, duct);
            CREATE TABLE traffic AS SELECT 'c' AS source, 'a' AS target, 2.5 AS volume
        """)
    assert run(f"follow net.db links --weight km {flags}").code == 0


def test_rows_fail_by_a_column_or_a_condition(run):
    follow_links(run)
    ranked = run("impact net.db --by duct --json")
    assert ranked.rows == [("D7", 2, 1), ("D8", 0, 0)] and '"key"' in ranked.out
    assert ranked.err.startswith("The duct D7 matters most") and "--by" not in ranked.err
    assert run("impact net.db --by id --demand traffic --json").rows[:2] == [
        (3, 2.5, 0),
        (1, 0, 2.5),
    ]
    hit = run("impact net.db --where 'id = 1' --demand traffic --json")
    assert hit.rows == [("a", 0, 2.5, 1), ("c", 0, 2.5, 1)]
    assert "so nothing fails" in run("impact net.db --where 'id = 9'").err
    assert run("impact net.db --by dukt").refused("no column 'dukt'")
    assert run("impact net.db --demand trafic").refused("'trafic'")
    assert run("impact net.db a b --by id").refused("leave out the names")
    assert run("impact net.db a b --pairs --demand traffic").refused("leave out --demand")


def test_parallel_rows_that_count_as_one_link_are_pointed_out(run):
    follow_links(run)
    assert "1 edge stands for parallel rows of links" in run("impact net.db").err
    for line in ("impact net.db", "impact net.db b a", "draw net.db a.svg --critical"):
        assert "--by" in run(line).err
    assert "2 parallel rows" in run("draw net.db a.svg --impact a b").err
    for line in ("impact net.db b c", "impact net.db b", "draw net.db a.svg --critical --by id"):
        assert (run(line).code, run(line).err) == (0, "")


def test_the_shell_points_out_parallel_rows_to_a_reader_of_bridge(run):
    follow_links(run)
    for script in ("FROM g.bridge", """SELECT 'é' FROM "g"."Bridge";""", "USE g; FROM bridge"):
        outcome = run("shell net.db", script)
        assert outcome.code == 0 and outcome.err.count("1 edge stands for parallel rows") == 1
    others = "SELECT 'g.bridge' AS bridge; CREATE TABLE bridge (a INT); FROM bridge; FROM g.edge"
    assert run("shell net.db", others)[::2] == (0, "")


def test_the_two_ways_of_a_link_are_not_parallel(run):
    follow_links(run, "--directed")
    assert run("impact net.db").err == ""
    with dynfo.connect("net.db") as db:
        ways = [dynfo.Links("links"), dynfo.Links("links", source="target", target="source")]
        db.follow("g", ways, replace=True)
    assert "1 edge stands" in run("impact net.db").err
    assert run("impact net.db b c").err == ""


def test_pictures_of_rows(run, tmp_path):
    follow_links(run)
    texts = {
        "--where \"duct = 'D7'\"": ["If the rows where", "failed link", "gets longer"],
        "--critical --by duct --demand traffic": ["by duct", "D7", "volume cut off", "2.5"],
        "--where 'id = 1' --demand traffic": ["a volume of 2.5 goes further"],
        "--without b --demand traffic": ["A volume of 2.5 loses its path"],
        "--where 'id = 2'": ["Nobody is cut off"],
    }
    for flags, wanted in texts.items():
        assert run(f"draw net.db a.svg {flags}").code == 0
        picture = (tmp_path / "a.svg").read_text("utf-8")
        assert [text for text in wanted if text not in picture] == []
    assert run("draw net.db b.svg --by id").refused("--by goes with --critical")
    assert run("draw net.db b.svg --tree a --demand traffic").refused("--demand goes with")
    assert run("draw net.db b.svg --where 'dukt = 1'").refused("dukt")
    assert not (tmp_path / "b.svg").exists()
