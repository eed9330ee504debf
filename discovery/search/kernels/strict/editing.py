"""Editing the graph, and following the prefixes that an edit sends elsewhere."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from discovery.search.kernels.jit import inlined, kernel
from discovery.search.kernels.strict.state import FREE, State
from discovery.search.kernels.structure import END, FIRST_NODE, NOWHERE

_ONE = np.uint64(1)
# Numba checks a signed index for being negative, which shows in the innermost loops.
_unsigned = np.uint64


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
    record = state.slots[_unsigned(slot)]
    record.change += change
    if not record.touched:
        counters = state.counters[0]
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


@inlined
def move_visitor(state: State, prefix: int, old_slot: int, slot: int) -> None:
    """Tell the index of visitors that a prefix now asks for another slot."""
    rank, shift = state.tree.rank[prefix], state.tree.shift
    state.visitors[old_slot >> shift, rank >> 6] &= ~bit(rank)
    state.visitors[slot >> shift, rank >> 6] |= bit(rank)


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
        while pending[word]:
            root = word * 64 + lowest_bit(pending[word])
            pending[word] &= pending[word] - _ONE
            if max_loss >= 0:
                max_loss -= _follow(state, root, max_loss)
    return max_loss >= 0


@inlined
def _follow(state: State, root: int, max_loss: float) -> float:
    """Follow a prefix and its extensions until they rejoin their old paths; return the loss."""
    tree, prefixes, slots, counters = state.tree, state.prefixes, state.slots, state.counters[0]
    journal, moved, shift, end = state.moved, counters.moved, tree.shift, tree.end
    index, after, loss, steps = root, prefixes[root].after, 0.0, 0
    while index < after:
        steps += 1
        prefix = prefixes[_unsigned(index)]
        slot = prefixes[_unsigned(prefix.parent)].node << shift | prefix.symbol
        node, old_node = slots[_unsigned(slot)].target, prefix.node
        if node != old_node or slot != prefix.slot:
            if not prefix.moved:
                before = journal[_unsigned(moved)]
                before.prefix, before.slot, before.node = index, prefix.slot, old_node
                prefix.moved = 1
                moved += 1
                if prefix.symbol == end:
                    state.leaves[counters.leaves] = index
                    counters.leaves += 1
            if prefix.weight:
                recount(state, prefix.slot, -prefix.weight)
                recount(state, slot, prefix.weight)
                if old_node == END and node != END:
                    loss += tree.variants[tree.variant_at[index]].bits
                    after = 0 if loss > max_loss else after
            prefix.slot, prefix.node = slot, node
        index = prefix.after if node == old_node else index + 1
    counters.moved = moved
    counters.work += steps
    return loss
