"""Rules for how a case will end: when, and with which outcome.

Finished cases alone would mislead, since the long ones are still running. So each running case is
given an end by the rules so far, and the rules are counted and learnt again with it. This is the
stochastic EM algorithm.
"""

from dataclasses import dataclass, replace

import numpy as np

from erel.prediction.moments import Moments
from erel.rules.learning import learn_trees
from erel.rules.trees import Trees, stumps
from erel.running.timeline import Floats, Indices, Mask

# Rules are chosen to tell this many equally frequent classes of remaining time apart: first
# those of all cases, and then those of each leaf.
_CLASSES, _CLASSES_AT_LEAF = 8, 3
# A leaf's distribution has a bin between each two of these quantiles of all remaining times.
_QUANTILES: Floats = np.append(np.arange(64) / 64, [0.992, 0.996, 0.999, 1])
_ROUNDS = 3
# A node's figures lean on its parent's as if those were this many more cases.
_PARENT_CASES = 3


@dataclass(frozen=True, eq=False)
class Estimate:
    """Rules with a distribution at each node: `shares` is (nodes, values); rows sum to 1."""

    trees: Trees
    shares: Floats


@dataclass(frozen=True, eq=False)
class RemainingTime(Estimate):
    """edges: (values + 1,) the rising bounds of the bins, in seconds. Within one, all is even."""

    edges: Floats

    def quantile(self, nodes: Indices, level: Floats | float) -> Floats:
        """The time within which this share of the cases at each node end."""
        below, levels = self._below[nodes], np.broadcast_to(level, len(nodes))
        bins = (below[:, 1:-1] < levels[:, None]).sum(1)
        inside = (levels - self._below[nodes, bins]) / np.maximum(self.shares[nodes, bins], 1e-12)
        return np.asarray(self.edges[bins] + np.clip(inside, 0, 1) * np.diff(self.edges)[bins])

    def mean(self, nodes: Indices) -> Floats:
        """The expected time at each node."""
        return np.asarray((self.shares @ (self.edges[1:] + self.edges[:-1]) / 2)[nodes])

    def beyond(self, nodes: Indices, seconds: Floats) -> Floats:
        """The probability that a case at each node takes longer than that."""
        widths = np.maximum(np.diff(self.edges), 1e-9)
        parts = np.clip((self.edges[1:] - seconds[:, None]) / widths, 0, 1)
        return np.asarray(np.minimum((self.shares[nodes] * parts).sum(1), 1))

    @property
    def _below(self) -> Floats:
        return np.column_stack([np.zeros(len(self.shares)), self.shares.cumsum(1)])


def learn_next(moments: Moments) -> Estimate:
    """The next activity of a case that is running, and has been silent for a while."""
    steps, activities = moments.steps, len(moments.steps.log.activities)
    targets = np.where(steps.next < activities, steps.next, -1)
    trees = learn_trees(steps, targets, activities)
    return Estimate(trees, trees.probabilities)


def learn_remaining(moments: Moments, longest: float) -> RemainingTime:
    """The time to the case's last event, which is taken to be at most `longest` seconds."""
    steps, random = moments.steps, np.random.default_rng(0)
    assert steps.weights is not None
    timed = ~np.isnan(moments.elapsed)
    seconds, used = np.nan_to_num(moments.elapsed), timed & ~moments.running[moments.cases]
    more = np.zeros(len(moments.running))
    for is_final in (False, True):
        classes = _classes(seconds, used, np.zeros(len(used), np.int64), _CLASSES)
        trees = _trees(moments, classes, _CLASSES, is_final)
        if is_final:
            trees = _refined(trees, moments, seconds, used)
        leaves, waiting = trees.leaves(steps), trees.leaves(moments.at_export)
        for _ in range(_ROUNDS):
            edges = np.quantile(seconds[used], _QUANTILES)
            bins = edges[1:-1].searchsorted(seconds)
            counts = _counts(trees, leaves, bins, steps.weights * used, len(edges) - 1)
            estimate = RemainingTime(trees, _smoothed(trees, counts), edges)
            more[moments.running] = estimate.quantile(waiting, random.random(len(waiting)))
            seconds = np.minimum(np.nan_to_num(moments.elapsed) + more[moments.cases], longest)
            used = timed
    return estimate


