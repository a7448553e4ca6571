"""Steps that fill each program's relations again from `arc`, for an engine that has no driver."""

from dynfo.logic import Action, Kind, Shape, Step, fill
from dynfo.programs import acyclic, custom
from dynfo.programs.distances import search
from dynfo.programs.distances.relations import LEVEL
from dynfo.programs.full_program import FullProgram
from dynfo.programs.states import verdict


def fill_level(shape: Shape, roots: str) -> Step:
    select = search.from_roots(shape, roots)
    return Step(
        "fill_level", "A search from each root.", Action.INSERT, LEVEL, select, kind=Kind.BULK
    )


def _judge_cycles(shape: Shape) -> Step:
    select = f"""
        SELECT 'acyclic' AS name,
            CASE WHEN witness IS NULL THEN 'holds' ELSE 'violated' END AS state,
            CASE WHEN witness IS NOT NULL THEN '{acyclic.REASON}' END AS reason, witness
        FROM (
            {{cycle}}
        ) AS cycle
    """
    cycle = acyclic.a_cycle(shape, "true")
    return verdict("find_cycle", "Any edge may be on a cycle.", fill(select, cycle=cycle))


def after_level(program: FullProgram, shape: Shape) -> list[Step]:
    """Those of one program, once `level` is filled. A user's program needs its definitions."""
    if program.name == acyclic.PROGRAM.name:
        return [_judge_cycles(shape)]
    steps = []
    for relation in program.relations:
        if relation.name in program.definitions:
            query = custom.as_the_steps_see_it(custom.definitions(program)[relation.name], shape)
            steps += [
                Step(f"clear_{relation.name}", "", Action.CLEAR, relation),
                Step(f"define_{relation.name}", "", Action.INSERT, relation, query, kind=Kind.BULK),
            ]
    return steps
