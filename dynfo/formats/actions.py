"""Finds the column of a stream that says whether a row inserts or deletes.

A column that may mark rows as deletions is either read, or the file is refused.
"""

import re
from collections.abc import Collection
from typing import NamedTuple

from dynfo.formats import columns
from dynfo.formats.columns import ACTION_WORDS, WEIGHT_WORDS, cell_at, is_number, title_words
from dynfo.formats.names import shown
from dynfo.formats.profiles import Column, Kind, kind_of
from dynfo.formats.table import Row, Table

_INSERTS = "+ insert add ins inserted insertion added addition create created connect connected"
_DELETES = "- − – delete remove del deleted deletion rem rm removed removal drop dropped erase cut"
_VERBS = dict.fromkeys(f"{_INSERTS} link linked".split(), True)
_VERBS |= dict.fromkeys(f"{_DELETES} unlink unlinked disconnect disconnected".split(), False)
_NOUNS = {"edge": 2, "arc": 2, "link": 2, "node": 1, "vertex": 1}
_has_noun = re.compile("|".join(_NOUNS), re.IGNORECASE).search
_LETTERS = {"a": True, "i": True, "r": False, "d": False}
SIGNS = {"+1": True, "1": True, "-1": False}
# These words may mean that an edge is deleted, or may only describe the edge.
_MAY_DELETE = (
    "down off false no close closed inactive disable disabled end ended stop stopped expire "
    "expired fail failed broken lost leave left gone kill killed destroy destroyed retract "
    "retracted revoke revoked cancel cancelled canceled unfollow unfriend detach discard minus "
    "deletes deleting removes removing purge purged prune pruned out sub subtract offline dead"
)
_DELETE_LIKE = {*_MAY_DELETE.split(), *(word for word, insert in _VERBS.items() if not insert)}
_STATES = "status state active alive present exists added insert enabled up online live open valid"
_STATE_TITLES = {*_STATES.split()}
_leading_word = re.compile(r"(?:\w+\.)?(\w+)[:(=]").match  # As in `del:a` or `g.remove_edge(a`.
_dict_words = re.compile(r""": ["'](\w+)["']""").findall  # The words among a dict's values.
_marks_a_delete = re.compile(r"(?i)^[dx✗×❌]$|^.-$|delet|remov").search
_PLAIN_EDGES = "if every row is an insert, give source and target (--source, --target)"


class Action(NamedTuple):
    insert: bool
    name_count: int | None = None  # 1 for `add_node`, 2 for `add_edge`, and None for `add`.


def _action_of(cell: str) -> Action | None:
    """The action of a word such as `+`, `DEL`, `addEdge` or `node_removed`."""
    if cell.casefold() in _VERBS:
        return Action(_VERBS[cell.casefold()])
    words = title_words(cell) if len(cell) < 20 and _has_noun(cell) else []
    for verb, noun in (words, words[::-1]) if len(words) == 2 else ():
        if verb in _VERBS and noun in _NOUNS:
            return Action(_VERBS[verb], _NOUNS[noun])
    return None


def actions(rows: list[Row], column: int) -> dict[str, Action | None]:
    """The action of each distinct cell. Letters and signs count only if no cell is a verb."""
    cells = {cell_at(row, column) for _, row in rows}
    found = {cell: _action_of(cell) for cell in cells}
    if not any(found.values()):
        codes = _LETTERS if any(cell.casefold() in _LETTERS for cell in cells) else SIGNS
        found |= {c: Action(codes[c.casefold()]) for c in cells if c.casefold() in codes}
    return found


def is_noun(cell: str) -> bool:
    return cell.casefold() in _NOUNS


def starts_with_actions(table: Table) -> bool:
    """Whether every row surely starts with an action, in which case there is no header."""
    firsts = {cells[0].casefold() for _, cells in table.head}
    if table.options.source is not None or not firsts:
        return False
    if firsts <= {"+", "-", "insert", "delete", "add", "remove"}:
        return True
    if all(found := {_action_of(cells[0]) for _, cells in table.head}):
        return table.width > 2 and len(found) > 1
    one_of_each = len(firsts) == 2 and {_LETTERS.get(first) for first in firsts} == {True, False}
    return one_of_each and _letters_may_be_actions(table)


