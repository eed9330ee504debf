"""The two-objective Optuna study that chooses the trials of one stage of the search."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from random import Random
from typing import Any, NamedTuple

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, FloatDistribution
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from discovery.search.trial import PLACE, Outcome

DIRECTIONS = (StudyDirection.MINIMIZE, StudyDirection.MINIMIZE)
SamplerFactory = Callable[[int], optuna.samplers.BaseSampler]

_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


class EvenSampler(optuna.samplers.RandomSampler):
    """Spreads the trials' places evenly, by multiples of the golden ratio; the rest is random.

    Samplers that learn from the trials find no better frontier, and take longer than short trials.
    """

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self._first = Random(seed).random()

    def sample_independent(
        self,
        study: optuna.Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        if param_name == PLACE and isinstance(param_distribution, FloatDistribution):
            low, high = param_distribution.low, param_distribution.high
            return low + (high - low) * ((self._first + trial.number * _GOLDEN_RATIO) % 1)
        return super().sample_independent(study, trial, param_name, param_distribution)


@contextmanager
def quiet_optuna() -> Iterator[None]:
    """Keep Optuna's log lines out of the output."""
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.CRITICAL)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(verbosity)


class Draw(NamedTuple):
    """A trial that has begun, with its choices and the seed of its local search."""

    trial: optuna.Trial
    chosen: dict[str, float]
    seed: int


class Finished(NamedTuple):
    """A trial's choices, and the size and bits per trace at which it ended."""

    params: dict[str, float]
    values: tuple[int, float]


class Study:
    """One run's trials, in memory. Runs that share a stored study differ in their `lane`."""

    def __init__(
        self,
        parameters: Mapping[str, BaseDistribution],
        sampler: SamplerFactory | None,
        seed: int,
        lane: int,
    ) -> None:
        self._parameters, self.finished = dict(parameters), 0
        self._seeds = np.random.default_rng([seed, lane])
        self._study = optuna.create_study(
            sampler=(sampler or EvenSampler)(self._next_seed()), directions=DIRECTIONS
        )

    def ask(self) -> Draw:
        """A new trial, with a value for each parameter."""
        trial = self._study.ask(self._parameters)
        return Draw(trial, trial.params, self._next_seed())

    def tell(self, draw: Draw, outcome: Outcome | None) -> Finished | None:
        """Finish a trial. One that never ran has no outcome, and fails."""
        if outcome is None:
            self._study.tell(draw.trial, state=TrialState.FAIL)
            return None
        self._study.tell(draw.trial, (outcome.size, outcome.bits))
        self.finished += 1
        return Finished(draw.chosen, (outcome.size, outcome.bits))

    def _next_seed(self) -> int:
        return int(self._seeds.integers(2**32))
