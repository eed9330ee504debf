"""Following the prefixes that edits send elsewhere, each until it rejoins its old path."""

from discovery.search.kernels.jit import kernel, pasted
from discovery.search.kernels.structure import FIRST_NODE, NOWHERE
from discovery.search.kernels.tolerant.editing import (
    forget_reroutes,
    recount,
    set_arc,
    touch_node,
    touch_slot,
)
from discovery.search.kernels.tolerant.slots import (
    ONE,
    destination,
    lowest_bit,
    slot_of,
    source_of,
    symbol_of,
)
from discovery.search.kernels.tolerant.state import FREE, State

# What a touched slot costs a move in all, in steps. A step is the time to move one prefix.
_SLOT_WORK = 4


@kernel
def list_visitors(state: State, slot: int, count: int) -> int:
    """Extend `listed`, of this length, by a slot's unmoved prefixes; return its new length."""
    symbol, visitors = symbol_of(state, slot), state.visitors[source_of(state, slot)]
    first, after = state.walks.first_rank[symbol], state.walks.first_rank[symbol + 1]
    by_rank, old_sources, listed = state.walks.by_rank, state.old_sources, state.listed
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
def _follow_listed(state: State, count: int) -> None:
    """A walk puts right all that depends on its prefix, so the walks may come in any order."""
    prefixes, end, steps = state.prefixes, state.walks.end, 0
    for index in range(count):
        prefix = state.listed[index] + 0
        stop = prefixes[prefix].after
        while prefix < stop:
            record = prefixes[prefix]
            node = destination(state, record.source, record.symbol)
            if record.symbol == end or prefixes[prefix + 1].source == node:
                prefix = record.after + 0
                continue
            prefix += 1
            extension = prefix
            while extension < record.after:
                _move(state, extension, node)
                extension = prefixes[extension].after + 0
                steps += 1
    state.counters[0].work += steps


@pasted
def _move(state: State, prefix: int, node: int) -> None:
    record, counters = state.prefixes[prefix], state.counters[0]
    if state.old_sources[prefix] == NOWHERE:
        state.old_sources[prefix] = record.source
        state.moved[counters.moved] = prefix
        counters.moved += 1
    old, new = slot_of(state, record.source, record.symbol), slot_of(state, node, record.symbol)
    touch_slot(state, old)
    touch_slot(state, new)
    state.slots[old].change -= record.weight
    state.slots[new].change += record.weight
    record.source = node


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
