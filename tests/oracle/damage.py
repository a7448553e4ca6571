"""Changing a schema behind the engine's back, and asking the oracle about it."""

from dynfo.oracle import check


def check_after(connection, *statements):
    """The report on the schema g after some statements, which are then undone."""
    connection.begin()
    try:
        triggers = "SELECT trigger_name, table_name FROM duckdb_triggers() WHERE schema_name = 'g'"
        for trigger, table in connection.execute(triggers).fetchall():
            if any(f'g."{table}"' in statement for statement in statements):
                connection.execute(f'DROP TRIGGER "{trigger}" ON g."{table}"')
        for statement in statements:
            connection.execute(statement)
        return check(connection, "g")
    finally:
        connection.rollback()


def blamed(report):
    return {fault.relation for fault in report.faults}


def counts(report):
    return [(fault.relation, fault.missing, fault.extra) for fault in report.faults]
