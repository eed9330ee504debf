"""Cutting a sequence of cases into periods, wherever odds of their own save bits."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from erel.explanation.facts import TIMED, WAIT, cost, evidence, facts_of
from erel.explanation.grouping import LEAST_CASES
from erel.explanation.traces import Floats, Indices, Traces

# Places tried in one pass over a period. A second pass looks closer around the best.
_PLACES = 32
# A fact that fewer cases have, or lack, cannot pay for a cut.
_LEAST_HAVING = 5
# A wait counts only with this share of the cycle time: a server's milliseconds change all the time.
LEAST_WAIT = 0.05
# Cases come in batches and seasons. Their variation is measured between this many blocks.
_BLOCKS = 40
# 70% of squared normal deviates are below 1.07, and the quantile of 39 is seldom half as much more.
_BY_CHANCE = 1.6
# Cuts within this share of the cases are one change, during which old and new cases overlap.
_NEAR = 0.05
# Changes that undo each other hide in a long period, so its halves, quarters and so on are tried.
_HALVINGS = 4


class Cut(NamedTuple):
    """The best place to cut a period, as the number of cases before it, and what that saves."""

    bits: float
    place: int


class Segmentation:
    """The search for changes among cases that are in the order of their beginnings."""

    def __init__(self, traces: Traces) -> None:
        facts, self._cases = facts_of(traces), len(traces)
        total = np.bincount(facts.facts)
        base = total[facts.bases]
        self._cost = cost(total, base, _PLACES * _HALVINGS)
        seconds = np.bincount(facts.facts, facts.values * (facts.kinds == TIMED)[facts.facts])
        is_long = seconds[facts.bases] >= LEAST_WAIT * traces.mean_cycle_time * len(traces)
        matters = (facts.kinds < WAIT) | (facts.kinds < TIMED) & is_long
        self._tested = np.flatnonzero(matters & (np.minimum(total, base - total) >= _LEAST_HAVING))
        self._bases = facts.bases[self._tested]
        self._pairs = facts.facts * self._cases + facts.cases
        # Cases that began at one time stay together, whatever order the file gave them.
        self._places = np.flatnonzero(np.diff(traces.began)) + 1
        self._dispersion = self._overdispersion()
        self._cut = cache(self._best_cut)

    def _before(self, places: Indices) -> tuple[Indices, Indices]:
        """(facts, places): the cases since the first place that have each fact, and its base."""
        had, cases = (
            self._pairs.searchsorted(facts[:, None] * self._cases + places)
            for facts in (self._tested, self._bases)
        )
        return had - had[:, :1], cases - cases[:, :1]

    def _overdispersion(self) -> Floats:
        """(facts, 1): how much more each fact varies between neighbouring blocks than by chance."""
        blocks = np.linspace(0, self._cases, _BLOCKS + 1).astype(np.int64)
        had, cases = (np.diff(counts).astype(float) for counts in self._before(blocks))
        both, of = had[:, 1:] + had[:, :-1], np.maximum(cases[:, 1:] + cases[:, :-1], 2)
        expected = both * cases[:, 1:] / of
        variance = expected * (1 - both / of) * cases[:, :-1] / (of - 1)
        squares = (had[:, 1:] - expected) ** 2 / np.where(variance > 0, variance, np.inf)
        # A quantile, since the changes themselves make a few squares large.
        usual: Floats = np.quantile(squares, 0.7, axis=1, keepdims=True)
        return np.maximum(usual / _BY_CHANCE, 1)

    def _best_cut(self, low: int, high: int) -> Cut:
        bounds = self._places.searchsorted([low + LEAST_CASES, high - LEAST_CASES + 1])
        places = self._places[slice(*bounds)]
        while len(places) and len(self._tested):
            tried = np.unique(np.linspace(0, len(places) - 1, _PLACES).astype(np.int64))
            had, cases = self._before(np.r_[low, places[tried], high])
            saved = abs(evidence(had[:, 1:-1], cases[:, 1:-1], had[:, -1:], cases[:, -1:]))
            bits = np.maximum(saved / self._dispersion - self._cost, 0).sum(0)
            best = int(bits.argmax())
            if len(tried) == len(places) or not bits[best]:
                return Cut(float(bits[best]), int(places[tried[best]]))
            places = places[tried[max(best - 1, 0)] : tried[min(best + 1, len(tried) - 1)] + 1]
        return Cut(0, low)

    def cuts(self) -> list[Cut]:
        """Where the cases change, in order."""
        return self._settled(self._candidates(0, self._cases))

    def _candidates(self, low: int, high: int) -> list[int]:
        """Places between these two at which a cut saves bits."""
        # Any cut in so short a period would be merged with the one that bounds it.
        if high - low < self._cases * _NEAR:
            return []
        for parts in _parts(low, high):
            bits, place = max(self._cut(*part) for part in parts)
            if bits:
                return [*self._candidates(low, place), place, *self._candidates(place, high)]
        return []

    def _settled(self, places: list[int]) -> list[Cut]:
        """The cuts, each moved to the best place between its neighbours, that still save bits."""
        bounds = [0, *places, self._cases]
        while True:
            cuts = []
            for at in range(1, len(bounds) - 1):
                cuts.append(self._cut(bounds[at - 1], bounds[at + 1]))
                if cuts[-1].bits:
                    bounds[at] = cuts[-1].place
            gaps = np.diff(bounds[1:-1]) < self._cases * _NEAR
            crowded = np.r_[gaps, False] | np.r_[False, gaps]
            weak = [(cut.bits, at) for at, cut in enumerate(cuts) if not cut.bits or crowded[at]]
            if not weak:
                return cuts
            del bounds[min(weak)[1] + 1]


def _parts(low: int, high: int) -> Iterator[list[tuple[int, int]]]:
    """The period, then its halves, and so on, each time with the stretches that straddle them."""
    for halvings in range(_HALVINGS):
        marks = np.linspace(low, high, 2 ** (halvings + 1) + 1).astype(np.int64).tolist()
        yield list(zip(marks, marks[2:], strict=False))
