"""A relation that one query defines, kept as a view or as a table according to the layout."""

from dataclasses import dataclass

from dynfo.logic.model import Action, Relation, Step, View
from dynfo.logic.templates import fill


@dataclass(frozen=True)
class Derived:
    """A relation that is a first-order query over the stored relations.

    As a view it is `select` itself. As a table it is rewritten for just the keys that an update
    touched: `{touched}` in `select` marks the join that narrows it to them, and `key` gives the
    expression for each key column there.
    """

    relation: Relation
    select: str
    key: dict[str, str]

    def view(self) -> View:
        return View(self.relation.name, self.relation.means, fill(self.select, touched=""))

    def rewrite(self, keys: str) -> tuple[Step, Step]:
        """The steps that bring the table up to date for the distinct keys that `keys` selects."""
        match = " AND ".join(f"touched.{column} = {value}" for column, value in self.key.items())
        join = fill("JOIN (\n    {keys}\n) AS touched ON {match}", keys=keys, match=match)
        name = self.relation.name
        return (
            Step(
                name=f"retract_{name}",
                means=f"Delete the rows of {name} whose key the update touched.",
                action=Action.DELETE,
                target=self.relation,
                on=tuple(self.key),
                select=keys,
            ),
            Step(
                name=f"derive_{name}",
                means=f"Compute {name} from its definition, for the touched keys alone.",
                action=Action.INSERT,
                target=self.relation,
                select=fill(self.select, touched=join),
            ),
        )
