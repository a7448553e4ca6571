"""Imports a user's program that a command line names as `module:NAME`."""

import sys
from importlib import import_module
from pathlib import Path

from dynfo.errors import InvalidInput
from dynfo.logic import Program


def resolve(name: str) -> str | Program:
    """`module:NAME` is imported, from the current folder too. Any other name stays as it is."""
    module, colon, attribute = name.rpartition(":")
    if not colon:
        return name
    if not all(part.isidentifier() for part in (*module.split("."), attribute)):
        raise InvalidInput(f"a program of your own is given as module:NAME, not {name!r}")
    sys.path.append(folder := str(Path.cwd()))
    try:
        found = getattr(import_module(module), attribute, None)
    except Exception as error:  # The module is the user's, and may raise anything.
        raise InvalidInput(f"cannot import the module {module}: {error!r}") from error
    finally:
        sys.path.remove(folder)
    if not isinstance(found, Program):
        raise InvalidInput(f"the module {module} has no Program named {attribute}")
    return found
