"""The table `refresh`, which compares a graph with its sources and rebuilds it if they differ."""

from dynfo.backends.postgres import (
    following,
    locking,
    rebuilding,
    recent,
)
from dynfo.backends.postgres.blueprint import PostgresBlueprint
from dynfo.backends.postgres.functions import ENTRY, IN_BULK, Trigger, function
from dynfo.backends.postgres.rebuilding import SETTLE_VERTICES, wanted_edges
from dynfo.backends.postgres.stepping import Variables
from dynfo.backends.postgres.translating import Source
from dynfo.programs import following as rule
from dynfo.programs.universe.relations import edge

_RECOUNT = """
    DECLARE
        {variables}
    BEGIN
        {read_committed}
        LOCK TABLE {tables} IN SHARE MODE;
        PERFORM {_take_turn}();
        {guards}
        DELETE FROM {_support} WHERE true;
        INSERT INTO {_support} {counts};
        ANALYZE {_support};
        {list_vertices}
    END
"""
_LIST_VERTICES = """
    DELETE FROM {_listing} WHERE true;
    INSERT INTO {_listing} SELECT name, count(*) FROM {_listed} GROUP BY name;
"""
_DROP_UNNAMED = """
    DELETE FROM {vertex} WHERE name IN (
        SELECT name FROM {vertex}
        EXCEPT SELECT name FROM {_listing} WHERE rows > 0
        EXCEPT SELECT unnest(ARRAY[source, target]) FROM {edge}
    );
"""
# One query sees one state, so comparing takes no lock. It runs in a trigger, as the steps do.
_ON_REFRESH = """
    BEGIN
        IF TG_WHEN = 'AFTER' THEN DELETE FROM {refresh} WHERE true; RETURN NULL; END IF;
        IF (SELECT fault IS NOT NULL FROM {_fault}) THEN
            PERFORM {_attach}();
            NEW.rebuilds := true;
        END IF;
        IF NEW.rebuilds OR EXISTS ({differences}) THEN
            {start_anew}
            {recount}
            {rebuild}
            NEW.rebuilds := true;
        END IF;
        RETURN NEW;
    END
"""


def _row_counts(blueprint: PostgresBlueprint) -> str:
    rows = following.over_whole_tables(blueprint, rule.edge_of_each_row(blueprint.shape))
    key = "source, target, weight"
    return f"SELECT {key}, count(*) FROM ({rows}) AS rows GROUP BY {key}"


def _differences(blueprint: PostgresBlueprint) -> str:
    """It has a row unless the steps have seen every write."""
    columns = ", ".join(edge(blueprint.shape).column_names)
    if not blueprint.followed:
        ends = (
            "source, target"
            if blueprint.directed
            else "least(source, target), greatest(source, target)"
        )
        columns = columns.replace("source, target", ends)
        pairs = [(f"SELECT {columns} FROM {{edge}}", f"SELECT {columns} FROM {{_seen_edge}}")]
    else:
        pairs = [("{counts}", "SELECT * FROM {_support}")]
        pairs.append(
            (f"SELECT {columns} FROM {{wanted}} AS wanted", f"SELECT {columns} FROM {{edge}}")
        )
        if blueprint.followed.vertices:
            pairs.append(
                ("SELECT name, count(*) FROM {_listed} GROUP BY name", "SELECT * FROM {_listing}")
            )
    pairs.append(("SELECT name FROM {vertex}", "SELECT name FROM {_seen_vertex}"))
    tests = [
        f"SELECT 1 FROM (({a}) EXCEPT ({b})) AS only_here"
        for pair in pairs
        for a, b in (pair, pair[::-1])
    ]
    counts = _row_counts(blueprint) if blueprint.followed else ""
    return blueprint.sql(" UNION ALL ".join(tests), counts=counts, wanted=wanted_edges(blueprint))


def _recount(blueprint: PostgresBlueprint) -> str:
    followed = blueprint.followed
    assert followed is not None
    variables = Variables(blueprint)
    variables.stand_in("counted", Source(following.COUNTED, blueprint.qualified("_counted")))
    return function(
        blueprint,
        "{_recount}() RETURNS void",
        _RECOUNT,
        f"{ENTRY} {IN_BULK}",
        read_committed=locking.require_read_committed("loading a followed table"),
        tables=blueprint.sql("{_counted}, {_listed}" if followed.vertices else "{_counted}"),
        guards=variables.steps(
            rule.guards_of_rows(blueprint.shape, refuses_loops=followed.refuses_loops)
        ),
        counts=_row_counts(blueprint),
        list_vertices=blueprint.sql(_LIST_VERTICES) if followed.vertices else "",
        variables=variables.declarations(),
    )


def statements(blueprint: PostgresBlueprint) -> list[str]:
    """`INSERT INTO refresh DEFAULT VALUES` compares the graph with its sources, and catches up."""
    followed = blueprint.followed
    rebuild = "PERFORM {_rebuild}();"
    if followed and followed.vertices:
        rebuild = f"{'' if blueprint.can_rebuild else SETTLE_VERTICES}{rebuild}{_DROP_UNNAMED}"
    # Vertices that were added or deleted unseen come first. An unseen delete left their edges.
    vertices = """
        PERFORM {_take_turn}();
        PERFORM {_add_vertices}(ARRAY(SELECT unnest(ARRAY[source, target]) FROM {edge}));
        PERFORM {_set_vertices}(ARRAY(SELECT name FROM {vertex} UNION SELECT name FROM {universe}));
    """
    refresh = function(
        blueprint,
        "{_on_refresh}() RETURNS trigger",
        _ON_REFRESH,
        f"{ENTRY} {IN_BULK}",
        differences=_differences(blueprint),
        start_anew=recent.start_anew(blueprint),
        recount=blueprint.sql("PERFORM {_recount}();") if followed else "",
        rebuild=blueprint.sql(vertices) + blueprint.sql(rebuild),
    )
    # It is a table that keeps no row, as a view's trigger would not fire in a replica's session.
    table = blueprint.qualified("refresh")
    triggers = [
        Trigger("refresh", table, "BEFORE INSERT", "FOR EACH ROW", "_on_refresh"),
        Trigger("forget", table, "AFTER INSERT", "FOR EACH STATEMENT", "_on_refresh"),
    ]
    return [
        *rebuilding.functions(blueprint),
        *([_recount(blueprint)] if followed else []),
        refresh,
        blueprint.sql(
            "CREATE UNLOGGED TABLE IF NOT EXISTS {refresh} (rebuilds boolean DEFAULT false)"
        ),
        *(statement for trigger in triggers for statement in trigger.create(blueprint)),
    ]
