"""The moves. Each edits the graph and says whether it found something to do."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from discovery.kernels.editing import follow_edits, set_target
from discovery.kernels.jit import inlined, kernel
from discovery.kernels.moves.admitting import admit_variant
from discovery.kernels.moves.dropping import drop_arc, drop_node
from discovery.kernels.moves.redirecting import redirect
from discovery.kernels.moves.splitting import split_chain, split_node
from discovery.kernels.scoring import score_move, undo_move
from discovery.kernels.state import CURRENT, NOWHERE, State, uniform

ADMIT, DROP_ARC, DROP_NODE, SPLIT, SPLIT_CHAIN, REDIRECT, MERGE = range(7)

# What proposing a move costs, in the steps that measure effort.
_MOVE_WORK = 30


class Mix(NamedTuple):
    """Which moves to propose.

    shares: (7,) each move's chance, by the numbers above.
    split: whether an admitted variant may get new nodes for activities that have one.
    """

    shares: NDArray[np.float64]
    split: bool


def mix_of(weights: dict[int, float], *, split: bool) -> Mix:
    """The mix with these relative weights for some of the moves."""
    shares = np.array([weights.get(move, 0.0) for move in range(MERGE + 1)])
    return Mix(shares / shares.sum(), split)


@kernel
def propose(state: State, mix: Mix, price: float, room: int) -> bool:
    """Open a random move and score it; False, with no move open, if it came to nothing.

    `price` is the bits that one unit of size is worth, by which hopeless moves are given up early.
    `room` is the most that an admitted variant may add to the size.
    """
    counters, current = state.counters[0], state.scores[CURRENT]
    counters.work += _MOVE_WORK
    counters.moves += 1
    move, left = 0, uniform(state.counters)
    while move < MERGE and left >= mix.shares[move]:
        left -= mix.shares[move]
        move += 1
    if move == ADMIT or not counters.arcs:
        move, edited = ADMIT, admit_variant(state, room, mix.split)
    elif move == DROP_ARC:
        edited = drop_arc(state)
    elif move == DROP_NODE:
        edited = drop_node(state)
    elif move == SPLIT:
        edited = split_node(state, price)
    elif move == SPLIT_CHAIN:
        edited = split_chain(state)
    else:
        edited = redirect(state, move == MERGE)

    # A loss pays only if it frees much size, which is rare: give up on it at a random point.
    saving = max(current.saved_bits - current.path_bits, 1.0)
    max_loss = price * 4 / (uniform(state.counters) + 1e-3) * (current.saved_bits + 1) / saving
    edited = edited and follow_edits(state, max_loss)
    if edited and move >= SPLIT and _trim(state, price * current.fitting / saving):
        edited = follow_edits(state, math.inf)
    if edited:
        score_move(state)
    else:
        undo_move(state)
    return edited


@inlined
def _trim(state: State, break_even: float) -> bool:
    """Drop the arcs that the move leaves with too few traces to pay for them; say if any were."""
    least, trimmed = 1.5 * break_even * uniform(state.counters), False
    for index in range(state.counters[0].touched_slots):
        slot = state.slots[state.touched_slots[index]]
        weakened = slot.change < 0 or not slot.count
        if slot.target != NOWHERE and weakened and slot.count + slot.change < least:
            set_target(state, state.touched_slots[index], NOWHERE)
            trimmed = True
    return trimmed
