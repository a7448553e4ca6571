"""Refuse a graph that will not fit, before anything is built."""

import shutil
from pathlib import Path

from dynfo.backends.duck.blueprint import DuckBlueprint
from dynfo.backends.duck.session import Session
from dynfo.errors import TooLarge
from dynfo.logic import Layout
from dynfo.logic.tables import Edges
from dynfo.programs.limits import DEPARTED, shown_bytes, vertex_limit, wide_rows

_FILE_COMPRESSION = 4  # at the least, of the integers in these tables
_UNITS = {"KiB": 2**10, "MiB": 2**20, "GiB": 2**30, "TiB": 2**40, "PiB": 2**50}
_ALWAYS_FITS = 500  # vertices


def estimated_bytes(blueprint: DuckBlueprint, size: int, edges: Edges) -> float:
    """The size of the graph's rows, without compression."""
    programs = blueprint.plan.programs
    wide = 16 * wide_rows(programs, size) if blueprint.layout is Layout.TABLES else 0
    return wide + sum(p.estimate(size, edges, blueprint.shape) for p in programs if p.estimate)


def check_fits(
    session: Session, blueprint: DuckBlueprint, size: int, edges: Edges, departed: int = 0
) -> None:
    """`size` includes the `departed` names, which are no vertices now but keep their ids."""
    limit, cause = vertex_limit(blueprint.plan.programs, blueprint.layout)
    if size <= min(limit, _ALWAYS_FITS):
        return
    hint = f". {DEPARTED}" if departed else ""
    most, reason = vertex_limit(blueprint.plan.programs, Layout.VIEWS)
    if size > most:  # No other layout would take it either, so none is suggested.
        raise TooLarge(f"a graph of {size:,} vertices is too large: {reason}{hint}")
    estimate = estimated_bytes(blueprint, size, edges)
    if size > limit:
        raise TooLarge(
            f"a graph of {size:,} vertices is too large (up to {shown_bytes(estimate)}): "
            f"{cause}{hint}"
        )
    [(path, memory)] = session.rows(
        "SELECT path, current_setting('memory_limit') FROM duckdb_databases() "
        "WHERE database_name = current_database()"
    )
    if path:
        estimate /= _FILE_COMPRESSION
        room, where = shutil.disk_usage(Path(path).resolve().parent).free, "the disk has"
        advice = "free some space, or maintain fewer programs"
    else:
        amount, unit = memory.split()
        room, where = int(float(amount) * _UNITS.get(unit, 1)), "DuckDB's memory limit is"
        advice = "use a database file, or maintain fewer programs"
    if estimate > room:
        raise TooLarge(
            f"a graph of {size:,} vertices is too large: it needs about {shown_bytes(estimate)}, "
            f"and {where} {shown_bytes(room)}; {advice}"
        )
