"""Following the prefixes that edits send elsewhere, each until it rejoins its old path."""

import numpy as np

from discovery.search.kernels.jit import inlined, kernel, pasted
from discovery.search.kernels.structure import FIRST_NODE, NOWHERE, START
from discovery.search.kernels.tolerant.editing import (
    forget_reroutes,
    recount,
    set_arc,
    touch_node,
    touch_slot,
)
from discovery.search.kernels.tolerant.slots import (
    ONE,
    bit,
    lowest_bit,
    slot_of,
    source_of,
    symbol_of,
)
from discovery.search.kernels.tolerant.state import FREE, State
from discovery.search.kernels.tree import Records

# What a touched slot costs a move in all, in steps. A step is the time to move one prefix.
_SLOT_WORK = 4


@kernel
def list_visitors(state: State, slot: int, count: int) -> int:
    """Extend `listed`, of this length, by a slot's unmoved prefixes; return its new length."""
    symbol, visitors = symbol_of(state, slot), state.visitors[source_of(state, slot)]
    first, after = state.tree.first_rank[symbol], state.tree.first_rank[symbol + 1]
    by_rank, old_sources, listed = state.tree.by_rank, state.old_sources, state.listed
    before = count
    for word in range(first >> 6, (after + 63) >> 6):
        bits = visitors[word]
        while bits:
            rank = word * 64 + lowest_bit(bits)
            bits &= bits - ONE
            if first <= rank < after and old_sources[by_rank[rank]] == NOWHERE:
                listed[count] = by_rank[rank]
                count += 1
    state.counters[0].work += ((count - before) >> 2) + ((after - first) >> 9)
    return count


@kernel
def follow_edits(state: State, most: float) -> bool:
    """Bring the counts up to date, and take away the arcs and entries that no case uses now.

    Returns False, having done nothing, if more than `most` prefixes would have to be followed.
    """
    counters, count = state.counters[0], 0
    for index in range(counters.rerouted):
        count = list_visitors(state, state.rerouted[index], count)
    if count > most:
        return False
    for index in range(counters.moved):
        prefix = state.prefixes[state.moved[index]]
        if state.slots[slot_of(state, prefix.source, prefix.symbol)].rerouted:
            state.listed[count] = state.moved[index]
            count += 1
    counters.work += counters.moved >> 2
    forget_reroutes(state)
    _follow_listed(state, count)
    _count_changes(state)
    _replace_entries(state)
    return True


@pasted
def follow_all(state: State) -> None:
    """As `follow_edits`, for the first edits of a cleared state. They cannot be undone.

    Nearly every prefix moves then, and one pass without a journal is several times as quick.
    """
    prefixes, slots, entries, visitors = state.prefixes, state.slots, state.entries, state.visitors
    ranks, end, shift = state.tree.rank, state.tree.end, state.tree.shift
    forget_reroutes(state)
    for word in range(visitors.shape[1]):
        visitors[START, word] = 0
    for symbol in range(end + 1):
        _add(state, slots, START << shift | symbol, -state.tree.occurrences[symbol])
    for prefix in range(1, len(prefixes)):
        record = prefixes[prefix]
        slot = record.source << shift | record.symbol
        _add(state, slots, slot, record.weight)
        visitors[record.source, ranks[prefix] >> 6] |= bit(ranks[prefix])
        node = slots[slot].target or entries[record.symbol] or record.source
        extension = np.int64(prefix + 1)
        while extension < record.after:
            prefixes[extension].source = node
            extension = np.int64(prefixes[extension].after)
    _count_changes(state)
    _replace_entries(state)


@pasted
def _follow_listed(state: State, count: int) -> None:
    """A walk puts right all that depends on its prefix, so the walks may come in any order.

    Most of a search's time goes here, so the arrays are fetched from the state only once.
    """
    prefixes, slots, entries, listed = state.prefixes, state.slots, state.entries, state.listed
    old_sources, moved, end, shift = (
        state.old_sources,
        state.moved,
        state.tree.end,
        state.tree.shift,
    )
    counters, steps = state.counters[0], count
    for index in range(count):
        prefix, stop = np.int64(listed[index]), prefixes[listed[index]].after
        while prefix < stop:
            record = prefixes[prefix]
            node = slots[record.source << shift | record.symbol].target or entries[record.symbol]
            node = node or record.source
            if record.symbol == end or prefixes[prefix + 1].source == node:
                prefix = np.int64(record.after)
                continue
            extension = prefix = prefix + 1
            before = prefixes[prefix].source
            while extension < record.after:
                step = prefixes[extension]
                if old_sources[extension] == NOWHERE:
                    old_sources[extension], moved[counters.moved] = before, extension
                    counters.moved += 1
                _add(state, slots, before << shift | step.symbol, -step.weight)
                _add(state, slots, node << shift | step.symbol, step.weight)
                step.source, extension, steps = node, np.int64(step.after), steps + 1
    counters.work += steps


@inlined
def _add(state: State, slots: Records, slot: int, change: int) -> None:
    record = slots[np.uint64(slot)]
    record.change += change
    if not record.touched:
        touch_slot(state, slot)


@pasted
def _count_changes(state: State) -> None:
    counters = state.counters[0]
    counters.work += _SLOT_WORK * counters.touched_slots
    for index in range(counters.touched_slots):
        slot = state.touched_slots[index]
        record = state.slots[slot]
        if record.change:
            touch_node(state, source_of(state, slot))
            recount(state, slot, record.change)
            record.change = 0
        if record.target != NOWHERE and not record.count:
            set_arc(state, slot, NOWHERE)


@pasted
def _replace_entries(state: State) -> None:
    """No detour leads to an entry that no case reaches, so any twin can take its place."""
    nodes = state.nodes
    for index in range(state.counters[0].touched_nodes):
        node = state.touched_nodes[index]
        label = nodes[node].label
        if label != FREE and not nodes[node].total and state.entries[label] == node:
            state.entries[label] = NOWHERE
            for twin in range(FIRST_NODE, state.counters[0].nodes):
                if nodes[twin].label == label and nodes[twin].total:
                    state.entries[label] = twin
