"""Growing trees: a node is split for as long as that saves more bits than it costs."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from erel.log import Integers
from erel.rules.candidates import Candidates
from erel.rules.history import Indices
from erel.rules.pricing import Floats
from erel.rules.splitting import Split, Splitter, Tally
from erel.rules.steps import Steps
from erel.rules.trees import Fork, Trees, numbered, stumps

# The splits are learnt from a sample with at most this many steps, and this many steps times
# activities in a case. More would take longer, and add only rules that save next to nothing.
MOST_STEPS = 400_000
_MOST_VALUES = 40_000_000
# A tree tells only its commonest classes apart. All trees together get about so many rules at
# most, shared by their steps. These bound the time and the memory on logs with no order in them.
_MOST_CLASSES, _MOST_RULES = 100, 10_000
_DEEPEST = 60


def learn_trees(
    steps: Steps,
    targets: Integers | None = None,
    classes: int | None = None,
    *,
    history: bool = True,
    by_activity: bool = True,
    start: Trees | None = None,
    price: float = 0.0,
) -> Trees:
    """The trees that encode the steps' targets in the fewest bits, their own included.

    targets: each step's class from 0, or -1 to leave it out. By default its next symbol.
    classes: how many there are. By default, as many as the symbols.
    history: whether to ask history questions. The steps' `context` is always asked about.
    by_activity: a tree for each last activity, or else one for all steps.
    start: trees whose splits are kept, and whose leaves are grown. Nodes get new numbers.
    price: bits that every rule must save beyond its own cost, as when many tables are tried.
    """
    if start is None:
        start = stumps(steps.log.activities, classes or len(steps.log.activities) + 1, by_activity)
    return grown(start, steps, targets, history, price).recounted(steps, targets)


def grown(
    start: Trees, steps: Steps, targets: Integers | None, history: bool = True, price: float = 0.0
) -> Trees:
    """The trees with the splits that pay below their leaves. They have yet to be counted."""
    targets = steps.next if targets is None else targets
    is_next = start.classes == len(steps.log.activities) + 1 and bool(
        ((targets == steps.next) | (targets < 0)).all()
    )
    steps, targets = _sample(steps, targets)
    weights = np.ones(len(steps)) if steps.weights is None else steps.weights.astype(np.float64)
    candidates = Candidates(steps, history)
    forks, nodes = dict(start.forks), len(start)
    used = (targets >= 0) & (weights > 0)
    for leaf, rows in _by_leaf(start.leaves(steps), used):
        if targets[rows].min() == targets[rows].max():
            continue
        cases = None if steps.cases is None else steps.cases[rows]
        bins, classes = (
            candidates.bins(rows),
            _commonest(targets[rows], weights[rows], start.classes),
        )
        splitter = Splitter(candidates, bins, classes, weights[rows], cases, is_next, price)
        most = math.ceil(_MOST_RULES * len(rows) / np.count_nonzero(used))
        for node, split in islice(_splits(splitter, leaf, nodes), most):
            forks[node] = Fork(split.question, nodes, nodes + 1, split.price, split.design_effect)
            nodes += 2
    forks, _ = numbered(range(start.first_child), forks)
    return Trees(start.activities, start.classes, start.by_activity, forks)


def _splits(splitter: Splitter, root: int, free: int) -> Iterator[tuple[int, Split]]:
    """The nodes to split, the best first. Each one's children are the next two from `free`."""
    waiting: list[tuple[float, int, int, Tally, Split]] = []

    def offer(node: int, depth: int, tally: Tally) -> None:
        if depth < _DEEPEST and (split := splitter.best(tally)):
            heapq.heappush(waiting, (-split.saved, node, depth, tally, split))

    offer(root, 0, splitter.whole())
    while waiting:
        _, node, depth, tally, split = heapq.heappop(waiting)
        yield node, split
        for child, part in enumerate(splitter.parts(tally, split.side), free):
            offer(child, depth + 1, part)
        free += 2


def _commonest(targets: Integers, weights: Floats, other: int) -> Integers:
    """The targets, with the class `other` in place of all but the commonest."""
    totals = np.bincount(targets, weights)
    if np.count_nonzero(totals) <= _MOST_CLASSES:
        return targets
    kept = (-totals).argsort(kind="stable")[:_MOST_CLASSES]
    return np.where(np.isin(targets, kept), targets, other)


def _by_leaf(leaves: Indices, used: NDArray[np.bool_]) -> list[tuple[int, Indices]]:
    rows = np.flatnonzero(used)
    rows = rows[leaves[rows].argsort(kind="stable")]
    found, firsts = np.unique(leaves[rows], return_index=True)
    return list(zip(found.tolist(), np.split(rows, firsts[1:]), strict=False))


def _sample(steps: Steps, targets: Integers) -> tuple[Steps, Integers]:
    """The steps and their targets or, if they are very many, those of a fixed sample of cases."""
    width = min(len(steps.log.activities), int(steps.positions.max(initial=0))) + len(steps.context)
    used = targets >= 0
    by_weight = steps.cases is None and steps.weights is not None
    rows = int(np.count_nonzero(used))
    total = float(steps.weights[used].sum()) if by_weight and steps.weights is not None else rows
    share = min(MOST_STEPS / max(total, 1), _MOST_VALUES / max(rows * width, 1))
    if share >= 1:
        return steps, targets
    random = np.random.default_rng(0)
    if by_weight and steps.weights is not None:
        weights = random.binomial(np.ceil(steps.weights).astype(np.int64), share)
        steps, kept = replace(steps, weights=weights), weights > 0
    else:
        cases = np.arange(len(steps)) if steps.cases is None else steps.cases
        kept = (random.random(int(cases.max()) + 1) < share)[cases]
    return steps.take(kept & used), targets[kept & used]
