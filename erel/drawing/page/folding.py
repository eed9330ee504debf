"""Cutting a tall layout into columns that stand side by side, as a newspaper's do.

An arc across a cut leaves at the foot of one column, climbs the gutter, and enters at the head of
the next. Each has a lane of its own, and lanes do not cross.
"""

from bisect import bisect
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from erel.drawing.picture import Box
from erel.drawing.plan import MARGIN, Plan, Route

# The height to set aside for the bends above and below the columns.
BENDS = 60
_LANE = 10
_BEND = 18
# Room on the right of a column for the labels of its loops and outermost arcs.
GUTTER = 44
# An arc across a cut is harder to follow: avoiding one is worth this much height.
_CROSSING_COST = 25
# With more arcs across a cut than this, the lanes confuse more than scrolling does.
_MOST_ACROSS = 5

Curve = list[complex]


class _Piece(NamedTuple):
    """The part of an arc's curve that lies in one column."""

    column: int
    curve: Curve


def folded(plan: Plan, boxes: Sequence[Box], columns: int) -> Plan | None:
    """The plan in this many columns, or None if it has no good places to cut."""
    cuts = _cuts(plan, boxes, columns)
    if not cuts:
        return None
    pieces = {arc: _pieces(route.curve, cuts) for arc, route in plan.routes.items()}
    crossings: list[list[float]] = [[] for _ in cuts]
    spans: list[list[float]] = [[] for _ in range(columns)]
    for parts in pieces.values():
        for part in parts:
            spans[part.column] += [point.real for point in part.curve]
        for before, after in pairwise(parts):
            crossings[min(before.column, after.column)].append(before.curve[-1].real)
    for box, centre in zip(boxes, plan.centres, strict=True):
        spans[bisect(cuts, centre.imag)] += [centre.real + way * box.width / 2 for way in (-1, 1)]

    bends = [_BEND + _LANE * len(lanes) for lanes in crossings]
    shifts, gutters, left = [], [], float(MARGIN)
    for column, span in enumerate(spans):
        down = MARGIN + bends[column - 1] - cuts[column - 1] if column else 0
        shifts.append(complex(left - min(span), down))
        gutters.append(left + max(span) - min(span) + GUTTER)
        left = gutters[-1] + (bends[column] if column < len(cuts) else 0)

    def joined(parts: Sequence[_Piece], tip: complex) -> Route:
        curve = [point + shifts[parts[0].column] for point in parts[0].curve]
        for before, after in pairwise(parts):
            cut = min(before.column, after.column)
            lane = sum(x > before.curve[-1].real for x in crossings[cut])
            moved = [point + shifts[after.column] for point in after.curve]
            foot, head = (before.curve[-1] + shifts[column] for column in (cut, cut + 1))
            depths = _BEND + _LANE * lane, bends[cut] - _LANE * (lane + 1)
            corners = _corners(foot, head, gutters[cut] + _LANE * lane, *depths)
            way = corners if after.column > before.column else corners[::-1]
            curve += _rounded(way, curve[-1] - curve[-2], moved[1] - moved[0]) + moved[1:]
        return Route(tuple(curve), tip + shifts[parts[-1].column])

    routes = {arc: joined(pieces[arc], route.tip) for arc, route in plan.routes.items()}
    centres = tuple(centre + shifts[bisect(cuts, centre.imag)] for centre in plan.centres)
    feet = [*(cut + bend for cut, bend in zip(cuts, bends, strict=True)), plan.height]
    height = max(foot + shift.imag for foot, shift in zip(feet, shifts, strict=True))
    return Plan(gutters[-1] - GUTTER + MARGIN, height, centres, routes)


def _cuts(plan: Plan, boxes: Sequence[Box], columns: int) -> tuple[float, ...]:
    """The heights between layers at which to cut, for short columns with few arcs across."""
    reach: dict[float, float] = {}
    for box, centre in zip(boxes, plan.centres, strict=True):
        reach[centre.imag] = max(reach.get(centre.imag, 0), box.height / 2)
    gaps = [(a + reach[a] + b - reach[b]) / 2 for a, b in pairwise(sorted(reach))]
    ends = [(curve[0].imag, curve[-1].imag) for curve, _ in plan.routes.values()]
    across = {gap: sum((a < gap) != (b < gap) for a, b in ends) for gap in gaps}

    def cost(cuts: tuple[float, ...]) -> float:
        tallest = max(b - a for a, b in pairwise((0, *cuts, plan.height)))
        return tallest + _CROSSING_COST * sum(across[cut] for cut in cuts)

    clean = [gap for gap in gaps if across[gap] <= _MOST_ACROSS]
    return min(combinations(clean, columns - 1), key=cost, default=())


def _pieces(curve: Sequence[complex], cuts: Sequence[float]) -> list[_Piece]:
    pieces = [_Piece(bisect(cuts, curve[0].imag), [curve[0]])]
    for at in range(0, len(curve) - 1, 3):
        segment, last = list(curve[at : at + 4]), bisect(cuts, curve[at + 3].imag)
        while (column := pieces[-1].column) != last:
            following = column + (1 if last > column else -1)
            before, segment = _split_at(segment, cuts[min(column, following)])
            pieces[-1].curve.extend(before[1:])
            pieces.append(_Piece(following, [segment[0]]))
        pieces[-1].curve.extend(segment[1:])
    return pieces


def _split_at(segment: Curve, height: float) -> tuple[Curve, Curve]:
    """The two parts of a Bézier that passes this height: de Casteljau's, found by bisection."""
    low, high = 0.0, 1.0
    for _ in range(20):
        t, rows = (low + high) / 2, [segment]
        while len(rows[-1]) > 1:
            rows.append([a + t * (b - a) for a, b in pairwise(rows[-1])])
        passed = (rows[-1][0].imag < height) != (segment[0].imag < height)
        low, high = (low, t) if passed else (t, high)
    return [row[0] for row in rows], [row[-1] for row in reversed(rows)]


def _corners(foot: complex, head: complex, gutter: float, below: float, above: float) -> Curve:
    """A lane from the foot of one column to the head of the next, as straight lines."""
    low, high = foot + below * 1j, head - above * 1j
    return [foot, low, complex(gutter, low.imag), complex(gutter, high.imag), high, head]


def _rounded(corners: Curve, entering: complex, leaving: complex) -> Curve:
    """Béziers along these corners, but for the first point, that start and end in these ways."""
    points = [corners[0]]
    for before, corner, after in zip(corners, corners[1:], corners[2:], strict=False):
        near, far = (
            corner + (other - corner) * min(_BEND / (abs(other - corner) or 1), 0.5)
            for other in (before, after)
        )
        third = (near - points[-1]) / 3
        points += [points[-1] + third, near - third, near, corner, corner, far]
    third = (corners[-1] - points[-1]) / 3
    points += [points[-1] + third, corners[-1] - third, corners[-1]]
    points[1] = points[0] + entering * abs(points[1] - points[0]) / (abs(entering) or 1)
    points[-2] = points[-1] - leaving * abs(third) / (abs(leaving) or 1)
    return points[1:]
