"""Looking one step ahead, which tells cheaply where cases belong.

A row of `tallies` counts steps by the entry node of their symbol, so hidden ones are at NOWHERE.
"""

import numpy as np

from discovery.search.kernels.jit import kernel
from discovery.search.kernels.structure import END, NOWHERE
from discovery.search.kernels.tolerant.following import list_visitors
from discovery.search.kernels.tolerant.slots import slot_of
from discovery.search.kernels.tolerant.state import FREE, State


@kernel
def tally_after(state: State, slot: int, row: int, most: float) -> bool:
    """Count the steps from a slot's node by the cases that came by the slot.

    Returns False, having counted nothing, if it has more than `most` prefixes.
    """
    visitors, tally = list_visitors(state, slot, 0), state.tallies[row]
    if visitors > most:
        return False
    for column in range(state.counters[0].nodes):
        tally[column] = 0
    prefixes, entries, steps = state.prefixes, state.entries, 0
    for index in range(visitors):
        prefix, stop = state.listed[index] + 1, prefixes[state.listed[index]].after
        while prefix < stop:
            column = entries[prefixes[prefix].symbol]
            tally[column] += prefixes[prefix].weight
            prefix = prefix + 1 if column == NOWHERE else np.int64(prefixes[prefix].after)
            steps += 1
    state.counters[0].work += steps
    return True


@kernel
def tally_node(state: State, node: int, row: int) -> None:
    """Count all the steps from a node."""
    tally, hidden = state.tallies[row], state.nodes[node].total
    for column in range(END, state.counters[0].nodes):
        label = state.nodes[column].label
        is_entry = label != FREE and state.entries[label] == column
        tally[column] = state.slots[slot_of(state, node, label)].count if is_entry else 0
        hidden -= tally[column]
    tally[NOWHERE] = hidden
    state.counters[0].work += state.counters[0].nodes >> 2
