"""Looking one step ahead, which tells cheaply where cases belong.

A row of `tallies` counts steps by the entry node of their symbol, so hidden ones are at NOWHERE.
"""

import numpy as np

from discovery.search.kernels.jit import inlined, kernel
from discovery.search.kernels.structure import END, NOWHERE
from discovery.search.kernels.tolerant.following import list_visitors
from discovery.search.kernels.tolerant.scoring import xlogx
from discovery.search.kernels.tolerant.slots import slot_of
from discovery.search.kernels.tolerant.state import FREE, MAX_WAYS, State

# The two rows that hold the steps from a node that is being split, and from its twin.
_STAYS, _LEAVES = MAX_WAYS, MAX_WAYS + 1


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


@inlined
def begin_split(state: State, node: int) -> None:
    """Get ready to `shift` steps from this node to a twin that has none yet."""
    tally_node(state, node, _STAYS)
    for column in range(state.counters[0].nodes):
        state.tallies[_LEAVES, column] = 0


@kernel
def shift(state: State, row: int, sign: int, penalty: float) -> float:
    """Move a row's steps to the twin, or back; return about what bits + penalty × arcs rise by."""
    tallies, cost, detour_bits = state.tallies, 0.0, state.log2[state.tree.end] / 2
    for side in range(_STAYS, _LEAVES + 1):
        sign, before, after = -sign, 0, 0
        for column in range(state.counters[0].nodes):
            old = tallies[side, column]
            new = tallies[side, column] = old + sign * tallies[row, column]
            before, after = before + old, after + new
            if new != old:
                cost -= xlogx(state, new) - xlogx(state, old)
                if column != NOWHERE:
                    cost += min(penalty, new * detour_bits) - min(penalty, old * detour_bits)
        cost += xlogx(state, after) - xlogx(state, before)
    state.counters[0].work += state.counters[0].nodes >> 1
    return cost
