"""Graphs going into and out of the kernels, and the best one that a kernel saw at each size."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from discovery.kernels.editing import follow_edits, set_target, touch_node
from discovery.kernels.jit import entry, inlined, kernel
from discovery.kernels.scoring import keep_move, score_move
from discovery.kernels.state import CURRENT, FIRST_NODE, NOWHERE, PROPOSED, State

# A graph without its frequencies: (arcs, 3) rows of source node, symbol and target node.
Structure = NDArray[np.int16]

# Incremental scores carry rounding errors; a gain counts if it is this share of the log's bits.
RESOLUTION = 1e-11


class Shelf(NamedTuple):
    """The best graph at each size up to the budget.

    bits: (budget + 1,) the bits for the whole log that a graph of each size has to beat.
    lengths: (budget + 1,) the arcs in the graph that beat it; 0 if none did.
    rows: Structure rows; those of size s begin at row s·(s − 1) / 2.
    """

    bits: NDArray[np.float64]
    lengths: NDArray[np.int64]
    rows: Structure


def new_shelf(budget: int) -> Shelf:
    """An empty shelf."""
    return Shelf(
        np.full(budget + 1, math.inf),
        np.zeros(budget + 1, np.int64),
        np.zeros((budget * (budget + 1) // 2, 3), np.int16),
    )


def shelved(shelf: Shelf, size: int) -> Structure:
    """A copy of the graph that is shelved at this size."""
    first = size * (size - 1) // 2
    return shelf.rows[first : first + shelf.lengths[size]].copy()


@kernel
def offer(state: State, shelf: Shelf) -> None:
    """Shelve the graph of the scored move if it is the best of its size."""
    score, counters = state.scores[PROPOSED], state.counters[0]
    if score.lacking or not score.fitting or score.size >= len(shelf.bits):
        return
    if score.bits >= shelf.bits[score.size] - RESOLUTION * state.tree.no_model_bits:
        return
    shelf.bits[score.size], shelf.lengths[score.size] = score.bits, 0
    for index in range(counters.arcs):
        _shelve_arc(state, shelf, state.arcs[index])
    for index in range(counters.touched_slots):
        if not state.slots[state.touched_slots[index]].count:
            _shelve_arc(state, shelf, state.touched_slots[index])


@inlined
def _shelve_arc(state: State, shelf: Shelf, slot: int) -> None:
    size, shift = state.scores[PROPOSED].size, state.tree.shift
    if state.slots[slot].count + state.slots[slot].change > 0:
        row = size * (size - 1) // 2 + shelf.lengths[size]
        shelf.rows[row, 0] = slot >> shift
        shelf.rows[row, 1] = slot & ((1 << shift) - 1)
        shelf.rows[row, 2] = state.slots[slot].target
        shelf.lengths[size] += 1


@entry
def load(state: State, shelf: Shelf, graph: Structure, afresh: bool) -> None:
    """Add these arcs to the current graph and offer the result.

    With `afresh` they replace it, and nothing of it has any effect on what follows.
    """
    counters, score = state.counters[0], state.scores[CURRENT]
    if afresh:
        for index in range(counters.arcs):
            set_target(state, state.arcs[index], NOWHERE)
        _settle(state)
        keep_move(state)
        score.size, score.path_bits, score.saved_bits = 2, 0.0, 0.0
        counters.nodes = FIRST_NODE
    for row in range(len(graph)):
        target = graph[row, 2]
        set_target(state, graph[row, 0] << state.tree.shift | graph[row, 1], target)
        if target >= FIRST_NODE:
            state.nodes[target].label = graph[row, 1]
            counters.nodes = max(counters.nodes, target + 1)
            touch_node(state, target)
    _settle(state)
    offer(state, shelf)
    keep_move(state)


@kernel
def _settle(state: State) -> None:
    follow_edits(state, math.inf)
    score_move(state)
