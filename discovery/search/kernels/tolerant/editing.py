"""The edits that moves are made of, and keeping or undoing them."""

import numpy as np

from discovery.search.kernels.jit import inlined, kernel, pasted
from discovery.search.kernels.structure import FIRST_NODE, NOWHERE, START
from discovery.search.kernels.tolerant.slots import (
    bit,
    destination,
    slot_of,
    source_of,
    symbol_of,
)
from discovery.search.kernels.tolerant.state import BACKWARD, FORWARD, FREE, NO_SLOT, State


@inlined
def touch_slot(state: State, slot: int) -> None:
    """Enter a slot in the journal."""
    record, counters = state.slots[slot], state.counters[0]
    if not record.touched:
        record.touched, record.old_target, record.old_count = 1, record.target, record.count
        state.touched_slots[counters.touched_slots] = slot
        counters.touched_slots += 1


@inlined
def touch_node(state: State, node: int) -> None:
    """Enter a node in the journal."""
    record, counters = state.nodes[node], state.counters[0]
    if not record.touched:
        record.touched = 1
        state.touched_nodes[counters.touched_nodes] = node
        counters.touched_nodes += 1


@inlined
def recount(state: State, slot: int, change: int) -> None:
    """Add to the count of a slot that is in the journal, and to its node's."""
    record, node = state.slots[slot], state.nodes[source_of(state, slot)]
    state.counters[0].visited += int(node.total + change > 0) - int(node.total > 0)
    record.count += change
    node.total += change
    if record.target == NOWHERE:
        node.other += change


@kernel
def set_arc(state: State, slot: int, target: int) -> None:
    """Draw a slot's arc to this target, or erase it with NOWHERE."""
    source, symbol = source_of(state, slot), symbol_of(state, slot)
    touch_slot(state, slot)
    touch_node(state, source)
    before = destination(state, source, symbol)
    _relink(state, slot, target)
    if destination(state, source, symbol) != before:
        _reroute(state, slot)


@kernel
def set_entry(state: State, symbol: int, node: int) -> None:
    """Make a node the entry of its symbol, or hide the symbol with NOWHERE."""
    touch_node(state, node if node != NOWHERE else state.entries[symbol])
    state.entries[symbol] = node
    for source in range(START, state.counters[0].nodes):
        slot = slot_of(state, source, symbol)
        if state.slots[slot].target == NOWHERE:
            _reroute(state, slot)


@kernel
def new_node(state: State, symbol: int) -> int:
    """A node for this symbol, which lasts only if cases reach it; NOWHERE if there may be none."""
    if state.tree.unsplit[symbol] and state.entries[symbol] != NOWHERE:
        return NOWHERE
    for node in range(FIRST_NODE, len(state.nodes)):
        if state.nodes[node].label == FREE:
            state.nodes[node].label = symbol
            state.counters[0].nodes = max(state.counters[0].nodes, node + 1)
            touch_node(state, node)
            return node
    return NOWHERE


@inlined
def _reroute(state: State, slot: int) -> None:
    record, counters = state.slots[slot], state.counters[0]
    if record.count and not record.rerouted:
        record.rerouted = 1
        state.rerouted[counters.rerouted] = slot
        counters.rerouted += 1


@kernel
def _relink(state: State, slot: int, target: int) -> None:
    record, counters, source = state.slots[slot], state.counters[0], source_of(state, slot)
    for node in (int(np.int64(record.target)), int(np.int64(target))):
        if node != NOWHERE:
            state.neighbours[FORWARD, source, node >> 6] ^= bit(node)
            state.neighbours[BACKWARD, node, source >> 6] ^= bit(source)
    added = int(target != NOWHERE) - int(record.target != NOWHERE)
    record.target = target
    state.nodes[source].degree += added
    state.nodes[source].other -= added * record.count
    counters.arcs += added
    if added > 0:
        state.arcs[counters.arcs - 1], state.places[slot] = slot, counters.arcs - 1
    elif added < 0:
        last, place = state.arcs[counters.arcs], state.places[slot]
        state.arcs[place], state.places[last] = last, place


@inlined
def forget_reroutes(state: State) -> None:
    """Empty the list of the slots whose prefixes wait to be followed."""
    for index in range(state.counters[0].rerouted):
        state.slots[state.rerouted[index]].rerouted = 0
    state.counters[0].rerouted = 0


@kernel
def close_move(state: State, keep: int) -> None:
    """Keep the open move, which must have been scored, or else undo it."""
    counters = state.counters[0]
    forget_reroutes(state)
    _close_prefixes(state, keep)
    for index in range(counters.touched_slots):
        slot = state.touched_slots[index]
        record = state.slots[slot]
        record.touched = 0
        if not keep:
            recount(state, slot, record.old_count - record.count)
            if record.target != record.old_target:
                _relink(state, slot, record.old_target)
    _close_nodes(state, keep)
    if keep:
        counters.size, counters.bits = counters.new_size, counters.new_bits
    counters.moved = counters.touched_slots = counters.touched_nodes = 0
    counters.pinned = NO_SLOT


@pasted
def _close_prefixes(state: State, keep: int) -> None:
    prefixes, old_sources, moved = state.prefixes, state.old_sources, state.moved
    for index in range(state.counters[0].moved):
        prefix = moved[index]
        if keep:
            rank = state.tree.rank[prefix]
            state.visitors[old_sources[prefix], rank >> 6] ^= bit(rank)
            state.visitors[prefixes[prefix].source, rank >> 6] ^= bit(rank)
        else:
            prefixes[prefix].source = old_sources[prefix]
        old_sources[prefix] = NOWHERE


@pasted
def _close_nodes(state: State, keep: int) -> None:
    for index in range(state.counters[0].touched_nodes):
        node = state.nodes[state.touched_nodes[index]]
        node.touched = 0
        if keep:
            node.bits = node.new_bits
        if node.label != FREE:
            entry = state.entries[node.label] if keep else state.old_entries[node.label]
            state.entries[node.label] = state.old_entries[node.label] = entry
        if not node.total:
            node.label = FREE
