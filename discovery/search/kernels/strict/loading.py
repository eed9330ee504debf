"""Putting a graph into a state."""

import math

from discovery.search.kernels.best_by_size import BestBySize
from discovery.search.kernels.jit import entry, inlined
from discovery.search.kernels.reference import by_reference
from discovery.search.kernels.strict.editing import (
    follow_edits,
    move_visitor,
    recount,
    set_target,
    touch_node,
)
from discovery.search.kernels.strict.recording import offer
from discovery.search.kernels.strict.scoring import keep_move, score_move
from discovery.search.kernels.strict.state import CURRENT, FREE, State
from discovery.search.kernels.structure import END, FIRST_NODE, NOWHERE, START, Structure


@entry
def load(state: State, best: BestBySize, graph: Structure, afresh: bool) -> None:
    """Add these arcs to the current graph and offer the result.

    With `afresh` they replace it, and nothing of it has any effect on what follows.
    """
    state, best = by_reference(state), by_reference(best)
    counters = state.counters[0]
    if afresh:
        _forget(state)
    for row in range(len(graph)):
        target = graph[row, 2]
        set_target(state, graph[row, 0] << state.tree.shift | graph[row, 1], target)
        if target >= FIRST_NODE:
            state.nodes[target].label = graph[row, 1]
            counters.nodes = max(counters.nodes, target + 1)
            touch_node(state, target)
    if afresh:
        _count_all(state, _follow_all(state))
    else:
        follow_edits(state, math.inf)
    score_move(state)
    offer(state, best)
    keep_move(state)


@inlined
def _forget(state: State) -> None:
    """Empty the graph, but leave the prefixes where they are."""
    counters, score = state.counters[0], state.scores[CURRENT]
    for index in range(counters.arcs):
        slot = state.slots[state.arcs[index]]
        symbol = state.symbols[state.arcs[index] & ((1 << state.tree.shift) - 1)]
        symbol.unfit += slot.count if state.tree.restricted else 0
        slot.target = slot.count = symbol.nodes = 0
    for node in range(FIRST_NODE, counters.nodes):
        state.nodes[node].label, state.nodes[node].count = FREE, 0
    for index in range(len(state.move_cache)):
        state.move_cache[index].key = -1
    state.nodes[START].count = counters.arcs = counters.work = score.fitting = 0
    score.size, score.path_bits, score.saved_bits, counters.nodes = 2, 0.0, 0.0, FIRST_NODE


@inlined
def _follow_all(state: State) -> int:
    """Follow the whole tree, which takes less than a journal would for so large a change.

    Lists the prefixes that are on the graph in `scratch[0]`, and counts them.
    """
    prefixes, shift = state.prefixes, state.tree.shift
    index, count = 1, 0
    while index < len(prefixes):
        prefix = prefixes[index]
        slot = prefixes[prefix.parent].node << shift | prefix.symbol
        if slot != prefix.slot:
            move_visitor(state, index, prefix.slot, slot)
        before, node = prefix.node, state.slots[slot].target
        prefix.slot, prefix.node, prefix.weight = slot, node, 0
        state.scratch[0, count] = index
        count += node != NOWHERE
        index = index + 1 if node != NOWHERE or before != NOWHERE else prefix.after
    return count


@inlined
def _count_all(state: State, listed: int) -> None:
    """Weigh the listed prefixes, from the leaves up, and count their slots."""
    tree, score = state.tree, state.scores[CURRENT]
    state.prefixes[0].weight = 0
    for place in range(listed - 1, -1, -1):
        index = state.scratch[0, place]
        prefix = state.prefixes[index]
        if prefix.node == END:
            variant = tree.variants[tree.variant_at[index]]
            prefix.weight = variant.count
            score.fitting += variant.count
            score.saved_bits += variant.bits
        if prefix.weight:
            state.prefixes[prefix.parent].weight += prefix.weight
            recount(state, prefix.slot, prefix.weight)
            if tree.restricted:
                state.symbols[prefix.symbol].unfit -= prefix.weight
