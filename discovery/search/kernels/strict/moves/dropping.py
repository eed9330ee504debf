"""Dropping an arc or a node, and with it the traces that use it."""

from discovery.search.kernels.jit import inlined
from discovery.search.kernels.strict.editing import set_target
from discovery.search.kernels.strict.moves.choosing import rare_arc
from discovery.search.kernels.strict.moves.context import MoveContext
from discovery.search.kernels.strict.state import State
from discovery.search.kernels.structure import FIRST_NODE, NOWHERE


@inlined
def drop_arc(state: State, _: MoveContext) -> bool:
    """Drop one arc."""
    set_target(state, rare_arc(state), NOWHERE)
    return True


@inlined
def drop_node(state: State, _: MoveContext) -> bool:
    """Drop every arc into one node."""
    node = state.slots[rare_arc(state)].target
    if node < FIRST_NODE:
        return False
    for index in range(state.counters[0].arcs):
        if state.slots[state.arcs[index]].target == node:
            set_target(state, state.arcs[index], NOWHERE)
    return True
