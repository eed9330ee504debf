"""Finding a similar real step fast: a regression tree for each group of steps, grown together.

The trees learn which circumstances matter to which steps, so no weights are set by hand. A draw is
any member of a leaf, so steps that arise as the real ones did get the real distribution.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from erel.log import runs
from erel.simulation.timing.local_time import Integers

Floats = NDArray[np.float32]

# A leaf has at least so many members, so that like circumstances can still turn out differently.
_LEAF = 4
# The smaller side of a split has at least this share, which bounds the depth.
_BALANCE = 1 / 7
# A smaller gain is what rounding leaves in the running sums.
_NOISE = 1e-6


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


def grow(
    rows: Integers,
    counts: Integers,
    features: Floats,
    targets: Floats,
    weights: Sequence[float] = (1,),
) -> Forest:
    """The trees that best predict the targets. `rows` lists each group's `counts` rows in turn.

    `features` and `targets` have a row for each of those. Each target is scaled to variance 1
    within its group, and then by its weight.
    """
    values, outcomes = features.T.copy(), _standardised(targets, counts)
    outcomes *= np.array(weights, np.float32)[:, None]
    members, firsts = np.arange(len(rows)), np.cumsum(counts) - counts
    # For each feature, the rows of the nodes that may yet split: node by node, and by value.
    orders = np.array([np.lexsort((value, np.repeat(firsts, counts))) for value in values])
    levels, nodes = [], 0
    while len(counts):
        is_open = counts >= 2 * _LEAF
        orders = orders.compress(np.repeat(is_open, counts), axis=1)
        chosen, sizes = np.zeros((2, len(counts)), np.int64)
        chosen[is_open], sizes[is_open] = _best_splits(orders, values, outcomes, counts[is_open])
        split = sizes > 0
        orders = orders.compress(np.repeat(split[is_open], counts[is_open]), axis=1)
        feature, left, whole = chosen[split], sizes[split], counts[split]
        ordered = orders[np.repeat(feature, whole), np.arange(orders.shape[1])]
        members[runs(firsts[split], whole)] = ordered
        last = np.cumsum(whole) - whole + left - 1
        low, high = values[feature, ordered[last]], values[feature, ordered[last + 1]]
        thresholds = np.full(len(counts), np.inf, np.float32)
        thresholds[split] = np.minimum((low + high) / 2, np.nextafter(high, low))
        children = nodes + len(counts) + 2 * (np.cumsum(split) - 1)
        lefts = np.where(split, children, nodes + np.arange(len(counts)))
        levels.append((firsts, counts, chosen, thresholds, lefts))
        nodes += len(counts)
        firsts = np.column_stack([firsts, firsts + sizes])[split].ravel()
        counts = np.column_stack([left, whole - left]).ravel()
        # In a type this small, sorting takes linear time.
        child = np.zeros(len(rows), np.min_scalar_type(len(counts)))
        child[ordered] = np.repeat(np.arange(len(counts)), counts)
        orders = np.take_along_axis(orders, child.take(orders).argsort(kind="stable"), axis=1)
    return Forest(rows[members], *map(np.concatenate, zip(*levels, strict=True)))


def _standardised(targets: Floats, counts: Integers) -> Floats:
    """(targets, rows), with mean 0 and variance 1 in each group, if it varies."""

    def means(columns: NDArray[np.float64]) -> NDArray[np.float64]:
        sums = np.add.reduceat(columns, np.cumsum(counts) - counts, axis=1)
        return np.repeat(sums / counts, counts, axis=1)

    columns = targets.T.astype(np.float64)
    centred = columns - means(columns)
    return np.asarray(centred / np.maximum(np.sqrt(means(centred**2)), 1e-9), np.float32, order="C")


def _best_splits(
    orders: Integers, values: Floats, outcomes: Floats, counts: Integers
) -> tuple[Integers, Integers]:
    """For each node, the feature whose split saves most squared error, and the size of its left
    side, which is 0 if no split saves any."""
    begins, sizes = np.cumsum(counts) - counts, np.repeat(counts, counts)
    left = np.arange(1, len(sizes) + 1) - np.repeat(begins, counts)
    allowed = np.minimum(left, sizes - left) >= np.maximum(_LEAF, _BALANCE * sizes)
    weights = (allowed * sizes / np.maximum(left * (sizes - left), 1)).astype(np.float32)
    means = np.add.reduceat(outcomes.take(orders[0], axis=1), begins, axis=1, dtype=float) / counts
    centres = np.repeat(means.astype(np.float32), counts, axis=1)
    gains = np.empty(orders.shape, np.float32)
    for gain, order, value in zip(gains, orders, values, strict=True):
        sums = outcomes.take(order, axis=1)
        sums -= centres
        # Centred in each node, the running sum is back at 0 where the next node begins.
        np.cumsum(sums, axis=1, out=sums)
        np.einsum("ij,ij->j", sums, sums, out=gain)
        gain *= weights
        ordered = value.take(order)
        gain[:-1] *= ordered[:-1] < ordered[1:]
    best = np.maximum.reduceat(gains, begins, axis=1)
    chosen, most = best.argmax(axis=0), best.max(axis=0)
    is_best = gains[np.repeat(chosen, counts), np.arange(len(sizes))] == np.repeat(most, counts)
    return chosen, np.maximum.reduceat(left * is_best, begins) * (most > _NOISE)
