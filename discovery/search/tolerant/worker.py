"""One thread's hold on the tolerant kernels."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from discovery.search.archive import Find
from discovery.search.kernels.structure import Structure
from discovery.search.kernels.tolerant.annealing import Schedule, anneal
from discovery.search.kernels.tolerant.best_maps import new_best_maps
from discovery.search.kernels.tolerant.loading import load
from discovery.search.kernels.tolerant.moves import Mix
from discovery.search.kernels.tolerant.state import Walks, clear, new_state

# Room for the copies that a move makes before it is refused.
_SPARE_NODES = 16


def node_limit(budget: int) -> int:
    """The most activity nodes that a map may start with. Each node needs an arc besides."""
    return budget // 2


class Worker:
    """A map under search, and the best maps seen since `begin`."""

    def __init__(self, walks: Walks, budget: int, stopped: Callable[[], bool]) -> None:
        self.walks, self.budget, self.stopped = walks, budget, stopped
        self.state = new_state(walks, node_limit(budget) + _SPARE_NODES)
        self._best = new_best_maps(budget)

    @property
    def size(self) -> int:
        """The current map's size."""
        return int(self.state.counters[0]["size"])

    @property
    def bits(self) -> float:
        """The current map's relevance, in bits for the whole log."""
        return float(self.state.counters[0]["bits"])

    def begin(self, seed: int, to_beat: NDArray[np.float64] | float = np.inf) -> None:
        """Start a task, whose outcome will not depend on the tasks before it."""
        self._best.bits[:], self._best.lengths[:] = to_beat, 0
        self.state.counters["random"] = seed

    def load(self, structure: Structure) -> None:
        """Make a map the current one, with what arcs it takes to join its nodes."""
        clear(self.state)
        load(self.state, self._best, np.array(structure, np.int16, order="C"), len(structure))

    def draw_in_turn(self, arcs: Structure) -> None:
        """Add arcs to the current map, one by one."""
        load(self.state, self._best, np.array(arcs, np.int16, order="C"), 0)

    def anneal(self, mix: Mix, schedule: Schedule) -> float:
        """Anneal from the current map. Returns the price of a unit of size near the target."""
        return anneal(self.state, self._best, mix, schedule)

    def finds(self) -> list[Find]:
        """The maps that beat what was known at their size."""
        bits, lengths, rows = self._best
        sizes = np.flatnonzero(lengths).tolist()
        return [Find(s, float(bits[s]), rows[s, : lengths[s]].copy()) for s in sizes]
