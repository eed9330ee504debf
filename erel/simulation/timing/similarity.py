"""Finding a similar real step fast: a regression tree for each group of steps, grown together.

The trees learn which circumstances matter to which steps, so no weights are set by hand. A draw is
any member of a leaf, so steps that arise as the real ones did get the real distribution.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from erel.simulation.timing.local_time import Integers

Floats = NDArray[np.float32]

# A leaf has at least so many members, so that like circumstances can still turn out differently.
_LEAF = 4
# The smaller side of a split has at least this share, which bounds the depth.
_BALANCE = 1 / 7


@dataclass(frozen=True, eq=False)
class Forest:
    """Binary trees in arrays. Node g is the root of group g.

    members: the rows, ordered so that node n has `members[firsts[n]:firsts[n] + counts[n]]`.
    features, thresholds: a row goes right if its feature is above the threshold.
    lefts: the left child; the right one follows it. A leaf is its own, with an infinite threshold.
    """

    members: Integers
    firsts: Integers
    counts: Integers
    features: Integers
    thresholds: Floats
    lefts: Integers

    def draw(self, groups: Integers, features: Floats, random: "np.random.Generator") -> Integers:
        """For each row of `features`, a member of its group in similar circumstances."""
        flat, rows = features.ravel(), np.arange(len(groups)) * features.shape[1]
        nodes, previous = groups, None
        while previous is None or (nodes != previous).any():
            right = flat.take(rows + self.features.take(nodes)) > self.thresholds.take(nodes)
            previous, nodes = nodes, self.lefts.take(nodes) + right
        picks = (random.random(len(nodes)) * self.counts.take(nodes)).astype(np.int64)
        return self.members.take(self.firsts.take(nodes) + picks)


def grow(rows: Integers, counts: Integers, features: Floats, targets: Floats) -> Forest:
    """The trees that best predict the targets. `rows` lists each group's `counts` rows in turn.

    Targets count equally: each is scaled to the same variance within its group.
    """
    values, outcomes = features[rows].T.copy(), _standardised(targets[rows], counts)
    ranks = values.argsort(axis=1).argsort(axis=1)
    members, firsts = np.arange(len(rows)), np.cumsum(counts) - counts
    levels, nodes = [], 0
    while len(counts):
        node = np.repeat(np.arange(len(counts)), counts)
        begins = np.cumsum(counts) - counts
        places = firsts[node] + np.arange(len(node)) - begins[node]
        best, sizes = np.zeros(len(counts)), np.zeros(len(counts), np.int64)
        chosen, thresholds = np.zeros(len(counts), np.int64), np.full(len(counts), np.inf, "f4")
        here = members[places]
        for feature, (value, rank) in enumerate(zip(values, ranks, strict=True)):
            ordered = here[(node * len(rows) + rank[here]).argsort()]
            gains, left = _best_splits(value[ordered], outcomes[:, ordered], counts)
            better = gains > best
            best[better], sizes[better], chosen[better] = gains[better], left[better], feature
            last = (begins + left - 1)[better]
            low, high = value[ordered[last]], value[ordered[last + 1]]
            thresholds[better] = np.minimum((low + high) / 2, np.nextafter(high, low))
            members[places[better[node]]] = ordered[better[node]]
        split = best > 0
        children = nodes + len(counts) + 2 * (np.cumsum(split) - 1)
        lefts = np.where(split, children, nodes + np.arange(len(counts)))
        levels.append((firsts, counts, chosen, thresholds, lefts))
        nodes += len(counts)
        firsts = np.column_stack([firsts, firsts + sizes])[split].ravel()
        counts = np.column_stack([sizes, counts - sizes])[split].ravel()
    return Forest(rows[members], *map(np.concatenate, zip(*levels, strict=True)))


def _standardised(targets: Floats, counts: Integers) -> NDArray[np.float64]:
    """(targets, rows), with mean 0 and variance 1 in each group, if it varies."""

    def means(columns: NDArray[np.float64]) -> NDArray[np.float64]:
        sums = np.add.reduceat(columns, np.cumsum(counts) - counts, axis=1)
        return np.repeat(sums / counts, counts, axis=1)

    columns = targets.T.astype(np.float64)
    centred = columns - means(columns)
    return np.asarray(centred / np.maximum(np.sqrt(means(centred**2)), 1e-9))


def _best_splits(
    values: Floats, outcomes: NDArray[np.float64], counts: Integers
) -> tuple[NDArray[np.float64], Integers]:
    """For nodes whose rows are sorted by value: the squared error that the best split saves, and
    the size of its left side."""
    begins, sizes = np.cumsum(counts) - counts, np.repeat(counts, counts)
    left = np.arange(1, len(values) + 1) - np.repeat(begins, counts)
    allowed = np.minimum(left, sizes - left) >= np.maximum(_LEAF, _BALANCE * sizes)
    allowed[:-1] &= values[:-1] < values[1:]
    means = np.add.reduceat(outcomes, begins, axis=1) / counts
    # Centred in each node, the running sum is back at 0 where the next node begins.
    sums = np.cumsum(outcomes - np.repeat(means, counts, axis=1), axis=1)
    gains = (
        np.einsum("ij,ij->j", sums, sums) * allowed * sizes / np.maximum(left * (sizes - left), 1)
    )
    best = np.maximum.reduceat(gains, begins)
    return best, np.maximum.reduceat(left * (gains == np.repeat(best, counts)), begins)
