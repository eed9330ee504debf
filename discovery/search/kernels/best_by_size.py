"""The best model that the kernels have seen at each size."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.jit import inlined
from discovery.search.kernels.structure import Structure


class BestBySize(NamedTuple):
    """The best model at each size up to the budget.

    bits: (budget + 1,) the bits for the whole log that a model of each size has to beat.
    lengths: (budget + 1,) the rows of the model that beat it; 0 if none did.
    rows: Structure rows; those of size s begin at row s·(s − 1) / 2.
    """

    bits: NDArray[np.float64]
    lengths: NDArray[np.int64]
    rows: Structure


def new_best_by_size(budget: int) -> BestBySize:
    """A table with no model in it."""
    return BestBySize(
        np.full(budget + 1, math.inf),
        np.zeros(budget + 1, np.int64),
        np.zeros((budget * (budget + 1) // 2, 3), np.int16),
    )


def best_structure(best: BestBySize, size: int) -> Structure:
    """A copy of the model that is best at this size."""
    first = size * (size - 1) // 2
    return best.rows[first : first + best.lengths[size]].copy()


@inlined
def begin_record(best: BestBySize, size: int, bits: float, resolution: float) -> bool:
    """Whether these bits are the best of this size. If so, the model's rows must be added next."""
    if size >= len(best.bits) or bits >= best.bits[size] - resolution:
        return False
    best.bits[size], best.lengths[size] = bits, 0
    return True


@inlined
def add_row(best: BestBySize, size: int, source: int, symbol: int, target: int) -> None:
    """Add a row to the model of this size."""
    row = size * (size - 1) // 2 + best.lengths[size]
    best.rows[row, 0], best.rows[row, 1], best.rows[row, 2] = source, symbol, target
    best.lengths[size] += 1
