"""Colours, and how names and numbers are written."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Okabe and Ito's colours, which stay apart under colour blindness.
BLUE, RED, ORANGE, GREEN = "#0072b2", "#d55e00", "#e69f00", "#009e73"
COLOURS = (BLUE, ORANGE, GREEN, RED, "#cc79a7", "#56b4e9", "#8c6d31", "#7b68b5")
INK, SLATE, GREY, PALE = "#1f2933", "#66727f", "#aab3bd", "#e4e8ec"

_LABEL_LENGTH = 24


def label(name: object) -> str:
    """A name as it is drawn: short, and without the control characters that SVG cannot hold."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(name))
    return text if len(text) <= _LABEL_LENGTH else text[: _LABEL_LENGTH - 1] + "…"


def number(value: float) -> str:
    """A number with at most six decimal places, the precision of weights.

    >>> number(1200.0), number(0.1 + 0.2)
    ('1,200', '0.3')
    """
    return f"{value:,}" if isinstance(value, int) else f"{value:,.6f}".rstrip("0").rstrip(".")


def shade(palette: str, share: float) -> Any:
    from matplotlib import colormaps

    return colormaps[palette](float(share))


def text_style(**style: Any) -> dict[str, Any]:
    """Matplotlib's options for plain text, in which a dollar sign starts no formula."""
    return {"color": INK, "parse_math": False, "usetex": False} | style


@contextmanager
def missing_glyphs_allowed() -> Iterator[None]:
    """Missing glyphs are harmless when measuring, and in SVG, which uses the viewer's fonts."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
        yield


def size_in_points(artist: Any) -> complex:
    """The artist's width and height, as a complex number."""
    with missing_glyphs_allowed():
        box = artist.get_window_extent(artist.figure.canvas.get_renderer())
    return complex(box.width, box.height) * 72 / float(artist.figure.dpi)
