"""What valid workloads cannot show: refusals, their boundaries, and two writers at once."""

import re
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from hashlib import sha256
from typing import Any

import duckdb
import networkx as nx

import dynfo
from dynfo.backends.duck.guards import ROUTINE, ROUTINE_GRAPH
from dynfo.harness.running import Mismatch
from dynfo.logic import Action, Event, Layout, Program, Relation, Step
from dynfo.programs.distances.sizing import MOST_CONNECTED, MOST_PAIRS
from dynfo.programs.limits import vertex_limit
from dynfo.programs.universe import PROGRAM as UNIVERSE
from dynfo.programs.universe.guards import MAX_NAME_LENGTH

from . import bench
from .ledger import Ledger
from .mutants import Mutant
from .parts import PARTS, Part
from .steps import round_trip, triggers_by_step


@dataclass(frozen=True)
class Probe:
    """On a wheel with hub 0 and rim 1 to 4, `sql` fails with these words, or else it passes."""

    sql: str
    words: str = ""


def _edges(rows: str) -> str:
    return f"INSERT INTO g.edge VALUES {rows}"


def _vertices(rows: str) -> str:
    return f"INSERT INTO g.vertex VALUES {rows}"


def _filled(free: int) -> str:
    """Leave room for so many more names, without making the millions before them."""
    limit, _ = vertex_limit((UNIVERSE,), Layout.VIEWS)
    return f"INSERT INTO g.universe VALUES ({limit - free - 1}, 'filler'); "


def _chained(table: str, first: str, row: str) -> str:
    second = f"INSERT INTO g.{table} SELECT {row} WHERE EXISTS (FROM one)"
    return f"WITH one AS ({first} RETURNING *), two AS ({second} RETURNING *) FROM two"


