"""Showing and hiding an activity."""

import numpy as np

from discovery.search.kernels.jit import kernel, pasted
from discovery.search.kernels.random import below, uniform
from discovery.search.kernels.structure import NOWHERE, START
from discovery.search.kernels.tolerant.editing import new_node, set_arc, set_entry
from discovery.search.kernels.tolerant.moves.choosing import any_node, luck
from discovery.search.kernels.tolerant.moves.context import MoveContext
from discovery.search.kernels.tolerant.slots import slot_of
from discovery.search.kernels.tolerant.state import State

# Hiding an activity costs a bit or more for each of its events, and frees a few units of size. It
# is always tried with up to this many events for each bit of penalty, and with more, less often.
_EVENTS_PER_BIT = 2.0
# On average, this many more frequent hidden activities are passed over for each node of the map.
_HIDDEN_REACH = 0.4
# The chance of showing the next activity too. Those that foretell each other pay only together.
_GO_ON = 0.4


@kernel
def show_activity(state: State, context: MoveContext) -> bool:
    """Give a hidden activity a node, and now and then also those that follow it in some case."""
    tree, symbol = state.tree, _frequent_hidden(state)
    if symbol < 0:
        return False
    first, after = tree.first_rank[symbol], tree.first_rank[symbol + 1]
    prefix = np.int64(tree.by_rank[first + below(state.counters, after - first)])
    while state.entries[state.prefixes[prefix].symbol] == NOWHERE:
        node = new_node(state, state.prefixes[prefix].symbol)
        if node == NOWHERE:
            return False
        set_entry(state, state.prefixes[prefix].symbol, node)
        if uniform(state.counters) > _GO_ON:
            break
        prefix += 1
    return True


@pasted
def _frequent_hidden(state: State) -> int:
    """A random hidden activity, most often one of the more frequent; -1 now and then."""
    passed = luck(state, _HIDDEN_REACH * state.counters[0].nodes)
    for place in range(len(state.tree.by_frequency)):
        symbol = state.tree.by_frequency[place]
        passed -= state.entries[symbol] == NOWHERE
        if passed < 0:
            return int(symbol)
    return -1


@kernel
def hide_activity(state: State, context: MoveContext) -> bool:
    """Take away an activity's nodes, unless it is kept."""
    node = any_node(state)
    symbol = state.nodes[node].label
    if node == NOWHERE or state.tree.kept[symbol]:
        return False
    if (
        state.tree.occurrences[symbol] * uniform(state.counters)
        > _EVENTS_PER_BIT * context.size_penalty
    ):
        return False
    for source in range(START, state.counters[0].nodes):
        if state.slots[slot_of(state, source, symbol)].target != NOWHERE:
            set_arc(state, slot_of(state, source, symbol), NOWHERE)
    set_entry(state, symbol, NOWHERE)
    return True
