"""A two-objective Optuna study whose finished trials carry the graphs that they found."""

import os
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import optuna
from optuna.trial import TrialState

from discovery.archive import Archive, Find
from discovery.kernels.state import END, START
from discovery.structures import canonical
from discovery.trials import Outcome
from erel import ErelError

VERSION = 1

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


class Study:
    """The trials that fill one archive. With a storage, other runs' trials fill it too."""

    def __init__(
        self,
        name: str,
        storage: optuna.storages.BaseStorage | None,
        archive: Archive,
        end_symbol: int,
        sampler: SamplerFactory,
        seed: int,
    ) -> None:
        self._archive, self._end, self._stored = archive, end_symbol, storage is not None
        self._sampler, self._seed, self._seeded = sampler, seed, False
        self._finished: set[int] = set()
        # What sweeps and warm starts found goes with the first trial: other runs may lack it.
        self._unstored = archive.frontier()
        self._study = optuna.create_study(
            study_name=name,
            storage=storage,
            sampler=sampler(0),
            directions=["minimize", "minimize"],
            load_if_exists=True,
        )
        version = self._study.user_attrs.get("version")
        if version is None:
            self._study.set_user_attr("version", VERSION)
        elif version != VERSION:
            raise ErelError(
                f"the stored study {name} has format {version}, and this erel knows format "
                f"{VERSION}; upgrade erel, or use another database"
            )
        self.catch_up()

    @property
    def finished(self) -> int:
        """The trials that any run has finished."""
        return len(self._finished)

    def ask(self) -> tuple[optuna.Trial, int]:
        """A new trial, and the seed of its local search."""
        trial = self._study.ask()
        # Trial numbers are unique in a study, so no two workers draw the same numbers.
        seed = int(np.random.SeedSequence([self._seed, trial.number]).generate_state(1)[0])
        if not self._seeded:
            self._study.sampler, self._seeded = self._sampler(seed), True
        return trial, seed

    def tell(self, trial: optuna.Trial, outcome: Outcome | None) -> None:
        """Put a trial's finds in the archive and finish it; it has no outcome if it never ran."""
        if outcome is None:
            self._study.tell(trial, state=TrialState.FAIL)
            return
        kept = self._archive.add(outcome.finds)
        if self._stored:
            kept, self._unstored = self._unstored + kept, []
            graphs = [{"bits": f.bits, "arcs": canonical(f.structure).tolist()} for f in kept]
            trial.set_user_attr("graphs", graphs)
            trial.set_user_attr("worker", f"{socket.gethostname()}:{os.getpid()}")
        self._study.tell(trial, [outcome.size, outcome.bits])
        self._finished.add(trial.number)
        self.catch_up()

    def catch_up(self) -> None:
        """Take in the trials that other runs have finished."""
        if not self._stored:
            return
        for trial in self._study.get_trials(deepcopy=False, states=[TrialState.COMPLETE]):
            if trial.number not in self._finished:
                self._finished.add(trial.number)
                try:
                    self._archive.add(map(self._stored_find, trial.user_attrs["graphs"]))
                except (LookupError, TypeError, ValueError, OverflowError) as error:
                    raise ErelError(
                        f"trial {trial.number} of the stored study {self._study.study_name} is "
                        "damaged; delete the study, or use another database"
                    ) from error

    def _stored_find(self, graph: dict[str, object]) -> Find:
        """Kernels do not check their indices, so a stored graph is checked here."""
        rows = canonical(np.array(graph["arcs"], np.int16))
        sources, symbols, targets = rows.T
        nodes = len(set(targets.tolist())) + 1
        valid = (
            (
                (symbols >= 0)
                & (symbols <= self._end)
                & ((symbols == self._end) == (targets == END))
            ).all()
            and START not in targets
            and set(sources.tolist()) == {START, *targets.tolist()} - {END}
            and len(np.unique(rows[:, 1:], axis=0)) == nodes - 1
            and len(np.unique(rows[:, :2], axis=0)) == len(rows)
        )
        if not valid or not isinstance(graph["bits"], float):
            raise ValueError("not a graph")
        return Find(nodes + len(rows), graph["bits"], rows)
