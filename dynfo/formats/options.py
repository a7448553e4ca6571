"""The options that say how to read a source."""

import io
from dataclasses import dataclass
from typing import Literal

from dynfo.errors import InvalidInput

NameType = Literal["auto", "text", "integer"]

# Extensions such as .net, .tntp and .txt are left out: too many formats use them.
FORMATS = {
    "edgelist": (),
    "csv": (".csv",),
    "tsv": (".tsv", ".tab"),
    "adjlist": (".adjlist",),
    "matrix": (),
    "edge_index": (),
    "sif": (".sif",),
    "tgf": (".tgf",),
    "parquet": (".parquet",),
    "xlsx": (".xlsx", ".xlsm"),
    "mtx": (".mtx",),
    "dimacs": (".dimacs", ".col", ".clq", ".gr"),
    "metis": (".metis", ".graph"),
    "tntp": (),
    "pajek": (".paj", ".pajek"),
    "gml": (".gml",),
    "graphml": (".graphml",),
    "graph6": (".g6", ".graph6"),
    "sparse6": (".s6", ".sparse6"),
    "planar_code": (".planar_code", ".plc"),
    "off": (".off",),
    "obj": (".obj",),
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a source. Whatever is None is found from the source itself.

    `source` and `target` are the columns of an edge's ends, by name or by position from 1.
    `header` says whether the first row names the columns. `delimiter` is one character, "tab" or
    "space". `sheet` is a worksheet, by name or position. `names` forces the type of the names.
    `weight` is a column or an attribute, or True for the weights that the source evidently has.
    `label` is the attribute that names the vertices of GML or GraphML. `colour` is the attribute
    that colours them, there or in a networkx graph; True leaves each without a colour for now.
    """

    format: str | None = None
    source: str | int | None = None
    target: str | int | None = None
    header: bool | None = None
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | int | None = None
    names: NameType = "auto"
    weight: str | int | bool | None = None
    directed: bool = False
    label: str | None = None
    colour: str | bool | None = None

    def __post_init__(self) -> None:
        if self.format not in (None, *FORMATS):
            raise InvalidInput(f"unknown format {self.format!r}; choose from {', '.join(FORMATS)}")
        if self.names not in ("auto", "text", "integer"):
            raise InvalidInput(f"names is 'auto', 'text' or 'integer', not {self.names!r}")
        if (self.source is None) != (self.target is None):
            raise InvalidInput("give both source and target (--source, --target), or neither")
        if self.header not in (None, True, False):
            raise InvalidInput(f"header is True, False or None, not {self.header!r}")
        if not isinstance(self.weight, str | int | None):
            raise InvalidInput(f"weight is a column, an attribute or True, not {self.weight!r}")
        if not isinstance(self.colour, str | bool | None):
            raise InvalidInput(f"colour is a vertex attribute or True, not {self.colour!r}")
        if self.directed not in (True, False):
            raise InvalidInput(f"directed is True or False, not {self.directed!r}")
        separator = self.separator
        if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
            raise InvalidInput(f"a delimiter is one character, 'tab' or 'space', not {separator!r}")
        try:
            # Unlike codecs.lookup, this refuses codecs such as base64 that do not make text.
            io.TextIOWrapper(io.BytesIO(), self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise InvalidInput(f"unknown encoding {self.encoding!r}") from None

    @property
    def weighted(self) -> bool:
        return self.weight is not None and self.weight is not False

    @property
    def coloured(self) -> bool:
        return self.colour is not None and self.colour is not False

    @property
    def separator(self) -> str | None:
        """The delimiter as a character. A space stands for any run of white space."""
        return {"tab": "\t", "\\t": "\t", "space": " "}.get(self.delimiter or "", self.delimiter)
