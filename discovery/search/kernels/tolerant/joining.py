"""Keeping every node on a path of arcs from the start to the end."""

from discovery.search.kernels.jit import inlined, kernel, pasted
from discovery.search.kernels.structure import END, NOWHERE, START
from discovery.search.kernels.tolerant.editing import set_arc
from discovery.search.kernels.tolerant.slots import (
    bit,
    entry_of,
    lowest_bit,
    slot_of,
    source_of,
)
from discovery.search.kernels.tolerant.state import BACKWARD, FORWARD, FREE, NO_SLOT, State


@kernel
def _reach(state: State, direction: int, root: int, goal: int) -> int:
    """Put in `reached` the nodes that arcs lead to from the root, and count them.

    Returns 0 as soon as the goal is among them.
    """
    reached, waiting, neighbours = state.reached, state.waiting, state.neighbours
    words = (state.counters[0].nodes + 63) >> 6
    for word in range(words):
        reached[word] = waiting[word] = 0
    reached[root >> 6] = waiting[root >> 6] = bit(root)
    count = word = 0
    while word < words and not reached[goal >> 6] & bit(goal):
        if not waiting[word]:
            word += 1
            continue
        node = word * 64 + lowest_bit(waiting[word])
        waiting[word] ^= bit(node)
        for each in range(words):
            waiting[each] |= neighbours[direction, node, each] & ~reached[each]
            reached[each] |= neighbours[direction, node, each]
        count, word = count + 1, 0
    state.counters[0].work += count * words
    return count if word == words else 0


@inlined
def _is_reached(state: State, node: int) -> bool:
    return bool(state.reached[node >> 6] & bit(node))


@kernel
def join_nodes(state: State) -> None:
    """Draw the busiest detours that join the nodes to the start, and then to the end."""
    for direction in range(FORWARD, BACKWARD + 1):
        root = START if direction == FORWARD else END
        while _reach(state, direction, root, NOWHERE) <= state.counters[0].visited:
            slot = _busiest_crossing(state, direction)
            set_arc(state, slot, entry_of(state, slot))


@pasted
def _busiest_crossing(state: State, direction: int) -> int:
    """The busiest detour between a reached node and another. The cases of the other take one."""
    counters, best, most = state.counters[0], NO_SLOT, -1
    for outside in range(START, counters.nodes):
        if _is_reached(state, outside) or not (state.nodes[outside].total or outside == END):
            continue
        counters.work += counters.nodes >> 2
        for inside in range(START, counters.nodes):
            source, target = (inside, outside) if direction == FORWARD else (outside, inside)
            label = state.nodes[target].label
            if label != FREE and state.entries[label] == target and _is_reached(state, inside):
                slot = slot_of(state, source, label)
                record = state.slots[slot]
                # The move's own slot was erased on purpose, so it is the last resort.
                count = 0 if slot == counters.pinned else record.count
                if record.count and record.target == NOWHERE and count > most:
                    best, most = slot, count
    return best


@pasted
def erase_unless_needed(state: State, slot: int) -> None:
    """Erase an arc into an entry node, unless some node would be cut off."""
    target = state.slots[slot].target
    set_arc(state, slot, NOWHERE)
    # Only the arc's own ends can be the first to be cut off.
    source = source_of(state, slot)
    if _reach(state, BACKWARD, target, START) or _reach(state, FORWARD, source, END):
        set_arc(state, slot, target)
