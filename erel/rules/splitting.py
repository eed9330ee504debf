"""The best question for the steps at one node."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.log import Integers
from erel.rules.candidates import Candidates
from erel.rules.history import Indices
from erel.rules.pricing import Floats, design_effect, gains
from erel.rules.questions import Question

# Sums of weights below this are rounding.
_NOTHING = 1e-6
# How many scales' best questions get a closer look, where that can change their order.
_FINALISTS = 6
# A context question must also say where in the trees it stands, since most nodes have none.
_CONTEXT_BITS = 4.0
_OWN_SHARE = 0.75


class Split(NamedTuple):
    """A question at a node, with its price in bits and the answer of each of the node's steps."""

    question: Question
    number: int
    price: float
    design_effect: float
    saved: float
    side: NDArray[np.bool_]


class Tally(NamedTuple):
    """The steps at a node, counted.

    rows: their places in the `Splitter`. bins, classes: those that occur, in rising order.
    counts: (bins, classes). totals: (classes,).
    """

    rows: Indices
    bins: Indices
    classes: Indices
    counts: Floats
    totals: Floats

    def trimmed(self) -> "Tally":
        """Without the bins and classes that no step has, and without bin 0."""
        kept = self.totals > _NOTHING
        counts = self.counts[:, kept]
        used = (counts.sum(axis=1) > _NOTHING) & (self.bins > 0)
        return Tally(
            self.rows, self.bins[used], self.classes[kept], counts[used], self.totals[kept]
        )


