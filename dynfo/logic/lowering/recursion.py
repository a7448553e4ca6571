"""Recursive CTEs in PostgreSQL, which has no USING KEY and allows less in a recursive term."""

from collections.abc import Callable

from sqlglot import exp

from dynfo.logic import fill, parsing
from dynfo.logic.lowering import CannotLower
from dynfo.logic.lowering.expanding import is_known

# The state is one row: all that is known, and the rows that the last round improved.
_SEARCH = """
    WITH RECURSIVE dynfo_state(known, front) AS (
        SELECT array_agg({row}), array_agg({row})
        FROM (SELECT {key}, min("l") AS "l" FROM ({seed}) AS seed({names}) GROUP BY {key}) AS best
        UNION ALL
        SELECT later.known, later.front
        FROM dynfo_state AS earlier, LATERAL (
            WITH {frontier} AS (SELECT * FROM unnest(earlier.front) AS front({columns}))
            SELECT array_agg({row}) AS known, array_agg({row}) FILTER (WHERE is_better) AS front
            FROM (
                SELECT {key}, min("l") AS "l",
                    coalesce(min("l") < min("l") FILTER (WHERE is_old), true) AS is_better
                FROM (
                    SELECT *, true AS is_old FROM unnest(earlier.known) AS known({columns})
                    UNION ALL
                    SELECT *, false FROM ({round}) AS offer
                ) AS ways
                GROUP BY {key}
            ) AS best
        ) AS later
        WHERE earlier.front IS NOT NULL
    )
    SELECT found.*
    FROM (SELECT known FROM dynfo_state WHERE front IS NULL) AS last,
        unnest(known) AS found({columns})
"""


def as_sql(node: exp.Expr) -> str:
    return node.sql("postgres", identify=True, comments=False)


def key_of(cte: exp.CTE) -> list[str]:
    """The key of a search that keeps the least l for each of its values. Other CTEs have none."""
    names = [column.name for column in cte.args.get("key_expressions") or ()]
    if names and names[-1] != parsing.LEAST:
        raise CannotLower(f"{cte.alias} has USING KEY without min(l), which only DuckDB can run")
    return names[:-1]


def restate(cte: exp.CTE, type_name: Callable[[exp.DataType], str]) -> None:
    union, key = cte.this.unnest(), key_of(cte)
    if not (isinstance(union, exp.Union) and cte.parent and cte.parent.args.get("recursive")):
        return
    seed, later = union.this.unnest(), union.expression
    if f'"{cte.alias}"' not in as_sql(later):
        return
    names = [f'"{name}"' for name in cte.alias_column_names or seed.named_selects]
    kinds = [type_name(c.type) if is_known(c.type) else None for c in seed.selects]
    typed = [f"CAST({n} AS {kind})" if kind else n for n, kind in zip(names, kinds, strict=True)]
    parts = {"names": ", ".join(names), "frontier": f'"{cte.alias}"'}
    if key:
        parts |= {"key": ", ".join(f'"{name}"' for name in key), "row": f"ROW({', '.join(typed)})"}
        parts["columns"] = ", ".join(f"{n} {kind}" for n, kind in zip(names, kinds, strict=True))
        template = _SEARCH
    else:
        # Through a CTE of its own, the term may read the rows twice and may aggregate them.
        parts |= {"typed": ", ".join(typed), "all": "" if union.args.get("distinct") else " ALL"}
        template = """
            SELECT {typed} FROM ({seed}) AS seed({names})
            UNION{all}
            SELECT {typed}
            FROM (WITH {frontier} AS (SELECT * FROM {frontier}) {round}) AS later({names})
        """
    before, _, rest = fill(template, **parts).partition("{seed}")
    between, _, after = rest.partition("{round}")
    round_ = f"SELECT * FROM ({as_sql(later)}) AS round"
    cte.set("this", exp.Var(this=f"{before}{as_sql(union.this)}{between}{round_}{after}"))
    cte.set("key_expressions", None)
    cte.args["alias"].set("columns", [exp.to_identifier(name.strip('"')) for name in names])
