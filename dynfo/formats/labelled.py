"""Formats that declare vertices by id and then join them: GML, GraphML and TGF.

networkx refuses many published files of these, for a missing or repeated label or an undeclared
parallel edge, and names no line when it does.
"""

import html
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from xml.parsers import expat

from dynfo.formats.attributes import colours, coordinates, position, weight_attribute
from dynfo.formats.columns import is_number, listed
from dynfo.formats.graph_data import GraphData, LoadReport, simple_graph
from dynfo.formats.names import Name, shown
from dynfo.formats.source import Source
from dynfo.formats.weights import edge_namer, text_weights

_GML_TOKEN = re.compile(r'\n|#[^\n]*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_GML_KEYS = ("id", "label", "source", "target", "directed")
_ENTITY = re.compile(r"&#?\w{1,10};")
_IS_DIRECTED = {"true": True, "1": True, "false": False, "0": False}


class _Edge(NamedTuple):
    source: str | None
    target: str | None
    line: int
    attributes: dict[str, Any]
    directed: bool | None = None  # None if the graph's declaration applies.


@dataclass
class _Declared:
    """The vertices and edges of one graph, in whichever order they are declared."""

    source: Source
    report: LoadReport
    label: str | None = None  # The attribute that names the vertices unless an option does.
    directed: bool | None = None
    vertices: dict[str, dict[str, Any]] = field(default_factory=dict)
    edges: list[_Edge] = field(default_factory=list)

    def add_vertex(self, id: str | None, attributes: dict[str, Any], line: int) -> None:
        if id is None or id in self.vertices:
            cause = "a node has no id" if id is None else f"two nodes have the id {shown(id)}"
            raise self.source.error(cause, line)
        self.vertices[id] = attributes

    def graph(self) -> GraphData:
        source, report = self.source, self.report
        index: dict[str | None, int] = {id: i for i, id in enumerate(self.vertices)}
        ends = []
        for edge in self.edges:
            for id in edge[:2]:
                if id not in index:
                    end = "is missing" if id is None else f"is {shown(id)}, the id of no node"
                    raise source.error(f"an end of this edge {end}", edge.line)
                ends.append(index[id])
        names, weights = self._names(), None
        keys = dict.fromkeys(key for edge in self.edges for key in edge.attributes)
        if report.format != "gml" and len(keys) > (1 if source.options.weighted else 0):
            report.ignored = ["edge attributes"]
        with source.located():
            key = weight_attribute(keys, source.options, report) if self.edges else None
        if key is not None:
            cells = [(edge.line, str(edge.attributes.get(key, "")).strip()) for edge in self.edges]
            weights = text_weights(source, cells, edge_namer(names, ends))
        arcs = [bool(self.directed if e.directed is None else e.directed) for e in self.edges]
        one_way = None if self.directed is None else arcs
        graph = simple_graph(names, ends, report, source.options, weights, one_way)
        graph.coordinates = coordinates(map(position, self.vertices.values()))
        with source.located():
            graph.colours = colours(self.vertices.values(), source.options)
        return graph

    def _labels(self, key: str | None) -> list[str | None]:
        values = (attributes.get(key or "") for attributes in self.vertices.values())
        return [value if isinstance(value, str) else None for value in values]

    def _names(self) -> list[Name]:
        source, count, asked = self.source, len(self.vertices), self.source.options.label
        keys = dict.fromkeys(key for attributes in self.vertices.values() for key in attributes)
        if asked == "id" and asked not in keys:
            return source.names(self.vertices)
        names = by_label(source, self._labels(asked or self.label), count, self.report)
        if names is None and asked is not None:
            fault = "repeats, or some node lacks it" if asked in keys else "is no node's attribute"
            raise source.error(f"the label {shown(asked)} {fault}; choose {listed(['id', *keys])}")
        for key in keys if names is None else ():
            is_unique = len({*self._labels(key)} - {None, ""}) == count
            if key.casefold() in ("name", "label") and is_unique:
                self.report.remarks.append(
                    f"Vertices are named by their ids. To name them by the attribute {shown(key)}, "
                    f"give label={key!r} (--label {key})."
                )
                break
        return names or source.names(self.vertices)


def by_label(
    source: Source, labels: Sequence[str | None], count: int, report: LoadReport
) -> list[Name] | None:
    """The labels as names, or None unless each vertex has a label of its own."""
    distinct = dict.fromkeys(label for label in labels if label)
    if len(distinct) == count:
        return source.names(distinct)
    if distinct:
        report.remarks.append("Labels repeat or are missing, so vertices are named by their ids.")
    return None


def read_gml(source: Source) -> Iterator[GraphData]:
    open_lists: list[tuple[str, dict[str, Any], int]] = []
    declared = _Declared(source, LoadReport("gml"), label="label")
    key, line = None, 1
    for match in _GML_TOKEN.finditer(source.text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token[0] == "#":
            continue
        elif key is None and token == "]" and open_lists:
            kind, values, start = open_lists.pop()
            in_graph = len(open_lists) == 1 and open_lists[0][0] == "graph"
            id, label, a, b, directed = (_take(values, key) for key in _GML_KEYS)
            if kind == "node" and in_graph:
                declared.add_vertex(id, values | ({"label": label} if label else {}), start)
            elif kind == "edge" and in_graph:
                values |= {"label": label} if label else {}
                declared.edges.append(_Edge(a, b, start, values))
            elif kind == "graphics" and open_lists:
                open_lists[-1][1][kind] = values
            elif kind == "graph" and not open_lists:
                declared.directed = directed == "1"
                yield declared.graph()
                declared = _Declared(source, LoadReport("gml"), label="label")
        elif key is None:
            if not (token[0].isalpha() or token[0] == "_"):
                raise source.error(f"expected a GML key, found {shown(token)}", line)
            key = token
        elif token == "[":
            if len(open_lists) > 100:
                raise source.error("lists are nested more than 100 deep", line)
            open_lists.append((key.lower(), {}, line))
            key = None
        elif token == "]" or token.count('"') == 1:
            raise source.error(f"{shown(key)} has no value, or its quote is not closed", line)
        else:
            if open_lists:
                values, value = open_lists[-1][1], _ENTITY.sub(_unescape, token.strip('"'))
                is_list = key == "pos" and key in values  # networkx repeats the key of a list.
                values[key] = f"{values[key][:99]} {value}" if is_list else value
            key, line = None, line + token.count("\n")
    if open_lists or key:
        raise source.error("the file ends inside a list", open_lists[-1][2] if open_lists else line)


def _take(values: dict[str, Any], key: str) -> Any:
    """Pop one of GML's reserved keys. Another letter case matches only if `key` is absent."""
    if key not in values:
        key = next((other for other in values if other.lower() == key), key)
    return values.pop(key, None)


def _unescape(entity: re.Match[str]) -> str:
    return html.unescape(entity[0]) or entity[0]


def read_graphml(source: Source) -> Iterator[GraphData]:
    graphs: list[_Declared] = []
    path: list[str] = []
    titles: dict[str | None, str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    owners: list[dict[str, Any]] = []  # The attributes of each open element.
    pieces: list[str] = []
    opened: list[dict[str, str]] = []
    parser = expat.ParserCreate("utf-8")

    def start(tag: str, attributes: dict[str, str]) -> None:
        tag, line = tag.rpartition(":")[2], parser.CurrentLineNumber
        parent = path[-1] if path else None
        path.append(tag)
        opened.append(attributes)
        owners.append(dict(defaults.get(tag, ())))
        pieces.clear()
        if len(path) > 100:
            raise source.error("elements are nested more than 100 deep", line)
        if parent is None and tag != "graphml":
            raise source.error(f"this XML is {shown(tag)}, not GraphML", line)
        if tag == "graph" and parent == "graphml":
            directed = attributes.get("edgedefault") == "directed"
            graphs.append(_Declared(source, LoadReport("graphml"), directed=directed))
        elif tag == "key":
            titles[attributes.get("id")] = attributes.get("attr.name") or attributes.get("id", "")
        elif tag == "Geometry" and "node" in path:  # yEd stores coordinates here.
            owners[-1 - path[::-1].index("node")]["graphics"] = attributes
        elif not graphs or "data" in path[:-1]:
            return
        elif tag == "node":  # The nodes of a nested graph join the outer graph.
            graphs[-1].add_vertex(attributes.get("id"), owners[-1], line)
        elif tag == "edge":
            ends = attributes.get("source"), attributes.get("target")
            # A nested graph has a default of its own.
            default = next((a["edgedefault"] for a in opened[::-1] if "edgedefault" in a), "")
            own = _IS_DIRECTED.get(attributes.get("directed", "").lower(), default == "directed")
            graphs[-1].edges.append(_Edge(*ends, line, owners[-1], own))
        elif tag == "hyperedge":
            raise source.error("a hyperedge has no place in a graph", line)

    def end(_: str) -> None:
        tag, attributes, text = path.pop(), opened.pop(), "".join(pieces).strip()
        owners.pop()
        pieces.clear()
        if tag == "data" and text and owners:
            key = attributes.get("key", "")
            owners[-1][titles.get(key, key)] = text
        elif tag == "NodeLabel" and text and "node" in path:
            owners[-1 - path[::-1].index("node")].setdefault("label", text)
        elif tag == "default" and path[-1:] == ["key"]:
            for kind, values in defaults.items():
                if opened[-1].get("for", "all") in (kind, "all"):
                    values[titles[opened[-1].get("id")]] = text

    def refuse_entity(*_: object) -> None:
        raise source.error("entity declarations are not read", parser.CurrentLineNumber)

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = pieces.append
    parser.EntityDeclHandler = refuse_entity  # They can expand without bound, or name other files.
    # XML allows nothing before its declaration, so blank lines there move behind it.
    text = re.sub(r"\A(\s+)(<\?xml[^>]*>)", r"\2\1", source.text)
    try:
        parser.Parse(text.encode(errors="surrogatepass"), True)
    except expat.ExpatError as error:
        cause = f"malformed XML: {expat.ErrorString(error.code)}"
        if re.search("[\udc80-\udcff]", text):
            cause = "this is not UTF-8; name the code page with encoding (--encoding)"
        raise source.error(cause, error.lineno) from None
    return (declared.graph() for declared in graphs)


def is_tgf(source: Source) -> bool:
    """Whether a line with only `#` separates a list of vertices from edges between them."""
    above, mark, below = source.text.partition("\n#\n")
    if not mark or above.lstrip()[:1] in "#%":
        return False
    vertices = [words for line in above.split("\n") if (words := line.split())]
    ids = {words[0] for words in vertices}
    ends = {word for line in below.split("\n") for word in line.split()[:2]}
    like_edges = any(len(words) > 1 and words[1] in ids - {words[0]} for words in vertices[:99])
    return len(ids) == len(vertices) and bool(ends) and ends <= ids and not like_edges


def read_tgf(source: Source) -> GraphData:
    declared = _Declared(source, LoadReport("tgf"), label="label")
    in_edges = False
    for line, words in source.words(""):
        if words[0] == "#":
            in_edges = True
        elif in_edges:
            attributes = {"label": " ".join(words[2:])} if words[2:] else {}
            attributes = {"weight": words[2]} if words[2:] and is_number(words[2]) else attributes
            declared.edges.append(_Edge(words[0], (*words, None)[1], line, attributes))
        else:
            declared.add_vertex(words[0], {"label": " ".join(words[1:])}, line)
    return declared.graph()
