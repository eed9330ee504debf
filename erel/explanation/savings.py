"""What one column tells about a target, at each place where steps have the same history."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from erel.explanation.traces import Indices
from erel.rules.candidates import Candidates
from erel.rules.pricing import gains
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
        """The bits that these questions still save once the `known` ones have been answered."""
        answered, total = {saving.place: saving for saving in known}, 0.0
        for place, rows, split in savings:
            if place not in answered:
                total += split.saved
                continue
            parts = np.zeros(len(self.steps), np.int8)
            parts[answered[place].rows] = 1 + answered[place].split.side
            saved = 0.0
            for own in (parts[rows] == part for part in range(3)):
                classes = self.classes[rows[own]]
                totals = np.bincount(classes) / split.design_effect
                yes = np.bincount(classes, split.side[own]) / split.design_effect
                saved += gains(yes[None, totals > 0], totals[totals > 0])[0] if own.any() else 0
            total += max(saved - split.price, 0)
        return total


def target_of(steps: Steps, classes: Indices, places: Indices, columns: int) -> Target:
    """The target with these classes, without the steps of class -1, for so many columns."""
    rows = np.flatnonzero(classes >= 0)
    rows = rows[places[rows].argsort(kind="stable")]
    found, firsts = np.unique(places[rows], return_index=True)
    divided = {
        place: own
        for place, own in zip(found.tolist(), np.split(rows, firsts[1:]), strict=False)
        if classes[own].min() < classes[own].max()
    }
    return Target(steps, classes, divided, float(np.log2(max(columns * len(divided), 1))))
