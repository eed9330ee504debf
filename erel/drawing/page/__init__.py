"""Fitting a map on one page.

Graphviz cannot be held to a width, and aims every arc at a node's centre, which between close
layers of wide nodes makes arcs lie almost flat. So here it only orders the layers. Names then stay
on one line where their layer has the width for it, arcs run straight down wherever nodes overlap,
and a map that is still too tall continues in a second column.
"""

import math
from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from erel.drawing.boxes import box
from erel.drawing.page.folding import BENDS, GUTTER, folded
from erel.drawing.page.ordering import Rows, rows_of
from erel.drawing.page.placing import placed, row_width
from erel.drawing.page.routing import LEAST_GAP, routed
from erel.drawing.picture import Box
from erel.drawing.plan import MARGIN, Plan
from erel.drawing.sketch import Sketch

# What the report shows whole in a window of 1366 × 650 with names of 11 pixels, and prints on one
# sheet with labels of 8 points.
PAGE_WIDTH, PAGE_HEIGHT = 1100, 720
# With less room for a node's text than this, names break within words.
_LEAST_ROOM = 120
# From the airiest style to the tightest: the most room for a node's text, the part of the width
# that a row may fill (a full one cannot move towards its neighbours), and the gap between rows.
_STYLES = ((300, 0.8, 2 * LEAST_GAP), (460, 0.8, LEAST_GAP), (460, 1.0, LEAST_GAP))
# What lanes keep free on each side where the width allows.
_CLEARANCES = (7, 5.5, 4)
_MOST_COLUMNS = 3
# A column may take this much more than its share of the width, since another may need less.
_WIDEST_COLUMN = 1.5
# A label fits between rows that are this far apart. For that, nodes give up some of their padding.
_LABEL_GAP, _MOST_PADDING = 18, 6


class Fit(NamedTuple):
    """A layout, and the nodes that it is for."""

    boxes: tuple[Box, ...]
    plan: Plan


def fitted(sketch: Sketch) -> Fit:
    """The layout in the fewest columns that fit the page.

    Failing that, the shortest that needs only its width, since scrolling one way is no hardship.
    """
    rows, tried = rows_of(sketch), []
    for columns in range(1, _MOST_COLUMNS + 1):
        fit = _in_columns(sketch, rows, columns)
        if fit is None:
            break
        if fit.plan.width <= PAGE_WIDTH and fit.plan.height <= PAGE_HEIGHT:
            return fit
        tried.append(fit)
    return min(tried, key=lambda fit: (max(fit.plan.width, PAGE_WIDTH), fit.plan.height))


def _in_columns(sketch: Sketch, rows: Rows, columns: int) -> Fit | None:
    """None if the map does not lend itself to several columns."""
    width = (PAGE_WIDTH - 2 * MARGIN - (GUTTER + BENDS / 2) * (columns - 1)) / columns - 1
    height = (PAGE_HEIGHT - 2 * MARGIN - BENDS * (columns > 1)) * columns - 1
    for room, fill, gap in _STYLES:
        boxes = _wrapped(sketch, rows, room, fill * width)
        if _tallness(rows, boxes, gap) <= height:
            break
    needed = _widest(rows, boxes)
    if columns > 1 and needed > _WIDEST_COLUMN * width:
        return None
    airier = (rows._replace(clearance=clearance) for clearance in _CLEARANCES)
    rows = next((each for each in airier if _widest(each, boxes) <= 0.9 * width), rows)
    xs = placed(rows, boxes, max(width, needed))
    if columns == 1:
        boxes = _flattened(rows, boxes, _tallness(rows, boxes, _LABEL_GAP) - height)
        return Fit(boxes, routed(rows, boxes, xs, height))

    def cut(boxes: tuple[Box, ...], height: float) -> Fit | None:
        # A cut between two rows needs their full gap.
        height = max(height, _tallness(rows, boxes, LEAST_GAP))
        plan = folded(routed(rows, boxes, xs, height), boxes, columns)
        return plan and Fit(boxes, plan)

    fit = cut(boxes, height)
    if fit is None or fit.plan.height <= PAGE_HEIGHT:
        return fit
    # The columns are not equally tall, so all rows move closer.
    least = _tallness(rows, boxes, LEAST_GAP)
    lower = max(height, least) - 2 * columns * (fit.plan.height - PAGE_HEIGHT)
    return cut(_flattened(rows, boxes, least - lower), lower)


def _tallness(rows: Rows, boxes: tuple[Box, ...], gap: float) -> float:
    return sum(rows.heights(boxes)) + gap * (len(rows.rows) - 1)


def _flattened(rows: Rows, boxes: tuple[Box, ...], excess: float) -> tuple[Box, ...]:
    """The nodes with less padding, so that all rows together lose this height if they can."""
    less = min(math.ceil(excess / (len(rows.rows) - 1)), _MOST_PADDING)
    if less <= 0:
        return boxes
    return tuple(b if b.is_gate else replace(b, height=b.height - less) for b in boxes)


def _widest(rows: Rows, boxes: tuple[Box, ...]) -> float:
    return max(row_width(rows, row, boxes) for row in rows.rows)


def _wrapped(sketch: Sketch, rows: Rows, most_room: int, width: float) -> tuple[Box, ...]:
    """The nodes, in as few lines as let each row have this width."""
    boxes = [box(wording, most_room) for wording in sketch.wordings]
    rooms = range(_LEAST_ROOM + 15, most_room, 15)

    def width_with(row: Sequence[int], room: int) -> float:
        for node in (item for item in row if item < len(boxes)):
            boxes[node] = box(sketch.wordings[node], room)
        return row_width(rows, row, boxes)

    for row in rows.rows:
        if row_width(rows, row, boxes) > width:
            fitting = bisect(rooms, width, lo=1, key=partial(width_with, row))
            width_with(row, rooms[fitting - 1])
    return tuple(boxes)
