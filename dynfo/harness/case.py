"""One differential run as data, and as a file."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import networkx as nx

from dynfo.errors import FormatError, InvalidInput
from dynfo.formats import Name, check_name
from dynfo.logic import Layout
from dynfo.programs import with_needs

DRIVER_CLIENTS = ("driver", "batch-step", "batch-rebuild")
CLIENTS = (*DRIVER_CLIENTS, "sql", "sql-batch", "sql-update")
STEPWISE_CLIENTS = ("driver", "sql")

_FORMAT = 1
_ARITY = {"add_edge": 2, "remove_edge": 2, "add_node": 1, "remove_node": 1, "refresh": 0}


class Op(NamedTuple):
    """A verb of `Graph` and its names. Those of `add_node` are the vertex, then its neighbours."""

    verb: str
    names: tuple[Name, ...] = ()

    def __str__(self) -> str:
        shown = [repr(name) for name in self.names]
        if self.verb == "add_node" and shown[1:]:
            shown[1:] = [repr(list(self.names[1:]))]
        return f"{self.verb}({', '.join(shown)})"


Round = tuple[Op, ...]
REFRESH = Op("refresh")


@dataclass(frozen=True)
class Case:
    """A start graph and its updates. A batched client makes each round at once."""

    workload: str
    programs: tuple[str, ...]
    layout: str
    client: str
    vertices: tuple[Name, ...]
    edges: tuple[tuple[Name, Name], ...]
    rounds: tuple[Round, ...]

    def __post_init__(self) -> None:
        with_needs(self.programs)
        require_one_of("layout", self.layout, tuple(Layout))
        require_one_of("client", self.client, CLIENTS)
        for op in self.ops:
            require_one_of("verb", op.verb, tuple(_ARITY))
            fixed = op.names[:1] if op.verb == "add_node" else op.names
            if len(fixed) != _ARITY[op.verb] or len(set(op.names)) < len(op.names):
                raise InvalidInput(f"{op} is no update of a simple graph")
        if len({type(check_name(name)) for name in self.names}) > 1:
            raise InvalidInput("mixed name types: the names of a case are all text or all integers")

    def __str__(self) -> str:
        return f"{'+'.join(self.programs)}, {self.workload}, {self.layout}, {self.client}"

    @property
    def ops(self) -> list[Op]:
        return [op for ops in self.rounds for op in ops]

    @property
    def names(self) -> list[Name]:
        groups = (self.vertices, *self.edges, *(op.names for op in self.ops))
        return [name for group in groups for name in group]

    @property
    def name_type(self) -> str:
        return "text" if any(isinstance(name, str) for name in self.names) else "integer"

    def start(self) -> nx.Graph:
        graph = nx.empty_graph(0)
        graph.add_nodes_from(self.vertices)
        graph.add_edges_from(self.edges)
        return graph

    def write(self, path: str | os.PathLike[str], note: str = "") -> None:
        """As JSON, with one round a line."""
        head = {"dynfo_difftest": _FORMAT, "note": note, **vars(self)}
        del head["rounds"]
        rounds = ",\n".join(
            "    " + json.dumps([[op.verb, *op.names] for op in ops]) for ops in self.rounds
        )
        fields = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in head.items())
        Path(path).write_text(f'{{\n{fields}  "rounds": [\n{rounds}\n  ]\n}}\n', encoding="utf-8")

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Case":
        try:
            data = json.loads(Path(path).read_bytes())
            if data["dynfo_difftest"] != _FORMAT:
                raise InvalidInput(f"it has format {data['dynfo_difftest']}, not {_FORMAT}")
            return cls(
                data["workload"],
                tuple(data["programs"]),
                data["layout"],
                data["client"],
                tuple(data["vertices"]),
                tuple((a, b) for a, b in data["edges"]),
                tuple(tuple(Op(op[0], tuple(op[1:])) for op in ops) for ops in data["rounds"]),
            )
        except OSError as error:
            raise FormatError(error.strerror or "cannot be read", os.fspath(path)) from error
        except (ValueError, LookupError, TypeError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise FormatError(f"not a replay file: {cause}", os.fspath(path)) from error


def require_one_of(what: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InvalidInput(f"the {what} {value!r} is not one of {', '.join(choices)}")
