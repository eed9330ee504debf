"""Tolerant maps, as the search sees them."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from discovery.outcome.stages import Stage
from discovery.search.archive import Archive, Candidate
from discovery.search.compiling import announcing
from discovery.search.kept import kept_symbols
from discovery.search.kernels.structure import NOWHERE, Structure
from discovery.search.kernels.tree import build_problem
from discovery.search.overview.arcs import cheapest_arcs
from discovery.search.overview.follows import FollowsCounter
from discovery.search.space import Sweep
from discovery.search.tolerant.frequency_filter import frequency_filter
from discovery.search.tolerant.prefix_tree import prefix_tree_of, samples_of
from discovery.search.tolerant.structures import (
    canonical,
    checked,
    counted,
    rows_of,
    structure_from,
    uncounted,
)
from discovery.search.tolerant.sweeps import Sweeps
from discovery.search.tolerant.trials import (
    effort,
    local_search,
    schedule_for,
    search_space,
    usual_mix,
)
from discovery.search.tolerant.worker import TolerantWorker, node_limit
from discovery.search.trial import LocalSearch
from discovery.settings import Settings
from erel import ErelError, EventLog, Model, TolerantMap
from erel.log import full_size, log_of_traces
from erel.measure.backgrounds import background_code

if TYPE_CHECKING:
    from optuna.distributions import BaseDistribution


class TolerantSpace:
    """A `Space`. Raises `ErelError` if the budget is too small, or a kept activity unknown.

    unsplit: the symbols whose node no move may copy.
    """

    def __init__(self, log: EventLog, settings: Settings, unsplit: Sequence[int] = ()) -> None:
        self._log, self._budget, self._split = log, settings.budget, settings.split
        problem = build_problem(log, settings.background)
        self._kept = kept_symbols(log, settings.keep)
        self._smallest = _smallest_map(log, self._kept, settings.budget)
        self._full_size = full_size(log)
        code = background_code(log, settings.background, np.ones(log.variants, bool))
        self._tree = prefix_tree_of(problem, self._kept, code.prelude, unsplit)
        self._samples = samples_of(self._tree)
        self.no_model_bits = problem.tree.no_model_bits
        self.key: list[object] = [self._kept, "tolerant", *map(int, unsplit)]

    def compile(self, announce: Callable[[], None]) -> None:
        compile_kernels(announce)

    def new_worker(self, stopped: Callable[[], bool]) -> TolerantWorker:
        return TolerantWorker(self._samples, self._budget, stopped)

    def sweeps(self, stage: Stage, starts: Sequence[Model]) -> list[Sweep[TolerantWorker]]:
        sweeps = Sweeps(usual_mix(split=stage.split), self._work(stage))
        own = sweeps.growing(self._smallest, self._largest(stage), split=stage.split)
        models = [model.as_map() for model in starts]
        models = sorted((m for m in models if m.is_split == stage.split), key=lambda m: m.size)
        given = [rows_of(self._log, m, node_limit(self._budget), self._kept) for m in models]
        within = sum(model.size <= self._budget for model in models)
        return (
            own
            + [Sweep("slider", frequency_filter)] * (not stage.split)
            + sweeps.warm(given, within)
        )

    def parameters(self, stage: Stage) -> "Mapping[str, BaseDistribution]":
        return search_space(split=stage.split)

    def trial(
        self, stage: Stage, chosen: Mapping[str, float], number: int, seed: int, archive: Archive
    ) -> LocalSearch:
        sizes = range(archive.least_size, max(self._largest(stage), archive.least_size) + 1)
        return local_search(chosen, number, seed, archive, sizes, self._work(stage))

    def model_of(self, structure: Structure, worker: TolerantWorker) -> TolerantMap:
        """The map with the log's counts: the kernels take them in a fraction of a replay's time."""
        worker.load(canonical(structure))
        return counted(self._log, worker.state)

    def stored(self, structure: Structure) -> list[list[int]]:
        rows: list[list[int]] = canonical(structure).tolist()
        return rows

    def restored(self, rows: object, bits: float) -> Candidate:
        structure = checked(self._log, rows)
        model = uncounted(self._log, structure)
        shown = structure[structure[:, 0] == NOWHERE, 1]
        if not math.isfinite(bits) or model.size > self._budget or model.is_split > self._split:
            raise ValueError("not a map of this search")
        if not (self._tree.occurrences[shown].all() and np.isin(self._kept, shown).all()):
            raise ValueError("not a map of these activities")
        return Candidate(model.size, bits, structure)

    def _largest(self, stage: Stage) -> int:
        """No map needs to be larger than the prefix tree, and no plain one than the full graph."""
        return min(2 * len(self._tree.prefixes) if stage.split else self._full_size, self._budget)

    def _work(self, stage: Stage) -> int:
        return int(effort(self._tree, self._largest(stage)) * stage.effort)


def _smallest_map(log: EventLog, kept: tuple[int, ...], budget: int) -> Structure:
    """A map of the kept activities alone, with as few arcs as can be found to join them."""
    follows = FollowsCounter(log, kept)(kept)
    smallest = follows.map_of(cheapest_arcs(follows, 0), log)
    if smallest.size > budget:
        # Each node but the end needs an arc, so a chain cannot be beaten.
        found = "" if smallest.size == 2 * len(kept) + 3 else " found"
        goal = f"{found} that has every kept activity" if kept else ""
        raise ErelError(
            f"the budget of {budget} is too small: the smallest tolerant map{goal} has size "
            f"{smallest.size}; use --budget {smallest.size} or more"
        )
    return rows_of(log, smallest, len(kept), kept)


def compile_kernels(announce: Callable[[], None]) -> None:
    """Call every kernel on a tiny log. `announce` is called first if they are not in the cache."""
    tree = prefix_tree_of(build_problem(log_of_traces([["a"]]), "uniform"), (), 0.0)
    worker = TolerantWorker([tree], 5, lambda: False)
    with announcing(announce):
        worker.load(structure_from([]))
        worker.anneal(usual_mix(split=True), schedule_for(5, 1.0, 1.0, 1))
