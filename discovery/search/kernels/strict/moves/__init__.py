"""The moves. Each edits the graph and says whether it found something to do."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.jit import inlined, kernel, pasted
from discovery.search.kernels.random import uniform
from discovery.search.kernels.strict.editing import follow_edits, set_target
from discovery.search.kernels.strict.memory import is_hopeless, key_of_edits, remember
from discovery.search.kernels.strict.moves.admitting import admit_variant
from discovery.search.kernels.strict.moves.dropping import drop_arc, drop_node
from discovery.search.kernels.strict.moves.redirecting import merge_twins, redirect_arc
from discovery.search.kernels.strict.moves.splitting import split_chain, split_node
from discovery.search.kernels.strict.moves.terms import Terms
from discovery.search.kernels.strict.scoring import score_move, undo_move
from discovery.search.kernels.strict.state import CURRENT, PROPOSED, State
from discovery.search.kernels.structure import NOWHERE

Edit = Callable[[State, Terms], bool]


class Move(NamedTuple):
    """A way to edit the graph.

    weight: its chance in a trial, against the other moves'.
    reshapes: whether it needs split nodes. Such a move sends traces down other arcs, so the arcs
        that it leaves nearly unused are dropped with it.
    """

    edit: Edit
    weight: float
    reshapes: bool = False


# A new move is a function in this folder and a line here. The moves that are dear to score get less
# weight, and those that the memory of moves mostly turns away get more.
MOVES = (
    ADMIT := Move(admit_variant, 0.6),
    DROP_ARC := Move(drop_arc, 1.5),
    DROP_NODE := Move(drop_node, 0.15),
    SPLIT := Move(split_node, 0.25, reshapes=True),
    SPLIT_CHAIN := Move(split_chain, 0.4, reshapes=True),
    REDIRECT := Move(redirect_arc, 1.8, reshapes=True),
    MERGE := Move(merge_twins, 0.15, reshapes=True),
)
_ADMIT = MOVES.index(ADMIT)
_RESHAPES = tuple(move.reshapes for move in MOVES)

# What proposing a move costs, in the steps that measure effort.
_MOVE_WORK = 30
# A move may lose traces worth `_LOSS_UNITS / (uniform + _LOSS_FLOOR)` units of size before it is
# given up: a loss pays only if it frees much size, which is rare but must stay possible.
_LOSS_UNITS, _LOSS_FLOOR = 4, 1e-3
# A move that was given up is remembered as if it had freed a node and an arc.
_USUAL_SHRINKAGE = -2
# Arcs are trimmed below a random share of this many times the traces that pay for one, so that
# those near break-even are tried both ways.
_TRIM_REACH = 1.5


class Mix(NamedTuple):
    """Which moves to propose.

    shares: (moves,) each move's chance, in the order of MOVES.
    split: whether an admitted variant may get new nodes for activities that have one.
    """

    shares: NDArray[np.float64]
    split: bool


def mix_of(weights: Mapping[Move, float], *, split: bool) -> Mix:
    """The mix with these relative weights for some of the moves."""
    shares = np.array([weights.get(move, 0.0) for move in MOVES])
    return Mix(shares / shares.sum(), split)


def _switch(first: int) -> Callable[[int, State, Terms], bool]:
    """A kernel that makes the move with an index from `first` on. Numba cannot index functions."""
    edit = MOVES[first].edit
    if first == len(MOVES) - 1:
        return pasted(lambda _, state, terms: edit(state, terms))
    later = _switch(first + 1)
    return pasted(
        lambda move, state, terms: (
            edit(state, terms) if move == first else later(move, state, terms)
        )
    )


_make_move = _switch(0)


@kernel
def propose(state: State, mix: Mix, terms: Terms) -> bool:
    """Open a random move and score it; False, with no move open, if it came to nothing."""
    counters, current = state.counters[0], state.scores[CURRENT]
    counters.work += _MOVE_WORK
    counters.moves += 1
    move, left, price = 0, uniform(state.counters), terms.price
    while move < len(mix.shares) - 1 and left >= mix.shares[move]:
        left -= mix.shares[move]
        move += 1
    if not counters.arcs:
        move = _ADMIT
    edited = _make_move(move, state, terms)
    key, began = key_of_edits(state) if edited else 0, counters.work
    if not edited or is_hopeless(state, key, price, terms.patience):
        undo_move(state)
        return False

    saving = max(current.saved_bits - current.path_bits, 1.0)
    worth = price * _LOSS_UNITS / (uniform(state.counters) + _LOSS_FLOOR)
    if not follow_edits(state, worth * (current.saved_bits + 1) / saving):
        remember(state, key, worth, _USUAL_SHRINKAGE, counters.work - began)
        undo_move(state)
        return False
    if _RESHAPES[move] and _trim(state, price * current.fitting / saving):
        follow_edits(state, math.inf)
    score_move(state)
    proposed = state.scores[PROPOSED]
    bits, size = proposed.bits - current.bits, proposed.size - current.size
    remember(state, key, bits, size, counters.work - began)
    return True


@inlined
def _trim(state: State, break_even: float) -> bool:
    """Drop the arcs that the move leaves with too few traces to pay for them; say if any were."""
    least, trimmed = _TRIM_REACH * break_even * uniform(state.counters), False
    for index in range(state.counters[0].touched_slots):
        slot = state.slots[state.touched_slots[index]]
        weakened = slot.change < 0 or not slot.count
        if slot.target != NOWHERE and weakened and slot.count + slot.change < least:
            set_target(state, state.touched_slots[index], NOWHERE)
            trimmed = True
    return trimmed
