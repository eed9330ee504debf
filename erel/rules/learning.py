"""Growing trees: a node is split for as long as that saves more bits than it costs."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from erel.log import Integers
from erel.rules.candidates import Candidates
from erel.rules.history import Indices
from erel.rules.splitting import Splitter
from erel.rules.steps import Steps
from erel.rules.trees import Fork, Trees, numbered, stumps

# The splits are learnt from a sample with at most this many steps, and this many steps times
# activities in a case. More would take longer, and add only rules that save next to nothing.
_MOST_STEPS = 400_000
_MOST_VALUES = 40_000_000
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
    for leaf, rows in _by_leaf(start.leaves(steps), (targets >= 0) & (weights > 0)):
        if targets[rows].min() == targets[rows].max():
            continue
        cases = None if steps.cases is None else steps.cases[rows]
        bins = candidates.bins(rows)
        splitter = Splitter(candidates, bins, targets[rows], weights[rows], cases, is_next, price)
        waiting = [(leaf, splitter.whole(), 0)]
        while waiting:
            node, tally, depth = waiting.pop()
            if depth < _DEEPEST and (split := splitter.best(tally)):
                yes, no = splitter.parts(tally, split.side)
                forks[node] = Fork(
                    split.question, nodes, nodes + 1, split.price, split.design_effect
                )
                waiting += [(nodes + 1, no, depth + 1), (nodes, yes, depth + 1)]
                nodes += 2
    forks, _ = numbered(range(start.first_child), forks)
    return Trees(start.activities, start.classes, start.by_activity, forks)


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
    rows = np.count_nonzero(used)
    total = steps.weights[used].sum() if by_weight and steps.weights is not None else rows
    share = min(_MOST_STEPS / max(total, 1), _MOST_VALUES / max(rows * width, 1))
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
