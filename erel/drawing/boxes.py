"""What each node of a process map says, and how large that makes it."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

from erel.drawing.contexts import contexts
from erel.drawing.flows import Traffic
from erel.drawing.picture import DETAIL_SIZE, LINE_HEIGHT, NAME_SIZE, Box, Line, Tint
from erel.drawing.text import percent, width, wrap
from erel.models.graph import ActionGraph

# The width of a node's text, unless the layout grants it another.
ROOM = 225.0
_GAP = 7
_BOLD = 1.06


class Wording(NamedTuple):
    """All that a node says. Start and end have no activity.

    figures: its count, and the share of those visits that leave the map.
    phrase: what tells it from the other copies of its activity.
    frame: for a block, what makes its box.
    """

    activity: str | None
    name: str
    figures: str
    phrase: str
    tooltip: str
    tint: Tint | None
    frame: "Callable[[Wording, float], Box] | None" = None


def wordings(graph: ActionGraph, traffic: Traffic, tint: Mapping[str, Tint]) -> list[Wording]:
    """What each node says. If the traffic is counted, that includes how often it is visited."""
    copies, phrases = Counter(graph.labels), contexts(graph, traffic.flows)
    visits, counted = traffic.visits, traffic.counted
    off_map = [f"{percent(share)} off map" if share else "" for share in traffic.off_map]
    hidden = [
        f"then {events:,.0f}× a hidden activity" if events and counted else ""
        for events in traffic.hidden
    ]
    start = _joined("Start", f"{visits[0]:,.0f} case{'s' * (visits[0] != 1)}" * counted)
    result = [Wording(None, start, off_map[0], "", _joined(start, off_map[0], hidden[0]), None)]
    for node, activity in enumerate(graph.labels, 1):
        figures = _joined(f"{visits[node]:,.0f}×" * counted, off_map[node])
        phrase, split = phrases.get(node, ""), copies[activity] > 1
        among = f"one of {copies[activity]} copies" * split
        tooltip = _joined(activity, figures, phrase, among, hidden[node])
        colour = tint[activity] if split else None
        result.append(Wording(activity, activity, figures, phrase, tooltip, colour))
    return [*result, Wording(None, "End", "", "", "End", None)]


def box(wording: Wording, room: float = ROOM) -> Box:
    """The node, with lines of text that are at most about `room` wide."""
    activity, name, figures, phrase, tooltip, tint, frame = wording
    if frame:
        return frame(wording, room)
    if activity is None:
        lines, across, down = _lines(name, figures, phrase, 2 * ROOM)
        return Box(None, lines, tooltip, None, across + 10, down)
    lines, across, down = _lines(name, figures, phrase, room)
    return Box(activity, lines, tooltip, tint, across, down)


def _joined(*parts: str) -> str:
    return " · ".join(filter(None, parts))


@lru_cache(maxsize=1024)
def _lines(name: str, figures: str, phrase: str, room: float) -> tuple[tuple[Line, ...], int, int]:
    """The texts of a box, and its width and height.

    The figures go beside the name if they can, since maps run out of height before width.
    """
    rows = [
        [(text, True)] for text in wrap(name, NAME_SIZE, room / _BOLD, 3 if room >= ROOM else 5)
    ]
    if figures:
        if _width(*rows[-1][0]) + _GAP + _width(figures, False) > room:
            rows.append([])
        rows[-1].append((figures, False))
    rows += [[(text, False)] for text in wrap(phrase, DETAIL_SIZE, room, 3) if text]
    sizes = [NAME_SIZE if row[0][1] else DETAIL_SIZE for row in rows]
    height = LINE_HEIGHT * sum(sizes)
    lines, top, widest = [], -height / 2, 30.0
    for row, size in zip(rows, sizes, strict=True):
        widths = [_width(*piece) for piece in row]
        across = sum(widths) + _GAP * (len(row) - 1)
        left = -across / 2
        for piece, needed in zip(row, widths, strict=True):
            lines.append(Line(*piece, complex(left + needed / 2, top + 0.95 * size)))
            left += needed + _GAP
        top, widest = top + LINE_HEIGHT * size, max(widest, across)
    return tuple(lines), round(widest + 16), round(height + 9)


def name_width(text: str) -> float:
    """How wide the text is as a node's name."""
    return width(text, NAME_SIZE) * _BOLD


def _width(text: str, is_name: bool) -> float:
    return name_width(text) if is_name else width(text, DETAIL_SIZE)
