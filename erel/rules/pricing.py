"""The bits that a split saves, once its two sides have paid for learning their own odds."""

import math

import numpy as np
from numpy.typing import NDArray

from erel.log import Integers

Floats = NDArray[np.float64]

# The Dirichlet prior shares `_EVEN` evenly among the parent's classes, but gives each `_LEAST`, and
# shares `_SHARED` as the parent does. It is weak, since one answer often decides the next step.
_EVEN, _LEAST, _SHARED = 0.5, 0.15, 0.2
# If more classes than this are seen only once, they count as one. Any question seems to sort them,
# since each must fall on one side, and with so many that would pay for rules that are noise.
_MOST_RARE = 10


def gains(yes: Floats, totals: Floats) -> Floats:
    """The bits that each split takes off the Dirichlet code length of the targets.

    yes: (splits, classes) the counts on one side. totals: (classes,) the parent's, all above 0.
    """
    if np.count_nonzero(rare := totals <= 1) > _MOST_RARE:
        yes = np.column_stack([yes[:, ~rare], yes[:, rare].sum(axis=1)])
        totals = np.append(totals[~rare], totals[rare].sum())
    prior = _prior(totals / totals.sum(), len(totals))
    counts = np.concatenate([yes, np.maximum(totals - yes, 0), totals[None], totals[None] * 0])
    counts += prior
    logs = _log_gamma(counts).sum(axis=1) - _log_gamma(counts.sum(axis=1))
    return np.asarray((logs[: len(yes)] + logs[len(yes) : -2] - logs[-2] - logs[-1]) / math.log(2))


def grouped_gains(yes: Floats, totals: Floats, groups: Integers, size: int) -> Floats:
    """`gains` for splits with parents of their own, given each class's counts and its split."""

    def summed(values: Floats) -> Floats:
        return np.asarray(np.bincount(groups, values, size), np.float64)

    rare = (totals <= 1) & (np.bincount(groups, totals <= 1, size) > _MOST_RARE)[groups]
    pooled = np.unique(groups[rare])
    yes, totals = [np.append(x[~rare], summed(x * rare)[pooled]) for x in (yes, totals)]
    groups = np.append(groups[~rare], pooled)
    classes = np.bincount(groups, minlength=size)
    prior = _prior(totals / summed(totals)[groups], classes[groups])
    yes_log, no_log, parent, empty = (
        summed(_log_gamma(counts + prior)) - _log_gamma(summed(counts + prior) + (classes == 0))
        for counts in (yes, np.maximum(totals - yes, 0), totals, totals * 0)
    )
    return (yes_log + no_log - parent - empty) / math.log(2)


def design_effect(
    side: NDArray[np.bool_], targets: Integers, weights: Floats, cases: Integers
) -> float:
    """How many steps tell as much about a split as one would if a case's steps were independent.

    This is Rao and Scott's correction: the variance of the split's score when it is summed by
    cases, over that when it is summed by steps. It is at least 1.
    """
    classes = int(targets.max()) + 1
    counts = np.bincount(targets + classes * side, weights, 2 * classes).reshape(2, classes)
    shares = counts.sum(axis=0) / counts.sum()
    no, yes = (counts + shares + 1e-9) / (counts.sum(axis=1, keepdims=True) + 1)
    evidence = np.log(yes / no)
    scores = (side - counts[1].sum() / counts.sum()) * (evidence - evidence @ shares)[targets]
    firsts = np.flatnonzero(np.append(True, cases[1:] != cases[:-1]))
    by_case = np.add.reduceat(weights * scores, firsts)
    return max(1.0, float((by_case**2).sum() / max((weights * scores**2).sum(), 1e-300)))


def _prior(shares: Floats, classes: int | Integers) -> Floats:
    return np.asarray(np.maximum(_LEAST, _EVEN / classes) + _SHARED * shares)


def _log_gamma(x: Floats) -> Floats:
    """ln Γ(x) but for a constant, to 10⁻⁴, by Stirling's series. SciPy takes too long to load."""
    z = x + 2
    return np.asarray((z - 0.5) * np.log(z) - z + 1 / (12 * z) - np.log(x * (x + 1)))
