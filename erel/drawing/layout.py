"""From models to pictures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import singledispatch

from erel.drawing.boxes import box
from erel.drawing.frames import Inside, opened
from erel.drawing.labels import labelled
from erel.drawing.notes import hidden_note, with_notes
from erel.drawing.page import fitted
from erel.drawing.picture import Picture, Tint
from erel.drawing.sketch import Sketch
from erel.drawing.text import percent
from erel.drawing.tints import tints
from erel.models.graph import ActionGraph
from erel.models.model import Model
from erel.models.parallel.map import ParallelMap

# With more arcs than this, labels on the faint ones would bury the rest.
_FULLY_LABELLED = 200
# No page holds a map of more nodes legibly, so none is tried.
_MOST_ON_A_PAGE = 60
_FRAMES = (
    " An arc to any side of a frame starts all its branches, and an arc from it is taken when "
    "they are done."
)


def pictures(models: Sequence[Model]) -> list[Picture]:
    """The models laid out top to bottom, with one colour for an activity in all of them.

    A tolerant map with one node an activity, such as an overview, is made to fit a page.
    """
    graphs = [_outermost(model) for model in models]
    tint = tints(graphs)
    return [_picture(model, graph, tint) for model, graph in zip(models, graphs, strict=True)]


def unlabelled(sketch: Sketch, on_a_page: bool) -> Picture:
    """The sketch's nodes and arcs laid out, with no labels or notes yet."""
    if on_a_page:
        boxes, plan = fitted(sketch)
    else:
        boxes = tuple(map(box, sketch.wordings))
        plan = sketch.plan(boxes)
    return Picture(plan.width, plan.height, boxes, plan.centres, sketch.arrows(boxes, plan), ())


@singledispatch
def _outermost(model: Model) -> ActionGraph:
    return model.drawn()


@_outermost.register
def _around_blocks(model: ParallelMap) -> ActionGraph:
    return model.outer.drawn()


@singledispatch
def _picture(model: Model, graph: ActionGraph, tint: Mapping[str, Tint]) -> Picture:
    sketch = Sketch(model, graph, tint)
    return _finished(model, _laid_out(model, sketch), [sketch])


@_picture.register
def _with_frames(model: ParallelMap, graph: ActionGraph, tint: Mapping[str, Tint]) -> Picture:
    sketch = Sketch(model.outer, graph, tint)
    insides = [Inside(block, sketch.cases) for block in model.blocks]
    for (fork, _), inside in zip(model.diagram.gates, insides, strict=True):
        sketch.wordings[fork] = sketch.wordings[fork]._replace(frame=inside.box)
    picture = opened(_laid_out(model, sketch), sketch, model.diagram, insides)
    return _finished(model, picture, [sketch, *(s for each in insides for s in each.sketches)])


def _laid_out(model: Model, sketch: Sketch) -> Picture:
    graph = sketch.graph
    on_a_page = model.is_tolerant and not graph.is_split and graph.end < _MOST_ON_A_PAGE
    return unlabelled(sketch, on_a_page)


def _finished(model: Model, picture: Picture, sketches: Sequence[Sketch]) -> Picture:
    """The picture with the shares of these sketches' arcs, and what a tolerant map must tell."""
    arrows, flows = picture.arrows, (flow for sketch in sketches for flow in sketch.traffic.flows)
    texts = {
        arc: percent(flow.probability)
        for arc, flow in enumerate(flows)
        if flow.probability < 1 and (arrows[arc].routed or len(arrows) <= _FULLY_LABELLED)
    }
    if model.on_map is None:
        return labelled(picture, texts)
    picture = replace(picture, hidden=model.hidden)
    hides = bool(model.hidden)
    on_map = (
        f"{percent(model.on_map)} of all steps follow a drawn arc. “Off map” is the share of a "
        f"node's visits that leave it by none.{' Arcs pass over hidden activities.' * hides}"
        f"{_FRAMES * bool(picture.frames)}"
    )
    return with_notes(labelled(picture, texts), on_map, hidden_note(model.hidden))
