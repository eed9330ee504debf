"""A process map as shapes and colours, ready for any file format.

A place is a complex number, x + yj, in pixels from the top left.
"""

import colorsys
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

PAPER = "#ffffff"
INK = "#1b2430"
SOFT_INK = "#525e6e"
FRAME = "#3f948a"
# A frame is filled with its own colour, this opaque, which suits light and dark paper.
FRAME_OPACITY = 0.06
NAME_SIZE = 13.0
DETAIL_SIZE = 12.0
LINE_HEIGHT = 1.2
# Far from the blue of a selection in the report, and from the amber of what is new there.
TIME_HUE = 325


class Tint(NamedTuple):
    """The colour of a split activity: a hue in degrees, and a depth from 0 (pale) to 2."""

    hue: int
    depth: int


class Line(NamedTuple):
    """Some text in a node, and the middle of its baseline as seen from the node's centre."""

    text: str
    is_name: bool
    offset: complex


@dataclass(frozen=True)
class Box:
    """A node. Start and end have no activity; copies of an activity share a tint.

    is_gate: whether it is a block's fork or join. Its `activity` is then the block's name.
    """

    activity: str | None
    lines: tuple[Line, ...]
    tooltip: str
    tint: Tint | None
    width: float
    height: float
    is_gate: bool = False

    @property
    def colours(self) -> tuple[str, str]:
        """Fill and outline."""
        if self.is_gate:
            return "#dcefec", FRAME
        if self.activity is None:
            return INK, INK
        if self.tint is None:
            return "#f4f6f9", "#8793a3"
        hue, depth = self.tint
        return _colour(hue, 0.94 - 0.095 * depth, 0.8 - 0.1 * depth), _colour(hue, 0.45, 0.5)

    @property
    def radius(self) -> float:
        """The rounding of the corners."""
        return self.height / 2 if self.activity is None else 6

    def ink(self, line: Line) -> str:
        """The colour of one of its lines."""
        return PAPER if self.activity is None else INK if line.is_name or self.tint else SOFT_INK


class Arrow(NamedTuple):
    """An arc.

    curve: the control points of cubic Béziers that run from the source to the base of the head.
    weight: from 0 for the rarest arcs to 1 for one pass a case, and a little more for busy loops.
    routed: False for a rare arc of a large map, which passes behind the nodes.
    timed: whether the weight stands for the time spent on the arc instead.
    dashed: whether most of its steps pass over hidden activities.
    """

    source: int
    target: int
    curve: tuple[complex, ...]
    tip: complex
    weight: float
    routed: bool
    tooltip: str
    timed: bool = False
    dashed: bool = False

    @property
    def thickness(self) -> float:
        """The width of the line."""
        return 0.9 + 5 * self.weight

    @property
    def colour(self) -> str:
        """Darker for busier arcs."""
        weight = round(self.weight, 2)
        if self.timed:
            return _colour(TIME_HUE, 0.74 - 0.28 * weight, 0.15 + 0.45 * weight)
        return _colour(215, 0.78 - 0.46 * weight, 0.2) if self.routed else "#cfd6e0"

    @property
    def head(self) -> tuple[complex, complex, complex]:
        """The corners of the arrowhead."""
        base = self.curve[-1]
        along = (self.tip - base) / (abs(self.tip - base) or 1)
        across = along * 1j * (2.2 + 0.8 * self.thickness)
        return self.tip, base - along + across, base - along - across


class Label(NamedTuple):
    """The probability, or the waits, written on the arrow with index `arrow`.

    strong: whether it is one of the waits that cost most.
    """

    arrow: int
    text: str
    centre: complex
    strong: bool = False

    @property
    def ink(self) -> str:
        """The colour of its text."""
        return _colour(TIME_HUE, 0.36, 0.75) if self.strong else SOFT_INK


class Note(NamedTuple):
    """A line of text under the map, and the left end of its baseline."""

    text: str
    start: complex


class Frame(NamedTuple):
    """A block, from the box of its fork down to that of its join.

    columns: the middle of each branch, as seen from that of the frame.
    dividers: likewise, the lines between the branches.
    """

    fork: int
    join: int
    columns: tuple[float, ...]
    dividers: tuple[float, ...]


@dataclass(frozen=True)
class Picture:
    """Boxes and centres are in the order of the graph's nodes, arrows in that of its steps.

    notes: lines of text under the map, within `height`.
    hidden: the activities that the map does not show, all of them.
    """

    width: float
    height: float
    boxes: tuple[Box, ...]
    centres: tuple[complex, ...]
    arrows: tuple[Arrow, ...]
    labels: tuple[Label, ...]
    notes: tuple[Note, ...] = ()
    hidden: tuple[str, ...] = ()
    frames: tuple[Frame, ...] = ()

    def outline(self, frame: Frame) -> tuple[complex, float, float]:
        """The frame's centre, width and height."""
        head, foot = self.boxes[frame.fork], self.boxes[frame.join]
        top = self.centres[frame.fork] - 0.5j * head.height
        bottom = self.centres[frame.join] + 0.5j * foot.height
        return (top + bottom) / 2, head.width, (bottom - top).imag


@lru_cache(maxsize=1024)
def _colour(hue: float, lightness: float, saturation: float) -> str:
    channels = colorsys.hls_to_rgb(hue / 360, lightness, saturation)
    return "#" + bytes(round(255 * channel) for channel in channels).hex()
