"""The two-objective Optuna study that chooses the trials of one stage of the search."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import optuna
from optuna.distributions import BaseDistribution
from optuna.trial import TrialState

from discovery.search.archive import Archive
from discovery.search.space import Outcome
from discovery.search.studies.stored_study import DIRECTIONS, StoredStudy

SamplerFactory = Callable[[int], optuna.samplers.BaseSampler]


def default_sampler(seed: int) -> optuna.samplers.BaseSampler:
    """NSGA-II: it breeds from non-dominated trials, and takes far less time than a trial."""
    return optuna.samplers.NSGAIISampler(population_size=32, seed=seed)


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
    """A trial that has begun. No other worker's has its number, and so none has its seed."""

    trial: optuna.Trial
    number: int
    seed: int


class Study:
    """The trials that fill one archive. With a stored study, other runs' trials fill it too.

    The sampler always works in memory: on a database, its queries take longer than the trials.
    """

    def __init__(
        self, archive: Archive, stored: StoredStudy | None, sampler: SamplerFactory, seed: int
    ) -> None:
        self._archive, self._stored, self._seed, self._told = archive, stored, seed, 0
        first = self._seed_of(stored.begun if stored else 0)
        self._study = optuna.create_study(sampler=sampler(first), directions=DIRECTIONS)

    @property
    def finished(self) -> int:
        """The trials that any run has finished."""
        return self._stored.finished if self._stored else self._told

    def ask(self, space: Mapping[str, BaseDistribution]) -> Draw:
        """A new trial, with a value for each of these parameters."""
        trial = self._study.ask(dict(space))
        number = self._stored.begin(trial) if self._stored else trial.number
        return Draw(trial, number, self._seed_of(number))

    def tell(self, draw: Draw, outcome: Outcome | None) -> None:
        """Put a trial's finds in the archive and finish it; it has no outcome if it never ran."""
        values, state = None, TrialState.FAIL
        if outcome is not None:
            values, state = [outcome.size, outcome.bits], TrialState.COMPLETE
            self._archive.add(outcome.finds)
            self._told += 1
        self._study.tell(draw.trial, values, state)
        if self._stored:
            self._stored.finish(draw.number, values)

    def _seed_of(self, number: int) -> int:
        return int(np.random.SeedSequence([self._seed, number]).generate_state(1)[0])
