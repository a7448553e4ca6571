"""One differential run as data, and as a file."""

import json
import os
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx

from dynfo.errors import FormatError, InvalidInput
from dynfo.formats import Name, check_name
from dynfo.harness.programs import Maintained, name_of, reference
from dynfo.logic import Layout, Program
from dynfo.programs import PROGRAMS

DRIVER_CLIENTS = ("driver", "batch-step", "batch-rebuild")
SHELL_CLIENT = "follow-shell"
TABLES_CLIENT = "follow-tables"
REFRESH_CLIENT = "sql-refresh"
FOLLOWING_CLIENTS = (
    *("follow", "follow-batch", SHELL_CLIENT),
    *("follow-overlap", "follow-write-back", "follow-shadowed", TABLES_CLIENT),
)
_SQL_CLIENTS = ("sql", "sql-batch", "sql-update", "sql-chained", "sql-trigger", "sql-write-back")
CLIENTS = (*DRIVER_CLIENTS, *_SQL_CLIENTS, REFRESH_CLIENT, *FOLLOWING_CLIENTS)
STEPWISE_CLIENTS = ("driver", "sql", "follow")

_FORMATS = (1, 2)
_SINCE_FORMAT_2 = ("weighted", "directed", "cell_size")
_ARITY = {
    "add_edge": 2,
    "remove_edge": 2,
    "set_weight": 2,
    "add_node": 1,
    "remove_node": 1,
    "refresh": 0,
}

Weight = int | float


def exactly(weight: Weight) -> Decimal:
    """A float stands for the decimal that it prints as."""
    return Decimal(str(weight))


def _is_weight(weight: object) -> bool:
    is_number = isinstance(weight, int | float) and type(weight) is not bool
    return is_number and 0 <= weight <= 10**12 and round(weight, 6) == weight  # type: ignore


class Op(NamedTuple):
    """A verb of `Graph` and its names. Those of `add_node` are the vertex, then its neighbours.

    `add_edge` and `set_weight` take a weight. A new edge without one weighs 1.
    """

    verb: str
    names: tuple[Name, ...] = ()
    weight: Weight | None = None

    def __str__(self) -> str:
        shown = [repr(name) for name in self.names]
        if self.verb == "add_node" and shown[1:]:
            shown[1:] = [repr(list(self.names[1:]))]
        shown += [] if self.weight is None else [f"weight={self.weight}"]
        return f"{self.verb}({', '.join(shown)})"


Round = tuple[Op, ...]
REFRESH = Op("refresh")


