"""The search for structures: sweeps and then trials, for plain graphs and then for split ones."""

import hashlib
import json
import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import optuna

from discovery.archive import Archive, Find
from discovery.compiling import compile_kernels
from discovery.given import WarmStart
from discovery.kernels.tree import build_problem
from discovery.pool import Pool
from discovery.progress import Progress, Stage, Stop
from discovery.settings import Settings
from discovery.smallest import kept_symbols, smallest_graph
from discovery.storage import STORAGE_ERRORS
from discovery.stored_study import StoredStudy
from discovery.study import Draw, SamplerFactory, Study, default_sampler, quiet_optuna
from discovery.sweeps import Curve, Sweep, plain_sweeps, split_sweeps, warm_sweeps
from discovery.sweeps.contexts import context_graph
from discovery.trials import LocalSearch, effort, local_search, search_space
from discovery.worker import Worker
from erel import EventLog

# Plain graphs are few and quickly searched; this share of the trials suffices for them. The cap,
# and the share of a time limit, leave time for split graphs in a run with very many trials.
_PLAIN_SHARE, _MOST_PLAIN_TRIALS, _PLAIN_TIME = 0.2, 200, 0.25


@dataclass(frozen=True)
class Recipe:
    """The parts of the search that the ablation varies."""

    sampler: SamplerFactory = default_sampler
    without_sweeps: tuple[str, ...] = ()
    more_plain_sweeps: tuple[Sweep, ...] = ()
    more_split_sweeps: tuple[Sweep, ...] = ()


class Search:
    """One run. Its result depends on the log and the settings, and not on the number of jobs.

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
        recipe: Recipe = Recipe(),
    ) -> None:
        self._log, self._settings, self._stop, self._recipe = log, settings, stop, recipe
        self._report = report
        self._kept = kept_symbols(log, settings.keep)
        self._graph = context_graph(log)
        self._smallest = smallest_graph(self._graph, self._kept, settings.budget)
        self._problem = build_problem(log, settings.background, self._kept)
        self._pool = Pool(partial(Worker, self._problem, settings.budget, stop), jobs)
        self._trials_before, self._hurried = 0, False
        self.saw_holdout = False
        self.full_size = len(self._graph.rows) + len(set(self._graph.rows[:, 2].tolist())) + 1
        self.no_model_bits = self._problem.tree.no_model_bits / log.traces
        self.plain = Archive(settings.budget, self._problem.tree.no_model_bits)
        self.overall = Archive(settings.budget, self._problem.tree.no_model_bits)
        self.baselines: dict[str, Curve] = defaultdict(list)

    def run(
        self,
        warm_start: WarmStart | None = None,
        storage: optuna.storages.BaseStorage | None = None,
        time_limit: float | None = None,
    ) -> None:
        """Fill the archives and the baselines."""
        log, trials, split = self._log, self._settings.trials, self._settings.split
        warm_start = warm_start or WarmStart()
        starts, self.saw_holdout = warm_start.graphs, warm_start.saw_holdout
        compile_kernels(partial(self._report, Progress("compiling", 0, trials)))
        self._stop.after(time_limit)
        plain_trials = (
            min(math.ceil(trials * _PLAIN_SHARE), _MOST_PLAIN_TRIALS) if split else trials
        )

        plain_starts = warm_sweeps(log, [graph for graph in starts if not graph.is_split])
        sweeps = [*plain_sweeps(self._graph, self._smallest), *self._recipe.more_plain_sweeps]
        self._sweep("plain", self.plain, sweeps + plain_starts)
        self._try("plain", self.plain, plain_trials, storage)
        self.overall.add(self.plain.finds())
        if split:
            split_starts = warm_sweeps(log, [graph for graph in starts if graph.is_split])
            sweeps = [*split_sweeps(), *self._recipe.more_split_sweeps]
            self._sweep("split", self.overall, sweeps + split_starts)
            self._try("split", self.overall, trials - plain_trials, storage)
        if self._hurried:
            self._stop.reason = self._stop.reason or "time limit"

    def _sweep(self, stage: Stage, archive: Archive, sweeps: list[Sweep]) -> None:
        def run(sweep: Sweep, worker: Worker) -> tuple[str, Curve, list[Find]]:
            worker.begin(self._seed(stage))
            return sweep.name, sweep.run(worker), worker.finds()

        self._tell_progress(stage, archive, 0)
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
        storage: optuna.storages.BaseStorage | None,
    ) -> None:
        """Run trials until the stage's study has this many, whoever ran them."""
        split, running = stage == "split", deque[Draw]()
        # No graph needs to be larger than the prefix tree, and no plain one than the full graph.
        largest = 2 * len(self._problem.prefixes) if split else self.full_size
        sizes = range(archive.frontier()[0].size, min(largest, archive.budget) + 1)
        work = effort(self._problem, sizes[-1]) // (1 if split else 2)

        def searches(study: Study) -> Iterator[LocalSearch]:
            while study.finished + len(running) < trials and not self._stop():
                if self._settings.split and not split and self._stop.spent(_PLAIN_TIME):
                    self._hurried = True
                    return
                running.append(draw := study.ask(search_space(split=split)))
                yield local_search(draw.trial.params, draw.number, draw.seed, archive, sizes, work)

        if self._stop.reason == "lost storage":
            return
        try:
            with quiet_optuna():
                name, end = self._study_name(stage), self._problem.tree.end
                stored = StoredStudy(name, storage, archive, end) if storage else None
                study = Study(archive, stored, self._recipe.sampler, self._seed(stage))
                if study.finished:
                    self._report(Progress("resuming", study.finished, trials))
                for outcome in self._pool.run(searches(study)):
                    study.tell(running.popleft(), outcome)
                    self._tell_progress(stage, archive, min(study.finished, trials))
                if stored:
                    stored.close()
            self._trials_before += min(study.finished, trials)
        except STORAGE_ERRORS:
            self._stop.reason = "lost storage"

    def _seed(self, stage: Stage) -> int:
        return (2 * self._settings.seed + (stage == "split")) % 2**64

    def _study_name(self, stage: Stage) -> str:
        """Stored studies are found by this name, so it must stay as it is between releases."""
        s = self._settings
        key = [self._log.fingerprint, s.budget, s.split, s.seed, s.background, self._kept]
        # Graphs that may have seen the held-out cases must not reach a run that has not.
        key += ["saw holdout"] * self.saw_holdout
        return f"erel-{hashlib.sha256(json.dumps(key).encode()).hexdigest()[:20]}-{stage}"

    def _tell_progress(self, stage: Stage, archive: Archive, done: int) -> None:
        bits = float(archive.bits.min()) / self._log.traces
        done, total = self._trials_before + done, self._settings.trials
        self._report(Progress(stage, done, total, bits if bits < math.inf else None))
