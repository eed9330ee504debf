"""Sending arcs to a twin of their target: one arc, or all of them, which merges the twins."""

from discovery.search.kernels.jit import inlined, kernel
from discovery.search.kernels.random import uniform
from discovery.search.kernels.strict.editing import set_target
from discovery.search.kernels.strict.moves.choosing import any_arc, node_labelled, rare_arc
from discovery.search.kernels.strict.moves.context import MoveContext
from discovery.search.kernels.strict.state import State
from discovery.search.kernels.structure import FIRST_NODE, NOWHERE

# Completing a twin stops after this many pairs of nodes, which bounds the cost of one move.
_MAX_PAIRS = 16
# Rare arcs are cheap to move, but busy ones decide the bits, so most draws are among all arcs.
_RARE_CHANCE = 0.3
# A merge that folds the successors undoes a chain split; one that does not, a single split.
_FOLD_CHANCE = 0.4


@inlined
def redirect_arc(state: State, _: MoveContext) -> bool:
    """Send an arc to a twin of its target."""
    return _redirect(state, False)


@inlined
def merge_twins(state: State, _: MoveContext) -> bool:
    """Send all the arcs into a node to a twin of it."""
    return _redirect(state, True)


@kernel
def _redirect(state: State, merge: bool) -> bool:
    slot = rare_arc(state) if uniform(state.counters) < _RARE_CHANCE else any_arc(state)
    node = state.slots[slot].target
    if node < FIRST_NODE or state.symbols[state.nodes[node].label].nodes < 2:
        return False
    twin = node_labelled(state, state.nodes[node].label, node)
    if merge:
        _send_all(state, node, twin)
    else:
        set_target(state, slot, twin)
    _complete(state, node, twin, merge and uniform(state.counters) < _FOLD_CHANCE)
    return True


@kernel
def _send_all(state: State, node: int, twin: int) -> None:
    for index in range(state.counters[0].arcs):
        if state.slots[state.arcs[index]].target == node:
            set_target(state, state.arcs[index], twin)
    state.counters[0].work += state.counters[0].arcs >> 3


@inlined
def _complete(state: State, node: int, twin: int, fold: bool) -> None:
    """Give the twin the arcs that the node has and it lacks, and so on for their successors.

    With `fold`, successors that only the node led to are merged as well.
    """
    tree, slots, pairs = state.tree, state.slots, state.scratch
    pairs[0, 0], pairs[1, 0] = node, twin
    done, count = 0, 1
    while done < count:
        old_row, new_row = pairs[0, done] << tree.shift, pairs[1, done] << tree.shift
        done += 1
        state.counters[0].work += tree.end >> 2
        for symbol in range(tree.end + 1):
            old, new = slots[old_row | symbol].target, slots[new_row | symbol].target
            if not old or old == new:
                continue
            if new == NOWHERE:
                set_target(state, new_row | symbol, old)
            elif count < min(_MAX_PAIRS, pairs.shape[1]) and not state.nodes[old].partner:
                state.nodes[old].partner = new
                pairs[0, count], pairs[1, count] = old, new
                count += 1
                if fold and not state.nodes[new].partner:
                    _send_all(state, old, new)
    for index in range(count):
        state.nodes[pairs[0, index]].partner = 0
