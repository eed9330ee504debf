"""Recording a graph that is the best of its size."""

from discovery.search.kernels.best_by_size import BestBySize, add_row, begin_record
from discovery.search.kernels.jit import inlined, kernel
from discovery.search.kernels.strict.state import PROPOSED, State
from discovery.search.kernels.structure import RESOLUTION


@kernel
def offer(state: State, best: BestBySize) -> None:
    """Record the graph of the scored move if it is the best of its size."""
    score, counters = state.scores[PROPOSED], state.counters[0]
    if score.lacking or not score.fitting:
        return
    if not begin_record(best, score.size, score.bits, RESOLUTION * state.tree.no_model_bits):
        return
    for index in range(counters.arcs):
        _record_arc(state, best, state.arcs[index])
    for index in range(counters.touched_slots):
        if not state.slots[state.touched_slots[index]].count:
            _record_arc(state, best, state.touched_slots[index])


@inlined
def _record_arc(state: State, best: BestBySize, slot: int) -> None:
    size, shift, record = state.scores[PROPOSED].size, state.tree.shift, state.slots[slot]
    if record.count + record.change > 0:
        add_row(best, size, slot >> shift, slot & ((1 << shift) - 1), record.target)
