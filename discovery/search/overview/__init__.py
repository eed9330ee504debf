"""The overview: a tolerant map with one node an activity that shows all the main ones."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from discovery.outcome.points import Point
from discovery.search.kept import kept_symbols
from discovery.search.overview.arcs import busiest_arcs, cheapest_arcs
from discovery.search.overview.follows import Follows, FollowsCounter, Pair
from discovery.search.scoring import Scorer
from discovery.settings import Settings
from erel import EventLog
from erel.log import symbol_counts
from erel.simulation.fidelity import MAIN_SHARE, MOST_MAIN

# The overview is the smallest map with this share of the steps on it, or the best of this size.
ENOUGH, LARGEST = 0.95, 75

# The sizes of the maps with less and with more detail, against the overview's.
_LESS_DETAIL, _MORE_DETAIL = (0.35, 0.65), (1.3, 1.6)
# More detail is reckoned from at least this size, since a few more arcs would not be noticed.
_SMALLEST_BASE = 25
# Fewer activities than this are no map of a process.
_FEWEST_SHOWN = 3
# A map with less detail has about as many arcs for each node as overviews tend to have.
_SIZE_PER_NODE = 2.7
# Further activities are tried by frequency, until this many in a row have not helped.
_PATIENCE = 3


class Overviews(NamedTuple):
    """The overview, the maps of less and more detail around it, and the main activities' cases."""

    overview: Point
    by_detail: tuple[Point, ...]
    main_activities: tuple[tuple[str, int], ...]


class Draft(NamedTuple):
    """A map as its counts and its arcs."""

    follows: Follows
    arcs: set[Pair]

    @property
    def size(self) -> int:
        """Nodes + arcs."""
        return len(self.follows.counts) + len(self.arcs)

    @property
    def bits(self) -> float:
        """The cost of the whole log."""
        return self.follows.bits(sorted(self.arcs))


def overviews(log: EventLog, settings: Settings, held_out: EventLog | None = None) -> Overviews:
    """The log's overview. Raises `ErelError` if the log lacks a kept activity."""
    kept, cases = kept_symbols(log, settings.keep), cases_with(log)
    by_cases = np.argsort(-cases, kind="stable")[:MOST_MAIN].tolist()
    usual = [symbol for symbol in by_cases if cases[symbol] >= MAIN_SHARE * log.traces]
    main = list(dict.fromkeys([*kept, *usual]))

    maps = Drafter(log, main)
    overview = maps.smallest_with(ENOUGH, LARGEST) or maps.cheapest_within(LARGEST)
    drafts = [overview]
    for scale in _MORE_DETAIL:
        draft = maps.cheapest_within(round(scale * max(overview.size, _SMALLEST_BASE)))
        drafts += [draft] * (draft.size > drafts[-1].size)
    count = FollowsCounter(log)
    for scale in reversed(_LESS_DETAIL):
        size = round(scale * overview.size)
        follows = count(main[: max(len(kept), int(size / _SIZE_PER_NODE) - 1, _FEWEST_SHOWN)])
        draft = Draft(follows, cheapest_arcs(follows, size - len(follows.counts)))
        drafts[:0] = [draft] * (draft.size < drafts[0].size)

    scorer = Scorer(log, held_out, settings.background)
    points = {draft.size: scorer.point(draft.follows.map_of(draft.arcs, log)) for draft in drafts}
    named = ((log.activities[symbol], int(cases[symbol])) for symbol in main)
    return Overviews(
        points[overview.size], tuple(points.values()), tuple(sorted(named, key=lambda m: -m[1]))
    )


def cases_with(log: EventLog) -> NDArray[np.int64]:
    """For each activity, the cases in which it occurs."""
    width = max(len(log.activities), 1)
    pairs = np.sort(np.repeat(np.arange(log.variants), log.lengths) * width + log.symbols)
    variants, symbols = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], width)
    cases = np.zeros(len(log.activities), np.int64)
    np.add.at(cases, symbols, log.counts[variants])
    return cases


class Drafter:
    """Finds maps that show the required symbols, and whichever others help."""

    def __init__(self, log: EventLog, required: Sequence[int]) -> None:
        self._required, count = tuple(required), FollowsCounter(log, required)
        self._count = cache(count)
        self._events = symbol_counts(log, log.counts)[:-1]
        self._steps = log.events + log.traces
        ranked = np.argsort(-self._events, kind="stable").tolist()
        self._optional = [s for s in ranked if self._events[s] and s not in self._required]

    def smallest_with(self, share: float, size: int) -> Draft | None:
        """The smallest map with this share of the steps on it, if one is within the size."""
        best = None
        for shown in self._prefixes(size):
            if best is not None and 2 * len(shown) + 3 >= best.size:
                break
            hidden = self._events.sum() - self._events[list(shown)].sum()
            if self._steps - hidden >= share * self._steps:
                follows = self._count(shown)
                room = (size if best is None else best.size - 1) - len(follows.counts)
                if (arcs := busiest_arcs(follows, share, room)) is not None:
                    best = Draft(follows, arcs)
        return best

    def cheapest_within(self, size: int) -> Draft:
        """The map with the fewest bits within the size, or else the smallest."""
        best, misses = self._cheapest(self._required, size), 0
        least = best.bits
        for symbol in self._optional:
            draft = self._cheapest((*best.follows.shown, symbol), size)
            if draft.size <= size and (bits := draft.bits) < least:
                best, least, misses = draft, bits, 0
            elif (misses := misses + 1) == _PATIENCE:
                break
        return best

    def _cheapest(self, shown: tuple[int, ...], size: int) -> Draft:
        follows = self._count(tuple(sorted(shown)))
        return Draft(follows, cheapest_arcs(follows, size - len(follows.counts)))

    def _prefixes(self, size: int) -> Iterator[tuple[int, ...]]:
        """The required symbols with ever more of the others, while a chain of them would fit."""
        for extra in range(len(self._optional) + 1):
            if 2 * (len(self._required) + extra) + 3 <= size:
                yield tuple(sorted((*self._required, *self._optional[:extra])))
