"""The programs of a case: built in, by name; or a user's, as an object or as `module:NAME`."""

import sys
from collections.abc import Iterable

from dynfo.logic import Program
from dynfo.programs import PROGRAMS
from dynfo.programs.loading import resolve

Maintained = str | Program


def resolved(program: Maintained) -> Maintained:
    """The program in the form that `create_graph` takes."""
    return resolve(program) if isinstance(program, str) else program


def own_programs(programs: Iterable[Maintained]) -> list[Program]:
    """Those of the programs that a user wrote."""
    found = (program for program in map(resolved, programs) if isinstance(program, Program))
    return [program for program in found if PROGRAMS.get(program.name) is not program]


def name_of(program: Maintained) -> str:
    found = resolved(program)
    return found if isinstance(found, str) else found.name


def reference(program: Maintained) -> str:
    """How a replay file names the program: `module:NAME`, or its name if no module holds it."""
    if isinstance(program, str):
        return program
    for module, contents in list(sys.modules.items()):
        for name, value in list(getattr(contents, "__dict__", {}).items()):
            if value is program and module != "__main__":
                return f"{module}:{name}"
    return program.name
