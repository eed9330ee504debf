"""Wearing a large graph down: annealing it at an ever higher price for size."""

import math

from discovery.search.kernels.strict.annealing import Schedule
from discovery.search.kernels.strict.moves import ADMIT, MERGE, MOVES, SPLIT, SPLIT_CHAIN, mix_of
from discovery.search.space import Curve
from discovery.search.strict.sweeps.state_merging import graphs_merged_by_bits
from discovery.search.strict.worker import NO_ARCS, Worker

# Fewer of the moves that grow a graph than in a trial, and more merges.
_FACTORS = {ADMIT: 0.5, SPLIT: 0.5, SPLIT_CHAIN: 0.5, MERGE: 3}
_MIX = mix_of({move: move.weight * _FACTORS.get(move, 1) for move in MOVES}, split=True)
# One rise of the price frees about a tenth of the size.
_PRICE_STEP = 1.3
# The first price is halved up to this often, until it leaves the budget or this share of the size.
_HALVINGS, _KEPT_SHARE = 6, 0.8
# The steps at each price for a unit of budget, and more for each unit of √prefixes. A small log
# needs few, for its trials find the same graphs.
_STEPS, _STEPS_A_ROOT, _MOST_STEPS_A_PREFIX = 4000, 6, 0.75
# Heat pays only if there are moves enough to recover from it, so it falls beyond so many prefixes.
_HEAT, _LEAST_HEAT, _MANY_PREFIXES = 0.45, 0.05, 7000
# With so much slack, the size has no effect on the price.
_NO_PULL = 1e6


def merge_and_wear_down(phase: float, worker: Worker) -> Curve:
    """Merge states down to a graph above the budget, then let a rising price wear it down."""
    graph, price = NO_ARCS, 0.0
    for graph, price in graphs_merged_by_bits(worker, phase):  # noqa: B007
        worker.load(graph)
    if not len(graph):
        return []
    # A first price that takes the graph below the budget at once would skip the large sizes.
    enough = min(worker.budget, _KEPT_SHARE * worker.size)
    for _ in range(_HALVINGS):
        _wear(worker, price)
        if worker.size >= enough:
            break
        worker.load(graph)
        price /= 2
    while worker.size > worker.budget // 3 and price < worker.problem.tree.no_model_bits:
        price *= _PRICE_STEP
        _wear(worker, price)
    return []


def _wear(worker: Worker, price: float) -> None:
    prefixes = len(worker.problem.prefixes)
    steps = min(_STEPS + _STEPS_A_ROOT * math.sqrt(prefixes), _MOST_STEPS_A_PREFIX * prefixes)
    heat = max(_HEAT * min(_MANY_PREFIXES / prefixes, 1), _LEAST_HEAT)
    schedule = Schedule(float(worker.size), price, _NO_PULL, heat, heat, int(steps * worker.budget))
    if not worker.stopped():
        worker.anneal(_MIX, schedule)