def has_actions(table: Table) -> bool:
    """Whether a file that is read as a graph has a column of words that insert and delete."""
    rows = table.sample()
    for column in _free_columns(table):
        first = rows and _action_of(cell_at(rows[0][1], column))
        found = actions(rows, column) if first and (table.titles or column > 1) else {}
        # Plus and minus may be the signs of a signed network.
        deletes = any(len(cell) > 1 and act and not act.insert for cell, act in found.items())
        if deletes and all(found.values()):
            return True
    return False


def _letters_may_be_actions(table: Table) -> bool:
    """Whether the `A` that starts a row may be an action. In `A B 5` it is a vertex."""
    rows = [cells for _, cells in table.head if len(cells) > 2]
    if table.has_dicts or {cells[0] for cells in rows} & {cells[1] for cells in rows}:
        return False
    if all(cells[1] in columns.ARROWS for cells in rows):
        return False
    return any(is_number(cells[1]) or kind_of(cells[2]) is Kind.TEXT for cells in rows)


def _free_columns(table: Table, width: int = 0) -> list[int]:
    """The columns that no option and no title gives another use."""
    options, width = table.options, max(width, table.width)
    with table.located():
        taken = columns.named_weight(table.titles, width, options) if width else []
        if options.source is not None and width:
            taken += columns.choose_columns(table.titles, width, options)
    if options.source is None:
        taken += [column for pair in columns.endpoint_columns(table.titles)[:1] for column in pair]
    return [column for column in range(min(width, 100)) if column not in taken]


def action_column(table: Table, rows: list[Row], window: float | None) -> int | None:
    """The column of actions. One delete verb is enough, so that a misspelt verb is an error."""
    free = _free_columns(table, max((len(cells) for _, cells in rows), default=0))
    for column in table.titled({"op", "operation"}):
        if column in free and len(title_words(table.titles[column])) == 1:
            return column
    found = [column for column in free if _holds_actions(table, rows, column, window)]
    if len(found) > 1:  # A vertex may be named `add`, but hardly every vertex of a column.
        whole = [column for column in found if all(actions(rows, column).values())]
        spelled_out = [column for column in whole if _action_of(rows[0][1][column])]
        found = [0] if 0 in spelled_out and not table.titles else spelled_out or whole or found[:1]
    if len(found) > 1:
        cause = f"columns {found[0] + 1} and {found[1] + 1} both could say what to insert or delete"
        raise table.error(f"{cause}; title the right one 'op'", rows[0][0])
    return found[0] if found else None


def _holds_actions(table: Table, rows: list[Row], column: int, window: float | None) -> bool:
    values = [cells[column] for _, cells in rows if column < len(cells)]
    distinct = set(values)
    titled = column in table.titled(ACTION_WORDS)
    words = {c: action for c in distinct if not c.isdigit() and (action := _action_of(c))}
    if words.keys() == {"-"} and not titled:
        if table.titles and len(distinct) > 1:
            return False  # The dash stands for an empty cell.
        if column == 1 and table.width == 3 and table.options.source is not None:
            return False  # The dash joins two names.
    if any(not action.insert for action in words.values()):
        return True
    known = sum(map(words.__contains__, values))
    if known and 2 * known >= len(rows) + (1 if known == 1 and table.width > 2 else 0):
        return True
    folded = list(map(str.casefold, values))
    if titled:
        return 2 * sum(value in _LETTERS or value in SIGNS for value in folded) >= len(rows) > 0
    may_be_end = column < 2 and not table.titles and table.options.source is None
    if column == 0 and may_be_end:
        lettered = 2 * sum(value in _LETTERS for value in folded) > len(rows)
        if lettered and _letters_may_be_actions(table) and (window is None or table.width > 3):
            return True
        return "+1" in distinct or ("-1" in distinct and distinct <= {*SIGNS} and table.width > 2)
    is_signed = "signed" in table.konect_tags or column in table.titled(WEIGHT_WORDS | {"sign"})
    if may_be_end or is_signed:
        return False
    codes = _LETTERS if set(folded) <= _LETTERS.keys() else SIGNS
    return set(folded) <= codes.keys() and not all(codes[value] for value in set(folded))


def check_all_insert(table: Table, rows: list[Row], used: Collection[int | None]) -> None:
    """Refuse a stream without actions if some cell may mean a delete."""
    ends_given = table.options.source is not None
    cells = [row for _, row in rows]
    for index in range(min(max(map(len, cells), default=0), 100)):
        if index not in used:
            word = _delete_like_value(table, column := Column.of(cells, index), used)
        elif index == 0 and not (ends_given or table.titles or table.has_dicts):
            word = _delete_like_name(table, column := Column.of(cells, index))
        else:
            continue
        if word is None:
            continue
        line = rows[column.cells.index(word)][0]
        doubt = f"{shown(word)} in column {index + 1} may mean a delete"
        if not ends_given:
            cause = f"{doubt}; write + or - and a space, insert or delete, or, {_PLAIN_EDGES}"
            raise table.error(cause, line)
        table.report.warn(f"Read every row as an insert, though {doubt} (line {line}).")


