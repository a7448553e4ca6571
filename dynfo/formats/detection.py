"""Which format a file has: what the caller says, else what its content shows, else its name."""

import re
from itertools import islice

from dynfo.errors import DynfoError
from dynfo.formats.codes import is_code
from dynfo.formats.numbered import read_metis
from dynfo.formats.options import FORMATS
from dynfo.formats.source import Source

_MAGIC = {rb"PAR1[\x00-\x1f]": "parquet", rb"PK\x03\x04": "xlsx", rb">>planar_code": "planar_code"}
_UNREAD_MAGIC = {
    rb"BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|(?s:.{257})ustar *\0": (
        "this is an archive, and only gzip is read directly; unpack it first"
    ),
    rb"\xd0\xcf\x11\xe0": "this is an old or encrypted Excel file; save it as xlsx or CSV",
}
# Each is matched against the first lines that are not comments.
_OPENINGS = {
    "graph6": r">>(graph|sparse)6<<",
    "graphml": r"<(\?xml|!--|!DOCTYPE|(\w+:)?graphml)",
    "pajek": r"(?i)\*(vertices|network)\b",
    "gml": r'(?i)(\w+ ("[^"]*"|[\d.]+)\s+){0,5}graph\s*\[',
    "off": r"(ST)?C?N?OFF(\n| ?\d+ \d+ \d+\n)",
    "dimacs": r"p [a-zA-Z]+ \d+ \d+",
    "obj": r"((mtllib|usemtl|o|g|s)\b.*\n){0,9}v( [-+]?[\d.]\S*){3}",
}
_UNREAD_OPENINGS = {
    "JSON": r'\{\s*"[^"]*" ?:|\[\s*[\[{]',
    "DOT": r'(strict )?(di)?graph( [\w"]+)?\s*\{',
    "a Git LFS pointer": r"version https://git-lfs",
    "a web page": r"(?i)<(!doctype )?html",
}


def detect_format(source: Source) -> str:
    if source.options.format:
        return source.options.format
    for magic, format in _MAGIC.items():
        if re.match(magic, source.data):
            return format
    for magic, cause in _UNREAD_MAGIC.items():
        if re.match(magic, source.data):
            raise source.error(cause)
    named = next((f for f, extensions in FORMATS.items() if source.extension in extensions), None)
    if named == "planar_code":
        return named
    if re.match(r"(?i)\s*%+ ?MatrixMarket", source.text):
        return "mtx"
    # DIMACS comments start with a `c`, and may run for pages.
    lines = (words for _, words in source.words("#%") if words[0] != "c")
    head = list(islice(lines, 20))
    opening = "".join(" ".join(words)[:500] + "\n" for words in head)
    for kind, pattern in _UNREAD_OPENINGS.items():
        if re.match(pattern, opening) and named not in ("graph6", "sparse6"):
            raise source.error(f"this is {kind}, which is not read; export CSV, GML or GraphML")
    for format, pattern in _OPENINGS.items():
        if re.match(pattern, opening):
            return format
    if named:
        return named
    if head and all(len(words) == 1 and is_code(words[0]) for words in head):
        return "graph6"
    return "metis" if head and _is_metis(source, head) else "edgelist"


def _is_metis(source: Source, head: list[list[str]]) -> bool:
    """METIS has no mark, but an edge list all but never passes its checks."""
    count = head[0][0]
    if not (count.isdecimal() and len(count) < 9 and 1 < int(count) <= source.text.count("\n")):
        return False
    if len(head) < 20 and all(len(words) == 2 for words in head):
        return False  # Short enough to pass by chance.
    try:
        return len(read_metis(source).edges) > 0
    except DynfoError:
        return False
