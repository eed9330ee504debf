"""A graph file's frequencies as the 32-bit integers that Entropia declares them to be."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence

from erel.models.graph import Number

LARGEST = 2**31 - 1


def as_integers(sources: Sequence[Hashable], frequencies: Sequence[Number]) -> list[int]:
    """The arcs' frequencies, each node's multiplied by a power of ten that makes them integers.

    Where no power does, they keep about nine digits of their sum. None becomes 0 that was not.
    """
    if all(type(n) is int for n in frequencies) and sum(frequencies) <= LARGEST:
        return [int(n) for n in frequencies]
    leaving = defaultdict(list)
    for source, frequency in zip(sources, frequencies, strict=True):
        leaving[source].append(float(frequency))
    scales = {source: _scale(shares) for source, shares in leaving.items()}
    return [
        max(round(float(frequency) * scales[source]), int(frequency > 0))
        for source, frequency in zip(sources, frequencies, strict=True)
    ]


def _scale(frequencies: list[float]) -> float:
    if (total := sum(frequencies)) <= 0:
        return 1
    # Rounding adds at most 1 to each.
    highest = math.floor(math.log10((LARGEST - len(frequencies)) / total))
    for power in range(highest):
        if all(
            math.isclose(n * 10**power, round(n * 10**power), rel_tol=1e-12) for n in frequencies
        ):
            return 10.0**power
    return 10.0**highest
