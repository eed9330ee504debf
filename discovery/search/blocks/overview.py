"""The overview with blocks. It shows the plain overview's activities, and is chosen as that is."""

from typing import NamedTuple

from discovery.outcome.points import Point
from discovery.search.blocks.drafts import Division, Series
from discovery.search.blocks.finding import Found, find_blocks
from discovery.search.overview import ENOUGH, LARGEST
from discovery.search.overview.arcs import busiest_arcs, cheapest_arcs
from discovery.search.overview.follows import FollowsCounter
from discovery.search.scoring import Scorer
from erel import EventLog

# Along a frontier, size times the bits that a unit of it buys is about this share of the bits.
_SIZE_SHARE = 0.1
# About what stating an arc takes, in bits. No arc is cheaper, however small the log.
_LEAST_PENALTY = 16.0


class Blocks(NamedTuple):
    """The overview with blocks, and those blocks in their order."""

    point: Point
    found: list[Found]


def parallel_overview(log: EventLog, plain: Point) -> Blocks | None:
    """None unless some block pays. Each is tried in turn, on the whole log.

    A node or an arc is worth as many bits as it would buy in a map like `plain`.
    """
    penalty = max(_SIZE_SHARE * plain.bits * log.traces / plain.size, _LEAST_PENALTY)
    point, kept = plain, list[Found]()
    for block in find_blocks(log, plain.model.shown, penalty):
        blocks = sorted([*kept, block], key=lambda each: each.position)
        division = Division(log, [each.branches for each in blocks], plain.model.hidden)
        tried = _chosen(division, plain)
        if (tried.bits - point.bits) * log.traces < penalty * (point.size - tried.size):
            point, kept = tried, blocks
    return Blocks(point, kept) if kept else None


def _chosen(division: Division, plain: Point) -> Point:
    """The smallest map with enough steps on it, or else the best of the largest size."""
    log, outer, hidden = division.log, division.outer, set(plain.model.hidden)
    shown = [symbol for symbol, name in enumerate(outer.activities) if name not in hidden]
    around = FollowsCounter(outer)(shown)
    maps = [around, *division.branches]
    series = Series(maps, [len(log.activities) + 1] * len(maps))
    room = LARGEST - len(plain.model.shown) - 2 - 2 * len(division.names)
    detours = (1 - ENOUGH) * (log.events + log.traces) - division.hidden
    arcs = busiest_arcs(series.follows, 1 - detours / sum(series.follows.totals), room)
    outside, *inside = series.apart(arcs or cheapest_arcs(series.follows, room))
    point = Scorer(outer, None, "uniform").point(around.map_of(outside, outer))
    return division.point(point, division.inside(inside), plain.background)
