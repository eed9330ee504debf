"""What each node of a process map says, and how large that makes it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import cycle

from erel.drawing.contexts import contexts
from erel.drawing.flows import Flow
from erel.drawing.picture import DETAIL_SIZE, HUES, LINE_HEIGHT, NAME_SIZE, Box, Line
from erel.drawing.text import width, wrap
from erel.graph import ActionGraph

_ROOM = 150.0
_BOLD = 1.08


def hues(graphs: Sequence[ActionGraph]) -> dict[str, int]:
    """A hue for each split activity, so that it has one colour in all of the graphs."""
    split = (label for graph in graphs for label, n in Counter(graph.labels).items() if n > 1)
    return dict(zip(dict.fromkeys(split), cycle(HUES)))


def boxes(
    graph: ActionGraph, flows: Sequence[Flow], hue: Mapping[str, int], counted: bool
) -> tuple[Box, ...]:
    """A box for each node. If the flows are `counted`, a box says how often it is visited."""
    visits = [0.0] * (graph.end + 1)
    for flow in flows:
        visits[flow.source] += flow.amount
    copies, phrases = Counter(graph.labels), contexts(graph, flows)
    cases = f" · {visits[0]:,.0f} case{'s' * (visits[0] != 1)}" if counted else ""
    result = [_terminal("Start", cases)]
    for node, activity in enumerate(graph.labels, 1):
        details = [f"{visits[node]:,.0f}×"] * counted + ([phrases[node]] if node in phrases else [])
        detail, split = " · ".join(details), copies[activity] > 1
        tooltip = [activity, *details, *[f"one of {copies[activity]} copies"] * split]
        result.append(_box(activity, detail, " · ".join(tooltip), hue[activity] if split else None))
    return (*result, _terminal("End", ""))


def _terminal(name: str, detail: str) -> Box:
    text = name + detail
    line = Line(text, True, 0.35 * NAME_SIZE)
    return Box(None, (line,), text, None, round(width(text, NAME_SIZE) * _BOLD + 30), 26)


def _box(activity: str, detail: str, tooltip: str, hue: int | None) -> Box:
    rows = [(text, True) for text in wrap(activity, NAME_SIZE, _ROOM, 3)]
    rows += [(text, False) for text in wrap(detail, DETAIL_SIZE, _ROOM + 20, 3) if text]
    sizes = [NAME_SIZE if is_name else DETAIL_SIZE for _, is_name in rows]
    height = LINE_HEIGHT * sum(sizes)
    lines, top, widest = [], -height / 2, 44.0
    for (text, is_name), size in zip(rows, sizes, strict=True):
        lines.append(Line(text, is_name, top + 0.95 * size))
        top += LINE_HEIGHT * size
        widest = max(widest, width(text, size) * (_BOLD if is_name else 1))
    return Box(activity, tuple(lines), tooltip, hue, round(widest + 20), round(height + 12))
