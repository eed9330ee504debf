"""Drawing cases from a rule model."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from erel.errors import ModelError
from erel.models.sampler import STOP, STUCK, Advance, Sampler
from erel.rules.history import History, Indices
from erel.rules.trees import Trees
from erel.rules.unfolding import all_odds, explored
from erel.rules.words import situation

# The search for a way out of a loop gives up after this many steps times activities.
_MOST_SEARCHED = 200_000
# Up to this share of the cases may fall into traps, beyond a few that may be chance.
_MOST_TRAPPED, _FEW = 0.02, 3


class RuleSampler(Sampler):
    """Takes the steps that the log took at each leaf or, with `detours`, any step.

    Rules can combine into a trap: a loop with no way out, for a history that no real case had. A
    case that is unusually long is checked for that, and another is drawn in its place. If many
    are trapped, advancing raises `ModelError`.
    """

    def __init__(self, trees: Trees, detours: bool = False) -> None:
        self.activities, self._trees = trees.activities, trees
        self._odds = nodes, symbols, counts = all_odds(trees) if detours else trees.leaf_cells
        self._symbols = np.where(symbols == len(self.activities), STOP, symbols)
        # A step's key is its node plus the share of that node's steps up to and with it.
        firsts, sums = nodes.searchsorted(nodes), np.bincount(nodes, counts)
        shares = np.cumsum(counts / sums[nodes])
        self._keys = nodes + np.minimum(shares - np.append(0, shares)[firsts], 1)
        self._lasts = nodes.searchsorted(np.arange(len(trees)), "right") - 1
        self._keys[self._lasts[nodes]] = nodes + 1

    def begin(self, cases: int) -> Advance:
        """As for any `Sampler`."""
        history, trapped = History.empty(self.activities, cases), 0

        def advance(running: Indices, chances: NDArray[np.float64]) -> Indices:
            nonlocal trapped
            if len(running) < len(history):
                history.keep(history.slots.searchsorted(running))
            leaves = self._trees.leaves_of(history)
            symbols = self.chosen(leaves, chances)
            length = int(history.length[0])
            if length >= self._long and length.bit_count() == 1:
                for row in range(len(history)):
                    if self._is_trapped(history.take(np.array([row]))):
                        symbols[row], trapped = STUCK, trapped + 1
                    if trapped > _FEW + _MOST_TRAPPED * cases:
                        raise self._endless(leaves[row])
            history.advance(np.where(symbols < 0, len(self.activities), symbols))
            return symbols

        return advance

    def chosen(self, leaves: Indices, chances: NDArray[np.float64]) -> Indices:
        """The symbol that each random number picks at its leaf."""
        places = np.minimum(self._keys.searchsorted(leaves + chances, "right"), self._lasts[leaves])
        return np.asarray(self._symbols[places])

    @cached_property
    def _long(self) -> float:
        """The length from which a case is checked, whenever it has doubled."""
        totals = self._trees.totals
        return float(32 + 8 * min(totals[0] / totals[len(self.activities) + 1], 1000))

    def _is_trapped(self, case: History) -> bool:
        return explored(self._trees, self._odds, case, _MOST_SEARCHED, until_end=True) is not None

    def _endless(self, leaf: int) -> ModelError:
        return ModelError(
            "the model can run forever: many cases come into a loop that its rules give no way "
            f'out of ({situation(self._trees, leaf)}); give that leaf another step, or an "end"'
        )
