"""The order in which a large graph's `vertex`, `edge` and `universe` are written.

They have no indexes. But a scan skips each row group whose range cannot hold what it looks for, so
in the right order a lookup by name reads one group and not the table.
"""

from math import isqrt

_ROW_GROUP = 122_880


def by_name(column: str, rows: int) -> str:
    """The clause for a table of this many rows. A small one keeps the order of its input."""
    return f" ORDER BY {column}" if rows > 2 * _ROW_GROUP else ""


def of_universe(size: int) -> str:
    """Bands of ids, each in order of name. A lookup by id reads a band, and one by name a row
    group of each band. The second is about twice as common.
    """
    groups = size // _ROW_GROUP
    return f" ORDER BY id // {isqrt(2 * groups) * _ROW_GROUP}, name" if groups > 1 else ""
