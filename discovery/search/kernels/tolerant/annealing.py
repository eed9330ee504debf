"""Annealing a tolerant map."""

import math

from discovery.search.kernels.best_by_size import BestBySize
from discovery.search.kernels.jit import entry
from discovery.search.kernels.reference import by_reference
from discovery.search.kernels.schedule import Schedule, allowed_loss, penalty_delta, steered
from discovery.search.kernels.tolerant.editing import close_move
from discovery.search.kernels.tolerant.moves import Mix, propose
from discovery.search.kernels.tolerant.recording import offer
from discovery.search.kernels.tolerant.state import State

# The slacks of excess size to which the penalty reacts.
_MOST_EXCESS = 2.0
# A move that loses up to this many penalties is completed even if it will be refused, for it may
# still be the best map of another size.
_WORTH_A_LOOK = 1.0


@entry
def anneal(state: State, best: BestBySize, mix: Mix, schedule: Schedule) -> float:
    """Anneal from the current map, offering every map. Returns the penalty at the target size."""
    state, best = by_reference(state), by_reference(best)
    counters, base, done = state.counters[0], schedule.size_penalty, 0.0
    cooling = math.log(schedule.final_temperature / schedule.temperature)
    counters.work = 0
    while counters.work < schedule.work:
        elapsed, done = counters.work / schedule.work - done, counters.work / schedule.work
        base, penalty = steered(schedule, base, counters.size, elapsed, _MOST_EXCESS)
        temperature = base * schedule.temperature * math.exp(cooling * done)
        # Drawn before the move, so that a hopeless one can be given up early.
        allowed, keep = allowed_loss(state.counters, temperature), False
        if propose(state, mix, penalty, max(allowed, _WORTH_A_LOOK * penalty)):
            offer(state, best)
            delta = penalty_delta(schedule, penalty, counters.new_size - counters.size)
            keep = counters.new_bits - counters.bits + delta < allowed
        close_move(state, int(keep))
    return base
