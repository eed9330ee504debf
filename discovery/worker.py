"""One thread's hold on the kernels."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from discovery.archive import Find
from discovery.kernels.moves import Mix
from discovery.kernels.search import Schedule, anneal, step_greedily
from discovery.kernels.shelf import Structure, load, new_shelf, shelved
from discovery.kernels.state import CURRENT, new_state
from discovery.kernels.tree import Problem

NO_ARCS: Structure = np.zeros((0, 3), np.int16)

# Moves compared for each greedy step.
_SAMPLES = 80


def size_limit(budget: int) -> int:
    """The largest graph that a worker takes as a start: good small graphs lie in larger ones."""
    return budget + budget // 2 + 20


class Worker:
    """A graph under search, and the best graphs seen since `begin`."""

    def __init__(self, problem: Problem, budget: int, stopped: Callable[[], bool]) -> None:
        self.problem, self.budget, self.stopped = problem, budget, stopped
        # Each node needs an arc, so a graph has at most half its size in nodes.
        self.state = new_state(problem, max_nodes=size_limit(budget) // 2 + 16)
        self.shelf = new_shelf(budget)

    @property
    def size(self) -> int:
        """The current graph's size."""
        return int(self.state.scores[CURRENT]["size"])

    @property
    def bits(self) -> float:
        """The current graph's relevance, in bits for the whole log."""
        return float(self.state.scores[CURRENT]["bits"])

    def begin(self, seed: int, to_beat: NDArray[np.float64] | float = np.inf) -> None:
        """Start a task, whose outcome will not depend on the tasks before it."""
        self.shelf.bits[:], self.shelf.lengths[:] = to_beat, 0
        self.state.counters["random"] = seed

    def load(self, graph: Structure) -> None:
        """Make a graph the current one."""
        load(self.state, self.shelf, graph, True)

    def extend(self, arcs: Structure) -> None:
        """Add arcs to the current graph."""
        load(self.state, self.shelf, arcs, False)

    def anneal(self, mix: Mix, schedule: Schedule) -> None:
        """Anneal from the current graph."""
        anneal(self.state, self.shelf, mix, schedule)

    def go_greedily(self, mix: Mix, target: int) -> None:
        """Grow or shrink the current graph by its best moves until it has the target size."""
        direction = np.sign(target - self.size)
        while (target - self.size) * direction > 0 and not self.stopped():
            if not step_greedily(self.state, self.shelf, mix, target, _SAMPLES):
                return

    def finds(self) -> list[Find]:
        """The graphs that beat what was known at their size."""
        sizes = np.flatnonzero(self.shelf.lengths).tolist()
        return [Find(s, float(self.shelf.bits[s]), shelved(self.shelf, s)) for s in sizes]
