"""Random choices that several moves make."""

from discovery.search.kernels.jit import inlined, kernel
from discovery.search.kernels.random import below
from discovery.search.kernels.strict.state import State
from discovery.search.kernels.structure import FIRST_NODE, NOWHERE


@inlined
def any_arc(state: State) -> int:
    """The slot of an arc."""
    return int(state.arcs[below(state.counters, state.counters[0].arcs)])


@kernel
def rare_arc(state: State) -> int:
    """The slot of the least used of a few arcs: rare arcs are the likely and the cheap ones."""
    slot = any_arc(state)
    for _ in range(below(state.counters, 8)):
        other = any_arc(state)
        if state.slots[other].count < state.slots[slot].count:
            slot = other
    return int(slot)


@kernel
def node_labelled(state: State, label: int, other_than: int) -> int:
    """One of the nodes with this label; NOWHERE if there is none."""
    chosen, seen = NOWHERE, 0
    for node in range(FIRST_NODE, state.counters[0].nodes):
        if state.nodes[node].label == label and node != other_than:
            seen += 1
            if seen == 1 or below(state.counters, seen) == 0:
                chosen = node
    state.counters[0].work += state.counters[0].nodes >> 3
    return chosen


@kernel
def list_arcs(state: State, source: int, target: int, row: int) -> int:
    """Put in `scratch[row]` the arcs that leave `source` or enter `target`; count them."""
    count = 0
    for index in range(state.counters[0].arcs):
        slot = state.arcs[index]
        if slot >> state.tree.shift == source or state.slots[slot].target == target:
            state.scratch[row, count] = slot
            count += 1
    state.counters[0].work += state.counters[0].arcs >> 3
    return count