@dataclass(eq=False)
class Splitter:
    """The steps of one tree, as `Candidates.bins`, with their targets, weights and cases.

    is_next: the targets are the next symbols. price: what every rule costs beyond its question.
    """

    candidates: Candidates
    bins: NDArray[np.int32]
    targets: Integers
    weights: Floats
    cases: Integers | None
    is_next: bool
    price: float

    def whole(self) -> Tally:
        """The tally of all steps."""
        bins = np.flatnonzero(np.bincount(self.bins.ravel(), minlength=1)[1:]) + 1
        classes = np.flatnonzero(np.bincount(self.targets))
        return self._tally(np.arange(len(self.targets)), bins, classes).trimmed()

    def parts(self, tally: Tally, side: NDArray[np.bool_]) -> tuple[Tally, Tally]:
        """The tallies for yes and for no. Only the smaller one is counted."""
        smaller = 2 * np.count_nonzero(side) <= len(side)
        small = self._tally(tally.rows[side == smaller], tally.bins, tally.classes)
        counts, totals = tally.counts - small.counts, tally.totals - small.totals
        large = Tally(tally.rows[side != smaller], tally.bins, tally.classes, counts, totals)
        return (small.trimmed(), large.trimmed()) if smaller else (large.trimmed(), small.trimmed())

    def best(self, tally: Tally) -> Split | None:
        """The split that saves the most bits, if any saves more than it costs."""
        if len(tally.classes) < 2 or not len(tally.bins):
            return None
        above = np.zeros((len(tally.bins) + 1, len(tally.classes)))
        np.cumsum(tally.counts[::-1], axis=0, out=above[-2::-1])
        yes = np.maximum(
            above[:-1] - above[tally.bins.searchsorted(self.candidates.ends[tally.bins])], 0
        )
        divides = yes.sum(axis=1) < tally.totals.sum() - _NOTHING
        numbers, yes = tally.bins[divides], yes[divides]
        if not len(numbers):
            return None
        prices = self._prices(numbers, tally.classes)
        saved = gains(yes, tally.totals) - prices
        best: Split | None = None
        for _ in range(_FINALISTS):
            top = int(saved.argmax())
            to_beat, number = best.saved if best else 0.0, numbers[top]
            if saved[top] == -np.inf:
                break
            if self.candidates.is_label[number]:
                chosen, counts, price = self._with_like_labels(tally, number, prices[top])
            elif saved[top] > to_beat:
                chosen = np.arange(number, self.candidates.ends[number])
                counts, price = yes[top], prices[top]
            elif not self.candidates.is_label[numbers].any():
                break
            else:
                chosen = numbers[:0]
            if len(chosen):
                best = self._checked(tally, chosen, counts, price, to_beat) or best
            saved[self.candidates.scales[numbers] == self.candidates.scales[number]] = -np.inf
        if best and self.is_next and not best.question.is_context:
            self.candidates.uses[best.number] += (
                self.candidates.symbols[best.number] not in tally.classes
            )
        return best

    def _tally(self, rows: Indices, bins: Indices, classes: Indices) -> Tally:
        width = len(classes)
        # Bins that are not listed are counted in a spare line.
        lines = np.full(len(self.candidates), len(bins) * width)
        lines[bins] = np.arange(len(bins)) * width
        targets = np.minimum(classes.searchsorted(self.targets[rows]), width - 1)
        weights, cells = self.weights[rows], lines.take(self.bins[rows])
        cells += targets[:, None]
        counts = np.bincount(cells.ravel(), weights.repeat(cells.shape[1]), (len(bins) + 1) * width)
        table = np.asarray(counts, np.float64).reshape(-1, width)[:-1]
        totals = np.asarray(np.bincount(targets, weights, width), np.float64)
        return Tally(rows, bins, classes, table, totals)

    def _prices(self, numbers: Indices, classes: Indices) -> Floats:
        """The bits that name each question among these.

        Where the targets are the next symbols, the first thing to ask is whether one of them has
        happened, so those questions have most of the code to themselves. Of the others, one that
        has been asked before is cheaper.
        """
        weights, symbols = self.candidates.weights[numbers], self.candidates.symbols[numbers]
        shares = weights + self.candidates.uses[numbers]
        shares /= shares.sum()
        if self.is_next:
            own = weights * (classes.take(classes.searchsorted(symbols), mode="clip") == symbols)
            if own.any():
                shares += _OWN_SHARE * (own / own.sum() - shares)
        extra = self.price + _CONTEXT_BITS * self.candidates.is_context[numbers]
        return np.asarray(extra - np.log2(shares))

    def _with_like_labels(
        self, tally: Tally, number: int, price: float
    ) -> tuple[Indices, Floats, float]:
        """The label, with those of its column that pay for joining it; their counts and price."""
        own = self.candidates.scales[tally.bins] == self.candidates.scales[number]
        labels, counts, totals = tally.bins[own], tally.counts[own], tally.totals
        shares, yes = totals / totals.sum(), counts[labels.searchsorted(number)]
        others = np.arange(len(labels))
        # The bits that say how many others join it, and which.
        prices = price + np.log2((others + 1) * (others + 2) / 2)
        prices[1:] += np.cumsum(np.log2((len(labels) - others[1:]) / others[1:]))
        for _ in range(2):
            no = np.maximum(totals - yes, 0)
            evidence = np.log((yes + 4 * shares) / (no + 4 * shares))
            leaning = counts @ (evidence - evidence @ shares) / (counts.sum(axis=1) + 4)
            order = (-np.where(labels == number, np.inf, leaning)).argsort(kind="stable")
            joined = np.maximum(counts[order].cumsum(axis=0), 0)
            last = int((gains(joined, totals) - prices).argmax())
            yes = joined[last]
        return labels[order[: last + 1]], yes, prices[last]

    def _checked(
        self, tally: Tally, numbers: Indices, yes: Floats, price: float, to_beat: float
    ) -> Split | None:
        """The split on these bins, if it saves more than that once it is priced by cases."""
        saved, effect = gains(yes[None], tally.totals)[0] - price, 1.0
        if saved <= to_beat:
            return None
        is_yes = np.zeros(len(self.candidates), bool)
        is_yes[numbers] = True
        rows = tally.rows
        bins = self.bins[:, self.candidates.place(numbers[0])][rows]
        side = np.asarray(is_yes.take(bins).any(axis=1))
        if self.cases is not None:
            effect = design_effect(side, self.targets[rows], self.weights[rows], self.cases[rows])
            saved = gains(yes[None] / effect, tally.totals / effect)[0] - price
        if saved <= to_beat or math.isnan(saved):
            return None
        return Split(
            self.candidates.question(numbers), numbers[0], float(price), effect, float(saved), side
        )
