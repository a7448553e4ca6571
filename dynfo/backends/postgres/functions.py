"""The text that creates a function or a trigger of a graph."""

from typing import NamedTuple

from dynfo.backends.blueprint import identifier
from dynfo.backends.postgres.blueprint import PostgresBlueprint, dollar_quoted

# Nothing in a caller's search path or in pg_temp can stand in for a name, and a backslash in a
# title stays text.
AS_OWNER = (
    "SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET jit = off "
    "SET standard_conforming_strings = on"
)
# A cached plan must stay good while a table grows, so it uses indexes even on a small one. A bitmap
# scan marks no dead index entry, and would slow down between two vacuums.
BY_INDEX = (
    "SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET enable_bitmapscan = off "
    "SET enable_mergejoin = off SET enable_nestloop = on"
)
IN_BULK = (
    "SET plan_cache_mode = force_custom_plan SET enable_seqscan = on SET enable_bitmapscan = on "
    "SET enable_mergejoin = on"
)
# The other functions are called from one of these, and inherit its settings.
ENTRY = (
    f"{AS_OWNER} {BY_INDEX} SET work_mem = '64MB' SET extra_float_digits = 1 SET row_security = off"
)


class Trigger(NamedTuple):
    """`event` is as in "AFTER INSERT". `rest` follows the table, and ends before EXECUTE."""

    name: str
    table: str  # quoted
    event: str
    rest: str
    function: str

    def around_table(self, blueprint: PostgresBlueprint) -> list[tuple[str, str]]:
        """The statements that create it, each as the text before and after the table's name.

        ENABLE TRIGGER does not bring back ALWAYS, so a trigger that was disabled shows it.
        """
        name, call = identifier(self.name), f"EXECUTE FUNCTION {blueprint.qualified(self.function)}"
        return [
            (f"CREATE OR REPLACE TRIGGER {name} {self.event} ON ", f" {self.rest} {call}()"),
            ("ALTER TABLE ", f" ENABLE ALWAYS TRIGGER {name}"),
        ]

    def create(self, blueprint: PostgresBlueprint) -> list[str]:
        return [self.table.join(parts) for parts in self.around_table(blueprint)]


def function(
    blueprint: PostgresBlueprint, head: str, body: str, settings: str = "", **texts: object
) -> str:
    """`head` and `body` are templates. The head has the name, the parameters and the result."""
    code = dollar_quoted(f"\n{blueprint.sql(body, **texts)}\n", "body")
    signature = blueprint.sql(head, **texts)
    return f"CREATE OR REPLACE FUNCTION {signature} LANGUAGE plpgsql {settings} AS {code}"


_IS_REPLICA = "pg_catalog.current_setting('session_replication_role') = 'replica'"
_TRANSITIONS = {
    "INSERT": "NEW TABLE AS dynfo_new",
    "UPDATE": "OLD TABLE AS dynfo_old NEW TABLE AS dynfo_new",
    "DELETE": "OLD TABLE AS dynfo_old",
}


def watching(blueprint: PostgresBlueprint, table: str, handler: str) -> list[Trigger]:
    """The triggers that hand every change of a table to one function."""
    each = "FOR EACH STATEMENT"
    triggers = {
        "begin": (
            "BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE",
            f"{each} WHEN (pg_catalog.pg_trigger_depth() = 0)",
        ),
        **{
            verb.lower(): (f"AFTER {verb}", f"REFERENCING {rows} {each} WHEN (NOT {_IS_REPLICA})")
            for verb, rows in _TRANSITIONS.items()
        },
        "truncate": ("BEFORE TRUNCATE", each),
        # A logical subscriber fires no statement trigger for the rows that it applies.
        "replica": ("AFTER INSERT OR UPDATE OR DELETE", f"FOR EACH ROW WHEN ({_IS_REPLICA})"),
        # It never fires. PostgreSQL lets no table with such a trigger become a partition.
        "whole": (
            "AFTER INSERT",
            f"REFERENCING {_TRANSITIONS['INSERT']} FOR EACH ROW WHEN (false)",
        ),
    }
    return [
        Trigger(f"{blueprint.tag}_{name}", table, *parts, "_begin" if name == "begin" else handler)
        for name, parts in triggers.items()
    ]
