"""The height of each row, and the curves of the arcs between placed nodes and lanes."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from erel.drawing.page.ordering import Link, Rows
from erel.drawing.page.placing import PITCH, spread
from erel.drawing.picture import Box
from erel.drawing.plan import MARGIN, Plan, Route

# Between rows, an arrowhead and a label need the least. Upright arcs gain nothing beyond the
# second, nor slanting ones beyond the third.
LEAST_GAP, _EASY_GAP, _MOST_GAP = 23, 36, 76
# Rows come this close only if the map then fits its height.
_TIGHTEST_GAP = 15.5
_HEAD = 8
# Arcs keep this far from a node's corners, and this far from each other if it is wide enough.
_CORNER, _PORT_GAP = 12, 22
_LOOP = 30
# How far an arc may stray from the middle of its lane.
_MOST_LEAN = 8


class _Strand(NamedTuple):
    """An arc on its way down a link, whichever way it points, and its `xs` at the link's items."""

    arc: int
    climbs: bool
    link: Link
    xs: list[float]


class _Stop(NamedTuple):
    """A point of an arc, and the way that it runs there when followed down; 0 if that is open."""

    point: complex
    way: complex


def routed(rows: Rows, boxes: Sequence[Box], xs: Sequence[float], height: float) -> Plan:
    """The plan with items at these distances from the left, within the height if it can be."""
    lefts = [x - (boxes[n].width / 2 if n < len(boxes) else PITCH) for n, x in enumerate(xs)]
    xs = [x + MARGIN - min(lefts) for x in xs]
    strands = [
        _Strand(
            arc, climbs, link, [xs[n] + PITCH * (at - (len(link.arcs) - 1) / 2) for n in link.items]
        )
        for link in rows.links
        for at, (arc, climbs) in enumerate(link.arcs)
    ]
    _choose_ports(strands, boxes, xs)
    row_of = {item: number for number, row in enumerate(rows.rows) for item in row}
    heights = rows.heights(boxes)
    slants = [0.0] * (len(heights) - 1)
    for strand in strands:
        for item, (a, b) in zip(strand.link.items, pairwise(strand.xs), strict=False):
            slants[row_of[item]] += abs(b - a)
    middles, bottom = [], float(MARGIN)
    for tall, gap in zip(heights, (0, *_gaps(slants, height - sum(heights))), strict=True):
        middles.append(bottom + gap + tall / 2)
        bottom += gap + tall

    centres = tuple(complex(xs[node], middles[row_of[node]]) for node in range(len(boxes)))
    sideways = _sideways(rows, strands, boxes, xs)

    def stops(strand: _Strand) -> Iterator[_Stop]:
        items, own = strand.link.items, strand.xs
        if len(items) == len(strand.link.arcs) == 2:
            # Two curves so close together would touch.
            top, bottom = (
                complex(x, centres[node].imag + way * boxes[node].height / 2)
                for node, x, way in zip(items, own, (1, -1), strict=True)
            )
            yield from (_Stop(end, (bottom - top) / abs(bottom - top)) for end in (top, bottom))
            return
        for at, item in enumerate(items):
            middle = complex(own[at], middles[row_of[item]])
            if item in rows.lanes:
                steps = own[at] - own[at - 1], own[at + 1] - own[at]
                yield from _through(middle, heights[row_of[item]], steps, own[at] - xs[item])
            elif side := sideways.get((strand.arc, item)):
                edge = centres[item] + side * boxes[item].width / 2
                yield _Stop(edge + (-5j if at else 5j), -side if at else side)
            else:
                yield _Stop(middle + (-0.5j if at else 0.5j) * boxes[item].height, 0)

    routes = {strand.arc: _route(list(stops(strand)), strand.climbs) for strand in strands}
    routes |= {arc: _loop(boxes[node], centres[node]) for node, arc in rows.loops.items()}
    edges = [centre.real + box.width / 2 for centre, box in zip(centres, boxes, strict=True)]
    edges += [point.real for route in routes.values() for point in route.curve]
    return Plan(max(edges) + MARGIN, bottom + MARGIN, centres, routes)


def _choose_ports(strands: Sequence[_Strand], boxes: Sequence[Box], xs: Sequence[float]) -> None:
    """Move the strands' ends along their nodes, towards their next stops and not past another."""

    def pair_gap(link: Link) -> float:
        """Two arcs that slant between their nodes need more width to stay as far apart."""
        upper, *lanes, lower = link.items
        overlap = (boxes[upper].width + boxes[lower].width) / 2 - abs(xs[upper] - xs[lower])
        return PITCH if lanes or overlap > 2 * _CORNER else 2 * PITCH

    sides = defaultdict(list)
    for strand in strands:
        sides[strand.link.items[0], 0, 1].append(strand)
        sides[strand.link.items[-1], -1, -2].append(strand)
        if len(strand.xs) == 2:
            (upper, lower), (a, b) = strand.link.items, strand.xs
            # Under the narrower node, so that the two can meet.
            strand.xs[:] = [a if boxes[upper].width < boxes[lower].width else b] * 2
    for (_, _, onward), sharing in sides.items():
        sharing.sort(key=lambda strand: (xs[strand.link.items[onward]], strand.climbs))
    for _ in range(3):
        for (node, end, onward), sharing in sides.items():
            half = boxes[node].width / 2 - _CORNER
            low, high = xs[node] - half, xs[node] + half
            wishes = [min(max(strand.xs[onward], low), high) for strand in sharing]
            least = [
                min(
                    pair_gap(a.link) if a.link is b.link else _PORT_GAP,
                    2 * half / (len(sharing) - 1),
                )
                for a, b in pairwise(sharing)
            ]
            for strand, x in zip(sharing, spread(wishes, least, low, high), strict=True):
                strand.xs[end] = x


