"""The moves. Each edits the graph and says whether it found something to do."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.jit import inlined, kernel
from discovery.search.kernels.moves import Move, draw_move, shares_of, switch
from discovery.search.kernels.random import uniform
from discovery.search.kernels.strict.editing import follow_edits, set_target
from discovery.search.kernels.strict.move_cache import is_hopeless, key_of_edits, remember
from discovery.search.kernels.strict.moves.admitting import admit_variant
from discovery.search.kernels.strict.moves.context import MoveContext
from discovery.search.kernels.strict.moves.dropping import drop_arc, drop_node
from discovery.search.kernels.strict.moves.redirecting import merge_twins, redirect_arc
from discovery.search.kernels.strict.moves.splitting import split_chain, split_node
from discovery.search.kernels.strict.scoring import score_move, undo_move
from discovery.search.kernels.strict.state import CURRENT, PROPOSED, State
from discovery.search.kernels.structure import NOWHERE

# A new move is a function in this folder and a line here. The moves that are dear to score get less
# weight, and those that the move cache mostly turns away get more.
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
    patience: how long a move that lost waits to be scored again; see `move_cache`.
    """

    shares: NDArray[np.float64]
    split: bool
    patience: float = 3000.0


def mix_of(weights: Mapping[Move, float], *, split: bool) -> Mix:
    """The mix with these relative weights for some of the moves."""
    return Mix(shares_of(MOVES, weights), split)


_make_move = switch(MOVES)


@kernel
def propose(state: State, mix: Mix, context: MoveContext) -> bool:
    """Open a random move and score it; False, with no move open, if it came to nothing."""
    counters, current = state.counters[0], state.scores[CURRENT]
    counters.work += _MOVE_WORK
    counters.moves += 1
    move, penalty = draw_move(state.counters, mix.shares), context.size_penalty
    if not counters.arcs:
        move = _ADMIT
    edited = _make_move(move, state, context)
    key, began = key_of_edits(state) if edited else 0, counters.work
    if not edited or is_hopeless(state, key, penalty, context.patience):
        undo_move(state)
        return False

    saving = max(current.saved_bits - current.path_bits, 1.0)
    worth = penalty * _LOSS_UNITS / (uniform(state.counters) + _LOSS_FLOOR)
    if not follow_edits(state, worth * (current.saved_bits + 1) / saving):
        remember(state, key, worth, _USUAL_SHRINKAGE, counters.work - began)
        undo_move(state)
        return False
    # Such a move sends traces down other arcs, so those that it leaves nearly unused go with it.
    if _RESHAPES[move] and _trim(state, penalty * current.fitting / saving):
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
