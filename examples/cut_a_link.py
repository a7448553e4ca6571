"""Load a network, cut a link, print what changed, and check every relation.

The network is that of marriages between Florentine families, from Padgett and Ansell, "Robust
Action and the Rise of the Medici, 1400-1434", as networkx bundles it.
"""

from pathlib import Path

import dynfo

with dynfo.connect() as db:
    g = db.create_graph("florence", Path(__file__).with_name("florentine.csv"), maintain=["paths"])
    print(f"Loaded {g.number_of_nodes()} families and {g.number_of_edges()} marriages.")
    print("Before:", g.shortest_path("Ginori", "Pazzi"))

    changes = sorted(g.remove_edge("Medici", "Albizzi") or [])
    print(f"Cutting Medici - Albizzi changes {len(changes)} distances:")
    for source, target, old, new in changes:
        print(f"  {source} to {target}: {old} -> {new}")
    print("After:", g.shortest_path("Ginori", "Pazzi"))

    report = g.check()
    print("Check:", report)
    raise SystemExit(0 if report.ok else 1)
