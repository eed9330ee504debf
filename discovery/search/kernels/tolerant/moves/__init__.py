"""The moves. Each edits the map and says whether it found something to do."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.jit import pasted
from discovery.search.kernels.random import uniform
from discovery.search.kernels.tolerant.moves.chaining import split_chain
from discovery.search.kernels.tolerant.moves.drawing import draw_arc, erase_arc
from discovery.search.kernels.tolerant.moves.redirecting import merge_twins, move_entry, redirect
from discovery.search.kernels.tolerant.moves.showing import hide_activity, show_activity
from discovery.search.kernels.tolerant.moves.splitting import split_node
from discovery.search.kernels.tolerant.moves.terms import Terms
from discovery.search.kernels.tolerant.redrawing import complete_move
from discovery.search.kernels.tolerant.state import State


class Move(NamedTuple):
    """A way to edit the map.

    weight: its chance in a trial, against the other moves'.
    patience: it is always tried if it sends up to this many prefixes elsewhere, and with n times
        as many, once in n times. A few busy arcs would otherwise take all the effort.
    reshapes: whether it makes or needs split nodes.
    """

    edit: Callable[[State, Terms], bool]
    weight: float
    patience: float
    reshapes: bool = False


# A new move is a function in this folder and a line here. Weights and patience follow what a move
# gains for its work: those that look ahead before they edit can afford the busiest arcs.
MOVES = (
    Move(draw_arc, 2.5, 1.0),
    Move(erase_arc, 2.5, 300.0),
    Move(show_activity, 0.45, 1500.0),
    Move(hide_activity, 0.6, 600.0),
    Move(split_node, 1.0, 3000.0, reshapes=True),
    Move(split_chain, 1.0, 1000.0, reshapes=True),
    Move(redirect, 3.0, 1000.0, reshapes=True),
    Move(merge_twins, 1.0, 1500.0, reshapes=True),
    Move(move_entry, 0.4, 600.0, reshapes=True),
)

# What proposing a move costs, in the steps that measure effort.
_MOVE_WORK = 40


class Mix(NamedTuple):
    """Each move's chance and patience, in the order of MOVES."""

    shares: NDArray[np.float64]
    patience: NDArray[np.float64]


def mix_of(weights: Mapping[Move, float]) -> Mix:
    """The mix with these relative weights for some of the moves."""
    shares = np.array([weights.get(move, 0.0) for move in MOVES])
    return Mix(shares / shares.sum(), np.array([move.patience for move in MOVES]))


def _switch(index: int) -> Callable[[int, State, Terms], bool]:
    """A kernel that makes a move with an index up to this one. Numba cannot index functions."""
    edit = MOVES[index].edit
    if not index:
        return pasted(lambda _, state, terms: edit(state, terms))
    earlier = _switch(index - 1)
    return pasted(
        lambda move, state, terms: (
            edit(state, terms) if move == index else earlier(move, state, terms)
        )
    )


_make_move = _switch(len(MOVES) - 1)


@pasted
def propose(state: State, mix: Mix, price: float, hope: float) -> bool:
    """Open a random move and complete it; False if it came to nothing, and must be undone."""
    state.counters[0].work += _MOVE_WORK
    move, left = len(mix.shares) - 1, uniform(state.counters)
    while move > 0 and left >= mix.shares[move]:
        left -= mix.shares[move]
        move -= 1
    most = mix.patience[move] / (1.0 - uniform(state.counters))
    if not _make_move(move, state, Terms(price, most)):
        return False
    return complete_move(state, price, most, hope)
