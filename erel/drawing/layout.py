"""From graphs to pictures. Graphviz sees only numbered boxes, never an activity's name."""

import json
import math
from collections.abc import Sequence

from pygraphviz import AGraph

from erel.drawing import layers
from erel.drawing.boxes import boxes, tints
from erel.drawing.flows import Flow, are_counts, flows
from erel.drawing.labels import place_labels
from erel.drawing.picture import Arrow, Picture, Tint
from erel.drawing.text import percent
from erel.models.graph import ActionGraph
from erel.models.model import Model

_MARGIN = 32
_POINTS_PER_INCH = 72
# With more arcs than this, labels on the faint ones would bury the rest.
_FULLY_LABELLED = 200
_SETTINGS = 'ranksep=0.52; nslimit=30; node [shape=box, fixedsize=true, label=""];'

Route = tuple[tuple[complex, ...], complex]


def pictures(models: Sequence[Model]) -> list[Picture]:
    """The models laid out top to bottom, with one colour for an activity in all of them."""
    graphs = [model.drawn() for model in models]
    tint = tints(graphs)
    # An automaton has no counts, even if its graph's frequencies happen to look like them.
    sketches = [
        _Sketch(graph, tint, counted=graph is model and are_counts(graph))
        for model, graph in zip(models, graphs, strict=True)
    ]
    return [sketch.picture(_laid_out(sketch.dot())) for sketch in sketches]


def _laid_out(dot: str) -> str:
    """Graphviz's layout of a DOT text, in its `json0` format."""
    return str(AGraph(string=dot).draw(format="json0", prog="dot").decode())


class _Sketch:
    """All about a picture that is known before its layout."""

    def __init__(self, graph: ActionGraph, tint: dict[str, Tint], counted: bool) -> None:
        self.graph, self.flows, self.counted = graph, flows(graph, counted), counted
        self.boxes = boxes(graph, self.flows, tint, self.counted)
        # Against the cases, not the busiest arc: one busy loop must not make the main path thin.
        cases = sum(flow.amount for flow in self.flows if flow.source == graph.start)
        self.weights = [math.sqrt(flow.amount / cases) for flow in self.flows]
        self.weights = [w if w < 1 else min(1 + math.log2(w) / 5, 1.3) for w in self.weights]

    def dot(self) -> str:
        """The question to Graphviz."""
        end = self.graph.end
        ends = layers.downward(self.flows, self.graph.start, end)
        lines = [
            f"{node} [width={box.width / _POINTS_PER_INCH:.3f}, "
            f"height={box.height / _POINTS_PER_INCH:.3f}];"
            for node, box in enumerate(self.boxes)
        ]
        for arc in layers.routed(self.flows, ends, end):
            (upper, lower), weight = ends[arc], min(self.weights[arc], 1)
            back = ", dir=back" * (upper != self.flows[arc].source)
            lines.append(
                f"{upper}->{lower} [id={arc}, weight={1 + int(200 * weight**2)}, "
                f"arrowsize={0.55 + 0.45 * weight:.2f}{back}];"
            )
        # Every passing arc takes this gap too, so a crowded map needs a smaller one.
        gap = 0.3 if len(self.flows) < 60 else 0.19
        lines += [f"nodesep={gap};", f"{{rank=source; 0}} {{rank=sink; {end}}}"]
        return f"digraph {{ {_SETTINGS} {''.join(lines)} }}"

    def picture(self, layout: str) -> Picture:
        """The picture for Graphviz's answer."""
        answer = json.loads(layout)
        _, _, width, height = map(float, answer["bb"].split(","))

        def place(text: str) -> complex:
            x, y = text.split(",")[-2:]
            return complex(float(x) + _MARGIN, height - float(y) + _MARGIN)

        found = {node["name"]: node["pos"] for node in answer["objects"] if "pos" in node}
        centres = tuple(place(found[str(node)]) for node in range(len(self.boxes)))
        routes: dict[int, Route] = {}
        for edge in answer.get("edges", ()):
            if edge.get("pos", "").startswith(("s,", "e,")):
                tip, *curve = map(place, edge["pos"].split())
                routes[int(edge["id"])] = tuple(curve[:: -1 if "dir" in edge else 1]), tip
        arrows = tuple(
            Arrow(
                flow.source,
                flow.target,
                *(routes.get(arc) or self._shortcut(flow, centres)),
                weight=self.weights[arc],
                routed=arc in routes,
                tooltip=self._tooltip(flow),
            )
            for arc, flow in enumerate(self.flows)
        )
        texts = {
            arc: percent(flow.probability)
            for arc, flow in enumerate(self.flows)
            if flow.probability < 1 and (arc in routes or len(arrows) <= _FULLY_LABELLED)
        }
        labels = place_labels(self.boxes, centres, arrows, texts)
        right = max([width + _MARGIN, *(label.centre.real for label in labels)])
        return Picture(right + _MARGIN, height + 2 * _MARGIN, self.boxes, centres, arrows, labels)

    def _shortcut(self, flow: Flow, centres: Sequence[complex]) -> Route:
        """A plain S-curve between two nodes, whatever lies between them."""
        start, end = centres[flow.source], centres[flow.target]
        way = 1j if end.imag >= start.imag else -1j
        source, target = self.boxes[flow.source], self.boxes[flow.target]
        aside = way.imag * 0.3
        start += way * source.height / 2 + aside * source.width
        tip = end - way * target.height / 2 + aside * target.width
        base, pull = tip - way * 6, way * max(24, abs(tip.imag - start.imag) / 3)
        return (start, start + pull, base - pull, base), tip

    def _tooltip(self, flow: Flow) -> str:
        source, target = (self.graph.label(node) for node in (flow.source, flow.target))
        count = f", {flow.amount:,.0f}×" if self.counted else ""
        return (
            f"{'Start' if source is None else source} → {'End' if target is None else target}: "
            f"{percent(flow.probability)}{count}"
        )
