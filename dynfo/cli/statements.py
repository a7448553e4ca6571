"""Where SQL statements end. DuckDB's parser cannot say, as it refuses a script for one error."""

import re

# A string, name or comment that is still open runs to the end of the text.
_TOKEN = re.compile(
    r"""
      (?P<comment> --[^\n]* )
    | (?P<block> /\* )
    | [eE]' (?: [^'\\] | \\. | '' )*+ '?
    | ' [^']* '? | " [^"]* "?
    | (?P<tag> \$ (?: [^\W\d]\w* )? \$ ) .*? (?: (?P=tag) | \Z )
    | \w [\w$]* | \S
    """,
    re.VERBOSE | re.DOTALL,
)
_COMMENT_MARK = re.compile(r"/\*|\*/")


def split_statements(text: str) -> tuple[list[str], str]:
    """The statements that a semicolon has ended, and the start of the next, if there is one.

    >>> split_statements("SELECT ';'; -- a;b\\nSELECT 2")
    (["SELECT ';';"], 'SELECT 2')
    """
    statements: list[str] = []
    start: int | None = None
    place = 0
    while token := _TOKEN.search(text, place):
        place = token.end()
        if token["block"] and (end := _comment_end(text, token.start())):
            place = end
        elif token[0] == ";":
            statements += [] if start is None else [text[start:place]]
            start = None
        elif not token["comment"]:
            start = token.start() if start is None else start
            if token["block"]:
                break
    return statements, "" if start is None else text[start:]


def _comment_end(text: str, start: int) -> int | None:
    depth = 0  # Block comments nest.
    for mark in _COMMENT_MARK.finditer(text, start):
        depth += 1 if mark[0] == "/*" else -1
        if not depth:
            return mark.end()
    return None
