"""A blueprint with what PostgreSQL stores for it, and the real names that go into its templates."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from hashlib import sha256
from typing import Self

from dynfo.backends.blueprint import Blueprint, identifier, literal
from dynfo.errors import InvalidInput
from dynfo.logic import Event, Layout, Relation
from dynfo.logic.templates import render
from dynfo.programs import custom, lengths, programs_for
from dynfo.programs.distances.cells.nesting import forced_leaf
from dynfo.programs.distances.relations import LEVEL
from dynfo.programs.full_program import lasting_ids
from dynfo.programs.lasting_ids import LastingIds

FORMAT_VERSION = 1
_ROOM = 10_000  # vertices
_LONGEST_NAME = 63  # bytes; PostgreSQL would cut a longer one short


@dataclass(frozen=True)
class PostgresBlueprint(Blueprint):
    """The driver sees UUIDs as text, so `names` says text for them."""

    has_uuids: bool = False
    enforced: tuple[str, ...] = ()

    @classmethod
    def of(cls, blueprint: Blueprint, enforced: tuple[str, ...] = ()) -> "PostgresBlueprint":
        """Raises InvalidInput for what this back end does not keep."""
        made = cls(*(getattr(blueprint, field.name) for field in fields(Blueprint)))
        if made.layout is Layout.TABLES:
            raise InvalidInput("PostgreSQL does not take the layout tables; use views or cells")
        for program in programs_for(made.programs, made.own):
            if not (program.runs_on_row_stores or custom.is_own(program)):
                raise InvalidInput(
                    f"PostgreSQL does not run the program {program.name}; use DuckDB"
                )
        if len(made.schema.encode()) > _LONGEST_NAME or made.schema.startswith("pg_"):
            raise InvalidInput(
                f"PostgreSQL takes no schema named {made.schema!r}: a name has at most "
                f"{_LONGEST_NAME} bytes, and does not begin with pg_"
            )
        return replace(made, auto=False, enforced=enforced).named(made.names)

    def sized(self, vertices: int) -> Self:
        """The cells keep this depth, as other sessions may be running functions written for it.
        So it leaves a small graph room to grow.
        """
        return super().sized(vertices if forced_leaf() else max(vertices, _ROOM))

    def named(self, names: str) -> "PostgresBlueprint":
        return replace(self, names="text" if names == "uuid" else names, has_uuids=names == "uuid")

    @property
    def stored_names(self) -> str:
        return "uuid" if self.has_uuids else self.names

    @cached_property
    def uses_claims(self) -> bool:
        """Whether writers lock vertices, and not the whole graph.

        That takes rules which read and write only the rows of the claimed vertices. The state of a
        class is one row for the whole graph, unless it is enforced and so never changes.
        """
        _, *programs = self.plan.programs
        is_local = (
            p.claims or (self.directed and LEVEL in p.relations) or p.name in self.enforced
            for p in programs
        )
        return bool(programs) and not self.own and all(is_local)

    @cached_property
    def lasting_ids(self) -> list[LastingIds]:
        return lasting_ids(self.plan.programs)

    def sequence_of(self, ids: LastingIds) -> str:
        return self.qualified(f"{ids.counter.name}_sequence")

    @property
    def has_level(self) -> bool:
        return LEVEL in self.plan.relations

    @property
    def can_rebuild(self) -> bool:
        """Only its steps can fill a relation that has no definition."""
        return not any(custom.is_own(p) and custom.unchecked(p) for p in self.plan.programs)

    @cached_property
    def recent(self) -> tuple[Relation, ...]:
        """The relations that describe the latest statement. Each session has its own rows."""
        steps = [step for event in Event for step in self.plan.steps[event]]
        forgotten = {step.target for step in steps if step.forgets}
        forgotten |= {ids.journal for ids in self.lasting_ids}
        own = {r for p in self.plan.programs if custom.is_own(p) for r in p.relations}
        return tuple(r for r in self.plan.relations if r in forgotten - own)

    @property
    def tag(self) -> str:
        """It tells this graph's triggers and settings from those of other graphs."""
        return f"dynfo_{sha256(self.schema.encode()).hexdigest()[:8]}"

    @cached_property
    def types(self) -> dict[str, str]:
        """The placeholders that stand for types, which both dialects spell alike."""
        return {
            "name_type": {"integer": "BIGINT", "uuid": "UUID"}.get(self.stored_names, "TEXT"),
            "length_type": lengths.length_type(self.shape),
            "weight_type": lengths.WEIGHT_TYPE,
        }

    @cached_property
    def texts(self) -> Mapping[str, str]:
        title = self.followed.title if self.followed else ""
        return self.types | {
            "exact": "",  # The lowering compares text exactly wherever that makes a difference.
            "graph": literal(self.schema),
            "followed_title": literal(title),
        }

    def qualified(self, name: str) -> str:
        return f"{identifier(self.schema)}.{identifier(name)}"

    def sql(self, template: str, **texts: object) -> str:
        """For a template that is PostgreSQL's own SQL. `texts` go in as they are."""
        given = {**self.texts, **{name: str(text) for name, text in texts.items()}}
        return render(template, lambda name: given[name] if name in given else self.qualified(name))


def dollar_quoted(text: str, word: str) -> str:
    """
    >>> dollar_quoted("it costs $a$", "a")
    '$a_$it costs $a$$a_$'
    """
    while f"${word}" in text:
        word += "_"
    return f"${word}${text}${word}$"
