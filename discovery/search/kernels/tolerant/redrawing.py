"""Completing a move: the arcs around it are chosen anew, given the size penalty.

An arc into an entry node changes no case's walk, so drawing or erasing one needs no following.
"""

import math

from discovery.search.kernels.jit import inlined, pasted
from discovery.search.kernels.random import uniform
from discovery.search.kernels.structure import NOWHERE
from discovery.search.kernels.tolerant.editing import set_arc
from discovery.search.kernels.tolerant.following import follow_edits
from discovery.search.kernels.tolerant.joining import erase_unless_needed, join_nodes
from discovery.search.kernels.tolerant.scoring import arc_gain, score_move
from discovery.search.kernels.tolerant.slots import entry_of, source_of
from discovery.search.kernels.tolerant.state import State

# An arc into a copy is trimmed below a random share of this many times its penalty. It may be worth
# more than it gains at its own node, so those near break-even are tried both ways.
_TRIM_REACH = 2.0


@pasted
def complete_move(state: State, penalty: float, most: float, hope: float) -> bool:
    """Follow the open move's edits, redraw, and score it. The map is then a valid one.

    Returns False, and the move must be undone, if that means following over `most` prefixes, or
    if bits + penalty × size is sure to rise by more than `hope`.
    """
    counters, trimmed = state.counters[0], False
    while True:
        if not follow_edits(state, math.inf if trimmed else most):
            return False
        _draw_paying_arcs(state, penalty)
        score_move(state)
        loss = counters.new_bits - counters.bits + penalty * (counters.new_size - counters.size)
        if loss - _unpaid(state, penalty) > hope:
            return False
        if trimmed or not _trim(state, penalty * _TRIM_REACH * uniform(state.counters)):
            break
        trimmed = True
    join_nodes(state)
    _erase_unpaid_arcs(state, penalty)
    score_move(state)
    return True


@inlined
def _may_erase(state: State, slot: int) -> bool:
    return bool(state.slots[slot].target != NOWHERE and slot != state.counters[0].pinned)


@pasted
def _draw_paying_arcs(state: State, penalty: float) -> None:
    """An arc pays more once a busier one is drawn beside it, so this goes on until none does."""
    counters, symbols, arcs = state.counters[0], state.tree.end + 1, -1
    # No step saves more than naming its symbol costs.
    least = penalty / max(state.log2[symbols], 1.0)
    while arcs != counters.arcs:
        arcs = counters.arcs
        for index in range(counters.touched_slots):
            slot = state.touched_slots[index]
            record, node = state.slots[slot], state.nodes[source_of(state, slot)]
            if record.count <= least or record.target != NOWHERE or slot == counters.pinned:
                continue
            above_average = record.count >= node.other / (symbols - node.degree)
            if above_average and entry_of(state, slot) and arc_gain(state, slot) > penalty:
                set_arc(state, slot, entry_of(state, slot))


@pasted
def _unpaid(state: State, penalty: float) -> float:
    """What erasing every touched arc that does not pay would save, if nothing needed them."""
    saving = 0.0
    for index in range(state.counters[0].touched_slots):
        if _may_erase(state, state.touched_slots[index]):
            saving += max(penalty - arc_gain(state, state.touched_slots[index]), 0.0)
    return saving


@pasted
def _trim(state: State, least_gain: float) -> bool:
    """Erase the arcs into copies that the move made or halved, and that gain little; say if any."""
    for index in range(state.counters[0].touched_slots):
        slot = state.touched_slots[index]
        record = state.slots[slot]
        into_copy = _may_erase(state, slot) and record.target != entry_of(state, slot)
        weakened = not record.old_count or 2 * record.count <= record.old_count
        if into_copy and weakened and arc_gain(state, slot) < least_gain:
            set_arc(state, slot, NOWHERE)
    return bool(state.counters[0].rerouted)


@pasted
def _erase_unpaid_arcs(state: State, penalty: float) -> None:
    for index in range(state.counters[0].touched_slots):
        slot = state.touched_slots[index]
        into_entry = _may_erase(state, slot) and state.slots[slot].target == entry_of(state, slot)
        if into_entry and arc_gain(state, slot) < penalty:
            erase_unless_needed(state, slot)
