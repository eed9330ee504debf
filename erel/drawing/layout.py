"""From models to pictures."""

from collections.abc import Sequence
from dataclasses import replace

from erel.drawing.boxes import box
from erel.drawing.flows import Flow
from erel.drawing.labels import labelled
from erel.drawing.notes import hidden_note, with_notes
from erel.drawing.page import Fit, fitted
from erel.drawing.picture import Arrow, Picture
from erel.drawing.plan import Route
from erel.drawing.sketch import Sketch
from erel.drawing.text import percent
from erel.drawing.tints import tints
from erel.models.model import Model
from erel.models.tolerant import TolerantMap

# With more arcs than this, labels on the faint ones would bury the rest.
_FULLY_LABELLED = 200
# No page holds a map of more nodes legibly, so none is tried.
_MOST_ON_A_PAGE = 60


def pictures(models: Sequence[Model]) -> list[Picture]:
    """The models laid out top to bottom, with one colour for an activity in all of them.

    A tolerant map with one node an activity, such as an overview, is made to fit a page.
    """
    graphs = [model.drawn() for model in models]
    tint = tints(graphs)
    return [
        _picture(model, Sketch(model, graph, tint))
        for model, graph in zip(models, graphs, strict=True)
    ]


def unlabelled(sketch: Sketch, on_a_page: bool) -> Picture:
    """The sketch's nodes and arcs laid out, with no labels or notes yet."""
    if on_a_page:
        fit = fitted(sketch)
    else:
        boxes = tuple(map(box, sketch.wordings))
        fit = Fit(boxes, sketch.plan(boxes))
    flows, (width, height, centres, routes) = sketch.traffic.flows, fit.plan
    arrows = tuple(
        Arrow(
            flow.source,
            flow.target,
            *(routes.get(arc) or _shortcut(flow, fit)),
            weight=sketch.weights[arc],
            routed=arc in routes,
            tooltip=_tooltip(flow, sketch),
        )
        for arc, flow in enumerate(flows)
    )
    return Picture(width, height, fit.boxes, centres, arrows, ())


def _picture(model: Model, sketch: Sketch) -> Picture:
    on_a_page = isinstance(model, TolerantMap) and not model.is_split
    picture = unlabelled(sketch, on_a_page and sketch.graph.end < _MOST_ON_A_PAGE)
    arrows = picture.arrows
    texts = {
        arc: percent(flow.probability)
        for arc, flow in enumerate(sketch.traffic.flows)
        if flow.probability < 1 and (arrows[arc].routed or len(arrows) <= _FULLY_LABELLED)
    }
    if not isinstance(model, TolerantMap):
        return labelled(picture, texts)
    picture = replace(picture, hidden=model.hidden)
    hides = bool(model.hidden)
    on_map = (
        f"{percent(model.on_map)} of all steps follow a drawn arc. “Off map” is the share of a "
        f"node's visits that leave it by none.{' Arcs pass over hidden activities.' * hides}"
    )
    return with_notes(labelled(picture, texts), on_map, hidden_note(model.hidden))


def _shortcut(flow: Flow, fit: Fit) -> Route:
    """A plain S-curve between two nodes, whatever lies between them."""
    start, end = fit.plan.centres[flow.source], fit.plan.centres[flow.target]
    way = 1j if end.imag >= start.imag else -1j
    source, target = fit.boxes[flow.source], fit.boxes[flow.target]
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