_CHAINED_INSERT = _chained("edge", _edges("(1, 3)"), "'2', '4'")
_PROMISE = f"SET VARIABLE {ROUTINE} = txid_current(); SET VARIABLE {ROUTINE_GRAPH} = 'g'; "
_RESET = f"RESET VARIABLE {ROUTINE}; RESET VARIABLE {ROUTINE_GRAPH}; RESET default_collation"
_ANY_GRAPH = (
    Probe(_edges("(1, 3)")),
    Probe(_edges("(1, 1)"), "a loop at 1"),
    Probe(_edges("(1, 1), (1, 1)"), "a loop at 1"),
    Probe(_edges("(1, NULL)"), "cannot be NULL"),
    Probe(_edges("(NULL, 1)"), "cannot be NULL"),
    Probe(_edges("(1, 2)"), "1 - 2 would be there twice"),
    Probe(_edges("(2, 1)"), "1 - 2 would be there twice"),
    Probe(_edges("(7, 8), (8, 7)"), "7 - 8 would be there twice"),
    Probe("UPDATE g.edge SET target = source", "a loop at"),
    Probe(_vertices("(NULL)"), "cannot be NULL"),
    Probe(_vertices("(1)"), "1 would be there twice"),
    Probe(_vertices(f"(repeat('x', {MAX_NAME_LENGTH}))")),
    Probe(_vertices(f"(repeat('x', {MAX_NAME_LENGTH + 1}))"), "longer than"),
    Probe("UPDATE g.vertex SET name = 9 WHERE name = '1'", "cannot be renamed"),
    Probe(_filled(1) + _vertices("(9)")),
    Probe(_filled(0) + _vertices("(9)"), "too large"),
    Probe(_PROMISE + _edges("(1, 3)")),
    Probe(f"SET VARIABLE {ROUTINE} = 0; " + _vertices("(9)"), "cut short"),
    Probe("SET default_collation = 'nocase'; " + _vertices("(9)"), "compared exactly"),
    Probe(f"SET VARIABLE {ROUTINE} = 0; " + _edges("(1, 3)"), "cut short"),
    Probe(_PROMISE + _vertices("(9)"), "cannot add vertices"),
    Probe("UPDATE g.edge SET source = m FROM unnest([8, 9]) t(m) WHERE target = '1'", "several"),
    Probe("SET default_collation = 'nocase'; " + _edges("(1, 3)"), "compared exactly"),
    Probe(_CHAINED_INSERT, "without its triggers"),
    Probe(_chained("edge", "DELETE FROM g.edge WHERE source = '1'", "'7', '8'"), "without its"),
    Probe(_chained("vertex", _vertices("('7')"), "'8'"), "without its triggers"),
)
_RELEASED = "UPDATE g.program SET enforced = false; "
_PLANAR = (
    Probe("UPDATE g.edge SET source = target, target = source"),
    Probe(_edges("(1, 3)")),
    Probe(_edges("(1, 3)") + "; " + _edges("(2, 4)"), "would leave that class (not planar"),
    Probe("DELETE FROM g.edge WHERE source = '1'", "SQL alone cannot tell"),
    Probe(_vertices("(9)"), "would leave that class (not 3-connected"),
    Probe(_RELEASED + _vertices("(9)")),
)
_LINE_GRAPH = (
    Probe("DELETE FROM g.edge WHERE source = '1' AND target = '2'"),
    Probe(_vertices("(8), (9)")),
    Probe(_vertices("(7), (8), (9)"), "SQL alone cannot tell"),
    Probe(_edges("(0, 9)"), "would leave that class (not a line graph"),
    Probe(_RELEASED + _edges("(0, 9)")),
)
_TURNS = (
    "CREATE TABLE before AS FROM g.latest; INSERT INTO g.refresh DEFAULT VALUES; "
    "SELECT error(concat(latest.statements - before.statements, ' turns')) FROM g.latest, before"
)
_REFRESHES = (
    Probe(_TURNS, "0 turns"),
    Probe(_vertices("(7), (8), (9); ") + _TURNS, "1 turns"),
    Probe(_edges("(0, 9); INSERT INTO g.refresh DEFAULT VALUES; ") + _TURNS, "0 turns"),
)
# Of a long handle on the wheel, the vertices beside the cut move away from those on its other side.
_HANDLE = Probe(
    _edges("(4, 5), (5, 6), (6, 7), (7, 8), (8, 9), (9, 10), (10, 11), (11, 2); ")
    + "DELETE FROM g.edge WHERE (source, target) IN (('0', '1'), ('7', '8')); "
    + "SELECT error(concat('total ', sum(l), '.')) FROM g.level",
    "total 440.",
)
_WEIGHTED = (
    Probe(_edges("(1, 3, 0), (2, 4, 1000000000000)")),
    Probe(_edges("(1, 3, 0.000001)")),
    Probe(_edges("(1, 3, NULL)"), "1 - 3 is missing"),
    Probe(_edges("(1, 3, -0.000001)"), "1 - 3 is negative"),
    Probe(_edges("(1, 3, 1000000000000.000001)"), "1 - 3 is too large"),
    Probe("UPDATE g.edge SET weight = -1", "is negative"),
    Probe("UPDATE g.edge SET weight = m FROM unnest([8, 9]) t(m) WHERE target = '1'", "several"),
    Probe(_chained("edge", _edges("(1, 3, 1)"), "'2', '4', 1"), "without its triggers"),
    Probe(_chained("edge", "UPDATE g.edge SET weight = 2", "'2', '4', 1"), "without its triggers"),
)
_DIRECTED = (
    *_WEIGHTED,
    Probe(_edges("(2, 1, 1)")),
    Probe(_edges("(1, 2, 1)"), "1 - 2 would be there twice"),
    Probe(_edges("(1, 1, 1)"), "a loop at 1"),
    Probe(_edges("(1, 1, 1), (1, 1, 1)"), "a loop at 1"),
    Probe(_edges("(1, NULL, 1)"), "cannot be NULL"),
    Probe(_edges("(NULL, 1, 1)"), "cannot be NULL"),
)
_ACYCLIC = (
    Probe(_edges("(1, 3, 1)")),
    Probe(_edges("(3, 1, 1)"), "would close a cycle"),
    Probe(_edges("(7, 8, 0), (8, 7, 0)"), "would close a cycle"),
    Probe(_RELEASED + _edges("(3, 1, 1)")),
)
_LINK = "INSERT INTO links VALUES "
_FOLLOWED = (
    Probe(_LINK + "(1, 3, 0, true), (2, 4, 1e12, true)"),
    Probe(_LINK + "(1, 1, -1, true), (NULL, 1, -1, true), (1, NULL, -1, true), (1, 3, -1, false)"),
    *(Probe(_LINK + f"(1, 3, {km}, true)", "bad weight") for km in ("-1e-9", "NULL", "1e12 + 1")),
    Probe(_LINK + f"({2**63}, 1, 1, true)", "does not fit in 64 bits"),
    Probe(_LINK + "(1, 3, 1000000000000.0000004, true)"),
    Probe(
        _LINK + "(1, 3, 0.00000046, true); SELECT error('0') FROM g.edge WHERE weight = 0", ": 0"
    ),
    # The message names the bad row, and none of the good ones that share a changed bucket with it.
    Probe(
        "INSERT INTO links SELECT NULL, i, 1, true FROM range(5000) AS t(i) "
        "UNION ALL VALUES (1, 3, 1e12, true), (2, 4, -7, true)",
        "'km': -7",
    ),
    Probe(
        "CREATE TABLE log (n INTEGER);"
        "CREATE TRIGGER note AFTER INSERT ON links INSERT INTO log VALUES (1);"
        "CREATE TRIGGER back AFTER INSERT ON log DELETE FROM links WHERE a = 0;"
        f"{_LINK}(1, 3, 1, true)",
        "wrote back",
    ),
    Probe(_edges("(1, 3, 1)"), "write to that instead"),
    Probe("DELETE FROM g.vertex WHERE name = '0'", "write to that instead"),
    Probe("DELETE FROM g.vertex WHERE name = '4'", "write to that instead"),
    Probe(_vertices("(9)") + "; DELETE FROM g.vertex WHERE name = '9'"),
)

