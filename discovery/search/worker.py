"""One thread's state of a search, for any kind of model."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from discovery.search.archive import Candidate
from discovery.search.kernels.best_by_size import best_structure, new_best_by_size
from discovery.search.kernels.schedule import Schedule
from discovery.search.kernels.structure import Structure

Mix = TypeVar("Mix")


class Worker(ABC, Generic[Mix]):
    """A model under search, and the best models seen since `begin`.

    state: the kernels' arrays. Its `counters` hold the generator of random numbers.
    stopped: says whether long tasks should end early.
    """

    state: Any

    def __init__(self, traces: int, budget: int, stopped: Callable[[], bool]) -> None:
        self.traces, self.budget, self.stopped = traces, budget, stopped
        self.best = new_best_by_size(budget)

    @property
    @abstractmethod
    def size(self) -> int:
        """The current model's size."""

    @property
    @abstractmethod
    def bits(self) -> float:
        """The current model's relevance, in bits for the whole log."""

    @property
    def nbytes(self) -> int:
        """The memory that its arrays can take."""
        return sum(getattr(part, "nbytes", 0) for part in (*self.state, *self.best))

    @abstractmethod
    def improve(self, start: Structure, mix: Mix, schedule: Schedule) -> object:
        """Anneal from a model with this mix of moves, and make the outcome the current model."""

    def begin(self, seed: int, to_beat: NDArray[np.float64] | float = np.inf) -> None:
        """Start a task, whose outcome will not depend on the tasks before it."""
        self.best.bits[:], self.best.lengths[:] = to_beat, 0
        self.state.counters["random"] = seed

    def candidates(self) -> list[Candidate]:
        """The models that beat what was known at their size."""
        return [
            Candidate(size, float(self.best.bits[size]), best_structure(self.best, size))
            for size in np.flatnonzero(self.best.lengths).tolist()
        ]
