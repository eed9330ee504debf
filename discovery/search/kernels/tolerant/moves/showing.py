"""Showing and hiding an activity."""

import math

from discovery.search.kernels.jit import kernel
from discovery.search.kernels.random import uniform
from discovery.search.kernels.structure import NOWHERE, START
from discovery.search.kernels.tolerant.editing import new_node, set_arc, set_entry
from discovery.search.kernels.tolerant.moves.choosing import any_node
from discovery.search.kernels.tolerant.moves.terms import Terms
from discovery.search.kernels.tolerant.slots import slot_of
from discovery.search.kernels.tolerant.state import State

# Hiding an activity costs a bit or more for each of its events, and frees a few units of size. It
# is always tried with up to this many events for each bit of the price, and with more, less often.
_EVENTS_PER_BIT = 2.0


@kernel
def show_activity(state: State, terms: Terms) -> bool:
    """Give a hidden activity a node. The more nodes there are, the rarer it may be."""
    ranked = state.walks.by_frequency
    first = int(-state.counters[0].nodes * math.log(1.0 - uniform(state.counters)))
    for place in range(first, first + len(ranked)):
        symbol = ranked[place % len(ranked)]
        if state.entries[symbol] == NOWHERE:
            node = new_node(state, symbol)
            if node != NOWHERE:
                set_entry(state, symbol, node)
            return node != NOWHERE
    return False


@kernel
def hide_activity(state: State, terms: Terms) -> bool:
    """Take away an activity's nodes, unless it is kept."""
    node = any_node(state)
    symbol = state.nodes[node].label
    if node == NOWHERE or state.walks.kept[symbol]:
        return False
    if state.walks.occurrences[symbol] * uniform(state.counters) > _EVENTS_PER_BIT * terms.price:
        return False
    for source in range(START, state.counters[0].nodes):
        if state.slots[slot_of(state, source, symbol)].target != NOWHERE:
            set_arc(state, slot_of(state, source, symbol), NOWHERE)
    set_entry(state, symbol, NOWHERE)
    return True
