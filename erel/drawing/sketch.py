"""All about a map that is known before its layout, and the question that it puts to Graphviz."""

import math
from collections.abc import Mapping, Sequence

from erel.drawing import layers
from erel.drawing.boxes import wordings
from erel.drawing.flows import Flow, traffic
from erel.drawing.picture import Arrow, Box, Tint
from erel.drawing.plan import POINTS_PER_INCH, Plan, Route, laid_out
from erel.drawing.text import percent
from erel.models.graph import ActionGraph
from erel.models.model import Model

_SETTINGS = 'ranksep=0.52; nslimit=10; mclimit=0.5; node [shape=box, fixedsize=true, label=""];'


class Sketch:
    """A map's traffic, its nodes' texts, and for each arc its weight and (upper, lower) ends.

    cases: what the arcs are weighed against; by default the visits to the start.
    """

    def __init__(
        self, model: Model, graph: ActionGraph, tint: Mapping[str, Tint], cases: float = 0
    ) -> None:
        self.graph, self.traffic = graph, traffic(model, graph)
        self.wordings = wordings(graph, self.traffic, tint)
        flows = self.traffic.flows
        # Against the cases, not the busiest arc: one busy loop must not make the main path thin.
        self.cases = cases = cases or self.traffic.visits[0] or max(flow.amount for flow in flows)
        roots = (math.sqrt(flow.amount / cases) for flow in flows)
        self.weights = [w if w < 1 else min(1 + math.log2(w) / 5, 1.3) for w in roots]
        self.ends = layers.downward(flows, graph.start, graph.end)
        self.routed = layers.routed(flows, self.ends, graph.end)

    def plan(self, boxes: Sequence[Box]) -> Plan:
        """The layout, from top to bottom, of nodes of these sizes."""
        flows = self.traffic.flows
        lines = [
            f"{node} [width={box.width / POINTS_PER_INCH:.3f}, "
            f"height={box.height / POINTS_PER_INCH:.3f}];"
            for node, box in enumerate(boxes)
        ]
        for arc in self.routed:
            (upper, lower), weight = self.ends[arc], min(self.weights[arc], 1)
            back = ", dir=back" * (upper != flows[arc].source)
            lines.append(
                f"{upper}->{lower} [id={arc}, weight={1 + int(200 * weight**2)}, "
                f"arrowsize={0.55 + 0.35 * weight:.2f}{back}];"
            )
        # Every passing arc takes this gap too, so a crowded map needs a smaller one.
        gap = 0.3 if len(flows) < 60 else 0.19
        lines += [
            f"nodesep={gap};",
            f"{{rank=source; 0}} {{rank=sink; {self.graph.end}}}",
        ]
        return laid_out(f"digraph {{ {_SETTINGS} {''.join(lines)} }}")

    def arrows(self, boxes: Sequence[Box], plan: Plan) -> tuple[Arrow, ...]:
        """The arcs in this layout."""
        return tuple(
            Arrow(
                flow.source,
                flow.target,
                *(plan.routes.get(arc) or _shortcut(flow, boxes, plan)),
                weight=self.weights[arc],
                routed=arc in plan.routes,
                tooltip=_tooltip(flow, self),
            )
            for arc, flow in enumerate(self.traffic.flows)
        )


def _shortcut(flow: Flow, boxes: Sequence[Box], plan: Plan) -> Route:
    """A plain S-curve between two nodes, whatever lies between them."""
    start, end = plan.centres[flow.source], plan.centres[flow.target]
    way = 1j if end.imag >= start.imag else -1j
    source, target = boxes[flow.source], boxes[flow.target]
    aside = way.imag * 0.3
    start += way * source.height / 2 + aside * source.width
    tip = end - way * target.height / 2 + aside * target.width
    base, pull = tip - way * 6, way * max(24, abs(tip.imag - start.imag) / 3)
    return Route((start, start + pull, base - pull, base), tip)


def _tooltip(flow: Flow, sketch: Sketch) -> str:
    source, target = (sketch.wordings[node].activity for node in (flow.source, flow.target))
    count = f", {flow.amount:,.0f}×" if sketch.traffic.counted else ""
    return (
        f"{'Start' if source is None else source} → {'End' if target is None else target}: "
        f"{percent(flow.probability)}{count}"
    )
