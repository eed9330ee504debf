"""The best map that the kernels have seen at each size."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.jit import kernel
from discovery.search.kernels.structure import FIRST_NODE, NOWHERE, Structure
from discovery.search.kernels.tolerant.slots import source_of, symbol_of
from discovery.search.kernels.tolerant.state import State


class BestMaps(NamedTuple):
    """The best map at each size up to the budget.

    bits: (budget + 1,) the bits for the whole log that a map of each size has to beat.
    lengths: (budget + 1,) the rows of the map that beat it; 0 if none did.
    rows: (budget + 1, budget, 3) its Structure rows.
    """

    bits: NDArray[np.float64]
    lengths: NDArray[np.int64]
    rows: Structure


def new_best_maps(budget: int) -> BestMaps:
    """A record with no map in it."""
    sizes = budget + 1
    rows = np.zeros((sizes, budget, 3), np.int16)
    return BestMaps(np.full(sizes, np.inf), np.zeros(sizes, np.int64), rows)


@kernel
def offer(state: State, best: BestMaps) -> None:
    """Record the map of the completed move if it is the best of its size."""
    counters, size = state.counters[0], state.counters[0].new_size
    if size >= len(best.bits) or counters.new_bits >= best.bits[size] - state.walks.resolution:
        return
    rows, row = best.rows[size], 0
    for node in range(FIRST_NODE, counters.nodes):
        label = state.nodes[node].label
        if state.nodes[node].total and state.entries[label] == node:
            rows[row, 0], rows[row, 1], rows[row, 2] = NOWHERE, label, node
            row += 1
    for index in range(counters.arcs):
        slot = state.arcs[index]
        rows[row, 0], rows[row, 1] = source_of(state, slot), symbol_of(state, slot)
        rows[row, 2] = state.slots[slot].target
        row += 1
    best.bits[size], best.lengths[size] = counters.new_bits, row
