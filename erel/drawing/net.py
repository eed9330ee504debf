"""A Petri net as a picture: round places, boxes for activities, black bars for silent steps."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from erel.drawing.boxes import Wording, box
from erel.drawing.labels import place_labels
from erel.drawing.notes import with_notes
from erel.drawing.picture import DETAIL_SIZE, INK, PAPER, SOFT_INK, Arrow, Box, Line, Picture
from erel.drawing.plan import POINTS_PER_INCH, laid_out
from erel.drawing.text import percent, width
from erel.errors import ModelError
from erel.models.chain import marking_chain
from erel.models.petri.markings import NetTransition
from erel.models.petri.net import PetriNet

_PLACE = 24
_ROOM = 170.0
_SETTINGS = 'ranksep=0.36; nodesep=0.25; nslimit=30; node [shape=box, fixedsize=true, label=""];'
# The weight of every arc when the net tells nothing of how busy they are.
_EVEN = 0.2


class _Place(Box):
    @property
    def colours(self) -> tuple[str, str]:
        return PAPER, SOFT_INK

    def ink(self, line: Line) -> str:
        return INK


class _Silent(Box):
    @property
    def radius(self) -> float:
        return 1.5


class _Arc(NamedTuple):
    """An arc between nodes, which are the places and then the transitions."""

    source: int
    target: int
    tokens: int
    transition: int


def net_picture(net: PetriNet) -> Picture:
    """The net laid out top to bottom. Unless all weights are equal, it shows them."""
    weighted = len({transition.weight for transition in net.transitions}) > 1
    boxes = (
        *(_place(net, place) for place in net.places),
        *(_transition(transition, weighted) for transition in net.transitions),
    )
    node, arcs = {place: index for index, place in enumerate(net.places)}, []
    for index, (_, _, _, consumes, produces, _) in enumerate(net.transitions):
        own = len(node) + index
        arcs += [_Arc(node[place], own, n, index) for place, n in consumes.items()]
        arcs += [_Arc(own, node[place], n, index) for place, n in produces.items()]
    firings = _firings(net) if weighted else None
    weights = [min(math.sqrt(firings[arc.transition]), 1) if firings else _EVEN for arc in arcs]
    plan = laid_out(_dot(net, boxes, arcs, weights, node))
    names = [*net.places, *(t.label or t.name for t in net.transitions)]
    arrows = tuple(
        Arrow(
            source,
            target,
            *plan.routes[index],
            weight * 0.6,
            True,
            f"{names[source]} → {names[target]}",
        )
        for index, ((source, target, _, _), weight) in enumerate(zip(arcs, weights, strict=True))
    )
    labels = place_labels(boxes, plan.centres, arrows, _texts(arcs, firings, len(node)))
    return with_notes(
        Picture(plan.width, plan.height, boxes, plan.centres, arrows, labels),
        f"A Petri net of size {net.size} ({net.size_unit}). A case starts with the dots"
        f"{' and ends at the squares' * bool(net.finals)}. Black transitions are silent.",
        "An enabled transition fires with its share of the enabled weight, w."
        if weighted
        else "All weights are equal; erel retune learns them from a log.",
        "Wider arcs are used more often, and a percentage is a share of a place's tokens."
        * bool(firings),
    )


def _place(net: PetriNet, place: str) -> Box:
    first, last = net.initial[place], max((final[place] for final in net.finals), default=0)
    text = "".join(f"{n if n > 1 else ''}{mark}" for n, mark in ((first, "●"), (last, "■")) if n)
    across = max(_PLACE, round(width(text, DETAIL_SIZE)) + 8)
    lines = (Line(text, False, 0.3j * DETAIL_SIZE),) if text else ()
    return _Place(None, lines, place, None, across, across)


def _transition(transition: NetTransition, weighted: bool) -> Box:
    name, label, weight, *_ = transition
    figure = f"w {_short(float(weight))}" * weighted
    tooltip = f"{f'silent {name}' if label is None else label} · weight {weight}"
    if label is not None:
        return box(Wording(label, label, figure, "", tooltip, None), _ROOM)
    if not figure:
        return _Silent(None, (), tooltip, None, 30, 10)
    line = Line(figure, False, 0.35j * DETAIL_SIZE)
    return _Silent(None, (line,), tooltip, None, round(width(figure, DETAIL_SIZE)) + 10, 17)


def _short(weight: float) -> str:
    return f"{weight:,.0f}" if 100 <= weight < 1e9 else f"{weight:.2g}".replace("e-0", "e-")


def _firings(net: PetriNet) -> list[float] | None:
    """How often a case is expected to fire each transition; None if it may never end."""
    try:
        chain = marking_chain(net)
    except ModelError:
        return None
    moves = chain.moves
    return list(np.bincount(chain.origins[moves], chain.flow()[moves], len(net.transitions)))


def _texts(arcs: list[_Arc], firings: list[float] | None, places: int) -> dict[int, str]:
    """For each arc its number of tokens if above 1, and its share of a place that has a choice."""
    taken = [arc.tokens * firings[arc.transition] if firings else 0 for arc in arcs]
    totals = np.bincount(np.array([arc.source for arc in arcs], np.intp), taken)
    texts = {}
    for index, (source, _, tokens, _) in enumerate(arcs):
        is_choice = source < places and 0 < taken[index] < totals[source]
        parts = [f"×{tokens}"] * (tokens > 1)
        parts += [percent(taken[index] / totals[source])] if is_choice else []
        if parts:
            texts[index] = " ".join(parts)
    return texts


def _dot(
    net: PetriNet,
    boxes: tuple[Box, ...],
    arcs: list[_Arc],
    weights: list[float],
    node: Mapping[str, int],
) -> str:
    lines = [
        f"{index} [width={shape.width / POINTS_PER_INCH:.3f}, "
        f"height={shape.height / POINTS_PER_INCH:.3f}{', shape=circle' * (index < len(node))}];"
        for index, shape in enumerate(boxes)
    ]
    # Graphviz turns back the arcs that close a loop, as seen from the first node that it is given.
    first = [f"{node[place]};" for place in net.initial]
    lines += [
        f"{source}->{target} [id={index}, weight={1 + int(20 * weight**2)}, arrowsize=0.65];"
        for index, ((source, target, _, _), weight) in enumerate(zip(arcs, weights, strict=True))
    ]
    return f"digraph {{ {_SETTINGS} {''.join(first + lines)} }}"
