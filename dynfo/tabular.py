"""Results that show as a small table in a notebook, and turn into data frames."""

from collections.abc import Iterator, Sequence
from html import escape
from importlib import import_module
from itertools import islice
from typing import Any

from dynfo.errors import InvalidInput

_ROWS_SHOWN = 10


class Tabular:
    """A base class for results. A subclass sets `columns`, and iterates over its rows."""

    columns: Sequence[str]

    def __iter__(self) -> Iterator[Sequence[Any]]:
        raise NotImplementedError

    def __len__(self) -> int:
        raise NotImplementedError

    def to_pandas(self) -> Any:
        pandas = _library("pandas")
        # pandas.array keeps integers from becoming floats when a value is missing.
        return pandas.DataFrame({c: pandas.array(v) for c, v in self._by_column().items()})

    def to_polars(self) -> Any:
        return _library("polars").DataFrame(self._by_column())

    def to_arrow(self) -> Any:
        return _library("pyarrow").table(self._by_column())

    def _by_column(self) -> dict[str, list[Any]]:
        values = [list(column) for column in zip(*self, strict=True)] or [[] for _ in self.columns]
        for column in values:
            if float in set(map(type, column)):
                column[:] = [value if value is None else float(value) for value in column]
        return dict(zip(self.columns, values, strict=True))

    def _repr_html_(self) -> str:
        def row(tag: str, cells: Sequence[Any]) -> str:
            texts = ("" if cell is None else escape(str(cell)) for cell in cells)
            return f"<tr>{''.join(f'<{tag}>{text}</{tag}>' for text in texts)}</tr>"

        body = "".join(row("td", cells) for cells in islice(self, _ROWS_SHOWN))
        rest = len(self) - _ROWS_SHOWN
        return (
            f"<table><caption>{escape(str(self))}</caption>"
            f"<thead>{row('th', self.columns)}</thead><tbody>{body}</tbody></table>"
        ) + (f"<p>and {rest:,} more</p>" if rest > 0 else "")


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InvalidInput(f"this needs {name}: pip install {name}") from None
