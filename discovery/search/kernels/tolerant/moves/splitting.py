"""Splitting a node, so that the map remembers how a case came there."""

from discovery.search.kernels.jit import kernel, pasted
from discovery.search.kernels.random import below, uniform
from discovery.search.kernels.structure import NOWHERE, START
from discovery.search.kernels.tolerant.editing import new_node, set_arc
from discovery.search.kernels.tolerant.moves.choosing import any_shared_way_in, luck
from discovery.search.kernels.tolerant.moves.context import MoveContext
from discovery.search.kernels.tolerant.moves.tallying import begin_split, shift, tally_after
from discovery.search.kernels.tolerant.slots import (
    destination,
    entry_of,
    slot_of,
    source_of,
    symbol_of,
)
from discovery.search.kernels.tolerant.state import MAX_WAYS, NO_SLOT, State

# A split that seems to lose is still tried within a random margin, with this mean in penalties.
_MARGIN = 1.0


@kernel
def split_node(state: State, context: MoveContext) -> bool:
    """Give a new twin those ways into a node after which cases go on differently."""
    slot = any_shared_way_in(state)
    if slot == NO_SLOT or not tally_after(state, slot, 0, context.most):
        return False
    node = destination(state, source_of(state, slot), symbol_of(state, slot))
    ways = _tally_ways(state, slot, node, context.most)
    leaving = _partition(state, node, ways, context.size_penalty)
    twin = new_node(state, state.nodes[node].label) if leaving else NOWHERE
    if twin == NOWHERE:
        return False
    # If the node has a loop, the twin's may lead back to the node or to the twin itself.
    own_loop = uniform(state.counters) < 0.5
    copy_arcs(state, node, twin)
    loop = slot_of(state, node, state.nodes[node].label)
    if own_loop and state.slots[loop].target == node:
        set_arc(state, slot_of(state, twin, state.nodes[node].label), twin)
    for way in range(ways):
        if leaving >> way & 1:
            set_arc(state, state.ways[way], twin)
    state.counters[0].pinned = slot
    return True


@pasted
def _tally_ways(state: State, first: int, node: int, most: float) -> int:
    """List in `ways` the first slot and the node's other incoming arcs, and tally the latter."""
    state.ways[0], ways = first, 1
    for source in range(START, state.counters[0].nodes):
        slot = slot_of(state, source, state.nodes[node].label)
        if ways < MAX_WAYS and slot != first and state.slots[slot].target == node:
            state.ways[ways] = slot
            ways += int(tally_after(state, slot, ways, most))
    return ways


@pasted
def _partition(state: State, node: int, ways: int, penalty: float) -> int:
    """A bit set of ways for the twin, found by hill climbing from the first; 0 if none pays."""
    begin_split(state, node)
    leaving, cost = 1, penalty + shift(state, 0, 1, penalty)
    offset = below(state.counters, ways)
    for step in range(2 * (ways - 1)):
        way = 1 + (offset + step) % (ways - 1)
        sign = -1 if leaving >> way & 1 else 1
        change = shift(state, way, sign, penalty)
        if change < 0:
            cost, leaving = cost + change, leaving ^ 1 << way
        else:
            shift(state, way, -sign, penalty)
    return leaving if cost < luck(state, _MARGIN * penalty) else 0


@kernel
def copy_arcs(state: State, node: int, twin: int) -> None:
    """Give a twin the node's arcs, each to its target's `twin` if that has one.

    Arcs into entry nodes are left to redrawing, which draws only those that pay.
    """
    for index in range(state.counters[0].arcs):
        arc = state.arcs[index]
        if source_of(state, arc) == node:
            target = state.slots[arc].target
            target = state.nodes[target].twin or target
            if target != entry_of(state, arc):
                set_arc(state, slot_of(state, twin, symbol_of(state, arc)), target)
    state.counters[0].work += state.counters[0].arcs >> 3
