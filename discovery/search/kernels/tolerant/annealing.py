"""Annealing on bits + price × size, at a price that holds the map near a target size."""

import math
from typing import NamedTuple

from discovery.search.kernels.jit import entry
from discovery.search.kernels.random import uniform
from discovery.search.kernels.reference import by_reference
from discovery.search.kernels.tolerant.best_maps import BestMaps, offer
from discovery.search.kernels.tolerant.editing import close_move
from discovery.search.kernels.tolerant.moves import Mix, propose
from discovery.search.kernels.tolerant.state import State

# The price reacts to at most this many slacks of excess size; more would only wind the base up.
_MOST_EXCESS = 2.0
# A run that stayed one slack above its target would multiply the base price by e to this power.
_PRICE_DRIFT = 4.0
# A move that loses up to this many prices is completed even if it will be refused, for it may
# still be the best map of another size.
_WORTH_A_LOOK = 1.0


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
def anneal(state: State, best: BestMaps, mix: Mix, schedule: Schedule) -> float:
    """Anneal from the current map, offering every map on the way. Returns the last base price."""
    state = by_reference(state)
    counters, slack = state.counters[0], schedule.slack
    base, cooling, done = schedule.price, math.log(schedule.final_heat / schedule.heat), 0.0
    counters.work = 0
    while counters.work < schedule.work:
        excess = min(max((counters.size - schedule.target) / slack, -_MOST_EXCESS), _MOST_EXCESS)
        elapsed, done = counters.work / schedule.work - done, counters.work / schedule.work
        base *= math.exp(_PRICE_DRIFT * excess * elapsed)
        price = base * math.exp(excess)
        temperature = base * schedule.heat * math.exp(cooling * done)
        # Metropolis' rule, solved for the loss, so that hopeless moves can be given up early.
        allowed = -temperature * math.log(1.0 - uniform(state.counters))
        keep = False
        if propose(state, mix, price, max(allowed, _WORTH_A_LOOK * price)):
            offer(state, best)
            # The price, integrated over the change of size.
            rent = price * slack * math.expm1((counters.new_size - counters.size) / slack)
            keep = counters.new_bits - counters.bits + rent < allowed
        close_move(state, int(keep))
    return base
