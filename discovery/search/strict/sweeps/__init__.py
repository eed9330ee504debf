"""Constructive sweeps: quick ways to a graph at every size, which seed the local search."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.strict.moves import ADMIT, DROP_ARC, MERGE, mix_of
from discovery.search.kernels.structure import Structure
from discovery.search.space import Curve, Sweep
from discovery.search.strict.structures import rows_of
from discovery.search.strict.sweeps import filters
from discovery.search.strict.sweeps.contexts import ContextGraph, nested_graphs, paths_through
from discovery.search.strict.sweeps.penalty_continuation import merge_and_shrink
from discovery.search.strict.sweeps.state_merging import alergia_graphs
from discovery.search.strict.worker import NO_ARCS, StrictWorker, size_limit
from erel import ActionGraph, EventLog

Filter = Callable[[ContextGraph], NDArray[np.int64]]

_GROW = mix_of({ADMIT: 1}, split=False)
_PRUNE_AND_MERGE = mix_of({DROP_ARC: 2, MERGE: 3}, split=True)
# Where merging ends up is much a matter of chance, and trials seldom leave that neighbourhood.
_MERGINGS = 3


def plain_sweeps(graph: ContextGraph, smallest: Structure) -> list[Sweep[StrictWorker]]:
    """The sweeps for graphs with one node an activity. `smallest` has every kept activity."""
    return [
        Sweep("greedy growing", partial(_grow, smallest)),
        Sweep("DFM", partial(_filter, graph, filters.dfm_peel)),
        Sweep("top variants", partial(_filter, graph, filters.top_variants)),
        Sweep("thresholds", partial(_filter, graph, filters.thresholds)),
    ]


def split_sweeps() -> list[Sweep[StrictWorker]]:
    """The sweeps for graphs with split nodes."""
    mergings = (partial(merge_and_shrink, number / _MERGINGS) for number in range(_MERGINGS))
    return [*(Sweep("merging by bits", run) for run in mergings), Sweep("ALERGIA", _alergia)]


def warm_sweeps(log: EventLog, models: Sequence[ActionGraph]) -> list[Sweep[StrictWorker]]:
    """Sweeps that start from the given graphs."""
    return [Sweep("warm start", partial(_warm_start, log, model)) for model in models]


def _filter(
    graph: ContextGraph, rank: Filter, worker: StrictWorker, limit: int | None = None
) -> Curve:
    worker.load(NO_ARCS)
    curve = []
    for arcs in nested_graphs(graph, rank(graph), limit or worker.budget):
        worker.extend(arcs)
        curve.append((worker.size, worker.bits))
    return curve


def shrink(graph: ContextGraph, target: int, worker: StrictWorker) -> Curve:
    """Peel a graph of any size until a worker can hold it, then prune and merge it greedily."""
    _filter(graph, filters.dfm_peel, worker, size_limit(worker.budget))
    worker.go_greedily(_PRUNE_AND_MERGE, min(target, worker.size))
    return []


def _grow(smallest: Structure, worker: StrictWorker) -> Curve:
    worker.load(smallest)
    if not len(worker.problem.tree.kept):
        worker.load(NO_ARCS)
    worker.go_greedily(_GROW, worker.budget)
    return []


def _warm_start(log: EventLog, model: ActionGraph, worker: StrictWorker) -> Curve:
    if model.size > worker.budget:
        return shrink(paths_through(log, model), worker.budget, worker)
    worker.load(rows_of(log, model).astype(np.int16))
    return []


def _alergia(worker: StrictWorker) -> Curve:
    curve = []
    for graph in alergia_graphs(worker):
        worker.load(graph)
        curve.append((worker.size, worker.bits))
    return curve
