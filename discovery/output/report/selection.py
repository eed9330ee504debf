"""Which of a frontier's models the report draws."""

import math
from typing import NamedTuple

from discovery.outcome.points import Point
from discovery.outcome.result import Result

SPREAD = 10
# Each map's waits and deviations take a pass over the log, which costs more than drawing it
# once the variants have about this many events. Such a log gets fewer.
_LARGE_LOG, _LARGE_LOG_SPREAD = 1_000_000, 6

# Drawing takes time about in proportion to the square of the size. Up to this sum of squares more
# models are drawn, so small frontiers are drawn whole.
_AFFORDABLE = 30_000
# Maps below about this size are a few nodes in a row, and one of them is enough.
_SLIGHT = 15


class Drawn(NamedTuple):
    """A model in the report. `plain` if it is on the plain frontier only."""

    point: Point
    plain: bool


def select(frontier: Result, draw_all: bool) -> list[Drawn]:
    """The frontier's models by rising size, and then the best plain graph if it is not one of them.

    Unless all are wanted: the picks, and at least `SPREAD` spread out, or fewer of a large log.
    """
    points = frontier.points
    plain = frontier.plain[-1:]
    scores = {(point.size, point.bits) for point in points}
    if not draw_all:
        sizes = _spread(frontier)
        sizes |= {point.size for point in plain if (point.size, point.bits) in scores}
        points = tuple(point for point in points if point.size in sizes)
    return [Drawn(point, False) for point in points] + [
        Drawn(point, True) for point in plain if (point.size, point.bits) not in scores
    ]


def ladder(frontier: Result) -> list[Point]:
    """The overview among those with less and more detail, by rising size. Old folders have none."""
    if frontier.overview is None:
        return []
    return list(
        frontier.overviews if frontier.overview in frontier.overviews else [frontier.overview]
    )


def _spread(frontier: Result) -> set[int]:
    """Starting from the picks, add the model that lies farthest along the curve from any chosen.

    Sizes count by their logarithm: ten more nodes and arcs change a small map, and not a large one.
    """
    first, last = frontier.points[0], frontier.points[-1]
    across, down = (
        math.log((last.size + _SLIGHT) / (first.size + _SLIGHT)) or 1,
        (first.bits - last.bits) or 1,
    )
    along = {
        point.size: math.log(point.size + _SLIGHT) / across - point.bits / down
        for point in frontier
    }
    chosen = {first.size, last.size, *(point.size for point in frontier.picks.values())}
    advised = frontier.recommendations
    chosen |= {each.point.size for each in advised if each.file.startswith("models/")}
    gaps = {
        size: min(abs(along[size] - along[other]) for other in chosen)
        for size in along
        if size not in chosen
    }
    is_large = frontier.log is not None and len(frontier.log.symbols) > _LARGE_LOG
    least, affordable = (_LARGE_LOG_SPREAD, 0) if is_large else (SPREAD, _AFFORDABLE)
    while gaps and (len(chosen) < least or sum(n * n for n in chosen) < affordable):
        new = max(gaps, key=gaps.__getitem__)
        chosen.add(new)
        del gaps[new]
        gaps = {size: min(gap, abs(along[size] - along[new])) for size, gap in gaps.items()}
    return chosen
