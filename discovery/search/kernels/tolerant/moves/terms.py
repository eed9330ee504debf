"""What a move is told of the run that it is part of."""

from typing import NamedTuple


class Terms(NamedTuple):
    """The terms of one move.

    price: the bits for the whole log that one unit of size is worth.
    most: how many prefixes this move may send elsewhere.
    """

    price: float
    most: float
