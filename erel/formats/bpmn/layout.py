"""Placing a BPMN diagram's shapes and flows, left to right."""

from itertools import groupby

import networkx as nx
import pygraphviz

Point = tuple[int, int]
Layout = tuple[dict[str, Point], dict[str, list[Point]]]

# Graphviz takes minutes on diagrams with many more flows, and nobody reads those.
_MOST_ROUTED_FLOWS = 600
_POINTS_PER_INCH = 72
_MARGIN = 50
_COLUMN, _ROW = 200, 120


def lay_out(sizes: dict[str, Point], flows: dict[str, tuple[str, str]]) -> Layout:
    """Each shape's centre and each flow's waypoints. The first shape is the start."""
    return _routed(sizes, flows) if len(flows) <= _MOST_ROUTED_FLOWS else _in_columns(sizes, flows)


def _routed(sizes: dict[str, Point], flows: dict[str, tuple[str, str]]) -> Layout:
    graph = pygraphviz.AGraph(directed=True, strict=False)
    graph.graph_attr.update(rankdir="LR", splines="polyline", nodesep=0.5, ranksep=0.8, nslimit=5)
    for name, (width, height) in sizes.items():
        graph.add_node(
            name,
            label="",
            # A diamond also meets the rim of a round event closely enough.
            shape="diamond" if width == height else "box",
            fixedsize="true",
            width=width / _POINTS_PER_INCH,
            height=height / _POINTS_PER_INCH,
        )
    for name, (source, target) in flows.items():
        graph.add_edge(source, target, key=name, dir="none")
    graph.layout("dot")
    top = float(graph.graph_attr["bb"].split(",")[3])

    def point(text: str) -> Point:
        x, y = map(float, text.split(","))
        return round(x) + _MARGIN, round(top - y) + _MARGIN

    routes = {}
    for name, (source, target) in flows.items():
        # Every third control point of the spline is a corner of the polyline.
        corners = graph.get_edge(source, target, name).attr["pos"].split()[::3]
        routes[name] = [corner for corner, _ in groupby(map(point, corners))]
    return {name: point(graph.get_node(name).attr["pos"]) for name in sizes}, routes


def _in_columns(sizes: dict[str, Point], flows: dict[str, tuple[str, str]]) -> Layout:
    columns = nx.bfs_layers(nx.DiGraph(list(flows.values())), [next(iter(sizes))])
    centres = {
        name: (2 * _MARGIN + column * _COLUMN, 2 * _MARGIN + row * _ROW)
        for column, names in enumerate(columns)
        for row, name in enumerate(names)
    }

    def side(name: str, direction: int) -> Point:
        return centres[name][0] + direction * sizes[name][0] // 2, centres[name][1]

    return centres, {name: [side(s, 1), side(t, -1)] for name, (s, t) in flows.items()}
