"""Fitting a map on one page.

Graphviz cannot be held to a width, and aims every arc at a node's centre, which between close
layers of wide nodes makes arcs lie almost flat. So here it only orders the layers. Names then stay
on one line where their layer has the width for it, arcs run straight down wherever nodes overlap,
and a map that is still too tall continues in a second column.
"""

from collections.abc import Sequence
from typing import NamedTuple

from erel.drawing.boxes import box
from erel.drawing.page.folding import BENDS, GUTTER, folded
from erel.drawing.page.ordering import Rows, rows_of
from erel.drawing.page.placing import placed, row_width
from erel.drawing.page.routing import LEAST_GAP, routed
from erel.drawing.picture import Box
from erel.drawing.plan import MARGIN, Plan
from erel.drawing.sketch import Sketch

# What the report shows whole in a window of 1440 × 900, with no text under 11 pixels.
PAGE_WIDTH, PAGE_HEIGHT = 1100, 860
# The widths to try for the text of a row's nodes. Below the last, names break within words.
_ROOMS = range(460, 120, -15)
# A row that fills the whole width cannot move towards its neighbours, so less is tried first.
_FILLS = (0.8, 1.0)
_MOST_COLUMNS = 3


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
    for fill in _FILLS:
        boxes = _wrapped(sketch, rows, fill * width)
        if sum(rows.heights(boxes)) + LEAST_GAP * (len(rows.rows) - 1) <= height:
            break
    needed = max(row_width(rows, row, boxes) for row in rows.rows)
    if columns > 1 and needed > width:
        return None
    plan = routed(rows, boxes, placed(rows, boxes, max(width, needed)), height)
    cut = folded(plan, boxes, columns) if columns > 1 else plan
    return cut and Fit(boxes, cut)


def _wrapped(sketch: Sketch, rows: Rows, width: float) -> tuple[Box, ...]:
    """The nodes, in as few lines as let each row have this width."""
    boxes = [box(wording, _ROOMS[0]) for wording in sketch.wordings]
    for row in rows.rows:
        nodes: Sequence[int] = [item for item in row if item < len(boxes)]
        for room in _ROOMS[1:]:
            if row_width(rows, row, boxes) <= width:
                break
            for node in nodes:
                boxes[node] = box(sketch.wordings[node], room)
    return tuple(boxes)
