"""Changing a schema behind the engine's back, and asking the oracle about it."""

from dynfo.oracle import check


def check_after(connection, *statements):
    """The report on the schema g after some statements, which are then undone."""
    connection.begin()
    try:
        for statement in statements:
            connection.execute(statement)
        return check(connection, "g")
    finally:
        connection.rollback()


def blamed(report):
    return {fault.relation for fault in report.faults}


def counts(report):
    return [(fault.relation, fault.missing, fault.extra) for fault in report.faults]
