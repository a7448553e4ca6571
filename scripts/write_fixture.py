"""Write a small database with the current steps, for the test that later releases must open."""

import gzip
import tempfile
from hashlib import sha256
from pathlib import Path

import networkx as nx

import dynfo
from dynfo.backends.duck.installation import FORMAT_VERSION
from examples.triangles import TRIANGLES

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
            db.create_graph("lineage", [(1, 2), (2, 3)], directed=True, enforce=["acyclic"])
            db.create_graph("region", nx.path_graph(9), layout="cells")
            db.sql("CREATE TABLE links AS SELECT 'Bonn' AS a, 'Köln' AS b, 27.5 AS km")
            db.follow("rail", "links", source="a", target="b", weight="km")
            db.create_graph("social", nx.complete_graph(4), maintain=[TRIANGLES])
            db.create_graph("ways", [(1, 2, 1.5), (2, 3, 2), (3, 1, 0)], weight=True, directed=True)
            db.sql("CREATE TABLE tree AS FROM (VALUES (1, 1), (2, 1)) AS t(id, parent_id)")
            tree = {"source": "id", "target": "parent_id", "directed": True}
            db.follow("org", "tree", **tree, enforce=["acyclic"])  # type: ignore[arg-type]
            db.sql("INSERT INTO links VALUES ('Köln', 'Aachen', 70)")
            revisions = [db.sql(f"SELECT revision FROM {name}.dynfo_graph") for name in db.graphs()]
            steps = sha256(repr([r.fetchall() for r in revisions]).encode()).hexdigest()[:8]
        tests = Path(__file__).resolve().parents[1] / "tests" / "engine"
        # Exclusive: the fixture of a release is never replaced.
        with (tests / f"format-{FORMAT_VERSION}-{steps}.duckdb.gz").open("xb") as fixture:
            fixture.write(gzip.compress(file.read_bytes(), mtime=0))
