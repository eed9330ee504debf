"""What a move is told of the run that it is part of."""

from typing import NamedTuple


class MoveContext(NamedTuple):
    """What one move may count on.

    size_penalty: the bits for the whole log that one unit of size is worth.
    most: how many prefixes this move may send elsewhere.
    """

    size_penalty: float
    most: float
