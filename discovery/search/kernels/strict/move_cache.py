"""Remembering what moves came to, so that a bad one is not scored again and again.

Most moves are refused, and a graph has only some hundreds, of which the worst tend to be the
dearest to score. Skipping one never makes a score wrong.
"""

import math

import numpy as np

from discovery.search.kernels.jit import kernel
from discovery.search.kernels.strict.state import CACHED_MOVES, State

# Odd numbers with well-mixed bits, for hashing.
_MIX, _MIX_AGAIN = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9)


@kernel
def key_of_edits(state: State) -> int:
    """A hash of the open move's edits. It changes when the traffic there about doubles."""
    key = np.uint64(0)
    for index in range(state.counters[0].touched_slots):
        slot = state.slots[state.touched_slots[index]]
        traffic = math.frexp((slot.count + 1.0) * (state.nodes[slot.target].count + 1.0))[1]
        edit = np.uint64(state.touched_slots[index] << 24 | slot.target << 8 | traffic) * _MIX
        key += (edit ^ edit >> np.uint64(29)) * _MIX_AGAIN
    return int(np.int64(key >> np.uint64(16)))


@kernel
def is_hopeless(state: State, key: int, penalty: float, patience: float) -> bool:
    """Whether this move lost too much, too lately, for what it costs to score.

    One that lost the penalty of n units of size waits `patience` · n² times its own steps.
    """
    cached = state.move_cache[key % CACHED_MOVES]
    lost = cached.bits / penalty + cached.size
    waited = state.counters[0].work - cached.when
    return bool(cached.key == key and lost > 0 and waited < patience * lost * lost * cached.work)


@kernel
def remember(state: State, key: int, bits: float, size: int, work: int) -> None:
    """Note that a move added these bits and this size, and took this many steps to score."""
    cached = state.move_cache[key % CACHED_MOVES]
    cached.key, cached.bits, cached.size, cached.work = key, bits, size, work
    cached.when = state.counters[0].work
