"""The moves. Each edits the map and says whether it found something to do."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.jit import pasted
from discovery.search.kernels.moves import Move, draw_move, shares_of, switch
from discovery.search.kernels.random import uniform
from discovery.search.kernels.tolerant.moves.chaining import split_chain
from discovery.search.kernels.tolerant.moves.context import MoveContext
from discovery.search.kernels.tolerant.moves.drawing import draw_arc, erase_arc
from discovery.search.kernels.tolerant.moves.redirecting import merge_twins, move_entry, redirect
from discovery.search.kernels.tolerant.moves.showing import hide_activity, show_activity
from discovery.search.kernels.tolerant.moves.splitting import split_node
from discovery.search.kernels.tolerant.redrawing import complete_move
from discovery.search.kernels.tolerant.state import State

# A new move is a function in this folder and a line here. Without a limit to their reach, moves of
# a few busy arcs would take all the effort. Those that look ahead before they edit can afford most.
MOVES = (
    Move(move_entry, 0.4, reshapes=True, reach=600.0),
    Move(merge_twins, 1.0, reshapes=True, reach=1500.0),
    Move(redirect, 3.0, reshapes=True, reach=1000.0),
    Move(split_chain, 1.0, reshapes=True, reach=1000.0),
    Move(split_node, 1.0, reshapes=True, reach=3000.0),
    Move(hide_activity, 0.6, reach=600.0),
    Move(show_activity, 0.45, reach=1500.0),
    Move(erase_arc, 2.5, reach=300.0),
    Move(draw_arc, 2.5, reach=1.0),
)

# What proposing a move costs, in the steps that measure effort.
_MOVE_WORK = 40


class Mix(NamedTuple):
    """Each move's chance and reach, in the order of MOVES."""

    shares: NDArray[np.float64]
    reach: NDArray[np.float64]


def mix_of(weights: Mapping[Move, float]) -> Mix:
    """The mix with these relative weights for some of the moves."""
    return Mix(shares_of(MOVES, weights), np.array([move.reach for move in MOVES]))


_make_move = switch(MOVES)


@pasted
def propose(state: State, mix: Mix, penalty: float, hope: float) -> bool:
    """Open a random move and complete it; False if it came to nothing, and must be undone."""
    state.counters[0].work += _MOVE_WORK
    move = draw_move(state.counters, mix.shares)
    most = mix.reach[move] / (1.0 - uniform(state.counters))
    if not _make_move(move, state, MoveContext(penalty, most)):
        return False
    return complete_move(state, penalty, most, hope)
