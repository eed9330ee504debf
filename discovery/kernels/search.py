"""The two ways of choosing among moves: annealing, and greedy by bits per unit of size."""

import math
from typing import NamedTuple

import numpy as np

from discovery.kernels.jit import entry
from discovery.kernels.moves import Mix, propose
from discovery.kernels.scoring import keep_move, undo_move
from discovery.kernels.shelf import Shelf, offer
from discovery.kernels.state import CURRENT, PROPOSED, State, uniform


class Schedule(NamedTuple):
    """One annealing run.

    target: the size to stay near.
    price: the bits for the whole log that one unit of size is first taken to be worth.
    slack: the price grows by a factor e for every `slack` units of size above the target.
    heat, final_heat: the temperature at the start and at the end, in prices.
    work: the effort, in steps.
    """

    target: float
    price: float
    slack: float
    heat: float
    final_heat: float
    work: int


@entry
def anneal(state: State, shelf: Shelf, mix: Mix, schedule: Schedule) -> None:
    """Anneal on bits + price × size from the current graph, offering every graph on the way."""
    counters, current, proposed = state.counters[0], state.scores[CURRENT], state.scores[PROPOSED]
    slack, base, progress = schedule.slack, schedule.price, 0.0
    counters.work = 0
    while counters.work < schedule.work:
        excess = max(-3.0, min(3.0, (current.size - schedule.target) / slack))
        elapsed = counters.work / schedule.work - progress
        progress += elapsed
        base *= math.exp(4.0 * excess * elapsed)
        price = base * math.exp(excess)
        heat = schedule.heat * (schedule.final_heat / schedule.heat) ** progress
        room = int(max(schedule.target - current.size, 0) + 3 / (uniform(state.counters) + 0.02))
        if not propose(state, mix, price, room):
            continue
        offer(state, shelf)
        rent = price * slack * math.expm1((proposed.size - current.size) / slack)
        allowed = -heat * price * math.log(1.0 - uniform(state.counters))
        if proposed.lacking <= current.lacking and proposed.bits - current.bits + rent < allowed:
            keep_move(state)
        else:
            undo_move(state)


@entry
def step_greedily(state: State, shelf: Shelf, mix: Mix, target: int, samples: int) -> bool:
    """Of some random moves toward the target size, make the best in bits per unit of size.

    Returns False if none of them led that way.
    """
    counters, current, proposed = state.counters[0], state.scores[CURRENT], state.scores[PROPOSED]
    growing = target > current.size
    average = max(state.tree.no_model_bits - current.bits, 1.0) / current.size
    best, best_price, best_random = math.inf, 0.0, np.uint64(0)
    for sample in range(samples + 1):
        price = min(abs(best), average) if not growing else average
        again = sample == samples
        if again:
            if best == math.inf:
                break
            # The same random numbers give the same move.
            counters.random, price = best_random, best_price
        random = counters.random
        if not propose(state, mix, price, target - current.size):
            continue
        if again:
            keep_move(state)
            return True
        offer(state, shelf)
        units = proposed.size - current.size if growing else current.size - proposed.size
        rate = (proposed.bits - current.bits) / max(units, 1)
        if units > 0 and proposed.lacking <= current.lacking and rate < best:
            best, best_price, best_random = rate, price, random
        undo_move(state)
    return False
