"""Admitting a variant: adding all the arcs that it lacks, since one alone often gains nothing."""

from discovery.search.kernels.jit import inlined, kernel
from discovery.search.kernels.random import below, uniform
from discovery.search.kernels.strict.editing import new_node, set_target
from discovery.search.kernels.strict.moves.choosing import node_labelled
from discovery.search.kernels.strict.moves.context import MoveContext
from discovery.search.kernels.strict.state import State
from discovery.search.kernels.structure import END, NOWHERE, START

# New nodes cost size, so few admissions try them; those that do toss a coin at each missing arc.
_FRESH_NODE_CHANCE = 0.1


@kernel
def admit_variant(state: State, context: MoveContext) -> bool:
    """Admit a variant that does not fit, if that adds at most `context.room` to the size."""
    tree, room = state.tree, context.room
    chosen = _unfit_variant(state)
    if chosen < 0:
        return False
    variant, node = tree.variants[chosen], START
    fresh = context.split and uniform(state.counters) < _FRESH_NODE_CHANCE
    for position in range(variant.first, variant.last + 1):
        symbol = tree.symbols[position]
        slot = node << tree.shift | symbol
        node = state.slots[slot].target
        state.counters[0].work += position & 1
        if node != NOWHERE:
            continue
        if symbol == tree.end:
            node = END
        elif not fresh or uniform(state.counters) < 0.5:
            node = _best_node(state, position)
        if node == NOWHERE:
            node, room = new_node(state, symbol), room - 1
        room -= 1
        if node == NOWHERE or room < 0:
            return False
        set_target(state, slot, node)
    return True


@inlined
def _unfit_variant(state: State) -> int:
    """A variant that does not fit, frequent ones (which come first) more often; -1 if none."""
    variants = state.tree.variants
    first = int(len(variants) * uniform(state.counters) ** 2)
    for step in range(len(variants)):
        # Where most variants fit, a scan finds one sooner than further draws.
        variant = (first + step) % len(variants) if step != 1 else below(state.counters, first + 1)
        if not state.prefixes[variants[variant].leaf].weight:
            state.counters[0].work += step
            return variant
    state.counters[0].work += len(variants)
    return -1


@inlined
def _best_node(state: State, position: int) -> int:
    """Of a few nodes for the symbol here, the one from which the variant goes on furthest."""
    tree, symbol = state.tree, state.tree.symbols[position]
    best, furthest = NOWHERE, -1
    for _ in range(max(1, min(2 * state.symbols[symbol].nodes - 1, 4))):
        candidate = node_labelled(state, symbol, NOWHERE)
        node, reached = candidate, position
        while node > END:
            reached += 1
            node = state.slots[node << tree.shift | tree.symbols[reached]].target
        reached += node == END
        if reached > furthest:
            best, furthest = candidate, reached
    return best
