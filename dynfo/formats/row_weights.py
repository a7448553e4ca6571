"""The weight in a row of text, for edge lists and update streams alike."""

from collections.abc import Callable, Sequence

from dynfo.formats.columns import cell_at
from dynfo.formats.names import shown
from dynfo.formats.table import Table
from dynfo.formats.weights import Cell, Edge, Weights, ambiguous_point, is_weight, text_weights


def weight_reader(table: Table, column: int) -> Callable[[int, list[str]], Cell]:
    """The function that takes the weight from a row, given its line number and its cells.

    It refuses a weight that the delimiter may have cut in two, as in `1 250`, `2,5` or `12 km`.
    Titles, or a column named with `weight`, say that the cell is the whole weight.
    """
    rows = [cells for cells in table.sample_cells() if len(cells) > column]
    shortest = min(map(len, rows), default=0)
    same_suffix = len({tuple(cells[column + 1 : column + 2]) for cells in rows}) == 1
    is_settled = table.options.weight is not True or table.titles or table.konect_tags

    def row_weight(line: int, cells: list[str]) -> Cell:
        if not is_settled and len(cells) > column + 1:
            weight, following = cells[column : column + 2]
            joined = weight + table.delimiter + following
            may_be_digits = len(cells) > shortest and weight.isdigit() and is_weight(joined)
            may_be_unit = table.is_spaced and following[:1].isalpha() and not same_suffix
            if table.delimiter and (may_be_digits or may_be_unit):
                raise table.error(
                    f"{shown(joined)} may be one weight; write it as a plain number, or, if the "
                    f"weight is {shown(weight)}, give weight={column + 1} (--weight {column + 1})",
                    line,
                )
        return line, cell_at(cells, column)

    return row_weight


def table_weights(table: Table, cells: Sequence[Cell], edge: Callable[[int], Edge]) -> Weights:
    """The exact values of a table's weights. `edge` gives the ends of a record, for an error."""
    texts, decimal_comma = {text for _, text in cells}, table.delimiter == ";"
    if table.delimiter and (text := ambiguous_point(texts, decimal_comma)):
        note = f"Read the point in weights such as {shown(text)} as a decimal point."
        table.report.warn(f"{note} If it groups thousands, remove it.")
    return text_weights(table.source, cells, edge, decimal_comma)
