"""The two ways of choosing among moves: annealing, and greedy by bits per unit of size."""

import math

import numpy as np

from discovery.search.kernels.best_by_size import BestBySize
from discovery.search.kernels.jit import entry, kernel
from discovery.search.kernels.random import uniform
from discovery.search.kernels.reference import by_reference
from discovery.search.kernels.schedule import Schedule, allowed_loss, penalty_delta, steered
from discovery.search.kernels.strict.moves import Mix, propose
from discovery.search.kernels.strict.moves.context import MoveContext
from discovery.search.kernels.strict.recording import offer
from discovery.search.kernels.strict.scoring import keep_move, undo_move
from discovery.search.kernels.strict.state import CURRENT, PROPOSED, State

# The slacks of excess size to which the penalty reacts. At e³ times the base, little can grow.
_MOST_EXCESS = 3.0
# A variant may overshoot the target by `_ROOM / (uniform + _ROOM_FLOOR)` units: mostly by a few,
# and now and then by up to 150, since a long variant pays only when it is admitted whole.
_ROOM, _ROOM_FLOOR = 3, 0.02
# The penalty and the temperature are set anew after each kept move, and this often in a run too.
_REVIEWS = 200
# Some moves are free, and the move cache divides by the penalty.
_LEAST_PENALTY = 1e-9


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
    """Anneal on bits + penalty × size from the current graph, offering every graph on the way."""
    counters, current, proposed = state.counters[0], state.scores[CURRENT], state.scores[PROPOSED]
    base, done, began = schedule.size_penalty, 0.0, counters.work
    penalty, temperature, review = base, 0.0, began
    cooling = schedule.final_temperature / schedule.temperature
    while counters.work - began < schedule.work:
        if counters.work >= review:
            elapsed = (counters.work - began) / schedule.work - done
            done += elapsed
            base, penalty = steered(schedule, base, current.size, elapsed, _MOST_EXCESS)
            temperature = schedule.temperature * cooling**done * penalty
            review = counters.work + schedule.work // _REVIEWS
        overshoot = _ROOM / (uniform(state.counters) + _ROOM_FLOOR)
        room = int(max(schedule.target - current.size, 0) + overshoot)
        if not propose(state, mix, MoveContext(penalty, room, mix.split, mix.patience)):
            continue
        offer(state, by_size)
        delta = penalty_delta(schedule, penalty, proposed.size - current.size)
        allowed = allowed_loss(state.counters, temperature)
        if proposed.lacking <= current.lacking and proposed.bits - current.bits + delta < allowed:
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
    target, patience = int(schedule.target), mix.patience
    growing = target > current.size
    average = max(state.tree.no_model_bits - current.bits, 1.0) / current.size
    best, best_penalty, best_random = math.inf, 0.0, np.uint64(0)
    for sample in range(samples + 1):
        # At the best rate so far as its penalty, a move is remembered as a loss if it is no better.
        penalty = max(-best if growing and best < 0 else min(abs(best), average), _LEAST_PENALTY)
        again = sample == samples
        if again:
            if best == math.inf:
                break
            # The same random numbers give the same move.
            counters.random, penalty, patience = best_random, best_penalty, 0.0
        random = counters.random
        if not propose(
            state, mix, MoveContext(penalty, target - current.size, mix.split, patience)
        ):
            continue
        if again:
            keep_move(state)
            return True
        offer(state, by_size)
        units = proposed.size - current.size if growing else current.size - proposed.size
        rate = (proposed.bits - current.bits) / max(units, 1)
        if units > 0 and proposed.lacking <= current.lacking and rate < best:
            best, best_penalty, best_random = rate, penalty, random
        undo_move(state)
    return False
