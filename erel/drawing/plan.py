"""Where nodes and arcs go, by Graphviz. It sees only numbered boxes, never an activity's name."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from pygraphviz import AGraph

MARGIN = 14
POINTS_PER_INCH = 72

# Graphviz writes a statement's attributes in alphabetical order.
_BOUNDS = re.compile(r'\bbb="([^"]*)"')
_NODE = re.compile(r'^\s+(\d+)\s+\[[^\]]*?\bpos="([^"]*)"', re.MULTILINE)
_EDGE = re.compile(r'\bid=(\d+),[^\]]*?\bpos="([se]),([^"]*)"')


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
    # Graphviz takes a quarter as long to write JSON as to lay out; DOT costs it next to nothing.
    answer = AGraph(string=dot).draw(format="dot", prog="dot").decode().replace("\\\n", "")
    _, _, width, height = map(float, _BOUNDS.findall(answer)[0].split(","))

    def places(text: str) -> list[complex]:
        numbers = list(map(float, text.replace(",", " ").split()))
        pairs = zip(numbers[::2], numbers[1::2], strict=True)
        return [complex(x + MARGIN, height - y + MARGIN) for x, y in pairs]

    routes = {}
    for arc, end, path in _EDGE.findall(answer):
        tip, *curve = places(path)
        routes[int(arc)] = Route(tuple(curve[:: -1 if end == "s" else 1]), tip)
    found = sorted((int(node), place) for node, place in _NODE.findall(answer))
    centres = places(" ".join(place for _, place in found))
    return Plan(width + 2 * MARGIN, height + 2 * MARGIN, tuple(centres), routes)
