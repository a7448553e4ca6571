"""A whole picture, with its title, caption, panels and legend, and how it is saved."""

import io
import os
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from dynfo.draw.layouts import Places, corners
from dynfo.draw.panel import Panel, View
from dynfo.draw.style import INK, SLATE, missing_glyphs_allowed, size_in_points, text_style
from dynfo.errors import InvalidInput

# The metadata to write for each format. Without a date, a picture is the same bytes each time.
_FORMATS = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_DPI = 130
# Lengths are in points. A position or a size is a complex number, across + up * 1j.
_BORDER, _FOOTER, _ROW = 12, 36, 13  # the margin, the room for the legend, and a row of the table

Table = Sequence[Sequence[str]]


def file_format(file: str | os.PathLike[str]) -> str:
    suffix = Path(file).suffix.lower().removeprefix(".")
    if suffix not in _FORMATS:
        raise InvalidInput(f"a picture's name ends in .png, .svg or .pdf; got {os.fspath(file)!r}")
    return suffix


class Picture:
    """A matplotlib `figure` that shows itself in a notebook. pyplot does not manage it.

    `places` decides only the size and shape of a panel. `panels` is how many will stand side by
    side, `zoomed` says that they show a part of the graph, and `table` goes below them.
    """

    def __init__(
        self,
        title: str,
        caption: str,
        places: Places,
        panels: int = 1,
        *,
        zoomed: bool = False,
        table: Table = (),
    ) -> None:
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.figure import Figure

        width = 460 if len(places) <= 30 else 580 if len(places) <= 300 else 790
        width = 620 if zoomed else round(width * panels**-0.35)
        low, high = corners(places.values())
        span = high - low + 0.12 * (abs(high - low) or 1) * (1 + 1j)
        flattest, tallest = (0.6, 0.72) if zoomed else (0.3, 0.85)
        height = width * min(max(span.imag / span.real, flattest), tallest)
        self.panel_size = complex(width, round(height))
        self._width = (width + _BORDER) * panels + _BORDER
        self.figure = Figure(figsize=(self._width / 72, 1), dpi=_DPI, facecolor="white")
        FigureCanvasAgg(self.figure)
        texts = [self._wrapped(title, size=12, weight="bold"), self._wrapped(caption, size=9)]
        heights = [size_in_points(text).imag + 6 for text in texts]
        self._footer = _FOOTER + _ROW * len(table) + (8 if table else 0)
        self._height = round(self._footer + height + 20 * (panels - 1) + sum(heights) + _BORDER)
        self.figure.set_figheight(self._height / 72)
        for text, down in zip(texts, (10, 10 + heights[0]), strict=True):
            text.set_position((_BORDER / self._width, 1 - down / self._height))
        self._next_corner = complex(_BORDER, self._footer)
        if table:
            self._write_table(table)

    def _write_table(self, table: Table) -> None:
        """Centre a table below the panel. Its second column is text, and the others are numbers."""
        columns = [
            [
                self.figure.text(0, 0, cell, **text_style(size=8.5, color=INK if row else SLATE))
                for row, cell in enumerate(column)
            ]
            for column in zip(*table, strict=True)
        ]
        widths = [max(size_in_points(cell).real for cell in column) + 16 for column in columns]
        shrink = min(1, (self._width - _BORDER) / sum(widths))
        left = (self._width - shrink * (sum(widths) - 16)) / 2
        for place, (column, width) in enumerate(zip(columns, widths, strict=True)):
            x = left if place == 1 else left + shrink * (width - 16)
            for row, cell in enumerate(column, 1):
                cell.set(x=x / self._width, y=(self._footer - 4 - _ROW * row) / self._height)
                cell.set(ha="left" if place == 1 else "right", size=8.5 * shrink)
            left += shrink * width

    def _wrapped(self, words: str, **style: Any) -> Any:
        """Add a text to the figure, broken into lines that fit its width."""
        text, lines = self.figure.text(0, 0, "", va="top", **text_style(**style)), [""]
        for word in words.split():
            text.set_text(f"{lines[-1]} {word}".strip())
            if lines[-1] and size_in_points(text).real > self._width - 2 * _BORDER:
                lines.append(word)
            else:
                lines[-1] = text.get_text()
        text.set_text("\n".join(lines))
        return text

    def _axes(self, corner: complex, size: complex) -> Any:
        across, up = self._width, self._height
        return self.figure.add_axes(
            (corner.real / across, corner.imag / up, size.real / across, size.imag / up)
        )

    def panel(self, places: Places, title: str = "", view: View | None = None) -> Panel:
        """Add the next panel from the left. It shows all `places`, unless `view` is given."""
        size = self.panel_size
        axes = self._axes(self._next_corner, size)
        self._next_corner += size.real + _BORDER
        axes.set_title(title, pad=6, **text_style(size=10, weight="bold"))
        return Panel(axes, size, places, view or View.around(places.values(), size))

    def inset(self, places: Places, corner: complex, size: complex) -> Panel:
        """Add a small panel on top of the first one, with its lower left at `corner`."""
        axes = self._axes(complex(_BORDER, self._footer) + corner, size)
        panel = Panel(axes, size, places, View.around(places.values(), size, 7 + 7j))
        panel.border()
        return panel

    def legend(self, *entries: tuple[str, Any, str]) -> None:
        """Each entry is a text, a colour and a mark: "o" or "X" for a vertex, or a line's style."""
        from matplotlib.lines import Line2D

        keys = [
            Line2D([], [], color=colour, marker=mark, linestyle="", ms=8, mec=INK, mew=0.6)
            if mark in ("o", "X")
            else Line2D([], [], color=colour, linestyle=mark, lw=2.2)  # type: ignore[arg-type]
            for _, colour, mark in entries
        ]
        texts = [text for text, _, _ in entries]
        for columns in range(len(keys), 0, -1):
            legend = self.figure.legend(
                keys, texts, loc="lower center", ncols=columns, frameon=False, fontsize=8.5
            )
            for text in legend.get_texts():
                text.set(**text_style())
            if columns == 1 or size_in_points(legend).real < self._width:
                return
            legend.remove()

    def save(self, file: str | os.PathLike[str]) -> None:
        """Write a PNG, SVG or PDF file, as its name says."""
        Path(file).write_bytes(self._rendered(file_format(file)))

    def _repr_svg_(self) -> str:
        return self._rendered("svg").decode()

    def _rendered(self, format: str) -> bytes:
        from matplotlib import rc_context

        output = io.BytesIO()
        with (
            rc_context({"svg.fonttype": "none", "svg.hashsalt": "dynfo"}),
            missing_glyphs_allowed() if format == "svg" else nullcontext(),
        ):
            self.figure.savefig(output, format=format, dpi=_DPI, metadata=_FORMATS[format])
        return output.getvalue()
