"""Drawing cases from a rule model."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.errors import ModelError
from erel.models.sampler import STOP, STUCK, Advance, Sampler
from erel.rules.history import History, Indices
from erel.rules.trees import Trees
from erel.rules.unfolding import all_odds, traps_of
from erel.rules.words import situation

# Up to this share of the cases may fall into traps, beyond a few that may be chance.
_MOST_TRAPPED, _FEW = 0.02, 3
# A history has two numbers for each case and activity.
_MOST_CASES_TIMES_ACTIVITIES = 8_000_000


class Trial(NamedTuple):
    """How often a sample came to each node, and for each trapped case a leaf of its trap."""

    visits: Indices
    traps: list[int]


class RuleSampler(Sampler):
    """Takes the steps that the log took at each leaf or, with `detours`, any step.

    Rules can combine into a trap: a loop with no way out, for a history that no real case had. A
    case that is unusually long is checked for that, and another is drawn in its place. If many
    are trapped, advancing raises `ModelError`.
    """

    def __init__(self, trees: Trees, detours: bool = False) -> None:
        self.activities, self._trees = trees.activities, trees
        self.most_cases = _MOST_CASES_TIMES_ACTIVITIES // trees.classes
        self._odds = nodes, symbols, counts = all_odds(trees) if detours else trees.leaf_cells
        self._symbols = np.where(symbols == len(self.activities), STOP, symbols)
        # A step's key is its node plus the share of that node's steps up to and with it.
        firsts, sums = nodes.searchsorted(nodes), np.bincount(nodes, counts)
        shares = np.cumsum(counts / sums[nodes])
        self._keys = nodes + np.minimum(shares - np.append(0, shares)[firsts], 1)
        self._lasts = nodes.searchsorted(np.arange(len(trees)), "right") - 1
        self._keys[self._lasts[nodes]] = nodes + 1
        # The counts tell the mean length as long as they are a log's: as many arrive as leave.
        leaving = trees.totals[1 : trees.first_child]
        mean = float(leaving.sum() / leaving[-1])
        if not detours and np.array_equal(np.bincount(symbols, counts, len(leaving)), leaving):
            self.mean_steps = mean
        # From this length on, a case is checked for a trap whenever its length has doubled.
        self._long = 32 + 4 * min(mean, 1000)

    def begin(self, cases: int) -> Advance:
        """As for any `Sampler`."""
        history, traps = History.empty(self.activities, cases), list[int]()

        def advance(running: Indices, chances: NDArray[np.float64]) -> Indices:
            if len(running) < len(history):
                history.keep(history.slots.searchsorted(running))
            _, symbols = self._step(history, chances, traps)
            if len(traps) > _FEW + _MOST_TRAPPED * cases:
                raise ModelError(
                    "the model can run forever: many cases come into a loop that its rules give no "
                    f"way out of ({situation(self._trees, traps[-1])}); give that leaf another "
                    'step, or an "end"'
                )
            return symbols

        return advance

    def trial(self, cases: int, most_steps: int) -> Trial:
        """What a fixed sample of cases does within so many steps."""
        history, random = History.empty(self.activities, cases), np.random.default_rng(0)
        visited, traps = list[Indices](), list[int]()
        while len(history) and len(visited) < most_steps:
            leaves, symbols = self._step(history, random.random(cases)[history.slots], traps)
            visited.append(leaves)
            history.keep(symbols >= 0)
        return Trial(np.bincount(np.concatenate(visited), minlength=len(self._trees)), traps)

    def _step(
        self, history: History, chances: NDArray[np.float64], traps: list[int]
    ) -> tuple[Indices, Indices]:
        """Advance every case, and return their leaves and symbols. Trapped ones add to `traps`."""
        leaves = self._trees.leaves_of(history)
        places = np.minimum(self._keys.searchsorted(leaves + chances, "right"), self._lasts[leaves])
        symbols, length = self._symbols[places], int(history.length[0])
        if length >= self._long and length.bit_count() == 1:
            for row, trap in enumerate(traps_of(self._trees, self._odds, history)):
                if trap is not None:
                    symbols[row] = STUCK
                    traps.append(trap)
        history.advance(np.where(symbols < 0, len(self.activities), symbols))
        return leaves, symbols
