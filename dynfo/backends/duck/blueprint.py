"""A blueprint with DuckDB's plan, and the real names that go into its templates."""

from dataclasses import dataclass, fields
from functools import cached_property
from hashlib import sha256

from dynfo.backends.blueprint import Blueprint, identifier, literal
from dynfo.backends.duck import bucketing, comparing, followed_rows, guards, shadowing, tuning
from dynfo.logic import Relation
from dynfo.logic.templates import render
from dynfo.programs import custom, lengths
from dynfo.programs.full_program import FullPlan
from dynfo.programs.states import DUE

NAME_TYPES = {"text": "VARCHAR", "integer": "BIGINT", "auto": "VARCHAR"}
REFUSAL = Relation("refusal", "Never gets a row: a guard raises first.", "message VARCHAR")


@dataclass(frozen=True)
class DuckBlueprint(Blueprint):
    @classmethod
    def of(cls, blueprint: Blueprint) -> "DuckBlueprint":
        return cls(*(getattr(blueprint, field.name) for field in fields(blueprint)))

    @cached_property
    def plan(self) -> FullPlan:
        return tuning.tuned_plan(self.programs, self.layout, self.shape, self.own)

    @property
    def relations(self) -> tuple[Relation, ...]:
        relations = (REFUSAL, DUE, *self.plan.relations)
        if not self.followed:
            return relations
        scratch = (bucketing.CHANGED, comparing.DIFFERENCE, guards.USER_TRIGGER)
        return (*relations, bucketing.COPY, bucketing.buckets(self.followed), *scratch)

    @property
    def follower(self) -> str:
        """How the names of its triggers on a followed table begin."""
        return f"dynfo_for_{sha256(self.schema.encode()).hexdigest()[:8]}"

    @cached_property
    def _special(self) -> dict[str, str]:
        quoted = ["order"]
        for program in map(custom.loads, self.own):
            quoted += [
                part.name for part in (*program.relations, *program.macros, *program.readers)
            ]
            quoted += [wide.relation.name for wide in program.wide]
        return {
            **{name: f"{identifier(self.schema)}.{identifier(name)}" for name in quoted},
            "inserted": "inserted",
            "deleted": "deleted",
            "graph": literal(self.schema),
            "refresh_statement": literal(
                f"INSERT INTO {identifier(self.schema)}.refresh DEFAULT VALUES"
            ),
            "name_type": NAME_TYPES[self.names],
            "weight_type": lengths.WEIGHT_TYPE,
            "length_type": lengths.length_type(self.shape),
            "exact": "" if self.names == "integer" else ' COLLATE "binary"',
            **(
                followed_rows.placeholders(self.followed, NAME_TYPES[self.names], self.schema)
                if self.followed
                else {}
            ),
        }

    def sql(self, template: str, **overrides: str) -> str:
        """Put in real names, with their schema: a trigger binds by its caller's search path."""
        special = self._special | overrides

        def resolve(name: str) -> str:
            if name.startswith("other."):
                relation = name.removeprefix("other.")
                return f"""query_table('"' || replace(other_graph, '"', '""') || '".{relation}')"""
            return special[name] if name in special else f"{identifier(self.schema)}.{name}"

        return shadowing.qualify_functions(render(template, resolve))
