"""One thread's hold on the kernels."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from discovery.search.archive import Find
from discovery.search.kernels.strict.annealing import Schedule, search
from discovery.search.kernels.strict.best_by_size import best_graph, new_best_by_size
from discovery.search.kernels.strict.loading import load
from discovery.search.kernels.strict.moves import Mix
from discovery.search.kernels.strict.state import CURRENT, new_state
from discovery.search.kernels.structure import Structure
from discovery.search.kernels.tree import Problem

NO_ARCS: Structure = np.zeros((0, 3), np.int16)

# Moves compared for each greedy step.
_SAMPLES = 80


def size_limit(budget: int) -> int:
    """The largest graph that a worker takes as a start: good small graphs lie in larger ones."""
    return 2 * budget + 20


class Worker:
    """A graph under search, and the best graphs seen since `begin`."""

    def __init__(self, problem: Problem, budget: int, stopped: Callable[[], bool]) -> None:
        self.problem, self.budget, self.stopped = problem, budget, stopped
        # Each node needs an arc, so a graph has at most half its size in nodes.
        self.state = new_state(problem, max_nodes=size_limit(budget) // 2 + 16)
        self.by_size = new_best_by_size(budget)

    @property
    def size(self) -> int:
        """The current graph's size."""
        return int(self.state.scores[CURRENT]["size"])

    @property
    def bits(self) -> float:
        """The current graph's relevance, in bits for the whole log."""
        return float(self.state.scores[CURRENT]["bits"])

    @property
    def fitting(self) -> int:
        """The traces that fit the current graph."""
        return int(self.state.scores[CURRENT]["fitting"])

    def counts(self, arcs: Structure) -> NDArray[np.int64]:
        """How often the fitting traces take each of these arcs of the current graph."""
        slots = arcs[:, 0].astype(np.intp) << self.problem.tree.shift | arcs[:, 1]
        counts: NDArray[np.int64] = self.state.slots["count"][slots]
        return counts

    def begin(self, seed: int, to_beat: NDArray[np.float64] | float = np.inf) -> None:
        """Start a task, whose outcome will not depend on the tasks before it."""
        self.by_size.bits[:], self.by_size.lengths[:] = to_beat, 0
        self.state.counters["random"] = seed

    def load(self, graph: Structure) -> None:
        """Make a graph the current one."""
        load(self.state, self.by_size, graph, True)

    def extend(self, arcs: Structure) -> None:
        """Add arcs to the current graph."""
        load(self.state, self.by_size, arcs, False)

    def anneal(self, mix: Mix, schedule: Schedule) -> None:
        """Anneal from the current graph."""
        search(self.state, self.by_size, mix, schedule, 0)

    def go_greedily(self, mix: Mix, target: int) -> None:
        """Grow or shrink the current graph by its best moves until it has the target size."""
        # A greedy step takes only the target and the patience from a schedule.
        schedule = Schedule(float(target), 0.0, 0.0, 0.0, 0.0, 0)
        direction = np.sign(target - self.size)
        while (target - self.size) * direction > 0 and not self.stopped():
            if not search(self.state, self.by_size, mix, schedule, _SAMPLES):
                return

    def finds(self) -> list[Find]:
        """The graphs that beat what was known at their size."""
        sizes = np.flatnonzero(self.by_size.lengths).tolist()
        return [Find(s, float(self.by_size.bits[s]), best_graph(self.by_size, s)) for s in sizes]
