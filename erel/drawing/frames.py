"""A block as a frame: a head that says "in any order", its branches side by side, and a foot.

To the layout of the map around it, a frame is one large node.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

from erel.drawing.boxes import Wording, box, name_width
from erel.drawing.page.ordering import Rows, rows_of
from erel.drawing.page.placing import placed, row_width
from erel.drawing.page.routing import routed
from erel.drawing.picture import DETAIL_SIZE, Arrow, Box, Frame, Line, Picture
from erel.drawing.plan import MARGIN, Plan
from erel.drawing.sketch import Sketch
from erel.drawing.text import percent
from erel.measure.visit_times import VisitTimes
from erel.models.parallel.block import Block
from erel.models.parallel.map import Diagram
from erel.models.tolerant import TolerantMap
from erel.wording import duration

_HEAD, _FOOT = 25, 21
# A head and a column have room for what the time view writes there.
_LEAST_WIDTH, _LEAST_COLUMN = 330, 84
# What the layout keeps free around a node.
_LINE_CLEARANCE = 22
# Between the rows of a branch; and what neighbouring columns share of their margins.
_GAP, _SHARED = 24, 1.2 * MARGIN
# The share of a map's room for a node's text that a node in a branch has, and the least.
_ROOM_SHARE, _LEAST_ROOM = 0.5, 120
# A branch widens for a word up to this wide, rather than break it.
_WIDEST_WORD = 200
# If several branches end last in more of the visits, it tells little which does so alone.
_MOSTLY_TOGETHER = 0.75


class Inside:
    """The branches of a block, in a map of so many cases."""

    def __init__(self, block: Block, cases: float) -> None:
        self._branches = [_branch(branch, block.name, cases) for branch in block.branches]
        self._pictures: dict[tuple[float, float], Picture] = {}
        self._with_room = cache(self._picture)

    def box(self, wording: Wording, room: float) -> Box:
        """What stands for the frame in a map whose nodes have this room for their text."""
        picture = self._with_room(max(_ROOM_SHARE * room, _LEAST_ROOM))
        self._pictures[picture.width, picture.height] = picture
        return Box(wording.activity, (), "", None, picture.width, picture.height, is_gate=True)

    def filling(self, whole: Box) -> Picture:
        """The picture for one of those boxes."""
        return self._pictures[whole.width, whole.height]

    def _picture(self, room: float) -> Picture:
        """The branches' nodes and arcs, branch after branch. Their starts and ends are left in."""
        fits = [_fit(sketch, rows, room) for sketch, rows in self._branches]
        columns = [max(plan.width - _SHARED, _LEAST_COLUMN) for _, plan in fits]
        across = max(sum(columns) + _SHARED, _LEAST_WIDTH)
        down = max(plan.height for _, plan in fits)
        left, spare = _SHARED / 2, (across - sum(columns) - _SHARED) / len(columns)
        boxes, centres, arrows = list[Box](), list[complex](), list[Arrow]()
        for (sketch, _), (own, plan), column in zip(self._branches, fits, columns, strict=True):
            shift = complex(left + (column + spare - plan.width) / 2, _HEAD - MARGIN)
            for arrow in sketch.arrows(own, plan):
                # The arcs of a short branch reach down to the foot.
                rest = 1j * (down - plan.height) * (arrow.target == len(own) - 1)
                curve = (*arrow.curve[:-2], arrow.curve[-2] + rest, arrow.curve[-1] + rest)
                arrows.append(_moved(arrow._replace(curve=curve, tip=arrow.tip + rest), shift))
            boxes += own
            centres += [centre + shift for centre in plan.centres[:-1]]
            centres.append(complex(left + (column + spare) / 2, 0))
            left += column + spare
        height = down - 2 * MARGIN + _HEAD + _FOOT
        return Picture(
            round(across), round(height), tuple(boxes), tuple(centres), tuple(arrows), ()
        )

    @property
    def sketches(self) -> list[Sketch]:
        """Those of the branches."""
        return [sketch for sketch, _ in self._branches]


def _branch(branch: TolerantMap, name: str, cases: float) -> tuple[Sketch, Rows]:
    sketch = Sketch(branch, branch.drawn(), {}, cases)
    for node, words in ((0, name), (branch.end, f"end of {name}")):
        sketch.wordings[node] = sketch.wordings[node]._replace(activity=words)
    return sketch, rows_of(sketch)


def _fit(sketch: Sketch, rows: Rows, room: float) -> tuple[tuple[Box, ...], Plan]:
    """A branch's layout. Its start and end are lines as wide as it, so that arcs run straight."""
    line = Box(None, (), "", None, 0, 0, is_gate=True)
    nodes = sketch.wordings[1:-1]
    words = (name_width(word) + 1 for wording in nodes for word in wording.name.split())
    room = max([room, *(word for word in words if word <= _WIDEST_WORD)])
    boxes = (line, *(box(wording, room) for wording in nodes), line)
    across = max(row_width(rows, row, boxes) for row in rows.rows)
    line = replace(line, width=across - _LINE_CLEARANCE)
    boxes = (line, *boxes[1:-1], line)
    down = sum(rows.heights(boxes)) + _GAP * (len(rows.rows) - 1)
    return boxes, routed(rows, boxes, placed(rows, boxes, across), down)


