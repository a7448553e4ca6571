"""The user's tables that a graph follows: from what was asked for to what the graph records."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal, NamedTuple, Protocol

from dynfo.errors import InvalidInput
from dynfo.formats import ReadOptions
from dynfo.formats.columns import choose_columns, pick
from dynfo.links import Links


class Table(NamedTuple):
    schema: str
    name: str

    @property
    def title(self) -> str:
        return self.name if self.schema in ("main", "public", "") else f"{self.schema}.{self.name}"


@dataclass(frozen=True)
class EdgeRows:
    """`Links`, with the titles of its table and columns as the catalog spells them."""

    schema: str
    table: str
    source: str
    target: str
    weight: str | None
    where: str | None
    prefixes: tuple[str, str] = ("", "")

    @property
    def place(self) -> Table:
        return Table(self.schema, self.table)

    @property
    def ends(self) -> tuple[tuple[str, str], ...]:
        """Each column of names, with its prefix."""
        return tuple(zip((self.source, self.target), self.prefixes, strict=True))


@dataclass(frozen=True)
class VertexRows:
    """A column whose names are vertices, even with no edge."""

    schema: str
    table: str
    column: str
    prefix: str = ""
    weight = where = None

    @property
    def place(self) -> Table:
        return Table(self.schema, self.table)

    @property
    def ends(self) -> tuple[tuple[str, str], ...]:
        return ((self.column, self.prefix),)


@dataclass(frozen=True)
class Followed:
    links: tuple[EdgeRows, ...]
    vertices: tuple[VertexRows, ...] = ()
    refuses_loops: bool = False  # as cycles; otherwise a row that is a loop is skipped

    @property
    def parts(self) -> tuple[EdgeRows | VertexRows, ...]:
        return (*self.links, *self.vertices)

    @property
    def tables(self) -> tuple[Table, ...]:
        return tuple(dict.fromkeys(part.place for part in self.parts))

    @property
    def title(self) -> str:
        return ", ".join(table.title for table in self.tables)

    @property
    def is_plain(self) -> bool:
        """Whether format 2 can describe it."""
        first = self.links[0]
        return self == Followed((first,)) and not any(first.prefixes)

    def to_json(self) -> str:
        if self.is_plain:
            return json.dumps({k: v for k, v in asdict(self.links[0]).items() if k != "prefixes"})
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "Followed":
        data = json.loads(text)
        if "links" not in data:
            return cls((EdgeRows(**data),))
        links = [EdgeRows(**rows | {"prefixes": tuple(rows["prefixes"])}) for rows in data["links"]]
        vertices = [VertexRows(**rows) for rows in data["vertices"]]
        return cls(tuple(links), tuple(vertices), data["refuses_loops"])


class Request(NamedTuple):
    """What `follow` was asked for. Each of `vertices` is a table, a column and a prefix."""

    links: tuple[Links, ...]
    vertices: tuple[tuple[str, str | int, str], ...] = ()
    takes_mixed_ends: bool = False  # as text, which the form for one table has always done


class Column(NamedTuple):
    type: str
    kind: Literal["integer", "text", "uuid", "number", "other"]


class Catalog(Protocol):
    def find(self, given: str) -> Table:
        """Raises unless that is a table which can be followed."""

    def columns(self, table: Table) -> dict[str, Column]: ...


def request(table: object, vertices: object, **options: Any) -> Request:
    """`options` are those of `Links`, for a `table` that is given by its name."""
    links = [Links(table, **options)] if isinstance(table, str) else table
    links = [links] if isinstance(links, Links) else links
    if not (isinstance(links, Sequence) and links and all(isinstance(x, Links) for x in links)):
        raise InvalidInput(f"the table is given by its name or as a list of Links, not {table!r}")
    given = [name for name, value in options.items() if value is not None and value is not False]
    if given and not isinstance(table, str):
        raise InvalidInput(f"with a list of Links, give {given[0]} to each of them")
    for each in links:
        _check_links(each, is_weighted=any(map(has_weight, links)))
    return Request(tuple(links), _vertex_columns(vertices), isinstance(table, str) and not vertices)


def has_weight(links: Links) -> bool:
    return links.weight is not None and links.weight is not False


def _check_links(links: Links, *, is_weighted: bool) -> None:
    if not isinstance(links.table, str):
        raise InvalidInput(f"the table is given by its name, not as {links.table!r}")
    if not isinstance(links.where, str | None):
        raise InvalidInput(f"where is a condition in SQL, not {links.where!r}")
    if is_weighted and not has_weight(links):
        raise InvalidInput(f"the Links of {links.table!r} have no weight, and others have one")
    prefixes = ("", "") if links.prefixes is None else links.prefixes
    if not isinstance(prefixes, tuple | list) or [*map(_is_text, prefixes)] != [True, True]:
        raise InvalidInput(f"prefixes are two texts, for the source and the target: {prefixes!r}")


def _is_text(value: object) -> bool:
    return isinstance(value, str) and "\0" not in value


def _vertex_columns(given: Any) -> tuple[tuple[str, str | int, str], ...]:
    is_several = isinstance(given, tuple | list) and not any(isinstance(x, str) for x in given)
    columns = []
    for each in () if given is None else given if is_several else [given]:
        table, column, prefix = (*each, "", "", "")[:3] if isinstance(each, tuple | list) else "   "
        if not (table.strip() if _is_text(table) else "") or not column or not _is_text(prefix):
            raise InvalidInput(f"vertices is (table, column) or (table, column, prefix): {each!r}")
        columns.append((table, column, prefix))
    return tuple(columns)


def describe(catalog: Catalog, asked: Request, graph: str, *, refuses_loops: bool) -> Followed:
    links, vertices = [], []
    for each in asked.links:
        table = catalog.find(each.table)
        titles = list(catalog.columns(table))
        options = ReadOptions(source=each.source, target=each.target, weight=each.weight or None)
        source, target = (titles[i] for i in choose_columns(titles, len(titles), options))
        weight = None
        if each.weight is not None and each.weight is not False:
            weight = _title(titles, "weight" if each.weight is True else each.weight)
        one, other = each.prefixes or ("", "")
        links.append(EdgeRows(*table, source, target, weight, each.where, (one, other)))
    for name, column, prefix in asked.vertices:
        table = catalog.find(name)
        vertices.append(VertexRows(*table, _title(list(catalog.columns(table)), column), prefix))
    followed = Followed(tuple(links), tuple(vertices), refuses_loops)
    if any(table.schema == graph for table in followed.tables):
        raise InvalidInput(f"the graph {graph!r} cannot follow a table of its own schema")
    return followed


def _title(titles: list[str], chosen: str | int) -> str:
    return titles[pick(titles, chosen, len(titles), "column")]


def check_columns(catalog: Catalog, followed: Followed, names: str) -> None:
    """Each column is there, and of a type that gives names of this type, or weights."""
    kinds = {names} if names in ("integer", "uuid") else {"integer", "text", "uuid"}
    wanted = f"{'text' if names == 'auto' else names} names"
    for part in followed.parts:
        columns = catalog.columns(part.place)
        needs = [(title, kinds, wanted) for title, _ in part.ends]
        if part.weight is not None:
            needs.append((part.weight, {"integer", "number"}, "weights"))
        for title, allowed, what in needs:
            if title not in columns or columns[title].kind not in allowed:
                found = f"is of type {columns[title].type}" if title in columns else "is gone"
                raise InvalidInput(
                    f"the column {title!r} of {part.place.title} {found}, and gives no {what}"
                )


def name_type(catalog: Catalog, followed: Followed, names: str, *, takes_mixed: bool) -> str:
    """The type of the graph's names, which `auto` leaves to the columns."""
    check_columns(catalog, followed, names)
    has_prefixes = any(prefix for part in followed.parts for _, prefix in part.ends)
    if has_prefixes and names not in ("auto", "text"):
        raise InvalidInput(f"names with prefixes are text, and cannot be {names}")
    bare = dict(_bare_ends(catalog, followed))
    if names == "auto" and len(bare) > 1 and not takes_mixed:
        raise InvalidInput(
            f"the ends are of two types: {' and '.join(bare.values())}. Give prefixes to keep "
            "their names apart, or names='text' to compare them as text"
        )
    if names != "auto":
        return names
    return next(iter(bare)) if len(bare) == 1 and not has_prefixes else "text"


def _bare_ends(catalog: Catalog, followed: Followed) -> Iterator[tuple[str, str]]:
    """The kind of each column of names that has no prefix, and a phrase that names the column."""
    for part in followed.parts:
        for title in (title for title, prefix in part.ends if not prefix):
            column = catalog.columns(part.place)[title]
            yield column.kind, f"{part.place.title}.{title} is {column.type}"
