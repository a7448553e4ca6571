"""Tables with one row for each vertex and its parent, in which a root has no parent."""

from collections.abc import Sequence

from dynfo.formats.columns import title_words
from dynfo.formats.graph_data import counted
from dynfo.formats.names import is_missing, shown
from dynfo.formats.options import ReadOptions


def parent_end(
    titles: Sequence[str], columns: Sequence[Sequence[object]], options: ReadOptions
) -> int | None:
    """Which of the two ends, 0 or 1, holds the parents, if the table has roots.

    The other end must name each vertex once. The parents must be titled so, or named by an option.
    """
    for end in (1, 0):
        parents, children = columns[end], columns[1 - end]
        is_parent = options.source is not None or "parent" in title_words(titles[end])
        if is_parent and not set(map(type, parents)) <= {int, str}:  # Else none can be missing.
            has_roots = any(map(is_missing, parents)) and not any(map(is_missing, children))
            if has_roots and len(set(map(str, children))) == len(children):
                return end
    return None


def roots_note(count: int, title: str) -> str:
    return f"Made no edge for {counted(count, 'root')}, where {shown(title)} is empty."
