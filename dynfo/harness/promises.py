"""When a statement must leave a program decided.

The oracle accepts `stale` at any time, so steps that always gave up would pass it.
"""

from dynfo.harness import model
from dynfo.harness.case import REFRESH
from dynfo.harness.clients import Action
from dynfo.programs.states import Status


def must_decide(status: Status, action: Action) -> bool:
    """Whether a program in `status` may not be stale after the action."""
    if not action.sql or action.ops == (REFRESH,):
        return True
    return action.is_direct and PROMISES[status.program](status, action)


def lacks_witness(status: Status, action: Action) -> bool:
    """The steps cannot find a Beineke graph, but precomputation must."""
    is_owed = status.program == "line_graph" and action.ops == (REFRESH,)
    return is_owed and status.state == "violated" and not status.witness


def _planar(status: Status, action: Action) -> bool:
    before, after = action.before, action.after
    come, gone = model.edges_only_in(after, before), model.edges_only_in(before, after)
    if len(after) < len(before) or action.sql.startswith("UPDATE"):
        return False
    if status.holds and len(come + gone) == 1:
        return True
    crossed = status.state == "violated" and (status.reason or "").startswith("not planar")
    if gone:
        return status.state == "violated" and not crossed
    if not come:
        return len(after) > len(before)
    if crossed and len(after) == len(before):
        return True
    # One edge cannot mend a vertex of low degree, nor a cut that holds one of its ends.
    ends = come[0] if len(come) == 1 else ()
    return any(after.degree(end) < 3 or end in (status.witness or ()) for end in ends)


def _line_graph(status: Status, action: Action) -> bool:
    before, after = action.before, action.after
    changed = model.edges_only_in(after, before) + model.edges_only_in(before, after)
    if status.holds:
        is_star = not changed or bool(set(changed[0]).intersection(*changed))
        return is_star and len(after) - len(before) <= 2
    witness = status.witness
    if not witness:
        return status.state == "violated" and not changed and len(after) >= len(before)
    return witness <= set(after) and not any(witness.issuperset(edge) for edge in changed)


PROMISES = {"planar": _planar, "line_graph": _line_graph}
