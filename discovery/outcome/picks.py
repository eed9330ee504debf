"""Rules that choose one model from a frontier."""

from collections.abc import Sequence

from discovery.outcome.points import Point
from discovery.settings import Pick


def picks(points: Sequence[Point]) -> dict[Pick, Point]:
    """The point that each applicable rule chooses; ties go to the smaller model."""
    chosen: dict[Pick, Point] = {
        "best": points[-1],
        "knee": _knee(points),
        "mdl": min(points, key=lambda point: point.mdl_bits),
    }
    if points[0].holdout_bits is not None:
        chosen["holdout"] = min(points, key=fair_bits)
    return chosen


def _knee(points: Sequence[Point]) -> Point:
    """The point furthest below the line from the first to the last; the last if none is below."""
    first, last = points[0], points[-1]

    def depth(point: Point) -> float:
        gained = (first.bits - point.bits) * (last.size - first.size)
        return gained - (first.bits - last.bits) * (point.size - first.size)

    knee = max(points, key=depth)
    return knee if depth(knee) > 0 else last


def fair_bits(point: Point) -> float:
    """The best measure at hand that does not reward memorising the searched cases."""
    return point.mdl_bits if point.holdout_bits is None else point.holdout_bits
