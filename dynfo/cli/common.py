"""What commands share: exit codes, flags, opening a database, and names."""

import argparse
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import dynfo
from dynfo import Database, DynfoError, Graph, InvalidInput, NotFound, StorageError
from dynfo.cli.exits import ERROR as ERROR
from dynfo.cli.exits import NO as NO
from dynfo.cli.exits import YES as YES
from dynfo.cli.output import progress
from dynfo.driver.connecting import is_postgres_url, is_spark_address
from dynfo.driver.draft import stored_name_type
from dynfo.formats import GraphData, Name, ReadOptions, load
from dynfo.formats.graph_data import counted
from dynfo.formats.names import is_integer
from dynfo.formats.options import FORMATS
from dynfo.programs import CLASSES

if TYPE_CHECKING:
    import networkx as nx

DEFAULT_GRAPH = "g"
ANY_DATABASE = "a DuckDB file, a PostgreSQL URL or a Spark address"


def add_database(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("database", metavar="DB", help=ANY_DATABASE)


def add_graph(parser: argparse.ArgumentParser) -> None:
    """The database and the graph in it, for `opened_graph`."""
    add_database(parser)
    parser.add_argument("--graph", metavar="NAME", help="default: the only graph, or else g")


def add_reader_flags(parser: argparse.ArgumentParser, *, names: bool = True) -> None:
    """The flags for `read_options`."""
    add = parser.add_argument_group("reading", "Each is found from the file if left out.")
    add.add_argument("--format", choices=FORMATS, metavar="FORMAT", help=", ".join(FORMATS))
    add.add_argument("--source", metavar="COLUMN", help="one end, by title or position from 1")
    add.add_argument("--target", metavar="COLUMN", help="the other end")
    add.add_argument(
        "--header", action=argparse.BooleanOptionalAction, help="the first row holds titles"
    )
    add.add_argument("--encoding", metavar="NAME", help="a code page, such as cp1252")
    add.add_argument("--delimiter", metavar="CHARACTER", help="one character, tab or space")
    add.add_argument("--sheet", metavar="SHEET", help="a worksheet, by title or position from 1")
    add.add_argument("--label", metavar="ATTRIBUTE", help="names the vertices of GML or GraphML")
    if names:
        add.add_argument("--names", choices=("text", "integer"), help="the type of vertex names")


def read_options(args: argparse.Namespace, **overrides: object) -> ReadOptions:
    flags: dict[str, Any] = vars(args) | overrides
    given = [f.name for f in fields(ReadOptions) if flags.get(f.name) is not None]
    return ReadOptions(**{name: flags[name] for name in given})


def reading(file: str) -> AbstractContextManager[object]:
    """A clock while a file is read, but not while someone may be typing it."""
    return nullcontext() if file == "-" else progress(f"Reading {file}")


def read_file(args: argparse.Namespace, file: str) -> GraphData:
    """The graph in a file. What was dropped to get it goes to stderr."""
    with reading(file):
        data = load(file, read_options(args))
    for note in data.report.notes():
        print(f"{file}: {note}", file=sys.stderr)
    return data


def comma_list(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


def positive_integer(text: str) -> int:
    if not is_integer(text) or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def is_file(address: str) -> bool:
    return not (address == ":memory:" or is_spark_address(address) or is_postgres_url(address))


def shown(address: str) -> str:
    """A URL may hold a password, so no message shows one."""
    return "PostgreSQL" if is_postgres_url(address) else address


@contextmanager
def opened(
    address: str, *, write: bool = False, create: bool = False, keep: bool = False
) -> Iterator[Database]:
    """A missing file is an error unless `create`. An error then removes it, unless `keep`."""
    if not address or address.encode(errors="replace").decode() != address:
        raise InvalidInput(f"the name of the database is empty or not UTF-8: {shown(address)!r}")
    file = Path(os.path.expanduser(address))  # noqa: PTH111 (pathlib raises for an unknown user)
    is_new = is_file(address) and not file.exists()
    if is_new and not create:
        raise NotFound(f"there is no database {address!r}; `dynfo load` makes one")
    try:
        with progress("Opening"):
            database = dynfo.connect(address, read_only=not (write or create))
        with database:
            yield database
    except BaseException as error:
        if _needs_writing(error):
            error.add_note("`dynfo refresh` does that.")
        # After a conflict the file is that of another process, which made it first.
        if is_new and not keep and not isinstance(error, dynfo.Conflict):
            for made in (file, Path(f"{file}.wal")):
                with suppress(OSError):
                    made.unlink()
        raise


def _needs_writing(error: BaseException) -> bool:
    return isinstance(error, StorageError) and "for writing" in str(error)


def damage(error: DynfoError) -> str:
    """Why one graph of several cannot be used, in one line."""
    cause = str(error).partition("\n")[0]
    return f"{cause}, as `dynfo refresh` does" if _needs_writing(error) else cause


def require_duckdb(address: str, command: str) -> None:
    if is_spark_address(address):
        raise InvalidInput(f"{command} works on a DuckDB file, and {address!r} is a Spark address")
    if is_postgres_url(address):
        raise InvalidInput(f"{command} works on a DuckDB file, and not on PostgreSQL")


def chosen_graph(database: Database, name: str | None) -> Graph:
    with progress("Opening"):
        return database.graph(_default_graph(database.graphs()) if name is None else name)


def _default_graph(known: list[str]) -> str:
    if not known:
        raise NotFound("the database holds no graph; `dynfo load` adds one")
    if len(known) > 1 and DEFAULT_GRAPH not in known:
        raise InvalidInput(f"choose a graph with --graph: {listed(known)}")
    return known[0] if len(known) == 1 else DEFAULT_GRAPH


@contextmanager
def opened_graph(args: argparse.Namespace, *, write: bool = False) -> Iterator[Graph]:
    with opened(args.database, write=write) as database:
        yield chosen_graph(database, args.graph)


def name_type(graph: Graph) -> str:
    """Either "text" or "integer", or "auto" while the graph has never had a vertex."""
    return stored_name_type(graph._store)


def vertex_names(graph: Graph, *words: str) -> list[Name]:
    """Words of a command line as names. `007` is no integer, so it never finds the vertex 7."""
    # An ASCII locale leaves other bytes undecoded. They are taken as UTF-8, like our output.
    words = tuple(
        w.encode(errors="surrogateescape").decode(errors="surrogateescape") for w in words
    )
    kind = name_type(graph)
    numeric = kind == "integer" or (kind == "auto" and all(map(is_integer, words)))
    return [int(word) if numeric and is_integer(word) else word for word in words]


def listed(names: Iterable[object]) -> str:
    return ", ".join(map(repr, names))


def size_of(graph: "Graph | nx.Graph") -> str:
    vertices = graph.number_of_nodes()
    noun = "vertex" if vertices == 1 else "vertices"
    return f"{vertices:,} {noun} and {counted(graph.number_of_edges(), 'edge')}"


def broken_classes(graph: Graph) -> list[str]:
    """A sentence for each class that the graph is maintained for, and is not in."""
    found = [graph.status(program) for program in graph.programs if program in CLASSES]
    return [str(s.error(f"{s.program} is {s.state}")) for s in found if not s.holds]