# The second table has a row in nearly each bucket, all for the edge from 7 to 8.
_MORE = "CREATE TABLE more AS SELECT 7 AS a, 8 AS z, i + 1 AS km FROM range(9000) AS t(i)"
_SIZE = (
    "; SELECT error(concat('size ', (SELECT count(*) FROM g.vertex), ' ', count(*), ' ', "
    "sum(weight)::INTEGER, '.')) FROM g.edge"
)
_MANY_LINKS = "INSERT INTO links SELECT 1, 3, i + 1, true FROM range(9000) AS t(i)"
_TWO_TABLES = (
    Probe(
        "INSERT INTO more VALUES (9, 9, 1), (9, 1, 1); DELETE FROM more WHERE z = 1" + _SIZE,
        "size 7 9 9.",
    ),
    Probe(_MANY_LINKS + _SIZE, "size 7 10 10."),
    Probe(_LINK + "(9, 9, 1, true); DELETE FROM more" + _SIZE, "size 6 8 8."),
    Probe(_LINK + "(9, 9, 1, true); DELETE FROM links WHERE a = 9" + _SIZE, "size 7 9 9."),
    Probe(_LINK + "(1, 3, 1, true); DELETE FROM more WHERE km > 1" + _SIZE, "size 7 10 10."),
    Probe(_LINK + "(1, 3, 1, true); DELETE FROM more WHERE km = 1" + _SIZE, "size 7 10 11."),
    Probe(
        "INSERT INTO more VALUES (9, 1, 1); " + _LINK + "(1, 3, 1, true)" + _SIZE, "size 8 11 11."
    ),
)

# It has no definition, so it takes one edge that comes or goes, and must be told that it is one.
_SEEN = Relation("seen", "An end of each edge that came or went.", "x INTEGER")
_NOTE = Step("note_end", "One end.", Action.INSERT, _SEEN, "SELECT a FROM {link}")
_ONE_AT_A_TIME = Program(
    "tally",
    (_SEEN,),
    dict.fromkeys((Event.EDGE_INSERT, Event.EDGE_DELETE), (_NOTE,)),
    max_vertices=1_000_000,
)
_FOLLOWED_BY_ONE = (
    Probe(_LINK + "(1, 3, 1, true), (3, 1, 2, true)"),
    Probe("DELETE FROM links WHERE a = 1 AND z = 2"),
    Probe(_LINK + "(1, 2, 5, true), (1, 3, 1, true)"),
    Probe(_LINK + "(1, 3, 1, true), (2, 4, 1, true)", "tally has no definition"),
)


