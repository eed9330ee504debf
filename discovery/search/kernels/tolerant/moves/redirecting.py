"""Sending cases to a twin: another node of the same activity."""

from discovery.search.kernels.jit import inlined, kernel
from discovery.search.kernels.random import below
from discovery.search.kernels.structure import END, FIRST_NODE, NOWHERE, START
from discovery.search.kernels.tolerant.editing import set_arc, set_entry
from discovery.search.kernels.tolerant.moves.choosing import any_node, any_way_in, luck
from discovery.search.kernels.tolerant.moves.context import MoveContext
from discovery.search.kernels.tolerant.moves.tallying import tally_after, tally_node
from discovery.search.kernels.tolerant.scoring import xlogx
from discovery.search.kernels.tolerant.slots import destination, slot_of, source_of, symbol_of
from discovery.search.kernels.tolerant.state import FREE, NO_SLOT, State

# The next step is not all that matters, so each twin gets a random bonus of some penalties. With
# these means, a twin that looks somewhat worse is still tried, and a merge may cost what it frees.
_REDIRECT_BONUS, _MERGE_BONUS = 1.0, 3.0


@kernel
def redirect(state: State, context: MoveContext) -> bool:
    """Lead an arc or a detour to the twin that best foretells what its cases do next."""
    slot = any_way_in(state)
    if slot == NO_SLOT:
        return False
    node = destination(state, source_of(state, slot), symbol_of(state, slot))
    if not _has_twin(state, node) or not tally_after(state, slot, 0, context.most):
        return False
    twin = _likeliest_twin(state, node, context.size_penalty, _REDIRECT_BONUS)
    if twin == NOWHERE:
        return False
    set_arc(state, slot, twin)
    return True


@kernel
def merge_twins(state: State, context: MoveContext) -> bool:
    """Send all of a node's cases to the twin that is most like it."""
    node = any_node(state)
    if not _has_twin(state, node):
        return False
    tally_node(state, node, 0)
    twin, label = (
        _likeliest_twin(state, node, context.size_penalty, _MERGE_BONUS),
        state.nodes[node].label,
    )
    if twin == NOWHERE:
        return False
    # Where both have an arc for a symbol, the busier one's target is the likelier to stay.
    for target in range(END, state.counters[0].nodes):
        symbol = state.nodes[target].label
        if symbol != FREE and state.slots[slot_of(state, node, symbol)].target == target:
            own = state.slots[slot_of(state, node, symbol)].count
            twins = state.slots[slot_of(state, twin, symbol)].count
            if below(state.counters, own + twins) < own:
                set_arc(state, slot_of(state, twin, symbol), target)
    if state.entries[label] == node:
        set_entry(state, label, twin)
    for source in range(START, state.counters[0].nodes):
        if state.slots[slot_of(state, source, label)].target == node:
            set_arc(state, slot_of(state, source, label), twin)
    return True


@kernel
def move_entry(state: State, context: MoveContext) -> bool:
    """Let an activity's detours land at another of its nodes."""
    node = any_node(state)
    label = state.nodes[node].label
    if node == NOWHERE or state.entries[label] == node:
        return False
    set_entry(state, label, node)
    # The arcs into it no longer steer cases, so redrawing may erase them.
    for source in range(START, state.counters[0].nodes):
        if state.slots[slot_of(state, source, label)].target == node:
            set_arc(state, slot_of(state, source, label), node)
    return True


@inlined
def _has_twin(state: State, node: int) -> bool:
    twins = 0
    for other in range(FIRST_NODE, state.counters[0].nodes):
        twins += state.nodes[other].label == state.nodes[node].label
    return node != NOWHERE and twins > 1


@kernel
def _likeliest_twin(state: State, node: int, penalty: float, bonus: float) -> int:
    """The twin at which the steps in `tallies[0]` cost least; NOWHERE if they had better stay."""
    best, least = NOWHERE, _cost_at(state, node, 0, penalty)
    for twin in range(FIRST_NODE, state.counters[0].nodes):
        if twin != node and state.nodes[twin].label == state.nodes[node].label:
            cost = _cost_at(state, twin, 1, penalty) - luck(state, bonus * penalty)
            if cost < least:
                best, least = twin, cost
    return best


@kernel
def _cost_at(state: State, node: int, arriving: int, penalty: float) -> float:
    """About what the shown steps in `tallies[0]` add to a node, where they are or are arriving."""
    tally, cost, steps = state.tallies[0], 0.0, state.tallies[0, NOWHERE]
    for column in range(END, state.counters[0].nodes):
        if tally[column]:
            slot = state.slots[slot_of(state, node, state.nodes[column].label)]
            others = slot.count - (0 if arriving else tally[column])
            cost -= xlogx(state, others + tally[column]) - xlogx(state, others)
            if slot.target == NOWHERE or not others:
                cost += min(penalty, tally[column] * state.log2[state.tree.end])
            steps += tally[column]
    state.counters[0].work += state.counters[0].nodes >> 2
    others = state.nodes[node].total - (0 if arriving else steps)
    return cost + xlogx(state, others + steps) - xlogx(state, others)
