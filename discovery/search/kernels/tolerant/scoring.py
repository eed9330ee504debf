"""The bits of a map, for the whole log.

A node with t steps, of which o are detours, and with d arcs whose counts are c, costs
t·log₂t − Σ c·log₂c − o·log₂o + o·log₂(symbols − d).
"""

import math

from discovery.search.kernels.jit import inlined, kernel
from discovery.search.kernels.structure import NOWHERE
from discovery.search.kernels.tolerant.slots import source_of
from discovery.search.kernels.tolerant.state import State


@inlined
def xlogx(state: State, count: int) -> float:
    """count · log₂ count, and 0 for 0."""
    return float(state.xlogx[count]) if count < len(state.xlogx) else count * math.log2(count)


@inlined
def _detour_bits(state: State, other: int, degree: int) -> float:
    return other * float(state.log2[state.tree.end + 1 - degree]) - xlogx(state, other)


@kernel
def arc_gain(state: State, slot: int) -> float:
    """The bits that a slot's steps save as an arc, against a detour to the same node."""
    record, node = state.slots[slot], state.nodes[source_of(state, slot)]
    other, degree = node.other, node.degree
    if record.target != NOWHERE:
        other, degree = other + record.count, degree - 1
    with_arc = _detour_bits(state, other - record.count, degree + 1) - xlogx(state, record.count)
    return _detour_bits(state, other, degree) - with_arc


@kernel
def score_move(state: State) -> None:
    """Set the new size and bits from what the open move has touched."""
    counters, change = state.counters[0], 0.0
    for index in range(counters.touched_nodes):
        node = state.nodes[state.touched_nodes[index]]
        node.new_bits = xlogx(state, node.total) + _detour_bits(state, node.other, node.degree)
        change += node.new_bits - node.bits
    for index in range(counters.touched_slots):
        slot = state.slots[state.touched_slots[index]]
        if slot.old_target != NOWHERE:
            change += xlogx(state, slot.old_count)
        if slot.target != NOWHERE:
            change -= xlogx(state, slot.count)
    counters.new_bits = counters.bits + change
    # No step is made from the end node, so it is not among the visited ones.
    counters.new_size = counters.visited + 1 + counters.arcs
