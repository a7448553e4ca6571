"""The steps that write the changed pairs to `level`."""

from dynfo.logic import Action, Shape, Step
from dynfo.programs.distances.relations import LEVEL, changed_pairs

# Each direction is a step of its own, because the keys of one direction lie close together.
DIRECTIONS = {"forward": "v, x", "backward": "x AS v, v AS x"}

MOVE = tuple(
    Step(
        name=f"move_{direction}",
        means="Write the distances that changed.",
        action=Action.UPDATE,
        target=LEVEL,
        on=("v", "x"),
        sets=("l",),
        select=f"SELECT {pair}, l FROM {{_delta}} WHERE old_l IS NOT NULL AND l IS NOT NULL",
    )
    for direction, pair in DIRECTIONS.items()
)

SPLIT = tuple(
    Step(
        name=f"split_{direction}",
        means="A pair with no path has no row.",
        action=Action.DELETE,
        target=LEVEL,
        on=("v", "x"),
        select=f"SELECT {pair} FROM {{_delta}} WHERE l IS NULL",
    )
    for direction, pair in DIRECTIONS.items()
)


def join(shape: Shape) -> Step:
    return Step(
        name="join_components",
        means="A pair that had no path gets its rows.",
        action=Action.INSERT,
        target=LEVEL,
        select=changed_pairs(shape, "{_delta} WHERE old_l IS NULL", ", l"),
    )
