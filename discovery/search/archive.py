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


class Candidate(NamedTuple):
    """A graph, its size, and its relevance in bits for the whole log."""

    size: int
    bits: float
    structure: Structure


class Archive:
    """The best graph at every size up to the budget; the frontier is its non-dominated part."""

    def __init__(self, budget: int, no_model_bits: float) -> None:
        self.budget, self.no_model_bits = budget, no_model_bits
        self.bits = np.full(budget + 1, math.inf)
        self._candidates: dict[int, Candidate] = {}
        self._gains = np.full(budget + 1, _FIRST_GAIN)

    def add(self, candidates: Iterable[Candidate]) -> list[Candidate]:
        """Keep the candidates that are the best of their size, and return them."""
        kept = []
        for candidate in candidates:
            if (
                candidate.size <= self.budget
                and candidate.bits < self.bits[candidate.size] - self._resolution
            ):
                self.bits[candidate.size], self._candidates[candidate.size] = (
                    candidate.bits,
                    candidate,
                )
                kept.append(candidate)
        return kept

    def add_trial(self, candidates: Iterable[Candidate]) -> None:
        """Add a trial's candidates, and note what they gain."""
        before = self._curve()
        self._gains *= 1 - 1 / _GAIN_MEMORY
        if self.add(candidates):
            self._gains += (before - self._curve()) / np.maximum(before, 1)

    def recent_gain(self, size: int) -> float:
        """The share of their bits that the last trials have saved around this size."""
        return float(self._gains[max(size - _reach(size), 0) : size + _reach(size) + 1].mean())

    def candidates(self) -> list[Candidate]:
        """The best graph of every size."""
        return list(self._candidates.values())

    def frontier(self) -> list[Candidate]:
        """The graphs that beat every smaller one, by rising size."""
        smaller = np.minimum.accumulate(np.concatenate([[math.inf], self.bits[:-1]]))
        sizes = np.flatnonzero(self.bits < smaller - self._resolution)
        return [self._candidates[size] for size in sizes.tolist()]

    @property
    def least_size(self) -> int:
        """The size of the smallest graph."""
        return min(self._candidates)

    def best_within(self, size: float) -> Candidate:
        """The best graph of at most this size, or else the smallest."""
        return self._candidates[int(self.bits[: max(int(size), self.least_size) + 1].argmin())]

    def size_penalty(self, size: int) -> float:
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
