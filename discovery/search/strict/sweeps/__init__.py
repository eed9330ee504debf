"""Constructive sweeps: quick ways to a graph at every size, which seed the local search."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.strict.annealing import Schedule
from discovery.search.kernels.strict.moves import (
    ADMIT,
    DROP_ARC,
    MERGE,
    MOVES,
    SPLIT,
    SPLIT_CHAIN,
    mix_of,
)
from discovery.search.kernels.structure import Structure
from discovery.search.space import Curve, Sweep
from discovery.search.strict.structures import rows_of
from discovery.search.strict.sweeps import filters
from discovery.search.strict.sweeps.contexts import ContextGraph, nested_graphs, paths_through
from discovery.search.strict.sweeps.state_merging import alergia_graphs, graphs_merged_by_bits
from discovery.search.strict.worker import NO_ARCS, Worker, size_limit
from erel import ActionGraph, EventLog

Filter = Callable[[ContextGraph], NDArray[np.int64]]

_GROW = mix_of({ADMIT: 1}, split=False)
_PRUNE_AND_MERGE = mix_of({DROP_ARC: 2, MERGE: 3}, split=True)
# Wearing a graph down takes fewer of the moves that grow it, and more merges.
_WEAR_FACTORS = {ADMIT: 0.5, SPLIT: 0.5, SPLIT_CHAIN: 0.5, MERGE: 3}
_WEAR = mix_of({move: move.weight * _WEAR_FACTORS.get(move, 1) for move in MOVES}, split=True)
# Where merging ends up is much a matter of chance, and trials seldom leave that neighbourhood.
_MERGINGS = 3
# The price rises by `_PRICE_STEP` after every `_LEVEL_WORK` · budget · √prefixes steps.
_PRICE_STEP, _LEVEL_WORK = 1.3, 22
# Nearly greedy, and with so much slack that the size has no effect on the price.
_COLD, _NO_PULL = 0.05, 1e6


def plain_sweeps(graph: ContextGraph, smallest: Structure) -> list[Sweep[Worker]]:
    """The sweeps for graphs with one node an activity. `smallest` has every kept activity."""
    return [
        Sweep("greedy growing", partial(_grow, smallest)),
        Sweep("DFM", partial(_filter, graph, filters.dfm_peel)),
        Sweep("top variants", partial(_filter, graph, filters.top_variants)),
        Sweep("thresholds", partial(_filter, graph, filters.thresholds)),
    ]


def split_sweeps() -> list[Sweep[Worker]]:
    """The sweeps for graphs with split nodes."""
    mergings = (partial(_merge_by_bits, number / _MERGINGS) for number in range(_MERGINGS))
    return [*(Sweep("merging by bits", run) for run in mergings), Sweep("ALERGIA", _alergia)]


def warm_sweeps(log: EventLog, models: Sequence[ActionGraph]) -> list[Sweep[Worker]]:
    """Sweeps that start from the given graphs."""
    return [Sweep("warm start", partial(_warm_start, log, model)) for model in models]


def _filter(graph: ContextGraph, rank: Filter, worker: Worker, limit: int | None = None) -> Curve:
    worker.load(NO_ARCS)
    curve = []
    for arcs in nested_graphs(graph, rank(graph), limit or worker.budget):
        worker.extend(arcs)
        curve.append((worker.size, worker.bits))
    return curve


def shrink(graph: ContextGraph, target: int, worker: Worker) -> Curve:
    """Peel a graph of any size until a worker can hold it, then prune and merge it greedily."""
    _filter(graph, filters.dfm_peel, worker, size_limit(worker.budget))
    worker.go_greedily(_PRUNE_AND_MERGE, min(target, worker.size))
    return []


def _grow(smallest: Structure, worker: Worker) -> Curve:
    worker.load(smallest)
    if not len(worker.problem.tree.kept):
        worker.load(NO_ARCS)
    worker.go_greedily(_GROW, worker.budget)
    return []


def _warm_start(log: EventLog, model: ActionGraph, worker: Worker) -> Curve:
    if model.size > worker.budget:
        return shrink(paths_through(log, model), worker.budget, worker)
    worker.load(rows_of(log, model).astype(np.int16))
    return []


def _alergia(worker: Worker) -> Curve:
    curve = []
    for graph in alergia_graphs(worker):
        worker.load(graph)
        curve.append((worker.size, worker.bits))
    return curve


def _merge_by_bits(phase: float, worker: Worker) -> Curve:
    """Merge states down to a graph above the budget, then let a rising price wear it down."""
    price = 0.0
    for graph, leeway in graphs_merged_by_bits(worker, phase):
        worker.load(graph)
        price = leeway
    work = int(_LEVEL_WORK * math.sqrt(len(worker.problem.prefixes)) * worker.budget)
    while 0 < price < worker.problem.tree.no_model_bits:
        if worker.size <= worker.budget // 2 or worker.stopped():
            break
        worker.anneal(_WEAR, Schedule(float(worker.size), price, _NO_PULL, _COLD, _COLD, work))
        price *= _PRICE_STEP
    return []
