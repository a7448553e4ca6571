"""Tables in binary files: Parquet through DuckDB, and Excel workbooks through openpyxl."""

import io
import re
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, time, timedelta
from functools import partial
from itertools import repeat
from pathlib import Path
from typing import Any

from dynfo.errors import DynfoError, InvalidInput
from dynfo.formats import limits
from dynfo.formats.columns import listed, pick
from dynfo.formats.damage import Altered, Uncomputed
from dynfo.formats.graph_data import GraphData
from dynfo.formats.objects import relation_graph
from dynfo.formats.source import Source
from dynfo.formats.table import Row, Table

_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_SHEET_ROWS = 2**20  # Excel's own limit. A file that claims more would be padded without end.


def read_parquet(source: Source) -> GraphData:
    import duckdb

    # A temporary copy works for pipes and gzip too, and its name cannot be a glob or a URL.
    with tempfile.TemporaryDirectory() as folder, duckdb.connect() as connection:
        path = Path(folder, "edges.parquet")
        path.write_bytes(source.data)
        try:
            relation = connection.read_parquet(str(path), hive_partitioning=False)
            limits.check_size(source.name, records=len(relation))
            return relation_graph(relation, source.options, "parquet")
        except (duckdb.Error, InvalidInput, UnicodeError) as error:
            raise source.error(str(error).replace(str(path), source.name)) from None


def sheet_table(source: Source) -> Table:
    try:
        import openpyxl
    except ImportError:
        raise source.error("reading xlsx needs openpyxl: pip install 'dynfo[xlsx]'") from None
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            limits.check_size(source.name, size=sum(part.file_size for part in archive.infolist()))
            sheets = (n for n in archive.namelist() if "worksheets/" in n)
            has_formulas = any(_FORMULA.search(archive.read(name)) for name in sheets)
            if "[Content_Types].xml" not in archive.namelist():
                raise source.error("this zip archive is no xlsx workbook; unpack it first")
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles it cannot read.
            book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
            # openpyxl gives either the stored values or the formulas, so both are opened.
            written = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True)
            sheets_rows = {
                sheet: partial(_sheet_rows, sheet, written[sheet.title] if has_formulas else None)
                for sheet in book.worksheets
            }
            rows = list(sheets_rows[_choose_sheet(source, sheets_rows)]())
    except DynfoError:
        raise
    except Exception as error:  # On a damaged workbook, openpyxl may raise any exception.
        raise source.error(f"this is not a readable xlsx workbook ({error!r})") from None
    return Table(source, "xlsx").fill(iter(rows))


def _choose_sheet(source: Source, rows: dict[Any, Any]) -> Any:
    sheets = list(rows)
    if source.options.sheet is not None:
        titles = [sheet.title for sheet in sheets]
        with source.located():
            return sheets[pick(titles, source.options.sheet, len(sheets), "sheet")]
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    tables = [s for s in visible if any(sum(map(bool, cells)) > 1 for _, cells in rows[s]())]
    if len(tables) > 1:
        choices = listed([sheet.title for sheet in tables])
        raise source.error(f"the sheets {choices} all hold tables; choose with sheet (--sheet)")
    return (tables or sheets)[0]


def _sheet_rows(sheet: Any, written: Any) -> Iterator[Row]:
    for view in filter(None, (sheet, written)):
        view.reset_dimensions()  # Some writers declare a wrong size, which would cut rows off.
    cells_seen = 0
    formulas = written.rows if written else repeat(())
    for line, stored, typed in zip(range(1, _SHEET_ROWS + 1), sheet.rows, formulas, strict=False):
        cells_seen += len(stored)
        limits.check_size(f"sheet {sheet.title!r}", size=cells_seen * 8)
        cells = [_cell_text(cell.value) for cell in stored]
        for i, cell in enumerate(typed):
            # A formula whose result is empty text is stored with the type "str".
            if cell.data_type == "f" and not cells[i] and stored[i].data_type == "n":
                cells[i] = Uncomputed(getattr(cell.value, "text", cell.value))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, date | time | timedelta):
        return Altered(value)
    if isinstance(value, int | float) and not abs(value) < 10**15:  # Excel keeps 15 digits.
        return Altered(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip()
