"""A study in a database, whose trials carry the graphs that they found."""

import os
import socket
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import optuna
from optuna.exceptions import StorageInternalError
from optuna.study import StudyDirection
from optuna.trial import TrialState, create_trial

from discovery.search.archive import Archive, Find
from discovery.search.space import Space
from erel import ErelError

VERSION = 1
DIRECTIONS = (StudyDirection.MINIMIZE, StudyDirection.MINIMIZE)

# Seconds between looks at what other workers have found. A look costs as much as a short trial.
_LOOK_EVERY = 0.5


@contextmanager
def _still_there() -> Iterator[None]:
    """Optuna raises `KeyError` once a study has been deleted."""
    try:
        yield
    except KeyError as error:
        raise StorageInternalError("the study is gone") from error


class StoredStudy:
    """Keeps an archive and a stored study in step, in both directions.

    begun: how many trials any run had begun at the last look.
    Raises `ErelError` if the study is damaged, or has another format.
    """

    def __init__(
        self, name: str, storage: optuna.storages.BaseStorage, archive: Archive, space: Space[Any]
    ) -> None:
        self._storage, self._archive, self._space = storage, archive, space
        self._in_storage = Archive(archive.budget, archive.no_model_bits)
        self._taken_in: set[int] = set()
        self._ids: dict[int, int] = {}
        self.begun = self.finished = 0
        self._study = optuna.create_study(
            study_name=name, storage=storage, directions=DIRECTIONS, load_if_exists=True
        )
        self._id = storage.get_study_id_from_name(name)
        version = self._study.user_attrs.get("version")
        if version is None:
            self._study.set_user_attr("version", VERSION)
        elif version not in range(1, VERSION + 1):
            raise ErelError(
                f"the stored study {name} has format {version}, and this erel knows formats up to "
                f"{VERSION}; upgrade erel, or use another database"
            )
        self._look()

    @_still_there()
    def begin(self, trial: optuna.Trial) -> int:
        """Enter a running trial with these parameters, and return its number in the study."""
        running = create_trial(
            state=TrialState.RUNNING,
            params=trial.params,
            distributions=trial.distributions,
            user_attrs={"worker": f"{socket.gethostname()}:{os.getpid()}"},
        )
        trial_id = self._storage.create_new_trial(self._id, running)
        number = self._storage.get_trial_number_from_id(trial_id)
        self._ids[number] = trial_id
        return number

    @_still_there()
    def finish(self, number: int, values: Sequence[float] | None) -> None:
        """Complete a trial, or fail one that has no values."""
        trial_id = self._ids.pop(number)
        if values is None:
            self._storage.set_trial_state_values(trial_id, TrialState.FAIL)
            return
        self._storage.set_trial_user_attr(trial_id, "graphs", self._new_graphs())
        self._storage.set_trial_state_values(trial_id, TrialState.COMPLETE, values)
        self._taken_in.add(number)
        self.finished += 1
        if time.monotonic() >= self._next_look:
            self._look()

    @_still_there()
    def close(self) -> None:
        """Look once more. Graphs that no trial has stored go into a pruned one, as it is no run."""
        self._look()
        if graphs := self._new_graphs():
            carrier = create_trial(state=TrialState.PRUNED, user_attrs={"graphs": graphs})
            self._storage.create_new_trial(self._id, carrier)

    def _new_graphs(self) -> list[dict[str, object]]:
        """The frontier's graphs that the study lacks, be they of trials, sweeps or warm starts."""
        finds = self._in_storage.add(self._archive.frontier())
        return [{"bits": find.bits, "arcs": self._space.stored(find.structure)} for find in finds]

    def _look(self) -> None:
        """Take in the trials that other runs have finished."""
        trials = self._study.get_trials(deepcopy=False)
        self.begun, self._next_look = len(trials), time.monotonic() + _LOOK_EVERY
        for trial in trials:
            has_graphs = trial.state in (TrialState.COMPLETE, TrialState.PRUNED)
            if has_graphs and trial.number not in self._taken_in:
                try:
                    finds = [self._checked(graph) for graph in trial.user_attrs["graphs"]]
                except (LookupError, TypeError, ValueError, OverflowError) as error:
                    raise ErelError(
                        f"trial {trial.number} of the stored study {self._study.study_name} is "
                        "damaged; delete the study, or use another database"
                    ) from error
                self._archive.add(finds)
                self._in_storage.add(finds)
                self._taken_in.add(trial.number)
                self.finished += trial.state == TrialState.COMPLETE

    def _checked(self, graph: dict[str, object]) -> Find:
        if not isinstance(graph["bits"], float):
            raise ValueError("no bits")
        return self._space.restored(graph["arcs"], graph["bits"])
