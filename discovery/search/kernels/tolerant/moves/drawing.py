"""Drawing and erasing one arc. Redrawing then erases what that made needless, or mends the gap."""

from discovery.search.kernels.jit import kernel
from discovery.search.kernels.random import uniform
from discovery.search.kernels.structure import NOWHERE
from discovery.search.kernels.tolerant.editing import set_arc, touch_slot
from discovery.search.kernels.tolerant.moves.choosing import any_arc, any_detour
from discovery.search.kernels.tolerant.moves.context import MoveContext
from discovery.search.kernels.tolerant.scoring import arc_gain
from discovery.search.kernels.tolerant.slots import entry_of, source_of
from discovery.search.kernels.tolerant.state import NO_SLOT, State

# Erasing is always tried on an arc that gains up to this many penalties, and on others less often.
_LIKELY_GAIN = 1.0


@kernel
def draw_arc(state: State, context: MoveContext) -> bool:
    """Draw a detour, and call into question the other arcs from its source and to its target."""
    counters, slot = state.counters[0], any_detour(state)
    if slot == NO_SLOT:
        return False
    source, target = source_of(state, slot), entry_of(state, slot)
    for index in range(counters.arcs):
        rival = state.arcs[index]
        if source_of(state, rival) == source or state.slots[rival].target == target:
            touch_slot(state, rival)
    counters.work += counters.arcs >> 2
    counters.pinned = slot
    set_arc(state, slot, target)
    return True


@kernel
def erase_arc(state: State, context: MoveContext) -> bool:
    """Turn an arc into a detour."""
    slot = any_arc(state)
    if arc_gain(state, slot) * uniform(state.counters) > _LIKELY_GAIN * context.size_penalty:
        return False
    state.counters[0].pinned = slot
    set_arc(state, slot, NOWHERE)
    return True
