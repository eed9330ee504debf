"""Splitting a node, or a chain of nodes, so that the map remembers how a case came there."""

import math

import numpy as np

from discovery.search.kernels.jit import kernel, pasted
from discovery.search.kernels.random import below, uniform
from discovery.search.kernels.structure import FIRST_NODE, NOWHERE, START
from discovery.search.kernels.tolerant.editing import new_node, set_arc
from discovery.search.kernels.tolerant.following import list_visitors
from discovery.search.kernels.tolerant.moves.choosing import any_way_in
from discovery.search.kernels.tolerant.moves.tallying import tally_after, tally_node
from discovery.search.kernels.tolerant.moves.terms import Terms
from discovery.search.kernels.tolerant.scoring import xlogx
from discovery.search.kernels.tolerant.slots import (
    destination,
    entry_of,
    slot_of,
    source_of,
    symbol_of,
)
from discovery.search.kernels.tolerant.state import MAX_WAYS, NO_SLOT, State

# A chain is 2 + _MAX_CHAIN · uniform ** _SHORT_BIAS steps long: short ones pay most often.
_MAX_CHAIN, _SHORT_BIAS = 8, 3.0
# A split that seems to lose is still tried within a random margin, with this mean in prices.
_MARGIN = 1.0
# The two rows of `tallies` that hold the steps from the old node and from its twin.
_STAYS, _LEAVES = MAX_WAYS, MAX_WAYS + 1


@kernel
def split_node(state: State, terms: Terms) -> bool:
    """Give a new twin those ways into a node after which cases go on differently."""
    slot = any_way_in(state)
    if slot == NO_SLOT or not _is_shared(state, slot):
        return False
    if not tally_after(state, slot, 0, terms.most):
        return False
    node = destination(state, source_of(state, slot), symbol_of(state, slot))
    ways = _tally_ways(state, slot, node, terms.most)
    leaving = _partition(state, node, ways, terms.price)
    twin = new_node(state, state.nodes[node].label) if leaving else NOWHERE
    if twin == NOWHERE:
        return False
    # If the node has a loop, the twin's may lead back to the node or to the twin itself.
    own_loop = uniform(state.counters) < 0.5
    _copy_arcs(state, node, twin)
    loop = slot_of(state, node, state.nodes[node].label)
    if own_loop and state.slots[loop].target == node:
        set_arc(state, slot_of(state, twin, state.nodes[node].label), twin)
    for way in range(ways):
        if leaving >> way & 1:
            set_arc(state, state.ways[way], twin)
    state.counters[0].pinned = slot
    return True


@kernel
def _is_shared(state: State, slot: int) -> bool:
    """Whether a slot's cases are not the only ones at the node that they reach."""
    symbol = symbol_of(state, slot)
    node = destination(state, source_of(state, slot), symbol)
    for source in range(START, state.counters[0].nodes):
        other = slot_of(state, source, symbol)
        if other != slot and state.slots[other].count:  # noqa: SIM102
            if destination(state, source, symbol) == node:
                return True
    return False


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
def _partition(state: State, node: int, ways: int, price: float) -> int:
    """A bit set of ways for the twin, found by hill climbing from the first; 0 if none pays."""
    tally_node(state, node, _STAYS)
    for column in range(state.counters[0].nodes):
        state.tallies[_LEAVES, column] = 0
    leaving, cost = 1, price + _shift(state, 0, 1, price)
    offset = below(state.counters, ways)
    for step in range(2 * (ways - 1)):
        way = 1 + (offset + step) % (ways - 1)
        sign = -1 if leaving >> way & 1 else 1
        change = _shift(state, way, sign, price)
        if change < 0:
            cost, leaving = cost + change, leaving ^ 1 << way
        else:
            _shift(state, way, -sign, price)
    margin = -_MARGIN * price * math.log(1.0 - uniform(state.counters))
    return leaving if cost < margin else 0


@kernel
def _shift(state: State, way: int, sign: int, price: float) -> float:
    """Move a way to the twin, or back; return about what that adds to bits + price × arcs."""
    tallies, cost, detour_bits = state.tallies, 0.0, state.log2[state.walks.end] / 2
    for side in range(_STAYS, _LEAVES + 1):
        sign, before, after = -sign, 0, 0
        for column in range(state.counters[0].nodes):
            old = tallies[side, column]
            new = tallies[side, column] = old + sign * tallies[way, column]
            before, after = before + old, after + new
            if new != old:
                cost -= xlogx(state, new) - xlogx(state, old)
                if column != NOWHERE:
                    cost += min(price, new * detour_bits) - min(price, old * detour_bits)
        cost += xlogx(state, after) - xlogx(state, before)
    state.counters[0].work += state.counters[0].nodes >> 1
    return cost


@kernel
def split_chain(state: State, terms: Terms) -> bool:
    """Copy the next nodes of a random case for its way in, carrying a choice to where it tells."""
    slot = any_way_in(state)
    if slot == NO_SLOT or not _is_shared(state, slot):
        return False
    visitors = list_visitors(state, slot, 0)
    if visitors > terms.most:
        return False
    head = destination(state, source_of(state, slot), symbol_of(state, slot))
    _make_copies(state, state.listed[below(state.counters, visitors)])
    nodes, copy_of_head = state.nodes, state.nodes[head].twin
    for node in range(FIRST_NODE, state.counters[0].nodes):
        if nodes[node].twin != NOWHERE:
            _copy_arcs(state, node, nodes[node].twin)
    for node in range(FIRST_NODE, state.counters[0].nodes):
        nodes[node].twin = NOWHERE
    if copy_of_head == NOWHERE:
        return False
    set_arc(state, slot, copy_of_head)
    state.counters[0].pinned = slot
    return True


@pasted
def _make_copies(state: State, prefix: int) -> None:
    """Give a `twin` to each node that a random extension of the prefix reaches in a few steps."""
    prefixes, step = state.prefixes, prefix + 0
    left = 2 + int(_MAX_CHAIN * uniform(state.counters) ** _SHORT_BIAS)
    while left and prefixes[step].symbol != state.walks.end:
        node = state.nodes[prefixes[step + 1].source]
        if state.entries[prefixes[step].symbol] != NOWHERE:
            left -= 1
            if node.twin == NOWHERE:
                node.twin = new_node(state, node.label)
        trace = below(state.counters, prefixes[step].weight)
        step += 1
        while trace >= prefixes[step].weight:
            trace -= prefixes[step].weight
            step = np.int64(prefixes[step].after)


@kernel
def _copy_arcs(state: State, node: int, twin: int) -> None:
    """Give a twin the node's arcs, each to its target's `twin` if that has one.

    Arcs into entry nodes are left to redrawing, which draws only those that pay.
    """
    for index in range(state.counters[0].arcs):
        arc = state.arcs[index]
        if source_of(state, arc) == node:
            target = state.slots[arc].target + 0
            target = state.nodes[target].twin or target
            if target != entry_of(state, arc):
                set_arc(state, slot_of(state, twin, symbol_of(state, arc)), target)
    state.counters[0].work += state.counters[0].arcs >> 3
