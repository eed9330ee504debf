"""Maps going into the kernels."""

import math

from discovery.search.kernels.best_by_size import BestBySize
from discovery.search.kernels.jit import entry
from discovery.search.kernels.reference import by_reference
from discovery.search.kernels.structure import FIRST_NODE, NOWHERE, Structure
from discovery.search.kernels.tolerant.editing import close_move, set_arc, set_entry, touch_node
from discovery.search.kernels.tolerant.following import follow_all, follow_edits
from discovery.search.kernels.tolerant.joining import join_nodes
from discovery.search.kernels.tolerant.recording import offer
from discovery.search.kernels.tolerant.scoring import score_move
from discovery.search.kernels.tolerant.slots import slot_of
from discovery.search.kernels.tolerant.state import State


@entry
def load(state: State, best: BestBySize, rows: Structure, together: int) -> None:
    """Add rows to the current map: so many together, if it is cleared, and others one by one.

    Each map on the way is joined up, rid of what no case uses, and offered.
    """
    state, best = by_reference(state), by_reference(best)
    counters, first = state.counters[0], 0
    for after in range(together, len(rows) + 1):
        for row in range(first, after):
            source, symbol, target = rows[row, 0], rows[row, 1], rows[row, 2]
            if target >= FIRST_NODE:
                state.nodes[target].label = symbol
                counters.nodes = max(counters.nodes, target + 1)
                touch_node(state, target)
            if source == NOWHERE:
                set_entry(state, symbol, target)
            else:
                set_arc(state, slot_of(state, source, symbol), target)
        if 0 < together == after:
            follow_all(state)
        else:
            follow_edits(state, math.inf)
        join_nodes(state)
        score_move(state)
        offer(state, best)
        close_move(state, 1)
        first = after
