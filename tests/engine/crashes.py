"""Starting the process of `writer.py`, and checking the file that it leaves when it is stopped."""

import subprocess
import sys

import pytest

import dynfo
from tests.engine.support import ROOT, assert_right
from tests.engine.writer import graph_after

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and resource limits")


def start_writer(file, *arguments):
    command = [sys.executable, "-m", "tests.engine.writer", file, *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT)


def assert_holds_what_was_acknowledged(file, acknowledged):
    with dynfo.connect(file, read_only=True) as db:  # So that opening can mend nothing.
        g = db.graph("g")
        assert_right(g)
        stored = set(map(frozenset, g.to_networkx().edges))
    # The update in flight may have been committed, too.
    assert stored in [set(map(frozenset, graph_after(acknowledged + n).edges)) for n in (0, 1)]
