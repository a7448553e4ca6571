import contextlib
import gzip
import itertools
import random
import time
import tracemalloc

import numpy as np
import pytest

from dynfo.errors import DynfoError, TooLarge
from dynfo.formats import ReadOptions, check_name, limits, load, load_all
from tests.formats.reading import as_file, read, stream

BILLION = 10**9


@pytest.mark.parametrize(
    ("format", "content"),
    [
        ("mtx", f"{BILLION} {BILLION} 1\n1 2"),
        ("mtx", f"5 5 {BILLION}\n1 2"),
        ("mtx", "%%MatrixMarket matrix array real general\n3000 3000\n1"),
        ("dimacs", f"p edge {BILLION} 0"),
        ("metis", f"{BILLION} 0"),
        ("metis", f"2 1 10 {BILLION}\n1 2"),
        ("pajek", f"*Vertices {BILLION}"),
        ("off", f"OFF\n{BILLION} 1 0"),
        ("off", "OFF\n4000000 1 0"),
        ("graph6", "~~?~~~~~"),
        ("graph6", "~~??A???"),
        ("sparse6", ":~~?~~~~~"),
        ("planar_code", b"\0\xff\xff\1\0"),
    ],
)
def test_a_declared_size_costs_no_memory(format, content):
    tracemalloc.start()
    try:
        with pytest.raises(DynfoError):
            read(content, format=format)
        assert tracemalloc.get_traced_memory()[1] < 2 * 2**20
    finally:
        tracemalloc.stop()


def test_size_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10_000)
    monkeypatch.setattr(limits, "MAX_RECORDS", 100)
    path = tmp_path / "big.txt"
    path.write_text("1 2\n" * 5000)
    for source in (path, as_file(path.read_bytes()), as_file(gzip.compress(path.read_bytes()))):
        with pytest.raises(TooLarge, match="20,000 bytes, and the limit is 10,000"):
            load(source)
    for source in (itertools.repeat((1, 2)), as_file("1 2\n" * 101)):
        with pytest.raises(TooLarge, match="101 edge records"):
            load(source)
    assert load([(1, 2)] * 100).report.records == 100


SEEDS = [
    ("edgelist", '% bip x\n# from to\n1 2 0.5\n"a b" 3 1\n3 1 2\n'),
    ("edgelist", "3 2\n1 2 5\n2 3 6\n"),
    ("edgelist", '+ a "b c"\n- a\nA 1 2\n'),
    ("edgelist", "% sym\n1 2 +1 5\n1 2 -1 4\n"),
    ("csv", 'Title\nid,source,target,time\n1,"a,b",c,2024-01-02\n2,c,d,5\n'),
    ("tsv", "op\tfrom\tto\ninsert\t1\t2\ndelete\t1\t2\n"),
    ("mtx", "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1\n2 3 1\n"),
    ("mtx", "%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n"),
    ("dimacs", "c x\np edge 3 2\ne 1 2\ne 2 3\n"),
    ("metis", "3 2 11\n1 2 5\n1 1 5 3 5\n1 2 5\n"),
    ("pajek", '*Vertices 2\n1 "a b"\n2 c\n*Arcs\n1 2 1\n*Edgeslist\n1 2\n*Matrix\n0 1\n1 0\n'),
    ("gml", 'graph [ node [ id 1 label "&#65;" ] node [ id 2 ] edge [ source 1 target 2 ] ]'),
    (
        "graphml",
        '<?xml version="1.0" encoding="ascii"?><graphml><graph><node id="a"/><node id="b"/>'
        '<edge source="a" target="b"/></graph></graphml>',
    ),
    ("graph6", ">>graph6<<C~\nDQc\n"),
    ("sparse6", ":Fa@x^\n"),
    ("planar_code", ">>planar_code<<\3\2\3\0\1\3\0\1\2\0\0\2\0\2\0\0\0\1\0\0\0"),
    ("off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n"),
    ("obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1/1 2 -1\n"),
]
PIECES = [
    *(bytes([byte]) for byte in b'\0\n\r\t ,;|"#%*[]<>\\-+019~:\xff'),
    *(b"", b"", b"\n\n", b"nan", b"1e999", b"9" * 12, b"9" * 5000, "²\xa0\ufeff".encode()),
]


def mutated(content, rng):
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(content) + 1)
        end = start + rng.choice([0, 0, 1, 1, 2, 6, 1000])
        copy = content[rng.randrange(len(content) + 1) :][:12]
        content = content[:start] + rng.choice([*PIECES, copy, copy]) + content[end:]
    return content


@pytest.mark.parametrize("rounds", [300, pytest.param(10_000, marks=pytest.mark.long)])
@pytest.mark.parametrize(("format", "seed"), SEEDS, ids=[format for format, _ in SEEDS])
def test_damaged_files_give_a_graph_or_our_own_error(format, seed, rounds):
    rng = random.Random(seed)
    graphs = 0
    for _ in range(rounds):
        content = mutated(seed.encode(), rng)
        options = rng.choice([{}, {"format": format}, {"header": True}, {"source": 2, "target": 3}])
        started = time.process_time()
        with contextlib.suppress(DynfoError):
            for data in load_all(as_file(content), ReadOptions(**options)):
                graphs += 1
                assert len({check_name(name) for name in data.names[:99]}) == len(data.names[:99])
                assert len(set(map(type, data.names))) <= 1
                assert ((data.edges >= 0) & (data.edges < len(data.names))).all()
                assert len({frozenset(e) for e in data.edges.tolist() if e[0] != e[1]}) == len(
                    data.edges
                )
        with contextlib.suppress(DynfoError):
            for update in stream(content, rng.choice([None, 2]), **options).updates:
                assert check_name(update.source) != update.target
        assert time.process_time() - started < 3, content
    assert graphs


@pytest.mark.long
def test_a_million_edges_load_in_seconds():
    edges = np.random.default_rng(0).integers(0, 200_000, (10**6, 2)).tolist()
    content = "".join(f"{a} {b}\n" for a, b in edges)
    started = time.process_time()
    data = read(content)
    assert time.process_time() - started < 10
    assert len(data.edges) == len({frozenset(edge) for edge in edges if edge[0] != edge[1]})
