"""Splitting a chain of nodes, which carries a choice through steps that have none."""

import numpy as np

from discovery.search.kernels.jit import kernel, pasted
from discovery.search.kernels.random import below, uniform
from discovery.search.kernels.structure import NOWHERE
from discovery.search.kernels.tolerant.editing import new_node, set_arc
from discovery.search.kernels.tolerant.following import list_visitors
from discovery.search.kernels.tolerant.moves.choosing import any_shared_way_in, luck
from discovery.search.kernels.tolerant.moves.context import MoveContext
from discovery.search.kernels.tolerant.moves.splitting import copy_arcs
from discovery.search.kernels.tolerant.moves.tallying import begin_split, shift
from discovery.search.kernels.tolerant.slots import slot_of
from discovery.search.kernels.tolerant.state import NO_SLOT, State

# The move looks 2 + _MAX_CHAIN · uniform² steps ahead: short chains pay most often.
_MAX_CHAIN = 10
# A chain that seems to lose is still tried within a random margin, with this mean in penalties.
_MARGIN = 1.0


@kernel
def split_chain(state: State, context: MoveContext) -> bool:
    """Copy, for one way in, as many of a random case's next nodes as seems to pay best."""
    slot = any_shared_way_in(state)
    if slot == NO_SLOT:
        return False
    visitors = list_visitors(state, slot, 0)
    if visitors > context.most:
        return False
    nodes, chain = state.nodes, state.ways
    seen = _list_chain(state, state.listed[below(state.counters, visitors)])
    _tally_chain(state, slot, visitors)
    length = _best_length(state, seen, context.size_penalty)
    for link in range(seen):
        node = nodes[chain[link]]
        node.twin = new_node(state, node.label) if link < length else NOWHERE
    head = nodes[chain[0]].twin
    for link in range(length):
        if nodes[chain[link]].twin != NOWHERE:
            copy_arcs(state, chain[link], nodes[chain[link]].twin)
    for link in range(length):
        nodes[chain[link]].twin = NOWHERE
    if head != NOWHERE:
        set_arc(state, slot, head)
        state.counters[0].pinned = slot
    return bool(head != NOWHERE)


@pasted
def _list_chain(state: State, first: int) -> int:
    """List in `ways` the nodes that a random extension of a prefix reaches, and count them.

    Each gets an empty row of `tallies`, and that row's number plus one as its `twin`.
    """
    prefixes, prefix, seen = state.prefixes, np.int64(first), 0
    left = 2 + int(_MAX_CHAIN * uniform(state.counters) ** 2)
    while left and prefixes[prefix].symbol != state.tree.end:
        node = prefixes[prefix + 1].source
        left -= state.entries[prefixes[prefix].symbol] != NOWHERE
        if not state.nodes[node].twin:
            for column in range(state.counters[0].nodes):
                state.tallies[seen, column] = 0
            state.ways[seen], seen = node, seen + 1
            state.nodes[node].twin = seen
        trace = below(state.counters, prefixes[prefix].weight)
        prefix += 1
        while trace >= prefixes[prefix].weight:
            trace -= prefixes[prefix].weight
            prefix = np.int64(prefixes[prefix].after)
    return seen


@pasted
def _tally_chain(state: State, slot: int, visitors: int) -> None:
    """Count the steps of the listed prefixes' cases for as long as they stay in the chain."""
    prefixes, nodes, entries, tallies = state.prefixes, state.nodes, state.entries, state.tallies
    steps = 0
    for index in range(visitors):
        prefix, stop = state.listed[index] + 1, prefixes[state.listed[index]].after
        while prefix < stop:
            step = prefixes[prefix]
            row = nodes[step.source].twin - 1
            if row >= 0:
                tallies[row, entries[step.symbol]] += step.weight
            # A case that takes the slot again is listed for that time too.
            leaves = row < 0 or slot_of(state, step.source, step.symbol) == slot
            prefix = np.int64(step.after) if leaves else prefix + 1
            steps += 1
    state.counters[0].work += steps >> 1


@pasted
def _best_length(state: State, seen: int, penalty: float) -> int:
    """How many of the listed nodes to copy; 0 if no number seems to pay."""
    length, cost, least = 0, 0.0, luck(state, _MARGIN * penalty)
    for link in range(seen):
        begin_split(state, state.ways[link])
        cost += penalty + shift(state, link, 1, penalty)
        if cost < least:
            length, least = link + 1, cost
    return length
