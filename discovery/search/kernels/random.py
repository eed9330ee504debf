"""Random numbers for kernels, from a generator in the `random` field of their counters."""

import numpy as np

from discovery.search.kernels.jit import inlined
from discovery.search.kernels.tree import Records


@inlined
def uniform(counters: Records) -> float:
    """The next number in [0, 1) from the state's own generator (SplitMix64)."""
    counters[0].random += np.uint64(0x9E3779B97F4A7C15)
    z = counters[0].random
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(z >> np.uint64(11)) / 2.0**53


@inlined
def below(counters: Records, limit: int) -> int:
    """A random whole number from 0 to limit - 1."""
    return int(uniform(counters) * limit)
