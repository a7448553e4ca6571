"""Damaged files give a graph or our own error: no traceback, no hang, no runaway memory.

`pytest -m long tests/formats/test_fuzzing.py` goes on for FUZZ_SECONDS (600) from FUZZ_SEED (0).
"""

import contextlib
import itertools
import os
import random
import signal
import time

import pytest

from dynfo.errors import DynfoError
from dynfo.formats import ReadOptions, check_name, limits, load_all
from tests.formats.reading import as_file, stream

resource = pytest.importorskip("resource")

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
    ("edgelist", "a b {'weight': 2, 'c': [1]}\nb c {'weight': np.float64(0.5)}\n"),
    ("edgelist", "a x b y {}\nb y c z {}\n"),
    ("edgelist", '"from" "to"\n"1" 10 1e+05\n"2" 20 2.0\n'),
    ("edgelist", "20 101 102\n40 101 102\n60 102 103\n80 103 104\n"),
    ("edgelist", "add_edge a b 2.5\ndel_node a\nadd_edge b c 1\n"),
    ("edgelist", "a -> b\nb -> c\n"),
    ("csv", ",0,1\n0,a,b\n1,b,c\n"),
    ("csv", "Id,Label,Lat,Lon\n1,a,5.5,7\n2,b,6,8\n"),
    ("csv", "u;v;x1;y1;x2;y2;km\nK\udcf6ln;Ulm;1;2;3;4;2,5\n# 5;Ulm;1;2;3;4;1.000,5\n"),
    ("csv", "source,target,status,weight\na,b,added,1\na,b,removed,\n"),
    ("adjlist", "1 2 3 4\n2 3\n3 4\n4\n"),
    ("adjlist", "a: b, c\nb: c\nc:\n"),
    ("adjlist", "#\n# GMT Mon Jan  1 0\n#\n1 2\n2 {}\n3 {'weight': 1}\n2 0\n3 0\n"),
    ("matrix", ",p,q,r\np,0,1,0\nq,1,0,2.5\nr,0,2.5,0\n"),
    ("matrix", "0 1 0\n1 0 1\n0 1 0\n"),
    ("edge_index", "0 1 2 3\n1 2 3 0\n"),
    ("sif", "a pp b c\nb pd c\nd\n"),
    ("tgf", "1 a\n2 b\n#\n1 2 5\n"),
    ("mtx", "%%MatrixMarket matrix coordinate real symmetric\n%3 3 2\n2 1 0\n3 2 4\n"),
    ("dimacs", "p sp 2 2\nv 1 5 6\na 1 2 7\na 2 1 8\n"),
    (
        "gml",
        "graph [ directed 1 node [ id 1 name 5 graphics [ x 1 y 2 ] ] node [ id 2 pos 1 pos 2 ]\n"
        "edge [ source 1 target 2 value 3 ] ]",
    ),
    (
        "graphml",
        '<graphml><key id="w" attr.name="weight"><default>1</default></key><graph><node id="a">'
        '<data key="name">A<Geometry x="1" y="2"/><NodeLabel>L</NodeLabel></data></node>'
        '<node id="b"/><edge source="a" target="b" directed="true"><data key="w">2</data></edge>'
        "</graph></graphml>",
    ),
    ("tntp", "<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 2\n~ a b length ;\n1\t2\t4\t;\n2 3 5;\n"),
    ("csv", "source,target,cost,reverse_cost\n1,2,3,-1\n2,3,4,5\n"),
    ("csv", "op,source,target,oneway\n+,1,2,no\n-,2,3,-1\n"),
    ("csv", "child,parent,type\n1,,\n2,1,Undirected\n"),
    ("adjlist", "N=3\n1: 2 3 0\n2: 1 0\n3: 1 0\n"),
    ("graph6", ">>graph6<<C~\nDQc\n"),
    ("sparse6", ":Fa@x^\n"),
    ("planar_code", ">>planar_code<<\3\2\3\0\1\3\0\1\2\0\0\2\0\2\0\0\0\1\0\0\0"),
    ("off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n"),
    ("obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1/1 2 -1\n"),
]
PIECES = [
    *(bytes([byte]) for byte in b'\0\n\r\t ,;|"#%*[]<>\\-+019~:\xff'),
    *(b"", b"", b"\n\n", b"nan", b"1e999", b"9" * 12, b"9" * 5000, "²\xa0\ufeff".encode()),
    *(
        b"{}",
        b"{'",
        b":",
        b".0",
        b"e+05",
        b"del ",
        b" 0",
        b" 1",
        b"weight",
        b"source",
        "٣".encode(),
    ),
]