def _gaps(slants: Sequence[float], room: float) -> list[float]:
    """Share out the room between the rows: more where arcs go far sideways."""
    wishes = [min(_EASY_GAP + 1.3 * slant**0.5, _MOST_GAP) for slant in slants]
    if _TIGHTEST_GAP <= room / len(slants) < LEAST_GAP:
        return [room / len(slants)] * len(slants)
    spare = max(room - LEAST_GAP * len(slants), 0)
    part = min(spare / sum(wish - LEAST_GAP for wish in wishes), 1)
    return [LEAST_GAP + part * (wish - LEAST_GAP) for wish in wishes]


def _sideways(
    rows: Rows, strands: Sequence[_Strand], boxes: Sequence[Box], xs: Sequence[float]
) -> dict[tuple[int, int], int]:
    """By arc and node, the side (-1 or 1) of those that meet a node there, not above or below.

    It is for a node's outermost arcs, if their lanes lie well beyond it with nothing in between.
    """
    outermost: dict[tuple[int, int, int], tuple[float, int]] = {}
    for strand in strands:
        for end, onward in ((0, 1), (-1, -2)) if len(strand.xs) > 2 else ():
            node = strand.link.items[end]
            step = strand.xs[onward] - xs[node]
            key = node, end, 1 if step > 0 else -1
            outermost[key] = max(outermost.get(key, (0, 0)), (abs(step), strand.arc))
    neighbours = {(a, 1): b for row in rows.rows for a, b in pairwise(row)}
    neighbours |= {(b, -1): a for (a, _), b in neighbours.items()}
    found = {}
    for (node, _, side), (far, arc) in outermost.items():
        free = math.inf
        if (other := neighbours.get((node, side))) is not None:
            free = abs(xs[other] - xs[node]) - (
                0 if other in rows.lanes else boxes[other].width / 2
            )
        is_blocked = (side > 0 and node in rows.loops) or free < far + PITCH
        # The side of a frame is the middle of its branches.
        is_blocked |= boxes[node].is_gate
        if far > boxes[node].width / 2 + 2 * _HEAD and not is_blocked:
            found[arc, node] = side
    return found


def _through(middle: complex, tall: float, steps: Sequence[float], aside: float) -> Iterator[_Stop]:
    """The top and the bottom of a lane, for an arc that steps this far sideways before and after.

    On the way from one side to the other it leans a little. Of two arcs in a lane, each `aside`
    from its centre, the outer turns later, or they would merge where they slant.
    """
    lean = min(min(map(abs, steps)) / 3, _MOST_LEAN) if steps[0] * steps[1] > 0 else 0
    half = complex(math.copysign(lean, steps[0]), tall / 2)
    for point, step in zip((middle - half, middle + half), steps, strict=True):
        yield _Stop(point - 0.6j * aside * min(max(step / 40, -1), 1), half / abs(half))


def _route(stops: Sequence[_Stop], climbs: bool) -> Route:
    """The smooth curve through the stops, which are listed downwards."""
    points = [stop.point for stop in stops][:: -1 if climbs else 1]
    ways = [-stop.way for stop in reversed(stops)] if climbs else [stop.way for stop in stops]
    ways[0] = ways[0] or _leaning(points[1] - points[0])
    ways[-1] = ways[-1] or _leaning(points[-1] - points[-2])
    tip, points[-1] = points[-1], points[-1] - _HEAD * ways[-1]
    curve = points[:1]
    for (a, b), (leaving, entering) in zip(pairwise(points), pairwise(ways), strict=True):
        part = 0.5 if leaving.imag and entering.imag else 0.8
        curve += [a + part * _along(leaving, b - a), b - part * _along(entering, b - a), b]
    return Route(tuple(curve), tip)


def _along(way: complex, step: complex) -> complex:
    """As far in this way as covers the step's height or, if it is level, its width."""
    return way * abs(step.imag / way.imag if way.imag else step.real)


def _leaning(step: complex) -> complex:
    """The way in which an arc meets a node: steeper than its step, to keep the head in view."""
    limit = 1.3 * abs(step.imag)
    way = complex(min(max(step.real / 3, -limit), limit), step.imag)
    return way / abs(way)


def _loop(box: Box, centre: complex) -> Route:
    side = centre + box.width / 2
    base = side + _HEAD + 8j
    return Route((side - 7j, side + _LOOP - 16j, side + _LOOP + 13j, base), side + 6j)
