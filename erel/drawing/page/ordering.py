"""A map as rows, and what comes where in each from left to right."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count, pairwise
from typing import NamedTuple

from erel.drawing.layers import layer_of
from erel.drawing.picture import Box
from erel.drawing.plan import laid_out
from erel.drawing.sketch import Sketch

# Graphviz minds every crossing alike, so the busiest links are put to it this many times over.
_MOST_COPIES = 4
# No more nodes than this fit across a page, with arcs between them.
_MOST_ABREAST = 4
# A node moves down to those that follow it if its links to them are this much heavier.
_PULL = 1.5


class Link(NamedTuple):
    """The arcs between two nodes: one, or one each way, side by side.

    items: the upper node, a lane in each row that the link passes, and the lower node.
    arcs: the number of each, and whether it runs upwards.
    """

    items: tuple[int, ...]
    arcs: tuple[tuple[int, bool], ...]
    weight: float


class Rows(NamedTuple):
    """Items are the map's nodes and, numbered on from them, the lanes.

    lanes: how many arcs each lane holds.
    loops: the arc from a node to itself, by node.
    clearance: what a lane keeps free on each side, in pixels.
    """

    rows: list[list[int]]
    links: list[Link]
    lanes: dict[int, int]
    loops: dict[int, int]
    clearance: float = 2

    def heights(self, boxes: Sequence[Box]) -> list[float]:
        """Of each row."""
        return [max(boxes[n].height for n in row if n not in self.lanes) for row in self.rows]


def rows_of(sketch: Sketch) -> Rows:
    """The rows, ordered so that few arcs cross, and least of all the busy ones."""
    between, loops = defaultdict(list), {}
    for arc in sketch.routed:
        upper, lower = sketch.ends[arc]
        if upper == lower:
            loops[upper] = arc
        else:
            between[upper, lower].append((arc, upper != sketch.traffic.flows[arc].source))
    weights = {ends: max(sketch.weights[arc] for arc, _ in arcs) for ends, arcs in between.items()}
    row_of = _layers(weights, sketch.graph.end)
    links, lanes = [], dict[int, int]()
    for upper, lower in sorted(between, key=lambda ends: -weights[ends]):
        arcs = tuple(sorted(between[upper, lower], key=lambda arc: arc[1]))
        passed = range(row_of[upper] + 1, row_of[lower])
        own = range(len(row_of), len(row_of) + len(passed))
        row_of += passed
        lanes |= dict.fromkeys(own, len(arcs))
        links.append(Link((upper, *own, lower), arcs, weights[upper, lower]))
    rows: list[list[int]] = [[] for _ in range(max(row_of) + 1)]
    for item in _from_left_to_right(links):
        rows[row_of[item]].append(item)
    return Rows(rows, links, lanes, loops)


def _layers(weights: dict[tuple[int, int], float], end: int) -> list[int]:
    """Each node's layer: the highest with room, unless its links pull it down more than up."""
    above: list[dict[int, float]] = [{} for _ in range(end + 1)]
    below: list[dict[int, float]] = [{} for _ in range(end + 1)]
    for (upper, lower), weight in weights.items():
        above[lower][upper] = below[upper][lower] = weight
    depth, layers = layer_of(list(weights)), [0] * (end + 1)
    order = sorted(range(1, end), key=lambda node: (depth[node], -sum(above[node].values())))

    def move(node: int, choices: Iterable[int]) -> None:
        layers[node] = -1
        layers[node] = next(layer for layer in choices if layers.count(layer) < _MOST_ABREAST)

    for node in order:
        move(node, count(max(layers[upper] for upper in above[node]) + 1))
    layers[end] = max(layers) + 1
    for node in reversed(order):
        if below[node] and sum(below[node].values()) > _PULL * sum(above[node].values()):
            move(node, count(min(layers[lower] for lower in below[node]) - 1, -1))
    used = sorted(set(layers))
    return [used.index(layer) for layer in layers]


def _from_left_to_right(links: Sequence[Link]) -> list[int]:
    edges = "".join(
        f"{upper}->{lower};" * (1 + round((_MOST_COPIES - 1) * min(link.weight, 1)))
        for link in links
        for upper, lower in pairwise(link.items)
    )
    settings = 'splines=none; nslimit=0; mclimit=2; node [shape=point, label=""];'
    centres = laid_out(f"digraph {{ {settings} {edges} }}").centres
    return sorted(range(len(centres)), key=lambda item: centres[item].real)
