"""Steps as statements of PL/pgSQL.

A scratch relation is a variable, so it costs no write, no vacuum and no temporary table, and
writers never see each other's. A step whose input is empty is skipped.
"""

from collections.abc import Iterable

from dynfo.backends.blueprint import identifier, literal
from dynfo.backends.postgres import errors, translating
from dynfo.backends.postgres.blueprint import PostgresBlueprint
from dynfo.backends.postgres.translating import Source
from dynfo.logic import Action, Relation, Step
from dynfo.logic.lowering.idleness import Condition
from dynfo.programs.universe.relations import STATE

# A generic plan takes an array for ten rows. Past this many, a step is planned for its input.
_FEW_ROWS = 300
PLAN_GENERICALLY = "PERFORM set_config('plan_cache_mode', 'force_generic_plan', true);"
_PLAN_FOR_INPUT = "PERFORM set_config('plan_cache_mode', 'force_custom_plan', true);"
# A variable has no index and no statistics. Where the planner guesses one row, as it does within a
# recursion, a nested loop would take quadratic time.
_WITHOUT_LOOPS = """PERFORM set_config('enable_nestloop', 'off', true);
{}
PERFORM set_config('enable_nestloop', 'on', true);"""


def row_type(blueprint: PostgresBlueprint, relation: Relation) -> str:
    return blueprint.qualified(f"_row_{relation.name}")


def when(condition: Condition, statements: str) -> str:
    if isinstance(condition, bool):
        return statements if condition else ""
    return f"IF {condition} THEN\n{statements}\nEND IF;"