def _in_turn(*statements: str) -> str:
    return "; ".join(_edges(rows.replace(")", ", 1)")) for rows in statements)


_MANY_PAIRS = (
    Probe(_edges("(5, 6), (6, 7), (7, 8)")),
    Probe(_edges("(5, 0), (6, 0)")),
    Probe(_edges("(5, 0), (6, 0), (7, 0)"), "too large"),
)
_MANY_PAIRS_ONE_WAY = (
    Probe(_in_turn("(5, 1), (6, 1), (7, 1)"), "too large"),
    Probe(_in_turn("(5, 0), (6, 0), (5, 6), (6, 5)")),
    Probe(_in_turn("(5, 0)", "(6, 5)", "(7, 6), (8, 6)")),
    Probe(_in_turn("(5, 6)", "(6, 0)")),
    Probe(_in_turn("(5, 7), (6, 7)", "(7, 0)"), "too large"),
)
# The wheel is one cell of five, which new vertices join.
_LARGE_CELL = (
    Probe(_in_turn("(5, 6), (6, 7)")),
    Probe(_in_turn("(5, 6), (7, 8)"), "a cell would"),
    Probe(_in_turn("(5, 6)", "(7, 8)", "(1, 3), (2, 4)")),
    Probe(_in_turn("(5, 6)", "(7, 0)", "(8, 1), (8, 2)"), "a cell would"),
)


@dataclass(frozen=True)
class Setting:
    """A wheel, each of whose edges weighs 1 and goes from the lesser name to the greater.

    `limits` brings the limits on size within its reach, each as the real number and a small one.
    """

    part: Part
    probes: tuple[Probe, ...]
    enforce: tuple[str, ...] = ()
    limits: tuple[tuple[int, int], ...] = ()
    also: tuple[str, ...] = ("take_turn", "describe", "compare")  # steps that refuse nothing
    own: tuple[Program, ...] = field(default=(), repr=False)
    has_two_tables: bool = False  # and a column of vertices

    def tries(self, step: Step) -> bool:
        if self.limits:
            return self.lowered(step) != step
        return step.action is Action.REFUSE or step.name in self.also

    def lowered(self, step: Step | None) -> Step | None:
        """A limit that a mutant has shifted stays shifted."""
        small = {str(real + up): str(low + up) for real, low in self.limits for up in (0, 1)}
        select = step and re.sub(r"(?<=[>=] )\d+", lambda n: small.get(n[0], n[0]), step.select)
        return replace(step, select=select) if step and select else step

    def create(self, db: dynfo.Database) -> dynfo.Graph:
        part = self.part
        options: dict[str, Any] = {"layout": part.layout, "directed": part.directed}
        options |= {"maintain": (*part.programs, *self.own), "enforce": self.enforce}
        rows = [(str(min(edge)), str(max(edge)), 1) for edge in nx.wheel_graph(5).edges]
        if part.followed:
            db.sql("CREATE TABLE links (a HUGEINT, z HUGEINT, km DECIMAL(38, 9), up BOOLEAN)")
            db.connection.executemany(_LINK + "(?, ?, ?, true)", rows)
            links = [dynfo.Links("links", source="a", target="z", weight="km", where="up")]
            if self.has_two_tables:
                db.sql(_MORE)
                links.append(dynfo.Links("more", source="a", target="z", weight="km"))
                options["vertices"] = "links", "a"
            return db.follow("g", links, **options)
        edges = [row[: 2 + part.weighted] for row in rows]
        return db.create_graph("g", edges, weight=part.weighted or None, names="text", **options)


