"""The two ways of choosing among moves: annealing, and greedy by bits per unit of size."""

import math
from typing import NamedTuple

import numpy as np

from discovery.search.kernels.jit import entry, kernel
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
# The price and the heat are set anew after each kept move, and this often in a run besides.
_REVIEWS = 200
# Some moves are free, and the memory of moves divides by the price.
_LEAST_PRICE = 1e-9


class Schedule(NamedTuple):
    """One annealing run.

    target: the size to stay near.
    price: the bits for the whole log that one unit of size is first taken to be worth.
    slack: the price grows by a factor e for every `slack` units of size above the target.
    heat, final_heat: the temperature at the start and at the end, in prices.
    work: the effort, in steps.
    patience: how long a move that lost waits to be scored again; see `memory`.
    """

    target: float
    price: float
    slack: float
    heat: float
    final_heat: float
    work: int
    patience: float = 3000.0


@entry
def search(state: State, by_size: BestBySize, mix: Mix, schedule: Schedule, samples: int) -> bool:
    """With samples, take one greedy step toward the schedule's target; with none, anneal.

    They share an entry because each entry compiles every move anew. Returns False if it is stuck.
    """
    state, by_size = by_reference(state), by_reference(by_size)
    if samples:
        return _step_greedily(state, by_size, mix, schedule, samples)
    _anneal(state, by_size, mix, schedule)
    return True


@kernel
def _anneal(state: State, by_size: BestBySize, mix: Mix, schedule: Schedule) -> None:
    """Anneal on bits + price × size from the current graph, offering every graph on the way."""
    counters, current, proposed = state.counters[0], state.scores[CURRENT], state.scores[PROPOSED]
    slack, base, progress, began = schedule.slack, schedule.price, 0.0, counters.work
    price, heat, review = base, schedule.heat, began
    while counters.work - began < schedule.work:
        if counters.work >= review:
            excess = max(-_MOST_EXCESS, min(_MOST_EXCESS, (current.size - schedule.target) / slack))
            elapsed = (counters.work - began) / schedule.work - progress
            progress += elapsed
            base *= math.exp(_PRICE_DRIFT * excess * elapsed)
            price = base * math.exp(excess)
            heat = schedule.heat * (schedule.final_heat / schedule.heat) ** progress
            review = counters.work + schedule.work // _REVIEWS
        overshoot = _ROOM / (uniform(state.counters) + _ROOM_FLOOR)
        room = int(max(schedule.target - current.size, 0) + overshoot)
        if not propose(state, mix, Terms(price, room, mix.split, schedule.patience)):
            continue
        offer(state, by_size)
        # The price integrated over the change of size, and Metropolis' rule solved for the loss.
        rent = price * slack * math.expm1((proposed.size - current.size) / slack)
        allowed = -heat * price * math.log(1.0 - uniform(state.counters))
        if proposed.lacking <= current.lacking and proposed.bits - current.bits + rent < allowed:
            keep_move(state)
            review = began
        else:
            undo_move(state)


@kernel
def _step_greedily(
    state: State, by_size: BestBySize, mix: Mix, schedule: Schedule, samples: int
) -> bool:
    """Of some random moves toward the target size, make the best in bits per unit of size.

    Returns False if none of them led that way.
    """
    counters, current, proposed = state.counters[0], state.scores[CURRENT], state.scores[PROPOSED]
    target, patience = int(schedule.target), schedule.patience
    growing = target > current.size
    average = max(state.tree.no_model_bits - current.bits, 1.0) / current.size
    best, best_price, best_random = math.inf, 0.0, np.uint64(0)
    for sample in range(samples + 1):
        # At the best rate so far as its price, a move is remembered as a loss if it is no better.
        price = max(-best if growing and best < 0 else min(abs(best), average), _LEAST_PRICE)
        again = sample == samples
        if again:
            if best == math.inf:
                break
            # The same random numbers give the same move.
            counters.random, price, patience = best_random, best_price, 0.0
        random = counters.random
        if not propose(state, mix, Terms(price, target - current.size, mix.split, patience)):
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
