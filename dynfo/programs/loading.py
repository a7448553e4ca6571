"""The released name of `importing`."""

from dynfo.programs.importing import resolve as resolve
