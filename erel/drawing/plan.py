"""Where nodes and arcs go, by Graphviz. It sees only numbered boxes, never an activity's name."""

import json
from collections.abc import Mapping
from typing import NamedTuple

from pygraphviz import AGraph

MARGIN = 14
POINTS_PER_INCH = 72


class Route(NamedTuple):
    """The control points of cubic Béziers from an arc's source to its head, and the head's tip."""

    curve: tuple[complex, ...]
    tip: complex


class Plan(NamedTuple):
    """A layout, margins included: the centre of each node, and the routes by their arc's number."""

    width: float
    height: float
    centres: tuple[complex, ...]
    routes: Mapping[int, Route]


def laid_out(dot: str) -> Plan:
    """The layout of a DOT text whose nodes are numbered from 0 and whose arcs have a numeric id."""
    answer = json.loads(AGraph(string=dot).draw(format="json0", prog="dot"))
    _, _, width, height = map(float, answer["bb"].split(","))

    def places(text: str) -> list[complex]:
        numbers = list(map(float, text.replace(",", " ").split()))
        pairs = zip(numbers[::2], numbers[1::2], strict=True)
        return [complex(x + MARGIN, height - y + MARGIN) for x, y in pairs]

    found = {int(node["name"]): node["pos"] for node in answer["objects"] if "pos" in node}
    routes = {}
    for edge in answer.get("edges", ()):
        if (path := edge.get("pos", "")).startswith(("s,", "e,")):
            tip, *curve = places(path[2:])
            routes[int(edge["id"])] = Route(tuple(curve[:: -1 if path[0] == "s" else 1]), tip)
    centres = places(" ".join(found[node] for node in sorted(found)))
    return Plan(width + 2 * MARGIN, height + 2 * MARGIN, tuple(centres), routes)