def _delete_like_name(table: Table, column: Column) -> str | None:
    """A value in the first column that would be read as a name but may be an action, if any."""
    values = column.counts.keys()
    all_signed = all(value[0] in "+-" for value in values)
    for value in values:
        if (value[0] == "-" and not is_number(value)) or (value[0] == "+" and all_signed):
            return value
        action = _action_of(prefix[1]) if (prefix := _leading_word(value)) else None
        if action and not action.insert:
            return value
    if table.width > 2 and values == {"0", "1"} and _repeats_a_pair(table, 0, (1, 2)):
        return "0"
    doubtful = [value for value in values if value.casefold() in _DELETE_LIKE]
    named_later = any(cells[1:2] == doubtful[:1] for _, cells in table.sample())
    if doubtful and table.width > 2 and not named_later:
        return doubtful[0]
    # A few words before two columns of names, as in `zap a b`, may be actions.
    few = 0 < len(values) < 5 and not any(map(str.isdigit, "".join(values)))
    if few and not (table.arrow or table.options.weighted):
        a, b = (table.column(i) for i in (1, 2))
        if b.counts and a.kind is b.kind and not column.overlap(a):
            return list(values)[-1]
    folded = {value.casefold(): value for value in values}
    rows = [cells for _, cells in table.head if len(cells) > 1 and not table.arrow]
    for cells in rows:
        if cells[0].casefold() in ("d", "r") and len(cells) > min(map(len, rows)):
            return cells[0]
    names_follow = any(is_number(c[1]) or (c[2:] and kind_of(c[2]) is Kind.TEXT) for c in rows)
    is_lettered = names_follow and folded.keys() <= _LETTERS.keys()
    return folded.get("d") or folded.get("r") if is_lettered else None


def _delete_like_value(table: Table, column: Column, used: Collection[int | None]) -> str | None:
    """A value in a column of attributes that may mark its row as a delete, if any."""
    values, index = column.counts.keys(), column.index
    title = set(title_words(cell_at(table.titles, index)))
    if not values or title & WEIGHT_WORDS:
        return None
    if table.has_dicts:
        return next((v for v in values if _DELETE_LIKE & {*_dict_words(v.lower())}), None)
    if title & _DELETE_LIKE - {"end", "stop", "left", "no"} and values - {"0", "false", "False"}:
        return min(values - {"0", "false", "False"})
    ends = [end for end in used if end is not None][:2]
    # A flag may switch edges off, if its title says so or some edge has both values.
    for off, on in (("0", "1"), ("-1", "1"), ("-1", "+1"), ("N", "Y"), ("F", "T"), ("f", "t")):
        if off in values and values <= {off, on} and "signed" not in table.konect_tags:
            flags = title & (_STATE_TITLES | ACTION_WORDS) or (off == "-1" and "sign" not in title)
            return off if flags or _repeats_a_pair(table, index, ends, off) else None
    if column.kind is not Kind.TEXT:
        return None
    if len(values) < 50:  # A column with more values is free text.
        for value in values:
            words = title_words(value)
            has_delete_word = len(words) < 3 and _DELETE_LIKE.intersection(words)
            if has_delete_word or (_marks_a_delete(value) and value != table.arrow):
                return value
        others = [value for value in values if not _action_of(value)]
        if 0 < len(others) < min(len(values), 4):  # A word among `add`s may be the opposite.
            return others[0]
    precedes_ends = not table.titles and index < min(ends) and len(values) < 10
    return list(values)[-1] if precedes_ends or title & ACTION_WORDS else None


def _repeats_a_pair(table: Table, flag: int, ends: Collection[int], off: str = "0") -> bool:
    """Whether a row whose flag is `off` names the edge of a row with another flag."""
    pairs: tuple[set[frozenset[str]], ...] = set(), set()
    for _, cells in table.sample():
        if max(flag, *ends) < len(cells):
            pairs[cells[flag] == off].add(frozenset(cells[end] for end in ends))
    return bool(pairs[0] & pairs[1])
