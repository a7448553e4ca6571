"""Pictures of 3-connected planar graphs and of line graphs, and of why a graph is neither."""

from itertools import chain, combinations
from typing import TypeVar, Unpack

import networkx as nx

from dynfo.draw.canvas import Picture
from dynfo.draw.layouts import Places, stress_layout, tutte_layout
from dynfo.draw.panel import MAX_LABELS, Panel, View
from dynfo.draw.scene import Placing, Scene
from dynfo.draw.style import COLOURS, INK, ORANGE, RED, label, shade
from dynfo.draw.subject import Subject, drawable
from dynfo.errors import InvalidInput, NotFound
from dynfo.formats import Name

S = TypeVar("S", bound=Subject)


def _largest_first(graph: Subject) -> list[list[Name]]:
    return sorted(graph.faces(), key=len, reverse=True)


def _label_if_few(panel: Panel, skip: Name | None = None) -> None:
    if len(panel.visible) <= MAX_LABELS:
        panel.names(name for name in panel.visible if name != skip)


def faces(graph: Subject, start: tuple[Name, Name] | None = None) -> Picture:
    """A drawing without crossings, and the canonical tree that starts along the edge `start`."""
    network = drawable(graph)
    outer, *inner = walks = _largest_first(graph)
    first, second = start or outer[:2]
    if not network.has_edge(first, second):
        raise NotFound(f"there is no edge {first!r} - {second!r} in the graph {graph.name!r}")
    branches = graph.canonical_tree(first, second)
    places = tutte_layout(walks)
    caption = (
        f"{len(walks):,} faces, one of them outside. "
        f"The canonical tree starts from {label(first)} towards {label(second)}."
    )
    picture = Picture(f"{label(graph.name)} in the plane", caption, places)
    sizes = sorted({len(face) for face in inner})
    colour_of = {size: COLOURS[n % len(COLOURS)] for n, size in enumerate(sizes)}
    panel = picture.panel(places)
    panel.faces(inner, [colour_of[len(face)] for face in inner])
    panel.edges(network.edges)
    panel.edges(branches, INK, 2.4)
    panel.edges([(first, second)], RED, 4)
    panel.vertices({first: RED}, [first])
    panel.names([first], bold=True)
    _label_if_few(panel, skip=first)
    keys = [(f"{size} sides", f"{colour_of[size]}55", "o") for size in sizes[:4]]
    picture.legend(("first edge", RED, "-"), ("tree", INK, "-"), *keys)
    return picture


def mapping(graph: S, other: S) -> Picture:
    """Two graphs side by side. A vertex and its image have the same place and colour."""
    networks = drawable(graph), drawable(other)
    images = graph.isomorphism(other)
    left = _best_places(graph, networks[0])
    if images:
        right = {images[name]: place for name, place in left.items()}
        verdict, caption = "are", "A vertex and its image have the same place and colour."
    else:
        right, verdict, caption = _best_places(other, networks[1]), "are not", ""
    title = f"{label(graph.name)} and {label(other.name)} {verdict} isomorphic"
    picture = Picture(title, caption, left, panels=2)
    for owner, network, places in zip((graph, other), networks, (left, right), strict=True):
        panel = picture.panel(places, label(owner.name))
        panel.edges(network.edges)
        colours = {name: shade("turbo", (n + 0.5) / len(places)) for n, name in enumerate(places)}
        panel.vertices(colours if images else {})
        _label_if_few(panel)
    return picture


def _best_places(graph: Subject, network: nx.Graph) -> Places:
    if graph.status("planar").state == "holds":
        return tutte_layout(_largest_first(graph))
    return stress_layout(network)


def root(graph: Subject) -> Picture:
    """A line graph beside its root. Each vertex lies at the midpoint of its edge in the root."""
    drawable(graph)
    found = graph.root_graph()
    corners = stress_layout(found.graph)
    middles = {name: (corners[a] + corners[b]) / 2 for name, (a, b) in found.edge_of.items()}
    name_of = {frozenset(edge): name for name, edge in found.edge_of.items()}
    hubs = found.graph.subgraph(v for v in found.graph if found.graph.degree(v) > 1)
    colours: dict[int, str] = {}
    for number, hub in enumerate(sorted(hubs)):
        taken = {colours[near] for near in hubs[hub] if near in colours}
        turn = number % len(COLOURS)
        rotated = COLOURS[turn:] + COLOURS[:turn]
        colours[hub] = next((colour for colour in rotated if colour not in taken), rotated[0])
    links: list[tuple[object, object]] = []
    tints: list[str] = []
    for hub, colour in colours.items():
        clique = [name_of[frozenset(edge)] for edge in found.graph.edges(hub)]
        links += combinations(clique, 2)
        tints += [colour] * (len(links) - len(tints))

    caption = "A vertex on the left is an edge on the right, "
    caption += "and a clique is a vertex of its colour."
    picture = Picture(f"{label(graph.name)} and its root", caption, corners, panels=2)
    left = picture.panel(middles, "line graph", View.around(corners.values(), picture.panel_size))
    left.edges(links, tints, 1.8)
    left.vertices({})
    _label_if_few(left)
    right = picture.panel(corners, "root")
    right.edges(found.graph.edges, width=1.8)
    right.vertices(colours)
    if len(middles) <= MAX_LABELS:
        for name, middle in middles.items():
            right.write(middle, label(name), (0, 5, 15, 30))
    return picture


def witness(graph: Subject, program: str, **placing: Unpack[Placing]) -> Picture:
    """Why the graph is outside the class of `program`, such as "planar" or "line_graph"."""
    scene, status = Scene(graph, **placing), graph.status(program)
    network = scene.network
    if status.state != "violated":
        advice = "; run `dynfo refresh` first" if status.state == "stale" else ""
        state = "holds" if status.state == "holds" else "is stale"
        raise InvalidInput(f"{program} {state} for {graph.name!r}, so there is no witness{advice}")
    reason = f"{status.reason.rstrip('.')}." if status.reason else ""
    witnesses = set(status.witness or ())
    marked = [name for name in network if name in witnesses]
    keys = [("witness", RED, "o")] if marked else []
    colours, lines, tint = {}, [], RED
    if "not planar" in reason and (kuratowski := graph.kuratowski_subgraph()):
        corners = [name for name in kuratowski if kuratowski.degree(name) > 2]
        colours, lines, tint = dict.fromkeys(corners, ORANGE), list(kuratowski.edges), ORANGE
        keys.append((f"a subdivided {'K5' if len(corners) == 5 else 'K3,3'}", ORANGE, "-"))
    elif "3-connected" not in reason:
        lines = [edge for edge in network.edges if witnesses.issuperset(edge)]
    elif marked:
        parts = sorted(nx.connected_components(nx.restricted_view(network, marked, [])), key=len)
        if len(parts) > 1:
            colours = {name: ORANGE for name in network if name in parts[0]}
            keys.append(("cut off without it", ORANGE, "o"))
    title = f"Why {label(graph.name)} is outside the class {label(program)}"
    scene.frame(title, reason, chain(marked, colours, *lines))
    scene.edges(network.edges)
    scene.edges(lines, tint, 3)
    scene.vertices(colours | dict.fromkeys(marked, RED), marked, list(colours))
    if keys:
        scene.picture.legend(*keys)
    return scene.labelled()
