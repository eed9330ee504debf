"""What a model gives so that its traces can be drawn, many side by side."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from erel.models.chain import Chain

# What a case can do besides an activity: end, take a step that leaves no event, or get stuck.
STOP, SILENT, STUCK = -1, -2, -3
MAX_EXPECTED_LENGTH = 100_000

Advance = Callable[[NDArray[np.intp], NDArray[np.float64]], NDArray[np.intp]]


class Sampler(ABC):
    """Moves cases through a model. The random numbers are the caller's, so models can share them.

    activities: what the symbols from 0 stand for.
    chain: the same behaviour as a Markov chain, if the model is small enough to have one.
    mean_steps: about how many steps a case takes, its end included, if that is known without one.
    most_cases: how many to begin at once, if each takes much memory.
    """

    activities: tuple[str, ...]
    chain: "Chain | None" = None
    mean_steps: float | None = None
    most_cases: int = 1 << 20

    @abstractmethod
    def begin(self, cases: int) -> Advance:
        """Put so many cases at the start, and return `advance(running, chances)`.

        That takes the rising numbers of the cases that are not over, and for each a random number
        from 0 to below 1. It moves each case one step, and returns the steps' symbols. A case is
        over after STOP. After STUCK it is no trace, and another is drawn in its place.
        """