# With both maintained, leaving one class must not be blamed on the other.
_CLASSES = Part(("planar", "line_graph"), layout=Layout.VIEWS)
SETTINGS = (
    Setting(Part((), layout=Layout.VIEWS), _ANY_GRAPH),
    Setting(_CLASSES, _PLANAR, ("planar",), also=("find_links",)),
    Setting(_CLASSES, _LINE_GRAPH, ("line_graph",)),
    Setting(Part(("line_graph",), layout=Layout.VIEWS), _REFRESHES, also=("take_turn", "find_due")),
    Setting(Part(("planar",), layout=Layout.VIEWS), (_HANDLE,), also=("search_from_moved",)),
    Setting(Part((), weighted=True), _WEIGHTED),
    Setting(Part((), weighted=True, directed=True), _DIRECTED),
    Setting(PARTS["acyclic"], _ACYCLIC, ("acyclic",)),
    Setting(PARTS["follow"], _FOLLOWED),
    Setting(PARTS["follow"], _FOLLOWED_BY_ONE, own=(_ONE_AT_A_TIME,)),
    Setting(
        PARTS["follow"],
        _TWO_TABLES,
        also=("sum_buckets", "find_rows", "add_rows", "compare"),
        has_two_tables=True,
    ),
    Setting(PARTS["distances"], _MANY_PAIRS, limits=((MOST_CONNECTED // 2, 2), (MOST_PAIRS, 16))),
    Setting(
        PARTS["directed"],
        _MANY_PAIRS_ONE_WAY,
        limits=((MOST_CONNECTED // 2, 2), (MOST_CONNECTED, 2), (MOST_PAIRS, 14)),
    ),
    Setting(PARTS["cells"], _LARGE_CELL, limits=((MOST_CONNECTED, 8),)),
)


def attack(mutants: Sequence[Mutant], ledger: Ledger) -> None:
    for setting in SETTINGS:
        steps = [step for step in triggers_by_step(setting.part.blueprint) if setting.tries(step)]
        key = sha256(repr(setting).encode()).hexdigest()[:8]
        due = [m for m in mutants if m.step in steps and ledger[m].is_due(key)]
        if not due:
            continue
        with bench.connect() as db, bench.nesting_cells():
            blueprint = bench.blueprint_of(setting.create(db))
            bench.install_round_trip(db, blueprint)
            # Some guards have another text with a user's program, or with a column of vertices.
            for step in (step for step in steps if step in triggers_by_step(blueprint)):
                bench.install(db, blueprint, step, setting.lowered(round_trip(step)))
            _probe(db, setting.probes)
            for mutant in due:
                try:
                    bench.install(db, blueprint, mutant.step, setting.lowered(mutant.changed))
                    _probe(db, setting.probes)
                except (dynfo.DynfoError, duckdb.Error, bench.Runaway) as error:
                    ledger[mutant].fail(error, "guards")
                ledger[mutant].met.append(key)
                bench.install(db, blueprint, mutant.step, setting.lowered(mutant.step))


def _probe(db: dynfo.Database, probes: Sequence[Probe]) -> None:
    for probe in probes:
        said = ""
        try:
            # A negative weight that passes its guard makes a search endless.
            with bench.rolled_back(db), bench.time_limit(db):
                if (rows := db.sql(probe.sql)) is not None:
                    rows.fetchall()
        except (dynfo.DynfoError, duckdb.Error) as error:
            said = str(error)
        finally:
            db.sql(_RESET)
        if probe.words not in said or (said and not probe.words):
            raise Mismatch("refusal", f"{probe.sql} gave {said or 'no error'}")
    if probes in (_ANY_GRAPH, _WEIGHTED):
        _two_writers(db, _edges("(2, 4, 1)" if probes is _WEIGHTED else "(2, 4)"))


def _two_writers(db: dynfo.Database, new_edge: str) -> None:
    for sql in (_vertices("(9)"), new_edge, "DELETE FROM g.vertex WHERE name = '2'"):
        with closing(db.connection.cursor()) as other, bench.rolled_back(db):
            db.sql(_vertices("(8)"))
            other.execute("BEGIN")
            try:
                other.execute(sql)
            except duckdb.TransactionException:
                continue
            raise Mismatch("conflict", f"{sql} went through beside another writer")
