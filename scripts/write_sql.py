"""Write the install scripts in sql/. A test fails when they are out of date."""

from pathlib import Path

from dynfo.backends.duck.ddl import Blueprint, script
from dynfo.logic import Layout
from dynfo.programs import PROGRAMS, with_needs


def scripts() -> dict[str, str]:
    """With no driver to move a graph that grows, the plain name is the layout that scales."""
    endings = {Layout.VIEWS: ".sql", Layout.TABLES: ".tables.sql"}
    return {
        program + ending: script(Blueprint("g", with_needs([program]), layout))
        for program in PROGRAMS
        for layout, ending in endings.items()
    }


if __name__ == "__main__":
    for name, text in scripts().items():
        (Path(__file__).resolve().parents[1] / "sql" / name).write_text(text, "utf-8", newline="\n")
