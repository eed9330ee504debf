"""Strict graphs, as the search sees them."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from discovery.outcome.stages import Stage
from discovery.search.archive import Archive, Candidate
from discovery.search.compiling import announcing
from discovery.search.kept import kept_symbols
from discovery.search.kernels.schedule import Schedule
from discovery.search.kernels.strict.moves import ADMIT, mix_of
from discovery.search.kernels.structure import END, START, Structure
from discovery.search.kernels.tree import build_problem
from discovery.search.space import Sweep
from discovery.search.strict.smallest_graph import smallest_graph
from discovery.search.strict.structures import canonical, graph_of
from discovery.search.strict.sweeps import plain_sweeps, split_sweeps, warm_sweeps
from discovery.search.strict.sweeps.contexts import context_graph
from discovery.search.strict.sweeps.state_merging import alergia_graphs
from discovery.search.strict.trials import local_search, search_space
from discovery.search.strict.worker import NO_ARCS, StrictWorker, size_limit
from discovery.search.trial import LocalSearch
from discovery.settings import Settings
from erel import ActionGraph, EventLog, Model
from erel.log import full_size, log_of_traces

if TYPE_CHECKING:
    from optuna.distributions import BaseDistribution


class StrictSpace:
    """A `Space`. Raises `ErelError` if the budget is too small, or a kept activity unknown."""

    def __init__(self, log: EventLog, settings: Settings) -> None:
        self._log, self._budget = log, settings.budget
        kept = kept_symbols(log, settings.keep)
        self._graph, self._full_size = context_graph(log), full_size(log)
        self._smallest = smallest_graph(self._graph, kept, settings.budget)
        self._problem = build_problem(log, settings.background, kept)
        self.no_model_bits = self._problem.tree.no_model_bits
        self.key: list[object] = [kept]

    def compile(self, announce: Callable[[], None]) -> None:
        compile_kernels(announce)

    def new_worker(self, stopped: Callable[[], bool]) -> StrictWorker:
        return StrictWorker(self._problem, self._budget, stopped)

    def sweeps(self, stage: Stage, starts: Sequence[Model]) -> list[Sweep[StrictWorker]]:
        graphs = (model.drawn() for model in starts)
        own = split_sweeps() if stage.split else plain_sweeps(self._graph, self._smallest)
        return own + warm_sweeps(self._log, [g for g in graphs if g.is_split == stage.split])

    def parameters(self, stage: Stage) -> "Mapping[str, BaseDistribution]":
        return search_space()

    def trial(
        self, stage: Stage, chosen: Mapping[str, float], number: int, seed: int, archive: Archive
    ) -> LocalSearch:
        # No graph needs to be larger than the prefix tree, and no plain one than the full graph.
        largest = 2 * len(self._problem.prefixes) if stage.split else self._full_size
        sizes = range(archive.least_size, min(largest, archive.budget) + 1)
        return local_search(self._problem, stage, sizes, chosen, number, seed, archive)

    def model_of(self, structure: Structure, worker: StrictWorker) -> ActionGraph:
        worker.load(arcs := canonical(structure))
        return graph_of(self._log, arcs, worker.counts(arcs).tolist(), worker.fitting)

    def stored(self, structure: Structure) -> list[list[int]]:
        rows: list[list[int]] = structure.tolist()
        return rows

    def restored(self, rows: object, bits: float) -> Candidate:
        arcs, end = canonical(np.array(rows, np.int16)), self._problem.tree.end
        sources, symbols, targets = arcs.T
        nodes = len(set(targets.tolist())) + 1
        valid = (
            ((symbols >= 0) & (symbols <= end) & ((symbols == end) == (targets == END))).all()
            and START not in targets
            and set(sources.tolist()) == {START, *targets.tolist()} - {END}
            and len(set(zip(symbols.tolist(), targets.tolist(), strict=True))) == nodes - 1
            and len(set(zip(sources.tolist(), symbols.tolist(), strict=True))) == len(arcs)
        )
        if not valid or nodes + len(arcs) > size_limit(self._budget):
            raise ValueError("not a graph")
        return Candidate(nodes + len(arcs), bits, arcs)


def compile_kernels(announce: Callable[[], None]) -> None:
    """Call every kernel on a tiny log. `announce` is called first if they are not in the cache."""
    worker = StrictWorker(build_problem(log_of_traces([["a"]]), "uniform"), 5, lambda: False)
    mix = mix_of({ADMIT: 1}, split=False)
    with announcing(announce):
        worker.load(NO_ARCS)
        worker.anneal(mix, Schedule(5.0, 1.0, 1.0, 1.0, 1.0, 1))
        next(alergia_graphs(worker))
