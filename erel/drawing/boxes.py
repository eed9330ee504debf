"""What each node of a process map says, and how large that makes it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import cycle

from erel.drawing.contexts import contexts
from erel.drawing.flows import Flow
from erel.drawing.picture import DETAIL_SIZE, LINE_HEIGHT, NAME_SIZE, TINTS, Box, Line, Tint
from erel.drawing.text import width, wrap
from erel.models.graph import ActionGraph

_ROOM = 175.0
_GAP = 7
_BOLD = 1.06


def tints(graphs: Sequence[ActionGraph]) -> dict[str, Tint]:
    """A tint for each split activity, so that it has one colour in all of the graphs."""
    split = (label for graph in graphs for label, n in Counter(graph.labels).items() if n > 1)
    return dict(zip(dict.fromkeys(split), cycle(TINTS)))


def boxes(
    graph: ActionGraph, flows: Sequence[Flow], tint: Mapping[str, Tint], counted: bool
) -> tuple[Box, ...]:
    """A box for each node. If the flows are `counted`, a box says how often it is visited."""
    visits = [0.0] * (graph.end + 1)
    for flow in flows:
        visits[flow.source] += flow.amount
    copies, phrases = Counter(graph.labels), contexts(graph, flows)
    cases = f" · {visits[0]:,.0f} case{'s' * (visits[0] != 1)}" if counted else ""
    result = [_terminal(f"Start{cases}")]
    for node, activity in enumerate(graph.labels, 1):
        count, phrase = f"{visits[node]:,.0f}×" * counted, phrases.get(node, "")
        split = copies[activity] > 1
        facts = activity, count, phrase, f"one of {copies[activity]} copies" * split
        lines, across, down = _lines(activity, count, phrase)
        tooltip = " · ".join(filter(None, facts))
        colour = tint[activity] if split else None
        result.append(Box(activity, lines, tooltip, colour, across, down))
    return (*result, _terminal("End"))


def _terminal(text: str) -> Box:
    line = Line(text, True, 0.35j * NAME_SIZE)
    return Box(None, (line,), text, None, round(_width(text, True) + 30), 26)


def _lines(activity: str, count: str, phrase: str) -> tuple[tuple[Line, ...], int, int]:
    """The texts of a box, and its width and height.

    The count goes beside the name, since maps run out of height long before they do of width.
    """
    rows = [[(text, True)] for text in wrap(activity, NAME_SIZE, _ROOM, 3)]
    rows[-1] += [(count, False)] * bool(count)
    rows += [[(text, False)] for text in wrap(phrase, DETAIL_SIZE, _ROOM + 50, 3) if text]
    sizes = [NAME_SIZE if row[0][1] else DETAIL_SIZE for row in rows]
    height = LINE_HEIGHT * sum(sizes)
    lines, top, widest = [], -height / 2, 36.0
    for row, size in zip(rows, sizes, strict=True):
        widths = [_width(*piece) for piece in row]
        across = sum(widths) + _GAP * (len(row) - 1)
        left = -across / 2
        for piece, room in zip(row, widths, strict=True):
            lines.append(Line(*piece, complex(left + room / 2, top + 0.95 * size)))
            left += room + _GAP
        top, widest = top + LINE_HEIGHT * size, max(widest, across)
    return tuple(lines), round(widest + 18), round(height + 12)


def _width(text: str, is_name: bool) -> float:
    return width(text, NAME_SIZE) * _BOLD if is_name else width(text, DETAIL_SIZE)
