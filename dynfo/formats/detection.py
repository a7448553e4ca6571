"""Finds a file's format from the option, else from its content, else from its extension."""

import re
from copy import copy
from itertools import islice

from dynfo.errors import DynfoError, FormatError
from dynfo.formats.adjacency import has_adjacency_marks
from dynfo.formats.codes import is_code
from dynfo.formats.labelled import is_tgf
from dynfo.formats.numbered import read_metis
from dynfo.formats.options import FORMATS, ReadOptions
from dynfo.formats.source import Source

_MAGIC = {rb"PAR1[\x00-\x1f]": "parquet", rb"PK\x03\x04": "xlsx", rb">>planar_code": "planar_code"}
_UNSUPPORTED_MAGIC = {
    rb"BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|(?s:.{257})ustar *\0": (
        "this is an archive, and only gzip is read directly; unpack it first"
    ),
    rb"\xd0\xcf\x11\xe0": "this is an old or encrypted Excel file; save it as xlsx or CSV",
}
_UNSUPPORTED_BINARY = {
    "NumPy's npy": rb"\x93NUMPY",
    "a pickle": rb"\x80[\x02-\x05]",
    "HDF5": rb"\x89HDF",
    "a MATLAB file": rb"MATLAB \d\.\d MAT",
    "R's own data": rb"RD[XA]\d\n|X\n\0\0",
    "Arrow or Feather": rb"ARROW1\0|FEA1\0",
    "an SQLite database": rb"SQLite format 3\0",
    "a DuckDB database": rb"(?s:.{8})DUCK.\0",
    "graph-tool's gt": rb"\xe2\x9b\xbe gt",
    "PDF": rb"%PDF-",
    "PLY": rb"ply\r?\nformat ",
}
# Each is matched against the first lines that are not comments.
_OPENINGS = {
    "graph6": r">>(graph|sparse)6<<",
    "tntp": r"(?i)(~.*\n|[^<\n]*\n(?=<))*+(<.*\n)*<(number of|end of metadata)",
    "graphml": r"<(\?xml|!--|!DOCTYPE|(\w+:)?graphml)",
    "pajek": r"(?i)\*(vertices|network)\b",
    "gml": r'(?i)(\w+ ("[^"]*"|[\d.]+)\s+){0,5}graph\s*\[',
    "off": r"(ST)?C?N?OFF( ?\d+ \d+ \d+)? ?(#.*)?\n",
    "dimacs": r"p [a-zA-Z]+ \d+ \d+",
    "obj": r"((mtllib|usemtl|o|g|s)\b.*\n){0,9}v( [-+]?[\d.]\S*){3}",
}
_UNSUPPORTED_OPENINGS = {
    "an array as R or NumPy prints it": r"\[,1\] |(array\(\[\[|\[\[ ?[\d.]+ [\d.])",
    "JSON": r'\{\s*"[^"]*" ?:|\[\s*[\[{]',
    "DOT": r'(?>//.*\n|/\*(?s:.*?)\*/\s*)*+(strict )?(di)?graph( \w+| "[^"]*")?\s*\{(?!\})',
    "GEXF": r"(<[?!][^>]*+>\s*+)*+<gexf",
    "PLY": r"ply\nformat ",
    "STL": r"solid\b.*\nfacet normal",
    "Gmsh": r"\$MeshFormat",
    "VTK": r".*\n(ASCII|BINARY)\nDATASET ",
    "gSpan's list of graphs": r"t (# )?\d+.*\nv \d",
    "LEDA": r"LEDA\.GRAPH",
    "UCINET's DL": r"(?i)dl[\s,]+n[rcm]? ?=",
    "NetDraw's VNA": r"(?i)\*(node|tie) (data|properties)",
    "GDF": r"(?i)nodedef>",
    "Tulip's TLP": r"\(tlp ",
    "TSPLIB": r"NAME ?:.*\n(.*\n){0,5}TYPE ?:",
    "SteinLib's STP": r"(?i)33D32945|SECTION (Comment|Graph)\n",
    "Harwell-Boeing": r"(.*\n){2}(?i:[rcpi][suhzr][ae])( \d+){3,4}\n\(",
    "RDF": r"@(prefix|base) |(<\w+:\S*>|_:\S+) <\w+:\S*> .*\.\n",
    "OBO": r"format-version: |\[Term\]\n",
    "YAML": r"(---|!!python/).*\n\w+:|\w+:\n(- |\w+:\n- )",
    "Mermaid": r"(graph|flowchart) (TD|TB|BT|LR|RL);?\n",
    "Newick": r"\(\S*\)[^\s()]*;\n",
    "SQL or Cypher": r"(?i)(--.*\n)*(create table |insert into \S+.* values|(create|merge) \()",
    "plantri's ASCII code": r"\d+ [a-z]{2,}(,[a-z]{2,}){3,}\n",
    "dreadnaut's input": r"n ?= ?\d+ (\$ ?= ?\d )?g\b",
    "a table drawn for reading": r"(.*\n)?(?=.*--)[-:=]*[+| ][-+|:= ]*\n|┌─|\\begin\{tabular",
    "a Git LFS pointer": r"version https://git-lfs",
    "a web page": r"(?i)<(!doctype )?html",
}
# These formats have no signature, and could be mistaken for edge lists.
_UNSUPPORTED_EXTENSIONS = {".lgl": "LGL", ".hgr": "an hMETIS hypergraph", ".ele": "a Triangle mesh"}
_LGL = re.compile(r"(# \S+\n(\S+( \d+\.\d+)?\n)++){2}")


