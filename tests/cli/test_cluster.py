"""The command `cluster`."""


def test_it_lists_clusters_and_says_why_two_vertices_share_one(run):
    assert run("load net.db - --maintain clusters --layout views", "4 5\n1 2\n2 3\n").code == 0
    assert run("cluster net.db --json").rows == [
        (1, 2, 3),
        (2, 2, 3),
        (3, 2, 3),
        (4, 1, 2),
        (5, 1, 2),
    ]
    assert "2 clusters, and the largest is of size 3" in run("cluster net.db", terminal=True).out
    assert run("cluster net.db 5 --json").rows == [(4, 1, 2), (5, 1, 2)]
    assert run("cluster net.db 3 1 --json").rows == [(0, 3), (1, 2), (2, 1)]
    apart = run("cluster net.db 3 4")
    assert apart.code == 1 and "3 is in the cluster 2, and 4 in the cluster 1" in apart.out
    assert run("cluster net.db 9").refused("no vertex is named 9")
    assert run("cluster net.db 1 9").refused("no vertex is named 9")


def test_it_needs_the_program(run, families):
    assert run("cluster net.db").refused("--maintain clusters")