@dataclass(frozen=True)
class Case:
    """A start graph and its updates. A batched client makes each round at once.

    If it is `weighted`, each edge ends in its weight. `cell_size` is for the layout `cells`.
    """

    workload: str
    programs: tuple[Maintained, ...]
    layout: str
    client: str
    vertices: tuple[Name, ...]
    edges: tuple[tuple[Any, ...], ...]
    rounds: tuple[Round, ...]
    weighted: bool = False
    directed: bool = False
    cell_size: int | None = None

    def __post_init__(self) -> None:
        for program in self.programs:
            require_program(program)
        require_one_of("layout", self.layout, tuple(Layout))
        require_one_of("client", self.client, CLIENTS)
        for op in self.ops:
            require_one_of("verb", op.verb, tuple(_ARITY))
            fixed = op.names[:1] if op.verb == "add_node" else op.names
            if len(fixed) != _ARITY[op.verb] or len(set(op.names)) < len(op.names):
                raise InvalidInput(f"{op} is no update of a simple graph")
            if op.verb == "set_weight" or op.weight is not None:
                takes_one = self.weighted and op.verb in ("add_edge", "set_weight")
                if not takes_one or not _is_weight(op.weight):
                    raise InvalidInput(f"{op} has no weight that this graph takes")
        for edge in self.edges:
            if len(edge) != (3 if self.weighted else 2) or not all(map(_is_weight, edge[2:])):
                wanted = "two names and a weight" if self.weighted else "two names"
                raise InvalidInput(f"{edge} is not {wanted}")
        if len({type(check_name(name)) for name in self.names}) > 1:
            raise InvalidInput("mixed name types: the names of a case are all text or all integers")

    def __str__(self) -> str:
        programs = "+".join(map(name_of, self.programs))
        shape = [kind for kind in ("weighted", "directed") if getattr(self, kind)]
        return ", ".join([programs, self.workload, *shape, self.layout, self.client])

    @property
    def ops(self) -> list[Op]:
        return [op for ops in self.rounds for op in ops]

    @property
    def names(self) -> list[Name]:
        groups = (self.vertices, *(edge[:2] for edge in self.edges), *(op.names for op in self.ops))
        return [name for group in groups for name in group]

    @property
    def name_type(self) -> str:
        return "text" if any(isinstance(name, str) for name in self.names) else "integer"

    def start(self) -> nx.Graph:
        graph = (nx.DiGraph if self.directed else nx.Graph)(weighted=self.weighted)
        graph.add_nodes_from(self.vertices)
        (graph.add_weighted_edges_from if self.weighted else graph.add_edges_from)(self.edges)
        return graph

    def write(self, path: str | os.PathLike[str], note: str = "") -> None:
        """As JSON, with one round a line."""
        later = {key: value for key in _SINCE_FORMAT_2 if (value := getattr(self, key))}
        head = {"dynfo_difftest": 2 if later else 1, "note": note, **vars(self)}
        head = {key: head[key] for key in head if key not in ("rounds", *_SINCE_FORMAT_2)} | later
        head["programs"] = names = [*map(name_of, self.programs)]
        if (sources := [*map(reference, self.programs)]) != names:
            head["sources"] = sources
        rounds = ",\n".join("    " + json.dumps([*map(_as_json, ops)]) for ops in self.rounds)
        fields = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in head.items())
        Path(path).write_text(f'{{\n{fields}  "rounds": [\n{rounds}\n  ]\n}}\n', encoding="utf-8")

    @classmethod
    def read(cls, path: str | os.PathLike[str], programs: Iterable[Maintained] = ()) -> "Case":
        """`programs` take the place of the file's programs of the same name."""
        given = {name_of(program): program for program in programs}
        try:
            data = json.loads(Path(path).read_bytes())
            if data["dynfo_difftest"] not in _FORMATS:
                raise InvalidInput(f"it has format {data['dynfo_difftest']}, not 1 or 2")
            return cls(
                data["workload"],
                tuple(given.get(name, source) for name, source in _sources(data).items()),
                data["layout"],
                data["client"],
                tuple(data["vertices"]),
                tuple(map(tuple, data["edges"])),
                tuple(tuple(map(_from_json, ops)) for ops in data["rounds"]),
                **{key: data[key] for key in _SINCE_FORMAT_2 if key in data},
            )
        except OSError as error:
            raise FormatError(error.strerror or "cannot be read", os.fspath(path)) from error
        except (ValueError, LookupError, TypeError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise FormatError(f"not a replay file: {cause}", os.fspath(path)) from error


def _sources(data: dict[str, Any]) -> dict[str, str]:
    return dict(zip(data["programs"], data.get("sources", data["programs"]), strict=True))


def _as_json(op: Op) -> list[object]:
    return [op.verb, *op.names, *([] if op.weight is None else [{"weight": op.weight}])]


def _from_json(words: list[Any]) -> Op:
    if isinstance(words[-1], dict):
        return Op(words[0], tuple(words[1:-1]), words[-1]["weight"])
    return Op(words[0], tuple(words[1:]))


def require_program(program: object) -> None:
    is_named = isinstance(program, str) and (program in PROGRAMS or ":" in program)
    if not is_named and not isinstance(program, Program):
        raise InvalidInput(
            f"the program {program!r} is not one of {', '.join(PROGRAMS)}; "
            "give one of your own as module:NAME"
        )


def require_one_of(what: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InvalidInput(f"the {what} {value!r} is not one of {', '.join(choices)}")
