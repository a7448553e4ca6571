"""All that decides the SQL of a graph, and the real names that go into its templates."""

from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256

from dynfo.backends.duck import shadowing
from dynfo.logic import Layout, Plan, Relation, Shape
from dynfo.logic.templates import render
from dynfo.programs import Stored, custom, following, lengths, plan_for

NAME_TYPES = {"text": "VARCHAR", "integer": "BIGINT", "auto": "VARCHAR"}
REFUSAL = Relation("refusal", "Never gets a row: a guard raises first.", "message VARCHAR")


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str | None) -> str:
    return "NULL" if text is None else "'" + text.replace("'", "''") + "'"


@dataclass(frozen=True)
class Followed:
    """A table of the user's, with the titles of its columns. `where` is SQL."""

    schema: str
    table: str
    source: str
    target: str
    weight: str | None
    where: str | None
    refuses_loops: bool = False  # as cycles; otherwise a row that is a loop is skipped

    @property
    def title(self) -> str:
        return self.table if self.schema == "main" else f"{self.schema}.{self.table}"

    def placeholders(self) -> dict[str, str]:
        table, where = identifier(self.table), self.where or "true"
        rows = qualified = f"{identifier(self.schema)}.{table}"
        if self.schema == "main":
            # A graph of format 2 may have a condition on rowid.
            rows = shadowing.in_main(table, "*, rowid" if "rowid" in where.lower() else "*")
            where = shadowing.without_main(where)
        columns = {"source": self.source, "target": self.target, "weight": self.weight or ""}
        weight = f"{table}.{identifier(self.weight or '')}"
        # A float stands for the decimal that it prints as. A direct cast makes 86.400002 of 86.4.
        exact = (
            f"CASE WHEN typeof({weight}) IN ('FLOAT', 'DOUBLE') "
            f"THEN TRY_CAST(CAST({weight} AS VARCHAR) AS {lengths.WEIGHT_TYPE}) "
            f"ELSE TRY_CAST({weight} AS {lengths.WEIGHT_TYPE}) END"
        )
        return {f"{role}_column": f"{table}.{identifier(c)}" for role, c in columns.items()} | {
            "exact_weight": exact,
            "followed": rows,
            "followed_table": qualified,
            "followed_title": literal(self.title),
            "counts": f"({where}\n)",  # It may end in a comment.
        }


@dataclass(frozen=True)
class Blueprint:
    """`names` is "auto" until the first vertex settles it. `own` are the user's programs."""

    schema: str
    programs: tuple[str, ...]
    layout: Layout
    names: str = "text"
    auto: bool = field(default=False, compare=False)
    weighted: bool = False
    directed: bool = False
    own: Stored = ()
    followed: Followed | None = None

    @cached_property
    def shape(self) -> Shape:
        return Shape(self.weighted, self.directed, self.followed is not None)

    @cached_property
    def plan(self) -> Plan:
        return plan_for(self.programs, self.layout, self.shape, self.own)

    @property
    def format(self) -> int:
        """What a release that knows format 1 could not keep true has format 2."""
        return 2 if self.shape != Shape() or self.own or self.layout is Layout.CELLS else 1

    @property
    def relations(self) -> tuple[Relation, ...]:
        return (REFUSAL, *self.plan.relations, *[following.DIFFERENCE] * self.shape.followed)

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
            "name_type": NAME_TYPES[self.names],
            "length_type": lengths.length_type(self.shape),
            "exact": "" if self.names == "integer" else ' COLLATE "binary"',
            **(self.followed.placeholders() if self.followed else {}),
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