def mutated(content, rng):
    if rng.random() < 0.2:  # Rows in another order, some of them twice, and one from elsewhere.
        rows = content.splitlines() + ascii(rng.choice(SEEDS)[1])[1:-1].encode().split(b"\\n")[:1]
        content = b"\n".join(rng.choices(rows, k=rng.randint(1, 7)))
    for _ in range(rng.randint(0, 4)):
        start = rng.randrange(len(content) + 1)
        end = start + rng.choice([0, 0, 1, 1, 2, 6, 1000])
        copy = content[rng.randrange(len(content) + 1) :][:12]
        content = content[:start] + rng.choice([*PIECES, copy, copy]) + content[end:]
    return content


def random_options(format, rng):
    shape = [{}, {}, {"format": format}, {"header": True}, {"source": 2, "target": 3}]
    extra = [{}, {}, {}, {"label": "name"}, {"names": "integer"}, {"header": False}]
    rare = [{"format": rng.choice(SEEDS)[0]}, {"delimiter": ";"}, {"encoding": "cp1251"}]
    chosen = rng.choice(shape) | rng.choice(extra + rare * (rng.random() < 0.3))
    return chosen | {
        "weight": rng.choice([None, None, None, True, True, 3, "weight"]),
        "directed": rng.random() < 0.3,
    }


def check(content, options, window):
    """How many graphs the content holds. Each must be well formed."""
    graphs = 0
    with contextlib.suppress(DynfoError):
        for data in load_all(as_file(content), ReadOptions(**options)):
            graphs += 1
            assert len({check_name(name) for name in data.names[:99]}) == len(data.names[:99])
            assert len(set(map(type, data.names))) <= 1
            assert ((data.edges >= 0) & (data.edges < len(data.names))).all()
            key = tuple if options["directed"] else frozenset
            assert len({key(e) for e in data.edges.tolist() if e[0] != e[1]}) == len(data.edges)
            assert data.coordinates is None or len(data.coordinates) == len(data.names)
            if options["weight"]:
                assert data.weights.shape == (len(data.edges),)
                assert ((data.weights >= 0) & (data.weights <= 10**18)).all()
            assert set(data.report.warnings()) <= set(data.report.notes())
    with contextlib.suppress(DynfoError):
        for update in stream(content, window, **options).updates:
            assert check_name(update.source) != update.target
            weighs = options["weight"] and update.insert and update.target is not None
            assert (update.weight is not None) == bool(weighs)
    return graphs


@pytest.fixture
def fuzz(monkeypatch):
    """A function that tries one damaged file, and fails on a hang or on a leap in memory."""
    monkeypatch.setattr(limits, "MAX_VERTICES", 100_000)  # Up to the limit, memory is granted.

    def hang(*_):
        pytest.fail("the reader hangs")

    def peak():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss

    def attempt(format, seed, rng):
        content = mutated(seed.encode(errors="surrogateescape"), rng)
        options, window, before = random_options(format, rng), rng.choice([None, 2]), peak()
        signal.setitimer(signal.ITIMER_VIRTUAL, 5)
        try:
            graphs = check(content, options, window)
            assert peak() < 1.5 * before
        except BaseException as error:
            error.add_note(f"{content!r} with {options} and the window {window}")
            raise
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        return graphs

    previous = signal.signal(signal.SIGVTALRM, hang)
    yield attempt
    signal.signal(signal.SIGVTALRM, previous)


@pytest.mark.parametrize("rounds", [30, pytest.param(400, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("format", "seed"), SEEDS, ids=[format for format, _ in SEEDS])
def test_damaged_files_give_a_graph_or_our_own_error(fuzz, format, seed, rounds):
    rng = random.Random(f"{seed!a} {rounds}")
    assert sum(fuzz(format, seed, rng) for _ in range(rounds))


@pytest.mark.parametrize(
    "piece", ["<!", "/**/", "(,)", "{'", " {'a': [", "# a\nb\n", "-", "a:", '" ']
)
def test_long_repeats_do_not_hang(fuzz, piece):
    fuzz("edgelist", piece * 20_000 + "}", random.Random(0))


@pytest.mark.long
def test_fuzzing_for_minutes(fuzz):
    rng = random.Random(int(os.environ.get("FUZZ_SEED", "0")))
    end = time.monotonic() + int(os.environ.get("FUZZ_SECONDS", "600"))
    rounds = itertools.takewhile(lambda _: time.monotonic() < end, itertools.cycle(SEEDS))
    found = [fuzz(format, seed, rng) for format, seed in rounds]
    print(f"{len(found):,} files held {sum(found):,} graphs")
    assert any(found)
