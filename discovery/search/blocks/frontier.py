"""The frontier of maps with blocks: outer maps from the tolerant search, around drawn blocks."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from discovery.outcome.points import Point
from discovery.search.blocks.drafts import Division, Inside, Series
from discovery.search.overview.arcs import cheapest_arcs
from discovery.search.overview.follows import Pair
from erel.measure.relevance import non_dominated

# From one level of detail to the next, the branches' arcs grow by this share, and at least by one.
_GROWTH = 0.05


class _Level(NamedTuple):
    """The branches' arcs, what they add to an outer map's size, and the bits that chose them."""

    arcs: list[set[Pair]]
    size: int
    bits: float


class Levels:
    """The blocks of a division in ever more detail, within a budget for the whole map."""

    def __init__(self, division: Division, budget: int) -> None:
        self._division, self._budget = division, budget
        self._levels = list(self._rising())
        self._inside = cache(self._counted)

    @property
    def least_size(self) -> int:
        """What the blocks add at least to the size of an outer map."""
        return self._levels[0].size

    def points(self, outers: Sequence[Point], prelude: float) -> Iterator[Point]:
        """For each size, the best way to share it between one of these maps and the blocks."""
        traces = self._division.log.traces
        pairs = [
            (outer.size + level.size, outer.bits + level.bits / traces, outer, number)
            for outer in outers
            for number, level in enumerate(self._levels)
            if outer.size + level.size <= self._budget
        ]
        for index in non_dominated([pair[:2] for pair in pairs]):
            *_, outer, number = pairs[index]
            yield self._division.point(outer, self._inside(number), prelude)

    def _counted(self, number: int) -> Inside:
        return self._division.inside(self._levels[number].arcs)

    def _rising(self) -> Iterator[_Level]:
        division = self._division
        series = Series(division.branches, [len(each.shown) + 2 for each in division.branches])
        nodes = len(division.names) + sum(len(each.shown) for each in division.branches)
        room, drawn = 0, 0
        while len(arcs := cheapest_arcs(series.follows, room)) > drawn:
            drawn = len(arcs)
            yield _Level(series.apart(arcs), nodes + drawn, series.follows.bits(sorted(arcs)))
            room = min(drawn + 1 + int(_GROWTH * drawn), self._budget - nodes)
