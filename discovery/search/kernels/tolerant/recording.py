"""Recording a map that is the best of its size."""

from discovery.search.kernels.best_by_size import BestBySize, add_row, begin_record
from discovery.search.kernels.jit import kernel
from discovery.search.kernels.structure import FIRST_NODE, NOWHERE
from discovery.search.kernels.tolerant.slots import source_of, symbol_of
from discovery.search.kernels.tolerant.state import State


@kernel
def offer(state: State, best: BestBySize) -> None:
    """Record the map of the completed move if it is the best of its size."""
    counters, size = state.counters[0], state.counters[0].new_size
    if not begin_record(best, size, counters.new_bits, state.tree.resolution):
        return
    for node in range(FIRST_NODE, counters.nodes):
        label = state.nodes[node].label
        if state.nodes[node].total and state.entries[label] == node:
            add_row(best, size, NOWHERE, label, node)
    for index in range(counters.arcs):
        slot = state.arcs[index]
        source, symbol = source_of(state, slot), symbol_of(state, slot)
        add_row(best, size, source, symbol, state.slots[slot].target)
