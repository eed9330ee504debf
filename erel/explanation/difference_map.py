"""One process map of two groups, with their differences marked in words."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from erel.drawing.labels import labelled
from erel.drawing.layout import unlabelled
from erel.drawing.notes import hidden_note, with_notes
from erel.drawing.picture import Picture, Tint
from erel.drawing.sketch import Sketch
from erel.drawing.text import percent
from erel.drawing.timing import brief
from erel.explanation.differences import GroupDifference
from erel.explanation.traces import END, START, Floats, Indices, Mask, Traces, distinct_pairs
from erel.models.graph import ActionGraph, Arc
from erel.models.model import reachable

# As many as stay legible on a page.
_MOST_NODES, _MOST_MARKED_NODES, _MOST_MARKED_ARCS = 22, 10, 8
# An activity or arc is drawn for its own sake if it has this share of one group's cases.
_MAIN = 0.1
_MAIN_ARCS_A_NODE = 1.5
# Smaller differences are marked only if they are among the largest.
_LEAST_MARKED = 0.05
_MORE, _LESS = Tint(30, 1), Tint(205, 0)
_PLAIN_ARC, _MARKED_ARC = 0.25, 0.45
_KEY = (
    "The largest differences are marked. A node gives the share of cases that have it. A thick arc "
    "gives the median wait or, of the cases at its source, the share that take it. It is dashed "
    "where the first figure is lower, and has no figures if its target tells the same."
)
_NONE = "They differ in no activity, branch or wait by more than chance would."


def difference_map(
    traces: Traces, first: Mask, found: Sequence[GroupDifference], title: str
) -> Picture:
    """The main activities and arcs, with the largest differences of the `first` cases marked."""
    passing = sum(d.period_effect for d in found)
    key = _KEY if found else _NONE
    if passing:
        key += f" Not marked: {passing:,} that mostly come from when the cases began."
    found = [d for d in found if not d.period_effect]
    on_nodes = [d for d in found if len(d.activities) == 1][:_MOST_MARKED_NODES]
    on_arcs = [d for d in found if len(d.activities) == 2][:_MOST_MARKED_ARCS]
    on_arcs = [d for d in on_arcs if not _repeats(d, on_nodes)]
    shown = _shown(traces, first, [name for d in (*on_nodes, *on_arcs) for name in d.activities])
    node = {START: 0, END: len(shown) + 1} | {name: at for at, name in enumerate(shown, 1)}
    marks: dict[tuple[int, ...], list[GroupDifference]] = {}
    for d in found:
        is_plain = len(d.activities) == 1 or _repeats(d, on_nodes)
        is_marked = (is_plain and d.size >= _LEAST_MARKED) or d in on_nodes or d in on_arcs
        if is_marked and d.activities and node.keys() >= {*d.activities}:
            marks.setdefault(tuple(node[name] for name in d.activities), []).append(d)
    wanted = {tuple(node.get(name, -1) for name in d.activities) for d in on_arcs} & marks.keys()
    graph = ActionGraph(tuple(shown), _arcs(traces, first, node, wanted))
    sketch = Sketch(graph, graph, {})
    for at, wording in enumerate(sketch.wordings):
        own = marks.get((at,), [])
        sketch.wordings[at] = wording._replace(
            name=wording.name if at else "Start",
            figures=_mark(own[0]) if own else "",
            phrase=", ".join(map(_mark, own[1:])),
            tooltip=" ".join(map(str, own)) or wording.activity or wording.name,
            tint=(_MORE if own[0].is_higher else _LESS) if own else None,
        )
    picture = _with_arcs_marked(unlabelled(sketch, on_a_page=True), marks, wanted)
    placed = {picture.arrows[label.arrow][:2] for label in picture.labels}
    unplaced = (str(d) for arc in sorted(wanted - placed) for d in marks[arc])
    hidden = tuple(name for name in traces.activities if name not in node)
    key += " Thin arcs may pass over hidden activities." * bool(hidden)
    cycle_time = (str(d) for d in found if not d.activities)
    notes = (title, *cycle_time, *unplaced, key, hidden_note(hidden))
    return with_notes(replace(picture, hidden=hidden), *notes)


def _repeats(branch: GroupDifference, on_nodes: Sequence[GroupDifference]) -> bool:
    """Whether a branch only says again that more, or fewer, cases have its target."""
    return not branch.is_time and any(
        (d.kind, d.activities, d.is_higher) == ("activity", branch.activities[1:], branch.is_higher)
        for d in on_nodes
    )


def _shown(traces: Traces, first: Mask, wanted: Sequence[str]) -> list[str]:
    size = len(traces.activities)
    shares = _shares(traces.case_of, traces.symbols, first, size)
    main = [
        traces.activities[at] for at in np.argsort(-shares, kind="stable") if shares[at] >= _MAIN
    ]
    names = dict.fromkeys((*wanted, *main))
    return sorted([name for name in names if name in traces.activities][:_MOST_NODES])


def _shares(cases: Indices, items: Indices, first: Mask, size: int) -> Floats:
    """(size,) the share of the cases that have each item, in the group where it is higher."""
    cases, items = distinct_pairs(cases, items, size)
    both = (np.bincount(items[own[cases]], minlength=size) / own.sum() for own in (first, ~first))
    return np.asarray(np.maximum(*both))


def _arcs(
    traces: Traces, first: Mask, node: dict[str, int], marked: Iterable[tuple[int, ...]]
) -> tuple[Arc, ...]:
    """The marked and the main arcs, and the busiest that join each node to the start and end."""
    end = node[END]
    nodes = np.array([node.get(name, 0) for name in traces.activities], np.int64)[traces.symbols]
    cases, sources, targets, _ = replace(traces, symbols=nodes).only(nodes > 0).steps
    is_first = np.diff(cases, prepend=-1) > 0
    sources, targets = np.where(is_first, 0, sources), np.where(np.roll(is_first, -1), end, targets)
    shares = _shares(cases, sources * (end + 1) + targets, first, (end + 1) ** 2).reshape(
        end + 1, -1
    )
    drawn = shares >= max(_MAIN, np.sort(shares, None)[-int(_MAIN_ARCS_A_NODE * end)])
    for arc in marked:
        drawn[arc] = True
    for root, weights, arcs in ((0, shares, drawn), (end, shares.T, drawn.T)):
        while len(joined := list(reachable([root], _pairs(arcs)))) <= end:
            outward = np.zeros_like(weights)
            outward[joined] = weights[joined]
            outward[:, joined] = 0
            arcs[np.unravel_index(outward.argmax(), outward.shape)] = True
    return tuple(Arc(a, b, float(shares[a, b]) * len(traces) + 0.5) for a, b in _pairs(drawn))


def _pairs(arcs: Mask) -> list[tuple[int, int]]:
    return [(source, target) for source, target in np.argwhere(arcs).tolist()]


def _with_arcs_marked(
    picture: Picture,
    marks: dict[tuple[int, ...], list[GroupDifference]],
    labelled_arcs: set[tuple[int, ...]],
) -> Picture:
    arrows = []
    texts: dict[int, str] = {}
    for at, arrow in enumerate(picture.arrows):
        if own := marks.get(arrow[:2]):
            if arrow[:2] in labelled_arcs:
                texts[at] = ", ".join(map(_mark, own))
            tooltip, dashed = " ".join(map(str, own)), not own[0].is_higher
            arrow = arrow._replace(weight=_MARKED_ARC, timed=True, dashed=dashed, tooltip=tooltip)
        else:
            tooltip = arrow.tooltip.rpartition(": ")[0]
            arrow = arrow._replace(weight=_PLAIN_ARC * min(arrow.weight, 1) ** 2, tooltip=tooltip)
        arrows.append(arrow)
    picture = labelled(replace(picture, arrows=tuple(arrows)), texts)
    return replace(picture, labels=tuple(label._replace(strong=True) for label in picture.labels))


def _mark(difference: GroupDifference) -> str:
    show, words = (
        (brief, ("faster", "slower")) if difference.is_time else (percent, ("less", "more"))
    )
    what = f"{difference.times}+ times" if difference.times else words[difference.is_higher]
    return f"{what}: {show(difference.value)} vs {show(difference.other_value)}"
