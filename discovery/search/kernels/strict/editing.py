"""Editing the graph, and following the prefixes that an edit sends elsewhere."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from discovery.search.kernels.jit import inlined, kernel
from discovery.search.kernels.strict.state import FREE, State
from discovery.search.kernels.structure import END, FIRST_NODE, NOWHERE

_ONE = np.uint64(1)


@inlined
def bit(index: int) -> np.uint64:
    """The mask of an index within its word, `index >> 6`, of a bit set."""
    return _ONE << np.uint64(index & 63)


@inlined
def lowest_bit(word: np.uint64) -> int:
    """The index of a word's lowest set bit."""
    return int(np.int64(trailing_zeros(word)))


@inlined
def recount(state: State, slot: int, change: int) -> None:
    """Add to a slot's count, and enter it in the journal."""
    record, counters = state.slots[slot], state.counters[0]
    record.change += change
    if not record.touched:
        record.touched, record.old_target = 1, record.target
        state.touched_slots[counters.touched_slots] = slot
        counters.touched_slots += 1


@inlined
def touch_node(state: State, node: int) -> None:
    """Enter a node in the journal."""
    counters = state.counters[0]
    if not state.nodes[node].touched:
        state.nodes[node].touched = 1
        state.touched_nodes[counters.touched_nodes] = node
        counters.touched_nodes += 1


@kernel
def set_target(state: State, slot: int, target: int) -> None:
    """Add, redirect or, with the target NOWHERE, drop an arc."""
    recount(state, slot, 0)
    state.slots[slot].target = target


@kernel
def new_node(state: State, label: int) -> int:
    """A node with this label and no arcs; NOWHERE if there is no room."""
    for node in range(FIRST_NODE, len(state.nodes)):
        if state.nodes[node].label == FREE:
            state.nodes[node].label = label
            state.counters[0].nodes = max(state.counters[0].nodes, node + 1)
            touch_node(state, node)
            return node
    return NOWHERE


@kernel
def list_visitors(state: State, slot: int) -> int:
    """Put in `scratch[0]` the prefixes that asked for the slot before the open move; count them."""
    tree = state.tree
    node, symbol = slot >> tree.shift, slot & ((1 << tree.shift) - 1)
    first, after = tree.first_rank[symbol], tree.first_rank[symbol + 1]
    count = 0
    for word in range(first >> 6, (after + 63) >> 6):
        bits = state.visitors[node, word]
        while bits:
            rank = word * 64 + lowest_bit(bits)
            bits &= bits - _ONE
            if first <= rank < after:
                state.scratch[0, count] = tree.by_rank[rank]
                count += 1
    state.counters[0].work += (count + ((after - first) >> 6)) >> 2
    return count


@kernel
def follow_edits(state: State, max_loss: float) -> bool:
    """Bring the prefixes in line with the edited graph, and move their weights to their new slots.

    Gives up, returning False, once the traces that no longer fit would cost more than `max_loss`
    bits under the background. The move must then be undone.
    """
    counters, pending = state.counters[0], state.pending
    for index in range(counters.touched_slots):
        slot = state.touched_slots[index]
        if state.slots[slot].target != state.slots[slot].old_target:
            for visitor in range(list_visitors(state, slot)):
                prefix = state.scratch[0, visitor]
                pending[prefix >> 6] |= bit(prefix)
    # The index of visitors does not know about the prefixes that this move has moved already.
    for index in range(counters.moved):
        prefix = state.moved[index].prefix
        if state.prefixes[prefix].node != state.slots[state.prefixes[prefix].slot].target:
            pending[prefix >> 6] |= bit(prefix)
    counters.work += (counters.moved + len(pending)) >> 3

    # In rising order, a prefix is followed after all of its own prefixes.
    for word in range(len(pending)):
        bits = pending[word]
        pending[word] = 0
        while bits and max_loss >= 0:
            max_loss -= _follow(state, word * 64 + lowest_bit(bits), max_loss)
            bits &= bits - _ONE
    return max_loss >= 0


@inlined
def _follow(state: State, root: int, max_loss: float) -> float:
    """Follow a prefix and its extensions until they rejoin their old paths; return the loss."""
    tree, prefixes, counters = state.tree, state.prefixes, state.counters[0]
    index, after, loss = root, prefixes[root].after, 0.0
    while index < after and loss <= max_loss:
        counters.work += 1
        prefix = prefixes[index]
        slot = prefixes[prefix.parent].node << tree.shift | prefix.symbol
        node = state.slots[slot].target
        rejoined = node == prefix.node
        if not rejoined or slot != prefix.slot:
            if not prefix.moved:
                before = state.moved[counters.moved]
                before.prefix, before.slot, before.node = index, prefix.slot, prefix.node
                prefix.moved = 1
                counters.moved += 1
            if prefix.weight:
                recount(state, prefix.slot, -prefix.weight)
                recount(state, slot, prefix.weight)
                if prefix.node == END and not rejoined:
                    loss += tree.variants[tree.variant_at[index]].bits
            prefix.slot, prefix.node = slot, node
        index = prefix.after if rejoined else index + 1
    return loss
