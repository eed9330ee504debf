"""What every move is told, whether or not it needs it."""

from typing import NamedTuple


class MoveContext(NamedTuple):
    """size_penalty: the bits for the whole log that one unit of size is worth.

    room: the most that an admitted variant may add to the size.
    split: whether an admitted variant may get new nodes for activities that have one.
    patience: how long a move that lost waits to be scored again; see `move_cache`.
    """

    size_penalty: float
    room: int
    split: bool
    patience: float