def _unsupported(source: Source, kind: str) -> FormatError:
    return source.error(f"this is {kind}, which is not read; export CSV, GML or GraphML")


def detect_format(source: Source) -> str:
    if source.options.format:
        return source.options.format
    for magic, format in _MAGIC.items():
        if re.match(magic, source.data):
            return format
    for magic, cause in _UNSUPPORTED_MAGIC.items():
        if re.match(magic, source.data):
            raise source.error(cause)
    for kind, magic in _UNSUPPORTED_BINARY.items():
        if re.match(magic, source.data):
            raise _unsupported(source, kind)
    named = next((f for f, extensions in FORMATS.items() if source.extension in extensions), None)
    if named == "planar_code":
        return named
    if re.match(r"(?i)\s*%+ ?MatrixMarket", source.text):
        return "mtx"
    # DIMACS comments start with a `c`, and may run for pages.
    lines = (words for _, words in source.words("#%") if words[0] != "c")
    head = list(islice(lines, 20))
    opening = "".join(" ".join(words)[:500] + "\n" for words in head)
    for kind, pattern in _UNSUPPORTED_OPENINGS.items():
        if re.match(pattern, opening) and named not in ("graph6", "sparse6"):
            raise _unsupported(source, kind)
    for format, pattern in _OPENINGS.items():
        if re.match(pattern, opening):
            return format
    if named:
        return named
    if source.extension in _UNSUPPORTED_EXTENSIONS:
        raise _unsupported(source, _UNSUPPORTED_EXTENSIONS[source.extension])
    if _LGL.match(source.text):
        raise _unsupported(source, "LGL")
    if has_adjacency_marks(source):
        return "adjlist"
    if is_tgf(source):
        return "tgf"
    if head and all(len(words) == 1 and is_code(words[0]) for words in head):
        return "graph6"
    return "metis" if head and _is_metis(source, head) else "edgelist"


def _is_metis(source: Source, head: list[list[str]]) -> bool:
    """METIS has no signature, so try to read it. An edge list almost never passes its checks."""
    count = head[0][0]
    if not (count.isdecimal() and len(count) < 9 and 1 < int(count) <= source.text.count("\n")):
        return False
    if len(head) < 20 and all(len(words) == 2 for words in head):
        return False  # So short an edge list could pass the checks by chance.
    plain = copy(source)  # The answer must not depend on options such as `weight`.
    plain.options = ReadOptions()
    try:
        return len(read_metis(plain).edges) > 0
    except DynfoError:
        return False
