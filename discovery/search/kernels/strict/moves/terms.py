"""What every move is told, whether or not it needs it."""

from typing import NamedTuple


class Terms(NamedTuple):
    """price: the bits that one unit of size is worth, by which hopeless moves are given up early.

    room: the most that an admitted variant may add to the size.
    split: whether an admitted variant may get new nodes for activities that have one.
    patience: how long a move that lost waits to be scored again; see `memory`.
    """

    price: float
    room: int
    split: bool
    patience: float
