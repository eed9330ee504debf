"""The search for structures: in each stage, sweeps and then trials."""

import hashlib
import json
import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import optuna

from discovery.outcome.stages import STAGES, Stage, stages_of
from discovery.progress import Progress, Stop
from discovery.search.archive import Archive, Find
from discovery.search.pool import Pool
from discovery.search.space import Curve, Outcome, Searcher, Space, Sweep
from discovery.search.spaces import space_for
from discovery.search.studies.storage import STORAGE_ERRORS
from discovery.search.studies.stored_study import StoredStudy
from discovery.search.studies.study import (
    Draw,
    SamplerFactory,
    Study,
    default_sampler,
    quiet_optuna,
)
from discovery.search.warm_start import WarmStart
from discovery.settings import Settings
from erel import EventLog, Model


@dataclass(frozen=True)
class Recipe:
    """The parts of the search that the ablation varies. `more_sweeps` are by stage name."""

    sampler: SamplerFactory = default_sampler
    without_sweeps: tuple[str, ...] = ()
    more_sweeps: Mapping[str, Sequence[Sweep[Any]]] = field(default_factory=dict)


class Search:
    """One run. Its result depends on the log and the settings, and not on the number of jobs.

    archives: the best graphs after each stage, in the stages' order.
    Raises `ErelError` if the budget is too small, or a kept activity is not in the log.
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
    ) -> None:
        self.log, self.settings, self.stop, self.report = log, settings, stop, report
        self._recipe = recipe or Recipe()
        self.space: Space[Any] = space_for(log, settings)
        self._pool = Pool(partial(self.space.new_worker, stop), jobs)
        self._trials_before, self._hurried = 0, False
        self.saw_holdout = False
        self.archives: list[Archive] = []
        self.baselines: dict[str, Curve] = defaultdict(list)

    def run(
        self,
        warm_start: WarmStart | None = None,
        storage: optuna.storages.BaseStorage | None = None,
        time_limit: float | None = None,
    ) -> None:
        """Fill the archives and the baselines."""
        warm_start = warm_start or WarmStart()
        self.saw_holdout = warm_start.saw_holdout
        self.space.compile(partial(self.report, Progress("compiling", 0, self.settings.trials)))
        self.stop.after(time_limit)
        for stage, trials, time_share in _plan(self.settings):
            archive = Archive(self.settings.budget, self.space.no_model_bits)
            archive.add(self.archives[-1].finds() if self.archives else ())
            self.archives.append(archive)
            self._sweep(stage, archive, warm_start.models)
            self._try(stage, archive, trials, time_share, storage)
        if self._hurried:
            self.stop.reason = self.stop.reason or "time limit"

    def _sweep(self, stage: Stage, archive: Archive, starts: Sequence[Model]) -> None:
        def run(sweep: Sweep[Any], worker: Searcher) -> tuple[str, Curve, list[Find]]:
            worker.begin(self._seed(stage))
            return sweep.name, sweep.run(worker), worker.finds()

        self._tell_progress(stage, archive, 0)
        sweeps = [*self.space.sweeps(stage, starts), *self._recipe.more_sweeps.get(stage.name, ())]
        used = [sweep for sweep in sweeps if sweep.name not in self._recipe.without_sweeps]
        for name, curve, finds in self._pool.run(partial(run, sweep) for sweep in used):
            archive.add(finds)
            if curve:
                self.baselines[name] += curve

    def _try(
        self,
        stage: Stage,
        archive: Archive,
        trials: int,
        time_share: float,
        storage: optuna.storages.BaseStorage | None,
    ) -> None:
        """Run trials until the stage's study has this many, whoever ran them."""
        running, space = deque[Draw](), self.space

        def searches(study: Study) -> Iterator[Callable[[Any], Outcome | None]]:
            while study.finished + len(running) < trials and not self.stop():
                if self.stop.spent(time_share):
                    self._hurried = True
                    return
                running.append(draw := study.ask(space.parameters(stage)))
                yield space.trial(stage, draw.trial.params, draw.number, draw.seed, archive)

        if self.stop.reason == "lost storage":
            return
        try:
            with quiet_optuna():
                name = self._study_name(stage)
                stored = StoredStudy(name, storage, archive, space) if storage else None
                study = Study(archive, stored, self._recipe.sampler, self._seed(stage))
                if study.finished:
                    self.report(Progress("resuming", study.finished, trials))
                for outcome in self._pool.run(searches(study)):
                    study.tell(running.popleft(), outcome)
                    self._tell_progress(stage, archive, min(study.finished, trials))
                if stored:
                    stored.close()
            self._trials_before += min(study.finished, trials)
        except STORAGE_ERRORS:
            self.stop.reason = "lost storage"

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
