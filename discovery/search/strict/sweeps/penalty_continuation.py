"""Shrinking a large graph by annealing it at an ever higher size penalty."""

import math

from discovery.search.kernels.schedule import Schedule
from discovery.search.kernels.strict.moves import ADMIT, MERGE, MOVES, SPLIT, SPLIT_CHAIN, mix_of
from discovery.search.space import Curve
from discovery.search.strict.sweeps.state_merging import graphs_merged_by_bits
from discovery.search.strict.worker import NO_ARCS, StrictWorker

# Fewer of the moves that grow a graph than in a trial, and more merges.
_FACTORS = {ADMIT: 0.5, SPLIT: 0.5, SPLIT_CHAIN: 0.5, MERGE: 3}
_MIX = mix_of({move: move.weight * _FACTORS.get(move, 1) for move in MOVES}, split=True)
# One rise of the penalty frees about a tenth of the size.
_PENALTY_STEP = 1.3
# The first penalty is halved up to this often, until the graph keeps the budget or this share.
_HALVINGS, _KEPT_SHARE = 6, 0.8
# The steps at each penalty for a unit of budget, and more for each unit of √prefixes. A small log
# needs few, for its trials find the same graphs.
_STEPS, _STEPS_A_ROOT, _MOST_STEPS_A_PREFIX = 4000, 6, 0.75
# A hot run needs many moves to recover, so the temperature falls beyond so many prefixes.
_TEMPERATURE, _LEAST_TEMPERATURE, _MANY_PREFIXES = 0.45, 0.05, 7000
# With so much slack, the size has no effect on the penalty.
_NO_PULL = 1e6


def merge_and_shrink(phase: float, worker: StrictWorker) -> Curve:
    """Merge states down to a graph above the budget, then let a rising penalty shrink it."""
    graph, penalty = NO_ARCS, 0.0
    for graph, penalty in graphs_merged_by_bits(worker, phase):  # noqa: B007
        worker.load(graph)
    if not len(graph):
        return []
    # A first penalty that takes the graph below the budget at once would skip the large sizes.
    enough = min(worker.budget, _KEPT_SHARE * worker.size)
    for _ in range(_HALVINGS):
        _anneal_at(worker, penalty)
        if worker.size >= enough:
            break
        worker.load(graph)
        penalty /= 2
    while worker.size > worker.budget // 3 and penalty < worker.problem.tree.no_model_bits:
        penalty *= _PENALTY_STEP
        _anneal_at(worker, penalty)
    return []


def _anneal_at(worker: StrictWorker, penalty: float) -> None:
    prefixes = len(worker.problem.prefixes)
    steps = min(_STEPS + _STEPS_A_ROOT * math.sqrt(prefixes), _MOST_STEPS_A_PREFIX * prefixes)
    temperature = max(_TEMPERATURE * min(_MANY_PREFIXES / prefixes, 1), _LEAST_TEMPERATURE)
    schedule = Schedule(
        float(worker.size), penalty, _NO_PULL, temperature, temperature, int(steps * worker.budget)
    )
    if not worker.stopped():
        worker.anneal(_MIX, schedule)
