"""What one column tells about a target, at each place where steps have the same history."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from erel.explanation.traces import Indices, Mask
from erel.rules.candidates import Candidates
from erel.rules.splitting import Split, Splitter
from erel.rules.steps import Column, Steps


class Saving(NamedTuple):
    """A column's best question at a place, and the rows there that it divides."""

    place: int
    rows: Indices
    split: Split


@dataclass(frozen=True, eq=False)
class Target:
    """What is to be explained: a class for each step, and the steps of each place.

    price: the bits that a question must save beyond its own cost, for the many that are tried.
    """

    steps: Steps
    classes: Indices
    places: dict[int, Indices]
    price: float

    def savings(self, column: Column) -> list[Saving]:
        """The places at which a question on the column saves bits, the best first."""
        candidates = Candidates(replace(self.steps, context=(column,)), history=False)
        bins, found = candidates.bins(np.arange(len(self.steps))), []
        for place, rows in self.places.items():
            if (own := bins[rows]).min() < own.max():
                cases = None if self.steps.cases is None else self.steps.cases[rows]
                classes, weights = self.classes[rows], np.ones(len(rows))
                splitter = Splitter(candidates, own, classes, weights, cases, False, self.price)
                if split := splitter.best(splitter.whole()):
                    found.append(Saving(place, rows, split))
        return sorted(found, key=lambda saving: -saving.split.saved)

    def beyond(self, savings: Sequence[Saving], known: Sequence[Saving]) -> float:
        """The bits of these savings that are left once the `known` questions are answered."""
        answered, total = {saving.place: saving for saving in known}, 0.0
        for place, rows, split in savings:
            left = 1.0
            if place in answered:
                parts = np.zeros(len(self.steps), np.int64)
                parts[answered[place].rows] = 1 + answered[place].split.side
                classes, given = self.classes[rows], parts[rows]
                left = _information(classes, split.side, given)
                left /= _information(classes, split.side, given * 0)
            total += split.saved * left
        return total


def _information(classes: Indices, side: Mask, given: Indices) -> float:
    """The mutual information of classes and sides, given a number below 3, summed over steps."""
    both = 2 * given + side
    return _bits(3 * classes + given) - _bits(given) - _bits(6 * classes + both) + _bits(both)


def _bits(codes: Indices) -> float:
    """The entropy of the codes, times their number."""
    counts = np.bincount(codes)
    return float(counts @ np.log2(len(codes) / np.maximum(counts, 1)))


def target_of(steps: Steps, classes: Indices, places: Indices, columns: int) -> Target:
    """The target with these classes, without the steps of class -1, for so many columns."""
    rows = np.flatnonzero(classes >= 0)
    rows = rows[places[rows].argsort(kind="stable")]
    found, firsts = np.unique(places[rows], return_index=True)
    parts = dict(zip(found.tolist(), np.split(rows, firsts[1:]), strict=False))
    bits = {place: _bits(classes[own]) for place, own in parts.items()}
    price = float(np.log2(max(columns * sum(map(bool, bits.values())), 1)))
    # No question can save more bits than its place has.
    return Target(steps, classes, {at: own for at, own in parts.items() if bits[at] > price}, price)
