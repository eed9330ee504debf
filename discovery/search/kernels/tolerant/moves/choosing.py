"""Random parts of the map, for moves to work on."""

import math

from discovery.search.kernels.jit import inlined, kernel
from discovery.search.kernels.random import below, uniform
from discovery.search.kernels.structure import END, FIRST_NODE, NOWHERE, START
from discovery.search.kernels.tolerant.slots import destination, slot_of, source_of, symbol_of
from discovery.search.kernels.tolerant.state import FREE, NO_SLOT, State

# A detour is the busiest of up to this many random slots: most slots have next to no steps.
_MOST_SAMPLES = 48
# The share of the ways into a node that are sought among the detours, and not among the arcs.
_DETOUR_SHARE = 0.3


@inlined
def luck(state: State, mean: float) -> float:
    """A random amount with this mean: mostly less, and now and then several times as much."""
    return -mean * math.log(1.0 - uniform(state.counters))


@inlined
def any_arc(state: State) -> int:
    """The slot of a random arc."""
    return int(state.arcs[below(state.counters, state.counters[0].arcs)])


@inlined
def any_node(state: State) -> int:
    """A random activity node; NOWHERE now and then."""
    node = FIRST_NODE + below(state.counters, state.counters[0].nodes - FIRST_NODE)
    return node if state.nodes[node].total else NOWHERE


@kernel
def any_detour(state: State) -> int:
    """The slot of a random, rather busy detour to a node; NO_SLOT if none was hit."""
    nodes, best, most = state.counters[0].nodes, NO_SLOT, 0
    samples = 1 + below(state.counters, _MOST_SAMPLES)
    for _ in range(samples):
        source = START + below(state.counters, nodes - START)
        label = state.nodes[END + below(state.counters, nodes - END)].label
        if label != FREE:
            slot = slot_of(state, source, label)
            if state.slots[slot].target == NOWHERE and state.slots[slot].count > most:
                best, most = slot, state.slots[slot].count
    state.counters[0].work += samples
    return best


@inlined
def any_way_in(state: State) -> int:
    """The slot of a random arc or detour to an activity node; NO_SLOT now and then."""
    slot = any_detour(state) if uniform(state.counters) < _DETOUR_SHARE else any_arc(state)
    return NO_SLOT if symbol_of(state, slot) == state.tree.end else slot


@kernel
def any_shared_way_in(state: State) -> int:
    """As `any_way_in`, but NO_SLOT also if it is the only way to its node."""
    slot = any_way_in(state)
    if slot == NO_SLOT:
        return NO_SLOT
    symbol = symbol_of(state, slot)
    node = destination(state, source_of(state, slot), symbol)
    for source in range(START, state.counters[0].nodes):
        is_other = source != source_of(state, slot) and destination(state, source, symbol) == node
        if is_other and state.slots[slot_of(state, source, symbol)].count:
            return slot
    return NO_SLOT
