"""The best graph that a kernel saw at each size."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.jit import inlined, kernel
from discovery.search.kernels.strict.state import PROPOSED, State
from discovery.search.kernels.structure import RESOLUTION, Structure


class BestBySize(NamedTuple):
    """The best graph at each size up to the budget.

    bits: (budget + 1,) the bits for the whole log that a graph of each size has to beat.
    lengths: (budget + 1,) the arcs in the graph that beat it; 0 if none did.
    rows: Structure rows; those of size s begin at row s·(s − 1) / 2.
    """

    bits: NDArray[np.float64]
    lengths: NDArray[np.int64]
    rows: Structure


def new_best_by_size(budget: int) -> BestBySize:
    """A record with no graph in it."""
    return BestBySize(
        np.full(budget + 1, math.inf),
        np.zeros(budget + 1, np.int64),
        np.zeros((budget * (budget + 1) // 2, 3), np.int16),
    )


def best_graph(by_size: BestBySize, size: int) -> Structure:
    """A copy of the graph that is best at this size."""
    first = size * (size - 1) // 2
    return by_size.rows[first : first + by_size.lengths[size]].copy()


@kernel
def offer(state: State, by_size: BestBySize) -> None:
    """Record the graph of the scored move if it is the best of its size."""
    score, counters = state.scores[PROPOSED], state.counters[0]
    if score.lacking or not score.fitting or score.size >= len(by_size.bits):
        return
    if score.bits >= by_size.bits[score.size] - RESOLUTION * state.tree.no_model_bits:
        return
    by_size.bits[score.size], by_size.lengths[score.size] = score.bits, 0
    for index in range(counters.arcs):
        _record_arc(state, by_size, state.arcs[index])
    for index in range(counters.touched_slots):
        if not state.slots[state.touched_slots[index]].count:
            _record_arc(state, by_size, state.touched_slots[index])


@inlined
def _record_arc(state: State, by_size: BestBySize, slot: int) -> None:
    size, shift = state.scores[PROPOSED].size, state.tree.shift
    if state.slots[slot].count + state.slots[slot].change > 0:
        row = size * (size - 1) // 2 + by_size.lengths[size]
        by_size.rows[row, 0] = slot >> shift
        by_size.rows[row, 1] = slot & ((1 << shift) - 1)
        by_size.rows[row, 2] = state.slots[slot].target
        by_size.lengths[size] += 1