def _moved(arrow: Arrow, shift: complex) -> Arrow:
    curve = tuple(point + shift for point in arrow.curve)
    return arrow._replace(curve=curve, tip=arrow.tip + shift)


def opened(outer: Picture, sketch: Sketch, diagram: Diagram, insides: Sequence[Inside]) -> Picture:
    """The picture of the whole diagram, from that of the outer map with a node for each frame."""
    boxes, centres, frames = list(outer.boxes[:-1]), list(outer.centres[:-1]), []
    arrows, parts = list(outer.arrows), iter(diagram.parts[1:])
    for (fork, join), inside in zip(diagram.gates, insides, strict=True):
        whole, middle = outer.boxes[fork], outer.centres[fork]
        picture = inside.filling(whole)
        corner = middle - complex(whole.width, whole.height) / 2
        arrows += [_moved(arrow, corner) for arrow in picture.arrows]
        first, columns, edges = 0, [], [(_SHARED - whole.width) / 2]
        for _ in inside.sketches:
            last = first + next(parts).map.end
            boxes += picture.boxes[first + 1 : last]
            centres += [centre + corner for centre in picture.centres[first + 1 : last]]
            columns.append(picture.centres[last].real - whole.width / 2)
            edges.append(2 * columns[-1] - edges[-1])
            first = last + 1
        boxes[fork], foot = _gates(whole, sketch, fork, inside)
        boxes.append(foot)
        centres[fork] = middle - 0.5j * (whole.height - _HEAD)
        centres.append(middle + 0.5j * (whole.height - _FOOT))
        frames.append(Frame(fork, join, tuple(columns), tuple(edges[1:-1])))
    return replace(
        outer,
        boxes=(*boxes, outer.boxes[-1]),
        centres=(*centres, outer.centres[-1]),
        arrows=tuple(
            arrow._replace(source=arc.source, target=arc.target)
            for arrow, arc in zip(arrows, diagram.arcs, strict=True)
        ),
        frames=tuple(frames),
    )


def _gates(whole: Box, sketch: Sketch, node: int, inside: Inside) -> tuple[Box, Box]:
    """A frame's head and foot."""
    name, traffic = str(whole.activity), sketch.traffic
    visits = f" · {traffic.visits[node]:,.0f}×" * traffic.counted
    off_map = f" · {percent(traffic.off_map[node])} off map" * (traffic.off_map[node] > 0)
    # Each branch has its own share of visits that begin it by no arc.
    if astray := max(branch.traffic.off_map[0] for branch in inside.sketches):
        visits += f" · up to {percent(astray)} off map"
    tooltip = f"{name}{visits} · its branches run side by side, so their steps come in any order"
    head = replace(whole, height=_HEAD, tooltip=tooltip)
    foot = replace(whole, height=_FOOT, tooltip=f"{name} ends when all branches are done{off_map}")
    return _headed(head, name + visits), _footed(foot, {0: f"when all are done{off_map}"})


def with_visit_times(picture: Picture, times: Sequence[VisitTimes]) -> Picture:
    """The picture with each visit's length in its frame's head, and under each branch its share."""
    boxes = list(picture.boxes)
    for (fork, join, columns, _), found in zip(picture.frames, times, strict=True):
        if not found.visits:
            continue
        head, name, together = boxes[fork], boxes[fork].activity, 1 - sum(found.last)
        lengths = " / ".join(dict.fromkeys(map(duration, (found.median, found.mean))))
        lengths = "<1 s" if 0 < found.mean < 1 and found.median < 1 else lengths
        tooltip = (
            f"{name}: a visit takes median {duration(found.median)}, mean {duration(found.mean)}, "
            f"{found.visits:,}×"
        )
        boxes[fork] = replace(_headed(head, f"{name} · takes {lengths}"), tooltip=tooltip)
        shares = zip(columns, found.last, strict=True)
        texts = {x: f"last in {percent(share)}" for x, share in shares}
        if together > _MOSTLY_TOGETHER:
            texts = {0: f"the last branches end at the same time in {percent(together)}"}
        foot = _footed(boxes[join], texts)
        tooltip = f"How often each branch of {name} ends last"
        tooltip += f"; in {percent(together)} of the visits, several do" * (together > 1e-9)
        boxes[join] = replace(foot, tooltip=tooltip)
    return replace(picture, boxes=tuple(boxes))


def _headed(head: Box, figures: str) -> Box:
    """A frame's head with these figures beside its title."""
    title = box(Wording("", "In any order", figures, "", "", None), math.inf)
    return replace(head, lines=title.lines)


def _footed(foot: Box, texts: Mapping[float, str]) -> Box:
    """A frame's foot with these texts, each by its distance from the middle."""
    lines = (Line(text, False, complex(x, 0.35 * DETAIL_SIZE)) for x, text in texts.items())
    return replace(foot, lines=tuple(lines))