class Variables:
    """The relations that one function keeps in variables, and its steps over them."""

    def __init__(self, blueprint: PostgresBlueprint, *, in_bulk: bool = False) -> None:
        self._blueprint, self._in_bulk = blueprint, in_bulk
        self._relations: dict[str, Relation] = {}
        self._single: set[str] = set()
        self._filled: set[str] = set()
        self._used: set[str] = set()
        self._stand_ins: dict[str, Source] = {}

    def declare(self, name: str, relation: Relation, *, is_single: bool = False) -> None:
        """A single row is no array, so that its columns can be the keys of index scans."""
        self._relations[name] = relation
        if is_single:
            self._single.add(name)

    def stand_in(self, name: str, source: Source) -> None:
        self._stand_ins[name] = source

    def fill(self, name: str) -> str:
        """The variable of a relation, which later steps then take to be filled."""
        self._filled.add(name)
        self._used.add(name)
        return identifier(f"dynfo {name}")

    def _flag(self, name: str) -> str:
        return identifier(f"dynfo has {name}")

    def declarations(self) -> str:
        lines = []
        for name in sorted(self._used):
            variable, kind = (
                identifier(f"dynfo {name}"),
                row_type(self._blueprint, self._relations[name]),
            )
            if name in self._single:
                lines.append(f"{variable} {kind}; {self._flag(name)} boolean := false;")
            else:
                lines.append(f"{variable} {kind}[] := '{{}}';")
        return "\n".join(
            ['"dynfo refusal" record; "dynfo state changed" boolean := false;', *lines]
        )

    def set_single(self, name: str, row: str) -> str:
        return f"{self.fill(name)} := ROW({row}); {self._flag(name)} := true;"

    def clear(self, names: Iterable[str]) -> str:
        statements = [
            f"{self._flag(name)} := false;"
            if name in self._single
            else f"{self.fill(name)} := '{{}}';"
            for name in names
            if name in self._filled
        ]
        self._filled.difference_update(names)
        return " ".join(statements)

    def _source(self, name: str) -> Source:
        relation, variable = self._relations[name], identifier(f"dynfo {name}")
        if name not in self._filled:
            columns = translating.types_of(self._blueprint, relation).items()
            nulls = ", ".join(f"CAST(NULL AS {kind}) AS {column}" for column, kind in columns)
            return Source(relation, f"(SELECT {nulls} WHERE false)", False)
        if name not in self._single:
            return Source(relation, f"unnest({variable})", f"cardinality({variable}) > 0")
        titles = translating.types_of(self._blueprint, relation)
        values = ", ".join(f"{variable}.{title} AS {title}" for title in titles)
        return Source(relation, f"(SELECT {values} WHERE {self._flag(name)})", self._flag(name))

    def query(
        self, subject: str, template: str, *, without_loops: bool = False
    ) -> translating.Query:
        sources = {name: self._source(name) for name in self._relations} | self._stand_ins
        return translating.cte_by_cte(
            self._blueprint, subject, template, sources, without_loops=without_loops
        )

    def steps(self, steps: Iterable[Step]) -> str:
        return "\n".join(filter(None, map(self._step, steps)))

    def _step(self, step: Step) -> str:
        target = step.target
        if any(target == ids.counter for ids in self._blueprint.lasting_ids):
            return ""  # A sequence counts for itself.
        if step.action is Action.CLEAR:
            assert target is not None
            if target.name in self._relations:
                return self.clear([target.name])
            return f"DELETE FROM {self._blueprint.qualified(target.name)} WHERE true;"
        query = self.query(f"the step {step.name}", step.select, without_loops=step.joins_in_memory)
        if query.may_have_rows is False:
            return ""
        if target is None:
            statement = _refusal(step, query.sql)
        elif target.name in self._relations:
            statement = self._assignment(step, target, query.sql)
        else:
            statement = self._write(step, target, query.sql)
        if step.joins_in_memory or (self._in_bulk and not query.reads_tables):
            statement = _WITHOUT_LOOPS.format(statement)
        return f"-- {step.name}\n{when(query.may_have_rows, statement)}"

    def _cast(self, target: Relation, select: str) -> tuple[str, str]:
        """The rows of a query with the target's types, column by position: SELECT and FROM."""
        types = translating.types_of(self._blueprint, target)
        values = ", ".join(f"CAST(step.{column} AS {kind})" for column, kind in types.items())
        return values, f"({select}) AS step({', '.join(types)})"

    def _write(self, step: Step, target: Relation, select: str) -> str:
        table, types = (
            self._blueprint.qualified(target.name),
            translating.types_of(self._blueprint, target),
        )
        if step.action is Action.INSERT:
            values, rows = self._cast(target, select)
            return f"INSERT INTO {table} ({', '.join(types)}) SELECT {values} FROM {rows};"
        if step.action is Action.DELETE:
            return f"DELETE FROM {table} AS kept USING ({select}) AS step WHERE {_match(step)};"
        sets = ", ".join(f"{c} = CAST(step.{c} AS {types[c]})" for c in map(_column, step.sets))
        update = f"UPDATE {table} AS kept SET {sets} FROM ({select}) AS step WHERE {_match(step)};"
        noted = '\n"dynfo state changed" := "dynfo state changed" OR FOUND;'
        return update + noted if target == STATE else update

    def _assignment(self, step: Step, target: Relation, select: str) -> str:
        name, old = target.name, self._source(target.name)
        types = translating.types_of(self._blueprint, target)
        if step.action is Action.INSERT:
            values, rows = self._cast(target, select)
        elif step.action is Action.DELETE:
            values = ", ".join(f"kept.{column}" for column in types)
            matching = f"SELECT FROM ({select}) AS step WHERE {_match(step)}"
            rows = f"{old.sql} AS kept WHERE NOT EXISTS ({matching})"
        else:
            sets = [*map(_column, step.sets)]
            values = ", ".join(
                f"CASE WHEN step.dynfo_found THEN CAST(step.{c} AS {kind}) ELSE kept.{c} END"
                if c in sets
                else f"kept.{c}"
                for c, kind in types.items()
            )
            found = f"SELECT *, true AS dynfo_found FROM ({select}) AS step"
            if step.on:
                keys = ", ".join(map(_column, step.on))
                found = found.replace("SELECT", f"SELECT DISTINCT ON ({keys})", 1)
            found += "" if step.on else " LIMIT 1"
            rows = f"{old.sql} AS kept LEFT JOIN ({found}) AS step ON {_match(step)}"
        if step.action is not Action.INSERT and old.has_rows is False:
            return "NULL;"
        variable = self.fill(name)
        if name in self._single:
            return f"SELECT {values} INTO {variable} FROM {rows}; {self._flag(name)} := FOUND;"
        distinct = "DISTINCT " if target.distinct else ""
        row = f"CAST(ROW({values}) AS {row_type(self._blueprint, target)})"
        array = f"ARRAY(SELECT {distinct}{row} FROM {rows})"
        if step.action is Action.INSERT and old.has_rows is not False:
            array = f"{variable} || {array}"
        return f"{variable} := {array};\n{replan_if_long(variable)}"


def replan_if_long(array: str) -> str:
    return f"IF cardinality({array}) > {_FEW_ROWS} THEN {_PLAN_FOR_INPUT} END IF;"


def _column(name: str) -> str:
    return identifier(name.strip('"').lower())


def _match(step: Step) -> str:
    tests = [
        'kept.ctid = step."rowid"'
        if name == "rowid"
        else f"kept.{_column(name)} = step.{_column(name)}"
        for name in step.on
    ]
    return " AND ".join(tests) or "true"


def _refusal(step: Step, select: str) -> str:
    message = '"dynfo refusal".message'
    if step.has_witness:
        message += f' || {literal(errors.WITNESS_MARK)} || to_json("dynfo refusal".witness)'
    return f'FOR "dynfo refusal" IN {select} LOOP\n{errors.raising(step.error, message)}\nEND LOOP;'
