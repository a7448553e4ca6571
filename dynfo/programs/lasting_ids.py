"""What a program tells the back ends if it gives out ids that must outlast a rebuild.

Such ids depend on the history of the graph, so they cannot be computed from its edges alone.
"""

from dataclasses import dataclass

from dynfo.logic import Macro, Relation, Step


@dataclass(frozen=True)
class LastingIds:
    # Rows (name, old_id, new_id), which the steps only add to. The back end empties it when a
    # statement begins, but not for the writes within that statement, nor within a driver's batch.
    journal: Relation
    # One row with the greatest id so far, and the macro that gives the id so many places after it.
    # An engine with concurrent writers puts a sequence in the place of both.
    counter: Relation
    fresh_id: Macro
    # Rows (name, id) that wait during a rebuild. A row of NULLs tells that they have been noted.
    former: Relation
    # These fill `former` unless it has rows: with the present ids, or those before the journal.
    remember: Step
    remember_start: Step
    # After a rebuild, these hand the former ids on, write the journal, and empty `former`.
    restore: tuple[Step, ...]
    # After several writes, these make the ids what one write with their net effect would have.
    # They do nothing unless the first has rows, and may be repeated.
    settle: tuple[Step, ...]
