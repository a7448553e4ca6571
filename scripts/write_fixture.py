"""Write a small database with the current steps, for the test that later releases must open."""

import gzip
import tempfile
from hashlib import sha256
from itertools import product, starmap
from pathlib import Path

import networkx as nx

import dynfo
from dynfo.backends.duck.ddl import FORMAT_VERSION, revision
from dynfo.logic import Layout
from dynfo.programs import PROGRAMS

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "fixture.duckdb"
        with dynfo.connect(file) as db:
            db.create_graph("empty")
            db.create_graph("labels", nx.path_graph(4), maintain=[], enforce=["line_graph"])
            db.create_graph("mesh", nx.octahedral_graph(), maintain=["planar"], layout="views")
            roads = db.create_graph("roads", [("Bonn", "Köln")], maintain=["paths"])
            roads.add_edge("Köln", "Trier")
            roads.add_edge("Ulm", "Bonn")
            roads.remove_node("Ulm")
        tests = Path(__file__).resolve().parents[1] / "tests" / "engine"
        # No one plan has all steps: those that skip tiles are left out beside `planar`.
        plans = product((tuple(PROGRAMS), ("distances",)), Layout)
        steps = sha256("".join(starmap(revision, plans)).encode()).hexdigest()[:8]
        # Exclusive: the fixture of a release is never replaced.
        with (tests / f"format-{FORMAT_VERSION}-{steps}.duckdb.gz").open("xb") as fixture:
            fixture.write(gzip.compress(file.read_bytes(), mtime=0))
