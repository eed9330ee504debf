"""The best graph found so far at every size."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.structure import RESOLUTION, Structure

# Gains are remembered for about this many trials, in which each size has had a few.
_GAIN_MEMORY = 16
# Before any trial, every size counts as having just gained this share of its bits.
_FIRST_GAIN = 0.002


class Find(NamedTuple):
    """A graph, its size, and its relevance in bits for the whole log."""

    size: int
    bits: float
    structure: Structure


class Archive:
    """The best graph at every size up to the budget; the frontier is its non-dominated part."""

    def __init__(self, budget: int, no_model_bits: float) -> None:
        self.budget, self.no_model_bits = budget, no_model_bits
        self.bits = np.full(budget + 1, math.inf)
        self._finds: dict[int, Find] = {}
        self._gains = np.full(budget + 1, _FIRST_GAIN)

    def add(self, finds: Iterable[Find]) -> list[Find]:
        """Keep the finds that are the best of their size, and return them."""
        kept = []
        for find in finds:
            if find.size <= self.budget and find.bits < self.bits[find.size] - self._resolution:
                self.bits[find.size], self._finds[find.size] = find.bits, find
                kept.append(find)
        return kept

    def add_trial(self, finds: Iterable[Find]) -> None:
        """Add a trial's finds, and note what they gain."""
        before = self._curve()
        self._gains *= 1 - 1 / _GAIN_MEMORY
        if self.add(finds):
            self._gains += (before - self._curve()) / np.maximum(before, 1)

    def recent_gain(self, size: int) -> float:
        """The share of their bits that the last trials have saved around this size."""
        return float(self._gains[max(size - _reach(size), 0) : size + _reach(size) + 1].mean())

    def finds(self) -> list[Find]:
        """The best graph of every size."""
        return list(self._finds.values())

    def frontier(self) -> list[Find]:
        """The graphs that beat every smaller one, by rising size."""
        smaller = np.minimum.accumulate(np.concatenate([[math.inf], self.bits[:-1]]))
        sizes = np.flatnonzero(self.bits < smaller - self._resolution)
        return [self._finds[size] for size in sizes.tolist()]

    @property
    def least_size(self) -> int:
        """The size of the smallest graph."""
        return min(self._finds)

    def best_within(self, size: float) -> Find:
        """The best graph of at most this size, or else the smallest."""
        return self._finds[int(self.bits[: max(int(size), self.least_size) + 1].argmin())]

    def price(self, size: int) -> float:
        """The bits that one unit of size buys around this size."""
        curve, reach = self._curve(), _reach(size)
        while True:
            low, high = max(size - reach, 0), min(size + reach, self.budget)
            gain = float(curve[low] - curve[high])
            if gain > 0 or high - low == self.budget:
                return max(gain / (high - low), 0.1)
            reach *= 2

    def _curve(self) -> NDArray[np.float64]:
        """The fewest bits within each size."""
        return np.minimum.accumulate(np.minimum(self.bits, self.no_model_bits))

    @property
    def _resolution(self) -> float:
        return RESOLUTION * self.no_model_bits


def _reach(size: int) -> int:
    """How far the sizes around this one go."""
    return 3 + size // 10
