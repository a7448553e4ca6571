"""Programs that users write: checked, stored as text, and completed by their definitions."""

from dynfo.programs.custom.adopting import (
    adopted,
    as_the_steps_see_it,
    definitions,
    invariants,
    unchecked,
)
from dynfo.programs.custom.storing import dumps, is_own, loads
from dynfo.programs.custom.vetting import beyond_first_order, vet, vet_plan

__all__ = [
    "adopted",
    "as_the_steps_see_it",
    "beyond_first_order",
    "definitions",
    "dumps",
    "invariants",
    "is_own",
    "loads",
    "unchecked",
    "vet",
    "vet_plan",
]
