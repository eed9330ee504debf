"""A table of moves, and drawing one from it."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.jit import inlined, pasted
from discovery.search.kernels.random import uniform
from discovery.search.kernels.tree import Records


class Move(NamedTuple):
    """A way to edit a model.

    edit: a kernel that takes the state and a `MoveContext`, and says whether it found an edit.
    weight: its chance in a trial, against the other moves'.
    reshapes: whether it makes or needs split nodes.
    reach: it is always tried if it sends up to this many prefixes elsewhere, and with n times as
        many, once in n times. Only tolerant maps need this limit.
    """

    edit: Callable[[Any, Any], bool]
    weight: float
    reshapes: bool = False
    reach: float = math.inf


def shares_of(moves: Sequence[Move], weights: Mapping[Move, float]) -> NDArray[np.float64]:
    """Each move's chance, given relative weights for some of them."""
    shares = np.array([weights.get(move, 0.0) for move in moves], np.float64)
    return shares / float(shares.sum())


@inlined
def draw_move(counters: Records, shares: NDArray[np.float64]) -> int:
    """The index of a random move."""
    move, left = 0, uniform(counters)
    while move < len(shares) - 1 and left >= shares[move]:
        left -= shares[move]
        move += 1
    return move


def switch(moves: Sequence[Move], first: int = 0) -> Callable[[int, Any, Any], bool]:
    """A kernel that makes the move with an index from `first` on. Numba cannot index functions."""
    edit = moves[first].edit
    if first == len(moves) - 1:
        return pasted(lambda _, state, context: edit(state, context))
    later = switch(moves, first + 1)
    return pasted(
        lambda move, state, context: (
            edit(state, context) if move == first else later(move, state, context)
        )
    )
