"""The two ways of choosing among moves: annealing, and greedy by bits per unit of size."""

import math
from typing import NamedTuple

import numpy as np

from discovery.search.kernels.jit import entry
from discovery.search.kernels.random import uniform
from discovery.search.kernels.reference import by_reference
from discovery.search.kernels.strict.best_by_size import BestBySize, offer
from discovery.search.kernels.strict.moves import Mix, propose
from discovery.search.kernels.strict.moves.terms import Terms
from discovery.search.kernels.strict.scoring import keep_move, undo_move
from discovery.search.kernels.strict.state import CURRENT, PROPOSED, State

# The price reacts to at most this many slacks of excess size: e³ times the base price already
# refuses nearly all growth, and more would only wind the base up.
_MOST_EXCESS = 3.0
# The frontier's slope is only a first guess at the price. A run that stayed one slack above its
# target throughout would correct it by e to this power.
_PRICE_DRIFT = 4.0
# A variant may overshoot the target by `_ROOM / (uniform + _ROOM_FLOOR)` units: mostly by a few,
# and now and then by up to 150, since a long variant pays only when it is admitted whole.
_ROOM, _ROOM_FLOOR = 3, 0.02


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
def anneal(state: State, by_size: BestBySize, mix: Mix, schedule: Schedule) -> None:
    """Anneal on bits + price × size from the current graph, offering every graph on the way."""
    state, by_size = by_reference(state), by_reference(by_size)
    counters, current, proposed = state.counters[0], state.scores[CURRENT], state.scores[PROPOSED]
    slack, base, progress = schedule.slack, schedule.price, 0.0
    counters.work = 0
    while counters.work < schedule.work:
        excess = max(-_MOST_EXCESS, min(_MOST_EXCESS, (current.size - schedule.target) / slack))
        elapsed = counters.work / schedule.work - progress
        progress += elapsed
        base *= math.exp(_PRICE_DRIFT * excess * elapsed)
        price = base * math.exp(excess)
        heat = schedule.heat * (schedule.final_heat / schedule.heat) ** progress
        overshoot = _ROOM / (uniform(state.counters) + _ROOM_FLOOR)
        room = int(max(schedule.target - current.size, 0) + overshoot)
        if not propose(state, mix, Terms(price, room, mix.split)):
            continue
        offer(state, by_size)
        # The price integrated over the change of size, and Metropolis' rule solved for the loss.
        rent = price * slack * math.expm1((proposed.size - current.size) / slack)
        allowed = -heat * price * math.log(1.0 - uniform(state.counters))
        if proposed.lacking <= current.lacking and proposed.bits - current.bits + rent < allowed:
            keep_move(state)
        else:
            undo_move(state)


@entry
def step_greedily(state: State, by_size: BestBySize, mix: Mix, target: int, samples: int) -> bool:
    """Of some random moves toward the target size, make the best in bits per unit of size.

    Returns False if none of them led that way.
    """
    state, by_size = by_reference(state), by_reference(by_size)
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
        if not propose(state, mix, Terms(price, target - current.size, mix.split)):
            continue
        if again:
            keep_move(state)
            return True
        offer(state, by_size)
        units = proposed.size - current.size if growing else current.size - proposed.size
        rate = (proposed.bits - current.bits) / max(units, 1)
        if units > 0 and proposed.lacking <= current.lacking and rate < best:
            best, best_price, best_random = rate, price, random
        undo_move(state)
    return False