def learn_outcome(moments: Moments, reached: Mask, still_open: Mask) -> Estimate:
    """Whether a case that has not reached an outcome will; the shares are for no and yes.

    reached: the cases that have by the export. still_open: the moments before their case did.
    """
    steps, cases = moments.steps, moments.cases
    assert steps.weights is not None
    chances, draws = reached.astype(np.float64), np.random.default_rng(0).random(len(reached))
    used = still_open & (reached | ~moments.running)[cases]
    for is_final in (False, True):
        targets = np.where(used, (draws < chances)[cases], -1)
        trees = _trees(moments, targets, 2, is_final)
        leaves, waiting = trees.leaves(steps), trees.leaves(moments.at_export)
        for _ in range(_ROUNDS):
            weights, yes = steps.weights * used, chances[cases]
            counts = [np.bincount(leaves, weights * part, len(trees)) for part in (1 - yes, yes)]
            estimate = Estimate(trees, _smoothed(trees, np.column_stack(counts)))
            chances[moments.running] = estimate.shares[waiting, 1]
            chances[reached], used = 1, still_open
    return estimate


def _trees(moments: Moments, targets: Indices, classes: int, with_rules: bool) -> Trees:
    if with_rules:
        return learn_trees(moments.steps, targets, classes)
    return stumps(moments.steps.log.activities, classes).recounted(moments.steps, targets)


def _refined(trees: Trees, moments: Moments, seconds: Floats, used: Mask) -> Trees:
    """The trees with further rules, which tell the fast cases at a leaf from the slow ones.

    A few long waits hold most of a leaf's moments and hide such rules, so a case counts once here.
    """
    steps, leaves = moments.steps, trees.leaves(moments.steps)
    assert steps.weights is not None
    visits = moments.cases * len(trees) + leaves
    _, places, counts = np.unique(visits, return_inverse=True, return_counts=True)
    evened = replace(steps, weights=steps.weights / counts[places])
    return learn_trees(evened, _classes(seconds, used, leaves, _CLASSES_AT_LEAF), start=trees)


def _classes(seconds: Floats, used: Mask, groups: Indices, number: int) -> Indices:
    """Each time's class, of so many equally frequent ones in its group; -1 if it is not used."""
    # Equal times get equal ranks, and so one class.
    keys = (groups * len(used) + np.unique(seconds, return_inverse=True)[1])[used]
    sizes, own = np.bincount(groups[used]), groups[used]
    ranks = np.sort(keys).searchsorted(keys) - (sizes.cumsum() - sizes)[own]
    classes = np.full(len(used), -1)
    classes[used] = ranks * number // sizes[own]
    return classes


def _counts(trees: Trees, leaves: Indices, bins: Indices, weights: Floats, width: int) -> Floats:
    cells = np.bincount(leaves * width + bins, weights, len(trees) * width)
    return cells.reshape(-1, width).astype(np.float64)


def _smoothed(trees: Trees, counts: Floats) -> Floats:
    """Each node's shares, from the counts at the leaves. One with few cases is like its parent."""
    levels = [np.flatnonzero(trees.depths == depth) for depth in range(1, trees.depths.max() + 1)]
    for level in reversed(levels):
        np.add.at(counts, trees.parents[level], counts[level])
    counts[0] += 1e-9
    totals = counts.sum(1, keepdims=True)
    shares = counts / np.maximum(totals, 1e-12)
    own = (trees.cases / (trees.cases + _PARENT_CASES))[:, None] * (totals > 0)
    for level in levels:
        shares[level] = own[level] * shares[level] + (1 - own[level]) * shares[trees.parents[level]]
    return np.asarray(shares)
