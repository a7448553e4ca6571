"""Write the install scripts in sql/. A test fails when they are out of date."""

from pathlib import Path

from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.backends.duck.installation import script
from dynfo.logic import Layout
from dynfo.programs import PROGRAMS, fits, with_needs


def scripts() -> dict[str, str]:
    """With no driver to move a graph that grows, the plain name is the layout that scales."""
    endings = {Layout.VIEWS: ".sql", Layout.TABLES: ".tables.sql"}
    plain = {
        program + ending: script(DuckBlueprint("g", with_needs([program]), layout))
        for program in filter(fits, PROGRAMS)
        for layout, ending in endings.items()
    }
    distances, acyclic = with_needs(["distances"]), with_needs(["acyclic"])
    return plain | {
        "distances.weighted.sql": script(
            DuckBlueprint("g", distances, Layout.VIEWS, weighted=True)
        ),
        "distances.directed.sql": script(
            DuckBlueprint("g", distances, Layout.VIEWS, directed=True)
        ),
        "distances.weighted.directed.sql": script(
            DuckBlueprint("g", distances, Layout.VIEWS, weighted=True, directed=True)
        ),
        "acyclic.sql": script(
            DuckBlueprint("g", acyclic, Layout.VIEWS, directed=True), ("acyclic",)
        ),
    }


if __name__ == "__main__":
    for name, text in scripts().items():
        (Path(__file__).resolve().parents[1] / "sql" / name).write_text(text, "utf-8", newline="\n")
