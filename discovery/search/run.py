"""The search for structures: in each stage, sweeps and then trials."""

import hashlib
import json
import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from discovery.outcome.stages import STAGES, Stage, stages_of
from discovery.progress import Progress, Stop
from discovery.search.archive import Archive, Candidate
from discovery.search.memory import affordable_jobs
from discovery.search.pool import Pool
from discovery.search.space import Curve, Space, Sweep
from discovery.search.spaces import space_for
from discovery.search.studies.errors import StorageError
from discovery.search.trial import LocalSearch
from discovery.search.warm_start import WarmStart
from discovery.search.worker import Worker
from discovery.settings import Settings
from erel import EventLog, Model

# Optuna loads after the sweeps, and SQLAlchemy only with a storage.
if TYPE_CHECKING:
    from optuna.storages import RDBStorage

    from discovery.search.studies.stored_study import StoredStudy
    from discovery.search.studies.study import Draw, SamplerFactory


@dataclass(frozen=True)
class Recipe:
    """The parts of the search that the ablation varies."""

    sampler: "SamplerFactory | None" = None
    without_sweeps: tuple[str, ...] = ()


class Search:
    """One run. Its result depends on the log and the settings, and not on the number of jobs.

    space: the models to search; by default those that the settings ask for.
    archives: the best graphs after each stage, in the stages' order.
    storage_error: the cause and the fix, if the storage failed during the search and ended it.
    Raises `ErelError` if the budget is too small, a kept activity unknown, or memory short.
    """

    def __init__(
        self,
        log: EventLog,
        settings: Settings,
        *,
        jobs: int,
        stop: Stop,
        report: Callable[[Progress], None],
        recipe: Recipe | None = None,
        space: Space[Any] | None = None,
    ) -> None:
        self.log, self.settings, self.stop, self.report = log, settings, stop, report
        self._recipe = recipe or Recipe()
        self.space: Space[Any] = space or space_for(log, settings)
        new_worker = partial(self.space.new_worker, stop)
        self._pool = Pool(new_worker, affordable_jobs(jobs, new_worker, log, settings))
        self._trials_before, self._hurried = 0, False
        self.saw_holdout = False
        self.storage_error: str | None = None
        self.archives: list[Archive] = []
        self.baselines: dict[str, Curve] = defaultdict(list)

    def run(
        self,
        warm_start: WarmStart | None = None,
        storage: "RDBStorage | None" = None,
        time_limit: float | None = None,
    ) -> None:
        """Fill the archives and the baselines.

        Raises `StorageError` if the storage fails before the search has begun.
        """
        warm_start = warm_start or WarmStart()
        self.saw_holdout = warm_start.saw_holdout
        plan = list(_plan(self.settings))
        archives = {s: Archive(self.settings.budget, self.space.no_model_bits) for s, _, _ in plan}
        stored = {s: self._stored(s, storage, archives[s], n) for s, n, _ in plan if storage}
        self.space.compile(partial(self.report, Progress("compiling", 0, self.settings.trials)))
        self.stop.after(time_limit)
        self.report(Progress(plan[0][0].name, 0, self.settings.trials))
        swept = self._sweep(list(archives), warm_start.models)
        for stage, trials, time_share in plan:
            archive = archives[stage]
            archive.add([*(self.archives[-1].candidates() if self.archives else ()), *swept[stage]])
            self.archives.append(archive)
            if not self.storage_error:
                try:
                    self._try(stage, archive, trials, time_share, stored.get(stage))
                except StorageError as error:
                    self.stop.reason, self.storage_error = "lost storage", str(error)
        if self._hurried:
            self.stop.reason = self.stop.reason or "time limit"

    def models(self, candidates: Iterable[Candidate]) -> Iterator[Model]:
        """The candidates with the log's counts. This is the workers' last task."""
        yield from self._pool.run(
            partial(self.space.model_of, candidate.structure) for candidate in candidates
        )
        self._pool.dismiss()

    def _stored(
        self, stage: Stage, storage: "RDBStorage", archive: Archive, trials: int
    ) -> "StoredStudy":
        from discovery.search.studies.stored_study import StoredStudy
        from discovery.search.studies.study import quiet_optuna

        with quiet_optuna():
            stored = StoredStudy(self._study_name(stage), storage, archive, self.space)
        if stored.finished < trials:
            stored.join()
        return stored

    def _sweep(
        self, stages: Sequence[Stage], starts: Sequence[Model]
    ) -> dict[Stage, list[Candidate]]:
        """Each stage's candidates. No sweep needs an archive, so all stages' run together."""

        def run(
            stage: Stage, sweep: Sweep[Any], worker: Worker[Any]
        ) -> tuple[Curve, list[Candidate]]:
            worker.begin(self._seed(stage))
            return sweep.run(worker), worker.candidates()

        # The later stages' take longest, and no core should be left waiting for them.
        sweeps = [
            (stage, sweep)
            for stage in reversed(stages)
            for sweep in self.space.sweeps(stage, starts)
            if sweep.name not in self._recipe.without_sweeps
        ]
        results = list(self._pool.run(partial(run, *each) for each in sweeps))
        swept: dict[Stage, list[Candidate]] = {stage: [] for stage in stages}
        for (stage, sweep), (curve, candidates) in sorted(
            zip(sweeps, results, strict=True), key=lambda done: stages.index(done[0][0])
        ):
            swept[stage] += candidates
            if curve:
                self.baselines[sweep.name] += curve
        return swept

    def _try(
        self,
        stage: Stage,
        archive: Archive,
        trials: int,
        time_share: float,
        stored: "StoredStudy | None",
    ) -> None:
        """Run trials until the stage's study has this many, whoever ran them."""
        from discovery.search.studies.study import Study, quiet_optuna

        running: deque[Draw] = deque()

        def searches() -> Iterator[LocalSearch]:
            while (number := counted.finished + len(running)) < trials and not self.stop():
                if self.stop.spent(time_share):
                    self._hurried = True
                    return
                running.append(draw := study.ask())
                yield self.space.trial(stage, draw.chosen, number, draw.seed, archive)

        if stored and stored.finished:
            self.report(Progress("resuming", stored.finished, trials))
        with quiet_optuna(), stored.in_step() if stored else nullcontext():
            parameters, lane = self.space.parameters(stage), stored.lane if stored else 0
            study = Study(parameters, self._recipe.sampler, self._seed(stage), lane)
            counted = stored or study
            self._tell_progress(stage, archive, min(counted.finished, trials))
            for outcome in self._pool.run(searches()):
                finished = study.tell(running.popleft(), outcome)
                if outcome:
                    archive.add_trial(outcome.candidates)
                if stored and finished:
                    stored.add(finished)
                self._tell_progress(stage, archive, min(counted.finished, trials))
        self._trials_before += min(counted.finished, trials)

    def _seed(self, stage: Stage) -> int:
        return (len(STAGES) * self.settings.seed + STAGES.index(stage)) % 2**64

    def _study_name(self, stage: Stage) -> str:
        """Stored studies are found by this name, so it must stay as it is between releases."""
        s = self.settings
        key = [self.log.fingerprint, s.budget, s.split, s.seed, s.background, *self.space.key]
        # Graphs that may have seen the held-out cases must not reach a run that has not.
        key += ["saw holdout"] * self.saw_holdout
        return f"erel-{hashlib.sha256(json.dumps(key).encode()).hexdigest()[:20]}-{stage.name}"

    def _tell_progress(self, stage: Stage, archive: Archive, done: int) -> None:
        bits = float(archive.bits.min()) / self.log.traces
        done, total = self._trials_before + done, self.settings.trials
        self.report(Progress(stage.name, done, total, bits if bits < math.inf else None))


def _plan(settings: Settings) -> Iterator[tuple[Stage, int, float]]:
    """Each stage, its trials, and the share of a time limit at which it ends."""
    *earlier, last = stages_of(split=settings.split)
    left = settings.trials
    for stage in earlier:
        trials = min(math.ceil(settings.trials * stage.trial_share), stage.most_trials)
        left -= trials
        yield stage, trials, stage.time_share
    yield last, left, 1.0
