"""Reading the table of slots, and bit sets."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from discovery.search.kernels.jit import inlined
from discovery.search.kernels.structure import NOWHERE
from discovery.search.kernels.tolerant.state import State

ONE = np.uint64(1)


@inlined
def slot_of(state: State, node: int, symbol: int) -> int:
    """The slot of a symbol that is read at a node."""
    return node << state.tree.shift | symbol


@inlined
def source_of(state: State, slot: int) -> int:
    """The node that a slot belongs to."""
    return slot >> state.tree.shift


@inlined
def symbol_of(state: State, slot: int) -> int:
    """The symbol that a slot reads."""
    return slot & ((1 << state.tree.shift) - 1)


@inlined
def entry_of(state: State, slot: int) -> int:
    """The entry node of a slot's symbol; NOWHERE if that is hidden."""
    return int(state.entries[slot & ((1 << state.tree.shift) - 1)])


@inlined
def destination(state: State, node: int, symbol: int) -> int:
    """Where a case at this node is after the symbol, be it by an arc or by a detour."""
    target = np.int64(state.slots[node << state.tree.shift | symbol].target)
    if target == NOWHERE:
        target = state.entries[symbol]
    return node if target == NOWHERE else int(target)


@inlined
def bit(index: int) -> np.uint64:
    """The mask of an index within its word, `index >> 6`, of a bit set."""
    return ONE << np.uint64(index & 63)


@inlined
def lowest_bit(word: np.uint64) -> int:
    """The index of a word's lowest set bit."""
    return int(np.int64(trailing_zeros(word)))
