"""A maintained graph. Its verbs follow networkx."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, cast

from dynfo.backends import states
from dynfo.backends.blueprint import literal
from dynfo.backends.interface import Engine, Following
from dynfo.backends.interface import Strategy as Strategy
from dynfo.backends.store import Store
from dynfo.driver import places, views
from dynfo.driver.draft import NO_WEIGHT, Draft, type_of, unknown_vertex
from dynfo.driver.failures import Impact, Ranking
from dynfo.errors import InvalidInput, warn
from dynfo.formats import Name, check_name
from dynfo.labels import LineLabel
from dynfo.logic import Event, Program
from dynfo.programs import clusters, distances, line_graph, planar
from dynfo.programs.clusters import reading as cluster_reads
from dynfo.programs.distances import reading as distance_reads
from dynfo.programs.distances.changes import Changes
from dynfo.programs.distances.reading import Length, Queries, as_length
from dynfo.programs.line_graph import reading as label_reads
from dynfo.programs.planar import reading as planar_reads
from dynfo.programs.planar.reading import CanonicalForm
from dynfo.programs.states import Status
from dynfo.programs.universe import reading

if TYPE_CHECKING:
    import networkx as nx

    from dynfo.oracle import Report
    from dynfo.roots import RootGraph

_REACHING = {clusters.PROGRAM.name, distances.PROGRAM.name}


class Graph:
    """Get one from `Database.create_graph`, `Database.follow` or `Database.graph`.

    An update returns the distances that it changed, or None inside a batch, in the layout `cells`
    and where distances are not maintained.

    >>> import dynfo
    >>> g = dynfo.connect().create_graph("ring", [(1, 2), (2, 3), (3, 1)])
    >>> list(g.remove_edge(1, 2))
    [DistanceChange(source=1, target=2, old=1, new=2)]
    >>> g.shortest_path(1, 2)
    [1, 3, 2]
    """

    def __init__(self, engine: Engine) -> None:
        self._engine, self._store = engine, engine.store
        self._batch: tuple[Draft, Strategy] | None = None

    @property
    def name(self) -> str:
        return self._store.name

    @property
    def programs(self) -> tuple[str, ...]:
        return self._store.blueprint.programs

    @property
    def weighted(self) -> bool:
        return self._store.shape.weighted

    @property
    def directed(self) -> bool:
        return self._store.shape.directed

    @property
    def layout(self) -> str:
        """The layout that the graph is in now: "tables", "views" or "cells"."""
        with self._reading() as store:
            store.reload()
            return store.layout.value

    def following(self) -> Following | None:
        """The table that it follows, with the numbers of rows that are skipped."""
        with self._reading():
            return self._engine.following()

    def __repr__(self) -> str:
        return f"<dynfo.Graph {self.name!r} maintaining {', '.join(self.programs) or 'nothing'}>"

    def _repr_svg_(self) -> str | None:
        from dynfo.draw import notebook_svg  # Pictures load slowly.

        return notebook_svg(self)

    # Updates

    def add_edge(self, source: Name, target: Name, weight: Any = NO_WEIGHT) -> Changes | None:
        """Ends that are new become vertices. An edge that is there only takes the new weight."""
        return self._update(lambda draft: draft.add_edge(source, target, weight))

    def set_weight(self, source: Name, target: Name, weight: Any) -> Changes | None:
        return self._update(lambda draft: draft.set_weight(source, target, weight))

    def remove_edge(self, source: Name, target: Name) -> Changes | None:
        return self._update(lambda draft: draft.remove_edge(source, target))

    def add_node(self, name: Name, neighbors: Iterable[Name] = ()) -> Changes | None:
        """With an edge to each of `neighbors`, which in a weighted graph maps them to weights."""
        if isinstance(neighbors, str | bytes) or not isinstance(neighbors, Iterable):
            raise InvalidInput(f"neighbors is a collection of names, not {neighbors!r}")
        # A generator may read the graph, so it runs before the update.
        others = neighbors if isinstance(neighbors, Mapping) else list(neighbors)
        return self._update(lambda draft: draft.add_node(name, others))

    def remove_node(self, name: Name) -> Changes | None:
        """Its edges go with it."""
        return self._update(lambda draft: draft.remove_node(name))

    def add_edges_from(self, edges: Iterable[Sequence[Any]], weight: Any = NO_WEIGHT) -> None:
        """One batch. An edge may have a third part: its weight, or a dict with "weight"."""
        listed = _edge_list(edges)
        with self.batch():
            self._draft().look_ahead(end for edge in listed for end in edge[:2])
            for source, target, *rest in listed:
                own = rest[0] if rest else weight
                if isinstance(own, Mapping):
                    own = own.get("weight", weight) if self.weighted else NO_WEIGHT
                self.add_edge(source, target, own)

    def remove_edges_from(self, edges: Iterable[Sequence[Any]]) -> None:
        """One batch. As in networkx, an edge that is not there is passed over."""
        listed = _edge_list(edges)
        with self.batch():
            self._draft().look_ahead(end for edge in listed for end in edge[:2])
            for source, target, *_ in listed:
                if self.has_edge(source, target):
                    self.remove_edge(source, target)

    def _update(self, edit: Callable[[Draft], None]) -> Changes | None:
        store, engine = self._store, self._engine
        with store.lock:
            if store.blueprint.followed and not store.is_in_what_if:
                raise InvalidInput(
                    f"the graph {self.name!r} follows the table {store.blueprint.followed.title}: "
                    "write to that instead, or try the update within what_if"
                )
            if self._batch:
                edit(self._draft())
                return None
            with engine.writing():
                draft = self._new_draft()
                edit(draft)
                changes = engine.update(list(draft.edits.values()), draft.names)
            if any(edit.event is Event.EDGE_INSERT for edit in draft.edits.values()):
                engine.tidy(changes)
            return changes

    def _draft(self) -> Draft:
        return self._batch[0].pinned() if self._batch else self._new_draft()

    def _new_draft(self) -> Draft:
        self._store.reload()
        return Draft(self._store)

    @contextmanager
    def batch(self, strategy: Strategy = "auto") -> Iterator["Graph"]:
        """One transaction. Updates wait until the block ends or something is read.

        Those that undo each other cancel. The rest run as steps, or the graph is rebuilt,
        whichever is cheaper unless `strategy` says which.
        """
        if strategy not in ("auto", "step", "rebuild"):
            raise InvalidInput(f"strategy is 'auto', 'step' or 'rebuild', not {strategy!r}")
        with self._engine.reading():
            self._flush()  # apart, so that bad input in this block leaves an outer one usable
        with self._engine.writing():
            outer, self._batch = self._batch, (self._new_draft(), strategy)
            try:
                yield self
                self._flush()
            finally:
                self._batch = outer and (Draft(self._store), outer[1])
        self._engine.tidy()

    def _flush(self) -> None:
        """Make the updates that wait, and forget what was read, as raw SQL may follow."""
        if self._batch:
            draft, strategy = self._batch
            if draft.edits:
                with self._engine.writing():
                    draft.check_current()
                    self._engine.apply(list(draft.edits.values()), draft.names, strategy)
            self._batch = (self._new_draft(), strategy)

    @contextmanager
    def what_if(self) -> Iterator["Graph"]:
        """Updates in the block are real until it ends, and are then taken back."""
        with self._engine.writing(keep=False):
            yield self

    # Reading

    @contextmanager
    def _reading(self) -> Iterator[Store]:
        """For one query. Several that must agree take `_snapshot`."""
        with self._engine.reading():
            self._make_waiting_updates()
            self._store.prepare_to_read()
            yield self._store

    @contextmanager
    def _snapshot(self, holding: Program | None = None) -> Iterator[Store]:
        with self._engine.reading():
            self._make_waiting_updates()
            with self._store.transaction():
                if holding:
                    states.require_holds(self._store, holding.name)
                yield self._store

    def _make_waiting_updates(self) -> None:
        if self._batch and self._batch[0].edits:
            self._flush()

    def _ids(self, *values: Name) -> list[int]:
        store, names = self._store, [check_name(value) for value in values]
        if store.blueprint.names != type_of(names[0]):
            store.reload()
        column = "integer" if store.blueprint.names == "integer" else "text"
        asked = [name if type_of(name) == column else None for name in names]
        if len(asked) > 2:
            ids = dict(store.rows(reading.IDS_OF_NAMES, asked))
        else:
            ids = dict(store.rows(reading.IDS_OF_TWO_NAMES, asked[0], asked[-1]))
        for name in names:
            if name not in ids:
                raise unknown_vertex(store, name)
        return [ids[name] for name in names]

    @property
    def nodes(self) -> views.Nodes:
        return views.Nodes(self._reading, self.to_networkx)

    @property
    def edges(self) -> views.Edges:
        return views.Edges(self._reading, self.to_networkx)

    @property
    def degree(self) -> views.Degrees:
        return views.Degrees(self._reading, self.to_networkx)

    def __iter__(self) -> Iterator[Name]:
        return iter(self.nodes)

    def __len__(self) -> int:
        return len(self.nodes)

    def __contains__(self, name: object) -> bool:
        return name in self.nodes

    def __bool__(self) -> bool:
        return True  # also when it is empty, unlike a graph of networkx

    def has_node(self, name: Name) -> bool:
        with self._engine.reading():
            return self._draft().has_node(check_name(name))

    def has_edge(self, source: Name, target: Name) -> bool:
        with self._engine.reading():
            return self._draft().has_edge(check_name(source), check_name(target))

    def neighbors(self, name: Name) -> list[Name]:
        """In a directed graph, those that its edges lead to."""
        with self._reading() as store:
            return [other for (other,) in store.rows(reading.NEIGHBOURS, *self._ids(name))]

    def number_of_nodes(self) -> int:
        return len(self.nodes)

    def number_of_edges(self) -> int:
        return len(self.edges)

    def coordinates(self) -> dict[Name, tuple[float, float]]:
        """From columns x and y, or lon and lat, on `vertex`; or else from the loaded file."""
        with self._reading() as store:
            return places.coordinates(store)

    def to_networkx(self) -> "nx.Graph":
        import networkx as nx

        with self._snapshot() as store:
            graph = nx.empty_graph(list(self.nodes), nx.DiGraph if self.directed else nx.Graph)
            if self.weighted:
                rows = store.rows(reading.WEIGHTED_EDGES)
                graph.add_weighted_edges_from((a, b, as_length(weight)) for a, b, weight in rows)
            else:
                graph.add_edges_from(self.edges)
            if store.shape.coloured:
                nx.set_node_attributes(graph, dict(store.rows(reading.COLOURS)), "colour")
            return graph

    # Distances

    @contextmanager
    def _measuring(self, *names: Name) -> Iterator[tuple[Store, Queries, list[int]]]:
        with self._reading() as store, store.with_current_reads():
            reads, ids = store.require(distances.PROGRAM.name).reads, self._ids(*names)
            yield store, reads, ids

    def distance(self, source: Name, target: Name) -> Length | None:
        """The hops, or in a weighted graph the length. None when there is no path."""
        if found := self._kept_distance(check_name(source), check_name(target)):
            return cast("Length | None", as_length(found[0][0]))
        with (
            self._measuring(source, target) as (store, reads, ids),
            self._engine.distances_from(ids[0], to=ids[1]),
        ):
            return distance_reads.distance(store, reads, *ids)

    def _kept_distance(self, *names: Name) -> list[tuple[Any, ...]] | None:
        """One statement, which no setting can change any more."""
        store = self._store
        if {*map(type_of, names)} != {store.blueprint.names}:
            return None
        with self._engine.reading():
            self._make_waiting_updates()
            return store.kept_rows(store.require(distances.PROGRAM.name).reads["between"], *names)

    def has_path(self, source: Name, target: Name) -> bool:
        """Without directions, either `distances` or `clusters` tells."""
        has_only_clusters = {clusters.PROGRAM.name} == {*self.programs} & _REACHING
        if self.directed or not has_only_clusters:
            return self.distance(source, target) is not None
        with self._snapshot():
            return self.cluster(source) == self.cluster(target)

    def distances(self, source: Name) -> dict[Name, Length]:
        """The distance to every vertex that has a path from `source`."""
        with self._measuring(source) as (store, reads, [v]), self._engine.distances_from(v):
            return distance_reads.distances(store, reads, v)

    def nearest(self, sources: Iterable[Name]) -> dict[Name, tuple[Name, Length]]:
        """Each vertex that some source reaches, with the nearest source and its distance."""
        if isinstance(sources, str | bytes) or not isinstance(sources, Iterable):
            raise InvalidInput(f"sources is a collection of names, not {sources!r}")
        if not (names := list(sources)):
            return {}
        with self._measuring(*names) as (store, reads, ids), self._engine.distances_from(*ids):
            return distance_reads.nearest(store, reads, ids)

    def descendants(self, source: Name) -> set[Name]:
        """The other vertices that it reaches."""
        return self.distances(source).keys() - {source}

    def ancestors(self, target: Name) -> set[Name]:
        """The other vertices that reach it."""
        if not self.directed:
            return self.descendants(target)
        with self._measuring(target) as (store, reads, [x]):
            return distance_reads.ancestors(store, reads, x) - {target}

    def shortest_path(self, source: Name, target: Name) -> list[Name] | None:
        """The path in the tree of `source`, or None when there is none."""
        with (
            self._measuring(source, target) as (store, _, ids),
            self._engine.distances_from(ids[0]),
        ):
            return distance_reads.shortest_path(store, check_name(source), check_name(target))

    # Clusters

    def cluster(self, name: Name) -> int:
        """The id of its cluster. An id lasts while the cluster grows, and is never used again."""
        with self._snapshot() as store:
            store.require(clusters.PROGRAM.name)
            return cluster_reads.cluster(store, *self._ids(name))

    def forest_path(self, source: Name, target: Name) -> list[Name] | None:
        """Why the two share a cluster: the path in the spanning forest. None if they do not."""
        with self._snapshot() as store:
            store.require(clusters.PROGRAM.name)
            self._ids(source, target)  # An error in SQL would end a transaction that is open.
            return cluster_reads.forest_path(store, check_name(source), check_name(target))

    # Failures

    def impact(
        self,
        source: Name | None = None,
        target: Name | None = None,
        *,
        where: str | None = None,
        demand: str | None = None,
    ) -> Impact:
        """What the loss of an edge, or with one name of a vertex, would do. Nothing changes.

        Without names, the rows of the followed table that meet the SQL condition `where` fail.
        `demand` names a table (source, target, volume), and each pair then counts by its volume.
        """
        from dynfo.driver.snapshot import Snapshot  # SciPy is slow to import.

        names = [name for name in (source, target) if name is not None]
        if where is not None and names:
            raise InvalidInput("give either names or where, not both")
        if where is None and source is None:
            raise InvalidInput("impact needs a vertex, the two ends of an edge, or where")
        with self._snapshot():
            ids = self._ids(*names) if names else []
            graph = Snapshot.read(self._engine, where=where, demand=demand)
        return graph.impact(*ids)

    def critical_edges(
        self, limit: int | None = None, *, by: str | None = None, demand: str | None = None
    ) -> Ranking:
        """Rows (source, target, cut_off, longer) for the loss of each edge, the worst first.

        With `by`, the rows of the followed table that share a value in that column fail together,
        and the result has rows (key, cut_off, longer). `demand` is as for `impact`.
        """
        from dynfo.driver.snapshot import Snapshot

        with self._snapshot():
            graph = Snapshot.read(self._engine, by=by, demand=demand)
        return graph.ranking(limit)

    # Classes

    def status(self, program: str) -> Status:
        with self._snapshot() as store:
            return states.status(store, program)

    def is_isomorphic(self, other: "Graph") -> bool:
        """False if just one graph is in the class. Raises if neither is, or if one is stale."""
        return bool(self._compare(other, planar_reads.IS_ISOMORPHIC)[0][0])

    def isomorphism(self, other: "Graph") -> dict[Name, Name] | None:
        return dict(self._compare(other, planar_reads.ISOMORPHISM)) or None

    def _compare(self, other: "Graph", query: str) -> list[tuple[Name, Name]]:
        if not isinstance(other, Graph) or other._store.lock is not self._store.lock:
            raise InvalidInput(
                "both must be graphs of one open database; across two, compare canonical_form()"
            )
        with self._reading() as store:
            other._make_waiting_updates()
            theirs = other._store
            store.require(planar.PROGRAM.name)
            theirs.require(planar.PROGRAM.name)
            # The macro would raise too, but an error in SQL ends a transaction that is open.
            planar_reads.require_comparable(store, theirs)
            return store.frequent_rows(query, other=literal(other.name))

    def canonical_form(self) -> CanonicalForm:
        """The edges under a canonical numbering: hashable, and equal exactly if isomorphic."""
        with self._snapshot(planar.PROGRAM) as store:
            return planar_reads.canonical_form(store)

    def canonical_tree(self, root: Name, first: Name) -> list[tuple[Name, Name]]:
        """Each parent and child in the canonical tree that starts along this edge."""
        with self._snapshot(planar.PROGRAM) as store:
            return planar_reads.canonical_tree(store, *self._ids(root, first))

    def automorphisms(self) -> list[dict[Name, Name]]:
        with self._snapshot(planar.PROGRAM) as store:
            return planar_reads.automorphisms(store)

    def faces(self) -> list[list[Name]]:
        with self._snapshot(planar.PROGRAM) as store:
            return planar_reads.faces(store)

    def kuratowski_subgraph(self) -> "nx.Graph | None":
        """A subdivided K5 or K3,3 in the graph, or None if it is planar."""
        from dynfo.programs.planar.polyhedra import kuratowski_subgraph

        return kuratowski_subgraph(self.to_networkx().to_undirected())

    def root_graph(self) -> "RootGraph":
        with self._snapshot(line_graph.PROGRAM) as store:
            return label_reads.root_graph(store)

    def cliques(self) -> list[set[Name]]:
        """The cliques that partition the edges, one for each root vertex of degree two or more."""
        with self._snapshot(line_graph.PROGRAM) as store:
            return label_reads.cliques(store)

    def label(self, name: Name) -> LineLabel:
        with self._snapshot(line_graph.PROGRAM) as store:
            return label_reads.label(store, *self._ids(name))

    # Upkeep

    def check(self) -> "Report":
        """Compare every relation with a recomputation from the edges."""
        with self._reading():
            return self._engine.check()

    def refresh(self) -> list[str]:
        """Catch up with what raw SQL has left due, and return the programs that needed it."""
        with self._reading():
            return self._engine.refresh()

    def repair(self) -> list[str]:
        """Install the steps again, and rebuild every relation from `vertex` and `edge`.

        Those lose no row but exact repeats. It returns, and warns of, a sentence for each.
        """
        return self._repair(compact=False)

    def compact(self) -> int:
        """Free the ids of the names that have left, by a rebuild, and return their number."""
        with self._reading() as store:
            departed = store.value(reading.DEPARTED_COUNT)
        self._repair(compact=True)
        return int(departed)

    def _repair(self, *, compact: bool) -> list[str]:
        with self._engine.writing():
            self._flush()
            notes = self._engine.repair(compact=compact)
        warn(notes)
        return notes


def _edge_list(edges: Iterable[Sequence[Any]]) -> list[tuple[Any, ...]]:
    """A generator may read the graph, so it runs before the batch."""
    if isinstance(edges, str | bytes) or not isinstance(edges, Iterable):
        raise InvalidInput(f"edges is a collection of pairs, not {edges!r}")
    listed = []
    for edge in edges:
        listed.append(
            () if isinstance(edge, str) or not isinstance(edge, Iterable) else tuple(edge)
        )
        if len(listed[-1]) not in (2, 3):
            raise InvalidInput(f"an edge is two names, and perhaps its weight, not {edge!r}")
    return listed
