"""One thread's strict graph under search."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.schedule import Schedule
from discovery.search.kernels.strict.annealing import search
from discovery.search.kernels.strict.loading import load
from discovery.search.kernels.strict.moves import Mix
from discovery.search.kernels.strict.state import CURRENT, State, new_state
from discovery.search.kernels.structure import Structure
from discovery.search.kernels.tree import Problem
from discovery.search.worker import Worker

NO_ARCS: Structure = np.zeros((0, 3), np.int16)

# Moves compared for each greedy step.
_SAMPLES = 80


def size_limit(budget: int) -> int:
    """The largest graph that a worker takes as a start: good small graphs lie in larger ones."""
    return 2 * budget + 20


class StrictWorker(Worker[Mix]):
    """A `Worker` for strict graphs."""

    state: State

    def __init__(self, problem: Problem, budget: int, stopped: Callable[[], bool]) -> None:
        super().__init__(problem.tree.traces, budget, stopped)
        self.problem = problem
        # Each node needs an arc, so a graph has at most half its size in nodes.
        self.state = new_state(problem, max_nodes=size_limit(budget) // 2 + 16)

    @property
    def size(self) -> int:
        return int(self.state.scores[CURRENT]["size"])

    @property
    def bits(self) -> float:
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

    def load(self, graph: Structure) -> None:
        """Make a graph the current one."""
        load(self.state, self.best, graph, True)

    def extend(self, arcs: Structure) -> None:
        """Add arcs to the current graph."""
        load(self.state, self.best, arcs, False)

    def anneal(self, mix: Mix, schedule: Schedule) -> None:
        """Anneal from the current graph."""
        search(self.state, self.best, mix, schedule, 0)

    def improve(self, start: Structure, mix: Mix, schedule: Schedule) -> None:
        self.load(start)
        self.anneal(mix, schedule)

    def go_greedily(self, mix: Mix, target: int) -> None:
        """Grow or shrink the current graph by its best moves until it has the target size."""
        # A greedy step takes only the target from a schedule.
        schedule = Schedule(float(target), 0.0, 0.0, 0.0, 0.0, 0)
        direction = np.sign(target - self.size)
        while (target - self.size) * direction > 0 and not self.stopped():
            if not search(self.state, self.best, mix, schedule, _SAMPLES):
                return
