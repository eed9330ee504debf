"""Giving one step of a rule model another probability."""

import warnings
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from erel.errors import ModelError
from erel.rules.pricing import Floats
from erel.rules.sampling import RuleSampler
from erel.rules.trees import Cells, Trees

# A change alters how often each leaf is reached, so that is found by simulation, in a few rounds.
_ROUNDS, _CASES, _MOST_STEPS = 3, 8000, 2000
# A step that a leaf never took moves only once the other leaves can move no further.
_NEVER = 1e-30
_NEGLIGIBLE = 1e-7


def branched_trees(trees: Trees, source: str | None, target: str | None, share: float) -> Trees:
    """The trees in which this share of the steps after `source` go to `target`.

    One factor scales that step's odds in every leaf, so the rules keep their force. Only if that
    cannot reach the share are the leaves with no choice changed too, with a warning.
    """
    names = (*trees.activities, None)
    root = names.index(source) + 1
    before = "the start" if source is None else repr(source)
    after = "the end" if target is None else repr(target)
    symbols, overall = trees.counts_at(root)
    followers = [names[symbol] for symbol in symbols]
    if target not in followers:
        known = ", ".join(sorted("the end" if name is None else repr(name) for name in followers))
        raise ModelError(f"{after} never follows {before}; what does is {known}")
    if len(followers) == 1:
        if share == 1:
            return trees
        raise ModelError(
            f"{after} is the only way on from {before}, so nothing can take up the rest; change "
            "an earlier branch, or remove the activity"
        )
    leaves = np.flatnonzero((trees.last == root - 1) & (trees.asks < 0))
    counts = np.array([trees.counts_at(leaf, symbols)[1] for leaf in leaves.tolist()])
    is_target = np.array([name == target for name in followers])
    odds = (counts + _NEVER * overall / overall.sum()) / counts.sum(axis=1, keepdims=True)

    def changed(visits: Floats) -> tuple[Trees, Floats]:
        table = _scaled(odds, is_target, visits, share) * counts.sum(axis=1, keepdims=True)
        rows, columns = np.nonzero(table)
        others = trees.last[trees.leaf_cells.nodes] != root - 1
        own = leaves[rows], symbols[columns], table[rows, columns]
        cells = [np.append(a[others], b) for a, b in zip(trees.leaf_cells, own, strict=True)]
        order = cells[0].argsort(kind="stable")
        return replace(trees, leaf_cells=Cells(*(column[order] for column in cells))), table

    visits = counts.sum(axis=1)
    for _ in range(_ROUNDS * (0 < share < 1 and len(leaves) > 1)):
        simulated = RuleSampler(changed(visits)[0]).trial(_CASES, _MOST_STEPS).visits[leaves] + 1e-3
        visits = np.sqrt(visits / visits.sum() * simulated / simulated.sum())
    found, table = changed(visits)
    if table[counts == 0].any():
        warnings.warn(
            f"The rules after {before} cannot give {after} that share, so the what-if also takes "
            "steps that they rule out",
            stacklevel=4,
        )
    return found


def _scaled(odds: Floats, is_target: NDArray[np.bool_], visits: Floats, share: float) -> Floats:
    """Each leaf's probabilities, with the one factor on the target's that gives the share."""
    own, rest = odds[:, is_target].sum(axis=1), odds[:, ~is_target].sum(axis=1)
    low, high = -200.0, 200.0
    for _ in range(60):
        middle = (low + high) / 2
        taken = own / (own + rest * np.exp(-middle))
        low, high = (middle, high) if taken @ visits < share * visits.sum() else (low, middle)
    taken = np.full(len(odds), share) if share in (0, 1) else taken
    table = np.where(is_target, taken[:, None], odds * ((1 - taken) / rest)[:, None])
    return np.where(table < _NEGLIGIBLE * min(share or 1, 1 - share or 1), 0, table)
