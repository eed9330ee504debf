"""A study in a database, whose records carry trials and the graphs that they found.

Storing an Optuna trial takes longer than running most of ours, so a record (one Optuna trial) holds
a batch of them. In format 1 it held one, had no list of `trials`, and its arcs were no JSON text.
"""

import json
import os
import socket
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple

import optuna
from optuna.trial import FrozenTrial, TrialState, create_trial

from discovery.search.archive import Archive, Candidate
from discovery.search.space import Space
from discovery.search.studies.errors import StorageError
from discovery.search.studies.failures import explained, failure
from discovery.search.studies.study import DIRECTIONS, Finished

VERSION = 2

# A batch is sent once it has this many trials, or this many seconds after the one before.
_BATCH_TRIALS, _BATCH_SECONDS = 12, 0.5


class _News(NamedTuple):
    """What other runs have stored: a number of trials, and their graphs."""

    trials: int
    candidates: list[Candidate]


class StoredStudy:
    """Keeps an archive and a stored study in step. A thread of its own waits for the database.

    finished: the trials that this run has finished, or knows that others have.
    lane: a number that no other run of the study has, once this one has joined.
    Every method raises `StorageError` if the database fails, or the study is damaged or too new.
    """

    def __init__(
        self, name: str, storage: optuna.storages.RDBStorage, archive: Archive, space: Space[Any]
    ) -> None:
        self._name, self._storage, self._archive, self._space = name, storage, archive, space
        self._in_storage = Archive(archive.budget, archive.no_model_bits)
        self._own_ids: set[int] = set()
        self._batch: list[Finished] = []
        self._sending: Future[_News] | None = None
        self._sent_at = time.monotonic()
        self.finished = self.lane = 0
        with self._explained():
            self._study = optuna.create_study(
                study_name=name, storage=storage, directions=DIRECTIONS, load_if_exists=True
            )
            self._id = storage.get_study_id_from_name(name)
            self._version = self._study.user_attrs.get("version")
            if self._version not in (None, *range(1, VERSION + 1)):
                cause = f"has format {self._version}, and this erel knows formats up to {VERSION}"
                raise self._failure(cause, "Either upgrade erel, or use another database")
            records = storage.get_all_trials(self._id, deepcopy=False)
        self._seen = len(records)
        # The archive gets these after the sweeps, as it does all news.
        self._first_news = self._news(records)
        self.finished = self._first_news.trials

    def join(self) -> None:
        """Announce that this run will add trials, which also shows that it may write."""
        with self._explained():
            self.lane = self._storage.get_trial_number_from_id(self._write([], []))

    @contextmanager
    def in_step(self) -> Iterator[None]:
        """The block in which trials are added. Before and after it, nothing is left to exchange."""
        self._take_in(_News(0, self._first_news.candidates))
        self._take_in(self._exchange([], []))
        with ThreadPoolExecutor(1) as self._thread:
            yield
            if self._sending:
                self._take_in(self._sending.result())
        self._take_in(self._exchange(self._batch, self._unstored()))

    def add(self, trial: Finished) -> None:
        """Enter a trial whose candidates are in the archive. This never waits for the database."""
        self._batch.append(trial)
        self.finished += 1
        if self._sending and self._sending.done():
            self._take_in(self._sending.result())
            self._sending = None
        now = time.monotonic()
        due = len(self._batch) >= _BATCH_TRIALS or now - self._sent_at >= _BATCH_SECONDS
        if due and not self._sending:
            self._sending = self._thread.submit(self._exchange, self._batch, self._unstored())
            self._batch, self._sent_at = [], now

    def _unstored(self) -> list[Candidate]:
        """The frontier's graphs that the study lacks, be they of trials, sweeps or warm starts."""
        return self._in_storage.add(self._archive.frontier())

    def _take_in(self, news: _News) -> None:
        self._archive.add(news.candidates)
        self._in_storage.add(news.candidates)
        self.finished += news.trials

    def _exchange(self, trials: Sequence[Finished], candidates: Sequence[Candidate]) -> _News:
        with self._explained():
            if trials or candidates:
                self._write(trials, candidates)
            return self._news(list(self._new_records()))

    def _write(self, trials: Sequence[Finished], candidates: Sequence[Candidate]) -> int:
        """Add a record, and return its id. One without trials is pruned, as it is no run."""
        if self._version != VERSION:
            self._study.set_user_attr("version", VERSION)
            self._version = VERSION
        # Optuna copies a record deeply, which for nested lists takes longer than storing it.
        graphs = [
            {"bits": candidate.bits, "arcs": json.dumps(self._space.stored(candidate.structure))}
            for candidate in candidates
        ]
        record = create_trial(
            state=TrialState.COMPLETE if trials else TrialState.PRUNED,
            values=min((t.values for t in trials), key=lambda values: values[1], default=None),
            user_attrs={
                "worker": f"{socket.gethostname()}:{os.getpid()}",
                "trials": [trial._asdict() for trial in trials],
                "graphs": graphs,
            },
        )
        record_id = self._storage.create_new_trial(self._id, record)
        self._own_ids.add(record_id)
        return record_id

    def _new_records(self) -> Iterator[FrozenTrial]:
        """Those that other runs have added since the last look."""
        id_of = self._storage.get_trial_id_from_study_id_trial_number
        while True:
            try:
                record_id = id_of(self._id, self._seen)
            except KeyError:
                return
            self._seen += 1
            if record_id not in self._own_ids:
                yield self._storage.get_trial(record_id)

    def _news(self, records: Sequence[FrozenTrial]) -> _News:
        trials, candidates = 0, []
        for record in records:
            try:
                if record.state in (TrialState.COMPLETE, TrialState.PRUNED):
                    candidates += [self._checked(graph) for graph in record.user_attrs["graphs"]]
                if record.state == TrialState.COMPLETE:
                    trials += len(record.user_attrs.get("trials", [record]))
            except (LookupError, TypeError, ValueError, OverflowError) as error:
                cause = f"is damaged at its trial {record.number}"
                raise self._failure(cause, "Delete the study, or use another database") from error
        return _News(trials, candidates)

    def _checked(self, graph: dict[str, object]) -> Candidate:
        bits, arcs = graph["bits"], graph["arcs"]
        if not isinstance(bits, float):
            raise ValueError("no bits")
        return self._space.restored(json.loads(arcs) if isinstance(arcs, str) else arcs, bits)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            with explained(self._storage.engine.url):
                yield
        except KeyError:
            raise self._failure("has been deleted", "Run again to begin it anew") from None

    def _failure(self, cause: str, fix: str) -> StorageError:
        return failure(self._storage.engine.url, f"the study {self._name} {cause}", fix)
